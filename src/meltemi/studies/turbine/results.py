"""The turbine study's typed results."""

import math
from typing import Literal

from meltemi.flow.interface import Conditions
from meltemi.fluids import FluidName
from meltemi.studies.shroud.results import FlowRecord
from meltemi.studies.turbine.settings import TurbineSettings
from meltemi.workflow.records import Record, Summary

MESH_SETTING = "shroud.mesh (in an envelope, shroud.verify.mesh)"  # which gives the result's mesh


class CurvePoint(Record):
    """The blades in the flow at one speed. It has figures if its status is ok."""

    tip_speed_ratio: float
    status: str = "ok"
    cp: float = 0.0
    ct: float = 0.0
    drag_coefficient: float | None = None
    rounds: int | None = None  # a released column; blades and flow are solved together, in one
    iterations: int | None = None
    cq: float | None = None  # Cp over the tip-speed ratio
    rpm: float | None = None
    torque_nm: float | None = None
    power_w: float | None = None
    stalled_fraction: float | None = None  # of the diffuser's wall
    wall_cp_min: float | None = None
    wind_m_s: float | None = None
    is_extra: bool = False  # it fills in the map, and cannot be the peak
    is_warm: bool = False  # it was reached from a neighbour's flow
    warm_cp: float | None = None  # of another flow than that from the free stream, if one was found
    started_cp: float | None = None  # of the flow that is reached from standstill


def peak_of(curve: list[CurvePoint]) -> CurvePoint | None:
    """The solved point of greatest Cp, if any is solved."""
    solved = [
        point
        for point in curve
        if point.status == "ok" and point.tip_speed_ratio and not point.is_extra
    ]
    return max(solved, key=lambda point: point.cp, default=None)


class Varied(Record):
    change: str
    cells: int
    point: CurvePoint


class FrozenFlow(Record):
    """OpenFOAM's flow under the blades' converged forces. It has figures if its status is ok."""

    status: str
    iterations: int
    seconds: float
    power_w: float | None = None  # of the blade elements, evaluated again in this flow
    drag_n: float | None = None


class Check(FrozenFlow):
    solver: Literal["openfoam"]
    method: Literal["frozen forces"]


class Blades(Record):
    """The blades of the coupled solution."""

    count: int
    tip_clearance_ratio: float
    reynolds: float  # at the greatest Cp: the stations' geometric mean, weighted by their thrust
    polar_reynolds: tuple[float, float]  # the range that every airfoil's polars cover
    local_reynolds: bool
    tip_loss: bool = True


class Machine(Record):
    rotor_radius_m: float
    tip_speed_ratio: float
    power_w: float
    cp: float
    cp_exit_area: float
    thrust_n: float
    drag_n: float | None
    gamma_from: str | None = None  # of the γ-based estimate
    rpm: float | None = None
    torque_nm: float | None = None
    tip_radius_m: float | None = None


def machine_of(
    point: CurvePoint, conditions: Conditions, radius_m: float, exit_m: float, tip_m: float
) -> Machine:
    """The point's coefficients are on the area of `radius_m`."""
    unit_n, wind_m_s = (
        conditions.dynamic_pressure_pa * math.pi * radius_m**2,
        conditions.wind_speed_m_s,
    )
    power_w, omega_rad_s = point.cp * unit_n * wind_m_s, point.tip_speed_ratio * wind_m_s / tip_m
    return Machine(
        rotor_radius_m=radius_m,
        tip_speed_ratio=point.tip_speed_ratio,
        power_w=power_w,
        cp=point.cp,
        cp_exit_area=point.cp * (radius_m / exit_m) ** 2,
        thrust_n=point.ct * unit_n,
        drag_n=point.drag_coefficient and point.drag_coefficient * unit_n,
        rpm=omega_rad_s * 30 / math.pi,
        torque_nm=power_w / omega_rad_s if omega_rad_s else point.torque_nm,
        tip_radius_m=tip_m,
    )


class Variant(Record):
    """The best point again, from the free stream, with one thing changed."""

    change: str
    cp_exit_area: float | None  # None without a steady flow
    status: str
    stalled_fraction: float | None
    cells: int


class FlowState(Record):
    """Of the best point. The two Cp are on the frontal area."""

    stalled_fraction: float
    warm_cp_exit_area: float | None
    started_cp_exit_area: float | None


class Operation(Record):
    """Under the control. `power_w` and `rpm` are at the shroud's own speed."""

    cut_in_m_s: float
    cut_out_m_s: float
    rated_wind_m_s: float | None
    power_w: float
    rpm: float
    greatest_power_w: float
    greatest_rpm: float
    greatest_torque_nm: float
    starting_torque_nm: float  # standing, at the cut-in
    runaway_tip_speed_ratio: float | None
    mean_power_w: float
    assumed_share: float  # of the yield, from where no steady flow is known
    dumps_from_m_s: float | None
    beyond_generator_from_m_s: float | None


class Load(Record):
    wind_m_s: float
    thrust_n: float
    drag_n: float
    total_n: float


class Loads(Record):
    running: Load  # the greatest along the power curve
    parked: Load
    parked_is_assumed: bool
    side_area_m2: float | None
    side_force_estimate_n: float | None


class Cavitation(Record):
    """The least pressure over the vapour's, at the best point; negative where it cavitates."""

    depth_m: float
    blade_margin_pa: float | None
    duct_margin_pa: float
    onset_m_s: float | None  # along the power curve, as are the next two
    ranges_m_s: tuple[tuple[float, float], ...]  # in which it cavitates
    yield_share: float


class Duct(Record):
    radius_m: float
    length_m: float
    least_thickness_m: float
    greatest_thickness_m: float
    sheet_area_m2: float | None
    mass_kg: float
    material: str


class BestLoading(FlowRecord):
    cp: float
    cp_exit_area: float
    thrust_coefficient: float
    empty_speedup: float | None
    failed_loadings: int


class TurbineSummary(Summary):
    bare: Machine
    bare_exit: Machine
    gamma_bem: Machine
    coupled: Machine
    shrouds: dict[str, BestLoading | None]  # baseline, best, and any `rival` designed for speed-up
    failed_ratios: list[float]
    wind_speed_m_s: float
    settings: TurbineSettings
    check: Check | None = None  # of `coupled`
    blades: Blades | None = None
    blockage_ratio: float = (
        0.0  # of the shroud and `bare_coupled`; the BEM's rotors are in the open
    )
    # A folder of format 1 has none of what follows.
    fluid: FluidName = "air"
    site: str | None = None
    bare_coupled: Machine | None = None
    aep_kwh: float | None = None
    bare_aep_kwh: float | None = None
    tip_clearance_ratio: float | None = None
    mesh_error_percent: float | None = None
    meshes: tuple[Variant, ...] = ()
    off_design: tuple[Variant, ...] = ()
    flow: FlowState | None = None
    operation: Operation | None = None
    loads: Loads | None = None
    bare_assumed_share: float = 0.0
    bare_loads: Loads | None = None
    cavitation: Cavitation | None = None
    duct: Duct | None = None
    lists_ratios: bool = True  # whether `coupled` is the best of turbine.tip_speed_ratios
    failed_points: tuple[tuple[float, float], ...] = ()  # speed and tip-speed ratio
    notes: tuple[str, ...] = ()
