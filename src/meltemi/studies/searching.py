"""A search with dear evaluations, as rules/search.smk runs it for any problem."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, PositiveInt

from meltemi.errors import RunError
from meltemi.files import read_json, write_json
from meltemi.search import store
from meltemi.search.history import History, Outcome, Proposal
from meltemi.search.loop import Strategy, next_proposal, window_for
from meltemi.search.problem import Problem
from meltemi.studies.cluster import Cost
from meltemi.studies.section import Section


class SearchSettings(Section):
    """A study adds its own methods."""

    method: str | None
    budget: int = Field(60, ge=1, le=100_000)
    """The number of designs to solve. Raising it continues a study."""
    seed: int = Field(0, ge=0)
    """The random seed."""
    window: PositiveInt | None = None
    """Designs in flight at once. By default twice the workers, but 2 for `gradient`, and fewer for
    a small budget; it is fixed when a study starts."""
    population: int | None = Field(None, ge=4)
    """The population of `de`. By default an eighth of the budget, from 5 to 60; it is fixed when a
    study starts."""


@dataclass(frozen=True)
class Steps:
    """A problem's three steps by name. Each takes the baseline's file first and the task last."""

    start: str  # (baseline, strategy.json, strategy, task)
    propose: str  # (baseline, strategy.json, number, task)
    evaluate: str  # (baseline, proposal.json, outcome.json, task)


@dataclass(frozen=True)
class SearchPlan:
    folder: Path
    strategy: Strategy
    budget: int
    baseline: Path
    steps: Steps
    task: str  # JSON
    cost: Cost  # of one evaluation

    def awaited(self, number: int) -> list[Path]:
        """What a proposal waits for. The proposal before it has waited for all that is older."""
        return [
            store.proposal_file(self.folder, number - 1),
            store.outcome_file(self.folder, self.strategy.last_known(number)),
        ]

    @property
    def outcomes(self) -> list[Path]:
        """In ascending order, or Snakemake recurses down the whole chain of designs at once."""
        return [store.outcome_file(self.folder, number) for number in range(1, self.budget + 1)]


def strategy_in(folder: Path, asked: SearchSettings, workers: int) -> Strategy:
    """That of the search in the folder, if it has begun."""
    from meltemi.search.de import population_for

    if (path := store.strategy_file(folder)).exists():
        return Strategy(**read_json(path))
    assert asked.method, "the settings are resolved"
    return Strategy(
        asked.method,
        asked.seed,
        asked.window or window_for(asked.method, asked.budget, workers),
        asked.population or population_for(asked.budget),
    )


def start(
    strategy_json: Path,
    strategy: Strategy,
    problem: Problem,
    outcome: Outcome,
    details: dict[str, Any],
) -> None:
    """Enters the problem's start as design 0, and fixes the strategy."""
    search = strategy_json.parent
    store.write_proposal(store.proposal_file(search, 0), Proposal(problem.start))
    store.write_outcome(store.outcome_file(search, 0), outcome, details)
    write_json(strategy_json, asdict(strategy))


def known_to(strategy_json: Path, number: int) -> History:
    """The history that a proposal is made from."""
    known = Strategy(**read_json(strategy_json)).last_known(number) + 1
    return store.read_history(strategy_json.parent, number, known)


def propose(strategy_json: Path, history: History, problem: Problem) -> None:
    search, strategy = strategy_json.parent, Strategy(**read_json(strategy_json))
    try:
        proposal = next_proposal(problem, strategy, history)
    except RunError as error:
        raise _with_remedy(error, search) from None
    store.write_proposal(store.proposal_file(search, len(history.proposals)), proposal)


def best_or_start(history: History) -> int:
    """With nothing inside the limits, the start stands."""
    return history.best if history.outcomes[history.best].rank[0] == 0 else 0


def refuse_if_all_failed(history: History, search: Path) -> None:
    if history.solved == [0]:
        reason = f"every design failed, the last like this: {history.outcomes[-1].status}"
        raise _with_remedy(RunError(reason), search)


def _with_remedy(error: RunError, search: Path) -> RunError:
    return RunError(
        f"{error}. Change the settings; or mend the cause and delete {search.absolute()}"
    )
