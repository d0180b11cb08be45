"""A problem's design space, and how to stay inside it.

Optimisers work in the unit box: 0 is each variable's lower bound and 1 its upper.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from meltemi.arrays import FloatArray

Constraints = Callable[[FloatArray], FloatArray]
Box = tuple[FloatArray, FloatArray]
_MARGIN = 1e-4  # kept inside each limit, so that round-off cannot break it


@dataclass(frozen=True)
class Problem:
    """Bounds and constraints that are known before a design is evaluated. Costs are minimised."""

    lower: FloatArray
    upper: FloatArray
    start: FloatArray
    equalities: FloatArray | None = None  # A, as (equations, variables): A (design - start) = 0
    inequalities: Constraints | None = None  # g(design) ≤ 0: cheap, smooth and of order one
    effect: FloatArray | None = None  # (any, variables): designs are alike if effect @ design is
    stiffness: FloatArray | None = None  # (any, variables): |stiffness @ step| is 1 for a huge step

    def to_unit(self, designs: FloatArray) -> FloatArray:
        return (designs - self.lower) / (self.upper - self.lower)

    def from_unit(self, points: FloatArray) -> FloatArray:
        return np.clip(self.lower + points * (self.upper - self.lower), self.lower, self.upper)

    @cached_property
    def constrained_directions(self) -> FloatArray:
        """Orthonormal rows: the directions of the unit box in which no design may move."""
        from scipy.linalg import orth

        if self.equalities is None:
            return np.zeros((0, len(self.start)))
        return orth((self.equalities * (self.upper - self.lower)).T, rcond=1e-10).T

    @cached_property
    def features(self) -> FloatArray:
        """The map (variables, features) from the unit box to what surrogates take as inputs."""
        from scipy.linalg import null_space

        free = (
            np.eye(len(self.start))
            if self.equalities is None
            else null_space(self.constrained_directions)
        )
        if self.effect is None:
            return free
        _, strength, axes = np.linalg.svd(self.effect * (self.upper - self.lower) @ free, False)
        return free @ axes.T * strength / np.sqrt(np.mean(strength**2))

    @cached_property
    def step_coordinates(self) -> tuple[FloatArray, FloatArray]:
        """The maps to a change of design and back, from coordinates in which the equalities hold
        and a step's length is its size by the stiffness."""
        from scipy.linalg import null_space

        span = self.upper - self.lower
        free = span[:, None] * null_space(self.constrained_directions)
        strain = (np.diag(1 / span) if self.stiffness is None else self.stiffness) @ free
        squares, axes = np.linalg.eigh(strain.T @ strain)
        to_design = free @ axes / np.sqrt(np.maximum(squares, 1e-8 * squares[-1]))
        return to_design, np.linalg.pinv(to_design)

    def inequality_slopes(self, design: FloatArray) -> FloatArray:
        """The Jacobian, (inequalities, variables), by forward differences. A few are cached."""
        return self._remembered_slopes(tuple(design))

    @cached_property
    def _remembered_slopes(self) -> Callable[[tuple[float, ...]], FloatArray]:
        @lru_cache(maxsize=8)
        def slopes(values: tuple[float, ...]) -> FloatArray:
            design, nudges = np.array(values), 1e-7 * (self.upper - self.lower)
            if self.inequalities is None:
                return np.zeros((0, len(design)))
            nudged = np.array([self.inequalities(design + each) for each in np.diag(nudges)])
            return (nudged - self.inequalities(design)).T / nudges

        return slopes

    def allows(self, design: FloatArray) -> bool:
        drift = self.constrained_directions @ (self.to_unit(design) - self.to_unit(self.start))
        if (
            (np.abs(drift) > 1e-7).any()
            or (design < self.lower).any()
            or (design > self.upper).any()
        ):
            return False
        return self.inequalities is None or bool((self.inequalities(design) <= 0).all())


def constrained_minimum(
    problem: Problem,
    function: Callable[[FloatArray], tuple[float, FloatArray]],
    guess: FloatArray,
    box: Box | None = None,
    further_constraints: Constraints | None = None,
) -> FloatArray | None:
    """The allowed point of the unit box that minimises a function, which gives its gradient too."""
    from scipy.optimize import minimize

    lower, upper = box or (np.zeros(len(guess)), np.ones(len(guess)))
    held, start, limits = (
        problem.constrained_directions,
        problem.to_unit(problem.start),
        problem.inequalities,
    )
    constraints = []
    if len(held):
        constraints.append(
            {"type": "eq", "fun": lambda u: held @ (u - start), "jac": lambda _: held}
        )
    if limits is not None:
        constraints.append(
            {"type": "ineq", "fun": lambda u: -limits(problem.from_unit(u)) - _MARGIN}
        )
    if further_constraints is not None:
        constraints.append({"type": "ineq", "fun": lambda u: -further_constraints(u)})
    found = minimize(
        function,
        np.clip(guess, lower, upper),
        jac=True,
        method="SLSQP",
        bounds=np.column_stack([lower, upper]),
        constraints=constraints,
        options={"maxiter": 60, "ftol": 1e-6},
    )
    point = np.clip(found.x, lower, upper)
    return point if problem.allows(problem.from_unit(point)) else None


def nearest_allowed(problem: Problem, point: FloatArray) -> FloatArray | None:
    """The allowed point of the unit box that lies nearest to `point`; None if none is found."""
    inside = np.clip(point, 0, 1)
    if problem.allows(problem.from_unit(inside)):
        return inside

    def distance(other: FloatArray) -> tuple[float, FloatArray]:
        return float((other - point) @ (other - point) / 2), other - point

    return constrained_minimum(problem, distance, inside)
