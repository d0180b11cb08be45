"""Mesh quality, by OpenFOAM's definitions, and the gate that a mesh passes before it is solved."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray, cross, dot, norm
from meltemi.mesh.plane import Faces, Mesh, areas_and_centres

MAX_NON_ORTHOGONALITY_DEG = 70.0
MAX_SKEWNESS = 4.0


@dataclass(frozen=True)
class Quality:
    inverted_cells: int
    non_orthogonality_deg: float
    skewness: float

    @property
    def fault(self) -> str | None:
        """Why the mesh must not be solved; None if it may be."""
        if self.inverted_cells:
            return f"inverted cells: {self.inverted_cells}"
        if not self.non_orthogonality_deg <= MAX_NON_ORTHOGONALITY_DEG:
            return f"skewed cells: non-orthogonality {self.non_orthogonality_deg:.1f} degrees"
        if not self.skewness <= MAX_SKEWNESS:
            return f"skewed cells: skewness {self.skewness:.1f}"
        return None


def quality_of(mesh: Mesh, faces: Faces) -> Quality:
    areas, centres = areas_and_centres(mesh)
    start, end = mesh.points_m[faces.points[:, 0]], mesh.points_m[faces.points[:, 1]]
    along, to_face = end - start, (start + end) / 2 - centres[faces.owner]
    inner = len(faces.neighbour)
    link = centres[faces.neighbour] - centres[faces.owner[:inner]]

    # A cell whose centre lies beyond one of its own faces is folded, whatever its area.
    inverted = areas <= 0
    inverted[faces.owner[cross(to_face, along) <= 0]] = True
    along, to_face = along[:inner], to_face[:inner]
    inverted[faces.neighbour[cross(link - to_face, along) <= 0]] = True

    angle = np.arctan2(np.abs(dot(link, along)), cross(link, along))
    miss = to_face - link * (cross(to_face, along) / cross(link, along))[:, None]
    skewness = norm(miss) / np.maximum(0.2 * norm(link), norm(along) / 2)
    return Quality(int(inverted.sum()), float(np.degrees(angle.max())), float(skewness.max()))


def wall_distances_m(mesh: Mesh, faces: Faces) -> FloatArray:
    """How far the centre of the cell on each edge of the wall lies from that edge."""
    centres = areas_and_centres(mesh)[1][faces.owner[faces.patches["wall"]]]
    start, end = mesh.points_m[mesh.patches["wall"].T]
    return cross(end - start, centres - start) / norm(end - start)
