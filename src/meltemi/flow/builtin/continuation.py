"""Implicit steps in pseudo-time that lengthen until they are Newton's.

Far from the answer, the exact Jacobian of SST is a poor guide: its production terms amplify. So
wherever k or ω has just changed much, the turbulence model is partly frozen in the Jacobian. As
the changes die away, that share and the pseudo-time term both vanish.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.assembly import VARIABLES
from meltemi.flow.builtin.equations import COMPRESSIBILITY
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.linear import Linearisation
from meltemi.flow.builtin.sst import BETA_STAR
from meltemi.flow.builtin.system import LEAST_LOG_K, OMEGA, K, Residual, System, U, residual_of

EQUATIONS = ("continuity", "axial_momentum", "radial_momentum", "k", "omega")
_TURBULENCE_WEIGHT = 0.05  # of ln k and ln ω, beside velocities, in norms
_NORM_WEIGHTS = np.array([1, 1, 1, _TURBULENCE_WEIGHT, _TURBULENCE_WEIGHT])
_MOST_SPEED_CHANGE = 0.5
_MOST_RISE, _MOST_FALL = 30.0, 3.0  # of k or ω in a step, relative
_MOST_REJECTIONS = 8  # in a row
_SETTLED = 0.003  # a change below which a reversal is a cycle, and no part of the transient


@dataclass(frozen=True)
class Pace:
    first_cfl: float
    cruising_cfl: float  # while the fields change much
    boldness: float  # later, the CFL number is this over the change of the fields
    trusted_change: float  # of ln k or ln ω, at which half of the turbulence model is frozen
    linear_tolerance: float


COLD = Pace(3, 20, 1.0, 0.4, 0.1)
WARM = Pace(20, 30, 3.0, 0.6, 0.1)
GENTLE = Pace(1, 10, 0.1, 0.15, 0.03)


@dataclass(frozen=True)
class Step:
    state: FloatArray
    residual: Residual
    residuals: dict[str, float]  # of each equation: the root mean square over its own scale
    change: float  # of the fields, had the step been Newton's; roughly the error before it
    cfl: float
    linear_iterations: int


class DivergenceError(Exception):
    """No step, however short, could be taken."""


def steps(system: System, state: FloatArray, pace: Pace) -> Iterator[Step]:
    """The state as given, and then after each step, for as long as steps are asked for."""
    cells, pattern, linear = system.grid.cells, system.grid.pattern, Linearisation(system)
    cfl, caution, rejections = pace.first_cfl, 1.0, 0
    unrest, last_move, relaxation = np.ones(len(state)), np.zeros_like(state), 1.0
    residual = residual_of(system, state)
    sizes = _sizes(residual.losses, residual.inputs, cells, system.fixed)
    yield Step(state, residual, dict(zip(EQUATIONS, sizes.tolist(), strict=True)), 1.0, cfl, 0)
    while rejections < _MOST_REJECTIONS:
        weights, inertia = weights_and_inertia(
            residual.losses, residual.inputs, cells, system.fixed, cfl
        )
        coupling = _coupling(unrest, pattern, pace.trusted_change * caution)
        linear.update(residual.inputs, weights, inertia, coupling)
        update, left, iterations = linear.solve(-weights * residual.losses, pace.linear_tolerance)
        fastest = np.quantile(np.abs(update[:, U:K]), 0.997)
        share = _MOST_SPEED_CHANGE / max(fastest, _MOST_SPEED_CHANGE)
        moved, new_unrest, change = _moved(state, update, share)
        move = (moved - state) * _NORM_WEIGHTS
        relaxation = _relaxed(relaxation, move, last_move) if change < _SETTLED else 1.0
        moved, last_move = system.completed(state + relaxation * (moved - state)), move
        new_residual = residual_of(system, moved)
        new_sizes = _sizes(new_residual.losses, new_residual.inputs, cells, system.fixed)

        grown = new_sizes[:K].sum() / (sizes[:K].sum() + 1e-4)
        if not (left < 0.9 and grown < 5 and np.isfinite(new_sizes).all()):
            cfl, caution, rejections = min(cfl, 400) / 4, caution / 2, rejections + 1
            unrest = np.fmax(unrest, new_unrest)
            continue
        state, residual, sizes, unrest, rejections = moved, new_residual, new_sizes, new_unrest, 0
        # A short step, or a poor linear solution, changes little however far the answer is.
        distance = change * max(1, 300 / cfl) / (1 - left) ** 2
        residuals = dict(zip(EQUATIONS, sizes.tolist(), strict=True))
        yield Step(state, residual, residuals, distance, cfl, iterations)

        caution = min(1.0, caution * (0.6 if grown > 2 else 1.2))
        ceiling = max(pace.cruising_cfl, pace.boldness / max(change, 1e-6)) * caution
        cfl = cfl / 2 if left > 0.5 else min(cfl * (1.6 if change > 0.01 else 3), ceiling)
    raise DivergenceError


def _relaxed(relaxation: float, move: FloatArray, last_move: FloatArray) -> float:
    """Aitken's share of a move that undoes the last: a few cells at a sharp edge can cycle."""
    undone = -np.vdot(move, last_move) / (np.vdot(last_move, last_move) + 1e-300)
    return float(np.clip(relaxation / (1 + undone) if undone > 0.15 else 1.4 * relaxation, 0.4, 1))


