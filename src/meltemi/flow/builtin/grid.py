"""A mesh as the equations see it. Its nodes are the cells, then one on each boundary face."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from meltemi.arrays import FloatArray, IntArray, dot, norm
from meltemi.compiling import kernel
from meltemi.mesh.plane import Mesh, areas_and_centres, faces_of

SEALED = ("wall", "outer", "axis")  # the patches that no flow crosses
_THIN = 15.0  # a cell's length over its height


class Pattern(NamedTuple):
    """Which nodes each node's row involves, in compressed rows. A place in it is a *slot*."""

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
    """`wall_distance`, of each cell, stands in for the distance to the mesh's own wall."""
    edges, (areas, centres) = faces_of(mesh), areas_and_centres(mesh)
    inner, left = len(edges.neighbour), edges.owner
    right = np.concatenate([edges.neighbour, mesh.cells + np.arange(len(left) - inner)])
    start, end = mesh.points_m[edges.points.T]
    middle, length = (start + end) / 2, norm(end - start)
    normal = (end - start)[:, ::-1] * [1, -1] / length[:, None]
    sealed, on_boundary = np.zeros(len(left), dtype=bool), np.arange(len(left)) >= inner
    for name in SEALED:
        sealed[edges.patches[name]] = True
    prescribed = sealed.copy()  # the volume flux
    prescribed[edges.patches["inlet"]] = True

    # A boundary's node lies straight out from its cell, where a zero normal gradient holds.
    depth = dot(middle - centres[left], normal)
    outside = centres[left] + depth[:, None] * normal
    nodes = np.vstack([centres, outside[inner:]])
    link = nodes[right] - nodes[left]
    gap = dot(link, normal)
    share = depth / gap

    wall = edges.patches["wall"]
    distance = (
        _distances(centres, start[wall], end[wall]) if wall_distance is None else wall_distance
    )
    distance_right = distance[np.where(on_boundary, left, right)]
    radius = middle[:, 1] if axisymmetric else np.ones(len(left))
    over_r = axisymmetric / np.where(radius > 0, radius, np.inf)
    # Fluxes are taken at the centroid of the face's ring. At the middle of the edge, the error
    # in a triangle on the axis would not shrink with it.
    centroid = middle + (end - start) * ((end - start)[:, 1] * over_r / 12)[:, None]
    outlet = edges.patches["outlet"]
    beside = right[outlet][_neighbouring(edges.points[outlet])]
    pattern, slots = _pattern(np.hstack([[left, right], beside]), len(nodes))
    (forward, backward), along = np.split(slots, [len(left)], axis=1)
    faces = _records(
        left=left,
        right=right,
        forward=forward,
        backward=backward,
        on_boundary=on_boundary,
        sealed=sealed,
        prescribed=prescribed,
        area=length * radius,
        normal=normal,
        left_=centroid - centres[left],
        right_=centroid - nodes[right],
        link=link,
        over_gap=1 / gap,
        share=share,
        gradient_share=np.where(prescribed & ~sealed, 0, share),
        over_r=over_r,
        wall_distance=distance[left] + share * (distance_right - distance[left]),
    )
    size = np.zeros(len(nodes))
    for side in (left, right):
        np.maximum.at(size, side, length)
    cells = _records(
        volume=areas * (centres[:, 1] if axisymmetric else 1),
        over_r=1 / centres[:, 1] if axisymmetric else 0 * areas,
        wall_distance=distance,
        size=size[: mesh.cells],  # its longest edge
    )
    gradient = _gradient_weights(faces, length, pattern, size[: mesh.cells] ** 2 / areas)
    # The outlet's nodes have slopes along it. A lone triangle's would make its stress first-order.
    links = nodes[beside[::-1]] - nodes[beside]
    gradient[along] = links / np.bincount(beside.ravel(), dot(links, links).ravel())[beside, None]
    return Grid(nodes, cells, faces, edges.patches, pattern, gradient)


