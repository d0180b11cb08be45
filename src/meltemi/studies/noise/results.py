"""The noise study's typed results."""

import math
from dataclasses import asdict

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry import parsec
from meltemi.noise.planform import UNCHANGED, PlanformChange
from meltemi.studies.noise.settings import NoiseSettings
from meltemi.studies.rotor.results import Point
from meltemi.workflow.records import Record, Summary


class Figures(Record):
    """Those that are not known are not written, and read as NaN."""

    spl_dba: float = math.nan
    spl_db: float = math.nan
    lift_to_drag: float = math.nan
    cl: float = math.nan
    cd: float = math.nan
    alpha_deg: float = math.nan
    above_zero_lift_deg: float = math.nan
    thickness: float = math.nan
    power_w: float = math.nan
    thrust_n: float = math.nan
    angle_excess_deg: float = math.nan  # over its limit, on the strip that is nearest or worst


class Reshaped(Figures):
    """With the change of planform, if that is searched."""

    twist_mid_deg: float = UNCHANGED.twist_mid_deg
    twist_tip_deg: float = UNCHANGED.twist_tip_deg
    chord_mid_ratio: float = UNCHANGED.chord_mid_ratio
    chord_tip_ratio: float = UNCHANGED.chord_tip_ratio

    @property
    def planform(self) -> PlanformChange:
        return PlanformChange(*(getattr(self, name) for name in asdict(UNCHANGED)))


class Fit(Record):
    """How well PARSEC fits an outline, over the chord."""

    name: str
    rms_error: float
    max_error: float


class _Status(Record):
    status: str


class Design(Reshaped, _Status):
    """A section by its PARSEC parameters, with its figures if its status is ok."""

    cases: int = 0  # that XFOIL was given
    dropped: int = 0  # of those, for not converging
    upper_nose: float
    upper_tail_slope: float
    upper_crest_x: float
    upper_crest_y: float
    upper_crest_curvature: float
    lower_nose: float
    lower_tail_slope: float
    lower_crest_x: float
    lower_crest_y: float
    lower_crest_curvature: float
    within_floors: int = 0
    rotor_spl_dba: float = math.nan
    rotor_spl_db: float = math.nan
    fit: Fit | None = None

    @property
    def section(self) -> FloatArray:
        return np.array([getattr(self, name) for name in parsec.NAMES])

    @property
    def variables(self) -> dict[str, float]:
        names = *parsec.NAMES, *asdict(UNCHANGED)
        return {name: getattr(self, name) for name in names if name in self.model_fields_set}


class Swarm(Record):
    best: int
    seconds: float
    rows: list[Design]  # the baseline first


class XfoilPair(Record):
    baseline: Design
    best: Design


class XfoilCheck(XfoilPair):
    version: str


class Score(Record):
    cross_validated_r2: float
    unseen_r2: float


class SurrogateSummary(Record):
    trained_on: int
    unseen: int
    scores: dict[str, dict[str, Score]]  # by figure, and then by kind of surrogate
    chosen: dict[str, str]
    predicted_optimum: Reshaped
    optimum: Design


class SurrogateStudy(Record):
    summary: SurrogateSummary
    parity: dict[str, list[float]]
    influence: dict[str, list[float] | list[str]]


class TurbineSize(Record):
    name: str
    tip_radius_m: float
    hub_height_m: float


class NoiseSummary(Summary):
    baseline: Design
    best: Design
    best_id: int
    power_change_percent: float
    evaluations: int
    failed: int
    failures: dict[str, int]
    seconds: float
    xfoil: XfoilPair | None
    surrogates: SurrogateSummary | None
    compared: dict[str, Design]
    fit: Fit | None
    turbine: TurbineSize
    operating_point: Point
    observer_m: float
    greatest_reynolds: float
    greatest_mach: float
    notes: list[str]
    settings: NoiseSettings
