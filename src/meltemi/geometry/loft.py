"""A blade lofted through its sections. It lies along +y and moves toward +z, about the x axis."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import ComplexArray, FloatArray


@dataclass(frozen=True)
class Section:
    """The cut at one radius, in the plane of (distance against the motion) + i x."""

    series: ComplexArray  # of the airfoil's conformal map
    chord_m: float
    local_pitch: float  # twist plus blade pitch, in radians
    middle_m: complex  # of the chord


@dataclass(frozen=True)
class Loft:
    """A blade's stations, from the hub to the tip, between which all is interpolated linearly."""

    radius_m: FloatArray  # from the shaft's axis
    downwind_m: FloatArray  # of the pitch axis, by cone and prebend
    chord_m: FloatArray
    local_pitch_deg: FloatArray
    pitch_axis: FloatArray  # x/c, from the leading edge
    mix: FloatArray  # (stations, airfoils)
    series: ComplexArray  # (airfoils, terms)

    def section(self, radius_m: float) -> Section:
        """Interpolates the section at a radius. Beyond the blade's ends, it is that of the end."""

        def interpolated(values: FloatArray) -> float:
            return float(np.interp(radius_m, self.radius_m, values))

        chord_m = interpolated(self.chord_m)
        local_pitch = np.radians(interpolated(self.local_pitch_deg))
        behind_m = (0.5 - interpolated(self.pitch_axis)) * chord_m * np.exp(1j * local_pitch)
        series = np.array([interpolated(shares) for shares in self.mix.T]) @ self.series
        return Section(series, chord_m, local_pitch, behind_m + 1j * interpolated(self.downwind_m))


def wrapped(plane_m: ComplexArray, radius_m: float) -> FloatArray:
    """Points of a section's plane, rolled onto its cylinder."""
    angle = -plane_m.real / radius_m
    return np.stack([plane_m.imag, radius_m * np.cos(angle), radius_m * np.sin(angle)], axis=-1)
