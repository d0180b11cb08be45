"""Differential evolution, rand/1/bin: a screened design at a time, or a population at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import FloatArray, IntArray
from meltemi.search.history import History, Notes, Proposal
from meltemi.search.problem import Problem, nearest_allowed
from meltemi.search.surrogates import better_surrogate

CROSSOVER, SCALE = 0.6, 0.45
_LEAST_POPULATION, _FULL_POPULATION = 4, 60
_LEAST_SAMPLES, _MOST_SAMPLES = 10, 300
_MOST_TRIALS = 60


def population_for(budget: int) -> int:
    """A population that leaves room for some eight generations."""
    return min(max(budget // 8, _LEAST_POPULATION + 1), _FULL_POPULATION)


def trials(members: FloatArray, parents: IntArray, rng: np.random.Generator) -> FloatArray:
    """One trial for each parent, in the unit box."""
    order = rng.random((len(parents), len(members)))
    order[np.arange(len(parents)), parents] = np.inf
    base, plus, minus = members[np.argsort(order, axis=1)[:, :3].T]
    mutants, own = base + SCALE * (plus - minus), members[parents]
    crossed = rng.random(own.shape) < CROSSOVER
    crossed[np.arange(len(own)), rng.integers(own.shape[1], size=len(own))] = True
    # Halfway to a bound that it would cross: clipping makes members equal, and they stay so.
    mutants = np.where(mutants < 0, own / 2, np.where(mutants > 1, (own + 1) / 2, mutants))
    return np.where(crossed, mutants, own)


def propose(
    problem: Problem,
    history: History,
    rng: np.random.Generator,
    population: int,
    screened: bool = True,
) -> Proposal | None:
    """The next design. It competes for the place in the population that its notes name."""
    number = len(history.proposals)
    holders = _holders(history)
    if number < population or len(holders) < _LEAST_POPULATION:
        fresh = _new_and_allowed(problem, history, rng.random((_MOST_TRIALS, len(problem.start))))
        notes = Notes(place=number % population)
        return next((Proposal(problem.from_unit(point), notes) for _, point in fresh), None)

    places, members = list(holders), list(holders.values())
    parents = (number + np.arange(_MOST_TRIALS)) % len(members)
    points = trials(history.points(problem, members), parents, rng)
    if not screened or len(history.solved) < _LEAST_SAMPLES:
        for trial, point in _new_and_allowed(problem, history, points):
            return Proposal(problem.from_unit(point), Notes(place=places[parents[trial]]))
        return None

    samples = history.solved[-_MOST_SAMPLES:]
    inputs = history.points(problem, samples) @ problem.features
    predict, errors = better_surrogate(inputs, history.costs(samples), rng)
    # A parent that failed or breaks a limit is there to be replaced, at any cost.
    ranks = [history.outcomes[member].rank for member in members]
    to_beat = np.array([cost if grade == 0 else np.inf for grade, cost in ranks])[parents]
    # Repair is dear, so only trials that promise well as they stand get it, and a second look.
    promise = predict(points @ problem.features) - to_beat
    order = np.argsort(np.maximum(promise, 0), kind="stable")
    for rank, point in _new_and_allowed(problem, history, points[order]):
        trial = order[rank]
        predicted = float(predict(point[None] @ problem.features)[0])
        if predicted < to_beat[trial] or promise[trial] > 0:  # the latter: none promises well
            notes = Notes(
                place=places[parents[trial]],
                predicted_cost=predicted,
                screened_out=int(trial) if promise[trial] <= 0 else _MOST_TRIALS - 1,
                mlp_error=errors.get("mlp"),
                rbf_error=errors.get("rbf"),
            )
            return Proposal(problem.from_unit(point), notes)
    return propose(problem, history, rng, population, screened=False)


def _holders(history: History) -> dict[int, int]:
    """The number of the design that holds each place in the population. The start has place 0."""
    holders: dict[int, int] = {}
    for number, outcome in enumerate(history.outcomes):
        place = history.proposals[number].notes.place
        if place not in holders or outcome.rank <= history.outcomes[holders[place]].rank:
            holders[place] = number
    return holders


def _new_and_allowed(
    problem: Problem, history: History, points: FloatArray
) -> Iterator[tuple[int, FloatArray]]:
    linear = replace(problem, inequalities=None)
    for index, point in enumerate(points):
        near = nearest_allowed(linear, point)
        repaired = None if near is None else nearest_allowed(problem, near)
        if repaired is not None and not history.holds(problem, repaired):
            yield index, repaired


@dataclass(frozen=True)
class Evolution:
    design: FloatArray
    cost: float  # infinite if every design failed
    evaluations: IntArray  # so far, after each generation
    best_costs: FloatArray  # after each generation
    failed: int


def evolve(
    problem: Problem,
    costs_of: Callable[[FloatArray], FloatArray],
    budget: int,
    rng: np.random.Generator,
) -> Evolution:
    """Minimises a cheap cost within the bounds, a population per call. NaN marks a failure."""
    size = min(population_for(budget), budget)
    members, costs = rng.random((size, len(problem.start))), np.full(size, np.inf)
    members[0] = problem.to_unit(problem.start)
    evaluations, best_costs, failed = [], [], 0
    for done in range(0, budget, size):
        parents = np.arange(min(size, budget - done))
        points = trials(members, parents, rng) if done else members.copy()
        tried = costs_of(problem.from_unit(points))
        failed += int(np.isnan(tried).sum())
        won = parents[tried <= costs[parents]]
        members[won], costs[won] = points[won], tried[won]
        evaluations.append(done + len(parents))
        best_costs.append(costs.min())
    design = problem.from_unit(members[np.argmin(costs)])
    return Evolution(design, costs.min(), np.array(evaluations), np.array(best_costs), failed)
