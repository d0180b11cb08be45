"""Meshing the flow round a shroud: wall layers of quadrilaterals, then gmsh's triangles."""

from dataclasses import replace
from functools import partial

import numpy as np

from meltemi.arrays import FloatArray, IntArray, norm
from meltemi.errors import RunError
from meltemi.geometry import loops
from meltemi.geometry.profile import chord_m, exit_radius_m, rotor_radius_m
from meltemi.mesh.gmsh_model import GmshError, Model, model
from meltemi.mesh.layers import wall_layers
from meltemi.mesh.plane import Mesh, body_line, faces_of, renumbered, wall_loop
from meltemi.mesh.quality import quality_of
from meltemi.mesh.sizes import Sizes, wall_points

# The domain, in chords. A wide ring gets the same room in exit radii as the baseline has.
_UPSTREAM, _DOWNSTREAM, _OUTWARD = 10.0, 20.0, 12.0
_BASELINE_EXIT_RADIUS = 1.17
_LOADED_ROOM = 3.0  # a larger domain with a disc, or blockage would add 0.5 % to its power
# The attempts, in order: the outermost layer's height in wall spacings, and the fraction to which
# concave parts may shrink it. Thinner layers all round come last, since they cost a diffuser some
# per cent of its speed-up.
_LAYERS = ((0.6, 1), (0.6, 0.5), (0.6, 0.25), (0.6, 0.1), (0.3, 1), (0.15, 1), (0.06, 1), (0.02, 1))
# In a slot, over its width: the wall spacing per chord of the preset's, and each side's layers.
_SLOT_SPACING, _SLOT_DEPTH = 12.0, 0.3
_NARROW_CHANNEL = 7.0  # exit radii; a wider one's flow is nearly that of the open domain
_NO_POINTS = np.zeros((0, 2))
_BASELINE_ROTOR_RADIUS = 0.7  # chords


def shroud_mesh(profile_m: FloatArray, sizes: Sizes, body_m: FloatArray | None = None) -> Mesh:
    """Meshes a shroud, with the deepest wall layers that pass the quality gate.

    `body_m` is a centre body's outline, from nose to tail.
    """
    scale_m = chord_m(profile_m)
    body = _NO_POINTS if body_m is None else body_m / scale_m
    channel = sizes.channel_radius_m and sizes.channel_radius_m / scale_m
    walls = _walls(profile_m, sizes, scale_m)
    for last_height, min_scale in _LAYERS:
        layers, fronts = _layers(walls, sizes, last_height, min_scale, channel)
        if layers is None:
            fault: str | None = "the wall layers meet each other or a boundary"
            continue
        try:
            mesh = _filled(
                layers, fronts, np.vstack(walls), rotor_radius_m(walls[0]), body, sizes, channel
            )
        except GmshError as error:
            fault = str(error)
            continue
        if (fault := quality_of(mesh, faces_of(mesh)).fault) is None:
            return renumbered(replace(mesh, points_m=mesh.points_m * scale_m))
    raise RunError(
        f"no sound mesh could be made of this profile ({fault}); "
        "try a finer mesh, or round off its narrowest gaps and sharpest hollows"
    )


def remeshed(mesh: Mesh, sizes: Sizes) -> Mesh:
    """Meshes the same shroud and centre body with other sizes, in the same channel if any."""
    profile_m, top_m = wall_loop(mesh), float(mesh.points_m[:, 1].max())
    if top_m < _NARROW_CHANNEL * exit_radius_m(profile_m):
        sizes = replace(sizes, channel_radius_m=top_m)
    return shroud_mesh(profile_m, sizes, body_line(mesh))


def bare_mesh(radius_m: float, sizes: Sizes, body_m: FloatArray | None = None) -> Mesh:
    """Meshes round a rotor without a shroud, with the cell sizes of a shroud of the same rotor."""
    radius, none = _BASELINE_ROTOR_RADIUS, np.zeros((0, 4), dtype=int)
    body = _NO_POINTS if body_m is None else body_m * radius / radius_m
    layers = Mesh(_NO_POINTS, none, none[:, :3], {"wall": none[:, :2]})
    near = radius * np.array([[-0.5, 1.0], [0.5, 1.3]])
    channel = sizes.channel_radius_m and sizes.channel_radius_m * radius / radius_m
    mesh = _filled(layers, [], near, radius, body, replace(sizes, loaded=True), channel)
    return renumbered(replace(mesh, points_m=mesh.points_m * radius_m / radius))


def _walls(profile_m: FloatArray, sizes: Sizes, scale_m: float) -> list[FloatArray]:
    """Returns the mesh's points on each element, in chords."""
    elements_m, radius_m = loops.parted(profile_m), rotor_radius_m(profile_m)
    channel_m = sizes.channel_radius_m

    def limit_m(number: int, points_m: FloatArray) -> FloatArray:
        slot_m = _clearances(points_m, elements_m, number, channel_m)
        limits_m = _SLOT_SPACING * sizes.wall_spacing * slot_m
        if sizes.has_default_disc:
            return limits_m
        from_tip_m = norm(points_m - [0.0, radius_m])
        return np.minimum(limits_m, sizes.disc_size * radius_m + sizes.size_growth * from_tip_m / 2)

    return [
        wall_points(elements_m[number], spacing * scale_m, partial(limit_m, number)) / scale_m
        for number, spacing in enumerate(_spacings(elements_m, sizes))
    ]


