"""Wall layers: quadrilaterals marched out from a closed wall along rays.

gmsh's own layers collide in concave corners, and the triangles round them differ from run to run.
"""

import numpy as np

from meltemi.arrays import BoolArray, FloatArray, IntArray, dot, norm
from meltemi.geometry import loops
from meltemi.mesh.plane import Mesh

_FAN_FROM_DEG, _FAN_STEP_DEG = 45.0, 20.0
_MAX_CONVERGENCE = 0.3  # the angle between rays, times their length, over the gap between them
_DEPTH_SLOPE = 0.25


def wall_layers(
    wall: FloatArray, heights: FloatArray, min_scale: float, room: FloatArray | None = None
) -> tuple[Mesh, IntArray]:
    """Returns the layers outside an anticlockwise wall, and the points on their outer edge.

    Where the wall is concave, the outermost layer may shrink to `min_scale` times its height.
    `room` is the greatest depth of the layers at each point.
    """
    origin, angle, in_fan = _rays(wall)
    fractions = _depth_fractions(wall, heights.sum(), min_scale)
    if room is not None and room.min() < heights.sum():
        fractions = np.minimum(fractions, _fractions_within(room, wall, heights))
    fronts, shrunk = [wall[origin]], fractions[origin]
    own_heights = heights[:, None] * shrunk ** np.linspace(0, 1, len(heights))[:, None]
    for height, reached in zip(own_heights, np.cumsum(own_heights, axis=0), strict=True):
        steps = loops.edges(fronts[-1])
        angle = _smoothed_directions(angle, _MAX_CONVERGENCE * norm(steps) / reached)
        direction = np.column_stack([np.cos(angle), np.sin(angle)])
        # A leaning ray must go further for the same height.
        normal = np.arctan2(-steps[:, 0], steps[:, 1])
        upright = (np.cos(angle - normal) + np.cos(angle - np.roll(normal, 1))) / 2
        stretch = np.where(in_fan, 1.0, 1 / np.maximum(upright, 0.5))
        fronts.append(fronts[-1] + (height * stretch)[:, None] * direction)

    above = len(wall) + np.arange(len(heights) * len(origin)).reshape(len(heights), -1)
    rings = np.vstack([origin, above])
    following = np.roll(rings, -1, axis=1)
    cells = np.stack([rings[:-1], rings[1:], following[1:], following[:-1]], axis=-1).reshape(-1, 4)
    fan_tip = cells[:, 0] == cells[:, 3]
    backward = -np.arange(len(wall) + 1) % len(wall)  # the fluid is outside the wall's loop
    patches = {"wall": np.column_stack([backward[:-1], backward[1:]])}
    points = np.vstack([wall, *fronts[1:]])
    return Mesh(points, cells[~fan_tip], cells[fan_tip, :3], patches), rings[-1]


def _depth_fractions(wall: FloatArray, depth: float, min_scale: float) -> FloatArray:
    """Returns the fraction of the layers' depth that fits at each point, smoothed along the
    wall."""
    along = np.roll(wall, -1, axis=0) - np.roll(wall, 1, axis=0)
    normals, arc = along[:, ::-1] * [1, -1] / norm(along)[:, None], loops.arc_lengths(wall)
    shares = np.ones(len(wall))
    for point in range(len(wall) if min_scale < 1 else 0):
        offsets = np.delete(wall, point, axis=0) - wall[point]
        # The curvature of the largest circle that touches the wall here and stays in the fluid.
        curvature = (2 * offsets @ normals[point] / dot(offsets, offsets)).max()
        if curvature * depth > min_scale:
            apart = np.abs((arc[:-1] - arc[point] + arc[-1] / 2) % arc[-1] - arc[-1] / 2)
            share = min_scale * max(1, 1 / (curvature * depth))
            shares = np.minimum(shares, share + _DEPTH_SLOPE * apart / depth)
    return shares


def _fractions_within(room: FloatArray, wall: FloatArray, heights: FloatArray) -> FloatArray:
    """Returns how far the outermost layer must shrink at each point for all to fit in `room`."""
    arc = loops.arc_lengths(wall)
    apart = np.abs((arc[:-1, None] - arc[:-1] + arc[-1] / 2) % arc[-1] - arc[-1] / 2)
    fractions = np.geomspace(1e-3, 1, 100)
    depths = fractions[:, None] ** np.linspace(0, 1, len(heights)) @ heights
    return np.interp((room + _DEPTH_SLOPE * apart).min(axis=1), depths, fractions)


def _rays(wall: FloatArray) -> tuple[IntArray, FloatArray, BoolArray]:
    """Each ray's wall point and direction, and whether it is one of a sharp corner's fan."""
    turn_deg, steps = loops.turns_deg(wall), loops.edges(wall)
    counts = np.where(turn_deg > _FAN_FROM_DEG, np.ceil(turn_deg / _FAN_STEP_DEG) + 1, 1).astype(
        int
    )
    origin = np.repeat(np.arange(len(wall)), counts)
    # The share of its point's turn that each ray has still to make.
    ahead = np.concatenate([np.linspace(1, 0, count) if count > 1 else [0.5] for count in counts])
    leaving = np.arctan2(-steps[:, 0], steps[:, 1])
    return origin, leaving[origin] - ahead * np.radians(turn_deg[origin]), counts[origin] > 1


def _smoothed_directions(angle: FloatArray, max_turn: FloatArray) -> FloatArray:
    """Tilts rays away from concave parts, until no two converge by more than `max_turn`."""
    for _ in range(2000):
        turn = (np.roll(angle, -1) - angle + np.pi) % (2 * np.pi) - np.pi
        excess = np.minimum(turn + max_turn, 0)
        if excess.min() > -1e-4:
            break
        angle = angle + 0.45 * (excess - np.roll(excess, 1))
    return angle
