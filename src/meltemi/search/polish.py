"""Local refinement of a population's result by SLSQP, with finite-difference gradients."""

from contextlib import suppress
from functools import cache

import numpy as np
from scipy.optimize import minimize

from meltemi.arrays import FloatArray
from meltemi.search.population import Evaluate
from meltemi.search.problem import Problem

_STEP = 1e-3  # of each variable's range
_MARGIN = 1e-4  # inside each constraint, since SLSQP nears it from outside
_FAILED = 1e3


class _BudgetSpentError(Exception):
    pass


def polish(problem: Problem, evaluate: Evaluate, starts: FloatArray, budget: int) -> None:
    """Runs SLSQP from each start in turn, until `budget` evaluations are spent.

    It returns nothing: the caller records the designs through `evaluate`.
    """
    remaining = budget

    @cache
    def values(*point: float) -> FloatArray:
        """Evaluates the cost, followed by the inequality constraints."""
        nonlocal remaining
        if not remaining:
            raise _BudgetSpentError
        remaining -= 1
        cost, constraint_values = evaluate(problem.from_unit(np.array([point])))
        return np.r_[cost, constraint_values[0] + _MARGIN]

    def jacobian(point: FloatArray) -> FloatArray:
        steps = np.where(point > 1 - _STEP, -_STEP, _STEP)
        changes = np.array([values(*point + step) - values(*point) for step in np.diag(steps)])
        # scipy's SLSQP misreads a gradient that is not contiguous.
        return np.ascontiguousarray(np.nan_to_num(changes.T / steps))

    def penalised(point: FloatArray) -> FloatArray:
        return np.nan_to_num(values(*point), nan=_FAILED)

    inequalities = {
        "type": "ineq",
        "fun": lambda u: -penalised(u)[1:],
        "jac": lambda u: -jacobian(u)[1:],
    }
    with suppress(_BudgetSpentError):
        for start in problem.to_unit(starts):
            minimize(
                lambda u: penalised(u)[0],
                start,
                jac=lambda u: jacobian(u)[0],
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints=[inequalities] if len(values(*start)) > 1 else [],
                options={"ftol": 1e-5},
            )
