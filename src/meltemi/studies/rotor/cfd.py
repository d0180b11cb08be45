"""The steps of a blade-resolved flow: its mesh and case, its solution, and what is read from it."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns
from meltemi.errors import DamageError, RunError
from meltemi.files import copy_file, read_as, write_json
from meltemi.flow.blade import UNSTABLE_RESIDUAL, RotatingFrame, surface_loads, unsteadiness
from meltemi.flow.openfoam import rotating
from meltemi.flow.openfoam.polymesh import write_sector
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.formats.sector import read_sector, write_sector_arrays
from meltemi.geometry.loft import Loft
from meltemi.mesh.sector import nearest_cells, sector_mesh
from meltemi.studies.rotor.results import CfdFlow, MeshQuality, Solved
from meltemi.workflow.cluster import allocation_variables
from meltemi.workflow.jobs import Output, Rule, step

CASE, _SECTOR, _PROGRESS, _QUALITY = "case", "sector.npz", "progress.json", "mesh_quality.csv"
SHOWN = (
    _QUALITY,
    *(f"{name}.csv" for name in ("forces", "residuals", "span", "sections", "wake", "tip_vortex")),
    *(f"{name}.vtu" for name in ("flow", "blade", "cut", "streamlines")),
)
_POLYMESH = [
    f"{CASE}/constant/polyMesh/{name}" for name in ("points", "faces", "owner", "neighbour")
]
_GENTLE_START, _SEGMENT = 50, 200  # iterations
_BINS = 30


@dataclass(frozen=True)
class CaseSpec:
    loft: Loft
    blades: int
    around: int  # cells round a section
    first_cell_m: float
    frame: RotatingFrame
    template: str  # the key of the case's files, which users may edit
    # Flows that differ in these cannot carry on from each other's fields.
    turbulence_order: int = 1
    is_mapped: bool = False  # it starts from a coarser mesh's flow


@dataclass(frozen=True)
class CoarserFlow:
    mesh: Output[MeshQuality]
    solved: Output[Solved]


@dataclass(frozen=True)
class FlowSpec:
    mesh: Output[MeshQuality]
    frame: RotatingFrame
    blades: int
    tolerance: float
    max_iterations: int  # an unsteady flow is reported as it then stands
    launch: rotating.Launch = field(compare=False)
    residual_tolerance: float | None = None
    turbulence_order: int = 1
    start: CoarserFlow | None = None


@dataclass(frozen=True)
class ReadingSpec:
    flow: FlowSpec
    solved: Output[Solved]


@dataclass(frozen=True)
class _Progress:
    """A flow's checkpoint. It is written after each segment's fields, so those are whole."""

    forces: list[list[float]] = field(default_factory=list)  # as run_segment gives them
    seconds: float = 0.0
    failure: str | None = None
    residuals: list[list[float]] = field(default_factory=list)  # of the last iterations
    turbulence_order: int = 1  # of the last segment
    fell_back: bool = False  # to first order, since the second diverged
    relaxes_pressure: bool = False

    @property
    def iterations(self) -> int:
        return len(self.forces)

    @property
    def residual(self) -> float | None:
        return max(self.residuals[-1]) if self.residuals else None

    @property
    def has_blown_up(self) -> bool:
        """Whether the short steps of the start have left the flow unstable."""
        is_due = self.iterations in (_GENTLE_START, _SEGMENT)
        return is_due and (self.residual or 0) > UNSTABLE_RESIDUAL

    @property
    def was_unstable(self) -> bool:
        """Whether the long steps that follow the first segment have made the flow unstable."""
        first = self.iterations - len(self.residuals)
        later = self.residuals[max(_SEGMENT - first, 0) :]
        return bool(later) and np.max(later) > UNSTABLE_RESIDUAL

    def status(self, flow: FlowSpec) -> str:
        if self.failure:
            return self.failure
        ranges, most = unsteadiness(np.array(self.forces)), flow.residual_tolerance
        if ranges is None or ranges.max() > flow.tolerance:
            return f"not steady in {self.iterations} iterations"
        if most and (self.residual is None or self.residual > most):
            return f"residuals not below {most:g} in {self.iterations} iterations"
        return "ok"


@step(Rule("rotor_mesh", (_SECTOR, *_POLYMESH), (_QUALITY,)), CaseSpec)
def make_case(spec: CaseSpec, folder: Path) -> MeshQuality:
    """Meshes the sector and writes its case, in place of any earlier flow there."""
    (folder / _PROGRESS).unlink(missing_ok=True)
    shutil.rmtree(folder / CASE, ignore_errors=True)
    sector = sector_mesh(spec.loft, spec.blades, spec.around, spec.first_cell_m)
    write_sector(folder / CASE, sector)
    quality, of_cells = rotating.checked_mesh(folder / CASE)
    write_rows(folder / _QUALITY, _histograms(of_cells))
    rotating.write_case(folder / CASE, spec.frame)
    write_sector_arrays(folder / _SECTOR, sector)
    return MeshQuality.model_validate(quality | {"first_cell_m": spec.first_cell_m})


def _histograms(of_cells: Columns) -> Iterator[dict[str, object]]:
    for measure, values in of_cells.items():
        spaced = np.geomspace if measure == "aspect_ratio" else np.linspace
        counts, edges = np.histogram(values, spaced(values.min(), values.max(), _BINS + 1))
        for low, high, count in zip(edges, edges[1:], counts, strict=False):
            yield {"measure": measure, "from": float(low), "to": float(high), "cells": int(count)}


@step(Rule("rotor_solve", checkpoint=f"../{_PROGRESS}"), FlowSpec)
def solve(spec: FlowSpec, _: Path) -> Solved:
    case, cells, launch = spec.mesh.file(CASE), spec.mesh.read(MeshQuality).cells, spec.launch
    progress = _progress_of(spec.mesh) or _Progress()
    os.environ.update(allocation_variables())
    rotating.write_case(case, spec.frame)
    if spec.start and not progress.iterations:
        _start_from(spec.start.mesh, spec.mesh)
    rotating.decompose(case, progress.iterations, cells, launch.tasks)
    while (start := progress.iterations) < spec.max_iterations:
        if progress.failure or progress.status(spec) == "ok":
            break
        began, progress = time.monotonic(), _after_segment(spec, progress, cells)
        progress = replace(progress, seconds=progress.seconds + time.monotonic() - began)
        write_json(spec.mesh.file(_PROGRESS), progress)
        if not progress.failure:
            rotating.delete_time(case, start)
        print(f"{progress.iterations} iterations: {progress.status(spec)}", flush=True)
    rotating.decompose(case, progress.iterations, cells, tasks=1)
    return Solved(tasks=launch.tasks)


def _start_from(coarser: Output[MeshQuality], mesh: Output[MeshQuality]) -> None:
    """Maps a coarser mesh's flow onto a case. If that flow diverged, the free stream stays."""
    if (progress := _progress_of(coarser)) and not progress.failure:
        cells = nearest_cells(*(read_sector(each.file(_SECTOR)) for each in (coarser, mesh)))
        rotating.map_fields(coarser.file(CASE) / str(progress.iterations), mesh.file(CASE), cells)


