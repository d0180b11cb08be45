"""Carrying a state from one mesh to another round the same wall."""

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow.builtin.grid import Grid

_NEIGHBOURS = 4
# In chords: what a factor of e in wall distance counts for, and the wall's direction.
_LAYERING, _FACING = 0.06, 0.03


def transferred(state: FloatArray, source: Grid, target: Grid) -> FloatArray:
    """The state on the target's cells, from the source's cells that are likest them."""
    from scipy.spatial import KDTree

    def places(grid: Grid) -> FloatArray:
        # Two meshes' walls lie many wall layers apart, and a thin edge's sides very close. So
        # position is not enough: a like cell is as far from the wall, and on the same side of it.
        centres, wall = grid.centres[: len(grid.cells)], grid.faces[grid.patches["wall"]]
        facing = wall[KDTree(grid.centres[wall["right"]]).query(centres)[1]]
        normal = np.column_stack([facing["normal_x"], facing["normal_r"]])
        layer = np.log(grid.cells["wall_distance"])
        return np.column_stack([centres, _LAYERING * layer, _FACING * normal])

    distances, cells = KDTree(places(source)).query(places(target), _NEIGHBOURS)
    weights = 1 / (distances**2 + 1e-20)
    return np.einsum("cn,cnv->cv", weights / weights.sum(axis=1, keepdims=True), state[cells])
