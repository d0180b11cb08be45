"""The steps of a blade-resolved flow: its mesh, its solution, and what is read from it."""

import os
import tempfile
import time
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

from meltemi.errors import InputError, RunError
from meltemi.files import read_json, write_json
from meltemi.flow import sampling
from meltemi.flow.blade import surface_loads, unsteadiness
from meltemi.flow.openfoam import rotating
from meltemi.flow.openfoam.polymesh import write_sector
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns
from meltemi.formats.sector import read_sector, write_sector_arrays
from meltemi.mesh.sector import sector_mesh
from meltemi.studies.cluster import allocation_variables
from meltemi.studies.provenance import digest_of, refuse_if_edited
from meltemi.studies.rotor.inputs import loft_for, turbine_of
from meltemi.studies.rotor.plan import RotorFlow, Shape, Until, plan_rotor
from meltemi.studies.rotor.settings import RotorSettings

CASE, _MESH, _SECTOR, _PROGRESS = "case", "mesh.json", "sector.npz", "progress.json"
_GENTLE_START, _LEG = 50, 200  # iterations


@dataclass(frozen=True)
class _Progress:
    """Written after each leg's fields, which are whole from then on."""

    forces: list[list[float]] = field(default_factory=list)  # as run_segment gives them
    seconds: float = 0.0
    failure: str | None = None

    @property
    def iterations(self) -> int:
        return len(self.forces)

    def status(self, until: Until) -> str:
        ranges = unsteadiness(np.array(self.forces))
        is_steady = ranges is not None and ranges.max() <= until.tolerance
        return self.failure or (
            "ok" if is_steady else f"not steady in {self.iterations} iterations"
        )


def mesh(mesh_json: Path, settings: RotorSettings, shape: Shape) -> None:
    loft, folder = loft_for(turbine_of(settings), shape.pitch_deg), mesh_json.parent
    refuse_if_edited(digest_of(loft), shape.loft)
    sector = sector_mesh(loft, shape.blades, shape.around, shape.first_cell_m)
    write_sector(folder / CASE, sector)
    quality = rotating.checked_mesh(folder / CASE)
    write_sector_arrays(folder / _SECTOR, sector)
    write_json(mesh_json, quality | {"first_cell_m": shape.first_cell_m})


def solve(mesh_json: Path, solved_json: Path, flow: RotorFlow, launch: rotating.Launch) -> None:
    folder, cells = mesh_json.parent, read_json(mesh_json)["cells"]
    case, progress = folder / CASE, _progress_in(folder)
    os.environ.update(allocation_variables())
    if not progress.iterations:
        rotating.write_case(case, flow.turning)
    rotating.decompose(case, progress.iterations, cells, launch.tasks)
    while (start := progress.iterations) < flow.until.max_iterations:
        if progress.failure or progress.status(flow.until) == "ok":
            break
        end = min(
            start - start % _LEG + _LEG if start else _GENTLE_START, flow.until.max_iterations
        )
        began = time.monotonic()
        early = rotating.MODERATE if start else rotating.GENTLE
        found = rotating.run_segment(case, start, end, launch, early if start < _LEG else {})
        if isinstance(found, str) and start:
            rotating.decompose(case, start, cells, launch.tasks)
            found = rotating.run_segment(case, start, end, launch, rotating.GENTLE)
        progress = replace(progress, seconds=progress.seconds + time.monotonic() - began)
        if isinstance(found, str):
            progress = replace(progress, failure=found)
        else:
            progress = replace(progress, forces=progress.forces + found.tolist())
        write_json(folder / _PROGRESS, asdict(progress))
        if not progress.failure:
            rotating.delete_time(case, start)
        print(f"{progress.iterations} iterations: {progress.status(flow.until)}", flush=True)
    rotating.decompose(case, progress.iterations, cells, tasks=1)
    write_json(solved_json, {"tasks": launch.tasks})


