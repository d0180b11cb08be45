"""Sequential quadratic programming in a trust region, for problems that give their gradients.

The Hessian is rebuilt from the history by damped BFGS. Steps are measured by the problem's
stiffness, which makes them smooth. While one step is being evaluated, the next from the same design
is longer or shorter.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from meltemi.arrays import FloatArray
from meltemi.search.history import History, Notes, Proposal
from meltemi.search.problem import Problem

_FIRST_RADIUS, _LEAST_RADIUS, _MOST_RADIUS = 0.025, 0.002, 0.5
_MEMORY = 24  # pairs of gradients
_MARGIN, _EXCESS_MARGIN = 2e-4, 2e-3  # kept inside the limits
_CORRECTIONS, _TRIES = 10, 12
_SPREAD = 2.2  # between the lengths of steps from one design


def propose(problem: Problem, history: History, rng: np.random.Generator) -> Proposal | None:
    known = [at for at, outcome in enumerate(history.outcomes) if outcome.gradient]
    centre = min(known, key=lambda at: history.outcomes[at].rank)
    model, radius, step_scale = _Model(problem, history, centre), _radius(history), 1.0
    if siblings := sum(each.notes.step_from == centre for each in history.pending):
        longer = (siblings % 2 == 1) == (centre == len(history.outcomes) - 1)
        step_scale = _SPREAD ** ((siblings + 1) // 2 * (1 if longer else -1))
    slope = model.slope
    for attempt in range(_TRIES):
        step = model.step(slope, step_scale, min(radius * step_scale, _MOST_RADIUS))
        if step is None:
            step_scale /= 2
        elif history.holds(problem, problem.to_unit(model.design(step))):
            # It has converged, so it looks about.
            slope, step_scale = rng.normal(size=len(slope)) * 1e3, 1.5**attempt
        else:
            length = float(np.linalg.norm(step))
            notes = Notes(step_from=centre, step=length, predicted_cost=model.cost(step))
            return Proposal(model.design(step), notes)
    return None


def _radius(history: History) -> float:
    radius = _FIRST_RADIUS
    for proposal, outcome in zip(history.proposals, history.outcomes, strict=False):
        notes = proposal.notes
        if notes.step is None or notes.step_from is None or notes.predicted_cost is None:
            continue
        origin = history.outcomes[notes.step_from]
        if origin.cost is None:  # it was damaged, and failed when it was solved again
            continue
        if outcome.cost is None or outcome.rank >= origin.rank or not outcome.gradient:
            radius = min(radius, 0.55 * notes.step)
        elif origin.cost - outcome.cost > 0.5 * (origin.cost - notes.predicted_cost):
            radius = max(radius, 1.6 * notes.step)
        radius = min(max(radius, _LEAST_RADIUS), _MOST_RADIUS)
    return radius


class _Model:
    """A quadratic cost and linear constraints round one design, in coordinates in which the
    equality constraints hold and a step's length is its size."""

    def __init__(self, problem: Problem, history: History, centre: int) -> None:
        self._problem, self._centre = problem, history.proposals[centre].design
        self._outcome, span = history.outcomes[centre], problem.upper - problem.lower
        free = span[:, None] * null_space(problem.constrained_directions)
        stiffness = np.diag(1 / span) if problem.stiffness is None else problem.stiffness
        squares, axes = np.linalg.eigh((stiffness @ free).T @ (stiffness @ free))
        self._to_design = free @ axes / np.sqrt(np.maximum(squares, 1e-8 * squares[-1]))
        self._from_design = np.linalg.pinv(self._to_design)

        self.slope = np.array(self._outcome.gradient) @ self._to_design
        self._hessian = self._bfgs(history)
        self._curvatures, self._axes = np.linalg.eigh(self._hessian)
        self._excess_slope = np.array(self._outcome.excess_gradient or 0 * span) @ self._to_design
        self._excess_curvature = self._seen_excess_curvature(history, centre)
        self._at_centre = self._limits(0 * self.slope)
        nudges = 1e-6 * np.eye(len(self.slope))
        self._rows = np.array([self._limits(each) - self._at_centre for each in nudges]).T / 1e-6

    def design(self, step: FloatArray) -> FloatArray:
        problem = self._problem
        return np.clip(self._centre + self._to_design @ step, problem.lower, problem.upper)

    def cost(self, step: FloatArray) -> float:
        return float(self._outcome.cost + step @ (self.slope + self._hessian @ step / 2))

    def step(self, slope: FloatArray, step_scale: float, radius: float) -> FloatArray | None:
        """The best allowed step, which goes no more than `radius` beyond meeting the limits."""
        curvatures, levels = self._curvatures / step_scale, self._at_centre
        if (repair := self._minimum(0 * slope, 1 + 0 * slope, levels)) is None:
            return None
        # Levenberg's damping, raised until the step is short enough.
        for damping in np.linalg.norm(slope) / radius * np.r_[0, np.geomspace(0.01, 1.5, 24)]:
            step = self._minimum(slope, curvatures + damping, levels)
            if step is not None and np.linalg.norm(step - repair) <= radius:
                break
        # The limits are curved: each round moves their linear forms by what they missed.
        for _ in range(_CORRECTIONS):
            if step is None:
                break
            found = self._limits(step)
            if found[-1] <= -_MARGIN / 2 and self._problem.allows(self.design(step)):
                return step
            step = self._minimum(slope, curvatures + damping, found - self._rows @ step)
        return None

    def _limits(self, step: FloatArray) -> FloatArray:
        """The bounds, the problem's limits and the foreseen excess; each is met at -_MARGIN."""
        problem, design = self._problem, self._centre + self._to_design @ step
        point, excess = problem.to_unit(design), -1.0
        if self._outcome.excess is not None:
            excess = self._outcome.excess + _EXCESS_MARGIN + self._excess_slope @ step
            excess += self._excess_curvature * step @ step
        own = problem.inequalities(design) if problem.inequalities else np.zeros(0)
        return np.r_[np.r_[-point, point - 1] - _MARGIN, own, excess]

    def _minimum(
        self, slope: FloatArray, curvatures: FloatArray, levels: FloatArray
    ) -> FloatArray | None:
        """The quadratic programme, as Lawson and Hanson's least-distance problem."""
        scaled = self._axes / np.sqrt(np.maximum(curvatures, 1e-12 * curvatures.max()))
        free = -scaled @ (slope @ scaled)
        rows, over = self._rows @ scaled, levels + _MARGIN + self._rows @ free
        lengths = np.linalg.norm(rows, axis=1)
        rows, over = rows[lengths > 0], over[lengths > 0] / lengths[lengths > 0]
        if (unit := over.max()) <= 0:
            return free
        matrix = np.vstack([-rows.T / lengths[lengths > 0], over / unit])
        wanted = np.r_[0 * slope, 1.0]
        try:
            left = matrix @ nnls(matrix, wanted)[0] - wanted
        except RuntimeError:
            return None
        return free - unit * scaled @ left[:-1] / left[-1] if left[-1] < -1e-12 else None

    def _bfgs(self, history: History) -> FloatArray:
        pairs = []
        for proposal, outcome in zip(history.proposals, history.outcomes, strict=False):
            if outcome.gradient and (origin := proposal.notes.step_from) is not None:
                step = self._from_design @ (proposal.design - history.proposals[origin].design)
                rise = np.subtract(outcome.gradient, history.outcomes[origin].gradient or 0)
                pairs.append((step, rise @ self._to_design))
        pairs = pairs[-_MEMORY:]
        least = (np.linalg.norm(self.slope) + 1e-12) / (10 * _MOST_RADIUS)
        typical = np.median([abs(s @ y) / (s @ s) for s, y in pairs]) if pairs else 0.0
        hessian = max(least, typical) * np.eye(len(self.slope))
        for step, rise in pairs:
            foreseen = hessian @ step
            bend = step @ foreseen
            if step @ rise < 0.2 * bend:  # Powell's damping
                rise = foreseen + 0.8 * bend / (bend - step @ rise) * (rise - foreseen)
            hessian += np.outer(rise, rise) / (step @ rise) - np.outer(foreseen, foreseen) / bend
        return hessian

    def _seen_excess_curvature(self, history: History, centre: int) -> float:
        """From how far the last other design's excess lay above the linear form."""
        others = [at for at in history.solved if at != centre]
        if self._outcome.excess is None or not others:
            return 0.0
        step = self._from_design @ (history.proposals[others[-1]].design - self._centre)
        miss = history.outcomes[others[-1]].excess - (
            self._outcome.excess + self._excess_slope @ step
        )
        return float(max(miss, 0) / (step @ step))
