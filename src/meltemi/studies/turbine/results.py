"""The turbine study's typed results."""

from typing import Literal

from meltemi.studies.shroud.results import FlowRecord
from meltemi.studies.turbine.settings import TurbineSettings
from meltemi.workflow.records import Record, Summary


class CurvePoint(Record):
    """The blades in the flow at one speed. It has figures if its status is ok."""

    tip_speed_ratio: float
    status: str = "ok"
    cp: float = 0.0
    ct: float = 0.0
    drag_coefficient: float | None = None
    rounds: int | None = None  # a released column; blades and flow are solved together, in one
    iterations: int | None = None


def peak_of(curve: list[CurvePoint]) -> CurvePoint | None:
    """The solved point of greatest Cp, if any is solved."""
    solved = [point for point in curve if point.status == "ok"]
    return max(solved, key=lambda point: point.cp, default=None)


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


class Machine(Record):
    rotor_radius_m: float
    tip_speed_ratio: float
    power_w: float
    cp: float
    cp_exit_area: float
    thrust_n: float
    drag_n: float | None
    gamma_from: str | None = None  # of the γ-based estimate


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
    blockage_ratio: float = 0.0  # of the shroud; the bare rotors are in the open
