"""A section in viscous flow: what NeuralFoil and XFOIL both give, and NeuralFoil's answer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray

TRIP_X = 0.05  # over the chord, on both sides


@dataclass(frozen=True)
class Viscous:
    """One value for each case; NaN where there is no solution."""

    cl: FloatArray
    cd: FloatArray
    upper: FloatArray  # displacement thickness at the tail, over the chord
    lower: FloatArray
    confidence: FloatArray


# Of an outline in Selig order with its tail at both ends, angles, Reynolds numbers, and tripping.
Solver = Callable[[FloatArray, FloatArray, FloatArray, bool], Viscous]


def closed(outline: FloatArray) -> FloatArray:
    """With a sharp tail at both ends."""
    step = np.abs(outline[0] - outline[-1])
    return np.vstack([outline, outline[:1]]) if step[0] > step[1] else outline


def neuralfoil(
    outline: FloatArray, alpha_deg: FloatArray, reynolds: FloatArray, tripped: bool
) -> Viscous:
    """For an outline from (0, 0) to (1, 0). Its last station is at 98.4 % of the chord."""
    from aerosandbox.geometry.airfoil.airfoil_families import get_kulfan_parameters
    from neuralfoil import get_aero_from_kulfan_parameters

    trip = TRIP_X if tripped else 1.0
    found = get_aero_from_kulfan_parameters(
        get_kulfan_parameters(outline, normalize_coordinates=False),
        alpha_deg,
        reynolds,
        xtr_upper=trip,
        xtr_lower=trip,
        model_size="xxlarge",
    )
    upper, lower = (
        found[f"{at}_bl_theta_31"] * found[f"{at}_bl_H_31"] for at in ("upper", "lower")
    )
    return Viscous(found["CL"], found["CD"], upper, lower, found["analysis_confidence"])
