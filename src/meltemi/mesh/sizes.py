"""How fine a shroud's mesh is, and where its points lie on the wall."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry import loops

DISC_THICKNESS_RATIO = 0.2  # the default, in rotor radii
_PRESET_REYNOLDS = 1.65e6
_CORNER_DEG = 30.0
_NARROW_GAP = 0.02  # rotor radii; the wall layers resolve a narrower one


@dataclass(frozen=True)
class Sizes:
    """The cell sizes of a shroud's mesh. Lengths are in chords."""

    wall_spacing: float  # along flat parts of the wall; curved parts and corners get less
    first_cell: float  # height of the cells on the wall
    layer_growth: float  # ratio of each wall layer's height to the one below
    near_size: float  # in the duct and the near wake
    size_growth: float  # gain in cell size per distance from the wall and from the near wake
    loaded: bool = False  # with smaller cells in the rotor plane, and further along the wake
    tip_clearance_ratio: float = 0.0  # of the disc that those cells resolve, as is the next
    disc_thickness_ratio: float = DISC_THICKNESS_RATIO
    channel_radius_m: float | None = None  # of the outer boundary; by default that is far away

    @property
    def has_default_disc(self) -> bool:
        """Whether any disc is a thick one that fills the duct, and so needs few small cells."""
        return not self.tip_clearance_ratio and self.disc_thickness_ratio == DISC_THICKNESS_RATIO

    @property
    def disc_size(self) -> float:
        """The cell size in the disc, in its radii: two cells or more across it on `draft`."""
        return self.near_size * min(8 * self.disc_thickness_ratio, 0.8)

    @property
    def tip_size(self) -> float:
        """The cell size at a free tip, in the disc's radii: five cells in the gap on `draft`."""
        gap = max(self.tip_clearance_ratio, _NARROW_GAP) if self.tip_clearance_ratio else np.inf
        return min(0.4 * self.disc_size, 3.3 * self.near_size * gap)

    @property
    def estimated_cells(self) -> float:
        """An estimate of the cell count, for planning, fitted to the baseline's meshes."""
        layers = np.log(self.wall_spacing / self.first_cell) / np.log(self.layer_growth)
        outside = max(14 / self.near_size**2, 270 / self.size_growth**2)
        if not self.has_default_disc:
            outside += (
                2.3
                * (self.disc_thickness_ratio / self.disc_size + 2 / self.size_growth)
                / (self.disc_size)
            )
        return float(2.6 / self.wall_spacing * layers + outside * (1 + 0.4 * self.loaded))


PRESETS = {
    "draft": Sizes(0.023, 3e-5, 1.33, 0.064, 0.255),
    "standard": Sizes(0.011, 2e-5, 1.2, 0.035, 0.155),
    "fine": Sizes(0.0075, 1.4e-5, 1.14, 0.024, 0.105),
}


def preset(name: str, reynolds: float, loaded: bool = False) -> Sizes:
    """A preset, with the first cell that keeps its y+ at this Reynolds number."""
    sizes = PRESETS[name]
    # The friction velocity of a turbulent plate falls as Re^-0.1.
    first_cell = sizes.first_cell * (_PRESET_REYNOLDS / reynolds) ** 0.9
    return replace(sizes, first_cell=min(first_cell, sizes.wall_spacing / 40), loaded=loaded)


def wall_points(
    profile_m: FloatArray,
    spacing_m: float,
    limit_m: Callable[[FloatArray], FloatArray] | None = None,
) -> FloatArray:
    """Points on one element of a profile, on every corner and closer together where it curves.

    `limit_m` gives the greatest spacing at any points.
    """
    turn = loops.turns_deg(profile_m)
    arc = loops.arc_lengths(profile_m)
    sharp = np.abs(turn) > _CORNER_DEG
    perimeter, length = arc[-1], np.diff(arc)
    curvature = np.radians(np.where(sharp, 0, turn)) * 2 / (length + np.roll(length, 1))

    samples = np.linspace(0, perimeter, 8001)
    bend = np.interp(samples, arc[:-1], curvature, period=perimeter)
    wanted = spacing_m / np.clip(np.sqrt(1 + (bend * perimeter / 10) ** 2), 1, 8)
    breaks = arc[:-1][sharp] if sharp.any() else arc[:1]
    # A short edge, such as a blunt trailing edge, sets the spacing at its own corners.
    gaps = np.diff(breaks, append=breaks[0] + perimeter)
    at_corner = np.clip(np.minimum(gaps, np.roll(gaps, 1)), spacing_m / 20, spacing_m / 4)
    # A concave corner needs no refinement: the layers converge there by themselves.
    pointed = turn[np.searchsorted(arc, breaks)] > 0
    wanted[np.searchsorted(samples, breaks[pointed])] = at_corner[pointed]
    if limit_m:
        wanted = np.minimum(wanted, limit_m(loops.points_at(profile_m, samples)))
    wanted = _graded(wanted, samples[1], slope=0.2)

    count = np.concatenate([[0], np.cumsum(samples[1] / wanted[1:])])
    count, samples = np.r_[count, count[-1] + count[1:]], np.r_[samples, perimeter + samples[1:]]
    marks = np.interp([*breaks, breaks[0] + perimeter], samples, count)
    steps = [
        np.linspace(start, end, max(1, round(end - start)), endpoint=False)
        for start, end in pairwise(marks)
    ]
    return loops.points_at(profile_m, np.interp(np.concatenate(steps), count, samples) % perimeter)


def _graded(sizes: FloatArray, step: float, slope: float) -> FloatArray:
    """Reduces the sizes round a loop as little as possible, to keep their gradient within
    `slope`."""
    thrice = np.tile(sizes, 3)
    ramp = slope * step * np.arange(len(thrice))
    forward = np.minimum.accumulate(thrice - ramp) + ramp
    backward = np.minimum.accumulate((thrice + ramp)[::-1])[::-1] - ramp
    return np.minimum(forward, backward)[len(sizes) : 2 * len(sizes)]
