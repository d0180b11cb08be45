"""One turn of a search with dear evaluations: from the history so far to the next proposal."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from meltemi.errors import RunError
from meltemi.search import convergence
from meltemi.search.convergence import Remeshing
from meltemi.search.history import History, Notes, Proposal
from meltemi.search.problem import Problem, nearest_allowed

_FIRST_FAILURES = 8  # in a row from the start
_RECENT, _RECENT_FAILURES = 30, 28
_JUDGED_STEPS, _JUDGED_PROBES = 3, 12  # designs whose gain counts in the optimality
_LEARNING_ROUNDS = 3


@dataclass(frozen=True)
class Strategy:
    """All that, besides the problem, decides which designs a search proposes."""

    method: str
    seed: int
    window: int  # proposal i knows the outcomes up to i - window
    population: int

    def last_known(self, number: int) -> int:
        return max(number - self.window, 0)


def window_for(method: str, budget: int, workers: int) -> int:
    """Enough designs in flight to keep the workers busy, yet few enough to learn from."""
    if method == "gradient":  # whose steps build on each other
        return max(1, min(2, workers, budget // 4))
    rounds = 12 if method == "trust-region" else 4
    return max(1, min(2 * workers, budget // rounds), min(2, workers, budget // 2))


def next_proposal(
    problem: Problem, strategy: Strategy, history: History, remeshing: Remeshing | None = None
) -> Proposal:
    """The next design, or a fresh mesh of the centre. `problem` is that of the last base."""
    refuse_hopeless(history)
    rng = np.random.default_rng([strategy.seed, len(history.proposals)])
    (numbers, own), centre = history.on_base(), history.centre
    proposal, optimality = _proposed(problem, strategy, history, rng)
    if remeshing:
        at_rest = convergence.is_at_rest(own, optimality)
        optimality = convergence.over_meshes(history, optimality)
        if any(each.notes.remeshes is not None for each in history.pending):
            optimality = None
        if convergence.may_remesh(history, centre) and (at_rest or remeshing.is_distorted(centre)):
            notes = Notes(remeshes=centre, optimality=optimality, at_rest=at_rest)
            return Proposal(remeshing.restart(centre), notes, base=len(history.proposals))
    proposal = proposal or _anywhere_new(problem, own, rng)
    notes = replace(
        proposal.notes, best_known=numbers[own.best], centre=centre, optimality=optimality
    )
    return Proposal(proposal.design, notes, numbers[0])


def _proposed(
    problem: Problem, strategy: Strategy, history: History, rng: np.random.Generator
) -> tuple[Proposal | None, float | None]:
    """The method's proposal, and the optimality on the present mesh."""
    own = history.on_base()[1]
    # A job imports only its own method.
    if strategy.method == "de":
        from meltemi.search import de

        return de.propose(problem, own, rng, strategy.population), None
    if strategy.method == "gradient":
        from meltemi.search import gradient

        proposal, gain = gradient.propose(problem, history, rng)
        return proposal, convergence.optimality(own, gain, _JUDGED_STEPS)
    from meltemi.search import trust_region

    # Its model is too rough to foresee an end, and needs a probe in each direction to learn.
    designs = max(_JUDGED_PROBES, problem.features.shape[1])
    has_learnt = len(own.outcomes) > _LEARNING_ROUNDS * designs  # it starts anew on each mesh
    optimality = convergence.optimality(own, 0.0, designs) if has_learnt else None
    return trust_region.propose(problem, own, rng), optimality


def refuse_hopeless(history: History) -> None:
    """Stops a search in which nearly everything fails."""
    recent = history.outcomes[1:][-_RECENT:]
    failures = [outcome.status for outcome in recent if outcome.cost is None]
    if len(failures) >= _RECENT_FAILURES or len(failures) == len(recent) >= _FIRST_FAILURES:
        kind = Counter(status.partition(":")[0] for status in failures).most_common(1)[0][0]
        example = next(status for status in failures if status.startswith(kind))
        raise RunError(
            f"the search stopped because {len(failures)} of the last {len(recent)} designs "
            f"failed, most of them like this: {example}"
        )


def _anywhere_new(problem: Problem, history: History, rng: np.random.Generator) -> Proposal:
    """Proposes an untried design, when the optimiser has converged or finds none allowed."""
    best = history.points(problem, [history.best])[0]
    for reach in np.geomspace(0.05, 1, 40):
        point = nearest_allowed(problem, best + reach * rng.normal(size=len(best)))
        if point is not None and not history.holds(problem, point):
            return Proposal(problem.from_unit(point))
    raise RunError("the search finds no new design within the bounds and limits")