@kernel
def _sizes(losses: FloatArray, inputs: FloatArray, cells: Any, fixed: Any) -> FloatArray:
    squares = np.zeros(VARIABLES)
    for cell in range(len(cells)):
        for at in range(VARIABLES):
            if not fixed[cell, at]:
                squares[at] += (losses[cell, at] / _scale(inputs, cells, cell, at)) ** 2
    return np.sqrt(squares / len(cells))


@inlined
def _scale(inputs: FloatArray, cells: Any, cell: int, at: int) -> float:
    """What would renew the cell's content as fast as the wind crosses it or its eddies decay."""
    rate = 1 / cells[cell].size + (BETA_STAR * inputs[cell, OMEGA] if at > 0 else 0.0)
    return cells[cell].volume * rate * (inputs[cell, at] if at >= K else 1.0)


@kernel
def weights_and_inertia(
    losses: FloatArray, inputs: FloatArray, cells: Any, fixed: Any, cfl: float
) -> tuple[FloatArray, FloatArray]:
    """Each equation's weight in the linear problem, and its weighted pseudo-time term."""
    weights, inertia = np.zeros_like(losses), np.zeros_like(losses)
    for cell in range(len(cells)):
        for at in range(VARIABLES):
            if fixed[cell, at]:
                continue
            weight, loss = 1 / _scale(inputs, cells, cell, at), abs(losses[cell, at])
            # The step is set by the cell's length: its height would stall the wall layers.
            term = cells[cell].volume / (cells[cell].size * cfl)
            if at >= K:
                # A few wild cells must neither fill the norm nor leap.
                weight *= _TURBULENCE_WEIGHT / max(1.0, weight * loss / 2)
                term = term * inputs[cell, at] + 0.5 * min(
                    loss, _scale(inputs, cells, cell, at) * 2
                )
            elif at == 0:
                term /= COMPRESSIBILITY
            weights[cell, at], inertia[cell, at] = weight, weight * term
    return weights, inertia


@kernel
def _coupling(unrest: FloatArray, pattern: Pattern, trusted: float) -> FloatArray:
    coupling = np.empty(len(unrest))
    for node in range(len(unrest)):
        nearby = 0.0
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            nearby = max(nearby, unrest[pattern.columns[slot]])
        coupling[node] = 1 / (1 + (nearby / trusted) ** 2)
    return coupling


@kernel
def _moved(
    state: FloatArray, update: FloatArray, share: float
) -> tuple[FloatArray, FloatArray, float]:
    """The new state; each node's greater change of ln k and ln ω; and the change as one figure.

    The flow takes one share of its update everywhere, or thin cells would lose their balance.
    """
    moved, unrest, squares = state.copy(), np.zeros(len(state)), 0.0
    for node in range(len(state)):
        for at in range(K):
            moved[node, at] += share * update[node, at]
            squares += update[node, at] ** 2
        for at in range(K, VARIABLES):
            # A rise is linear in k or ω and a fall in its inverse, which keeps both positive.
            size = math.log1p(
                min(abs(update[node, at]), _MOST_RISE if update[node, at] > 0 else _MOST_FALL)
            )
            moved[node, at] += math.copysign(size, update[node, at])
            unrest[node] = max(unrest[node], size)
            squares += (_TURBULENCE_WEIGHT * size) ** 2
        moved[node, K] = max(moved[node, K], LEAST_LOG_K)
    return moved, unrest, math.sqrt(squares / state.size)
