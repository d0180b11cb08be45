"""Closed surfaces of triangles, with outward normals. The rotor turns about the x axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray, IntArray, cross, norm
from meltemi.geometry import loops


@dataclass(frozen=True)
class Surface:
    points_m: FloatArray  # (points, 3)
    triangles: IntArray  # (triangles, 3)

    @property
    def volume_m3(self) -> float:
        return float(np.linalg.det(self.points_m[self.triangles]).sum() / 6)

    def turned(self, angle_deg: float) -> "Surface":
        cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
        rotation = np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])
        return Surface(self.points_m @ rotation, self.triangles)

    def far_half(self) -> "Surface":
        """Returns the half of the surface at negative z, for a cutaway view."""
        kept = self.triangles[self.points_m[self.triangles, 2].mean(axis=1) < 0]
        used, numbers = np.unique(kept, return_inverse=True)
        return Surface(self.points_m[used], numbers.reshape(-1, 3))


def joined(parts: Sequence[Surface]) -> Surface:
    offsets = np.cumsum([0] + [len(part.points_m) for part in parts[:-1]])
    triangles = [part.triangles + offset for part, offset in zip(parts, offsets, strict=True)]
    return Surface(np.vstack([part.points_m for part in parts]), np.vstack(triangles))


def ring(profile_m: FloatArray, segments: int = 120) -> Surface:
    """The profile, revolved."""
    return joined([_ring(element_m, segments) for element_m in loops.parted(profile_m)])


def _ring(profile_m: FloatArray, segments: int) -> Surface:
    angles = np.linspace(0, 2 * np.pi, segments, endpoint=False)[:, None]
    x_m, r_m = profile_m.T
    points_m = np.stack(np.broadcast_arrays(x_m, r_m * np.cos(angles), r_m * np.sin(angles)), -1)
    numbers = np.arange(segments * len(profile_m)).reshape(segments, -1)
    return _outward(points_m, _tube(np.vstack([numbers, numbers[:1]])))


def blade(
    outline: FloatArray, radius_m: FloatArray, chord_m: FloatArray, twist_deg: FloatArray
) -> Surface:
    """A blade along +y, its sections stacked on their centroids.

    It moves toward +z, clockwise seen from upwind, with its suction side downwind. Twist turns
    its leading edge into the wind. `outline` is one for all sections, or (sections, points, 2).
    """
    outlines = np.broadcast_to(outline, (len(radius_m), *outline.shape[-2:]))
    centred = np.array([each - loops.centroid(each) for each in outlines])
    back, up = np.moveaxis(centred, -1, 0) * chord_m[:, None]
    cos, sin = np.cos(np.radians(twist_deg))[:, None], np.sin(np.radians(twist_deg))[:, None]
    coordinates = back * sin + up * cos, radius_m[:, None], up * sin - back * cos
    points_m = np.stack(np.broadcast_arrays(*coordinates), axis=-1)
    numbers = np.arange(back.size).reshape(back.shape)
    root, tip = numbers[0][_cap(outlines[0])[:, ::-1]], numbers[-1][_cap(outlines[-1])]
    return _outward(points_m, np.vstack([_tube(numbers), root, tip]))


def _tube(numbers: IntArray) -> IntArray:
    """Triangles between successive loops of point numbers."""
    here, there = numbers[:-1], numbers[1:]
    next_here, next_there = np.roll(here, -1, axis=1), np.roll(there, -1, axis=1)
    return np.stack([here, next_here, next_there, here, next_there, there], axis=-1).reshape(-1, 3)


def _cap(outline: FloatArray) -> IntArray:
    """Triangulates an anticlockwise outline by ear clipping, narrowest ears first."""
    left, triangles = np.arange(len(outline)), []
    while len(left) > 2:
        before, after = np.roll(left, 1), np.roll(left, -1)
        convex = cross(outline[left] - outline[before], outline[after] - outline[left]) > 0
        for ear in np.lexsort((norm(outline[after] - outline[before]), ~convex)):
            corners = outline[[before[ear], left[ear], after[ear]]]
            sides = cross(loops.edges(corners), outline[left, None] - corners)
            if not (sides > 1e-14).all(axis=1).any():
                break
        triangles.append((before[ear], left[ear], after[ear]))
        left = np.delete(left, ear)
    return np.array(triangles)


def _outward(points_m: FloatArray, triangles: IntArray) -> Surface:
    surface = Surface(points_m.reshape(-1, 3), triangles)
    return surface if surface.volume_m3 > 0 else Surface(surface.points_m, triangles[:, ::-1])
