"""A section in viscous flow: what NeuralFoil and XFOIL both give, and NeuralFoil's answer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray

TRIP_X = 0.05  # over the chord, on both sides


@dataclass(frozen=True)
class Viscous:
    """A section's viscous results, with one value for each case; NaN where there is no solution."""

    cl: FloatArray
    cd: FloatArray
    upper: FloatArray  # displacement thickness at the trailing edge, over the chord
    lower: FloatArray
    confidence: FloatArray


# Takes an outline in Selig order with its trailing edge at both ends, angles of attack, Reynolds
# numbers, and whether the boundary layer is tripped.
Solver = Callable[[FloatArray, FloatArray, FloatArray, bool], Viscous]


def closed(outline: FloatArray) -> FloatArray:
    """Repeats a sharp trailing edge at the outline's end. A blunt one is left open."""
    step = np.abs(outline[0] - outline[-1])
    return np.vstack([outline, outline[:1]]) if step[0] > step[1] else outline


def neuralfoil(
    outline: FloatArray, alpha_deg: FloatArray, reynolds: FloatArray, tripped: bool
) -> Viscous:
    """Runs NeuralFoil on an outline from (0, 0) to (1, 0). δ* is taken at 98.4 % of the chord."""
    from aerosandbox.geometry.airfoil.airfoil_families import get_kulfan_parameters
    from neuralfoil import get_aero_from_kulfan_parameters

    trip = TRIP_X if tripped else 1.0
    aero = get_aero_from_kulfan_parameters(
        get_kulfan_parameters(outline, normalize_coordinates=False),
        alpha_deg,
        reynolds,
        xtr_upper=trip,
        xtr_lower=trip,
        model_size="xxlarge",
    )
    upper, lower = (
        aero[f"{side}_bl_theta_31"] * aero[f"{side}_bl_H_31"] for side in ("upper", "lower")
    )
    return Viscous(aero["CL"], aero["CD"], upper, lower, aero["analysis_confidence"])
