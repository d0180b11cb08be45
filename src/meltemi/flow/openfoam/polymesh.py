"""Writing `constant/polyMesh`, as text so that a build with any label size reads it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from foamlib import FoamFile

from meltemi.arrays import FloatArray, IntArray
from meltemi.mesh.sector import FACES, Sector

Patch = tuple[str, dict[str, Any]]


def write_polymesh(
    case: Path,
    points_m: FloatArray,
    faces: list[list[int]],
    owner: IntArray,
    neighbour: IntArray,
    patches: Sequence[Patch],
) -> None:
    folder = case / "constant" / "polyMesh"
    folder.mkdir(parents=True, exist_ok=True)
    write_list(folder / "points", "vectorField", points_m.tolist())
    write_list(folder / "faces", "faceList", faces)
    write_list(folder / "owner", "labelList", owner.tolist())
    write_list(folder / "neighbour", "labelList", neighbour.tolist())
    with FoamFile(folder / "boundary") as boundary:
        boundary.class_ = "polyBoundaryMesh"
        boundary[None] = list(patches)


def write_sector(case: Path, sector: Sector) -> None:
    """Writes a sector's mesh with its MRF zone, `rotor`. Cells and patch faces keep their order."""
    sides = sector.cells[:, FACES].reshape(-1, 4)
    quads = np.vstack([sides, *sector.patches.values()])
    # Each face is listed twice: by two cells, or by a cell and then a patch.
    first, second = np.lexsort(np.sort(quads, axis=1).T).reshape(-1, 2).T
    is_inner = second < len(sides)
    inner = np.flatnonzero(is_inner)[np.lexsort((second[is_inner], first[is_inner] // 6))]
    outer = np.flatnonzero(~is_inner)[np.argsort(second[~is_inner])]

    patches, start = [], len(inner)
    for name, faces in sector.patches.items():
        entry: dict[str, Any] = {"type": "wall" if name == "blade" else "patch"}
        if other := {"ahead": "behind", "behind": "ahead"}.get(name):
            entry = {"type": "cyclic", "neighbourPatch": other, "transform": "rotational"}
            entry |= {"rotationAxis": [1.0, 0.0, 0.0], "rotationCentre": [0.0, 0.0, 0.0]}
        patches.append((name, entry | {"nFaces": len(faces), "startFace": start}))
        start += len(faces)
    faces_ = quads[np.concatenate([first[inner], second[outer]])].tolist()
    owner = first[np.concatenate([inner, outer])] // 6
    write_polymesh(case, sector.points_m, faces_, owner, second[inner] // 6, patches)
    cells, labels = len(sector.turning_cells), "\n".join(map(str, sector.turning_cells))
    zone = f"rotor {{ type cellZone; cellLabels List<label> {cells}\n(\n{labels}\n); }}"
    _write(case / "constant/polyMesh/cellZones", "regIOobject", 1, zone)


def write_list(path: Path, kind: str, items: list) -> None:
    """Writes an OpenFOAM list, in the full precision that wedges and periodic faces need."""
    # ParaView misreads a face that does not state its length.
    texts = (f"{len(face)}{face}" for face in items) if kind == "faceList" else map(repr, items)
    _write(path, kind, len(items), "\n".join(texts).translate(str.maketrans("[]", "()", ",")))


def _write(path: Path, kind: str, count: int, rows: str) -> None:
    header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}"
    path.write_text(f"{header}\n{count}\n(\n{rows}\n)\n")
