"""Clamped B-splines with evenly spaced knots."""

import numpy as np
from scipy.interpolate import BSpline

from meltemi.arrays import FloatArray


def basis(control: FloatArray, degree: int, positions: FloatArray) -> FloatArray:
    """The weight of each control point at each position, as (positions, controls).

    `control` holds the ascending positions of the control points, so `basis @ control` gives
    `positions` back. Positions outside their range are taken at its ends.
    """
    inner = np.linspace(0, 1, len(control) - degree + 1)
    knots = np.concatenate([np.zeros(degree), inner, np.ones(degree)])
    samples = np.linspace(0, 1, 4001)
    parameters = np.interp(positions, BSpline(knots, control, degree)(samples), samples)
    return BSpline(knots, np.eye(len(control)), degree)(parameters)