def _spacings(elements: list[FloatArray], sizes: Sizes) -> list[float]:
    """Returns each element's wall spacing, which is less on one that is shorter than the first."""
    shares = [loops.extent(each) / loops.extent(elements[0]) for each in elements]
    return [sizes.wall_spacing * min(share, 1.0) ** 0.5 for share in shares]


def _clearances(
    points: FloatArray, elements: list[FloatArray], own: int, channel: float | None
) -> FloatArray:
    """Returns how far points of one element lie from the other elements and the channel's wall."""
    others = [loops.distances(points, each) for at, each in enumerate(elements) if at != own]
    return np.min([(channel or np.inf) - points[:, 1], *others], axis=0)


def _layers(
    walls: list[FloatArray],
    sizes: Sizes,
    last_height: float,
    min_scale: float,
    channel: float | None,
) -> tuple[Mesh | None, list[IntArray]]:
    """Returns all elements' wall layers, unless they collide, and the points on each one's edge."""
    parts: list[tuple[np.ndarray, ...]] = []
    fronts: list[IntArray] = []
    outlines: list[FloatArray] = []
    for number, (wall, spacing) in enumerate(zip(walls, _spacings(walls, sizes), strict=True)):
        count = np.log(last_height * spacing / sizes.first_cell) / np.log(sizes.layer_growth)
        heights = sizes.first_cell * sizes.layer_growth ** np.arange(max(int(count), 0) + 1)
        room = _SLOT_DEPTH * _clearances(wall, walls, number, channel)
        layers, front = wall_layers(wall, heights, min_scale, room)
        outline = layers.points_m[front]
        if (
            outline[:, 1].min() < heights[-1]
            or outline[:, 1].max() >= (channel or np.inf)
            or loops.self_crossing(outline) is not None
            or any(loops.overlap(outline, other) is not None for other in outlines)
        ):
            return None, []
        first = sum(len(points) for points, *_ in parts)
        numbered = (layers.quads, layers.triangles, layers.patches["wall"])
        parts.append((layers.points_m, *(first + numbers for numbers in numbered)))
        fronts.append(first + front)
        outlines.append(outline)
    points, quads, triangles, edges = (np.vstack(each) for each in zip(*parts, strict=True))
    return Mesh(points, quads, triangles, {"wall": edges}), fronts


def _room(near: FloatArray, loaded: bool) -> float:
    """Returns the factor on the domain's size."""
    room = max(1.0, exit_radius_m(near) / _BASELINE_EXIT_RADIUS)
    return room * (_LOADED_ROOM if loaded else 1)


def inlet_distance_m(profile_m: FloatArray, loaded: bool) -> float:
    """Returns how far the inlet lies ahead of the rotor plane."""
    scale_m = chord_m(profile_m)
    return _UPSTREAM * _room(profile_m / scale_m, loaded) * scale_m


def _filled(
    layers: Mesh,
    fronts: list[IntArray],
    near: FloatArray,
    radius: float,
    body: FloatArray,
    sizes: Sizes,
    channel: float | None,
) -> Mesh:
    """Fills the domain outside the wall layers with triangles, refined round the points `near`."""
    room = _room(near, sizes.loaded)
    left, right, top = -_UPSTREAM * room, _DOWNSTREAM * room, channel or _OUTWARD * room
    front = np.concatenate([np.zeros(0, dtype=int), *fronts])
    corners = np.array([[left, 0], *body, [right, 0], [right, top], [left, top]])
    with model() as drawing:
        outlines = [layers.points_m[each] for each in fronts]
        holes = [drawing.polygon(outline, divided=False) for outline in outlines]
        box = drawing.polygon(corners, divided=True)
        drawing.surface(box, *holes)
        on_holes = [norm(loops.edges(outline)) for outline in outlines]
        spacings = np.concatenate([*on_holes, [np.nan], norm(np.diff(body, axis=0))])
        _set_sizes(drawing, spacings, near, radius, sizes, channel, is_bare=not fronts)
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
    drawing: Model,
    spacings: FloatArray,
    near: FloatArray,
    radius: float,
    sizes: Sizes,
    channel: float | None,
    is_bare: bool,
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
        tip = radius if is_bare else radius * (1 - sizes.tip_clearance_ratio)
        half = sizes.disc_thickness_ratio / 2 * tip
        wake = back + (3 if sizes.has_default_disc else 5) * outside
        parts.append(box(sizes.disc_size * tip, -half, half, 0, tip))
        parts.append(box(3 * sizes.near_size * outside, 0, wake, 0, 1.3 * outside))
        if not sizes.has_default_disc and (is_bare or sizes.tip_clearance_ratio):
            # The shear layer between the wake and the gap's jet begins here.
            size = sizes.tip_size * tip
            parts.append(box(size, -half, half, tip - half, tip + half))
    if channel:
        parts.append(drawing.field("MathEval", F=f"{sizes.size_growth * channel:.8f}"))
    drawing.fields.setAsBackgroundMesh(drawing.field("Min", FieldsList=parts))
