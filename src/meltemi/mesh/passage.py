"""The plane mesh round one blade section: rings from the wall to a box, and a grid outside it.

Every section has the same cells, so the planes can be stacked into a mesh of the whole rotor.
Positions are complex: the distance against the blade's motion, + i x.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meltemi.arrays import ComplexArray, FloatArray, IntArray
from meltemi.geometry import conformal
from meltemi.geometry.loft import Section
from meltemi.mesh.spacing import grown


@dataclass(frozen=True)
class Passage:
    """The topology of a blade passage's plane mesh: its cell counts and their connectivity."""

    side: int  # along a side of the box; even. Four times as many lie round the airfoil.
    rings: int
    flank: int  # from the box to each periodic boundary
    upwind: int
    downwind: int
    trailing_edge: int  # the place on the box that the trailing edge's ray meets

    @cached_property
    def grid(self) -> IntArray:
        """Node numbers as (across, along the wind); -1 inside the box."""
        is_node = np.ones(
            (2 * self.flank + self.side + 1, self.upwind + self.side + self.downwind + 1)
        )
        is_node[self.flank + 1 : -self.flank - 1, self.upwind + 1 : -self.downwind - 1] = 0
        numbers = np.cumsum(is_node, dtype=int).reshape(is_node.shape) - 1
        return np.where(is_node, numbers + 4 * self.side * self.rings, -1)

    @cached_property
    def loops(self) -> IntArray:
        """Node numbers as (from the wall to the box, anticlockwise from the trailing edge)."""
        box = self.grid[self.flank : -self.flank, self.upwind : -self.downwind]
        edge = np.concatenate([box[-1, :-1], box[:0:-1, -1], box[0, :0:-1], box[:-1, 0]])
        inner = np.arange(4 * self.side * self.rings).reshape(self.rings, -1)
        return np.vstack([inner, np.roll(edge, -self.side // 2 - self.trailing_edge)])

    @cached_property
    def quads(self) -> IntArray:
        """The anticlockwise cells, with those on the wall first."""
        outer = quads_of(self.grid)
        closed = np.hstack([self.loops, self.loops[:, :1]])
        return np.vstack([quads_of(closed), outer[(outer >= 0).all(axis=1)]])

    def box_lines(self) -> FloatArray:
        """Returns where rays at equal angles meet a side of the box, from -1 to 1."""
        return np.tan(np.linspace(-np.pi / 4, np.pi / 4, self.side + 1))

    def nodes(
        self, section: Section, across_m: FloatArray, along_m: FloatArray, first_cell_m: float
    ) -> ComplexArray:
        """Places the nodes round a section. `across_m` and `along_m` are the outer grid's lines."""
        outer = (across_m[:, None] + 1j * along_m)[self.grid >= 0]
        box_m = outer[self.loops[-1] - 4 * self.side * self.rings]
        half_m = (across_m[-self.flank - 1] - across_m[self.flank]) / 2

        reach = half_m / section.chord_m / abs(section.series[1])
        radii = 1 + (reach - 1) * np.linspace(0, 1, 160) ** 3
        rays = conformal.rings(section.series, radii, 4 * self.side) - 0.5
        rays *= section.chord_m * np.exp(1j * section.local_pitch)
        # Away from the wall, each ray turns and stretches to meet its node on the box.
        arc_m = _lengths(rays)
        rays *= ((box_m - section.middle_m) / rays[-1]) ** (arc_m / arc_m[-1]) ** 2
        arc_m = _lengths(rays)
        most_m = 2.5 * np.pi * half_m / self.side
        shares = grown(first_cell_m, arc_m[-1].mean(), self.rings, most_m)[:-1] / arc_m[-1].mean()
        inner = [
            np.interp(shares * arc[-1], arc, ray) for arc, ray in zip(arc_m.T, rays.T, strict=True)
        ]
        return np.concatenate([section.middle_m + np.transpose(inner).ravel(), outer])


def quads_of(numbers: IntArray) -> IntArray:
    """The cells of a table of node numbers: each runs down a row, then along a column."""
    corners = numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]
    return np.stack(corners, axis=-1).reshape(-1, 4)


def _lengths(rays: ComplexArray) -> FloatArray:
    return np.cumsum(np.abs(np.diff(rays, axis=0, prepend=rays[:1])), axis=0)
