"""Steady MRF flow round a blade in its sector: simpleFoam under MPI, in resumable segments."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from foamlib import FoamFieldFile, FoamFile

from meltemi.arrays import Columns, FloatArray, IntArray
from meltemi.errors import RunError
from meltemi.files import SHIPPED
from meltemi.flow.blade import BladeFlow, RotatingFrame
from meltemi.flow.openfoam import programs
from meltemi.flow.openfoam.case import copy_template, read_values, write_values
from meltemi.flow.openfoam.polymesh import write_list

TEMPLATE = SHIPPED / "cases" / "openfoam" / "rotor"
_FOREVER_S = 20 * 86400  # near the most that poll() takes
# Relaxation factors in place of the template's.
GENTLE, MODERATE = {"U": 0.5, "k": 0.5, "omega": 0.5}, {"U": 0.9}
# In very skewed cells, as round the root, the explicit non-orthogonal correction overshoots.
RELAXED_PRESSURE = {"p": 0.7}
_SECOND_ORDER = "bounded", "Gauss", "limitedLinear", 1
FIELDS = "U", "p", "k", "omega", "nut"
EQUATIONS = "Ux", "Uy", "Uz", "p", "omega", "k"
# checkMesh's fields, which hold the worst of each cell's faces.
_CELL_QUALITY = {
    "non_orthogonality_deg": "nonOrthoAngle",
    "skewness": "skewness",
    "aspect_ratio": "aspectRatio",
}
_QUALITY = {
    "cells": r"cells:\s+(\S+)",
    "non_orthogonality_deg": r"non-orthogonality Max: (\S+)",
    "mean_non_orthogonality_deg": r"non-orthogonality Max: \S+ average: (\S+)",
    "skewness": r"Max skewness = ([\d.e+-]*\d)",
    "aspect_ratio": r"Max aspect ratio(?: =|:) ([\d.e+-]*\d)",
}


@dataclass(frozen=True)
class Launch:
    tasks: int
    launcher: Sequence[str]  # such as mpirun; it is given -n and the tasks


@dataclass(frozen=True)
class History:
    """A row for each iteration."""

    forces: FloatArray  # thrust and torque, at unit density
    residuals: FloatArray  # of the EQUATIONS, before each is solved


def checked_mesh(case: Path) -> tuple[dict[str, object], Columns]:
    """Returns checkMesh's measures and complaints, and each cell's quality.

    Raises RunError if the mesh is tangled.
    """
    copy_template(TEMPLATE, case)
    wanted = f"({' '.join(_CELL_QUALITY.values())})"
    output = _run("checkMesh", case, "-writeFields", wanted).stdout
    complaints = [" ".join(line.split()) for line in re.findall(r"\*\*\*(.*)", output)]
    if fatal := [each for each in complaints if re.search("negative|Open cells|pyramids", each)]:
        raise RunError(
            f"the blade's mesh is tangled ({fatal[0]}); try another of rotor.cfd.meshes, and check "
            "the outlines, and the chord and twist for steps"
        )
    quality = {name: float(re.findall(pattern, output)[0]) for name, pattern in _QUALITY.items()}
    of_cells = {}
    for name, file in _CELL_QUALITY.items():
        written = next(case.glob(f"*/{file}"))
        of_cells[name] = read_values(written.parent, file)
        written.unlink()
    return quality | {"cells": int(quality["cells"]), "complaints": complaints}, of_cells


def write_case(case: Path, frame: RotatingFrame) -> None:
    copy_template(TEMPLATE, case)
    (case / "case.foam").touch()
    FoamFile(case / "constant/transportProperties")["nu"] = frame.viscosity_m2_s
    FoamFile(case / "constant/MRFProperties")["rotor", "omega"] = frame.omega_rad_s
    k = 1.5 * (frame.turbulence_intensity * frame.wind_m_s) ** 2
    nut = frame.viscosity_ratio * frame.viscosity_m2_s
    inflow = {"U": [frame.wind_m_s, 0.0, 0.0], "k": k, "omega": k / nut, "nut": nut}
    for name, value in inflow.items():
        with FoamFieldFile(case / "0" / name) as field:
            field.internal_field = field.boundary_field["inlet"].value = value


def map_fields(source: Path, case: Path, cells: IntArray) -> None:
    """Starts a case from another's time folder. `cells` names a source cell for each of its own."""
    write_values(case / "0", {name: read_values(source, name)[cells] for name in FIELDS})


