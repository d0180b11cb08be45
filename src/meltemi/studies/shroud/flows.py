"""One shroud, one solution: the steps from a profile to a measured flow in a folder."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.files import copy_file, write_json
from meltemi.flow.integrals import RotorPlane, Speedup, drag_n, wall_data
from meltemi.flow.interface import Conditions, Flow, Solution, solver_named
from meltemi.formats import paraview
from meltemi.formats.profile import reread_profile
from meltemi.formats.table import write_columns, write_rows
from meltemi.geometry.profile import measures
from meltemi.geometry.surface import ring
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.plane import Mesh, faces_of
from meltemi.mesh.quality import quality_of
from meltemi.mesh.sizes import Sizes
from meltemi.studies.shroud.inputs import FlowJob

_WALL_COLUMNS = ("x_m", "r_m", "pressure_pa", "shear_pa", "y_plus")
_FILES = ("profile.csv", "mesh.vtu", "flow.vtu", "speedup.csv", "wall.csv", "residuals.csv")


def mesh(profile_csv: Path, mesh_vtu: Path, sizes: Sizes) -> None:
    copy_file(profile_csv, mesh_vtu.with_name("profile.csv"))
    paraview.write_mesh(mesh_vtu, shroud_mesh(reread_profile(profile_csv), sizes))


def solve(mesh_vtu: Path, result_json: Path, job: FlowJob, required: bool) -> None:
    """Solves from the free stream. A failure is recorded, unless the study needs this flow."""
    folder, grid = mesh_vtu.parent, paraview.read_mesh(mesh_vtu)
    solution = solver_named(job.solver).solve(grid, job.conditions, job.effort)
    write_rows(folder / "residuals.csv", solution.history)
    if required and solution.flow is None:
        raise RunError(
            f"the baseline's flow failed ({solution.status}); see {folder / 'residuals.csv'}, "
            "and try another shroud.mesh or wider limits in shroud.convergence"
        )
    profile_m = reread_profile(folder / "profile.csv")
    result, measured = result_of(profile_m, grid, solution, job.conditions)
    if measured:
        measured.write(folder)
    write_json(result_json, result)


@dataclass(frozen=True)
class MeasuredFlow:
    mesh: Mesh
    flow: Flow
    conditions: Conditions
    speedup: Speedup
    wall: dict[str, FloatArray]

    def write(self, folder: Path) -> None:
        paraview.write_fields(folder / "flow.vtu", self.mesh, self.flow.fields, self.conditions)
        write_columns(
            folder / "speedup.csv", {"r_m": self.speedup.r_m, "speedup": self.speedup.gamma}
        )
        write_columns(folder / "wall.csv", self.wall)


def result_of(
    profile_m: FloatArray, grid: Mesh, solution: Solution, conditions: Conditions
) -> tuple[dict[str, Any], MeasuredFlow | None]:
    """The shroud's record, whose flow figures are null unless it converged, and how it was got."""
    shape, measured = measures(profile_m), None
    record = dict.fromkeys(("speedup", "area_speedup", "drag_coefficient", "drag_n", "max_y_plus"))
    if solution.flow is not None:
        speedup = RotorPlane(grid, conditions).speedup(solution.flow.fields.velocity_m_s)
        wall = wall_data(grid, solution.flow, conditions)
        columns = {name: np.asarray(wall.cell_data[name]) for name in _WALL_COLUMNS}
        measured = MeasuredFlow(grid, solution.flow, conditions, speedup, columns)
        area_m2 = np.pi * shape.rotor_radius_m**2
        record.update(
            speedup=speedup.mean,
            area_speedup=speedup.area_mean,
            drag_coefficient=drag_n(wall) / (conditions.dynamic_pressure_pa * area_m2),
            drag_n=drag_n(wall),
            max_y_plus=float(columns["y_plus"].max()),
        )
    quality = quality_of(grid, faces_of(grid))
    run = {
        "cells": grid.cells,
        "non_orthogonality_deg": quality.non_orthogonality_deg,
        "skewness": quality.skewness,
        "iterations": solution.iterations,
        "converged": solution.flow is not None,
        "status": solution.status,
        "seconds": solution.seconds,
    }
    return record | asdict(shape) | run, measured


def publish(source: Path, folder: Path, job: FlowJob) -> None:
    """Copies a solved flow to where users look, with its STL and the solver's own files."""
    if source != folder:
        for name in _FILES:
            copy_file(source / name, folder / name)
    paraview.write_stl(folder / "shroud.stl", ring(reread_profile(folder / "profile.csv")))
    grid, fields = (
        paraview.read_mesh(folder / "mesh.vtu"),
        paraview.read_fields(folder / "flow.vtu"),
    )
    # An OpenFOAM case from an earlier run must not pass for this flow.
    (folder / "case.foam").unlink(missing_ok=True)
    solver_named(job.solver).export(grid, job.conditions, fields, folder)
