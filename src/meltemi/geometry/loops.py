"""Closed loops of points in a plane. The last point joins the first and is not repeated."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from meltemi.arrays import BoolArray, FloatArray, cross, dot, norm

# Straight pieces of a smoothed loop turn by no more than this, and are no longer than this.
_SMOOTH_TURN_DEG = 1.5
_SMOOTH_PIECE = 0.004
_MAX_BULGE = 0.004  # like the piece's length, a share of the loop's extent


def joined(parts: Sequence[FloatArray]) -> FloatArray:
    """Several loops in one array. Each but the last ends by repeating its first point."""
    return np.vstack([*(closed(loop) for loop in parts[:-1]), parts[-1]])


def parted(points: FloatArray) -> list[FloatArray]:
    """The loops that were `joined`."""
    returns = np.flatnonzero(norm(points[3:-3] - points[0]) <= 1e-12 * np.abs(points[0]).max()) + 3
    return [points[: returns[0]], *parted(points[returns[0] + 1 :])] if returns.size else [points]


def closed(loop: FloatArray) -> FloatArray:
    """The loop with its first point repeated at the end."""
    return np.vstack([loop, loop[:1]])


def edges(loop: FloatArray) -> FloatArray:
    """The vector from each point to the next."""
    return np.roll(loop, -1, axis=0) - loop


def extent(loop: FloatArray) -> float:
    """The diagonal of the bounding box."""
    return float(np.hypot(*np.ptp(loop, axis=0)))


def signed_area(loop: FloatArray) -> float:
    """The enclosed area; positive for an anticlockwise loop."""
    return float(cross(loop, edges(loop)).sum() / 2)


def centroid(loop: FloatArray) -> FloatArray:
    following = np.roll(loop, -1, axis=0)
    return cross(loop, following) @ (loop + following) / (6 * signed_area(loop))


def turns_deg(loop: FloatArray) -> FloatArray:
    """The change of direction at each point; positive to the left."""
    leaving = edges(loop)
    arriving = np.roll(leaving, 1, axis=0)
    return np.degrees(np.arctan2(cross(arriving, leaving), dot(arriving, leaving)))


def line_turns_deg(line: FloatArray) -> FloatArray:
    """How far an open line turns at each point, either way; at its ends, not at all."""
    return np.r_[0.0, np.abs(turns_deg(line)[1:-1]), 0.0]


def mitres(line: FloatArray) -> FloatArray:
    """The move of each point of an open line that shifts both of its edges to the left by one."""
    steps = np.diff(line, axis=0)
    normals = steps[:, ::-1] * [-1, 1] / norm(steps)[:, None]
    before, after = np.vstack([normals[:1], normals]), np.vstack([normals, normals[-1:]])
    return (before + after) / (1 + dot(before, after))[:, None]


def arc_lengths(loop: FloatArray) -> FloatArray:
    """The distance along the loop to each point, then once round."""
    return np.concatenate([[0.0], np.cumsum(norm(edges(loop)))])


def points_at(loop: FloatArray, distances: FloatArray) -> FloatArray:
    """The points at the given distances along the loop."""
    arc = arc_lengths(loop)
    return np.column_stack([np.interp(distances, arc, values) for values in closed(loop).T])


def without_repeats(loop: FloatArray) -> FloatArray:
    """The loop without points that coincide with the next one."""
    return loop[norm(edges(loop)) > 1e-7 * extent(loop)]


def crossings(loop: FloatArray, x: float) -> FloatArray:
    """The second coordinate wherever the loop crosses the line of constant `x`, ascending."""
    following = np.roll(loop, -1, axis=0)
    crossed = (loop[:, 0] <= x) != (following[:, 0] <= x)
    start, end = loop[crossed], following[crossed]
    share = (x - start[:, 0]) / (end[:, 0] - start[:, 0])
    return np.sort(start[:, 1] + share * (end[:, 1] - start[:, 1]))


def distances(points: FloatArray, loop: FloatArray) -> FloatArray:
    """How far each point lies from the loop."""
    least = np.full(len(points), np.inf)
    for start, step in zip(loop, edges(loop), strict=True):
        share = np.clip((points - start) @ step / (step @ step), 0, 1)
        least = np.minimum(least, norm(points - start - share[:, None] * step))
    return least


def encloses(loop: FloatArray, points: FloatArray) -> BoolArray:
    """Which points lie inside the loop."""
    return np.array([np.searchsorted(crossings(loop, x), y) % 2 == 1 for x, y in points], bool)


def overlap(first: FloatArray, second: FloatArray, margin: float = 0.0) -> FloatArray | None:
    """A point of either loop that lies inside the other or within `margin` of it, if any does.

    The loops must be finely divided, since only their points are tried.
    """
    for points, loop in ((first, second), (second, first)):
        if (met := encloses(loop, points) | (distances(points, loop) <= margin)).any():
            return points[met][0]
    return None


def self_crossing(loop: FloatArray) -> FloatArray | None:
    """A point at which the loop crosses or touches itself, if there is one."""
    steps = edges(loop)
    folded = np.abs(turns_deg(loop)) > 180 - 1e-6
    if folded.any():
        return loop[folded][0]
    for index in range(len(loop) - 2):
        others = slice(index + 2, len(loop) - (index == 0))
        offset = loop[others] - loop[index]
        scale = cross(steps[index], steps[others])
        # Between nearly parallel edges, the ratios below are only round-off.
        scale[np.abs(scale) < 1e-9 * norm(steps[index]) * norm(steps[others])] = np.nan
        here, there = cross(offset, steps[others]) / scale, cross(offset, steps[index]) / scale
        met = (np.abs(here - 0.5) <= 0.5 + 1e-9) & (np.abs(there - 0.5) <= 0.5 + 1e-9)
        if met.any():
            return loop[index] + here[met][0] * steps[index]
    return None


def corners(loop: FloatArray) -> BoolArray:
    """Which points are meant as corners, rather than as samples of a curve."""
    turn = np.abs(turns_deg(loop))
    length = norm(edges(loop)) / extent(loop)
    longer_edge = np.maximum(length, np.roll(length, 1))
    lesser_neighbour = np.minimum(np.roll(turn, 1), np.roll(turn, -1))
    # A coarsely sampled leading edge turns sharply too, but so do both of its neighbours.
    abrupt = turn > np.maximum(10.0, 12 * lesser_neighbour)
    bulge = longer_edge * np.radians(turn) / 8  # of a curve through the point, from that edge
    return abrupt | (turn > 120) | (bulge > _MAX_BULGE)


def smoothed(loop: FloatArray) -> FloatArray:
    """The loop with points added on a curve through its own. Corners stay sharp."""
    return _smoothed(loop, corners(loop))


def smoothed_line(line: FloatArray) -> FloatArray:
    """An open line with points added on a curve through its own. Corners stay sharp."""
    is_corner = corners(line)
    is_corner[[0, -1]] = True
    loop = _smoothed(line, is_corner)
    return loop[: np.argmin(norm(loop - line[-1])) + 1]


def _smoothed(loop: FloatArray, is_corner: BoolArray) -> FloatArray:
    from scipy.interpolate import Akima1DInterpolator

    turn = np.where(is_corner, 0.0, np.abs(turns_deg(loop)))
    bend = np.minimum(turn, np.roll(turn, -1)) / _SMOOTH_TURN_DEG
    length = norm(edges(loop)) / (_SMOOTH_PIECE * extent(loop))
    pieces = np.maximum(np.round(np.maximum(bend, length)), 1).astype(int)

    breaks = np.flatnonzero(is_corner)
    breaks = breaks if breaks.size else np.zeros(1, dtype=int)
    runs = []
    for first, last in pairwise([*breaks, breaks[0] + len(loop)]):
        run = np.arange(first, last + 1) % len(loop)
        arc = np.concatenate([[0.0], np.cumsum(norm(np.diff(loop[run], axis=0)))])
        samples = [
            np.linspace(start, end, count, endpoint=False)
            for (start, end), count in zip(pairwise(arc), pieces[run[:-1]], strict=True)
        ]
        # Akima's curve keeps straight runs straight, where a cubic spline would ring.
        runs.append(Akima1DInterpolator(arc, loop[run])(np.concatenate(samples)))
    return np.roll(np.vstack(runs), pieces[: breaks[0]].sum(), axis=0)
