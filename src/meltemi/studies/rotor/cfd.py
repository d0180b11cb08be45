"""The steps of a blade-resolved flow: its mesh and case, its solution, and what is read from it."""

import os
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from meltemi.errors import DamageError, RunError
from meltemi.files import read_as, write_json
from meltemi.flow.blade import RotatingFrame, surface_loads, unsteadiness
from meltemi.flow.openfoam import rotating
from meltemi.flow.openfoam.polymesh import write_sector
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns
from meltemi.formats.sector import read_sector, write_sector_arrays
from meltemi.geometry.loft import Loft
from meltemi.mesh.sector import sector_mesh
from meltemi.studies.rotor.results import CfdFlow, MeshQuality, Solved
from meltemi.workflow.cluster import allocation_variables
from meltemi.workflow.jobs import Output, Rule, step

CASE, _SECTOR, _PROGRESS = "case", "sector.npz", "progress.json"
SHOWN = (
    *(f"{name}.csv" for name in ("forces", "span", "sections", "wake")),
    *(f"{name}.vtu" for name in ("flow", "blade", "cut", "streamlines")),
)
_POLYMESH = [
    f"{CASE}/constant/polyMesh/{name}" for name in ("points", "faces", "owner", "neighbour")
]
_GENTLE_START, _SEGMENT = 50, 200  # iterations


@dataclass(frozen=True)
class CaseSpec:
    loft: Loft
    blades: int
    around: int  # cells round a section
    first_cell_m: float
    frame: RotatingFrame
    template: str  # the key of the case's files, which users may edit


@dataclass(frozen=True)
class FlowSpec:
    mesh: Output[MeshQuality]
    frame: RotatingFrame
    blades: int
    tolerance: float
    max_iterations: int  # an unsteady flow is reported as it then stands
    launch: rotating.Launch = field(compare=False)


@dataclass(frozen=True)
class ReadingSpec:
    flow: FlowSpec
    solved: Output[Solved]


@dataclass(frozen=True)
class _Progress:
    """Written after each segment's fields, which are whole from then on."""

    forces: list[list[float]] = field(default_factory=list)  # as run_segment gives them
    seconds: float = 0.0
    failure: str | None = None

    @property
    def iterations(self) -> int:
        return len(self.forces)

    def status(self, tolerance: float) -> str:
        ranges = unsteadiness(np.array(self.forces))
        is_steady = ranges is not None and ranges.max() <= tolerance
        return self.failure or (
            "ok" if is_steady else f"not steady in {self.iterations} iterations"
        )


@step(Rule("rotor_mesh", (_SECTOR, *_POLYMESH)), CaseSpec)
def make_case(spec: CaseSpec, folder: Path) -> MeshQuality:
    """A new mesh starts a new flow."""
    (folder / _PROGRESS).unlink(missing_ok=True)
    shutil.rmtree(folder / CASE, ignore_errors=True)
    sector = sector_mesh(spec.loft, spec.blades, spec.around, spec.first_cell_m)
    write_sector(folder / CASE, sector)
    quality = rotating.checked_mesh(folder / CASE)
    rotating.write_case(folder / CASE, spec.frame)
    write_sector_arrays(folder / _SECTOR, sector)
    return MeshQuality.model_validate(quality | {"first_cell_m": spec.first_cell_m})


@step(Rule("rotor_solve", checkpoint=f"../{_PROGRESS}"), FlowSpec)
def solve(spec: FlowSpec, _: Path) -> Solved:
    case, cells, launch = spec.mesh.file(CASE), spec.mesh.read(MeshQuality).cells, spec.launch
    progress = _progress_of(spec) or _Progress()
    os.environ.update(allocation_variables())
    rotating.write_case(case, spec.frame)
    rotating.decompose(case, progress.iterations, cells, launch.tasks)
    while (start := progress.iterations) < spec.max_iterations:
        if progress.failure or progress.status(spec.tolerance) == "ok":
            break
        end = min(
            start - start % _SEGMENT + _SEGMENT if start else _GENTLE_START, spec.max_iterations
        )
        began, early = time.monotonic(), rotating.MODERATE if start else rotating.GENTLE
        forces = rotating.run_segment(case, start, end, launch, early if start < _SEGMENT else {})
        if isinstance(forces, str) and start:
            rotating.decompose(case, start, cells, launch.tasks)
            forces = rotating.run_segment(case, start, end, launch, rotating.GENTLE)
        progress = replace(progress, seconds=progress.seconds + time.monotonic() - began)
        if isinstance(forces, str):
            progress = replace(progress, failure=forces)
        else:
            progress = replace(progress, forces=progress.forces + forces.tolist())
        write_json(spec.mesh.file(_PROGRESS), progress)
        if not progress.failure:
            rotating.delete_time(case, start)
        print(f"{progress.iterations} iterations: {progress.status(spec.tolerance)}", flush=True)
    rotating.decompose(case, progress.iterations, cells, tasks=1)
    return Solved(tasks=launch.tasks)


