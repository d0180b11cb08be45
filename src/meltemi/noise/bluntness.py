"""Vortex shedding from a blunt trailing edge, by equations 70 to 82 of NASA RP-1218.

Spectra are as in bpm.py.
"""

from dataclasses import dataclass

import numpy as np
from numpy import log10

from meltemi.arrays import FloatArray
from meltemi.noise.boundary_layer import Layers
from meltemi.noise.bpm import Strips
from meltemi.noise.levels import energy

NACA_0012_WEDGE_DEG = 14.0  # the model interpolates between a flat plate and this


@dataclass(frozen=True)
class BluntEdge:
    thickness_m: float
    wedge_deg: float | None = None  # between the two sides; None for the section's own


def vortex_shedding(
    strips: Strips, layers: Layers, frequency_hz: FloatArray, thickness_m: float, wedge_deg: float
) -> FloatArray:
    """Returns the bluntness noise (TEB-VS). The wedge angle is held within the model's range."""
    wedge_deg = float(np.clip(wedge_deg, 0, NACA_0012_WEDGE_DEG))
    displacement_m = strips.chord_m * (layers.pressure + layers.suction) / 2
    bluntness = (thickness_m / displacement_m)[:, None]  # h/δ*
    peak = np.where(
        bluntness < 0.2,
        0.1 * bluntness + 0.095 - 0.00243 * wedge_deg,
        (0.212 - 0.0045 * wedge_deg) / np.polyval([-0.0132, 0.235, 1], 1 / bluntness.clip(0.2)),
    )
    decades = log10(np.outer(thickness_m / strips.speed_m_s, frequency_hz) / peak)
    plate = _shape_db(6.724 * bluntness**2 - 4.019 * bluntness + 1.107, decades)
    shape_db = plate + 0.0714 * wedge_deg * (_shape_db(bluntness, decades) - plate)
    # The report's program allows no spectrum broader than that of h/δ* = 0.25.
    shape_db = np.minimum(shape_db, _shape_db(np.array(0.25), decades))
    peak_db = 17.5 * log10(np.minimum(bluntness, 5)) + 157.5 - 1.114 * wedge_deg
    return (thickness_m * strips.mach**5.5 * strips.span_m)[:, None] * energy(peak_db + shape_db)


def _shape_db(bluntness: FloatArray, decades: FloatArray) -> FloatArray:
    """The report's G5 for a wedge of 14°, at so many decades of Strouhal number from the peak."""
    width = np.select(
        [bluntness < end for end in (0.25, 0.62, 1.15)],
        [0.1211, 0.1755 - 0.2175 * bluntness, 0.0596 - 0.0308 * bluntness],
        0.0242,
    )
    lines = (68.724, -1.35), (308.475, -121.23), (224.811, -69.354), (1583.28, -1631.592)
    slope = np.select(
        [bluntness <= end for end in (0.5, 0.62, 1.15, 1.2)],
        [np.polyval(line, bluntness) for line in lines],
        268.344,
    ).clip(0)
    tangent = -slope * width**2 / np.hypot(2.5, slope * width)  # where the line meets the cap
    cap = 2.5 * np.sqrt(1 - (np.clip(decades, tangent, 0) / width) ** 2) - 2.5
    return np.select(
        [decades < 0, decades < 0.03616],
        [
            cap + slope * np.minimum(decades - tangent, 0),
            np.sqrt(np.maximum(1.5625 - 1194.99 * decades**2, 0)) - 1.25,
        ],
        4.375 - 155.543 * decades,
    )
