"""Pseudo-transient continuation: implicit pseudo-time steps that grow into Newton's method.

Each step solves (V / Δτ + ∂R/∂q) Δq = −R(q), with a local Δτ set by the CFL number.

Far from the solution the exact Jacobian of SST is a poor guide, because its production terms
amplify errors. So wherever k or ω has just changed much, the turbulence model is partly frozen in
the Jacobian. As the updates shrink, both the freezing and the pseudo-time term vanish.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.equation_sets import OMEGA, K, P, U
from meltemi.flow.builtin.equations import COMPRESSIBILITY
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.linear import Linearisation
from meltemi.flow.builtin.sst import BETA_STAR
from meltemi.flow.builtin.system import MIN_LOG_K, Residual, System, residual_of

_TURBULENCE_WEIGHT = 0.05  # of ln k and ln ω in norms, relative to the velocities
_MAX_SPEED_CHANGE = 0.5
_MAX_RISE, _MAX_FALL = 30.0, 3.0  # of k or ω in a step, relative
_MAX_REJECTIONS = 8  # in a row
_SETTLED = 0.02  # the change below which the turbulence model thaws
_AITKEN_THRESHOLD = 0.003  # the change below which a reversed update means a limit cycle


@dataclass(frozen=True)
class CflSchedule:
    """How fast the CFL number may grow, and how accurately each step is solved."""

    initial_cfl: float
    transient_cfl: float  # the ceiling while the fields change much
    cfl_gain: float  # later, the ceiling is this over the RMS change of the fields
    freezing_change: float  # the change of ln k or ln ω that freezes half of the turbulence model
    most_thaw: float  # the factor by which that may grow, as the flow settles
    linear_tolerance: float


COLD = CflSchedule(3, 20, 2.0, 0.4, 4.0, 0.1)
WARM = CflSchedule(200, 200, 20.0, 0.9, 3.0, 0.15)
# The tiniest cells at a sharp edge flare up unless the turbulence stays well frozen.
FINE = CflSchedule(20, 30, 3.0, 0.25, 1.0, 0.1)
CONSERVATIVE = CflSchedule(1, 10, 0.1, 0.15, 1.0, 0.03)


@dataclass(frozen=True)
class Step:
    state: FloatArray
    residual: Residual
    residuals: dict[str, float]  # each equation's root-mean-square scaled residual
    change: float  # the update's size, scaled up to a Newton step's: an estimate of the error
    cfl: float
    linear_iterations: int


class DivergenceError(Exception):
    """No step, however short, could be taken."""


def steps(system: System, state: FloatArray, schedule: CflSchedule) -> Iterator[Step]:
    """Yields the initial state, and then the state after each accepted step, without end.

    A step is rejected, and retried at a lower CFL number, if GMRES stalls or the residual grows
    fivefold. Raises DivergenceError after too many rejections in a row.
    """
    cells, pattern, linear = system.grid.cells, system.grid.pattern, Linearisation(system)
    cfl, damping, rejections, change = schedule.initial_cfl, 1.0, 0, 1.0
    update_size, last_increment, relaxation = np.ones(len(state)), np.zeros_like(state), 1.0
    names, norm_weights = system.equations.names, np.ones(state.shape[1])
    norm_weights[K:] = _TURBULENCE_WEIGHT
    residual = residual_of(system, state)
    norms = _residual_norms(residual.values, residual.inputs, cells, system.fixed)
    yield Step(state, residual, dict(zip(names, norms.tolist(), strict=True)), 1.0, cfl, 0)
    while rejections < _MAX_REJECTIONS:
        weights, time_terms = weights_and_time_terms(
            residual.values, residual.inputs, cells, system.fixed, cfl
        )
        # Frozen, the front of the turbulence would creep along the wall for dozens of steps.
        thaw = np.clip(_SETTLED / (change + 1e-30), 1, schedule.most_thaw)
        coupling = _coupling(update_size, pattern, schedule.freezing_change * thaw * damping)
        linear.update(residual, weights, time_terms, coupling)
        update, linear_residual, iterations = linear.solve(
            -weights * residual.values, schedule.linear_tolerance
        )
        speed_change = np.quantile(np.abs(update[:, U:K]), 0.997)
        step_length = _MAX_SPEED_CHANGE / max(speed_change, _MAX_SPEED_CHANGE)
        new_state, new_update_size, change = _apply_update(state, update, step_length)
        increment = (new_state - state) * norm_weights
        if change < _AITKEN_THRESHOLD:
            relaxation = _aitken_relaxation(relaxation, increment, last_increment)
        else:
            relaxation = 1.0
        last_increment = increment
        new_state = system.completed(state + relaxation * (new_state - state))
        new_residual = residual_of(system, new_state)
        new_norms = _residual_norms(new_residual.values, new_residual.inputs, cells, system.fixed)

        growth = new_norms[:K].sum() / (norms[:K].sum() + 1e-4)
        if not (linear_residual < 0.9 and growth < 5 and np.isfinite(new_norms).all()):
            cfl, damping, rejections = min(cfl, 400) / 4, damping / 2, rejections + 1
            change = 1.0
            update_size = np.fmax(update_size, new_update_size)
            continue
        state, residual, norms = new_state, new_residual, new_norms
        update_size, rejections = new_update_size, 0
        # A low CFL number or a poor linear solution gives a small update even far from convergence,
        # so the estimate corrects for both.
        error_estimate = change * max(1, 300 / cfl) / (1 - linear_residual) ** 2
        residuals = dict(zip(names, norms.tolist(), strict=True))
        yield Step(state, residual, residuals, error_estimate, cfl, iterations)

        damping = min(1.0, damping * (0.6 if growth > 2 else 1.2))
        ceiling = max(schedule.transient_cfl, schedule.cfl_gain / max(change, 1e-6)) * damping
        if linear_residual > 0.5:
            cfl /= 2
        else:
            cfl = min(cfl * (1.6 if change > 0.01 else 3), ceiling)
    raise DivergenceError


def _aitken_relaxation(relaxation: float, increment: FloatArray, previous: FloatArray) -> float:
    """Returns Aitken's relaxation factor, which damps an update that reverses the last one.

    Without it, a few cells at a sharp edge can stay in a limit cycle.
    """
    reversal = -np.vdot(increment, previous) / (np.vdot(previous, previous) + 1e-300)
    return float(
        np.clip(relaxation / (1 + reversal) if reversal > 0.15 else 1.4 * relaxation, 0.4, 1)
    )


@kernel
def _residual_norms(residual: FloatArray, inputs: FloatArray, cells: Any, fixed: Any) -> FloatArray:
    """Returns each equation's root-mean-square scaled residual over the cells."""
    unknowns = residual.shape[1]
    squares = np.zeros(unknowns)
    for cell in range(len(cells)):
        for variable in range(unknowns):
            if not fixed[cell, variable]:
                scale = _residual_scale(inputs, cells, cell, variable, unknowns)
                squares[variable] += (residual[cell, variable] / scale) ** 2
    return np.sqrt(squares / len(cells))