def examine(solved_json: Path, result_json: Path, flow: RotorFlow) -> None:
    """Forces are those of the whole rotor, but for `span.csv`, which is of one blade."""
    out, folder, blades = result_json.parent, result_json.parents[1], flow.shape.blades
    progress = _progress_in(folder)
    forces = blades * flow.turning.density_kg_m3 * np.reshape(progress.forces, (-1, 2))
    ranges = unsteadiness(forces)
    result = read_json(folder / _MESH) | read_json(solved_json)
    result |= {
        "status": progress.status(flow.until),
        "iterations": progress.iterations,
        "seconds": progress.seconds,
        "thrust_range": None if ranges is None else ranges[0],
        "torque_range": None if ranges is None else ranges[1],
    }
    if progress.iterations:
        history = {"thrust_n": forces[:, 0], "torque_nm": forces[:, 1]}
        write_columns(out / "forces.csv", {"iteration": np.arange(len(forces)) + 1} | history)
    if not progress.failure:
        result |= _write_fields(out, flow, progress.iterations)
    write_json(result_json, result)


def _write_fields(out: Path, flow: RotorFlow, iteration: int) -> dict[str, float]:
    sector, turning, blades = read_sector(out.parent / _SECTOR), flow.turning, flow.shape.blades
    fields = rotating.read_flow(out.parent / CASE, iteration)
    skin, width_m = surface_loads(sector, fields, turning), np.diff(sector.radius_m)
    r_m = sector.radius_m[1:] - width_m / 2
    span = {"thrust_n_m": skin.thrusts_n / width_m, "driving_n_m": skin.torques_nm / r_m / width_m}
    write_columns(out / "span.csv", {"r_m": r_m} | span)
    write_columns(out / "sections.csv", sampling.section_pressures(sector, skin, turning))
    volume = sampling.volume_of(sector, fields, turning)
    write_columns(out / "wake.csv", sampling.wake_of(volume, sector, blades))
    for name, dataset in (
        ("flow", volume),
        ("blade", sampling.surface_of(sector, skin, turning)),
        ("cut", sampling.cut_of(volume, sector)),
        ("streamlines", sampling.streamlines_of(volume, sector)),
    ):
        paraview.write_dataset(out / f"{name}.vtu", dataset)
    sizes_m2 = np.linalg.norm(skin.areas_m2, axis=-1)
    return {
        "thrust_n": blades * skin.thrusts_n.sum(),
        "torque_nm": blades * skin.torques_nm.sum(),
        "mean_y_plus": float(np.average(skin.y_plus, weights=sizes_m2)),
        "max_y_plus": skin.y_plus.max(),
        "hub_radius_m": sector.radius_m[0],
    }


def try_programs(settings: RotorSettings, on_slurm: bool) -> None:
    """One iteration on the least mesh, since some builds lack MPI or the `forces` function."""
    assert settings.cfd
    # A login node may not start MPI tasks.
    launch = rotating.Launch(1 if on_slurm else min(settings.cfd.tasks, 2), ["mpirun"])
    brief = settings.cfd.model_copy(update={"meshes": ("trial",), "max_iterations": 1})
    flow = plan_rotor(settings.model_copy(update={"cfd": brief})).flows[0]
    with tempfile.TemporaryDirectory(prefix="meltemi-") as scratch:
        try:
            mesh(Path(scratch, _MESH), settings, flow.shape)
            rotating.write_case(case := Path(scratch, CASE), flow.turning)
            rotating.decompose(case, 0, read_json(Path(scratch, _MESH))["cells"], launch.tasks)
            rotating.run_segment(case, 0, 1, launch, rotating.GENTLE)
        except RunError as error:
            raise InputError(
                f"rotor.cfd: in a trial, {str(error).partition('; see /')[0]}"
            ) from None


def _progress_in(folder: Path) -> _Progress:
    path = folder / _PROGRESS
    return _Progress(**read_json(path)) if path.exists() else _Progress()
