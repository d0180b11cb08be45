"""Meshing the flow round a shroud: wall layers of quadrilaterals, then gmsh's triangles."""

from dataclasses import replace

import numpy as np

from meltemi.arrays import FloatArray, IntArray, norm
from meltemi.errors import RunError
from meltemi.geometry import loops
from meltemi.geometry.profile import chord_m, exit_radius_m, rotor_radius_m
from meltemi.mesh.gmsh_model import GmshError, Model, model
from meltemi.mesh.layers import wall_layers
from meltemi.mesh.plane import Mesh, faces_of, renumbered
from meltemi.mesh.quality import quality_of
from meltemi.mesh.sizes import DISC_HALF_WIDTH, Sizes, wall_points

# The domain, in chords. A wide ring gets the same room in exit radii as the baseline has.
_UPSTREAM, _DOWNSTREAM, _OUTWARD = 10.0, 20.0, 12.0
_BASELINE_EXIT_RADIUS = 1.17
_LOADED_ROOM = 3.0  # a larger domain with a disc, or blockage would add 0.5 % to its power
# The attempts, in order: the outermost layer's height in wall spacings, and the fraction to which
# concave parts may shrink it. Thinner layers all round come last, since they cost a diffuser some
# per cent of its speed-up.
_LAYERS = ((0.6, 1), (0.6, 0.5), (0.6, 0.25), (0.6, 0.1), (0.3, 1), (0.15, 1), (0.06, 1), (0.02, 1))
_NO_POINTS = np.zeros((0, 2))
_BASELINE_ROTOR_RADIUS = 0.7  # chords


def shroud_mesh(profile_m: FloatArray, sizes: Sizes, body_m: FloatArray | None = None) -> Mesh:
    """Meshes a shroud, with the deepest wall layers that pass the quality gate.

    `body_m` is a centre body's outline, from nose to tail.
    """
    scale_m = chord_m(profile_m)
    body = _NO_POINTS if body_m is None else body_m / scale_m
    wall = wall_points(profile_m, sizes.wall_spacing * scale_m) / scale_m
    for last_height, min_scale in _LAYERS:
        count = np.log(last_height * sizes.wall_spacing / sizes.first_cell) / np.log(
            sizes.layer_growth
        )
        heights = sizes.first_cell * sizes.layer_growth ** np.arange(max(int(count), 0) + 1)
        layers, front = wall_layers(wall, heights, min_scale)
        outline = layers.points_m[front]
        if outline[:, 1].min() < heights[-1] or loops.self_crossing(outline) is not None:
            fault: str | None = "the wall layers meet each other or the axis"
            continue
        try:
            mesh = _filled(layers, front, wall, rotor_radius_m(wall), body, sizes)
        except GmshError as error:
            fault = str(error)
            continue
        if (fault := quality_of(mesh, faces_of(mesh)).fault) is None:
            return renumbered(replace(mesh, points_m=mesh.points_m * scale_m))
    raise RunError(
        f"no sound mesh could be made of this profile ({fault}); "
        "try a finer mesh, or round off its narrowest gaps and sharpest hollows"
    )


def bare_mesh(radius_m: float, sizes: Sizes, body_m: FloatArray | None = None) -> Mesh:
    """Meshes round a rotor without a shroud, with the cell sizes of a shroud of the same rotor."""
    radius, none = _BASELINE_ROTOR_RADIUS, np.zeros((0, 4), dtype=int)
    body = _NO_POINTS if body_m is None else body_m * radius / radius_m
    layers = Mesh(_NO_POINTS, none, none[:, :3], {"wall": none[:, :2]})
    near = radius * np.array([[-0.5, 1.0], [0.5, 1.3]])
    mesh = _filled(layers, none[:, 0], near, radius, body, replace(sizes, loaded=True))
    return renumbered(replace(mesh, points_m=mesh.points_m * radius_m / radius))


def _filled(
    layers: Mesh, front: IntArray, near: FloatArray, radius: float, body: FloatArray, sizes: Sizes
) -> Mesh:
    """Fills the domain outside the wall layers with triangles, refined round the points `near`."""
    room = max(1.0, exit_radius_m(near) / _BASELINE_EXIT_RADIUS)
    room *= _LOADED_ROOM if sizes.loaded else 1
    left, right, top = -_UPSTREAM * room, _DOWNSTREAM * room, _OUTWARD * room
    corners = np.array([[left, 0], *body, [right, 0], [right, top], [left, top]])
    with model() as drawing:
        hole = layers.points_m[front]
        holes = [drawing.polygon(hole, divided=False)] if len(hole) else []
        box = drawing.polygon(corners, divided=True)
        drawing.surface(box, *holes)
        spacings = np.r_[norm(loops.edges(hole)), np.nan, norm(np.diff(body, axis=0))]
        _set_sizes(drawing, spacings, near, radius, sizes)
        points, triangles = drawing.triangulate()
        *axis, outlet, outer, inlet = map(drawing.edges, box)
    number = np.concatenate([front, len(layers.points_m) + np.arange(len(points) - len(front))])
    sides = {"inlet": inlet, "outlet": outlet, "outer": outer, "axis": np.vstack(axis)}
    return Mesh(
        np.vstack([layers.points_m, points[len(front) :]]),
        layers.quads,
        np.vstack([layers.triangles, number[triangles]]),
        layers.patches | {name: number[edges] for name, edges in sides.items()},
    )


def _set_sizes(
    drawing: Model, spacings: FloatArray, near: FloatArray, radius: float, sizes: Sizes
) -> None:
    """Sets gmsh's size field. `spacings` holds the size at each drawn point, or NaN for none."""

    def growing(size: float, distance: str) -> int:
        return drawing.field("MathEval", F=f"{size:.8f} + {sizes.size_growth:.8f} * {distance}")

    def box(size: float, front: float, back: float, inside: float, outside: float) -> int:
        beyond_x = f"max(0, max(({front:.8f}) - x, x - ({back:.8f})))"
        beyond_r = f"max(0, max(({inside:.8f}) - y, y - ({outside:.8f})))"
        return growing(size, f"sqrt(({beyond_x})^2 + ({beyond_r})^2)")

    # The spacings are taken in classes a factor √2 apart.
    grade = np.round(2 * np.log2(spacings / sizes.wall_spacing))
    parts = []
    for level in np.unique(grade[np.isfinite(grade)]):
        distance = drawing.field(
            "Distance", PointsList=(np.flatnonzero(grade == level) + 1).tolist()
        )
        parts.append(growing(sizes.wall_spacing * 2 ** (level / 2), f"F{distance}"))
    (front, inside), (back, outside) = near.min(axis=0), near.max(axis=0)
    # In a ring much wider than its chord, only the part of the duct near the wall is refined.
    parts.append(box(sizes.near_size, front - 0.1, back + 0.8, inside - 1, outside + 0.1))
    if sizes.loaded:
        half = DISC_HALF_WIDTH * radius
        parts.append(box(sizes.near_size * half * 8, -half, half, 0, radius))
        parts.append(box(3 * sizes.near_size * outside, 0, back + 3 * outside, 0, 1.3 * outside))
    drawing.fields.setAsBackgroundMesh(drawing.field("Min", FieldsList=parts))
