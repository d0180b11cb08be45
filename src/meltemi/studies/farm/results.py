"""The farm study's typed results."""

from meltemi.farm.groups import GroupOptimum
from meltemi.farm.plant import Wake
from meltemi.studies.farm.settings import FarmSettings
from meltemi.workflow.records import Record, Summary


class WakeFit(Record):
    parameters: Wake
    relative_power: dict[str, list[float]]  # by wake model, for each measurement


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