def _after_segment(spec: FlowSpec, progress: _Progress, cells: int) -> _Progress:
    """Runs one segment. If nothing else keeps it stable, the pressure is relaxed from here on."""
    after = _after_attempts(spec, progress, cells)
    if progress.relaxes_pressure or not (after.failure or after.has_blown_up):
        return after
    rotating.decompose(spec.mesh.file(CASE), progress.iterations, cells, spec.launch.tasks)
    return _after_attempts(spec, replace(progress, relaxes_pressure=True), cells)


def _after_attempts(spec: FlowSpec, progress: _Progress, cells: int) -> _Progress:
    """A segment that diverges is tried in first order, then with shorter steps."""
    case, start = spec.mesh.file(CASE), progress.iterations
    end = min(start - start % _SEGMENT + _SEGMENT if start else _GENTLE_START, spec.max_iterations)
    attempts = [(rotating.GENTLE, 1)]
    if start:
        usual = rotating.MODERATE if start < _SEGMENT or progress.was_unstable else {}
        orders = range(1 if progress.fell_back else spec.turbulence_order, 0, -1)
        attempts = [*((usual, order) for order in orders), *attempts]
    for number, (relaxation, order) in enumerate(attempts):
        if number:
            rotating.decompose(case, start, cells, spec.launch.tasks)
        factors = relaxation | (rotating.RELAXED_PRESSURE if progress.relaxes_pressure else {})
        history = rotating.run_segment(case, start, end, spec.launch, factors, order)
        if not isinstance(history, str):
            return replace(
                progress,
                forces=progress.forces + history.forces.tolist(),
                residuals=progress.residuals + history.residuals.tolist(),
                turbulence_order=order,
                fell_back=progress.fell_back or order < attempts[0][1],
            )
    return replace(progress, failure=str(history))


@step(Rule("rotor_examine", optional=SHOWN), ReadingSpec)
def examine(spec: ReadingSpec, folder: Path) -> CfdFlow:
    """Writes a flow's tables and views. Forces are the whole rotor's, but one blade's in
    `span.csv`."""
    flow = spec.flow
    if (progress := _progress_of(flow.mesh)) is None:
        raise RunError(f"the flow's fields are gone; delete {folder.absolute()} to solve it again")
    forces = flow.blades * flow.frame.density_kg_m3 * np.reshape(progress.forces, (-1, 2))
    if progress.iterations:
        history = {"thrust_n": forces[:, 0], "torque_nm": forces[:, 1]}
        write_columns(folder / "forces.csv", {"iteration": np.arange(len(forces)) + 1} | history)
    if progress.residuals:
        numbers = np.arange(progress.iterations)[-len(progress.residuals) :] + 1
        residuals = dict(zip(rotating.EQUATIONS, np.transpose(progress.residuals), strict=True))
        write_columns(folder / "residuals.csv", {"iteration": numbers} | residuals)
    if flow.mesh.file(_QUALITY).exists():
        copy_file(flow.mesh.file(_QUALITY), folder / _QUALITY)
    ranges = unsteadiness(forces)
    return CfdFlow(
        **flow.mesh.read(MeshQuality).given(),
        tasks=spec.solved.read(Solved).tasks,
        status=progress.status(flow),
        residual=progress.residual,
        turbulence_order=progress.turbulence_order,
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
    write_columns(out / "tip_vortex.csv", sampling.tip_vortex_of(volume, sector, flow.blades))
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


def _progress_of(mesh: Output[MeshQuality]) -> _Progress | None:
    """The flow's checkpoint; None if it has not begun, or if its last fields are gone."""
    with suppress(DamageError):
        progress = read_as(mesh.file(_PROGRESS), _Progress)
        last = mesh.file(CASE) / str(progress.iterations)
        if all((last / name).exists() for name in rotating.FIELDS):
            return progress
    return None
