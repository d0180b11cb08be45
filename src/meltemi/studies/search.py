"""A search with dear evaluations, for any study: its settings, jobs and shared steps."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Generic, Literal, TypeVar

from pydantic import Field, PositiveInt

from meltemi.errors import DamageError, RunError
from meltemi.files import read_as, write_json
from meltemi.formats.section import Section
from meltemi.notes import note
from meltemi.search import store
from meltemi.search.convergence import TOLERANCE, Remeshing
from meltemi.search.history import History, Outcome, Proposal
from meltemi.search.loop import Strategy, next_proposal, window_for
from meltemi.search.problem import Problem
from meltemi.workflow.cluster import SHORT, Cost
from meltemi.workflow.graph import Graph, Old, job_for
from meltemi.workflow.jobs import Designs, Rule, Search, Step
from meltemi.workflow.keys import key_of
from meltemi.workflow.loop import LoopSpec, run_loop
from meltemi.workflow.progress import SearchStage
from meltemi.workflow.receipts import receipt_of
from meltemi.workflow.records import Record

Task = TypeVar("Task")
Details = TypeVar("Details")
START = Rule(
    "search_start",
    files=("designs/0/proposal.json", "designs/0/outcome.json"),
    optional=("designs/0/sensitivity.csv",),
    local=True,
)
PROPOSE = Rule("search_propose", local=True)
_LONGEST_LOOP_MINUTES = 240  # on a cluster, where the same command carries on after it


class SearchSettings(Section):
    """A study adds its own methods."""

    method: str | None
    budget: int = Field(60, ge=1, le=100_000)
    """The most designs to solve. Raising it continues a search that has not converged."""
    tolerance: float = Field(TOLERANCE, ge=0, lt=1)
    """The search has converged, and stops, when the gain that it is still making or foresees is
    below this share of the objective. Lowering it continues a search; 0 spends the whole budget,
    as `de` always does."""
    seed: int = Field(0, ge=0)
    """The random seed."""
    window: PositiveInt | None = None
    """Designs in flight at once. By default twice the workers, and fewer for a small budget; a
    shroud's `gradient` search has 2. It is fixed when a study starts."""
    population: int | None = Field(None, ge=4)
    """The population of `de`. By default an eighth of the budget, from 5 to 60; it is fixed when a
    study starts."""
    mix_numerics: bool = False
    """Whether a search may be continued after a release has changed the numbers that its finished
    designs rest on. Without it, such a run is refused."""


class Ending(Record):
    """How a search ended, for a study's summary."""

    stop_reason: Literal["converged", "budget", "not searched"] = "budget"
    optimality: float | None = None  # the last that was measured
    failed_adjoints: int = 0


@dataclass(frozen=True)
class Evaluated(Outcome, Generic[Details]):
    """An outcome, with whatever else the evaluation found. The search does not look at that."""

    details: Details = field(kw_only=True)
    adjoint_seconds: float | None = None


@dataclass(frozen=True)
class Start(Generic[Task]):
    task: Task
    strategy: Strategy


@dataclass(frozen=True)
class SearchSteps(Generic[Task]):
    start: Step[Start[Task], Strategy]
    propose: Step[Task, Proposal]
    evaluate: Step[Task, Evaluated]
    kept: tuple[str, ...]  # the files that later jobs read from a leading design


