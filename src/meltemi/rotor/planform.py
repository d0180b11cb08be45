"""A blade's chord and twist along its span, and the best of them by the BEM."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.rotor import bem

_GRID, _ZOOMS = 13, 4
_FIRST_CHORDS, _FIRST_TWISTS_DEG = (0.005, 0.3), (-10.0, 60.0)  # chords in tip radii


@dataclass(frozen=True)
class Planform:
    """Chord and twist: linear between ascending radii, and constant beyond them."""

    radius_m: FloatArray
    chord_m: FloatArray
    twist_deg: FloatArray

    def at(self, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        return (
            np.interp(radius_m, self.radius_m, self.chord_m),
            np.interp(radius_m, self.radius_m, self.twist_deg),
        )

    def resampled(self, radius_m: FloatArray) -> "Planform":
        return Planform(radius_m, *self.at(radius_m))


def best_by_element(rotor: bem.Rotor, tip_speed_ratio: float) -> tuple[Planform, float]:
    """The planform of greatest Cp at one ratio, and that Cp. In the BEM no element affects another,
    so each is found by itself, on ever finer grids of log chord and twist."""
    speed_ratios = tip_speed_ratio * rotor.radius_m / rotor.tip_radius_m
    bounds = np.array([np.log(_FIRST_CHORDS), _FIRST_TWISTS_DEG])[..., None]
    stations, reach = np.arange(len(speed_ratios)), np.diff(bounds, axis=1) / 2
    best = bounds.mean(axis=1, keepdims=True) + 0 * speed_ratios
    for count in (4 * _GRID, *[_GRID] * _ZOOMS):  # fine at first, since a polar has several peaks
        offsets = np.reshape(np.meshgrid(*[np.linspace(-1, 1, count)] * 2), (2, -1, 1))
        trials = np.clip(best + reach * offsets, bounds[:, :1], bounds[:, 1:])
        chord_m = rotor.tip_radius_m * np.exp(trials[0])
        driving = np.nan_to_num(bem.solve(rotor, chord_m, trials[1], speed_ratios).tangential)
        best, reach = trials[:, driving.argmax(axis=0), stations][:, None], reach * 6 / count
    planform = Planform(rotor.radius_m, rotor.tip_radius_m * np.exp(best[0, 0]), best[1, 0])
    curve = bem.performance(rotor, planform.chord_m, planform.twist_deg, np.r_[tip_speed_ratio])
    return planform, float(curve.cp[0, 0])