def decompose(case: Path, iteration: int, cells: int, tasks: int) -> None:
    """Deletes whatever a killed run wrote after `iteration`, and decomposes the case for MPI."""
    for path in case.iterdir():
        if path.name.startswith("processor") or (
            path.name.isdigit() and int(path.name) > iteration
        ):
            shutil.rmtree(path)
    if tasks > 1:
        FoamFile(case / "system/decomposeParDict")["numberOfSubdomains"] = tasks
        ranks = np.arange(cells) * tasks // cells
        write_list(case / "constant/cellDecomposition", "labelList", ranks.tolist())
        _run("decomposePar", case, "-latestTime")


def run_segment(
    case: Path,
    start: int,
    end: int,
    launch: Launch,
    relaxation: dict[str, float],
    turbulence_order: int = 1,
) -> History | str:
    """Runs simpleFoam from iteration `start` to `end`. Returns a status if the flow diverged."""
    with FoamFile(case / "system/controlDict") as control:
        control["endTime"], control["writeInterval"] = end, end
    for name in ("system/fvSolution", "system/fvSchemes"):
        shutil.copyfile(TEMPLATE / name, case / name)
    for name in ("k", "omega") if turbulence_order == 2 else ():
        FoamFile(case / "system/fvSchemes")["divSchemes", f"div(phi,{name})"] = _SECOND_ORDER
    for name, factor in relaxation.items():
        solution = FoamFile(case / "system/fvSolution")
        if name == "p":
            solution["relaxationFactors", "fields"] = {name: factor}
        else:
            solution["relaxationFactors", "equations", name] = factor
    shutil.rmtree(case / "postProcessing", ignore_errors=True)
    launcher, arguments = [], []
    if launch.tasks > 1:
        launcher, arguments = [*launch.launcher, "-n", str(launch.tasks)], ["-parallel"]
    result = programs.run("simpleFoam", *arguments, case=case, timeout_s=_FOREVER_S, under=launcher)
    (case / "log.simpleFoam").write_text(result.stdout)
    if result.returncode:
        if re.search("sigFpe::sigHandler|Floating point exception(?! trapping)", result.stdout):
            return f"diverged after iteration {start}"
        raise RunError(
            f"simpleFoam failed ({programs.complaint(result)}); see {case}/log.simpleFoam"
        )
    if launcher:
        _run("reconstructPar", case, "-latestTime")
    folder = case / "postProcessing" / "forces" / str(start)
    forces = np.column_stack([_along_x(folder / f"{name}.dat") for name in ("force", "moment")])
    history = History(forces, residuals_in(result.stdout))
    is_finite = np.isfinite(forces).all() and np.isfinite(history.residuals).all()
    return history if is_finite else f"diverged after iteration {start}"


def residuals_in(log: str) -> FloatArray:
    """Returns each iteration's first residual of each equation, from simpleFoam's output."""
    rows = []
    for iteration in re.split(r"(?m)^Time = ", log)[1:]:
        solved = re.findall(r"Solving for (\w+), Initial residual = ([^,]+)", iteration)
        first = dict(reversed(solved))
        rows.append([float(first.get(name, 0)) for name in EQUATIONS])
    return np.array(rows)


def delete_time(case: Path, iteration: int) -> None:
    """Deletes an iteration's fields, in the case and in its subdomains. Time 0 is kept."""
    for folder in (case, *case.glob("processor*")) if iteration else ():
        shutil.rmtree(folder / str(iteration), ignore_errors=True)


def read_flow(case: Path, iteration: int) -> BladeFlow:
    time = case / str(iteration)
    on_wall = FoamFieldFile(time / "nut").boundary_field["blade"].value
    velocity, pressure, k, nut = (read_values(time, name) for name in ("U", "p", "k", "nut"))
    return BladeFlow(velocity, pressure, k, nut, np.asarray(on_wall, dtype=float))


def _along_x(path: Path) -> FloatArray:
    if not path.exists():
        raise RunError(
            "this OpenFOAM's function `forces` wrote nothing; use Debian's build, or openfoam.com's"
        )
    rows = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return np.array([row.replace("(", " ").split()[1] for row in rows], dtype=float)


def _run(program: str, case: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    result = programs.run(program, *arguments, case=case, timeout_s=_FOREVER_S)
    (case / f"log.{program}").write_text(result.stdout)
    if result.returncode:
        raise RunError(f"{program} failed ({programs.complaint(result)}); see {case}/log.{program}")
    return result
