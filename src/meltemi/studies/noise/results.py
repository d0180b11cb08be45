"""The noise study's typed results."""

import math

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry import parsec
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


class Fit(Record):
    """How well PARSEC fits an outline, over the chord."""

    name: str
    rms_error: float
    max_error: float


class _Status(Record):
    status: str


class Design(Figures, _Status):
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
    predicted_optimum: Figures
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
