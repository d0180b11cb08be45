"""The thickness of one element's wall, and the mid-line of a wall that is a sheet.

An element has two sides, which meet at its ends: a sheet's cut edges, or an airfoil's nose and
trailing edge. The local thickness is the distance from a point on one side to the other side.
"""

import numpy as np

from meltemi.arrays import FloatArray, norm
from meltemi.geometry import loops

_PARTS, _STATIONS_PER_PART = 30, 6
_AIRFOIL_END = 0.1  # the share of a side that counts as nose, or as trailing edge
_SHEET_END = 2.0  # likewise, in gauges


def local_m(element_m: FloatArray, as_sheet: bool) -> FloatArray:
    """The least thickness in each of 30 equal parts of the wall, from its front to its rear.

    A search holds `as_sheet` at its baseline's, so that the figures change smoothly with the shape.
    """
    inner_m, outer_m = _sheet_sides(element_m) if as_sheet else _airfoil_sides(element_m)
    arc_m = loops.arc_lengths(inner_m)[:-1]
    end_m = _SHEET_END * _mean_m(element_m) if as_sheet else _AIRFOIL_END * arc_m[-1]
    along_m = np.linspace(end_m, arc_m[-1] - end_m, _PARTS * _STATIONS_PER_PART)
    across_m = _distances_m(loops.points_at(inner_m, along_m), outer_m)
    return across_m.reshape(_PARTS, -1).min(axis=1)


def least_m(element_m: FloatArray) -> float:
    """A sheet's gauge where it is thinnest; of an airfoil, the least away from its ends."""
    return float(local_m(element_m, is_sheet(element_m)).min())


def greatest_m(element_m: FloatArray) -> float:
    """The greatest thickness: the largest circle inside, or a sheet's gauge away from its folds."""
    if is_sheet(element_m):
        return float(local_m(element_m, as_sheet=True).max())
    return largest_circle_m(element_m)


