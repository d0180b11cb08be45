"""What a search's past steps tell of the curvature of its cost and its constraints."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.search.history import History, Outcome

_MEMORY = 40  # steps
_COST_JUMP, _CONSTRAINT_JUMP = 1e-3, 1e-2  # less is never taken for a cliff


@dataclass(frozen=True)
class Secant:
    """A step, and how the gradients rose along it."""

    step: FloatArray
    lagrangian_rise: FloatArray
    constraint_rises: FloatArray  # (constraints, directions)


def secants_of(history: History, to_design: FloatArray, from_design: FloatArray) -> list[Secant]:
    """The secants of the last smooth steps. Those from before a remeshing count too, since the
    variables mean much the same after it."""
    secants = []
    for origin, number in history.steps():
        before, after = history.outcomes[origin], history.outcomes[number]
        notes = history.proposals[number].notes
        move = history.proposals[number].design - history.proposals[origin].design
        if not (before.gradient and after.gradient) or len(move) != len(to_design):
            continue
        step = from_design @ move
        if step.any() and _is_smooth(before, after, move):
            rises = after.constraint_slopes - before.constraint_slopes
            rise = np.subtract(after.gradient, before.gradient) + (notes.inequality_rise or 0)
            if notes.multipliers:
                rise += notes.multipliers @ rises
            secants.append(Secant(step, rise @ to_design, rises @ to_design))
    return secants[-_MEMORY:]


def _is_smooth(before: Outcome, after: Outcome, move: FloatArray) -> bool:
    """Whether the gradients explain the changes. Across a cliff, such as stall, they do not."""
    assert before.cost is not None and after.cost is not None
    changes = np.r_[after.cost - before.cost, after.constraint_values - before.constraint_values]
    first, last = (
        np.vstack([np.array(each.gradient), each.constraint_slopes]) @ move
        for each in (before, after)
    )
    slack = np.r_[_COST_JUMP * abs(before.cost), np.full(len(changes) - 1, _CONSTRAINT_JUMP)]
    return bool((abs(changes - (first + last) / 2) <= (abs(first) + abs(last)) / 2 + slack).all())


def lagrangian_hessian(secants: list[Secant], directions: int, least: float) -> FloatArray:
    """The damped BFGS Hessian. Directions that no step has taken get a typical curvature, but at
    least `least`."""
    seen = [abs(each.step @ each.lagrangian_rise) / (each.step @ each.step) for each in secants]
    hessian = max(least, float(np.median(seen)) if seen else 0.0) * np.eye(directions)
    for each in secants:
        step, rise, foreseen = each.step, each.lagrangian_rise, hessian @ each.step
        curvature = step @ foreseen
        if step @ rise < 0.2 * curvature:  # Powell's damping
            rise = foreseen + 0.8 * curvature / (curvature - step @ rise) * (rise - foreseen)
        hessian += np.outer(rise, rise) / (step @ rise) - np.outer(foreseen, foreseen) / curvature
    return hessian


def constraint_hessians(
    secants: list[Secant], constraints: int, directions: int
) -> tuple[FloatArray, FloatArray]:
    """Each constraint's Hessian, by Powell's symmetric Broyden update, which lets it be indefinite;
    and by how much its curvature along the last few steps was misjudged."""
    hessians = np.zeros((constraints, directions, directions))
    misses = [np.zeros(constraints)]
    for each in secants:
        length = np.linalg.norm(each.step)
        along = each.step / length
        missed = each.constraint_rises / length - hessians @ along
        misses.append(missed @ along)
        half = (missed - misses[-1][:, None] * along / 2)[:, :, None] * along
        hessians += half + half.transpose(0, 2, 1)
    return hessians, np.abs(misses[-3:]).mean(axis=0)
