"""What a search has proposed and learnt. This is an optimiser's whole state."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.search.problem import Problem

ALIKE = 2e-3  # a distance between features, which are of the unit box's scale


@dataclass(frozen=True)
class Notes:
    """How a proposal came about. Each method fills in what it needs later, or what is reported."""

    best_known: int = 0  # the incumbent: the best design when this one was proposed
    remeshes: int | None = None  # the design that this one repeats, on a mesh of its own
    predicted_cost: float | None = None
    step_from: int | None = None  # the centre of the trust region
    step: float | None = None  # its length
    radius: float | None = None  # of the trust region
    place: int = 0  # in the population of `de`
    screened_out: int | None = None  # the trials that the surrogates turned down
    mlp_error: float | None = None
    rbf_error: float | None = None


@dataclass(frozen=True)
class Proposal:
    design: FloatArray
    notes: Notes = Notes()
    base: int = 0  # the design that set up the variables: the start, unless the problem was rebuilt


@dataclass(frozen=True)
class Outcome:
    status: str  # "ok", or the reason for the failure
    cost: float | None = None
    excess: float | None = None  # the violation of a constraint that only the evaluation reveals
    allowed: bool = True  # by the problem's own limits, which only its start may break
    gradient: list[float] | None = None  # of the cost
    excess_gradient: list[float] | None = None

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
        """The best of the designs since the problem was last rebuilt, and the bases before."""
        base, known = self.base, enumerate(self.proposals[: len(self.outcomes)])
        counted = (number for number, each in known if each.base in (number, base))
        return min(counted, key=lambda number: self.outcomes[number].rank)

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
