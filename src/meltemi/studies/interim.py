"""A report on a run that has stopped, or is still going. It changes none of the run's files."""

import tempfile
from contextlib import chdir
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from meltemi.errors import RunError
from meltemi.search import store
from meltemi.studies import reporting
from meltemi.studies.custom.publishing import write_results
from meltemi.studies.plan import read_plan
from meltemi.studies.progress import (
    INTERIM_REPORT,
    REPORT,
    Watcher,
    finished_summaries,
    read_run,
    summary_file,
)
from meltemi.studies.rotor.publishing import publish
from meltemi.studies.searching import SearchPlan
from meltemi.studies.shroud import concluding
from meltemi.studies.shroud.plan import ShroudPlan, Sources


def write_report(folder: Path) -> Path:
    """The path of the report that now stands for the run: the final one, if the run is done."""
    progress = Watcher(folder, read_run(folder)).progress()
    if progress.current is None:
        return folder / REPORT
    plan = read_plan(folder)
    studies = {name: Path(name) for name in finished_summaries(folder)}
    with chdir(folder), tempfile.TemporaryDirectory(prefix="meltemi-") as scratch:
        if plan.shroud and "shroud" not in studies and (count := _done(plan.shroud.search)):
            studies["shroud"] = _shroud_so_far(plan.shroud, count, Path(scratch))
        if plan.rotor and "rotor" not in studies:
            flows = [flow for flow in plan.rotor.flows if flow.result.exists()]
            studies["rotor"] = Path(scratch, "rotor")
            publish(
                Path(scratch) / summary_file("rotor"),
                replace(plan.rotor, flows=flows),
                "unfinished",
            )
        if plan.custom and "custom" not in studies and (count := _done(plan.custom.search)):
            history = store.read_history(plan.custom.search.folder, count + 1, count + 1)
            write_results(
                Path(scratch) / summary_file("custom"), plan.custom, history, "unfinished"
            )
            studies["custom"] = Path(scratch, "custom")
        if not studies:
            raise RunError("no study has a result yet; meltemi status shows how far the run is")
        to_do = ", ".join(name.lower() for name, done in progress.stages.items() if not done)
        notice = f"This run is unfinished. Still to do: {to_do}."
        reporting.write_page(INTERIM_REPORT, studies, key="unfinished", notice=notice)
    return folder / INTERIM_REPORT


def _done(search: SearchPlan) -> int:
    """The designs before the first unfinished one."""
    return len(list(takewhile(Path.exists, search.outcomes)))


def _shroud_so_far(plan: ShroudPlan, count: int, scratch: Path) -> Path:
    sources = Sources(plan.sources.baseline, scratch / "selection.json", [], [])
    concluding.write_selection(
        sources.baseline, plan.search.folder, count, sources.selection, plan.space
    )
    summary_json = scratch / summary_file("shroud")
    concluding.publish(summary_json, sources, plan.settings, key="unfinished")
    return summary_json.parent
