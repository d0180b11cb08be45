"""The conformal map from outside the unit circle to outside an airfoil, as a Fourier series.

Equal steps round the circle cluster at the leading and trailing edge, and its rays leave the wall
at right angles. The series is linear, so blending two of them blends the airfoils and their grids.
"""

import numpy as np

from meltemi.arrays import ComplexArray, FloatArray, norm
from meltemi.geometry import loops

_TERMS, _PANELS = 1024, 500
_ORDERS = np.fft.fftfreq(_TERMS, 1 / _TERMS)
# The chord line alone, from 0 to 1: Joukowski's map.
SLIT = np.select([_ORDERS == 0, np.abs(_ORDERS) == 1], [0.5, 0.25]).astype(complex)


def series_of(outline: FloatArray) -> ComplexArray:
    """Returns the map's Fourier coefficients, with angle 0 at the middle of the trailing edge."""
    loop = loops.smoothed(outline)
    arc = loops.arc_lengths(loop)
    closing = loops.edges(outline)[-1]
    is_blunt = closing[1] > abs(closing[0])
    start = -norm(closing) / 2 if is_blunt else 0.0
    leading_edge = arc[np.argmin(loop[:, 0])]
    cosine_spacing = (1 - np.cos(np.linspace(0, np.pi, _PANELS // 2 + 1))) / 2
    ends = start + np.concatenate(
        [
            (leading_edge - start) * cosine_spacing,
            leading_edge - start + (arc[-1] - leading_edge + start) * cosine_spacing[1:],
        ]
    )
    angles = np.concatenate([[0.0], np.cumsum(_charges(loops.points_at(loop, ends % arc[-1])))])
    even = np.interp(np.arange(_TERMS) / _TERMS, angles, ends)
    return np.fft.fft(loops.points_at(loop, even % arc[-1]) @ [1, 1j]) / _TERMS


def rings(series: ComplexArray, radii: FloatArray, points: int) -> ComplexArray:
    """The images of circles, as (radii, points) of x + iy. Radius 1 gives the airfoil."""
    powers = np.where(_ORDERS == 1, 1, -np.abs(_ORDERS))
    turns = np.exp(2j * np.pi * np.outer(_ORDERS, np.arange(points) / points))
    return (series * radii[:, None] ** powers) @ turns


def _charges(ends: FloatArray) -> FloatArray:
    """Solves Symm's equation for each panel's charge, which is its fraction of the circle."""
    z = ends @ [1, 1j]
    steps = np.diff(z)
    lengths = np.abs(steps)
    seen = ((z[:-1] + steps / 2)[:, None] - z[:-1]) * lengths / steps  # from each panel's axes
    potential = (seen * np.log(seen) - (seen - lengths) * np.log(seen - lengths)).real / lengths
    ones = np.ones((len(steps), 1))
    system = np.block([[potential, ones], [ones.T, np.zeros((1, 1))]])
    charges = np.maximum(np.linalg.solve(system, np.eye(len(system))[-1])[:-1], 1e-9)
    return charges / charges.sum()
