"""The shroud study's typed results."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from meltemi.search.loop import Strategy
from meltemi.studies.search import Ending
from meltemi.studies.shroud.objectives import Figures
from meltemi.studies.shroud.settings import MeshChoice, ShroudSettings
from meltemi.workflow.jobs import Output
from meltemi.workflow.records import Record, Summary


class FlowRecord(Record):
    """One solution. The flow's figures are null unless it converged; the disc's need a disc."""

    speedup: float | None
    area_speedup: float | None
    drag_coefficient: float | None
    drag_n: float | None
    max_y_plus: float | None
    separated_fraction: float | None = None
    cp: float | None = None
    cp_exit_area: float | None = None
    power_w: float | None = None
    thrust_coefficient: float | None = None
    thrust_n: float | None = None
    tip_clearance_ratio: float | None = None
    tip_speed_ratio: float | None = None  # with blades, whose power and thrust those are
    volume_m3: float
    rotor_radius_m: float
    length_m: float
    exit_radius_m: float
    thickness_m: float
    cells: int
    non_orthogonality_deg: float
    skewness: float
    iterations: int
    converged: bool
    status: str
    seconds: float

    def figures(self, chord_m: float = math.nan) -> Figures:
        values = (getattr(self, name) for name in Figures._fields[:-1])
        return Figures._make([*(math.nan if each is None else each for each in values), chord_m])

    def denser_by(self, factor: float) -> Self:
        forces = {name: getattr(self, name) for name in ("drag_n", "power_w", "thrust_n")}
        return self.model_copy(update={name: factor * at for name, at in forces.items() if at})


class Unsolved(Record):
    """A design that was turned down before its flow was solved."""

    seconds: float


class ReynoldsRecord(FlowRecord):
    factor: float


class SingleFlow(FlowRecord):
    wind_speed_m_s: float
    notes: list[str]


class SearchResult(Ending):
    baseline: FlowRecord
    best: FlowRecord
    best_id: int
    figure: str
    baseline_objective: float
    improved: bool
    baseline_within_limits: bool
    best_within_limits: bool
    evaluations: int
    failed: int
    remeshings: int
    screened_out: int
    refuted: int = 0  # better designs of an envelope, which did not hold on a fresh mesh
    search: Strategy | None
    search_numerics: dict[str, list[int]] = {}  # noqa: RUF012, as pydantic copies it


class Selection(Record):
    source: Path  # the folder of the best design's flow
    walls: list[Path]  # the sensitivities of baseline and best, which only `gradient` writes
    summary: SearchResult
    baseline_source: Path | None = None  # where the baseline has no job of its own


class Verified(Record):
    solver: str
    mesh: MeshChoice
    baseline_speedup: float
    best_speedup: float
    gain_percent: float
    baseline: FlowRecord
    best: FlowRecord
    reynolds: list[ReynoldsRecord]


class ShroudSummary(SearchResult, Summary):
    solver: str
    verified: Verified | None
    verification_failure: str | None
    checked_with_blades: bool = False  # by the turbine study, in place of `verified`
    notes: list[str]
    settings: ShroudSettings


@dataclass(frozen=True)
class FinalFlows:
    """The flows that stand for the baseline and the best shroud."""

    baseline: Output[FlowRecord] | None  # on the search's mesh
    selection: Output[Selection]
    checks: tuple[Output[FlowRecord], ...]  # of baseline and best; none without a final check

    @property
    def are_verified(self) -> bool:
        return bool(self.checks) and all(each.read(FlowRecord).converged for each in self.checks)

    @property
    def folders(self) -> list[Path]:
        """Those of the final check, if it succeeded; or else the search's."""
        if self.are_verified:
            return [each.path.parent for each in self.checks]
        chosen = self.selection.read(Selection)
        baseline = self.baseline.path.parent if self.baseline else chosen.baseline_source
        assert baseline
        return [baseline, chosen.source]
