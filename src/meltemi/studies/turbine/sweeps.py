"""The steps that solve a shroud under a uniform disc's loadings, and with its blades turning."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.flow.builtin import blades, solver
from meltemi.flow.integrals import drag_n
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns
from meltemi.formats.profile import write_profile
from meltemi.geometry.profile import rotor_radius_m
from meltemi.studies.blade.optimise import published_blade
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.shroud.flows import MeshSpec, mesh_of, record_of, write_speedup
from meltemi.studies.shroud.inputs import FlowCase, OperatingPoint
from meltemi.studies.shroud.results import FlowRecord
from meltemi.studies.turbine.results import CurvePoint
from meltemi.workflow.jobs import Output, Rule, step

AT_THE_PEAK = "flow.vtu", "mesh.vtu", "stations.csv"
FORCES = "forces.csv"  # on each cell's ring, at the peak


@dataclass(frozen=True)
class LoadingsSpec:
    mesh: MeshSpec
    case: FlowCase
    points: tuple[OperatingPoint, ...]


@dataclass(frozen=True)
class CurveSpec:
    mesh: MeshSpec
    case: FlowCase
    tip_speed_ratios: tuple[float, ...]
    blade: Output[BladeSummary]


@step(
    Rule("turbine_loadings", ("profile.csv",), ("speedup.csv",)),
    LoadingsSpec,
    gave_up=lambda spec, records: any(
        spec.case.gave_up(at.status, at.iterations) for at in records
    ),
)
def loadings(spec: LoadingsSpec, folder: Path) -> list[FlowRecord]:
    """Each from the free stream, so that none inherits a flow that another loading attached."""
    write_profile(folder / "profile.csv", profile_m := spec.mesh.profile_m())
    mesh, records = mesh_of(profile_m, spec.mesh.sizes, spec.mesh.body), []
    for point in spec.points:
        conditions = spec.case.at(point).conditions
        solution = solver.solve(mesh, conditions, spec.case.criteria)
        records.append(record_of(profile_m, mesh, solution, conditions))
        if solution.flow and point.thrust_coefficient == 0:
            write_speedup(folder, mesh, solution.flow, conditions)
    return records


@step(
    Rule("turbine_curve", optional=(*AT_THE_PEAK, FORCES)),
    CurveSpec,
    gave_up=lambda _, points: any(point.status != "ok" for point in points),
)
def curve(spec: CurveSpec, folder: Path) -> list[CurvePoint]:
    """From the blade's design point down and up, each ratio from the flow at the last."""
    profile_m, summary, criteria = (
        spec.mesh.profile_m(),
        spec.blade.read(BladeSummary),
        spec.case.criteria,
    )
    mesh = mesh_of(profile_m, spec.mesh.sizes, spec.mesh.body)
    rotor, planform = published_blade(spec.blade)
    conditions = spec.case.at(OperatingPoint(thrust_coefficient=0.0)).conditions
    unit_n = conditions.dynamic_pressure_pa * np.pi * rotor_radius_m(profile_m) ** 2

    points: dict[float, CurvePoint] = {}
    flows: dict[float, blades.CoupledSolution] = {}
    for ratio in sorted(spec.tip_speed_ratios, key=lambda each: abs(each - summary.tsr_at_cp_max)):
        start = flows[min(flows, key=lambda each: abs(each - ratio))] if flows else None
        omega_rad_s = ratio * conditions.wind_speed_m_s / rotor.tip_radius_m
        coupled = blades.solve(mesh, conditions, criteria, start, rotor, planform, omega_rad_s)
        if isinstance(coupled, str):
            points[ratio] = CurvePoint(tip_speed_ratio=ratio, status=coupled)
            continue
        flows[ratio] = coupled
        points[ratio] = CurvePoint(
            tip_speed_ratio=ratio,
            status="ok",
            cp=omega_rad_s * coupled.torque_nm.sum() / (unit_n * conditions.wind_speed_m_s),
            ct=coupled.thrust_n.sum() / unit_n,
            drag_coefficient=drag_n(mesh, coupled.flow) / unit_n,
            rounds=1,
            iterations=coupled.iterations,
        )

    if flows:
        peak = flows[max(flows, key=lambda ratio: points[ratio].cp)]
        fields = peak.flow.fields
        paraview.write_fields(
            folder / "flow.vtu", mesh, fields, conditions, swirl_m_s=peak.swirl_m_s
        )
        paraview.write_mesh(folder / "mesh.vtu", mesh)
        stations = {
            "r_m": rotor.radius_m,
            "axial_velocity_m_s": peak.axial_m_s,
            "alpha_deg": peak.alpha_deg,
            "thrust_n_m": peak.thrust_n / rotor.width_m,
            "torque_nm_m": peak.torque_nm / rotor.width_m,
            "reynolds": peak.reynolds,
        }
        write_columns(folder / "stations.csv", stations)
        axial_n, azimuthal_n = peak.force_n.T
        write_columns(folder / FORCES, {"axial_n": axial_n, "azimuthal_n": azimuthal_n})
    return [points[ratio] for ratio in spec.tip_speed_ratios]
