"""A centre body: a spheroid on the axis, or any outline."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.geometry import loops

_CORNER_DEG, _TURN_DEG = 20.0, 8.0  # a table's turn that is kept, and a mesh's turn on a curve


@dataclass(frozen=True)
class Body:
    radius_m: float
    nose_x_m: float
    tail_x_m: float
    points_m: FloatArray | None = None  # from nose to tail, in place of the spheroid

    @property
    def radius_at_rotor_m(self) -> float:
        return float(np.interp(0.0, *self.outline_m((self.tail_x_m - self.nose_x_m) / 400).T))

    def outline_m(self, spacing_m: float) -> FloatArray:
        """Returns points from the nose to the tail, both of which are on the axis."""
        if self.points_m is not None:
            return _respaced(self.points_m, spacing_m)
        half_m = (self.tail_x_m - self.nose_x_m) / 2
        count = max(24, int(np.pi * max(half_m, self.radius_m) / spacing_m))
        angle = np.linspace(0, np.pi, count + 1)
        r_m = self.radius_m * np.sin(angle)
        r_m[-1] = 0.0
        return np.column_stack([self.nose_x_m + half_m * (1 - np.cos(angle)), r_m])


def body_through(points_m: FloatArray) -> Body:
    """The body with this outline, which may run from either end."""
    points_m = points_m[::-1] if points_m[0, 0] > points_m[-1, 0] else points_m
    x_m, r_m = points_m.T
    if len(points_m) < 3 or r_m[0] or r_m[-1] or r_m[1:-1].min() <= 0:
        raise InputError(
            "the centre body must begin and end on the axis, and nowhere else touch it; give "
            "r_m = 0 in the first and the last row, and a positive r_m in those between"
        )
    if (backward := np.diff(x_m) <= 0).any():
        raise InputError(
            f"x_m does not rise after {x_m[:-1][backward][0]:.4g} m; list the centre body once "
            "from nose to tail, and taper a blunt end, since the flow slips and cannot separate"
        )
    return Body(float(r_m.max()), float(x_m[0]), float(x_m[-1]), points_m)


def _respaced(points_m: FloatArray, spacing_m: float) -> FloatArray:
    """Returns points along the outline, on its corners and closer together where it turns."""
    turn_deg = loops.line_turns_deg(points_m)
    is_corner = turn_deg > _CORNER_DEG
    bend = np.where(is_corner, 0, turn_deg) / _TURN_DEG
    arc_m = loops.arc_lengths(points_m)[:-1]
    steps = np.diff(arc_m) / min(spacing_m, arc_m[-1] / 24)
    count = np.r_[0, np.cumsum(np.clip((bend[1:] + bend[:-1]) / 2, steps, 4 * steps))]
    marks = [
        np.linspace(start, end, max(1, round(end - start)), endpoint=False)
        for start, end in pairwise([0, *count[is_corner], count[-1]])
    ]
    places = np.concatenate([*marks, count[-1:]])
    return np.column_stack([np.interp(places, count, values) for values in points_m.T])