def largest_circle_m(element_m: FloatArray) -> float:
    """The diameter of the largest circle inside the element."""
    steps = loops.edges(element_m)
    tangents = steps / norm(steps)[:, None]
    normals = tangents[:, ::-1] * [-1, 1]
    every = slice(None, None, max(1, len(element_m) // 100))
    middles, inward = (element_m + steps / 2)[every], normals[every]
    # The circle tangent at p, with inward normal n, that passes through a point q has the
    # diameter |q - p|² / (n · (q - p)).
    dx, dr = (element_m[:, axis] - middles[:, axis, None] for axis in (0, 1))
    depth = np.maximum(dx * inward[:, :1] + dr * inward[:, 1:], 1e-300)
    diameters = 1 / (depth / (dx**2 + dr**2)).max(axis=1)
    if _mean_m(element_m) > 10 * norm(steps).max():  # the points then suffice, to 0.25 %
        return float(diameters.max())
    # In a thin wall it meets another edge, of inward normal m, between the points: at the
    # radius m · (p - q) / (1 - n · m).
    facing = inward @ normals.T
    radii = -(dx * normals[:, 0] + dr * normals[:, 1]) / np.maximum(1 - facing, 0.5)
    along = radii * (inward @ tangents.T) - dx * tangents[:, 0] - dr * tangents[:, 1]
    is_met = (facing < 0.5) & (radii > 0) & (along >= 0) & (along <= norm(steps))
    return float(np.minimum(diameters, 2 * np.where(is_met, radii, np.inf).min(axis=1)).max())


def is_sheet(element_m: FloatArray) -> bool:
    """Whether the wall is slender, and of nearly one thickness from end to end."""
    gauges_long = loops.arc_lengths(element_m)[-1] / 2 / _mean_m(element_m)
    if gauges_long < 8:
        return False
    # The middle of a stubby airfoil is of nearly one thickness too.
    tolerance = 0.25 if gauges_long > 18 else 0.02
    gauge_m = np.median(thicknesses_m := local_m(element_m, as_sheet=True))
    return bool(np.abs(thicknesses_m - gauge_m).max() <= tolerance * gauge_m)


def mid_line(element_m: FloatArray) -> tuple[FloatArray, float] | None:
    """A sheet's mid-surface from front to rear, and its mean gauge; None for any other element."""
    if not is_sheet(element_m):
        return None
    inner_m, outer_m = _sheet_sides(element_m)
    gauge_m = float(local_m(element_m, as_sheet=True).mean())
    # One face is moved into the metal by half the local thickness.
    face_m = _without_ends(inner_m, gauge_m)
    turns_deg = loops.line_turns_deg(face_m)
    is_fold = turns_deg > 10
    across_m = _distances_m(face_m, outer_m)
    # Beside a fold the nearest point across is no guide, and the inner face has no room.
    arc_m = loops.arc_lengths(face_m)[:-1]
    reach_m = gauge_m * (0.1 + np.tan(np.radians(turns_deg[is_fold]) / 2))
    is_clear = (np.abs(arc_m[:, None] - arc_m[is_fold]) > reach_m).all(axis=1)
    if is_clear.any():
        across_m = np.interp(arc_m, arc_m[is_clear], across_m[is_clear])
    middle_m = (face_m + across_m[:, None] / 2 * loops.mitres(face_m))[is_clear | is_fold]
    return np.vstack([inner_m[0], middle_m, inner_m[-1]]), gauge_m


def _mean_m(element_m: FloatArray) -> float:
    """The area over half the perimeter, which for a slender wall is its mean thickness."""
    return 2 * abs(loops.signed_area(element_m)) / loops.arc_lengths(element_m)[-1]


def _airfoil_sides(element_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    return _sides(element_m, int(np.argmax(norm(element_m - element_m[0]))), 0)


def _sheet_sides(element_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A sheet's ends are where the loop turns right back: points either way along it lie close."""
    arc_m, reach_m = loops.arc_lengths(element_m), 3 * _mean_m(element_m)
    # A square end's middle need not be one of the points.
    tried_m = np.r_[arc_m[:-1], (arc_m[:-1] + arc_m[1:]) / 2]
    ahead_m, behind_m = (
        loops.points_at(element_m, (tried_m + way * reach_m) % arc_m[-1]) for way in (1, -1)
    )
    apart_m = norm(ahead_m - behind_m)
    first = int(np.argmin(apart_m))
    is_far = np.abs((tried_m - tried_m[first]) % arc_m[-1] / arc_m[-1] - 0.5) < 0.25
    ends_m = tried_m[[first, np.argmin(np.where(is_far, apart_m, np.inf))]]
    places_m = np.union1d(arc_m[:-1], ends_m)
    loop_m = loops.points_at(element_m, places_m)
    front, rear = sorted(np.searchsorted(places_m, ends_m), key=lambda end: loop_m[end, 0])
    return _sides(loop_m, int(front), int(rear))


def _sides(loop_m: FloatArray, front: int, rear: int) -> tuple[FloatArray, FloatArray]:
    """The side that faces the axis and the outer one, each from front to rear."""
    loop_m, split = np.roll(loop_m, -front, axis=0), (rear - front) % len(loop_m)
    return loop_m[: split + 1], loops.closed(loop_m)[split:][::-1]


def _without_ends(side_m: FloatArray, gauge_m: float) -> FloatArray:
    arc_m = loops.arc_lengths(side_m)[:-1]
    first_m, last_m = 1.5 * gauge_m, arc_m[-1] - 1.5 * gauge_m
    between_m = arc_m[(arc_m > first_m + 0.01 * gauge_m) & (arc_m < last_m - 0.01 * gauge_m)]
    return loops.points_at(side_m, np.r_[first_m, between_m, last_m])


def _distances_m(points_m: FloatArray, line_m: FloatArray) -> FloatArray:
    """How far each point lies from an open line."""
    step_x, step_r = np.diff(line_m, axis=0).T
    dx, dr = (line_m[:-1, axis] - points_m[:, axis, None] for axis in (0, 1))
    squares = np.maximum(step_x**2 + step_r**2, 1e-300)
    share = np.clip(-(dx * step_x + dr * step_r) / squares, 0, 1)
    return np.sqrt(((dx + share * step_x) ** 2 + (dr + share * step_r) ** 2).min(axis=1))
