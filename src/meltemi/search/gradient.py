"""Sequential quadratic programming in a trust region, for problems that give their gradients.

Every design meets the problem's own inequalities. The constraints that only an evaluation reveals
may be broken on the way: a step starts from the design of least merit, which is the cost plus a
penalty on each violation, and spends part of its length on restoring them (Byrd and Omojokun).
Steps are measured by the problem's stiffness, which makes them smooth. While one step is being
evaluated, the next from the same design is longer or shorter.
"""

from dataclasses import replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.search import quadratic, secants
from meltemi.search.history import ALIKE, CONSTRAINT_MARGIN, History, Notes, Proposal
from meltemi.search.problem import Problem
from meltemi.search.quadratic import Minimum

_FIRST_RADIUS, _LEAST_RADIUS, _MOST_RADIUS = 0.025, 0.001, 0.5
_MARGIN = 1e-4  # kept inside the problem's own inequalities
_CORRECTIONS, _TRIES = 16, 12
_SPREAD = 2.2  # between the lengths of steps from one design
_RESTORING_SHARE = 0.8  # of the radius
_PENALTY_FACTOR = 1.5  # on a multiplier; above 1, the merit's minimum is feasible
_LANDING_AFTER, _LANDING_SCALE = 3, 0.3  # infeasible designs in a row; the next step's length


def propose(
    problem: Problem, history: History, rng: np.random.Generator
) -> tuple[Proposal | None, float | None]:
    """The next step, and the gain over the best feasible design that the model foresees. `problem`
    is that of the history's last base."""
    numbers, own = history.on_base()
    centre, radius = numbers.index(history.centre), _radius(history)
    model, step_scale = _Model(problem, history), _step_scale(own, centre)
    grade, best_cost = own.outcomes[own.best].rank
    gain = None
    if grade == 0 and (least := model.least_cost(max(radius, _FIRST_RADIUS))) is not None:
        gain = max(best_cost - least, 0.0)
    # However short, a step that restores the constraints is worth solving.
    apart = ALIKE / 2 if own.outcomes[centre].rank[0] == 0 else ALIKE / 1000
    slope = model.slope
    for attempt in range(_TRIES):
        found = model.step(slope, step_scale, min(radius * step_scale, _MOST_RADIUS))
        if found is None:
            step_scale /= 2
        elif own.holds(problem, problem.to_unit(model.design(found.step)), apart):
            # That design has been tried, so it explores in a random direction.
            slope, step_scale = rng.normal(size=len(slope)) * 1e3, 1.5**attempt
        else:
            notes = Notes(step_from=centre, step=float(np.linalg.norm(found.step)))
            if slope is model.slope:
                notes = model.noted(notes, found, history)
            return Proposal(model.design(found.step), notes), gain
    return None, gain


