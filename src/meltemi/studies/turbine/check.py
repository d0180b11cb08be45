"""OpenFOAM's check of the blades in the flow, with their converged forces frozen.

The thrust is then the same by construction. So the figures compared are the shroud's drag, and the
power that the blade elements would give in OpenFOAM's velocities.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.flow.builtin.blades import Annuli
from meltemi.flow.integrals import drag_n
from meltemi.flow.interface import Conditions
from meltemi.flow.openfoam.solver import solve_with_force
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_columns, write_columns, write_rows
from meltemi.mesh.plane import Mesh
from meltemi.rotor.bem import Rotor
from meltemi.studies.blade.published import published_blade
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.shroud.inputs import FlowCase
from meltemi.studies.turbine.curves import FORCES
from meltemi.studies.turbine.results import CurvePoint, FrozenFlow, peak_of
from meltemi.workflow.jobs import Output, Rule, step

STATIONS, RESIDUALS = "check_stations.csv", "check_residuals.csv"


@dataclass(frozen=True)
class CheckSpec:
    case: FlowCase
    blade: Output[BladeSummary]
    curve: Output[list[CurvePoint]]


@step(
    Rule("turbine_check", optional=(STATIONS, RESIDUALS), priority=1),
    CheckSpec,
    gave_up=lambda spec, flow: spec.case.gave_up(flow.status, flow.iterations),
)
def frozen_flow(spec: CheckSpec, folder: Path) -> FrozenFlow:
    """Solves the curve's best point on the curve's own mesh, and from its flow: from the free
    stream, the long wake takes thousands of iterations to form, while the power creeps up."""
    if (peak := peak_of(spec.curve.read(list[CurvePoint]))) is None:
        return FrozenFlow(status="no flow to check", iterations=0, seconds=0.0)
    mesh, conditions = paraview.read_mesh(spec.curve.file("mesh.vtu")), spec.case.conditions
    forces = read_columns(spec.curve.file(FORCES))
    force_n = np.column_stack([forces["axial_n"], forces["azimuthal_n"]])
    own = paraview.read_fields(path := spec.curve.file("flow.vtu"))
    start = replace(own, velocity_m_s=np.c_[own.velocity_m_s, paraview.read_swirl_m_s(path)])
    solution, swirl_m_s = solve_with_force(mesh, conditions, spec.case.criteria, force_n, start)
    if solution.history:
        write_rows(folder / RESIDUALS, solution.history)
    record = FrozenFlow(
        status=solution.status, iterations=solution.iterations, seconds=solution.seconds
    )
    if solution.flow is None:
        return record

    rotor, planform = published_blade(spec.blade)
    omega_rad_s = peak.tip_speed_ratio * conditions.wind_speed_m_s / rotor.tip_radius_m
    velocity_m_s = solution.flow.fields.velocity_m_s[:, 0], swirl_m_s
    stations = stations_in(mesh, conditions, velocity_m_s, rotor, planform, omega_rad_s)
    write_columns(folder / STATIONS, stations)
    power_w = omega_rad_s * stations["torque_nm_m"] @ rotor.width_m
    return FrozenFlow(**record.given(), power_w=power_w, drag_n=drag_n(mesh, solution.flow))


def stations_in(
    mesh: Mesh,
    conditions: Conditions,
    velocity_m_s: tuple[FloatArray, FloatArray],
    rotor: Rotor,
    planform: tuple[FloatArray, FloatArray],
    omega_rad_s: float,
) -> Columns:
    """Evaluates the blade elements in any solver's axial and swirl velocities, given per cell."""
    in_space_m_s = np.column_stack([velocity_m_s[0], np.zeros(mesh.cells), velocity_m_s[1]])
    annuli = Annuli(rotor, conditions)
    axial_m_s, loads = annuli.loads(mesh, (*planform, omega_rad_s), in_space_m_s)
    thrust_n_m, turning_n_m = conditions.density_kg_m3 * loads.forces / rotor.width_m
    return {
        "r_m": rotor.radius_m,
        "axial_velocity_m_s": axial_m_s,
        "alpha_deg": loads.alpha_deg,
        "thrust_n_m": thrust_n_m,
        "torque_nm_m": turning_n_m * rotor.radius_m,
        "reynolds": loads.reynolds,
    }
