"""Meshing the flow round a shroud with gmsh: wall layers of quadrilaterals, then triangles."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray, IntArray, cross, norm
from meltemi.errors import InputError, RunError
from meltemi.files import SHIPPED
from meltemi.geometry import loops
from meltemi.geometry.profile import chord_m, exit_radius_m
from meltemi.mesh.plane import PATCHES, Mesh, faces_of, renumbered
from meltemi.mesh.quality import quality_of, wall_distances_m
from meltemi.mesh.sizes import CORNER_DEG, Sizes, wall_points

# The domain, in chords. A wide ring gets the same room in exit radii as the baseline has.
_UPSTREAM, _DOWNSTREAM, _OUTWARD = 10.0, 20.0, 12.0
_BASELINE_EXIT_RADIUS = 1.17
# The outermost layer's height, in wall spacings. Hollow corners need the thinner layers.
_LAST_LAYERS = (0.6, 0.3, 0.15, 0.06, 0.02)


def shroud_mesh(profile_m: FloatArray, sizes: Sizes) -> Mesh:
    """The mesh with the deepest wall layers that passes the quality gate."""
    scale_m = chord_m(profile_m)
    wall = wall_points(profile_m, sizes.wall_spacing * scale_m) / scale_m
    for last in _LAST_LAYERS:
        depth = last * sizes.wall_spacing * sizes.layer_growth / (sizes.layer_growth - 1)
        with _gmsh_session() as gmsh:
            curves = _draw_domain(gmsh, wall)
            _set_sizes(gmsh, wall, curves["wall"], sizes)
            _add_layers(gmsh, wall, curves["wall"], sizes, depth)
            try:
                gmsh.model.mesh.generate(2)
            except Exception as error:  # gmsh raises nothing more specific
                fault: str | None = f"gmsh: {error}"
                continue
            mesh = _read_mesh(gmsh, curves, scale_m)
        if (fault := _fault(mesh, sizes.first_cell * scale_m)) is None:
            return renumbered(mesh)
    raise RunError(
        f"no sound mesh could be made of this profile ({fault}); "
        "try a finer mesh, or round off its narrowest gaps and sharpest hollows"
    )


def gmsh_version() -> str:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise InputError(
            f"gmsh cannot be loaded ({error}); install the system libraries listed in "
            f"{SHIPPED / 'envs' / 'debian.txt'}, as make setup does"
        ) from None
    return str(gmsh.__version__)


def _fault(mesh: Mesh, first_cell_m: float) -> str | None:
    faces = faces_of(mesh)
    if (faces.owner < 0).any() or not len(mesh.triangles):
        return "gmsh left holes"
    # gmsh has dropped the layers without a word before, so they are measured.
    heights = 2 * wall_distances_m(mesh, faces) / first_cell_m
    if heights.max() > 2 or abs(np.median(heights) - 1) > 0.1:
        return "gmsh did not make the wall layers"
    return quality_of(mesh, faces).fault


@contextmanager
def _gmsh_session() -> Iterator[Any]:
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("General.NumThreads", 1)
        yield gmsh
    finally:
        gmsh.finalize()


def _draw_domain(gmsh: Any, wall: FloatArray) -> dict[str, list[int]]:
    """Draws the wall, whose points get the tags 1, 2, ..., and the box. Gives their curves."""
    geo = gmsh.model.geo

    def polygon(points: FloatArray) -> list[int]:
        tags = [geo.addPoint(x, r, 0) for x, r in points]
        return [geo.addLine(a, b) for a, b in zip(tags, tags[1:] + tags[:1], strict=True)]

    room = max(1.0, exit_radius_m(wall) / _BASELINE_EXIT_RADIUS)
    front, back, top = -_UPSTREAM * room, _DOWNSTREAM * room, _OUTWARD * room
    ring = polygon(wall)
    box = polygon(np.array([[front, 0], [back, 0], [back, top], [front, top]]))
    for line in ring:
        geo.mesh.setTransfiniteCurve(line, 2)
    geo.addPlaneSurface([geo.addCurveLoop(box), geo.addCurveLoop(ring)])
    geo.synchronize()
    return {"wall": ring, "axis": box[:1], "outlet": box[1:2], "outer": box[2:3], "inlet": box[3:]}


def _set_sizes(gmsh: Any, wall: FloatArray, ring: list[int], sizes: Sizes) -> None:
    field = gmsh.model.mesh.field

    def formula(text: str) -> int:
        tag = field.add("MathEval")
        field.setString(tag, "F", text)
        return tag

    def from_points(indices: IntArray, size: float) -> int:
        distance = field.add("Distance")
        field.setNumbers(distance, "PointsList", (indices + 1).tolist())
        return formula(f"{size:.8f} + {sizes.size_growth:.8f} * F{distance}")

    # The cells next to the wall follow its spacing, taken in classes a factor √2 apart.
    spacing = norm(loops.edges(wall))
    grade = np.round(2 * np.log2(spacing / sizes.wall_spacing))
    parts = [
        from_points(np.flatnonzero(grade == level), sizes.wall_spacing * 2 ** (level / 2))
        for level in np.unique(grade)
    ]
    (front, inside), (back, outside) = wall.min(axis=0), wall.max(axis=0)
    # In a ring much wider than its chord, only the part of the duct near the wall is refined.
    beyond_x = f"max(0, max(({front - 0.1:.8f}) - x, x - ({back + 0.8:.8f})))"
    beyond_r = f"max(0, max(({inside - 1:.8f}) - y, y - ({outside + 0.1:.8f})))"
    away = f"sqrt(({beyond_x})^2 + ({beyond_r})^2)"
    parts.append(formula(f"{sizes.near_size:.8f} + {sizes.size_growth:.8f} * {away}"))
    smallest = field.add("Min")
    field.setNumbers(smallest, "FieldsList", parts)
    field.setAsBackgroundMesh(smallest)
    for source in ("ExtendFromBoundary", "FromPoints", "FromCurvature"):
        gmsh.option.setNumber(f"Mesh.MeshSize{source}", 0)


def _add_layers(gmsh: Any, wall: FloatArray, ring: list[int], sizes: Sizes, depth: float) -> None:
    field = gmsh.model.mesh.field
    turn = loops.turns_deg(wall)
    fans = np.flatnonzero(turn > CORNER_DEG + 15)
    layers = field.add("BoundaryLayer")
    field.setNumbers(layers, "CurvesList", ring)
    field.setNumber(layers, "Size", sizes.first_cell)
    field.setNumber(layers, "Ratio", sizes.layer_growth)
    field.setNumber(layers, "Thickness", depth)
    field.setNumber(layers, "Quads", 1)
    field.setNumbers(layers, "FanPointsList", (fans + 1).tolist())
    field.setNumbers(layers, "FanPointsSizesList", np.ceil(turn[fans] / 25).tolist())
    field.setAsBoundaryLayer(layers)


def _read_mesh(gmsh: Any, curves: dict[str, list[int]], scale_m: float) -> Mesh:
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2]

    def elements(kind: int, corners: int, entity: int = -1) -> IntArray:
        nodes = gmsh.model.mesh.getElementsByType(kind, entity)[1]
        return nodes.astype(np.int64).reshape(-1, corners)

    def anticlockwise(cells: IntArray) -> IntArray:
        corners = points[cells] - points[cells[:, :1]]
        area = cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1)
        return np.where(area[:, None] > 0, cells, cells[:, ::-1])

    quads, triangles = anticlockwise(elements(3, 4)), anticlockwise(elements(2, 3))
    patches = {name: np.vstack([elements(1, 2, tag) for tag in curves[name]]) for name in PATCHES}
    patches["wall"] = patches["wall"][::-1, ::-1]  # the fluid is outside this loop

    used = np.unique(np.concatenate([quads.ravel(), triangles.ravel()]))
    number = np.zeros(len(points), dtype=np.int64)
    number[used] = np.arange(len(used))
    patches = {name: number[edges] for name, edges in patches.items()}
    return Mesh(points[used] * scale_m, number[quads], number[triangles], patches)
