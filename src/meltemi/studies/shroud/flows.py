"""One shroud, one solution: the steps from a profile to a measured flow in a folder."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.files import copy_file, read_json, write_json
from meltemi.flow.integrals import RotorPlane, Speedup, drag_n, functionals, wall_data
from meltemi.flow.interface import Conditions, Disc, Flow, Solution, solver_named
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.formats.profile import reread_profile
from meltemi.geometry.body import Body
from meltemi.geometry.profile import chord_m, measures
from meltemi.geometry.surface import ring
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.plane import Mesh, faces_of
from meltemi.mesh.quality import quality_of
from meltemi.mesh.sizes import Sizes
from meltemi.studies.shroud.inputs import FlowJob

_FILES = ("profile.csv", "mesh.vtu", "flow.vtu", "speedup.csv", "wall.csv", "residuals.csv")


def mesh_of(profile_m: FloatArray, sizes: Sizes, body: Body | None) -> Mesh:
    body_m = body.outline_m(1.5 * sizes.wall_spacing * chord_m(profile_m)) if body else None
    return shroud_mesh(profile_m, sizes, body_m)


def mesh(profile_csv: Path, mesh_vtu: Path, sizes: Sizes, body: Body | None) -> None:
    copy_file(profile_csv, mesh_vtu.with_name("profile.csv"))
    paraview.write_mesh(mesh_vtu, mesh_of(reread_profile(profile_csv), sizes, body))


def solve(
    mesh_vtu: Path, result_json: Path, job: FlowJob, required: bool, selection: Path | None = None
) -> None:
    """Solves from the free stream. A failure is recorded, unless the study needs this flow.

    The loading is that of the `selection`'s best design, if one is given.
    """
    job = loaded_as(job, read_json(selection)["summary"]["best"]) if selection else job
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


def loaded_as(job: FlowJob, record: dict[str, Any]) -> FlowJob:
    disc = Disc(record["thrust_coefficient"]) if "thrust_coefficient" in record else None
    return replace(job, conditions=replace(job.conditions, disc=disc))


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
    record: dict[str, Any] = dict.fromkeys(
        ("speedup", "area_speedup", "drag_coefficient", "drag_n", "max_y_plus")
    )
    unit_n = conditions.dynamic_pressure_pa * np.pi * shape.rotor_radius_m**2
    if conditions.disc:
        loading = conditions.disc.thrust_coefficient
        record.update(dict.fromkeys(("cp", "cp_exit_area", "power_w")))
        record.update(thrust_coefficient=loading, thrust_n=loading * unit_n)
    if (flow := solution.flow) is not None:
        velocity_m_s, wall = flow.fields.velocity_m_s, wall_data(grid, flow, conditions)
        speedup = RotorPlane(grid, conditions).speedup(velocity_m_s)
        measured = MeasuredFlow(grid, flow, conditions, speedup, wall)
        found = functionals(grid, conditions, velocity_m_s, drag_n(grid, flow))
        record.update(found, drag_n=drag_n(grid, flow), max_y_plus=wall["y_plus"].max())
        if conditions.disc:
            record["cp_exit_area"] = found["cp"] * (shape.rotor_radius_m / shape.exit_radius_m) ** 2
            record["power_w"] = found["cp"] * unit_n * conditions.wind_speed_m_s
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
