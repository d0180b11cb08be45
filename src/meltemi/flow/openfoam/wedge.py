"""A plane mesh as an OpenFOAM wedge, one cell thick."""

from pathlib import Path

import numpy as np
from foamlib import FoamFile

from meltemi.arrays import IntArray
from meltemi.mesh.plane import Mesh, faces_of

WEDGE_DEG = 2.0


def write_wedge(mesh: Mesh, case: Path) -> None:
    """Writes `constant/polyMesh`. Cells and wall faces keep their order."""
    # A point on the axis belongs to both sides, which collapses the faces there.
    on_axis = np.zeros(len(mesh.points_m), dtype=bool)
    on_axis[mesh.patches["axis"]] = True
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
    cells = np.arange(mesh.cells)
    add_patch("front", "wedge", twin[mesh.quads].tolist() + twin[mesh.triangles].tolist(), cells)
    add_patch(
        "back", "wedge", mesh.quads[:, ::-1].tolist() + mesh.triangles[:, ::-1].tolist(), cells
    )

    folder = case / "constant" / "polyMesh"
    folder.mkdir(parents=True, exist_ok=True)
    _write_list(folder / "points", "vectorField", points.tolist())
    _write_list(folder / "faces", "faceList", faces)
    _write_list(folder / "owner", "labelList", np.concatenate(owners).tolist())
    _write_list(folder / "neighbour", "labelList", plane.neighbour[order].tolist())
    with FoamFile(folder / "boundary") as boundary:
        boundary.class_ = "polyBoundaryMesh"
        boundary[None] = patches


def _write_list(path: Path, kind: str, items: list) -> None:
    """Text, so that any label size reads it; `repr` keeps the full precision a wedge needs."""
    header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}"
    # ParaView misreads a face that does not state its length.
    texts = (f"{len(face)}{face}" for face in items) if kind == "faceList" else map(repr, items)
    rows = "\n".join(texts).translate(str.maketrans("[]", "()", ","))
    path.write_text(f"{header}\n{len(items)}\n(\n{rows}\n)\n")
