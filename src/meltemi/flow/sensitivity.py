"""The surface sensitivity: a functional's mesh gradient, reduced to a map along the wall."""

import numpy as np

from meltemi.arrays import FloatArray, dot, norm
from meltemi.autodiff import segment_sum
from meltemi.geometry import loops
from meltemi.geometry.profile import chord_m
from meltemi.mesh.plane import Mesh, wall_loops

_WIDTH, _REACH = 0.015, 0.1  # in chords: of a bump along the wall, and of the mesh that follows it
_BUMPS = 160  # round each element


def along_wall(mesh: Mesh, by_point_per_m: FloatArray) -> dict[str, FloatArray]:
    """Returns the functional's change per square metre of section that a small bump adds.

    One point's own derivative means little, since moving it alone would crush the wall layers. So
    each bump is a Gaussian along the wall, and carries the nearby mesh with it.
    """
    from scipy.spatial import KDTree

    walls_m = wall_loops(mesh)
    size_m, ends = chord_m(walls_m[0]), np.cumsum([len(wall_m) for wall_m in walls_m])
    distance_m, nearest = KDTree(np.vstack(walls_m)).query(mesh.points_m)
    following = np.exp(-((distance_m / (_REACH * size_m)) ** 2))
    by_wall_point = segment_sum(following[:, None] * by_point_per_m, nearest, ends[-1])
    maps = [
        _along_element(wall_m, by_own_point, size_m)
        for wall_m, by_own_point in zip(walls_m, np.split(by_wall_point, ends[:-1]), strict=True)
    ]
    columns = {name: np.concatenate([each[name] for each in maps]) for name in maps[0]}
    if len(maps) > 1:
        columns["element"] = np.repeat(np.arange(len(maps)) + 1, _BUMPS)
    return columns


def _along_element(
    wall_m: FloatArray, by_wall_point: FloatArray, size_m: float
) -> dict[str, FloatArray]:
    arc_m = loops.arc_lengths(wall_m)
    places_m = (np.arange(_BUMPS) + 0.5) / _BUMPS * arc_m[-1]
    apart_m = (places_m[:, None] - arc_m[:-1] + arc_m[-1] / 2) % arc_m[-1] - arc_m[-1] / 2
    bumps = np.exp(-((apart_m / (_WIDTH * size_m)) ** 2) / 2) / (
        np.sqrt(2 * np.pi) * _WIDTH * size_m
    )
    points_m = loops.points_at(wall_m, places_m)
    along = np.roll(points_m, -1, axis=0) - np.roll(points_m, 1, axis=0)
    normal = along[:, ::-1] * [1, -1] / norm(along)[:, None]
    return {
        "x_m": points_m[:, 0],
        "r_m": points_m[:, 1],
        "normal_x": normal[:, 0],
        "normal_r": normal[:, 1],
        "sensitivity_per_m2": dot(bumps @ by_wall_point, normal),
    }
