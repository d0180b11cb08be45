"""Wall layers: quadrilaterals marched out from a closed wall along rays.

gmsh's own layers collide in hollow corners, and the triangles round them differ from run to run.
"""

import numpy as np

from meltemi.arrays import BoolArray, FloatArray, IntArray, dot, norm
from meltemi.geometry import loops
from meltemi.mesh.plane import Mesh

_FAN_FROM_DEG, _FAN_STEP_DEG = 45.0, 20.0
_MOST_CONVERGENCE = 0.3  # the angle between rays, times their length, over the gap between them
_DEPTH_SLOPE = 0.25


def wall_layers(wall: FloatArray, heights: FloatArray, least: float) -> tuple[Mesh, IntArray]:
    """The layers outside an anticlockwise wall, and the points round their outer edge.

    In a hollow, the outermost layer may shrink to the share `least` of its height.
    """
    origin, angle, in_fan = _rays(wall)
    fronts, shrunk = [wall[origin]], _room(wall, heights.sum(), least)[origin]
    own_heights = heights[:, None] * shrunk ** np.linspace(0, 1, len(heights))[:, None]
    for height, reached in zip(own_heights, np.cumsum(own_heights, axis=0), strict=True):
        steps = loops.edges(fronts[-1])
        angle = _spread(angle, _MOST_CONVERGENCE * norm(steps) / reached)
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


def _room(wall: FloatArray, depth: float, least: float) -> FloatArray:
    """The share of the layers' depth that fits at each point. It changes gently along the wall."""
    along = np.roll(wall, -1, axis=0) - np.roll(wall, 1, axis=0)
    normals, arc = along[:, ::-1] * [1, -1] / norm(along)[:, None], loops.arc_lengths(wall)
    shares = np.ones(len(wall))
    for at in range(len(wall) if least < 1 else 0):
        offsets = np.delete(wall, at, axis=0) - wall[at]
        # Of the largest circle that touches the wall here and stays in the fluid.
        curvature = (2 * offsets @ normals[at] / dot(offsets, offsets)).max()
        if curvature * depth > least:
            apart = np.abs((arc[:-1] - arc[at] + arc[-1] / 2) % arc[-1] - arc[-1] / 2)
            share = least * max(1, 1 / (curvature * depth))
            shares = np.minimum(shares, share + _DEPTH_SLOPE * apart / depth)
    return shares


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


def _spread(angle: FloatArray, most: FloatArray) -> FloatArray:
    """Leans rays away from a hollow, until none turns toward the next by more than `most`."""
    for _ in range(2000):
        turn = (np.roll(angle, -1) - angle + np.pi) % (2 * np.pi) - np.pi
        excess = np.minimum(turn + most, 0)
        if excess.min() > -1e-4:
            break
        angle = angle + 0.45 * (excess - np.roll(excess, 1))
    return angle
