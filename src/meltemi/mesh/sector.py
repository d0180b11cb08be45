"""A periodic sector round one blade, in hexahedra: plane meshes stacked on coaxial cylinders.

Cells can so be long along the span and short along the chord. The blade thins to nothing at its
tip, and beyond it the two sides of the wall are joined.
"""

from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import ComplexArray, FloatArray, IntArray
from meltemi.errors import InputError
from meltemi.geometry.conformal import SLIT
from meltemi.geometry.loft import Loft, wrapped
from meltemi.mesh.passage import Passage, quads_of
from meltemi.mesh.spacing import grown, sized

# In tip radii.
_INLET, _OUTLET, _OUTER, _WAKE = 6.0, 12.0, 8.0, 2.0
# Further out the flow is the same all round, and so in both frames. SIMPLE is unstable there in
# the rotating one, whose speed is many times the wind's.
_AHEAD = 0.5
_BOX = 0.9  # half its side, in chords
_MIN_BOX = 0.5  # in greatest chords
_ROOM = 1.25  # of the passage, over the box
_WIDEST_HUB = 0.35
# The nodes of a hexahedron's faces, as seen from outside.
FACES = np.array(
    [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
)


@dataclass(frozen=True)
class Sector:
    points_m: FloatArray
    cells: IntArray  # (cells, 8), in VTK's order
    patches: dict[str, IntArray]  # (faces, 4), as seen from outside
    radius_m: FloatArray  # of the blade's loops of points, whose faces follow in the same order
    wall_cells: IntArray  # (strips between those loops, faces round the section)
    turning_cells: IntArray  # those solved in the rotating frame


def sector_mesh(loft: Loft, blades: int, around: int, first_cell_m: float) -> Sector:
    """Meshes one blade's sector. `around`, the cells round a section, is a multiple of 8."""
    tip_m, scale = loft.radius_m[-1], 128 / around
    radius_m, tip = _radii(loft, blades, scale)
    greatest_m = _BOX * loft.chord_m.max()
    step_m = np.pi * greatest_m / (around / 4)
    upwind_m = sized(0, _INLET * tip_m, lambda x: step_m + 0.3 * scale * x)
    downwind_m = sized(
        0,
        _OUTLET * tip_m,
        lambda x: (
            np.minimum(step_m + 0.15 * scale * x, 0.09 * scale * tip_m)
            + 0.35 * scale * np.maximum(x - _WAKE * tip_m, 0)
        ),
    )
    passage = Passage(
        side=around // 4,
        rings=max(around * 9 // 32, 12),
        flank=max(around // 8, 18 // blades),
        upwind=len(upwind_m) - 1,
        downwind=len(downwind_m) - 1,
        trailing_edge=round(
            around * (loft.local_pitch_deg.max() + loft.local_pitch_deg.min()) / 720
        ),
    )

    def plane_at(r_m: float) -> ComplexArray:
        section, half_m = loft.section(r_m), _half_box_m(loft, r_m)
        thickness = np.clip(1 - max(1 - (tip_m - r_m) / _cap_m(loft), 0) ** 2, 0, 1)
        beyond = max(r_m / tip_m - 1, 0)
        chord_m = np.interp(beyond, [0, 0.3], [section.chord_m, half_m / _BOX])
        series = thickness * section.series + (1 - thickness) * SLIT
        section = replace(section, series=series, chord_m=chord_m)

        box_m, middle_m = half_m * passage.box_lines(), section.middle_m
        flanks_m = [
            grown(box_m[1] - box_m[0], np.pi * r_m / blades - half_m - shift, passage.flank)[1:]
            for shift in (-middle_m.real, middle_m.real)
        ]
        across_m = middle_m.real + np.concatenate(
            [-half_m - flanks_m[0][::-1], box_m, half_m + flanks_m[1]]
        )
        ends_m = [
            end_m[1:] + (middle_m.imag * sign + half_m) * (1 - end_m[1:] / end_m[-1])
            for sign, end_m in ((-1, upwind_m), (1, downwind_m))
        ]
        along_m = np.concatenate([-ends_m[0][::-1], middle_m.imag + box_m, ends_m[1]])
        # The first cell's height keeps y+ even along the blade, and grows beyond the tip.
        height_m = first_cell_m / max(min(r_m / tip_m, 1), 0.2) + 0.05 * beyond * tip_m
        return passage.nodes(section, across_m, along_m, min(height_m, half_m / passage.rings / 3))

    points_m = np.array([wrapped(plane_at(r_m), r_m) for r_m in radius_m])
    x_m = points_m[tip, passage.quads, 0].mean(axis=1)
    is_near = (x_m > -_AHEAD * tip_m) & (x_m < _WAKE * tip_m)
    turning_cells = np.flatnonzero(np.outer(radius_m[:-1] < (1 + _AHEAD) * tip_m, is_near))
    return _stacked(passage, points_m, radius_m[: tip + 1], turning_cells)


def nearest_cells(source: Sector, target: Sector) -> IntArray:
    """For each of the target's cells, that of the source whose centre is nearest."""
    from scipy.spatial import KDTree

    centres_m = [sum(each.points_m[each.cells.T]) / 8 for each in (source, target)]
    return np.asarray(KDTree(centres_m[0]).query(centres_m[1])[1])


def hub_radius_m(loft: Loft, blades: int) -> float:
    """Returns the radius of the mesh's inner slip wall, inside which the blades' boxes overlap."""
    radius_m = np.linspace(loft.radius_m[0], loft.radius_m[-1], 400)
    needed_m = [_ROOM * _half_box_m(loft, r) + abs(loft.section(r).middle_m.real) for r in radius_m]
    overlapping = np.flatnonzero(np.pi * radius_m / blades < needed_m)
    hub_m = radius_m[min(overlapping[-1] + 1, 399) if overlapping.size else 0]
    if hub_m > _WIDEST_HUB * radius_m[-1]:
        raise InputError(
            f"the blades are too close together to mesh, out to {hub_m:.3g} m from the axis; "
            "the CFD is for slender blades, so use the BEM alone"
        )
    return float(hub_m)


def _half_box_m(loft: Loft, radius_m: float) -> float:
    """Returns half the side of the box round a section: the chord's envelope, without its steps."""
    reach_m = loft.chord_m - 0.05 * np.abs(loft.radius_m - radius_m)
    here_m = np.interp(radius_m, loft.radius_m, loft.chord_m)
    return _BOX * max(reach_m.max(), here_m, _MIN_BOX * loft.chord_m.max())


def _cap_m(loft: Loft) -> float:
    """The length over which the tip closes."""
    return 0.5 * float(np.interp(0.99 * loft.radius_m[-1], loft.radius_m, loft.chord_m))


def _radii(loft: Loft, blades: int, scale: float) -> tuple[FloatArray, int]:
    """Returns the radii of the mesh's cylindrical layers, and the index of the tip's."""
    tip_m, least_m = loft.radius_m[-1], scale * _cap_m(loft) / 4

    def on_blade(r_m: FloatArray) -> FloatArray:
        at_ends = np.minimum(least_m + 0.2 * scale * (tip_m - r_m), 0.11 * scale * r_m)
        return np.minimum(at_ends, 0.024 * scale * tip_m)

    def beyond(r_m: FloatArray) -> FloatArray:
        return least_m + scale * (0.3 * (r_m - tip_m) + 0.3 * np.maximum(r_m - 1.3 * tip_m, 0))

    inner_m = sized(hub_radius_m(loft, blades), tip_m, on_blade)
    return np.concatenate([inner_m, sized(tip_m, _OUTER * tip_m, beyond)[1:]]), len(inner_m) - 1


def _stacked(
    passage: Passage, points_m: FloatArray, radius_m: FloatArray, turning_cells: IntArray
) -> Sector:
    tip = len(radius_m) - 1
    numbers = np.arange(points_m[..., 0].size).reshape(points_m.shape[:2])
    around = 4 * passage.side
    numbers[tip:, around // 2 + 1 : around] = numbers[tip:, around // 2 - 1 : 0 : -1]
    kept, numbers = np.unique(numbers, return_inverse=True)

    grid, quads = passage.grid, passage.quads
    patches = {
        "blade": quads_of(numbers[: tip + 1, [*range(around), 0]])[:, ::-1],
        "inlet": quads_of(numbers[:, grid[:, 0]]),
        "outlet": quads_of(numbers[:, grid[:, -1]])[:, ::-1],
        "hub": numbers[0, quads],
        "outer": numbers[-1, quads[:, ::-1]],
        # Coupled faces must begin with matching points.
        "ahead": quads_of(numbers[:, grid[0]])[:, [0, 3, 2, 1]],
        "behind": quads_of(numbers[:, grid[-1]]),
    }
    cells = np.concatenate([numbers[1:, quads], numbers[:-1, quads]], axis=-1).reshape(-1, 8)
    wall_cells = len(quads) * np.arange(tip)[:, None] + np.arange(around)
    return Sector(
        points_m.reshape(-1, 3)[kept], cells, patches, radius_m, wall_cells, turning_cells
    )
