"""Airfoil self-noise by Brooks, Pope and Marcolini (NASA RP-1218, 1989); see also bluntness.py.

Where the report's text and its program differ, this follows the program, which made its tables.
Spectra are energies over (20 µPa)², as (strips, bands), at 1 m and a directivity of 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy import log10

from meltemi.arrays import BoolArray, FloatArray
from meltemi.noise.boundary_layer import Layers
from meltemi.noise.levels import energy

_CONVECTION = 0.8  # of the eddies, over the stream's speed
# The narrow and the wide curve of the shapes A and B: where the cap ends, where the line does,
# the line, and the cubic beyond.
_A = (
    (0.204, 0.244, (-32.665, 3.981), (-142.795, 103.656, -57.757, 6.006)),
    (0.13, 0.321, (-15.901, 1.098), (-4.669, 3.491, -16.699, 1.149)),
)
_B = (
    (0.13, 0.145, (-83.607, 8.138), (-817.81, 355.21, -135.024, 10.619)),
    (0.10, 0.187, (-31.313, 1.854), (-80.541, 44.174, -39.381, 2.344)),
)


@dataclass(frozen=True)
class Air:
    sound_speed_m_s: float
    viscosity_m2_s: float


@dataclass(frozen=True)
class Strips:
    chord_m: FloatArray
    span_m: FloatArray
    speed_m_s: FloatArray
    alpha_deg: FloatArray  # absolute value, measured from zero lift
    air: Air

    @property
    def mach(self) -> FloatArray:
        return self.speed_m_s / self.air.sound_speed_m_s

    @property
    def reynolds(self) -> FloatArray:
        return self.speed_m_s * self.chord_m / self.air.viscosity_m2_s

    @property
    def stalled(self) -> BoolArray:
        return self.alpha_deg > np.minimum(_gamma_0_deg(self.mach), 12.5)


def directivity(
    mach: FloatArray, cos_theta: FloatArray, sin2_phi: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Returns the high-frequency directivity, and the low-frequency one that applies to stall.

    θ is measured from the chord line behind the trailing edge, and φ about that line from the span.
    """
    doppler, convective = 1 + mach * cos_theta, 1 + (1 - _CONVECTION) * mach * cos_theta
    high = (1 - cos_theta) * sin2_phi / (doppler * convective**2)
    return high, (1 - cos_theta**2) * sin2_phi / doppler**4


def turbulent(strips: Strips, layers: Layers, frequency_hz: FloatArray) -> dict[str, FloatArray]:
    """Returns turbulent trailing-edge (TBL-TE) and separation noise; past stall, only `stall`."""
    mach, reynolds = strips.mach[:, None], strips.reynolds[:, None]
    alpha, stalled = strips.alpha_deg[:, None], strips.stalled[:, None]
    peak = 0.02 * mach**-0.6
    shift = np.select(
        [alpha < 1.333, alpha <= 12.5], [0, 0.0054 * (alpha - 1.333) ** 2], log10(4.72)
    )
    separated_peak = peak * 10**shift
    k1 = np.select(
        [reynolds < 2.47e5, reynolds <= 8e5],
        [156.3 - 4.31 * log10(reynolds), 181.6 - 9 * log10(reynolds)],
        128.5,
    )
    layer_reynolds = reynolds * layers.pressure[:, None]
    delta_k1 = np.where(layer_reynolds <= 5000, alpha * (1.43 * log10(layer_reynolds) - 5.29), 0)
    off = (alpha - _gamma_0_deg(mach)) / (27.094 * mach + 3.31)
    bulge = (72.65 * mach + 10.74) * np.sqrt(np.maximum(1 - off**2, 0)) - 34.19 * mach - 13.82
    k2 = k1 + np.select([off < -1, off <= 1], [-np.inf, bulge], -12)

    pressure_size, on_pressure = _scales(strips, layers.pressure, frequency_hz)
    size, on_suction = _scales(strips, layers.suction, frequency_hz)
    pressure = pressure_size * energy(_shape_a(on_pressure / peak, reynolds) + k1 - 3 + delta_k1)
    suction = size * energy(_shape_a(2 * on_suction / (peak + separated_peak), reynolds) + k1 - 3)
    return {
        "pressure_side": ~stalled * pressure,
        "suction_side": ~stalled * suction,
        "separation": ~stalled
        * size
        * energy(_shape_b(on_suction / separated_peak, reynolds) + k2),
        "stall": stalled * size * energy(_shape_a(on_suction / separated_peak, 3 * reynolds) + k2),
    }