@inlined
def _residual_scale(
    inputs: FloatArray, cells: Any, cell: int, variable: int, unknowns: int
) -> float:
    """Returns the residual's scale, V (U/h + β* ω) φ, for a cell of volume V and size h.

    U is 1, and so is φ except for k and ω, where it is their value. Continuity has no β* ω term.
    """
    omega = inputs[cell, unknowns + OMEGA]
    rate = 1 / cells[cell].size + (BETA_STAR * omega if variable != P else 0.0)
    return cells[cell].volume * rate * (inputs[cell, variable] if variable >= unknowns + K else 1.0)


@kernel
def weights_and_time_terms(
    residual: FloatArray, inputs: FloatArray, cells: Any, fixed: Any, cfl: float
) -> tuple[FloatArray, FloatArray]:
    """Returns each equation's row weight, and its weighted pseudo-time diagonal V / Δτ."""
    weights, time_terms = np.zeros_like(residual), np.zeros_like(residual)
    unknowns = residual.shape[1]
    for cell in range(len(cells)):
        for variable in range(unknowns):
            if fixed[cell, variable]:
                continue
            weight = 1 / _residual_scale(inputs, cells, cell, variable, unknowns)
            imbalance = abs(residual[cell, variable])
            # Δτ follows the cell's length: its height would stall convergence in the wall layers.
            term = cells[cell].volume / (cells[cell].size * cfl)
            if variable >= unknowns + K:
                # Cells with very large residuals get less weight and a shorter time step, so that
                # they neither dominate the norm nor overshoot.
                weight *= _TURBULENCE_WEIGHT / max(1.0, weight * imbalance / 2)
                term = term * inputs[cell, variable] + 0.5 * min(
                    imbalance, _residual_scale(inputs, cells, cell, variable, unknowns) * 2
                )
            elif variable == P:
                term /= COMPRESSIBILITY
            weights[cell, variable], time_terms[cell, variable] = weight, weight * term
    return weights, time_terms


@kernel
def _coupling(update_size: FloatArray, pattern: Pattern, freezing_change: float) -> FloatArray:
    """Returns each node's fraction of the turbulence Jacobian, from the largest update near it."""
    coupling = np.empty(len(update_size))
    for node in range(len(update_size)):
        nearby = 0.0
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            nearby = max(nearby, update_size[pattern.columns[slot]])
        coupling[node] = 1 / (1 + (nearby / freezing_change) ** 2)
    return coupling


@kernel
def _apply_update(
    state: FloatArray, update: FloatArray, step_length: float
) -> tuple[FloatArray, FloatArray, float]:
    """Returns the new state, each node's larger change of ln k and ln ω, and the RMS change.

    p and the velocities take one step length everywhere: a local one would unbalance thin cells.
    """
    new_state, update_size, squares = state.copy(), np.zeros(len(state)), 0.0
    unknowns = state.shape[1]
    for node in range(len(state)):
        for variable in range(unknowns + K):
            new_state[node, variable] += step_length * update[node, variable]
            squares += update[node, variable] ** 2
        for variable in range(unknowns + K, unknowns):
            # A rise is linear in k or ω and a fall in its inverse, which keeps both positive.
            size = math.log1p(
                min(
                    abs(update[node, variable]),
                    _MAX_RISE if update[node, variable] > 0 else _MAX_FALL,
                )
            )
            new_state[node, variable] += math.copysign(size, update[node, variable])
            update_size[node] = max(update_size[node], size)
            squares += (_TURBULENCE_WEIGHT * size) ** 2
        new_state[node, K] = max(new_state[node, K], MIN_LOG_K)
    return new_state, update_size, math.sqrt(squares / state.size)
