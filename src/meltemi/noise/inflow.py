"""The noise of a leading edge in a turbulent wind, as the OpenFAST manual gives it.

That is Amiet's flat plate, with corrections for low frequencies and for the angle of attack, and
the simplified Guidati model of thickness. Spectra are as in bpm.py.
"""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.geometry import loops
from meltemi.noise.bpm import Strips
from meltemi.noise.levels import energy

_GUIDATI_OFFSET_DB = 10.0  # which its authors added to meet their measurements


@dataclass(frozen=True)
class Turbulence:
    """Isotropic, with von Kármán's spectrum."""

    rms_m_s: float
    length_scale_m: float
    thickness_correction: bool = True


def flat_plate(
    strips: Strips, turbulence: Turbulence, density_kg_m3: float, frequency_hz: FloatArray
) -> FloatArray:
    mach, length_m = strips.mach[:, None], turbulence.length_scale_m
    reduced = _reduced_frequency(strips, frequency_hz)
    over_eddies = 2 * reduced / strips.chord_m[:, None] * length_m / 0.75
    intensity = turbulence.rms_m_s / strips.speed_m_s
    size = length_m * strips.span_m / 2 * strips.mach**5 * intensity**2
    size *= (density_kg_m3 * strips.air.sound_speed_m_s**2) ** 2 * energy(78.4)
    size *= 1 + 9 * np.radians(strips.alpha_deg) ** 2
    stretched = reduced / (1 - mach**2)
    sears_squared = 1 / (2 * np.pi * stretched + 1 / (1 + 2.4 * stretched))
    low = 10 * sears_squared * mach * reduced * stretched
    return size[:, None] * over_eddies**3 / (1 + over_eddies**2) ** (7 / 3) * low / (1 + low)


def thickness_factor(strips: Strips, thickness: FloatArray, frequency_hz: FloatArray) -> FloatArray:
    """A section's energy over a flat plate's. `thickness` is each strip's `leading_thickness`."""
    slope = (1.123 * thickness + 5.317 * thickness**2)[:, None]
    return energy(_GUIDATI_OFFSET_DB - slope * (2 * _reduced_frequency(strips, frequency_hz) + 5))


def leading_thickness(outline: FloatArray) -> float:
    """The sum of the thicknesses at 1 % and 10 % of the chord, over the chord."""
    return float(sum(np.ptp(loops.crossings(outline, x)) for x in (0.01, 0.1)))


def is_compact(strips: Strips, frequency_hz: FloatArray) -> BoolArray:
    """In which bands the whole chord radiates as one dipole: up to f = 10 U / (π c)."""
    return _reduced_frequency(strips, frequency_hz) <= 10


def directivity(mach: FloatArray, cos_theta: FloatArray, sin2_phi: FloatArray) -> FloatArray:
    """That of the other bands, which is loudest ahead. The angles are those of bpm.py."""
    return (1 + cos_theta) * sin2_phi / (1 + mach * cos_theta) ** 3


def _reduced_frequency(strips: Strips, frequency_hz: FloatArray) -> FloatArray:
    """ω c / (2 U), as (strips, bands)."""
    return np.outer(np.pi * strips.chord_m / strips.speed_m_s, frequency_hz)
