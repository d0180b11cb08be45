"""Interpolation of a state between two meshes of the same wall, for grid sequencing."""

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow.builtin.grid import Grid

_NEIGHBOURS = 4
# The distances, in chords, that a unit difference in ln(wall distance) and in wall normal count as.
_LAYERING, _FACING = 0.06, 0.03


def interpolate_state(state: FloatArray, source: Grid, target: Grid) -> FloatArray:
    """Interpolates to the target's cells by inverse-distance weighting of the nearest source
    cells."""
    from scipy.spatial import KDTree

    def coordinates(grid: Grid) -> FloatArray:
        # Position alone is not enough: two meshes' walls differ by many wall layers, and the sides
        # of a thin edge are very close. So wall distance and wall normal are coordinates too.
        centres, wall = grid.centres[: len(grid.cells)], grid.faces[grid.patches["wall"]]
        facing = wall[KDTree(grid.centres[wall["right"]]).query(centres)[1]]
        normal = np.column_stack([facing["normal_x"], facing["normal_r"]])
        layer = np.log(grid.cells["wall_distance"])
        return np.column_stack([centres, _LAYERING * layer, _FACING * normal])

    distances, cells = KDTree(coordinates(source)).query(coordinates(target), _NEIGHBOURS)
    weights = 1 / (distances**2 + 1e-20)
    return np.einsum("cn,cnv->cv", weights / weights.sum(axis=1, keepdims=True), state[cells])
