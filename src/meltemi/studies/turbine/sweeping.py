"""The steps that solve a shroud under a uniform disc's loadings, and with its blades turning."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.files import read_json, write_json
from meltemi.flow.builtin import blades, solver
from meltemi.flow.integrals import drag_n
from meltemi.flow.interface import Conditions, Disc
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns
from meltemi.formats.profile import reread_profile, write_profile
from meltemi.geometry.profile import rotor_radius_m
from meltemi.mesh.plane import Mesh
from meltemi.studies.blade.designing import read_blade
from meltemi.studies.blade.settings import BladeSettings
from meltemi.studies.shroud.flows import mesh_of, result_of
from meltemi.studies.turbine.plan import Sweep


def loadings(loadings_json: Path, sweep: Sweep) -> None:
    """Each from the free stream, so that none inherits a flow that another loading attached."""
    profile_m, records = reread_profile(sweep.profile), []
    mesh = mesh_of(profile_m, sweep.sizes, sweep.body)
    write_profile(loadings_json.with_name("profile.csv"), profile_m)
    for loading in sweep.points:
        conditions = replace(sweep.job.conditions, disc=Disc(loading))
        solution = solver.solve(mesh, conditions, sweep.job.effort)
        record, measured = result_of(profile_m, mesh, solution, conditions)
        records.append(record)
        if measured and loading == 0:
            empty = {"r_m": measured.speedup.r_m, "speedup": measured.speedup.gamma}
            write_columns(loadings_json.with_name("speedup.csv"), empty)
    write_json(loadings_json, records)


def curve(blade_json: Path, curve_json: Path, sweep: Sweep, settings: BladeSettings) -> None:
    """From the blade's design point down and up, each ratio from the flow at the last."""
    profile_m, summary = reread_profile(sweep.profile), read_json(blade_json)
    mesh, effort = mesh_of(profile_m, sweep.sizes, sweep.body), sweep.job.effort
    rotor, planform = read_blade(blade_json.parent, settings)
    conditions = replace(sweep.job.conditions, disc=Disc(min(summary["ct_at_cp_max"], 0.9)))
    first = solver.solve(mesh, conditions, effort)

    records: dict[float, dict[str, Any]] = {}
    flows: dict[float, blades.Coupled] = {}
    for ratio in sorted(sweep.points, key=lambda at: abs(at - summary["tsr_at_cp_max"])):
        start = first.flow.fields if first.flow else None
        if flows:
            start = flows[min(flows, key=lambda at: abs(at - ratio))].flow.fields
        omega_rad_s = ratio * conditions.wind_speed_m_s / rotor.tip_radius_m
        found: blades.Coupled | str = first.status
        if start:
            found = blades.solve(mesh, conditions, effort, start, rotor, planform, omega_rad_s)
        records[ratio] = {"tip_speed_ratio": ratio, "status": found}
        if isinstance(found, blades.Coupled):
            flows[ratio] = found
            records[ratio] |= _figures(found, mesh, conditions, omega_rad_s, profile_m)

    if flows:
        peak = flows[max(flows, key=lambda at: records[at]["cp"])]
        vtu = curve_json.with_name("flow.vtu")
        paraview.write_fields(vtu, mesh, peak.flow.fields, conditions, swirl_m_s=peak.swirl_m_s)
        paraview.write_mesh(curve_json.with_name("mesh.vtu"), mesh)
        stations = {
            "r_m": rotor.radius_m,
            "axial_velocity_m_s": peak.axial_m_s,
            "alpha_deg": peak.alpha_deg,
            "thrust_n_m": peak.thrust_n / rotor.width_m,
            "torque_nm_m": peak.torque_nm / rotor.width_m,
        }
        write_columns(curve_json.with_name("stations.csv"), stations)
    write_json(curve_json, [records[ratio] for ratio in sweep.points])


def _figures(
    found: blades.Coupled,
    mesh: Mesh,
    conditions: Conditions,
    omega_rad_s: float,
    profile_m: FloatArray,
) -> dict[str, Any]:
    unit_n = conditions.dynamic_pressure_pa * np.pi * rotor_radius_m(profile_m) ** 2
    return {
        "status": "ok",
        "cp": omega_rad_s * found.torque_nm.sum() / (unit_n * conditions.wind_speed_m_s),
        "ct": found.thrust_n.sum() / unit_n,
        "drag_coefficient": drag_n(mesh, found.flow) / unit_n,
        "rounds": found.rounds,
    }
