"""Clamped B-splines with evenly spaced knots."""

import numpy as np

from meltemi.arrays import FloatArray


def basis(control: FloatArray, degree: int, positions: FloatArray) -> FloatArray:
    """The weight of each control point at each position, as (positions, controls).

    `control` holds the ascending positions of the control points, so `basis @ control` gives
    `positions` back. Positions outside their range are taken at its ends.
    """
    samples = np.linspace(0, 1, 4001)
    parameters = np.interp(positions, _weights(len(control), degree, samples) @ control, samples)
    return _weights(len(control), degree, parameters)


def _weights(count: int, degree: int, parameters: FloatArray) -> FloatArray:
    """Evaluates the basis by the Cox-de Boor recursion. Importing scipy's would slow every job."""
    spans = count - degree
    knots = np.clip(np.arange(-degree, count + 1) / spans, 0, 1)
    span = degree + np.minimum(parameters * spans, spans - 1).astype(int)
    weights = (span[:, None] == np.arange(count + degree)).astype(float)
    for order in range(1, degree + 1):
        width = knots[order:] - knots[:-order]
        rising = (parameters[:, None] - knots[:-order]) / np.where(width > 0, width, 1)
        weights = (rising * weights)[:, :-1] + ((1 - rising) * weights)[:, 1:]
    return weights