def _step_scale(own: History, centre: int) -> float:
    """A factor on the next step's length, so that steps in flight from one centre differ."""
    if siblings := sum(each.notes.step_from == centre for each in own.pending):
        known = own.proposals[: len(own.outcomes)]
        has_missed = any(each.notes.step_from == centre for each in known)
        longer = (siblings % 2 == 1) != has_missed
        return _SPREAD ** ((siblings + 1) // 2 * (1 if longer else -1))
    # The budget may end at any time, so a feasible design is never long in coming. A short step
    # errs less. One that is far from feasible needs its whole length.
    recent = [each.rank for each in own.outcomes[-_LANDING_AFTER:]]
    is_near = all(grade == 1 and excess < 20 * CONSTRAINT_MARGIN for grade, excess in recent)
    return _LANDING_SCALE if is_near and len(recent) == _LANDING_AFTER else 1.0


def _radius(history: History) -> float:
    """The trust region's radius, from how well each step's gain was predicted, on any mesh."""
    radius = _FIRST_RADIUS
    for origin, number in history.steps():
        notes, outcome = history.proposals[number].notes, history.outcomes[number]
        before = history.outcomes[origin].merit(notes.penalties)
        predicted = notes.predicted_cost if notes.predicted_merit is None else notes.predicted_merit
        if notes.step is None or predicted is None or np.isinf(before):
            continue
        miss, stake = outcome.merit(notes.penalties) - predicted, abs(before - predicted)
        if not outcome.gradient:
            radius = min(radius, notes.step) / 2
        elif miss >= stake and history.outcomes[origin].allowed:  # or it had to go that far
            radius = max(min(radius, 0.55 * notes.step), radius / 4)
        elif miss < stake / 2:
            radius = max(radius, 1.6 * notes.step)
        radius = min(max(radius, _LEAST_RADIUS), _MOST_RADIUS)
    return radius


class _Model:
    """A quadratic Lagrangian and linear constraints round the history's centre. In its coordinates
    the equalities hold, a step's length is its size, and the Hessian is diagonal.

    The constraints' rows are the bounds, the problem's inequalities, and the revealed constraints.
    """

    def __init__(self, problem: Problem, history: History) -> None:
        self._problem, self._centre = problem, history.proposals[history.centre].design
        self._outcome = outcome = history.outcomes[history.centre]
        to_design, from_design = problem.step_coordinates
        past = secants.secants_of(history, to_design, from_design)
        slope, count = np.array(outcome.gradient) @ to_design, len(outcome.constraint_values)
        least = (float(np.linalg.norm(slope)) + 1e-12) / (10 * _MOST_RADIUS)
        curvatures, axes = np.linalg.eigh(secants.lagrangian_hessian(past, len(slope), least))
        self._curvatures = np.maximum(curvatures, 1e-10 * curvatures[-1])
        self._to_design, self.slope = to_design @ axes, slope @ axes
        hessians, self._curvature_errors = secants.constraint_hessians(past, count, len(slope))
        self._constraint_hessians = axes.T @ hessians @ axes

        self._rows, self._levels = self._rows_at(self._centre), self._values(0 * slope)
        bounds, ends = 2 * len(self._centre), len(self._levels)
        self._own, self._revealed = slice(bounds, ends - count), slice(ends - count, ends)
        self._margins = np.zeros(ends)
        self._margins[self._own], self._margins[self._revealed] = _MARGIN, CONSTRAINT_MARGIN

    def design(self, step: FloatArray) -> FloatArray:
        problem = self._problem
        return np.clip(self._centre + self._to_design @ step, problem.lower, problem.upper)

    def least_cost(self, radius: float) -> float | None:
        """The least cost that the model foresees within the radius."""
        if (plan := self._plan(self.slope, self._curvatures, radius)) is None:
            return None
        curvatures, margins = plan
        found = quadratic.minimum(self.slope, curvatures, self._rows, self._levels + margins)
        return None if found is None else self._cost(found.step)

    def step(self, slope: FloatArray, step_scale: float, radius: float) -> Minimum | None:
        """The best step, which goes no more than `radius` beyond meeting the inequalities."""
        if (plan := self._plan(slope, self._curvatures / step_scale, radius)) is None:
            return None
        (curvatures, margins), rows, levels = plan, self._rows, self._levels
        is_inside, first, allowed = (levels[self._own] <= 0).all(), None, None
        # The constraints are curved: each round moves their linear forms by what they missed.
        for turn in range(_CORRECTIONS):
            if (found := quadratic.minimum(slope, curvatures, rows, levels + margins)) is None:
                if turn == 0 or not levels[self._revealed].size:
                    break
                levels = levels.copy()  # the revealed constraints give way to the others
                levels[self._revealed] = -np.inf
                continue
            first, step = first or found, found.step
            values = self._values(step)
            values[self._revealed] += self._curvature_errors * (step @ step) / 2
            if (values[self._own] <= 0).all() and self._problem.allows(self.design(step)):
                allowed = Minimum(step, first.multipliers)
                if turn > 3 or ((values + margins)[self._revealed] <= CONSTRAINT_MARGIN / 4).all():
                    break
            if not is_inside and turn % 3 == 2:  # a long way in, over which the slopes change
                rows = self._rows_at(self.design(step))
                levels = np.full_like(levels, -np.inf)
            missed = values - rows @ step
            levels = missed if turn < 4 else np.maximum(levels, missed)  # lest it swing for ever
            if margins[self._revealed].min(initial=np.inf) < CONSTRAINT_MARGIN:
                levels[self._revealed] = self._levels[self._revealed]  # too far off to refine
        if allowed and is_inside and np.linalg.norm(allowed.step) > 2 * radius:
            return None
        return allowed

    def noted(self, notes: Notes, found: Minimum, history: History) -> Notes:
        """Adds what later proposals need in order to judge the step, and to learn from it."""
        step, own, revealed = found.step, self._own, self._revealed
        values, multipliers = self._values(step), found.multipliers
        # The Lagrangian's curvature holds the constraints', which is no part of the cost.
        cost = self._cost(step) - float(multipliers @ (values - self._levels - self._rows @ step))
        recent = [each.notes.multipliers for each in history.proposals[-2:]]
        largest = np.max([multipliers[revealed].tolist(), *filter(None, recent)], axis=0)
        # A constraint that has not yet bound has a price too.
        lengths = np.linalg.norm(self._rows[revealed], axis=1)
        least = 0.03 * np.linalg.norm(self.slope) / np.where(lengths > 0, lengths, 1)
        penalties = np.maximum(_PENALTY_FACTOR * largest, least).tolist()
        foreseen = replace(self._outcome, cost=cost, constraints=values[revealed].tolist())
        rise = None
        if multipliers[own].any():
            after, before = map(self._problem.inequality_slopes, (self.design(step), self._centre))
            rise = (multipliers[own] @ (after - before)).tolist()
        return replace(
            notes,
            predicted_cost=cost,
            predicted_merit=foreseen.merit(penalties),
            multipliers=multipliers[revealed].tolist(),
            penalties=penalties,
            inequality_rise=rise,
        )

    def _cost(self, step: FloatArray) -> float:
        return float(self._outcome.cost + step @ (self.slope + self._curvatures * step / 2))

    def _plan(
        self, slope: FloatArray, curvatures: FloatArray, radius: float
    ) -> tuple[FloatArray, FloatArray] | None:
        """The damped curvatures that keep a step within the radius; and the margins, less what
        cannot be restored within it."""
        rows, levels, hard = self._rows, self._levels + self._margins, slice(self._revealed.start)
        repair = quadratic.minimum(0 * slope, 1 + 0 * slope, rows[hard], levels[hard])
        if repair is None:
            return None
        margins, restored = self._margins.copy(), repair.step
        if (levels + rows @ repair.step)[self._revealed].max(initial=0) > 0:
            restored = self._restoring_step(repair.step, _RESTORING_SHARE * radius)
            left = (levels + rows @ restored)[self._revealed]
            margins[self._revealed] -= np.where(left > 0, left + 1e-9, 0)

        def is_short(damping: float) -> bool:
            found = quadratic.minimum(slope, curvatures + damping, rows, self._levels + margins)
            return found is not None and bool(np.linalg.norm(found.step - repair.step) <= radius)

        most = 3 * float(np.linalg.norm(slope)) / radius
        return curvatures + quadratic.least_damping(is_short, most), margins

    def _restoring_step(self, repair: FloatArray, radius: float) -> FloatArray:
        """The step that leaves the least squared violation of the revealed constraints."""
        levels, size = self._levels + self._margins, len(repair)
        whole = quadratic.minimum(0 * repair, 1 + 0 * repair, self._rows, levels)
        if whole and np.linalg.norm(whole.step - repair) <= radius:
            return whole.step
        slacks = -np.eye(len(levels))[:, self._revealed]
        rows = np.hstack([self._rows, slacks])

        def step_for(damping: float) -> FloatArray:
            curvatures = np.r_[np.full(size, damping + 1e-12), np.ones(slacks.shape[1])]
            found = quadratic.minimum(0 * curvatures, curvatures, rows, levels)
            return found.step[:size] if found else repair

        def is_short(damping: float) -> bool:
            return bool(np.linalg.norm(step_for(damping) - repair) <= radius)

        over = np.maximum(levels + self._rows @ repair, 0)[self._revealed]
        most = 2 * float(over @ np.linalg.norm(self._rows[self._revealed], axis=1)) / radius
        return step_for(quadratic.least_damping(is_short, most))

    def _rows_at(self, design: FloatArray) -> FloatArray:
        problem = self._problem
        unit = np.diag(1 / (problem.upper - problem.lower))
        slopes = problem.inequality_slopes(design), self._outcome.constraint_slopes
        return np.vstack([-unit, unit, *slopes]) @ self._to_design

    def _values(self, step: FloatArray) -> FloatArray:
        """The bounds' and the inequalities' true values, and the revealed constraints' foreseen."""
        problem, outcome, move = self._problem, self._outcome, self._to_design @ step
        point = problem.to_unit(self._centre + move)
        own = problem.inequalities(self._centre + move) if problem.inequalities else np.zeros(0)
        revealed = outcome.constraint_values + outcome.constraint_slopes @ move
        return np.r_[-point, point - 1, own, revealed + self._constraint_hessians @ step @ step / 2]
