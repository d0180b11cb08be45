"""A wall's curvature and thickness at fixed stations, quickly enough for a search's constraints."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import BoolArray, FloatArray, IntArray, cross, dot, norm
from meltemi.geometry import loops

_END = 0.1  # of an element's extent, within which a station is near its front or its rear


@dataclass(frozen=True)
class Stations:
    """Points of a profile, by their numbers, which a morph keeps. They lie evenly round it."""

    own: IntArray
    before: IntArray  # the station before each, as an index among the stations
    after: IntArray
    element: IntArray
    is_near_an_end: BoolArray

    @property
    def is_at_the_rear(self) -> BoolArray:
        return self.before > np.arange(len(self.own))

    def curvatures_per_m(self, profile_m: FloatArray) -> FloatArray:
        """Positive where the wall is convex."""
        points_m = profile_m[self.own]
        arriving, leaving = points_m - points_m[self.before], points_m[self.after] - points_m
        turn = np.arctan2(cross(arriving, leaving), dot(arriving, leaving))
        return 2 * turn / (norm(arriving) + norm(leaving))

    def spacings_m(self, profile_m: FloatArray) -> FloatArray:
        return norm(profile_m[self.own[self.after]] - profile_m[self.own])

    def second_differences(self, values: FloatArray) -> FloatArray:
        return values[self.before] - 2 * values + values[self.after]

    def inward(self, profile_m: FloatArray) -> FloatArray:
        """The unit normals."""
        along = profile_m[self.own + 1] - profile_m[self.own - 1]
        return along[:, ::-1] * [-1, 1] / norm(along)[:, None]

    def opposites(self, profile_m: FloatArray) -> tuple[IntArray, FloatArray]:
        """Where each station's normal leaves the wall again: on which edge, and how far along."""
        offsets_m, steps_m = profile_m[:-1] - profile_m[self.own, None], np.diff(profile_m, axis=0)
        normals = self.inward(profile_m)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            depth_m = cross(offsets_m, steps_m) / cross(normals, steps_m)
            share = cross(offsets_m, normals) / cross(normals, steps_m)
        is_hit = (share >= 0) & (share <= 1) & (depth_m > 1e-9) & (cross(normals, steps_m) > 0)
        # The step from one element to the next is no edge.
        is_hit[:, np.cumsum([len(each) + 1 for each in loops.parted(profile_m)])[:-1] - 1] = False
        edge = np.argmin(np.where(is_hit, depth_m, np.inf), axis=1)
        return edge, np.clip(np.nan_to_num(share[np.arange(len(edge)), edge]), 0, 1)

    def thicknesses_m(
        self, profile_m: FloatArray, opposites: tuple[IntArray, FloatArray]
    ) -> FloatArray:
        edge, share = opposites
        across_m = profile_m[edge] + share[:, None] * (profile_m[edge + 1] - profile_m[edge])
        return dot(across_m - profile_m[self.own], self.inward(profile_m))


def stations_of(profile_m: FloatArray, count: int = 60) -> Stations:
    """Picks `count` stations round each element, or all its points if they are fewer."""
    parts, first, counted = [], 0, 0
    for number, element_m in enumerate(loops.parted(profile_m)):
        arc_m = loops.arc_lengths(element_m)
        # The first is at the trailing edge, so that no other's curvature reaches across that.
        wanted_m = arc_m[-1] * np.arange(count) / count
        own = np.unique(np.clip(np.searchsorted(arc_m, wanted_m), 1, len(element_m) - 2))
        ends_m = element_m[[0, int(np.argmax(norm(element_m - element_m[0])))]]
        is_near = norm(element_m[own, None] - ends_m).min(axis=1) < _END * loops.extent(element_m)
        order = counted + np.arange(len(own))
        parts.append(
            (first + own, np.roll(order, 1), np.roll(order, -1), 0 * own + number, is_near)
        )
        first, counted = first + len(element_m) + 1, counted + len(own)
    return Stations(*map(np.concatenate, zip(*parts, strict=True)))
