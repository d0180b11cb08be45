"""A local finish for a population's result, where the cost is smooth: SLSQP on differences."""

from contextlib import suppress
from functools import cache

import numpy as np
from scipy.optimize import minimize

from meltemi.arrays import FloatArray
from meltemi.search.population import Evaluate
from meltemi.search.problem import Problem

_STEP = 1e-3  # of each variable's range
_MARGIN = 1e-4  # inside each limit, since SLSQP nears it from outside
_FAILED = 1e3


class _BudgetSpentError(Exception):
    pass


def polish(problem: Problem, evaluate: Evaluate, starts: FloatArray, budget: int) -> None:
    """From each start in turn, until the budget is spent. The caller keeps what is evaluated."""
    left = budget

    @cache
    def values(*point: float) -> FloatArray:
        """The cost, and then the limits."""
        nonlocal left
        if not left:
            raise _BudgetSpentError
        left -= 1
        cost, limits = evaluate(problem.from_unit(np.array([point])))
        return np.r_[cost, limits[0] + _MARGIN]

    def slopes(point: FloatArray) -> FloatArray:
        steps = np.where(point > 1 - _STEP, -_STEP, _STEP)
        changes = np.array([values(*point + step) - values(*point) for step in np.diag(steps)])
        # scipy's SLSQP misreads a gradient that is not contiguous.
        return np.ascontiguousarray(np.nan_to_num(changes.T / steps))

    def judged(point: FloatArray) -> FloatArray:
        return np.nan_to_num(values(*point), nan=_FAILED)

    limits = {"type": "ineq", "fun": lambda u: -judged(u)[1:], "jac": lambda u: -slopes(u)[1:]}
    with suppress(_BudgetSpentError):
        for start in problem.to_unit(starts):
            minimize(
                lambda u: judged(u)[0],
                start,
                jac=lambda u: slopes(u)[0],
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints=[limits] * (len(values(*start)) > 1),
                options={"ftol": 1e-5},
            )
