"""A force that varies from cell to cell, and sources of turbulence, as fvOptions without code."""

from pathlib import Path

import numpy as np
from foamlib import FoamFile

from meltemi.arrays import FloatArray, IntArray
from meltemi.flow.openfoam.polymesh import write_list
from meltemi.mesh.plane import Mesh, areas_and_centres

_LEVELS = 32


def write_force(case: Path, mesh: Mesh, force_m4_s2: FloatArray) -> None:
    """Writes fvOptions for an axial and an azimuthal force, as (cells, 2), each given for the
    cell's whole ring and over the density. On the wedge, the azimuthal direction is z.

    An OpenFOAM source is uniform in its cell set. So for each component, cells of similar force per
    volume form a set, and each set's thrust or torque is conserved.
    """
    path, sets = case / "constant" / "fvOptions", case / "constant" / "polyMesh" / "sets"
    path.unlink(missing_ok=True)
    if not force_m4_s2.any():
        return
    areas, centres = areas_and_centres(mesh)
    volume_m3 = 2 * np.pi * areas * centres[:, 1]
    axial, azimuthal = force_m4_s2.T / volume_m3
    components = (
        ("disc", axial, volume_m3, (1.0, 0.0, 0.0)),
        ("swirl", azimuthal, volume_m3 * centres[:, 1], (0.0, 0.0, 1.0)),
    )
    sets.mkdir(exist_ok=True)
    with FoamFile(path) as options:
        for stem, rates_m_s2, weights, direction in components:
            for name, cells in _cell_sets(stem, rates_m_s2).items():
                write_list(sets / name, "cellSet", cells.tolist())
                rate = float(np.average(rates_m_s2[cells], weights=weights[cells]))
                options[name] = {
                    "type": "vectorSemiImplicitSource",
                    "selectionMode": "cellSet",
                    "cellSet": name,
                    "volumeMode": "specific",
                    "injectionRateSuSp": {"U": [[rate * part + 0.0 for part in direction], 0.0]},
                }


def _cell_sets(stem: str, rates: FloatArray) -> dict[str, IntArray]:
    """Groups the cells by their rate's size, apart from those that oppose the strongest."""
    if not rates.any():
        return {}
    relative = rates / rates[np.abs(rates).argmax()]
    level = np.sign(relative) * np.ceil(_LEVELS * np.abs(relative) - 1e-6)
    return {
        f"{stem}{'Opposed' if number < 0 else ''}{abs(number):.0f}": np.flatnonzero(level == number)
        for number in np.unique(level[level != 0])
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
