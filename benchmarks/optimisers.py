"""The optimisers at equal budget, on analytic problems of 24 variables, over ten seeds."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.stats import ortho_group, qmc
from threadpoolctl import threadpool_limits

from meltemi.arrays import FloatArray
from meltemi.search import de, trust_region
from meltemi.search.history import History, Outcome, Proposal
from meltemi.search.problem import Problem

VARIABLES, BUDGET, WINDOW, POPULATION, SEEDS = 24, 128, 4, 16, 10
PROBLEM = Problem(-np.ones(VARIABLES), np.ones(VARIABLES), np.zeros(VARIABLES))
_ROTATION = ortho_group.rvs(VARIABLES, random_state=0)
_OPTIMUM = np.random.default_rng(0).uniform(-0.8, 0.8, VARIABLES)
Cost = Callable[[FloatArray], float]


def ellipsoid(design: FloatArray) -> float:
    return float(np.geomspace(1, 100, VARIABLES) @ (_ROTATION @ (design - _OPTIMUM)) ** 2)


def rosenbrock(design: FloatArray) -> float:
    x = design - _OPTIMUM + 1
    return float((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())


def ackley(design: FloatArray) -> float:
    x = 5 * (design - _OPTIMUM)
    bowl, ripples = np.exp(-0.2 * np.sqrt(np.mean(x**2))), np.exp(np.mean(np.cos(2 * np.pi * x)))
    return float(20 + np.e - 20 * bowl - ripples)


PROPOSERS = {
    "plain de": partial(de.propose, population=POPULATION, screened=False),
    "screened de": partial(de.propose, population=POPULATION),
    "trust-region": trust_region.propose,
}


def best_cost(method: str, cost: Cost, seed: int) -> float:
    """The lowest cost found, over the start's."""
    designs = [PROBLEM.start]
    if method == "Sobol":
        designs += list(PROBLEM.from_unit(qmc.Sobol(VARIABLES, rng=seed).random(BUDGET)))
    else:
        proposals, outcomes = [Proposal(PROBLEM.start)], [Outcome("ok", cost(PROBLEM.start))]
        for number in range(1, BUDGET + 1):
            history = History(proposals, outcomes[: max(number - WINDOW, 0) + 1])
            proposals.append(
                PROPOSERS[method](PROBLEM, history, np.random.default_rng([seed, number]))
            )
            outcomes.append(Outcome("ok", cost(proposals[-1].design)))
        designs = [proposal.design for proposal in proposals]
    return min(map(cost, designs)) / cost(PROBLEM.start)


def main() -> None:
    methods = ["Sobol", *PROPOSERS]
    print(f"Median best cost over the start's, after {BUDGET} evaluations; lower is better.\n")
    print("| Problem |", " | ".join(methods), "| screened beats plain | trust-region beats Sobol |")
    print("| --- " * (len(methods) + 3) + "|")
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        for cost in (ellipsoid, rosenbrock, ackley):
            sobol, plain, screened, trusted = found = np.array(
                [
                    list(pool.map(partial(best_cost, method, cost), range(SEEDS)))
                    for method in methods
                ]
            )
            medians = [f"{value:.3f}" for value in np.median(found, axis=1)]
            wins = [f"{won.sum()} of {SEEDS}" for won in (screened < plain, trusted < sobol)]
            print("|", " | ".join([cost.__name__, *medians, *wins]), "|", flush=True)


if __name__ == "__main__":
    main()
