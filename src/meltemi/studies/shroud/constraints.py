"""The constraints on a design: on its profile, known before a solution, and on its flow."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry import loops, profile, thickness
from meltemi.mesh.sizes import DISC_THICKNESS_RATIO
from meltemi.studies.shroud.objectives import Function
from meltemi.studies.shroud.settings import Limits

HELD_TO = 0.002  # rotor radius and length, relative
_PARTS = 30
_AT_MOST, _AT_LEAST = 1, -1


@dataclass(frozen=True)
class ShapeConstraint:
    """A bound on a profile's measure: as a ratio to the baseline's, as a value, or both."""

    measure: Callable[[FloatArray], FloatArray | float]
    sign: int
    ratio: float | None = None
    value: float | None = None


def flow_constraints(limits: Limits) -> list[Function]:
    """Each gives the relative violation of a limit, which is positive where that is broken."""
    most_drag = limits.max_drag_coefficient
    return [lambda flow: flow.drag_coefficient / most_drag - 1] if most_drag else []


def shape_constraints(
    limits: Limits, baseline_m: FloatArray, is_free: bool
) -> list[ShapeConstraint]:
    # Unless the shape is free, linear equations hold the length and the rotor radius. But the
    # leading edge can turn, which moves the point that the equation on the length holds.
    slack = HELD_TO * (0.3 if is_free else 0.75)
    constraints = [
        ShapeConstraint(_lengths_m, _AT_MOST, 1 + slack),
        ShapeConstraint(profile.length_m, _AT_LEAST, 1 - slack),
        ShapeConstraint(profile.volume_m3, _AT_MOST, limits.max_volume_ratio, limits.max_volume_m3),
        ShapeConstraint(_radii_m, _AT_MOST, limits.max_exit_radius_ratio, limits.max_exit_radius_m),
    ]
    thinnest = limits.min_thickness_ratio, limits.min_thickness_m
    for element, is_sheet in enumerate(_sheets(baseline_m) if any(thinnest) else ()):
        if is_sheet:
            measure = partial(_gauges_m, element)
            ratios = _gauge_ratios(element, baseline_m)
            constraints += [
                ShapeConstraint(ratios, _AT_LEAST, value=limits.min_thickness_ratio),
                ShapeConstraint(measure, _AT_LEAST, value=limits.min_thickness_m),
            ]
        else:
            constraints.append(
                ShapeConstraint(partial(_thickness_m, element), _AT_LEAST, *thinnest)
            )
    if is_free:
        half_m = DISC_THICKNESS_RATIO / 2 * profile.rotor_radius_m(baseline_m)
        room_m = min(half_m, *_ends_m(baseline_m))
        constraints += [
            ShapeConstraint(_rotor_radius_m, _AT_MOST, 1 + slack),
            ShapeConstraint(_rotor_radius_m, _AT_LEAST, 1 - slack),
            ShapeConstraint(_ends_m, _AT_LEAST, value=room_m),
        ]
    return constraints


def violations(
    constraints: list[ShapeConstraint], baseline_m: FloatArray
) -> Callable[[FloatArray], FloatArray]:
    """The function that gives a morphed profile's relative violation of each bound."""
    bounds = [
        (each, bound)
        for each in constraints
        for bound in (each.ratio and each.ratio * np.max(each.measure(baseline_m)), each.value)
        if bound
    ]
    return lambda shape_m: np.hstack(
        [each.sign * (each.measure(shape_m) / bound - 1) for each, bound in bounds]
    )


def greatest_by_part(values: FloatArray) -> FloatArray:
    """The greatest in each part of the profile. A single one would have a kink where it moves."""
    return np.maximum.reduceat(values, np.arange(_PARTS) * len(values) // _PARTS)


def _lengths_m(profile_m: FloatArray) -> FloatArray:
    return greatest_by_part(profile_m[:, 0]) - profile_m[:, 0].min()


def _radii_m(profile_m: FloatArray) -> FloatArray:
    return greatest_by_part(profile_m[:, 1])


def _thickness_m(element: int, profile_m: FloatArray) -> float:
    return thickness.largest_circle_m(loops.parted(profile_m)[element])


def _sheets(profile_m: FloatArray) -> list[bool]:
    return [thickness.is_sheet(each) for each in loops.parted(profile_m)]


def _gauges_m(element: int, profile_m: FloatArray) -> FloatArray:
    """A sheet's gauge along it, and a little more, lest round-off break a limit equal to it."""
    return (1 + 1e-6) * thickness.local_m(loops.parted(profile_m)[element], as_sheet=True)


def _gauge_ratios(element: int, baseline_m: FloatArray) -> Callable[[FloatArray], FloatArray]:
    """Each part of a sheet is compared with itself, so that the baseline's ratios are all 1."""
    gauges_m = _gauges_m(element, baseline_m)
    return lambda profile_m: _gauges_m(element, profile_m) / gauges_m


def _ends_m(profile_m: FloatArray) -> FloatArray:
    """How far the first element reaches ahead of the rotor plane, and behind it."""
    x_m = loops.parted(profile_m)[0][:, 0]
    return np.array([-x_m.min(), x_m.max()])


def _rotor_radius_m(profile_m: FloatArray) -> float:
    """The wall's radius at x = 0; or zero, for a profile that has slid off the rotor plane."""
    return profile.rotor_radius_m(profile_m) if _ends_m(profile_m).min() > 0 else 0.0


def broken_equality(profile_m: FloatArray, baseline_m: FloatArray) -> str | None:
    """What a morphed profile has failed to keep, as measured on it."""
    for name, measure in (("rotor radius", _rotor_radius_m), ("length", profile.length_m)):
        change = measure(profile_m) / measure(baseline_m) - 1
        if abs(change) > HELD_TO:
            return f"{name} not held: {change:+.2%}"
    return None
