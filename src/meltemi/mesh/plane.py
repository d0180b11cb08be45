"""The mesh record, and the finite-volume view of it."""

from dataclasses import dataclass

import autograd.numpy as anp
import numpy as np

from meltemi.arrays import FloatArray, IntArray, cross, norm
from meltemi.autodiff import segment_sum
from meltemi.geometry import loops

PATCHES = ("wall", "inlet", "outlet", "outer", "axis")


@dataclass(frozen=True)
class Mesh:
    """Anticlockwise quadrilaterals, then triangles, in the (x, r) plane.

    Each patch lists its edges with the fluid on their left. The wall's edges follow one another
    round each element of the shroud in turn; round a bare rotor there are none. `axis` runs over
    the centre body, if there is one.
    """

    points_m: FloatArray  # (points, 2)
    quads: IntArray  # (quads, 4)
    triangles: IntArray  # (triangles, 3)
    patches: dict[str, IntArray]  # (edges, 2)

    @property
    def cells(self) -> int:
        return len(self.quads) + len(self.triangles)


@dataclass(frozen=True)
class Faces:
    """Every edge once: the inner ones, then each patch's. The owner cell lies on the left."""

    points: IntArray  # (faces, 2)
    owner: IntArray  # (faces,)
    neighbour: IntArray  # (inner faces,)
    patches: dict[str, slice]


def cell_edges(mesh: Mesh) -> tuple[IntArray, IntArray]:
    """The anticlockwise edges of all cells, and the cell of each."""
    blocks = (mesh.quads, mesh.triangles)
    edges = [np.stack([block, np.roll(block, -1, 1)], axis=-1).reshape(-1, 2) for block in blocks]
    sides = np.repeat([4, 3], [len(block) for block in blocks])
    return np.vstack(edges), np.repeat(np.arange(mesh.cells), sides)


def faces_of(mesh: Mesh) -> Faces:
    edges, cell = cell_edges(mesh)
    key = np.array([len(mesh.points_m), 1])
    order = np.argsort(edges @ key)
    keys = (edges @ key)[order]

    def cell_left_of(wanted: IntArray) -> IntArray:
        place = np.minimum(np.searchsorted(keys, wanted @ key), len(keys) - 1)
        return np.where(keys[place] == wanted @ key, cell[order[place]], -1)

    across = cell_left_of(edges[:, ::-1])
    inner = across > cell
    points = np.vstack([edges[inner], *mesh.patches.values()])
    ends = inner.sum() + np.cumsum([len(patch) for patch in mesh.patches.values()])
    patches = {
        name: slice(int(end) - len(patch), int(end))
        for (name, patch), end in zip(mesh.patches.items(), ends, strict=True)
    }
    return Faces(points, cell_left_of(points), across[inner], patches)


def areas_and_centres(mesh: Mesh) -> tuple[FloatArray, FloatArray]:
    """Each cell's area in the plane, and its centroid."""
    areas, centres = [], []
    for block in (mesh.quads, mesh.triangles):
        # Measured from the cell's own corner, or round-off swamps the thin wall cells.
        origin = mesh.points_m[block[:, 0]]
        arms = mesh.points_m[block[:, 1:]] - origin[:, None]
        fan = cross(arms[:, :-1], arms[:, 1:]) / 2
        moment = (fan[..., None] * (arms[:, :-1] + arms[:, 1:])).sum(axis=1) / 3
        areas.append(fan.sum(axis=1))
        centres.append(origin + moment / areas[-1][:, None])
    return anp.concatenate(areas), anp.concatenate(centres)


def renumbered(mesh: Mesh) -> Mesh:
    """Renumbers the cells by reverse Cuthill-McKee, which speeds up linear solvers."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    faces = faces_of(mesh)
    pairs = (faces.owner[: len(faces.neighbour)], faces.neighbour)
    links = coo_array((np.ones(len(faces.neighbour)), pairs), shape=(mesh.cells, mesh.cells))
    order = reverse_cuthill_mckee(links.tocsr())
    is_quad = order < len(mesh.quads)
    quads, triangles = mesh.quads[order[is_quad]], mesh.triangles[order[~is_quad] - len(mesh.quads)]
    return Mesh(mesh.points_m, quads, triangles, mesh.patches)


def wall_edges(mesh: Mesh) -> list[IntArray]:
    """The wall's edges round each element of the shroud. The first surrounds the rotor."""
    edges, elements = mesh.patches["wall"], []
    while len(edges):
        closing = np.flatnonzero(edges[:, 1] == edges[0, 0])
        element, edges = np.split(edges, [closing[0] + 1 if closing.size else len(edges)])
        elements.append(element)
    return elements


def wall_loops(mesh: Mesh) -> list[FloatArray]:
    """Each element of the shroud as the mesh has it, anticlockwise."""
    return [mesh.points_m[edges[::-1, 1]] for edges in wall_edges(mesh)]


def wall_loop(mesh: Mesh) -> FloatArray:
    """The profile as the mesh has it."""
    return loops.joined(wall_loops(mesh) or [mesh.points_m[:0]])


def body_line(mesh: Mesh) -> FloatArray | None:
    """The centre body as the mesh has it, from nose to tail."""
    edges = mesh.patches["axis"]
    points_m = mesh.points_m[np.unique(edges[mesh.points_m[edges, 1].max(axis=1) > 0])]
    return points_m[np.argsort(points_m[:, 0])] if len(points_m) else None


def point_weights(mesh: Mesh) -> tuple[IntArray, IntArray, FloatArray]:
    """Returns inverse-distance weights from cells to their corners, as point, cell and weight."""
    edges, cell = cell_edges(mesh)
    point = edges[:, 0]
    weight = 1 / norm(mesh.points_m[point] - areas_and_centres(mesh)[1][cell])
    return point, cell, weight / segment_sum(weight, point, len(mesh.points_m))[point]
