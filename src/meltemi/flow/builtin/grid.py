"""The finite-volume grid of a mesh. Its nodes are the cells, then one on each boundary face."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from meltemi.arrays import FloatArray, IntArray, dot
from meltemi.autodiff import segment_sum
from meltemi.flow.builtin.metrics import metrics_of, on_patches, sides_of
from meltemi.mesh.plane import Mesh, faces_of

SEALED = ("wall", "outer", "axis")  # the patches that no flow crosses


class Pattern(NamedTuple):
    """A sparsity pattern in compressed rows (CSR). The index of a non-zero entry is a *slot*."""

    starts: IntArray
    columns: IntArray
    diagonal: IntArray


@dataclass(frozen=True)
class Grid:
    centres: FloatArray  # (nodes, 2)
    cells: Any  # a record for each cell
    faces: Any  # a record for each face, the inner ones first
    patches: dict[str, slice]  # of the faces
    pattern: Pattern
    gradient: FloatArray  # (slots, 2): the weight of each node in its row's gradient


def grid_of(mesh: Mesh, axisymmetric: bool, wall_distance: FloatArray | None = None) -> Grid:
    """Builds the grid. `wall_distance`, per cell, overrides the distance to the mesh's own wall."""
    edges = faces_of(mesh)
    metrics = metrics_of(mesh, edges, axisymmetric, wall_distance)
    sides, nodes, outlet = sides_of(edges, mesh.cells), metrics.nodes, edges.patches["outlet"]
    beside = sides[1, outlet][_neighbouring(edges.points[outlet])]
    pattern, slots = _pattern(np.hstack([sides, beside]), len(nodes))
    across, along = np.split(slots, [sides.shape[1]], axis=1)
    faces = _records(
        left=sides[0],
        right=sides[1],
        forward=across[0],
        backward=across[1],
        on_boundary=sides[1] >= mesh.cells,
        sealed=on_patches(edges, *SEALED),
        prescribed=on_patches(edges, *SEALED, "inlet"),  # the volume flux
        **metrics.faces,
    )
    gradient = np.zeros((len(pattern.columns), 2))
    gradient[across.ravel()] = metrics.weights
    gradient[pattern.diagonal] = -segment_sum(metrics.weights, sides.ravel(), len(nodes))
    # Outlet nodes get a tangential gradient from their neighbours. That of the one adjacent
    # triangle would make the stress there first-order.
    links = nodes[beside[::-1]] - nodes[beside]
    gradient[along] = links / np.bincount(beside.ravel(), dot(links, links).ravel())[beside, None]
    cells = _records(**metrics.cells, size=metrics.size)
    return Grid(nodes, cells, faces, edges.patches, pattern, gradient)


def _records(**columns: Any) -> Any:
    kind = np.dtype([(name, values.dtype) for name, values in columns.items()], align=True)
    return np.asarray(np.rec.fromarrays(list(columns.values()), dtype=kind))


def _neighbouring(edges: IntArray) -> IntArray:
    """Finds the pairs of consecutive edges, as (2, pairs)."""
    return np.array(np.intersect1d(edges[:, 1], edges[:, 0], return_indices=True)[1:])


def _pattern(pairs: IntArray, nodes: int) -> tuple[Pattern, IntArray]:
    """Builds the symmetric pattern of (2, pairs) of nodes, and finds each pair's two slots."""
    rows = np.concatenate([*pairs, np.arange(nodes)])
    columns = np.concatenate([*pairs[::-1], np.arange(nodes)])
    order = np.argsort(rows * nodes + columns)
    slots = np.empty_like(order)
    slots[order] = np.arange(len(order))
    starts = np.concatenate([[0], np.cumsum(np.bincount(rows))])
    return Pattern(starts, columns[order], slots[pairs.size :]), slots[: pairs.size].reshape(2, -1)
