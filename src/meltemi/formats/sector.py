"""A blade's mesh as plain arrays, which keep the structure that OpenFOAM's files lose."""

from pathlib import Path

import numpy as np

from meltemi.files import replacing
from meltemi.mesh.sector import Sector

_PATCH = "patch_"


def write_sector_arrays(path: Path, sector: Sector) -> None:
    arrays = dict(vars(sector))
    arrays |= {_PATCH + name: faces for name, faces in arrays.pop("patches").items()}
    with replacing(path) as temporary:
        np.savez_compressed(temporary, **arrays)


def read_sector(path: Path) -> Sector:
    with np.load(path, allow_pickle=False) as stored:
        arrays = dict(stored)
    names = [name for name in arrays if name.startswith(_PATCH)]
    patches = {name.removeprefix(_PATCH): arrays.pop(name) for name in names}
    return Sector(patches=patches, **arrays)
