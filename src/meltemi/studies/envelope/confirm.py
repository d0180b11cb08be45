"""The choice of a search's winner: the best design that holds on a fresh mesh, from the free
stream.

Next to stall a duct has two flows, and a search follows the better one by its warm starts.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from meltemi.errors import RunError
from meltemi.search.history import History, Outcome
from meltemi.studies.envelope import designs
from meltemi.studies.envelope.designs import Task
from meltemi.studies.envelope.evaluate import judged, solved

_MOST_LOSS, _MOST_EXCESS = 0.02, 0.02  # that a fresh mesh may cost: of the power, and of a limit
_MOST_TRIALS, _FIRST_RETREAT = 6, 0.002  # of the power; each retreat is twice the last


def winner(history: History, solve_afresh: Callable[[int], Outcome]) -> tuple[int, int]:
    """Its number, and how many better designs did not hold. Failing all, the search's best stands,
    and the final check will judge it."""
    outcomes, refuted, passed_cost = history.outcomes, 0, -math.inf
    remeshed = {
        proposal.notes.remeshes: outcome
        for proposal, outcome in zip(history.proposals, outcomes, strict=False)
    }
    for number in _candidates(history):
        cost = outcomes[number].rank[1]
        if history.proposals[number].base == number:
            return number, refuted
        if cost < passed_cost or refuted == _MOST_TRIALS:
            continue
        fresh = remeshed.get(number) or solve_afresh(number)
        if (
            fresh.cost is not None
            and fresh.cost - cost < _MOST_LOSS * abs(cost)
            and (fresh.excess or 0) < _MOST_EXCESS
        ):
            return number, refuted
        passed_cost, refuted = cost + _FIRST_RETREAT * 2**refuted * abs(cost), refuted + 1
    return history.best, 0


def _candidates(history: History) -> list[int]:
    """The feasible designs, best first. One from an earlier mesh counts if it beats the search's
    best by more than a mesh explains: the search then went on over a cliff."""
    best_cost = history.outcomes[history.best].rank[1]
    ranked = sorted((outcome.rank, number) for number, outcome in enumerate(history.outcomes))
    return [
        number
        for (grade, cost), number in ranked
        if grade == 0 and not 0 < best_cost - cost < _MOST_LOSS * abs(best_cost)
    ]


def solved_afresh(task: Task, search: Path, history: History, number: int) -> Outcome:
    """At every operating point."""
    task, proposal = replace(task.limited(), has_gradients=False), history.proposals[number]
    space = task.space(designs.profile_of(search, proposal.base))
    design = space.restarted(proposal.design)
    try:
        base = designs.fresh_base(task, space.profile_m(proposal.design), design)
    except RunError as error:
        return Outcome(str(error))
    return judged(task, base, design, solved(task, base.trial(design), {}))
