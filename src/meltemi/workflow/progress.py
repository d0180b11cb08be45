"""How far a run has got, read from its results folder alone."""

import time
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from meltemi.errors import DamageError, InputError
from meltemi.files import read_as, write_json
from meltemi.search import store
from meltemi.search.history import Outcome
from meltemi.workflow.receipts import receipt_of

REPORT, INTERIM_REPORT, RUN = Path("report.html"), Path("report-so-far.html"), Path("run.json")
_SUMMARY = "summary.json"
_RATE_DESIGNS = 40


def summary_file(study: str) -> Path:
    return Path(study, _SUMMARY)


def opening_of(path: Path, size: int = 200) -> str:
    """The start of a file, where a summary gives its key; nothing if there is no such file."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(size).decode(errors="replace")
    return ""


@dataclass(frozen=True)
class SearchStage:
    folder: Path
    budget: int
    objective: str
    sense: int
    tolerance: float = 0.0


@dataclass(frozen=True)
class Stage:
    name: str
    result: Path
    key: str | None = None  # that the result must carry, where other settings write the same file
    search: SearchStage | None = None
    old_key: str | None = None  # that a result of format 1 must carry instead

    def is_done(self, folder: Path) -> bool:
        path = folder / self.result
        if self.key is None or not path.exists():
            return path.exists()
        if (receipt := receipt_of(path)) is None:
            return (self.old_key or self.key) in opening_of(path)
        return receipt.spec_key == self.key and receipt.files[path.name].fits(path)


@dataclass(frozen=True)
class Run:
    stages: list[Stage]
    began: float = field(default_factory=time.time)

    def write(self, folder: Path) -> None:
        write_json(folder / RUN, self)


def read_run(folder: Path) -> Run:
    try:
        return read_as(folder / RUN, Run)
    except (OSError, DamageError):
        if (folder / "run.lock").exists():
            raise InputError(str(DamageError(folder / RUN))) from None
        raise InputError(
            f"{folder} holds no run of meltemi; give the folder that --out named, such as results"
        ) from None


def finished_studies(folder: Path) -> list[str]:
    """Those of the folder's last run. One that other settings left there is not among them."""
    stages = [stage for stage in read_run(folder).stages if stage.result.name == _SUMMARY]
    for stage in stages:
        path, receipt = folder / stage.result, receipt_of(folder / stage.result)
        if (
            receipt
            and receipt.spec_key == stage.key
            and path.exists()
            and not stage.is_done(folder)
        ):
            raise DamageError(path)
    return [stage.result.parent.name for stage in stages if stage.is_done(folder)]


@dataclass(frozen=True)
class SearchProgress:
    done: int
    failed: int
    budget: int
    objective: str
    baseline: float | None
    best: float | None  # within the limits
    seconds_left: float | None  # if it takes its whole budget
    converged: bool = False

    @property
    def is_under_way(self) -> bool:
        return 0 < self.done < self.budget and not self.converged


@dataclass(frozen=True)
class Progress:
    stages: dict[str, bool]  # whether each is done
    searches: dict[str, SearchProgress]  # by stage

    @property
    def current(self) -> str | None:
        """The first stage that is not done. But searches take their turns in any order, so one that
        is under way goes before those that wait."""
        left = [name for name, done in self.stages.items() if not done]
        busy = [name for name in left if name in self.searches and self.searches[name].is_under_way]
        return next(iter(busy + left), None)


class Watcher:
    """Follows a run, reading each design's outcome only once."""

    def __init__(self, folder: Path, run: Run) -> None:
        self._folder, self._run = folder, run
        self._outcomes: dict[Path, dict[int, tuple[Outcome, float]]] = {}
        self._ends: dict[Path, tuple[int, int | None]] = {}  # the next to look at, and the end
        self._began = run.began
        with suppress(OSError):  # by the file server's clock, as the outcomes' times are
            self._began = (folder / RUN).stat().st_mtime

    def progress(self) -> Progress:
        stages: dict[str, bool] = {}
        searches = {}
        for stage in self._run.stages:
            stages[stage.name] = stage.is_done(self._folder)
            if stage.search:
                searches[stage.name] = self._search(stage.search)
        done = {stage.result for stage in self._run.stages if stages[stage.name]}
        for stage in self._run.stages:  # a finished study may have had its work deleted
            study = stage.result.parts[0]
            if summary_file(study) in done and not (self._folder / study / "work").exists():
                stages[stage.name] = True
                searches.pop(stage.name, None)
        return Progress(stages, searches)

    def _search(self, search: SearchStage) -> SearchProgress:
        folder, seen = self._folder / search.folder, self._outcomes.setdefault(search.folder, {})
        for number in range(search.budget + 1):
            if number in seen:
                continue
            if (path := store.outcome_file(folder, number)).exists():
                with suppress(DamageError, OSError):
                    seen[number] = store.read_outcome(folder, number), path.stat().st_mtime
            elif not path.parent.exists():
                break

        first, end = self._ends.get(search.folder, (1, None))
        end = end or store.converged_before(folder, search.budget, search.tolerance, first)
        self._ends[search.folder] = next(at for at in count(first) if at not in seen), end
        outcomes = {at: outcome for at, (outcome, _) in seen.items() if not end or at < end}
        done = len(outcomes.keys() - {0})
        failed = sum(outcome.cost is None for outcome in outcomes.values())
        grade, cost = min((outcome.rank for outcome in outcomes.values()), default=(3, 0.0))
        start = outcomes[0].cost if 0 in outcomes else None
        # The start may have been solved long before the search's turn came.
        times = sorted(ended for at, (_, ended) in seen.items() if at and ended > self._began)
        times, left = times[-_RATE_DESIGNS:], None
        if len(times) > 3 and not end:
            left = (search.budget - done) * (times[-1] - times[0]) / (len(times) - 1)
        baseline = None if start is None else search.sense * start
        best = search.sense * cost if grade == 0 else None
        return SearchProgress(
            done, failed, search.budget, search.objective, baseline, best, left, end is not None
        )
