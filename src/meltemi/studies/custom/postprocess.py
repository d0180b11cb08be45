"""The custom study's last step: the history, the best design's files, and the summary."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from meltemi.files import read_as
from meltemi.formats.csv_files import write_rows
from meltemi.search import store
from meltemi.search.history import Proposal
from meltemi.search.loop import Strategy
from meltemi.studies.custom.results import CustomDesign, CustomSummary, SolvedDesign
from meltemi.studies.custom.settings import COLUMNS, CustomSettings
from meltemi.studies.custom.steps import RUN, Design
from meltemi.studies.search import best_or_start, ending_of, refuse_if_all_failed
from meltemi.workflow.jobs import Designs, Output, Rule, step
from meltemi.workflow.records import versions


@dataclass(frozen=True)
class PublishSpec:
    settings: CustomSettings
    baseline: Output[Design]
    designs: Designs


@step(
    Rule("custom_publish", ("history.csv",), ("best/**/*",), published=True, local=True),
    PublishSpec,
)
def publish(spec: PublishSpec, folder: Path) -> CustomSummary:
    refuse_if_all_failed(spec.designs.history(), spec.designs.folder)
    summary = summary_of(spec, folder)
    best = store.outcome_file(spec.designs.folder, summary.best.id)
    source = best if summary.best.id else spec.baseline.path
    shutil.copytree(source.with_name(RUN), folder / "best", symlinks=True)
    return summary


def summary_of(spec: PublishSpec, folder: Path) -> CustomSummary:
    """Writes history.csv, and gives the summary of the designs so far."""
    history = spec.designs.history()
    designs = [_design(spec, number, each) for number, each in enumerate(history.proposals)]
    rows = []
    for design in designs[1:]:
        own = design.given() | {
            "within_limits": None if design.objective is None else int(bool(design.within_limits))
        }
        row = {name: own[name] for name in COLUMNS[:4]} | design.variables
        row |= {name: own[name] for name in COLUMNS[4:]}
        rows.append(row | {name: at for name, at in design.figures.items() if name not in row})
    write_rows(folder / "history.csv", rows)
    return CustomSummary(
        baseline=SolvedDesign(**designs[0].given()),
        best=SolvedDesign(**designs[best_or_start(history)].given()),
        evaluations=len(rows),
        failed=len(designs) - len(history.solved),
        search=spec.designs.start.read(Strategy),
        **ending_of(spec.designs, history).given(),
        settings=spec.settings,
        versions=versions(),
    )


def _design(spec: PublishSpec, number: int, proposal: Proposal) -> CustomDesign:
    outcome = read_as(store.outcome_file(spec.designs.folder, number), Design)
    predicted, sense = proposal.notes.predicted_cost, spec.settings.sense
    return CustomDesign(
        id=number,
        status=outcome.status,
        objective=outcome.cost and sense * outcome.cost,
        variables=dict(zip(spec.settings.variables, proposal.design.tolist(), strict=True)),
        within_limits=None if outcome.cost is None else outcome.rank[0] == 0,
        excess=outcome.excess,
        predicted_objective=predicted and sense * predicted,
        **outcome.details.given(),
    )
