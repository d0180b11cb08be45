"""A plane mesh as an OpenFOAM wedge, one cell thick."""

from pathlib import Path

import numpy as np

from meltemi.arrays import IntArray
from meltemi.flow.openfoam.polymesh import write_polymesh
from meltemi.mesh.plane import Mesh, faces_of

WEDGE_DEG = 2.0


def write_wedge(mesh: Mesh, case: Path) -> None:
    """Writes `constant/polyMesh`. Cells and wall faces keep their order."""
    # A point on the axis belongs to both sides, which collapses the faces there.
    on_axis = mesh.points_m[:, 1] == 0
    twin = np.where(on_axis, np.arange(len(on_axis)), len(on_axis) + np.cumsum(~on_axis) - 1)
    depth = mesh.points_m[:, 1:] * np.tan(np.radians(WEDGE_DEG / 2))
    points = np.vstack(
        [np.hstack([mesh.points_m, -depth]), np.hstack([mesh.points_m, depth])[~on_axis]]
    )

    def swept(edges: IntArray) -> list[list[int]]:
        corners = np.hstack([edges, twin[edges[:, ::-1]]]).tolist()
        return [list(dict.fromkeys(face)) for face in corners]

    plane = faces_of(mesh)
    order = np.lexsort((plane.neighbour, plane.owner[: len(plane.neighbour)]))
    faces, owners = swept(plane.points[order]), [plane.owner[order]]
    patches = []

    def add_patch(name: str, kind: str, new_faces: list[list[int]], owner: IntArray) -> None:
        patches.append((name, {"type": kind, "nFaces": len(new_faces), "startFace": len(faces)}))
        faces.extend(new_faces)
        owners.append(owner)

    for name, span in plane.patches.items():
        if name != "axis":
            kind = "wall" if name == "wall" else "patch"
            add_patch(name, kind, swept(plane.points[span]), plane.owner[span])
        elif (on_body := ~on_axis[plane.points[span]].all(axis=1)).any():
            add_patch(
                "body", "patch", swept(plane.points[span][on_body]), plane.owner[span][on_body]
            )
    cells = np.arange(mesh.cells)
    add_patch("front", "wedge", twin[mesh.quads].tolist() + twin[mesh.triangles].tolist(), cells)
    add_patch(
        "back", "wedge", mesh.quads[:, ::-1].tolist() + mesh.triangles[:, ::-1].tolist(), cells
    )

    write_polymesh(case, points, faces, np.concatenate(owners), plane.neighbour[order], patches)
