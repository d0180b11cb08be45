"""One machine, ducted or bare, with its blades in the flow at any tip-speed ratio."""

from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.flow import disc
from meltemi.flow.builtin import blades
from meltemi.flow.integrals import drag_n, stalled_fraction
from meltemi.flow.interface import Conditions, ConvergenceCriteria, Disc, Flow
from meltemi.geometry.profile import exit_radius_m, rotor_radius_m
from meltemi.mesh.generate import bare_mesh
from meltemi.mesh.plane import Mesh
from meltemi.mesh.sizes import Sizes
from meltemi.rotor.bem import Rotor, stretched
from meltemi.rotor.operation import RPM
from meltemi.studies.blade.optimise import bare_rotor
from meltemi.studies.blade.published import polars_for_bare_rotor, published_blade
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.shroud.flows import MeshSpec, mesh_of
from meltemi.studies.shroud.inputs import FlowCase, OperatingPoint
from meltemi.studies.turbine.results import CurvePoint
from meltemi.workflow.jobs import Output

_ROUGH_ITERATIONS = 200
_BODY_POINTS = 60  # along a bare rotor's centre body


@dataclass(frozen=True)
class Solved:
    point: CurvePoint
    flow: blades.CoupledSolution | None = None


@dataclass(frozen=True)
class Posed:
    """A rotor in a meshed flow, ready to be solved at any tip-speed ratio.

    Coefficients are on the area of `radius_m`, and the tip-speed ratio on the tip's radius.
    """

    mesh: Mesh
    conditions: Conditions
    criteria: ConvergenceCriteria
    rotor: Rotor
    planform: tuple[FloatArray, FloatArray]
    radius_m: float

    def omega_rad_s(self, ratio: float) -> float:
        return ratio * self.conditions.wind_speed_m_s / self.rotor.tip_radius_m

    def rough(self, max_iterations: int = _ROUGH_ITERATIONS) -> "Posed":
        """A copy with the search's looser tolerance, which leaves Cp within about 0.03 %."""
        limits = self.criteria
        most = min(limits.max_iterations, max_iterations)
        return replace(
            self, criteria=replace(limits, tolerance=10 * limits.tolerance, max_iterations=most)
        )

    def solve(self, ratio: float, start: blades.CoupledSolution | None = None) -> Solved:
        mesh, conditions, omega_rad_s = self.mesh, self.conditions, self.omega_rad_s(ratio)
        place = {"tip_speed_ratio": ratio, "wind_m_s": conditions.wind_speed_m_s}
        flow = blades.solve(
            mesh, conditions, self.criteria, start, self.rotor, self.planform, omega_rad_s
        )
        if isinstance(flow, str):
            return Solved(CurvePoint(**place, status=flow))
        unit_n = conditions.dynamic_pressure_pa * np.pi * self.radius_m**2
        torque_nm = flow.torque_nm.sum()
        cq = torque_nm / (unit_n * self.rotor.tip_radius_m)
        point = CurvePoint(
            **place,
            status="ok",
            cp=cq * ratio,
            ct=flow.thrust_n.sum() / unit_n,
            cq=cq,
            rpm=omega_rad_s / RPM,
            torque_nm=torque_nm,
            power_w=torque_nm * omega_rad_s,
            rounds=1,
            iterations=flow.iterations,
            **self._on_the_wall(flow.flow, unit_n),
        )
        return Solved(point, flow)

    def _on_the_wall(self, flow: Flow, unit_n: float) -> dict[str, float]:
        if not len(self.mesh.patches["wall"]):
            return {"drag_coefficient": 0.0}
        return {
            "drag_coefficient": drag_n(self.mesh, flow) / unit_n,
            "stalled_fraction": stalled_fraction(self.mesh, flow),
            "wall_cp_min": flow.wall_pressure_pa.min() / self.conditions.dynamic_pressure_pa,
        }

    def stations(self, flow: blades.CoupledSolution) -> Columns:
        rotor = self.rotor
        edges_m = rotor.hub_radius_m + np.r_[0, np.cumsum(rotor.width_m)]
        shares = disc.shares(self.mesh, self.conditions, edges_m)
        return {
            "r_m": rotor.radius_m,
            "axial_velocity_m_s": flow.axial_m_s,
            "alpha_deg": flow.alpha_deg,
            "thrust_n_m": flow.thrust_n / rotor.width_m,
            "torque_nm_m": flow.torque_nm / rotor.width_m,
            "reynolds": flow.reynolds,
            "relative_speed_m_s": flow.reynolds * self.conditions.viscosity_m2_s / self.planform[0],
            "pressure_pa": flow.flow.fields.pressure_pa @ shares,
        }


def resolving_gap(sizes: Sizes, gap: float) -> Sizes:
    return replace(sizes, loaded=True, tip_clearance_ratio=gap)


@dataclass(frozen=True)
class MachineSpec:
    mesh: MeshSpec
    case: FlowCase
    blade: Output[BladeSummary]

    def ducted(self, gap: float | None = None) -> Posed:
        """The blades in their duct. With another `gap` they are longer or shorter."""
        profile_m, sizes = self.mesh.profile_m(), self.mesh.sizes
        (rotor, planform), wall_m = published_blade(self.blade), rotor_radius_m(profile_m)
        if gap is not None:
            rotor = stretched(rotor, (1 - gap) * wall_m)
        conditions = self.case.at(OperatingPoint(thrust_coefficient=0.0)).conditions
        if not sizes.has_default_disc:
            gap = round(1 - rotor.tip_radius_m / wall_m, 9)
            sizes = resolving_gap(sizes, gap)
            conditions = self.case.at(OperatingPoint(1.0, 0.0, gap)).conditions
        mesh = mesh_of(profile_m, sizes, self.mesh.body)
        return Posed(mesh, conditions, self.case.criteria, rotor, planform, wall_m)

    def bare_rotor(self) -> Rotor:
        """A rotor as large as the duct, on the same hub."""
        hub_m = self.blade.read(BladeSummary).hub_radius_m
        return bare_rotor(
            polars_for_bare_rotor(self.blade), hub_m, exit_radius_m(self.mesh.profile_m())
        )

    def bare(self, planform: tuple[FloatArray, FloatArray]) -> Posed:
        """The bare rotor with this chord and twist, in the duct's channel if it has one."""
        rotor, body, sizes = self.bare_rotor(), self.mesh.body, self.mesh.sizes
        radius_m = rotor.tip_radius_m
        body_m = body.outline_m((body.tail_x_m - body.nose_x_m) / _BODY_POINTS) if body else None
        mesh = bare_mesh(radius_m, sizes, body_m)
        alone = Disc(0.0, radius_m, thickness_ratio=sizes.disc_thickness_ratio)
        conditions = replace(self.case.conditions, disc=alone)
        return Posed(mesh, conditions, self.case.criteria, rotor, planform, radius_m)
