"""How far a run has got, read from its results folder alone."""

import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from meltemi.errors import InputError
from meltemi.files import read_json, write_text
from meltemi.search import store
from meltemi.search.history import Outcome

REPORT, INTERIM_REPORT = Path("report.html"), Path("report-so-far.html")
_RUN = Path("run.json")
_SUMMARY = "summary.json"
_RATE_DESIGNS = 40
_OPENING_BYTES = 200  # of a result, in which it gives its key


def summary_file(study: str) -> Path:
    return Path(study, _SUMMARY)


@dataclass(frozen=True)
class SearchStage:
    folder: Path
    budget: int
    objective: str
    sense: int


@dataclass(frozen=True)
class Stage:
    name: str
    result: Path
    key: str | None = None  # that the result must carry, where other settings write the same file
    search: SearchStage | None = None

    def is_done(self, folder: Path) -> bool:
        try:
            with (folder / self.result).open("rb") as file:
                return (self.key or "").encode() in file.read(_OPENING_BYTES)
        except FileNotFoundError:
            return False

    def is_stale(self, folder: Path) -> bool:
        return (folder / self.result).exists() and not self.is_done(folder)


@dataclass(frozen=True)
class Run:
    stages: list[Stage]
    began: float = field(default_factory=time.time)

    def write(self, folder: Path) -> None:
        write_text(folder / _RUN, TypeAdapter(Run).dump_json(self, indent=1).decode())


def read_run(folder: Path) -> Run:
    try:
        return TypeAdapter(Run).validate_json((folder / _RUN).read_bytes())
    except (OSError, ValueError):
        raise InputError(
            f"{folder} holds no run of meltemi; give the folder that --out named, such as results"
        ) from None


def finished_summaries(folder: Path) -> dict[str, dict[str, Any]]:
    """By study. One that other settings left in the folder is not among them."""
    return {
        stage.result.parent.name: read_json(folder / stage.result)
        for stage in read_run(folder).stages
        if stage.result.name == _SUMMARY and stage.is_done(folder)
    }


@dataclass(frozen=True)
class SearchProgress:
    done: int
    failed: int
    budget: int
    objective: str
    baseline: float | None
    best: float | None  # within the limits
    seconds_left: float | None


@dataclass(frozen=True)
class Progress:
    stages: dict[str, bool]  # whether each is done
    searches: dict[str, SearchProgress]  # by stage

    @property
    def current(self) -> str | None:
        return next((name for name, done in self.stages.items() if not done), None)


class Watcher:
    """Follows a run, reading each design's outcome only once."""

    def __init__(self, folder: Path, run: Run) -> None:
        self._folder, self._run = folder, run
        self._outcomes: dict[Path, dict[int, tuple[Outcome, float]]] = {}

    def progress(self) -> Progress:
        stages: dict[str, bool] = {}
        searches = {}
        for stage in self._run.stages:
            stages[stage.name] = stage.is_done(self._folder)
            if stage.search:
                searches[stage.name] = self._search(stage.search)
        return Progress(stages, searches)

    def _search(self, search: SearchStage) -> SearchProgress:
        folder, seen = self._folder / search.folder, self._outcomes.setdefault(search.folder, {})
        for number in range(search.budget + 1):
            if number in seen:
                continue
            if (path := store.outcome_file(folder, number)).exists():
                seen[number] = store.read_outcome(path)[0], path.stat().st_mtime
            elif not path.parent.exists():
                break

        outcomes = {number: outcome for number, (outcome, _) in seen.items()}
        done = len(outcomes.keys() - {0})
        failed = sum(outcome.cost is None for outcome in outcomes.values())
        grade, cost = min((outcome.rank for outcome in outcomes.values()), default=(3, 0.0))
        start = outcomes[0].cost if 0 in outcomes else None
        times = sorted(at for _, at in seen.values() if at > self._run.began)
        times, left = times[-_RATE_DESIGNS:], None
        if len(times) > 3:
            left = (search.budget - done) * (times[-1] - times[0]) / (len(times) - 1)
        baseline = None if start is None else search.sense * start
        best = search.sense * cost if grade == 0 else None
        return SearchProgress(done, failed, search.budget, search.objective, baseline, best, left)