@step(Rule("rotor_examine", optional=SHOWN), ReadingSpec)
def examine(spec: ReadingSpec, folder: Path) -> CfdFlow:
    """Forces are those of the whole rotor, but for `span.csv`, which is of one blade."""
    flow = spec.flow
    if (progress := _progress_of(flow)) is None:
        raise RunError(f"the flow's fields are gone; delete {folder.absolute()} to solve it again")
    forces = flow.blades * flow.frame.density_kg_m3 * np.reshape(progress.forces, (-1, 2))
    if progress.iterations:
        history = {"thrust_n": forces[:, 0], "torque_nm": forces[:, 1]}
        write_columns(folder / "forces.csv", {"iteration": np.arange(len(forces)) + 1} | history)
    ranges = unsteadiness(forces)
    return CfdFlow(
        **flow.mesh.read(MeshQuality).given(),
        tasks=spec.solved.read(Solved).tasks,
        status=progress.status(flow.tolerance),
        iterations=progress.iterations,
        seconds=progress.seconds,
        thrust_range=None if ranges is None else ranges[0],
        torque_range=None if ranges is None else ranges[1],
        **({} if progress.failure else _write_fields(folder, flow, progress.iterations)),
    )


def _write_fields(out: Path, flow: FlowSpec, iteration: int) -> dict[str, float]:
    from meltemi.flow import sampling

    sector, frame = read_sector(flow.mesh.file(_SECTOR)), flow.frame
    fields = rotating.read_flow(flow.mesh.file(CASE), iteration)
    loads, width_m = surface_loads(sector, fields, frame), np.diff(sector.radius_m)
    r_m = sector.radius_m[1:] - width_m / 2
    span = {
        "thrust_n_m": loads.thrusts_n / width_m,
        "driving_n_m": loads.torques_nm / r_m / width_m,
    }
    write_columns(out / "span.csv", {"r_m": r_m} | span)
    write_columns(out / "sections.csv", sampling.section_pressures(sector, loads, frame))
    volume = sampling.volume_of(sector, fields, frame)
    write_columns(out / "wake.csv", sampling.wake_of(volume, sector, flow.blades))
    for name, dataset in (
        ("flow", volume),
        ("blade", sampling.surface_of(sector, loads, frame)),
        ("cut", sampling.cut_of(volume, sector)),
        ("streamlines", sampling.streamlines_of(volume, sector)),
    ):
        paraview.write_dataset(out / f"{name}.vtu", dataset)
    sizes_m2 = np.linalg.norm(loads.areas_m2, axis=-1)
    return {
        "thrust_n": flow.blades * loads.thrusts_n.sum(),
        "torque_nm": flow.blades * loads.torques_nm.sum(),
        "mean_y_plus": float(np.average(loads.y_plus, weights=sizes_m2)),
        "max_y_plus": loads.y_plus.max(),
        "hub_radius_m": sector.radius_m[0],
    }


def _progress_of(flow: FlowSpec) -> _Progress | None:
    """None if the flow has not begun, or if its last fields are no longer there."""
    with suppress(DamageError):
        progress = read_as(flow.mesh.file(_PROGRESS), _Progress)
        last = flow.mesh.file(CASE) / str(progress.iterations)
        if all((last / name).exists() for name in ("U", "p", "k", "omega", "nut")):
            return progress
    return None
