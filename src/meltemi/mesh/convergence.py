"""The error that a mesh leaves in a result, from the same result on three meshes."""

from collections.abc import Sequence

import numpy as np

_SAFETY = 1.25  # Roache's factor, for three meshes


def mesh_error_percent(
    cells: Sequence[int], values: Sequence[float], own: float, dimensions: int = 2
) -> float:
    """How far `own` lies from Richardson's extrapolation of three meshes, coarsest first.

    The order is the observed one, kept between 1 and the scheme's 2, since unstructured meshes
    scatter. If the three do not run one way, it is the distance from the farther of the finer two.
    """
    coarse, middle, fine = values
    if (middle - coarse) * (fine - middle) <= 0:
        return 100 * _SAFETY * max(abs(own / each - 1) for each in (middle, fine))
    first, second = np.divide(cells[1:], cells[:-1]) ** (1 / dimensions)
    drop = abs(middle - coarse) / max(abs(fine - middle), 1e-12)
    order = np.clip(np.log(max(drop, 1e-12)) / np.log(np.sqrt(first * second)), 1, 2)
    exact = fine + (fine - middle) / (second**order - 1)
    return float(100 * _SAFETY * abs(own / exact - 1))