def add_search(
    graph: Graph,
    study: str,
    steps: SearchSteps[Task],
    task: Task,
    asked: SearchSettings,
    cost: Cost,
    numerics: Sequence[str] = (),
    old_folder: Path | None = None,
    in_process: bool = False,
    cores_per_design: int = 1,
) -> Designs:
    """Adds a search's jobs. The budget is no part of its key, so raising it continues the search.

    `in_process` says that an evaluation is quick Python, which lets workers that live on do them.
    `cores_per_design` is the most that one can use; it learns its share from `allowed_cores()`.
    """
    key = key_of(task, asked.method, asked.seed, asked.window, asked.population)
    folder = Path(study, "work/searches", key)
    folder = old_folder if old_folder and not (graph.root / folder).exists() else folder
    strategy, result = (
        _strategy_in(graph.root / folder, asked, max(graph.workers // cores_per_design, 1)),
        store.strategy_file(folder),
    )
    old = Old(result) if folder == old_folder else None
    start = graph.add(steps.start, Start(task, strategy), result, numerics=numerics, old=old)
    propose, evaluate = (
        replace(job, old_key="")  # a design counts without its receipt
        for job in (
            job_for(steps.propose, task, "", SHORT, ()),
            job_for(steps.evaluate, task, "", cost, numerics),
        )
    )
    designs = Designs(
        start, _budget_in(graph.root / folder, asked.budget, asked.tolerance), asked.tolerance
    )
    search = Search(
        designs, strategy, propose, evaluate, steps.kept, asked.mix_numerics, None, cores_per_design
    )
    # The surrogate methods can use more of a cluster than one node.
    if in_process and (graph.cores or strategy.method == "gradient"):
        minutes = min(
            cost.minutes * math.ceil(asked.budget / strategy.window), _LONGEST_LOOP_MINUTES
        )
        whole = Cost(max(minutes, cost.minutes), cost.megabytes * strategy.window)
        loop = job_for(run_loop, LoopSpec(folder), folder / "loop.json", whole, ())
        search = replace(search, loop=replace(loop, inputs=(*evaluate.inputs, start.path)))
    return graph.searches.setdefault(folder, search).designs


def note_unused(asked: SearchSettings, study: str) -> None:
    """Notes a setting of the search that its method does not use."""
    if asked.method != "de" and asked.population:
        note(f"{study}.search.population has no effect, since the method is not de.")
    default = type(asked).model_fields["tolerance"].default
    if asked.method == "de" and asked.tolerance not in (0, default):
        note(f"{study}.search.tolerance has no effect on de, which spends its whole budget.")


def _budget_in(folder: Path, asked: int, tolerance: float) -> int:
    """A converged search keeps the budget that it had, so that nothing after it is done again."""
    with suppress(DamageError):
        earlier = read_as(store.budget_file(folder), int)
        if earlier != asked and store.converged_before(folder, min(earlier, asked), tolerance):
            return earlier
    return asked


def watched(designs: Designs, objective: str, sense: int) -> SearchStage:
    return SearchStage(designs.folder, designs.budget, objective, sense, designs.tolerance)


def _strategy_in(folder: Path, asked: SearchSettings, workers: int) -> Strategy:
    """The strategy that the folder's search began with; or else a new one."""
    from meltemi.search.de import population_for

    with suppress(DamageError):
        return read_as(store.strategy_file(folder), Strategy)
    assert asked.method, "the settings are resolved"
    return Strategy(
        asked.method,
        asked.seed,
        asked.window or window_for(asked.method, asked.budget, workers),
        asked.population or population_for(asked.budget),
    )


def enter_start(search: Path, problem: Problem, evaluated: Evaluated) -> None:
    """Enters the problem's start as design 0."""
    write_json(store.proposal_file(search, 0), Proposal(problem.start))
    write_json(store.outcome_file(search, 0), evaluated)


def place_of(design: Path) -> tuple[Path, int]:
    """The search's folder and the number of the design in this folder."""
    return design.parents[1], int(design.name)


def history_known_to(design: Path) -> History:
    search, number = place_of(design)
    known = read_as(store.strategy_file(search), Strategy).last_known(number) + 1
    return store.read_history(search, number, known)


def proposal_for(
    design: Path, history: History, problem: Problem, remeshing: Remeshing | None = None
) -> Proposal:
    search = place_of(design)[0]
    strategy = read_as(store.strategy_file(search), Strategy)
    try:
        return next_proposal(problem, strategy, history, remeshing)
    except RunError as error:
        raise _with_remedy(error, search) from None


def may_lead(search: Path, proposal: Proposal, outcome: Outcome) -> bool:
    """Whether a design can become the best or the centre, so that its files must be kept."""
    if proposal.notes.remeshes is not None or (outcome.gradient and outcome.excess is not None):
        return True
    known = {proposal.notes.best_known, proposal.notes.centre or proposal.notes.best_known}
    return any(outcome.rank < store.read_outcome(search, number).rank for number in known)


def ending_of(designs: Designs, history: History) -> Ending:
    end = designs.converged_before
    last = store.read_proposal(designs.folder, end) if end else history.proposals[-1]
    return Ending(
        stop_reason="converged" if end else "budget",
        optimality=last.notes.optimality,
        failed_adjoints=history.failed_adjoints,
    )


def ending_text(ending: Ending, strategy: Strategy, asked: SearchSettings, study: str) -> list[str]:
    """Why the search stopped, and what would continue it."""
    lines, setting = [], f"{study}.search.tolerance"
    if (optimality := ending.optimality) is not None:
        measure = "its recent or foreseen" if strategy.method == "gradient" else "its recent"
        measure = f"{measure} gain is {100 * optimality:.2g} % of the objective"
        if ending.stop_reason == "converged":
            lines.append(
                f"The search has converged: {measure}, under the tolerance of "
                f"{100 * asked.tolerance:.2g} %. A larger budget changes nothing; a lower "
                f"{setting} continues it."
            )
        elif asked.tolerance:
            lines.append(f"The search has not converged: {measure}. A larger budget continues it.")
    elif asked.tolerance and strategy.method != "de":
        lines.append("The search has not been seen to converge. A larger budget continues it.")
    if count := ending.failed_adjoints:
        lines.append(f"The adjoint failed on {count} design{'s' if count > 1 else ''}.")
    return lines


def best_or_start(history: History) -> int:
    """The best feasible design. If there is none, the start stands."""
    return history.best if history.outcomes[history.best].rank[0] == 0 else 0


def finished_part(designs: Designs) -> Designs:
    """The designs before the first unfinished one."""
    finished = len(list(takewhile(Path.exists, designs.outcomes)))
    return designs if designs.count <= finished else replace(designs, budget=finished)


def numerics_of(designs: Designs, parts: Sequence[str]) -> dict[str, list[int]]:
    """The versions that made the designs. Format 1 recorded none, and had the first."""
    versions = defaultdict[str, set[int]](set)
    for receipt in map(receipt_of, designs.outcomes[: designs.count]):
        for part in parts:
            versions[part].add(receipt.numerics.get(part, 1) if receipt else 1)
    return {part: sorted(seen) for part, seen in versions.items()}


def refuse_if_all_failed(history: History, search: Path) -> None:
    if history.solved == [0]:
        reason = f"every design failed, the last like this: {history.outcomes[-1].status}"
        raise _with_remedy(RunError(reason), search)


def _with_remedy(error: RunError, search: Path) -> RunError:
    return RunError(
        f"{error}. Change the settings; or mend the cause and delete {search.absolute()}"
    )
