"""The grid metrics: lengths, areas and interpolation weights. autograd can differentiate them."""

from typing import NamedTuple

import autograd.numpy as anp
import numpy as np

from meltemi.arrays import BoolArray, FloatArray, IntArray, dot, norm
from meltemi.autodiff import segment_sum, stop_gradient
from meltemi.compiling import kernel
from meltemi.mesh.plane import Faces, Mesh, areas_and_centres

_THIN = 15.0  # a cell's length over its height
_NO_WALL = 1e6  # the wall distance in a mesh without a wall


class Metrics(NamedTuple):
    nodes: FloatArray  # (nodes, 2): the cells, then one on each boundary face
    faces: dict[str, FloatArray]
    cells: dict[str, FloatArray]
    size: FloatArray  # of each cell's longest edge
    weights: FloatArray  # (2 faces, 2): of the right node in the left's gradient; then the reverse


def sides_of(edges: Faces, cells: int) -> IntArray:
    """The nodes on the left and on the right of each face, as (2, faces)."""
    outside = cells + np.arange(len(edges.owner) - len(edges.neighbour))
    return np.array([edges.owner, np.concatenate([edges.neighbour, outside])])


def on_patches(edges: Faces, *names: str) -> BoolArray:
    chosen = np.zeros(len(edges.owner), dtype=bool)
    for name in names:
        chosen[edges.patches[name]] = True
    return chosen


def metrics_of(
    mesh: Mesh, edges: Faces, axisymmetric: bool, wall_distance: FloatArray | None = None
) -> Metrics:
    """Computes the metrics. `wall_distance`, per cell, overrides the distance to the mesh's
    wall."""
    areas, centres = areas_and_centres(mesh)
    (left, right), inner = sides_of(edges, mesh.cells), len(edges.neighbour)
    start, end = mesh.points_m[edges.points[:, 0]], mesh.points_m[edges.points[:, 1]]
    along, middle, own = end - start, (start + end) / 2, centres[left]
    length = norm(along)
    normal = along[:, ::-1] * np.array([1, -1]) / length[:, None]

    # A boundary's node lies straight out from its cell, where a zero normal gradient holds.
    depth = dot(middle - own, normal)
    nodes = anp.concatenate([centres, (own + depth[:, None] * normal)[inner:]])
    link = nodes[right] - own
    gap = dot(link, normal)
    share = depth / gap

    wall = edges.patches["wall"]
    distance = (
        _distances(centres, start[wall], along[wall]) if wall_distance is None else wall_distance
    )
    beyond = distance[np.concatenate([edges.neighbour, left[inner:]])]
    radius = middle[:, 1] if axisymmetric else np.ones(len(left))
    over_r = axisymmetric / anp.where(radius > 0, radius, 1e150)
    # Fluxes are taken at the centroid of the face's ring. At the middle of the edge, the error
    # in a triangle on the axis would not shrink with it.
    arm = middle + along * (along[:, 1] * over_r / 12)[:, None] - own
    faces = {
        "area": length * radius,
        "over_gap": 1 / gap,
        "share": share,
        "gradient_share": share * ~on_patches(edges, "inlet"),
        "over_r": over_r,
        "wall_distance": distance[left] + share * (beyond - distance[left]),
    }
    vectors = {"normal": normal, "left": arm, "right": arm - link, "link": link}
    for name, vector in vectors.items():
        faces |= {f"{name}_x": vector[:, 0], f"{name}_r": vector[:, 1]}
    cells = {
        "volume": areas * (centres[:, 1] if axisymmetric else 1),
        "over_r": 1 / centres[:, 1] if axisymmetric else 0 * areas,
        "wall_distance": distance,
    }
    size = length[_longest_faces(stop_gradient(length), left, right, mesh.cells)]
    span = length[:, None] * normal
    weights = _gradient_weights(
        np.concatenate([left, right]),
        anp.concatenate([share[:, None] * span, (share - 1)[:, None] * span]),
        anp.concatenate([link, -link]),
        size**2 / areas,
    )
    return Metrics(nodes, faces, cells, size, weights)


def _gradient_weights(
    node: IntArray, gauss: FloatArray, link: FloatArray, aspect: FloatArray
) -> FloatArray:
    """Returns Green-Gauss weights, corrected to be exact for linear fields (Taylor-Gauss, Syrakos).

    The correction fades in thin cells. Along a curved wall, and worse in a concave corner, it would
    extrapolate the steep normal gradient over many times the cell's height.
    """
    in_cell = node < len(aspect)
    cell, x, r = node * in_cell, gauss[:, 0] * in_cell, gauss[:, 1] * in_cell
    xx, xr, rx, rr = (
        segment_sum(each * link[:, axis], cell, len(aspect)) for each in (x, r) for axis in (0, 1)
    )
    exact, area = 1 / (1 + (aspect / _THIN) ** 4), (xx + rr) / 2
    xx, xr, rx, rr = area + exact * (xx - area), exact * xr, exact * rx, area + exact * (rr - area)
    xx, xr, rx, rr = ((each / (xx * rr - xr * rx))[cell] for each in (xx, xr, rx, rr))
    return anp.stack([rr * x - xr * r, xx * r - rx * x], axis=1)


def _distances(points: FloatArray, start: FloatArray, along: FloatArray) -> FloatArray:
    """Returns the distance from each point to the nearest of some segments."""
    if not len(start):
        return np.full(len(points), _NO_WALL)
    nearest = _nearest_segments(
        *(np.ascontiguousarray(stop_gradient(a)) for a in (points, start, along))
    )
    offset, along = points - start[nearest], along[nearest]
    return norm(offset - anp.clip(dot(offset, along) / dot(along, along), 0, 1)[:, None] * along)


@kernel
def _nearest_segments(points: FloatArray, start: FloatArray, along: FloatArray) -> IntArray:
    x, r = points[:, 0].copy(), points[:, 1].copy()
    least, nearest = np.full(len(x), 1e300), np.zeros(len(x), np.int64)
    for segment in range(len(start)):
        x0, r0, dx, dr = start[segment, 0], start[segment, 1], along[segment, 0], along[segment, 1]
        for point in range(len(x)):
            share = ((x[point] - x0) * dx + (r[point] - r0) * dr) / (dx * dx + dr * dr)
            share = min(max(share, 0.0), 1.0)
            square = (x[point] - x0 - share * dx) ** 2 + (r[point] - r0 - share * dr) ** 2
            nearest[point] = segment if square < least[point] else nearest[point]
            least[point] = min(least[point], square)
    return nearest


@kernel
def _longest_faces(length: FloatArray, left: IntArray, right: IntArray, cells: int) -> IntArray:
    longest = np.full(cells, -1)
    for face in range(len(length)):
        for cell in (left[face], right[face]):
            if cell < cells and (longest[cell] < 0 or length[face] > length[longest[cell]]):
                longest[cell] = face
    return longest