def _records(**columns: Any) -> Any:
    """A record array. A column of vectors becomes two fields, ending in _x and _r."""
    fields = {}
    for name, values in columns.items():
        if values.ndim == 1:
            fields[name] = values
        else:
            fields[f"{name.rstrip('_')}_x"], fields[f"{name.rstrip('_')}_r"] = values.T
    kind = np.dtype([(name, values.dtype) for name, values in fields.items()], align=True)
    return np.asarray(np.rec.fromarrays(list(fields.values()), dtype=kind))


def _neighbouring(edges: IntArray) -> IntArray:
    """The pairs of edges that follow one another, as (2, pairs)."""
    return np.array(np.intersect1d(edges[:, 1], edges[:, 0], return_indices=True)[1:])


def _pattern(pairs: IntArray, nodes: int) -> tuple[Pattern, IntArray]:
    """The pattern of (2, pairs) of nodes; and each pair's slots, there and back."""
    rows = np.concatenate([*pairs, np.arange(nodes)])
    columns = np.concatenate([*pairs[::-1], np.arange(nodes)])
    order = np.argsort(rows * nodes + columns)
    slots = np.empty_like(order)
    slots[order] = np.arange(len(order))
    starts = np.concatenate([[0], np.cumsum(np.bincount(rows))])
    return Pattern(starts, columns[order], slots[pairs.size :]), slots[: pairs.size].reshape(2, -1)


@kernel
def _gradient_weights(
    faces: Any, length: FloatArray, pattern: Pattern, aspect: FloatArray
) -> FloatArray:
    """Green and Gauss's sum, corrected to be exact for a linear field (Syrakos's Taylor-Gauss).

    The correction fades in thin cells. Along a curved wall, and worse in a hollow corner, it would
    carry the steep normal gradient over many times the cell's height.
    """
    weights, links = np.zeros((len(pattern.columns), 2)), np.zeros((len(pattern.columns), 2))
    for index, face in enumerate(faces):
        for slot, sign, share in (
            (face.forward, 1, face.share),
            (face.backward, -1, 1 - face.share),
        ):
            weights[slot, 0] = sign * share * length[index] * face.normal_x
            weights[slot, 1] = sign * share * length[index] * face.normal_r
            links[slot, 0], links[slot, 1] = sign * face.link_x, sign * face.link_r
    weights[pattern.starts[len(aspect)] :] = 0.0
    for cell in range(len(aspect)):
        slots, own = range(pattern.starts[cell], pattern.starts[cell + 1]), pattern.diagonal[cell]
        xx = xr = rx = rr = 0.0
        for slot in slots:
            xx, xr = xx + weights[slot, 0] * links[slot, 0], xr + weights[slot, 0] * links[slot, 1]
            rx, rr = rx + weights[slot, 1] * links[slot, 0], rr + weights[slot, 1] * links[slot, 1]
        exact, area = 1 / (1 + (aspect[cell] / _THIN) ** 4), (xx + rr) / 2
        xx, rr = area + exact * (xx - area), area + exact * (rr - area)
        xr, rx = exact * xr, exact * rx
        for slot in slots:
            if slot != own:
                x, r = weights[slot, 0], weights[slot, 1]
                weights[slot, 0] = (rr * x - xr * r) / (xx * rr - xr * rx)
                weights[slot, 1] = (xx * r - rx * x) / (xx * rr - xr * rx)
                weights[own, 0] -= weights[slot, 0]
                weights[own, 1] -= weights[slot, 1]
    return weights


@kernel
def _distances(points: FloatArray, start: FloatArray, end: FloatArray) -> FloatArray:
    """From each point to the nearest of some segments."""
    x, r, squares = points[:, 0].copy(), points[:, 1].copy(), np.full(len(points), 1e12)
    for segment in range(len(start)):
        x0, r0 = start[segment, 0], start[segment, 1]
        dx, dr = end[segment, 0] - x0, end[segment, 1] - r0
        for at in range(len(x)):
            along = min(
                max(((x[at] - x0) * dx + (r[at] - r0) * dr) / (dx * dx + dr * dr), 0.0), 1.0
            )
            square = (x[at] - x0 - along * dx) ** 2 + (r[at] - r0 - along * dr) ** 2
            squares[at] = min(squares[at], square)
    return np.sqrt(squares)
