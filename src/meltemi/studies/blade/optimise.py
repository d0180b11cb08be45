"""A rotor from the blade's settings, and the search for its chord and twist."""

from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.geometry.bspline import basis
from meltemi.rotor.bem import Rotor, performance
from meltemi.rotor.planform import Planform, best_by_element
from meltemi.search.de import Evolution, evolve
from meltemi.search.problem import Problem
from meltemi.studies.blade.sections import Polars
from meltemi.studies.blade.settings import BladeSettings

_DEGREE = 4
_LOCAL_SEARCHES = 2
_IDEAL_RATIOS, _IDEAL_CONTROLS = (2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0), 6


@dataclass(frozen=True)
class Designed:
    """Chord and twist as B-splines from hub to tip."""

    rotor: Rotor
    chord_control_m: FloatArray
    twist_control_deg: FloatArray
    at_bounds: int  # of the control points
    search: Evolution  # the last, if there were several
    reynolds: FloatArray | None = None  # of each station's polar, if that is its own
    earlier_evaluations: int = 0

    def at(self, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The chord and the twist at these radii."""
        chord, twist = self.chord_control_m, self.twist_control_deg
        return (
            chord @ spline_weights(self.rotor, len(chord), radius_m),
            twist @ spline_weights(self.rotor, len(twist), radius_m),
        )


def spline_weights(rotor: Rotor, count: int, radius_m: FloatArray) -> FloatArray:
    """Of control points that are evenly spaced from hub to tip, as (controls, radii)."""
    control_m = np.linspace(rotor.hub_radius_m, rotor.tip_radius_m, count)
    return basis(control_m, min(_DEGREE, count - 1), radius_m).T


def bare_rotor(polars: Polars, hub_m: float, tip_m: float) -> Rotor:
    """A rotor of equal elements in γ = 1. With local Reynolds numbers, its polars are those of
    the middle one until `at_reynolds` sets each element's."""
    settings, ladder = polars.settings, polars.ladder
    edges_m = np.linspace(hub_m, tip_m, settings.elements + 1)
    radius_m = (edges_m[1:] + edges_m[:-1]) / 2
    by_reynolds = {reynolds: polars.at(radius_m / tip_m, reynolds) for reynolds in ladder}
    return Rotor(
        settings.blades,
        hub_m,
        tip_m,
        radius_m,
        np.diff(edges_m),
        by_reynolds[ladder[len(ladder) // 2]],
        np.ones(settings.elements),
        settings.tip_loss,
        settings.hub_loss,
        by_reynolds if settings.reynolds == "local" else {},
    )


def rotor_of(polars: Polars, planform: Planform, body_m: float) -> Rotor:
    """The part of a blade that lies outside a centre body of this radius."""
    hub_m, tip_m = max(planform.radius_m[0], body_m), planform.radius_m[-1]
    if hub_m >= 0.9 * tip_m:
        raise RunError("the centre body leaves no room for the blades; make it smaller")
    return bare_rotor(polars, hub_m, tip_m)


def at_reynolds(rotor: Rotor, polars: Polars, reynolds: FloatArray) -> Rotor:
    return replace(rotor, polars=polars.at(rotor.radius_m / rotor.tip_radius_m, reynolds))


def design_blade(
    rotor: Rotor, polars: Polars, radius_m: float, reynolds_per_m: float | None
) -> Designed:
    """Finds the best blade. With local Reynolds numbers, each search takes its polars from the
    chord that the last one found, and the first from the middle of the chord's bounds.

    `reynolds_per_m` is the wind speed over the viscosity.
    """
    settings = polars.settings
    if settings.reynolds != "local":
        return best_blade(rotor, settings, radius_m)
    assert reynolds_per_m, "the settings are checked"
    middle_m = np.mean(settings.chord_bounds_for(radius_m), axis=1)
    chord_m = middle_m @ spline_weights(rotor, len(middle_m), rotor.radius_m)
    across = np.mean(settings.tip_speed_ratios) * rotor.radius_m / rotor.tip_radius_m
    reynolds = reynolds_per_m * chord_m * np.hypot(2 / 3 * rotor.speedup, across)
    evaluations = []
    for _ in range(_LOCAL_SEARCHES):
        designed = best_blade(at_reynolds(rotor, polars, reynolds), settings, radius_m)
        reynolds = reynolds_per_m * _chord_times_speed_m(
            designed.rotor, designed.at(rotor.radius_m), settings
        )
        evaluations.append(int(designed.search.evaluations[-1]))
    rotor = at_reynolds(rotor, polars, reynolds)
    return replace(
        designed, rotor=rotor, reynolds=reynolds, earlier_evaluations=sum(evaluations[:-1])
    )


def with_own_reynolds(
    rotor: Rotor, polars: Polars, planform: Planform, reynolds_per_m: float | None
) -> tuple[Rotor, FloatArray | None]:
    """The rotor with each station's polar at its Reynolds number, if the polars follow that."""
    if reynolds_per_m is None:
        return rotor, None
    for _ in range(2):
        lengths_m = _chord_times_speed_m(rotor, planform.at(rotor.radius_m), polars.settings)
        rotor = at_reynolds(rotor, polars, reynolds_per_m * lengths_m)
    return rotor, reynolds_per_m * lengths_m


def ideal_blade(
    rotor: Rotor, polars: Polars, reynolds_per_m: float
) -> tuple[tuple[FloatArray, FloatArray], float]:
    """The smooth chord and twist of greatest Cp by the BEM, with no bounds, and their ratio."""
    span, candidates = rotor.radius_m / rotor.tip_radius_m, []
    for ratio in _IDEAL_RATIOS:
        speed = np.hypot(2 / 3 * rotor.speedup, ratio * span)
        # Betz's chord at a lift of 1 gives the first Reynolds numbers.
        chord_m = 16 * np.pi / 9 * rotor.tip_radius_m / (rotor.blades * ratio * speed)
        for _ in range(2):
            own = at_reynolds(rotor, polars, reynolds_per_m * chord_m * speed)
            planform, cp = best_by_element(own, ratio)
            chord_m = planform.chord_m
        candidates.append((cp, ratio, planform))
        if cp < max(each[0] for each in candidates):
            break
    _, ratio, planform = max(candidates, key=lambda each: each[0])
    # The end elements bear next to nothing, so their own optimum is no guide.
    weights = spline_weights(rotor, _IDEAL_CONTROLS, rotor.radius_m).T
    shapes = np.column_stack([np.log(planform.chord_m), planform.twist_deg])
    log_chord, twist_deg = (weights @ np.linalg.lstsq(weights[1:-1], shapes[1:-1])[0]).T
    return (np.exp(log_chord), twist_deg), ratio


def swept_ratios(settings: BladeSettings) -> FloatArray:
    """The tip-speed ratios of the Cp curve."""
    ratios = np.array(settings.tip_speed_ratios, dtype=float)
    return np.union1d(ratios, np.arange(10, 20 * max(12, 1.3 * ratios.max()) + 1) / 20)


def _chord_times_speed_m(
    rotor: Rotor, planform: tuple[FloatArray, FloatArray], settings: BladeSettings
) -> FloatArray:
    """Each station's chord, times its relative speed over the wind's, at the greatest Cp."""
    (chord_m, twist_deg), ratios = planform, swept_ratios(settings)
    curve = performance(rotor, chord_m, twist_deg, ratios)
    peak = np.nanargmax(curve.cp[0])
    axial = rotor.speedup * (1 - curve.axial_induction[0, peak])
    own = ratios[peak] * rotor.radius_m / rotor.tip_radius_m
    lengths_m: FloatArray = chord_m * np.hypot(axial, own * (1 + curve.swirl_induction[0, peak]))
    return lengths_m


def best_blade(rotor: Rotor, settings: BladeSettings, radius_m: float) -> Designed:
    """Searches for the blade of the greatest sum of Cp, on the area of `radius_m`."""
    chord_bounds_m = settings.chord_bounds_for(radius_m)
    lower, upper = np.array([*chord_bounds_m, *settings.twist_bounds_deg]).T
    split, ratios = len(chord_bounds_m), np.array(settings.tip_speed_ratios, dtype=float)
    to_chord, to_twist = (
        spline_weights(rotor, n, rotor.radius_m) for n in (split, len(lower) - split)
    )

    def costs_of(designs: FloatArray) -> FloatArray:
        curves = performance(
            rotor, designs[:, :split] @ to_chord, designs[:, split:] @ to_twist, ratios
        )
        return -((rotor.tip_radius_m / radius_m) ** 2) * curves.cp.sum(axis=1)

    problem, search = Problem(lower, upper, (lower + upper) / 2), settings.search
    evolution = evolve(problem, costs_of, search.budget, np.random.default_rng(search.seed))
    if not np.isfinite(evolution.cost):
        raise RunError("the BEM found no balance for any blade; check the chord and twist bounds")
    at_bounds = int((np.abs(problem.to_unit(evolution.design) - 0.5) > 0.499).sum())
    return Designed(rotor, evolution.design[:split], evolution.design[split:], at_bounds, evolution)
