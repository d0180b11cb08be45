"""What a morphed profile must keep, and the limits that it must meet."""

from collections.abc import Callable
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry import profile
from meltemi.mesh.sizes import DISC_HALF_WIDTH
from meltemi.studies.shroud.settings import Limits

HELD_TO = 0.002  # rotor radius and length, relative
_PARTS = 30


def shape_limits(
    limits: Limits, baseline_m: FloatArray, is_free: bool
) -> Callable[[FloatArray], FloatArray]:
    """The relative excess of a morphed profile over each limit."""
    # Unless the shape is free, linear equations hold both. But the nose can turn, which moves the
    # point that the one on the length holds.
    slack = HELD_TO * (0.3 if is_free else 0.75)
    wanted: list[tuple[Callable[[FloatArray], Any], int, float | None, float | None]] = [
        (_lengths_m, 1, 1 + slack, None),
        (profile.length_m, -1, 1 - slack, None),
        (profile.volume_m3, 1, limits.max_volume_ratio, limits.max_volume_m3),
        (_radii_m, 1, limits.max_exit_radius_ratio, limits.max_exit_radius_m),
        (profile.thickness_m, -1, limits.min_thickness_ratio, limits.min_thickness_m),
    ]
    if is_free:
        room_m = min(DISC_HALF_WIDTH * profile.rotor_radius_m(baseline_m), *_ends_m(baseline_m))
        wanted += [(_rotor_radius_m, sign, 1 + sign * slack, None) for sign in (1, -1)]
        wanted += [(_ends_m, -1, None, room_m)]
    checks = [
        (measure, sign, value)
        for measure, sign, ratio, absolute in wanted
        for value in (ratio and ratio * np.max(measure(baseline_m)), absolute)
        if value
    ]
    return lambda shape_m: np.hstack(
        [sign * (measure(shape_m) / value - 1) for measure, sign, value in checks]
    )


def _greatest(values: FloatArray) -> FloatArray:
    """In each part of the profile. One greatest value would have a kink where it changes place."""
    return np.maximum.reduceat(values, np.arange(_PARTS) * len(values) // _PARTS)


def _lengths_m(profile_m: FloatArray) -> FloatArray:
    return _greatest(profile_m[:, 0]) - profile_m[:, 0].min()


def _radii_m(profile_m: FloatArray) -> FloatArray:
    return _greatest(profile_m[:, 1])


def _ends_m(profile_m: FloatArray) -> FloatArray:
    """How far the section reaches ahead of the rotor plane, and behind it."""
    return np.array([-profile_m[:, 0].min(), profile_m[:, 0].max()])


def _rotor_radius_m(profile_m: FloatArray) -> float:
    """Zero, for a trial that has slid off the rotor plane."""
    return profile.rotor_radius_m(profile_m) if _ends_m(profile_m).min() > 0 else 0.0


def broken_hold(profile_m: FloatArray, baseline_m: FloatArray) -> str | None:
    """What a morphed profile has failed to keep, as measured on it."""
    for name, measure in (("rotor radius", _rotor_radius_m), ("length", profile.length_m)):
        change = measure(profile_m) / measure(baseline_m) - 1
        if abs(change) > HELD_TO:
            return f"{name} not held: {change:+.2%}"
    return None
