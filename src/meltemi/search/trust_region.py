"""Trust-region Bayesian optimisation, for budgets of tens of evaluations.

A *step* goes to a Gaussian process's constrained optimum in a box round the best design. The box
grows or shrinks by how well the model predicted it. Until that step's outcome is known, *probes*
go to the optima of posterior samples (Thompson sampling), which tests what the model is unsure of.
"""

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.search import gaussian
from meltemi.search.history import ALIKE, History, Notes, Proposal
from meltemi.search.problem import Constraints, Problem, constrained_minimum, nearest_allowed

_FIRST_RADIUS, _LEAST_RADIUS, _MOST_RADIUS = 0.2, 0.01, 0.5  # half-widths in the unit box
_MOST_SAMPLES = 200
_SAMPLE_SCALE = 0.5
_TRIES = 12


def propose(problem: Problem, history: History, rng: np.random.Generator) -> Proposal | None:
    centre = history.points(problem, [history.best])[0]
    if (allowed := nearest_allowed(problem, centre)) is not None:
        centre = allowed
    radius = _radius(history)

    inputs = history.points(problem, history.solved) @ problem.features
    nearest = np.argsort(np.linalg.norm(inputs - centre @ problem.features, axis=1))[:_MOST_SAMPLES]
    numbers = np.array(history.solved)[nearest].tolist()
    least_spread = radius * np.sqrt(problem.features.shape[1]) / 2
    model = gaussian.fit(inputs[nearest], history.costs(numbers), least_spread)
    excesses = np.array([history.outcomes[number].excess for number in numbers], dtype=float)
    limit = None
    if np.isfinite(excesses).all():
        limit = _as_limit(problem, gaussian.fit(inputs[nearest], excesses, least_spread))

    def optimum(process: gaussian.Process, reach: float, apart: float) -> FloatArray | None:
        level, slope = process.value_and_gradient(centre @ problem.features)
        scale = float(np.linalg.norm(problem.features @ slope)) + 1e-12 * process.signal

        def scaled(point: FloatArray) -> tuple[float, FloatArray]:
            value, gradient = process.value_and_gradient(point @ problem.features)
            return (value - level) / scale, problem.features @ gradient / scale

        box = np.maximum(centre - reach, 0), np.minimum(centre + reach, 1)
        point = constrained_minimum(problem, scaled, centre, box, limit)
        return None if point is None or history.holds(problem, point, apart) else point

    def proposal(point: FloatArray, step_from: int | None = None) -> Proposal:
        predicted = (
            model.value_and_gradient(point @ problem.features)[0] if len(numbers) > 1 else None
        )
        notes = Notes(predicted_cost=predicted, step_from=step_from, radius=radius)
        point = point.round(12)  # so that a bound of 0 is met with 0, and not 4e-14
        return Proposal(problem.from_unit(point), notes)

    if _step_is_due(history) and (point := optimum(model, radius, ALIKE)) is not None:
        return proposal(point, step_from=history.best)
    for attempt in range(_TRIES):
        # Ever bolder, until a draw leads somewhere new enough to learn from.
        draw = model.posterior_sample(rng, _SAMPLE_SCALE * 2**attempt)
        if (point := optimum(draw, radius * 1.3**attempt, max(radius / 3, ALIKE))) is not None:
            return proposal(point)
    return None


def _step_is_due(history: History) -> bool:
    recent = history.pending or history.proposals[-1:]
    return len(history.solved) > 1 and all(each.notes.step_from is None for each in recent)


def _radius(history: History) -> float:
    radius = _FIRST_RADIUS
    for proposal, outcome in zip(history.proposals, history.outcomes, strict=False):
        if outcome.cost is None:
            radius *= 0.85
        elif (notes := proposal.notes).step_from is not None and notes.predicted_cost is not None:
            origin = history.outcomes[notes.step_from]
            if origin.cost is None or outcome.rank >= origin.rank:
                radius *= 0.7
            elif origin.cost - outcome.cost > 0.5 * (origin.cost - notes.predicted_cost):
                radius *= 1.4
        radius = min(max(radius, _LEAST_RADIUS), _MOST_RADIUS)
    return radius


def _as_limit(problem: Problem, excess: gaussian.Process) -> Constraints | None:
    if len(excess.inputs) < 3:
        return None
    # A little inside, or half of the steps along the limit would break it.
    return lambda point: np.array([excess.value_and_gradient(point @ problem.features)[0] + 2e-3])