def laminar(strips: Strips, layers: Layers, frequency_hz: FloatArray) -> FloatArray:
    """Returns the vortex-shedding noise of a laminar boundary layer (LBL-VS)."""
    reynolds, alpha = strips.reynolds[:, None], strips.alpha_deg[:, None]
    size, strouhal = _scales(strips, layers.pressure_thickness, frequency_hz)
    peak = np.select(
        [reynolds <= 1.3e5, reynolds <= 4e5], [0.18, 0.001756 * reynolds**0.3931], 0.28
    )
    e = log10(strouhal / peak) + 0.04 * alpha
    cap = np.sqrt(np.maximum(2.484 - 506.25 * e**2, 0)) - 5.076
    shape = np.select(
        [e <= log10(end) for end in (0.5974, 0.8545, 1.17, 1.674)],
        [39.8 * e - 11.12, 98.409 * e + 2, cap, 2 - 98.409 * e],
        -39.8 * e - 11.12,
    )
    h = log10(reynolds) - np.where(alpha <= 3, 0.215 * alpha + 4.978, 0.120 * alpha + 5.263)
    height = np.select(
        [h <= log10(end) for end in (0.3237, 0.5689, 1.7579, 3.0889)],
        [77.852 * h + 15.328, 65.188 * h + 9.125, -114.052 * h**2, 9.125 - 65.188 * h],
        15.328 - 77.852 * h,
    )
    return size * energy(shape + height + 171.04 - 3.03 * alpha)


def tip_vortex(tips: Strips, frequency_hz: FloatArray, rounded: bool = True) -> FloatArray:
    """Returns the tip-vortex noise of one blade, which does not depend on the span."""
    mach, alpha = tips.mach[:, None], tips.alpha_deg[:, None]
    flat = np.where(alpha <= 2, 0.0230 + 0.0169 * alpha, 0.0378 + 0.0095 * alpha)
    width_m = tips.chord_m[:, None] * (0.008 * alpha if rounded else flat)
    max_mach = mach * (1 + 0.036 * alpha)
    with np.errstate(divide="ignore"):
        strouhal = log10(frequency_hz * width_m / (max_mach * tips.air.sound_speed_m_s))
    return mach**2 * max_mach**3 * width_m**2 * energy(126 - 30.5 * (strouhal + 0.3) ** 2)


def sources(
    strips: Strips, layers: Layers, frequency_hz: FloatArray, tripped: bool
) -> dict[str, FloatArray]:
    """Returns the spectra of all sources except the tip vortex and bluntness."""
    shedding = laminar(strips, layers, frequency_hz)
    return turbulent(strips, layers, frequency_hz) | {"laminar": shedding * (not tripped)}


def _gamma_0_deg(mach: FloatArray) -> FloatArray:
    """Returns the report's γ0, the angle of attack at which separation noise peaks."""
    return 23.43 * mach + 4.651


def _scales(
    strips: Strips, over_chord: FloatArray, frequency_hz: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The factor δ M⁵ L of a layer's noise, and each band's Strouhal number."""
    thickness_m = over_chord * strips.chord_m
    size = thickness_m * strips.mach**5 * strips.span_m
    return size[:, None], np.outer(thickness_m / strips.speed_m_s, frequency_hz)


def _shape_a(ratio: FloatArray, reynolds: FloatArray) -> FloatArray:
    reach = 1.13 - 9.57e-13 * (np.minimum(reynolds, 8.57e5) - 8.57e5) ** 2
    return _shape(ratio, np.where(reynolds < 9.52e4, 0.57, reach), 67.552, 8.219, _A)


def _shape_b(ratio: FloatArray, reynolds: FloatArray) -> FloatArray:
    reach = 0.56 - 4.48e-13 * (np.minimum(reynolds, 8.57e5) - 8.57e5) ** 2
    return _shape(ratio, np.where(reynolds < 9.52e4, 0.30, reach), 16.888, 4.109, _B)


def _shape(
    ratio: FloatArray, reach: FloatArray, top: float, drop: float, both: tuple
) -> FloatArray:
    """Interpolates a spectral shape between its narrow and wide curve.

    The result is 20 dB down at `reach` decades of Strouhal number from the peak.
    """

    def curves(x: FloatArray) -> list[FloatArray]:
        cap = np.sqrt(np.maximum(top - 886.788 * x**2, 0)) - drop
        return [
            np.where(x < cap_end, cap, np.where(x <= end, np.polyval(line, x), np.polyval(far, x)))
            for cap_end, end, line, far in both
        ]

    (narrow, wide), (narrow_there, wide_there) = curves(np.abs(log10(ratio))), curves(reach)
    return narrow + (wide - narrow) * (-20 - narrow_there) / (wide_there - narrow_there)
