"""The turbine study's typed results."""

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
