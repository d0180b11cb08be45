"""What a search has proposed and learnt. This is an optimiser's whole state."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.search.problem import Problem

ALIKE = 2e-3  # a distance between features, which are of the unit box's scale
CONSTRAINT_MARGIN = 3e-4  # by which `gradient` aims inside the constraints that evaluation reveals
NO_GRADIENT = "no gradient"  # opens the status of a design that is of no use without one


@dataclass(frozen=True)
class Notes:
    """How a proposal came about. Each method fills in what it needs later, or what is reported."""

    best_known: int = 0  # the incumbent: the best design when this one was proposed
    remeshes: int | None = None  # the design that this one repeats, on a mesh of its own
    predicted_cost: float | None = None
    step_from: int | None = None  # the centre of the trust region, counted among its base's designs
    step: float | None = None  # its length
    radius: float | None = None  # of the trust region
    place: int = 0  # in the population of `de`
    screened_out: int | None = None  # the trials that the surrogates turned down
    mlp_error: float | None = None
    rbf_error: float | None = None
    optimality: float | None = None  # of the search before this design; see convergence.py
    centre: int | None = None  # the design that this one sets out from, whose flow is the nearest
    at_rest: bool = False  # of a remeshing: the search had converged or stalled on the last mesh
    multipliers: list[float] | None = None  # of the constraints that evaluation reveals
    penalties: list[float] | None = None  # on those, in the merit
    predicted_merit: float | None = None
    inequality_rise: list[float] | None = None  # the inequalities' part of the Lagrangian's secant


@dataclass(frozen=True)
class Proposal:
    design: FloatArray
    notes: Notes = Notes()
    base: int = 0  # the design that set up the variables: the start, unless the problem was rebuilt

    def ends_search(self, tolerance: float) -> bool:
        """Whether the search had converged before this design, which is then not solved."""
        return self.notes.optimality is not None and self.notes.optimality < tolerance


@dataclass(frozen=True)
class Outcome:
    status: str  # "ok", or the reason for the failure
    cost: float | None = None
    excess: float | None = None  # the worst of the constraints that only the evaluation reveals
    allowed: bool = True  # by the problem's own limits, which only its start may break
    gradient: list[float] | None = None  # of the cost
    excess_gradient: list[float] | None = None  # where `excess` is the only constraint
    constraints: list[float] | None = None  # all of them: of order one, and met at 0 or below
    constraint_gradients: list[list[float]] | None = None

    def __post_init__(self) -> None:
        if self.constraints:
            object.__setattr__(self, "excess", max(self.constraints))

    @property
    def constraint_values(self) -> FloatArray:
        return np.array(self.constraints or ([] if self.excess is None else [self.excess]))

    @property
    def constraint_slopes(self) -> FloatArray:
        """(constraints, variables), of an outcome that has a gradient."""
        shape = len(self.constraint_values), len(self.gradient or ())
        given = self.constraint_gradients or self.excess_gradient
        return np.reshape(given, shape) if given else np.zeros(shape)

    def merit(self, penalties: Sequence[float] | None) -> float:
        """The cost, plus a penalty for each unit of each constraint's violation."""
        if self.cost is None:
            return np.inf
        violations = np.maximum(self.constraint_values + CONSTRAINT_MARGIN / 2, 0)
        return self.cost + (float(violations @ penalties) if penalties else 0.0)

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better: the cost within the limits, then the excess, and failures last."""
        if self.cost is None:
            return 3, 0.0
        if not self.allowed:
            return 2, self.cost
        return (1, self.excess) if self.excess and self.excess > 0 else (0, self.cost)


@dataclass(frozen=True)
class History:
    """Proposals in order from the start, number 0. The last few may still await an outcome."""

    proposals: Sequence[Proposal]
    outcomes: Sequence[Outcome]

    @property
    def pending(self) -> Sequence[Proposal]:
        return self.proposals[len(self.outcomes) :]

    @property
    def best(self) -> int:
        """The best of the bases, and of the designs since the problem was last rebuilt. Until one
        of those is feasible, the designs on the last base that had a feasible one count too."""
        known = self.proposals[: len(self.outcomes)]
        ranks = [outcome.rank for outcome in self.outcomes]
        feasible = (each.base for each, rank in zip(known, ranks, strict=True) if rank[0] == 0)
        bases = self.base, max(feasible, default=self.base)
        counted = (number for number, each in enumerate(known) if each.base in (number, *bases))
        return min(counted, key=ranks.__getitem__)

    @property
    def centre(self) -> int:
        """The design on the last base that the search goes on from: the best; or for `gradient`,
        that of least merit, which may be a little infeasible."""
        numbers, own = self.on_base()
        known = dict(zip(numbers, own.outcomes, strict=False))
        with_gradient = [number for number, outcome in known.items() if outcome.gradient] or list(
            known
        )
        given = (each.notes.penalties for each in reversed(self.proposals))
        if penalties := next(filter(None, given), None):
            return min(
                with_gradient, key=lambda at: (not known[at].allowed, known[at].merit(penalties))
            )
        return min(with_gradient, key=lambda at: known[at].rank)

    @property
    def base(self) -> int:
        """The last design at which the problem was rebuilt with success, or else the start."""
        return max((at for at in self.solved if self.proposals[at].base == at), default=0)

    def on_base(self) -> tuple[list[int], "History"]:
        """The designs that share the last base: their numbers, and a history of them alone."""
        base = self.base
        numbers = [at for at, proposal in enumerate(self.proposals) if proposal.base == base]
        proposals = [replace(self.proposals[at], base=0) for at in numbers]
        outcomes = [self.outcomes[at] for at in numbers if at < len(self.outcomes)]
        return numbers, History(proposals, outcomes)

    def steps(self) -> list[tuple[int, int]]:
        """Each step whose outcome is known, as the numbers of its origin and of its end."""
        by_base, steps = defaultdict[int, list[int]](list), []
        for number, proposal in enumerate(self.proposals[: len(self.outcomes)]):
            by_base[proposal.base].append(number)
            if proposal.notes.step_from is not None:
                steps.append((by_base[proposal.base][proposal.notes.step_from], number))
        return steps

    @property
    def failed_adjoints(self) -> int:
        """The designs of a `gradient` search that were solved, but got no gradient."""
        if not self.outcomes[0].gradient:
            return 0
        return sum(
            each.status.startswith(NO_GRADIENT) or (each.cost is not None and not each.gradient)
            for each in self.outcomes
        )

    @property
    def solved(self) -> list[int]:
        return [number for number, outcome in enumerate(self.outcomes) if outcome.cost is not None]

    def points(self, problem: Problem, numbers: Iterable[int]) -> FloatArray:
        """Designs, in the unit box."""
        return problem.to_unit(np.array([self.proposals[number].design for number in numbers]))

    def costs(self, numbers: Iterable[int]) -> FloatArray:
        return np.array([self.outcomes[number].cost for number in numbers], dtype=float)

    def holds(self, problem: Problem, point: FloatArray, within: float = ALIKE) -> bool:
        """Whether a design as good as the same has been proposed already."""
        proposed = self.points(problem, range(len(self.proposals)))
        return bool(np.linalg.norm((proposed - point) @ problem.features, axis=1).min() < within)
