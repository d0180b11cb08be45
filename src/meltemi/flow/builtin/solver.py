"""The built-in solver behind the solver interface: starting, stopping tests and retries."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray, norm
from meltemi.errors import RunError
from meltemi.flow import disc
from meltemi.flow.builtin import starts
from meltemi.flow.builtin.continuation import (
    COLD,
    CONSERVATIVE,
    FINE,
    WARM,
    CflSchedule,
    DivergenceError,
    Step,
    steps,
)
from meltemi.flow.builtin.equation_sets import IN_PLANE
from meltemi.flow.builtin.grid import grid_of
from meltemi.flow.builtin.scaling import case_of, flow_of, reference_length_m, state_of
from meltemi.flow.builtin.system import Case, System, cold_start, system_of
from meltemi.flow.builtin.transfer import interpolate_state
from meltemi.flow.integrals import RotorPlane
from meltemi.flow.interface import (
    Conditions,
    ConvergenceCriteria,
    Fields,
    Flow,
    Solution,
)
from meltemi.mesh.generate import remeshed
from meltemi.mesh.plane import Mesh
from meltemi.mesh.sizes import preset
from meltemi.version import __version__

_PATIENCE = 30  # steps, in which the change must halve
# The preset that starts meshes of over so many cells.
_COARSE_PRESETS = {"fine": 100_000, "draft": 12_000}
_COARSE_TOLERANCE = 0.02
_FINE_CELLS = 30_000
_FLARE = 5.0  # ω's residual over its least so far


@dataclass
class _FlareWatch:
    """The long steps of a warm start can upset the tiny cells at a much morphed sharp edge."""

    calmest: FloatArray  # the state at which ω's residual was least
    least: float = np.inf
    has_flared: bool = False

    def sees_flare(self, step: Step) -> bool:
        if step.residuals["omega"] < self.least:
            self.calmest, self.least = step.state, step.residuals["omega"]
        self.has_flared = step.residuals["omega"] > _FLARE * self.least
        return self.has_flared


@dataclass(frozen=True)
class _Attempt:
    start: Callable[[], FloatArray]
    schedule: CflSchedule
    patience: int = _PATIENCE
    watch: _FlareWatch | None = None


def version() -> str:
    return __version__


def export(mesh: Mesh, conditions: Conditions, fields: Fields, folder: Path) -> None:
    """Writes nothing, since the built-in solver has no file format of its own."""


def solve(
    mesh: Mesh,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    start: Fields | None = None,
) -> Solution:
    length_m = reference_length_m(mesh, conditions)
    guess = None if start is None else state_of(start, conditions, length_m)
    return converge(
        mesh, conditions, criteria, lambda each: case_of(each, conditions, length_m), guess
    )[0]


def converge(
    mesh: Mesh,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    pose: Callable[[Mesh], Case],
    guess: FloatArray | None = None,
) -> tuple[Solution, FloatArray]:
    """Solves for the steady flow, and also returns the last state.

    `pose` gives the problem on this mesh, or on a coarser one. An attempt that stalls is followed
    by continuation in turbulence, then in any loading, and last by a conservative CFL schedule.
    """
    began, case = time.monotonic(), pose(mesh)
    system, plane = system_of(case), RotorPlane(mesh, conditions)
    length_m, history = reference_length_m(mesh, conditions), list[dict[str, float]]()
    first_schedule, deadline = WARM, began + criteria.timeout_s
    may_flare = guess is not None and mesh.cells > _COARSE_PRESETS["draft"]
    if guess is None:
        guess = _grid_sequencing_start(mesh, system, conditions, criteria, pose)
        first_schedule = COLD if guess is None else FINE if mesh.cells > _FINE_CELLS else WARM
    if guess is None:
        first = starts.stirred(system, cold_start(case, system))
    else:
        first = system.completed(guess)
    state = previous = first

    def ended(flow: Flow | None, status: str) -> tuple[Solution, FloatArray]:
        return Solution(flow, status, len(history) - 1, time.monotonic() - began, history), state

    for attempt in _attempts(system, first, first_schedule, may_flare, deadline):
        changes = list[float]()
        try:
            for step in steps(system, attempt.start(), attempt.schedule):
                previous, state = state, step.state
                velocity_m_s = state[: mesh.cells, IN_PLANE] * conditions.wind_speed_m_s
                speedup = plane.speedup(velocity_m_s).mean
                before = history[-1]["speedup"] if changes else None
                swing = 1.0 if before is None else abs(speedup - before) / max(abs(speedup), 0.1)
                measures = {"swing": swing, **step.residuals, "change": step.change}
                history.append({"iteration": len(history), "speedup": speedup, **measures})
                changes.append(step.change)
                worst = np.max(list(measures.values()))
                if worst <= criteria.tolerance:
                    return ended(flow_of(system, step.residual, conditions, length_m), "ok")
                status = f"not steady: residuals of {worst:.0e} after {len(history) - 1} iterations"
                if time.monotonic() > deadline:
                    return ended(None, f"timed out: not steady after {criteria.timeout_s:g} s")
                if len(history) > criteria.max_iterations:
                    return ended(None, status)
                # The start's own residual says nothing.
                if attempt.watch and len(changes) > 1 and attempt.watch.sees_flare(step):
                    break
                earlier = changes[1 : -attempt.patience]
                if min(changes[1:], default=0) > 0.5 * min(earlier, default=np.inf):
                    restless = np.argmax(norm((state - previous)[:, IN_PLANE]))
                    x_m, r_m = system.grid.centres[restless] * length_m
                    status += f"; the flow keeps changing near x = {x_m:.3g} m, r = {r_m:.3g} m"
                    break
        except DivergenceError:
            status = "diverged: no step could be taken, however short"
    return ended(None, status)


def _attempts(
    system: System, first: FloatArray, schedule: CflSchedule, may_flare: bool, deadline: float
) -> Iterator[_Attempt]:
    """Each is asked for when the last has failed."""
    watch = _FlareWatch(first) if may_flare else None
    yield _Attempt(lambda: first, schedule, watch=watch)
    if watch and watch.has_flared:
        yield _Attempt(watch.calmest.copy, FINE)
    yield _Attempt(lambda: starts.through_turbulence(system, first, deadline), COLD)
    if starts.is_loaded(system):
        yield _Attempt(lambda: starts.through_loading(system, first, deadline), WARM)
    yield _Attempt(lambda: starts.stirred(system, first), CONSERVATIVE, 3 * _PATIENCE)


def _grid_sequencing_start(
    mesh: Mesh,
    system: System,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    pose: Callable[[Mesh], Case],
) -> FloatArray | None:
    """Returns an initial state interpolated from a coarser mesh's flow, or None if there is none.

    The wake takes far more steps to form on a fine mesh.
    """
    name = next((name for name, cells in _COARSE_PRESETS.items() if mesh.cells > cells), None)
    if name is None or not len(mesh.patches["wall"]):
        return None
    try:
        sizes = disc.resolving(preset(name, 1 / system.viscosity), conditions.disc)
        coarse = remeshed(mesh, sizes)
    except RunError:
        return None
    if 2 * coarse.cells > mesh.cells:
        return None
    length_m = reference_length_m(mesh, conditions)
    solution, state = converge(
        coarse, conditions, replace(criteria, tolerance=_COARSE_TOLERANCE), pose
    )
    if solution.flow is None:
        return None
    return interpolate_state(
        state,
        grid_of(replace(coarse, points_m=coarse.points_m / length_m), axisymmetric=True),
        system.grid,
    )
