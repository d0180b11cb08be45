"""pymoo's population methods, for costs that are cheap and known only once evaluated."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import qmc

from meltemi.arrays import BoolArray, FloatArray
from meltemi.search.problem import Problem

# From designs to their costs and their limits, none of which may be positive; both as
# (designs, any). NaN marks a failure.
Evaluate = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
_FAILED = 1e9


def particle_swarm(
    problem: Problem,
    evaluate: Evaluate,
    budget: int,
    size: int,
    seed: int,
    inertia: float = 0.8,
    cognitive: float = 0.5,
    social: float = 2.0,
) -> FloatArray:
    """The best design that a particle swarm finds."""
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    first = _first(problem, min(size, budget), seed)
    method = PSO(len(first), first, w=inertia, c1=cognitive, c2=social, adaptive=False)
    return _run(method, problem, evaluate, budget, seed)[0]


def genetic(problem: Problem, evaluate: Evaluate, budget: int, size: int, seed: int) -> FloatArray:
    from pymoo.algorithms.soo.nonconvex.ga import GA

    first = _first(problem, min(size, budget), seed)
    return _run(GA(len(first), first), problem, evaluate, budget, seed)[0]


def nsga2(problem: Problem, evaluate: Evaluate, budget: int, size: int, seed: int) -> FloatArray:
    """The designs of the last front, of two costs."""
    from pymoo.algorithms.moo.nsga2 import NSGA2

    first = _first(problem, min(size, budget), seed)
    return _run(NSGA2(len(first), first), problem, evaluate, budget, seed, objectives=2)


def is_pareto_optimal(costs: FloatArray) -> BoolArray:
    from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

    front = NonDominatedSorting().do(costs, only_non_dominated_front=True)
    return np.isin(np.arange(len(costs)), front)


def latin_hypercube(problem: Problem, count: int, seed: int) -> FloatArray:
    """Designs that fill the bounds."""
    return problem.from_unit(qmc.LatinHypercube(len(problem.start), rng=seed).random(count))


def _first(problem: Problem, size: int, seed: int) -> FloatArray:
    """The first population holds the start, so that the result is never worse than it."""
    return np.vstack([problem.start, latin_hypercube(problem, size, seed)[1:]])


def _run(
    method: Any, problem: Problem, evaluate: Evaluate, budget: int, seed: int, objectives: int = 1
) -> FloatArray:
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.optimize import minimize

    class Counted(PymooProblem):
        left = budget

        def _evaluate(self, designs: FloatArray, out: dict, *_: Any, **__: Any) -> None:
            costs, limits = evaluate(designs[: self.left])  # pymoo would finish its population
            self.left -= len(costs)
            found = np.full((len(designs), objectives + 1), _FAILED)
            found[: len(costs)] = np.c_[costs, np.maximum(limits, 0).sum(axis=1)]
            found[np.isnan(found).any(axis=1)] = _FAILED
            out["F"], out["G"] = found[:, :-1], found[:, -1:]

    shape = Counted(len(problem.start), objectives, 1, xl=problem.lower, xu=problem.upper)
    result = minimize(shape, method, ("n_eval", budget), seed=seed, return_least_infeasible=True)
    return np.atleast_2d(result.X)
