"""States to start from, for flows that do not settle from a quiet free stream."""

import time
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow.builtin import sst
from meltemi.flow.builtin.continuation import COLD, steps
from meltemi.flow.builtin.equation_sets import K, U
from meltemi.flow.builtin.system import System

_STIRRED_K, _SUSTAINED_K, _EDDY_VISCOSITY = 0.06, 0.3, 0.02
_SUSTAINED_SHARES, _LOADING_SHARES = (1.0, 0.4, 0.15, 0.05), (0.5, 0.7, 0.85)
_ROUGH_CHANGE, _STAGE_STEPS = 0.02, 50


def stirred(system: System, state: FloatArray, k: float = _STIRRED_K) -> FloatArray:
    """Adds strong turbulence within about a chord of the wall, which the flow then carries away.

    From a quiet start the shear layers shed vortices in pseudo-time until they have made their own
    turbulence, which takes a hundred steps or never ends.
    """
    state = state[: len(system.source)].copy()
    state[:, K:] = np.log(np.exp(state[:, K:]) + _turbulence(system, k))
    return system.completed(state)


def through_turbulence(system: System, state: FloatArray, deadline: float) -> FloatArray:
    """Sustains strong turbulence by sources, and withdraws them in stages. That steadies the
    separation bubble on a sharp leading edge, from which stirred air is gone too soon."""
    added, source = _turbulence(system, _SUSTAINED_K), np.zeros_like(system.source)
    decay = np.array([sst.BETA_STAR, sst.BETA[1]]) * _SUSTAINED_K / _EDDY_VISCOSITY
    source[:, K:] = decay * added * system.grid.cells["volume"][:, None]
    stages = (replace(system, source=system.source + share * source) for share in _SUSTAINED_SHARES)
    return _through(stages, stirred(system, state, _SUSTAINED_K), deadline)


def is_loaded(system: System) -> bool:
    return system.feedback is not None or bool(system.source[:, U:K].any())


def through_loading(system: System, state: FloatArray, deadline: float) -> FloatArray:
    """Brings the rotor's forces up in stages, to nearly their full size."""
    stages = (_loaded_by(system, share) for share in _LOADING_SHARES)
    return _through(stages, stirred(system, state), deadline)


def _turbulence(system: System, k: float) -> FloatArray:
    """Returns k and ω near the wall, as (cells, 2). k vanishes on it."""
    distance = system.grid.cells["wall_distance"]
    near, off_wall = np.exp(-(distance**2)), np.tanh(distance / np.sqrt(system.viscosity)) ** 2
    return k * np.column_stack([near * off_wall, near / _EDDY_VISCOSITY])


def _loaded_by(system: System, share: float) -> System:
    source, feedback = system.source.copy(), system.feedback
    source[:, U:K] *= share
    if feedback is None:
        return replace(system, source=source)

    def loads(means: FloatArray) -> tuple[FloatArray, FloatArray]:
        values, slopes = feedback.loads(means)
        return share * values, share * slopes

    return replace(system, source=source, feedback=replace(feedback, loads=loads))


def _through(stages: Iterable[System], state: FloatArray, deadline: float) -> FloatArray:
    """Solves each stage roughly, from the last one's flow. `deadline` is monotonic time."""
    for stage in stages:
        for step in islice(steps(stage, state, COLD), _STAGE_STEPS):
            if step.change < _ROUGH_CHANGE or time.monotonic() > deadline:
                break
        state = step.state
    return state
