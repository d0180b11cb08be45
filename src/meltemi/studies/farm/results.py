"""The farm study's typed results."""

from meltemi.arrays import FloatArray
from meltemi.farm.groups import GroupOptimum
from meltemi.farm.wakes.gauss import GaussWake
from meltemi.farm.wakes.zones import Wake
from meltemi.studies.farm.settings import FarmSettings
from meltemi.workflow.records import Record, Summary


def gain_percent(baseline_gwh: float, gwh: float) -> float:
    """The gain of a yield over a baseline; 0 for a farm that never runs."""
    return 100 * (gwh / baseline_gwh - 1) if baseline_gwh else 0.0


class WakeFit(Record):
    parameters: Wake | GaussWake
    relative_power: dict[str, list[float]]  # by wake model, for each measurement


class JointGains(Record):
    """Yields with layout and steering apart and together. Steering's part is from fewer winds."""

    steering_alone_aep_gwh: float  # of the given layout
    layout_alone_aep_gwh: float
    in_turn_aep_gwh: float  # that layout, steered
    together_aep_gwh: float


class FoundLayout(Record):
    places_m: FloatArray
    starts_aep_gwh: list[float]
    joint: JointGains | None
    seconds: float


class LayoutResult(Record):
    gain_percent: float  # over the given layout, both without steering
    starts_aep_gwh: list[float]
    joint: JointGains | None
    boundary_margin_m: float  # of the turbine nearest to the boundary
    seconds: float


class Smoothing(Record):
    unsmoothed_aep_gwh: float
    unsmoothed_gain_percent: float
    cost_gwh: float


class FlorisYield(Record):
    baseline_aep_gwh: float
    steered_aep_gwh: float
    unsolved_conditions: int


class ModelYield(Record):
    """What the yaw table is worth in one wake model."""

    model: str
    direction_sd_deg: float
    baseline_aep_gwh: float
    steered_aep_gwh: float
    gain_percent: float


class ShownWind(Record):
    direction_deg: float
    wind_m_s: float
    hours: float
    no_wake_power_w: float
    baseline_power_w: float
    layout_power_w: float | None = None
    steered_power_w: float
    rounded_power_w: float
    yaw_deg: list[float]
    height_m: float


class Errors(Record):
    rms: float
    mean: float
    greatest: float


class MeasuredFit(Record):
    errors: dict[str, Errors]  # by wake model
    refitted: dict[str, float | list[float]]


class FarmSummary(Summary):
    no_wake_aep_gwh: float
    baseline_aep_gwh: float
    steered_aep_gwh: float
    rounded_aep_gwh: float
    gain_percent: float
    rounded_gain_percent: float
    conditions: int
    steered_conditions: int
    turbines: int
    least_spacing_diameters: float | None
    mean_wind_m_s: float
    capacity_factor: float
    seconds: float
    opinions: list[ModelYield]  # the model that was steered by comes first
    shown: ShownWind
    groups: list[GroupOptimum]
    measured: MeasuredFit | None
    notes: list[str]
    settings: FarmSettings
    layout_aep_gwh: float | None = None
    layout: LayoutResult | None = None
    smoothing: Smoothing | None = None
    steepest_deg_per_deg: float | None = None
    steepest_deg_per_m_s: float | None = None
    losses_percent: dict[str, float] = {}  # noqa: RUF012
    net_aep_gwh: float | None = None
