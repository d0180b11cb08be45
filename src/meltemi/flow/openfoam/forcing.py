"""A force that varies from cell to cell, and sources of turbulence, as fvOptions without code."""

from pathlib import Path

import numpy as np
from foamlib import FoamFile

from meltemi.arrays import FloatArray
from meltemi.flow.openfoam.polymesh import write_list
from meltemi.mesh.plane import Mesh, areas_and_centres

_LEVELS = 32


def write_force(case: Path, mesh: Mesh, force_m4_s2: FloatArray) -> None:
    """Writes fvOptions for an axial force, given per cell's whole ring and over the density.

    An OpenFOAM source is uniform in its cell set. So cells of similar force per volume form a set,
    and each set's total force is conserved.
    """
    path, sets = case / "constant" / "fvOptions", case / "constant" / "polyMesh" / "sets"
    path.unlink(missing_ok=True)
    if not force_m4_s2.any():
        return
    areas, centres = areas_and_centres(mesh)
    volume_m3 = 2 * np.pi * areas * centres[:, 1]
    strength = np.abs(force_m4_s2 / volume_m3)
    level = np.ceil(_LEVELS * strength / strength.max() - 1e-6)
    sets.mkdir(exist_ok=True)
    with FoamFile(path) as options:
        for number in np.unique(level[level > 0]):
            name, cells = f"disc{number:.0f}", np.flatnonzero(level == number)
            write_list(sets / name, "cellSet", cells.tolist())
            rate = float(force_m4_s2[cells].sum() / volume_m3[cells].sum())
            options[name] = {
                "type": "vectorSemiImplicitSource",
                "selectionMode": "cellSet",
                "cellSet": name,
                "volumeMode": "specific",
                "injectionRateSuSp": {"U": [[rate, 0.0, 0.0], 0.0]},
            }


def add_turbulence_sources(case: Path, k_m2_s3: float, omega_per_s2: float) -> None:
    """Adds uniform sources of k and ω to the case's fvOptions."""
    with FoamFile(case / "constant" / "fvOptions") as options:
        options["ambientTurbulence"] = {
            "type": "scalarSemiImplicitSource",
            "selectionMode": "all",
            "volumeMode": "specific",
            "injectionRateSuSp": {"k": [k_m2_s3, 0.0], "omega": [omega_per_s2, 0.0]},
        }
