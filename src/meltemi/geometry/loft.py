"""A blade lofted through its sections. It lies along +y and moves toward +z, about the x axis."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import ComplexArray, FloatArray


@dataclass(frozen=True)
class Section:
    """The cut at one radius, in the plane of (distance against the motion) + i x."""

    series: ComplexArray  # of the airfoil's conformal map
    chord_m: float
    setting: float  # twist and pitch, in radians
    middle_m: complex  # of the chord


@dataclass(frozen=True)
class Loft:
    """Arrays run over the stations, from the hub to the tip; all is linear between them."""

    radius_m: FloatArray  # from the shaft's axis
    downwind_m: FloatArray  # of the pitch axis, by cone and prebend
    chord_m: FloatArray
    setting_deg: FloatArray
    pitch_axis: FloatArray  # behind the nose, over the chord
    mix: FloatArray  # (stations, airfoils)
    series: ComplexArray  # (airfoils, terms)

    def section(self, radius_m: float) -> Section:
        """Beyond the blade's ends, the section at that end."""

        def here(values: FloatArray) -> float:
            return float(np.interp(radius_m, self.radius_m, values))

        chord_m, setting = here(self.chord_m), np.radians(here(self.setting_deg))
        behind_m = (0.5 - here(self.pitch_axis)) * chord_m * np.exp(1j * setting)
        series = np.array([here(shares) for shares in self.mix.T]) @ self.series
        return Section(series, chord_m, setting, behind_m + 1j * here(self.downwind_m))


def wrapped(plane_m: ComplexArray, radius_m: float) -> FloatArray:
    """Points of a section's plane, rolled onto its cylinder."""
    angle = -plane_m.real / radius_m
    return np.stack([plane_m.imag, radius_m * np.cos(angle), radius_m * np.sin(angle)], axis=-1)
