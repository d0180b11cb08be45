"""The custom study's last step: the history, the best design's files, and the summary."""

import shutil
from pathlib import Path
from typing import Any

from meltemi.files import read_json
from meltemi.formats.csv_files import write_rows
from meltemi.search import store
from meltemi.search.history import History
from meltemi.studies.custom.plan import CustomPlan
from meltemi.studies.custom.settings import COLUMNS
from meltemi.studies.custom.steps import RUN
from meltemi.studies.provenance import write_summary
from meltemi.studies.searching import best_or_start, refuse_if_all_failed


def publish(summary_json: Path, plan: CustomPlan) -> None:
    search = plan.search
    history = store.read_history(search.folder, search.budget + 1, search.budget + 1)
    refuse_if_all_failed(history, search.folder)
    best = best_or_start(history)
    source = store.outcome_file(search.folder, best) if best else search.baseline
    shutil.rmtree(folder := summary_json.with_name("best"), ignore_errors=True)  # itself a copy
    shutil.copytree(source.with_name(RUN), folder, symlinks=True)
    write_results(summary_json, plan, history, plan.key)


def write_results(summary_json: Path, plan: CustomPlan, history: History, key: str) -> None:
    records = [_record(plan, history, number) for number in range(len(history.outcomes))]
    rows = [
        {name: record[name] for name in COLUMNS[:4]}
        | record["variables"]
        | {name: record[name] for name in COLUMNS[4:]}
        | {"within_limits": {True: 1, False: 0}.get(record["within_limits"])}
        for record in records
    ]
    write_rows(
        summary_json.with_name("history.csv"),
        [
            row | {name: value for name, value in record["figures"].items() if name not in row}
            for row, record in zip(rows[1:], records[1:], strict=True)
        ],
    )
    figures = {
        "baseline": records[0],
        "best": records[best_or_start(history)],
        "evaluations": len(records) - 1,
        "failed": len(records) - len(history.solved),
        "search": read_json(store.strategy_file(plan.search.folder)),
    }
    write_summary(summary_json, key, figures, plan.settings)


def _record(plan: CustomPlan, history: History, number: int) -> dict[str, Any]:
    outcome, details = store.read_outcome(store.outcome_file(plan.search.folder, number))
    proposal, sense = history.proposals[number], plan.settings.sense
    predicted = proposal.notes.get("predicted_cost")
    return {
        "id": number,
        "status": outcome.status,
        "objective": outcome.cost and sense * outcome.cost,
        "variables": dict(zip(plan.settings.variables, proposal.design.tolist(), strict=True)),
        "within_limits": None if outcome.cost is None else outcome.rank[0] == 0,
        "excess": outcome.excess,
        "predicted_objective": predicted and sense * predicted,
        **details,
    }
