"""The built-in solver behind the solver interface: scaling, stopping tests and one retry."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.flow import disc
from meltemi.flow.builtin.continuation import COLD, CONSERVATIVE, WARM, DivergenceError, Step, steps
from meltemi.flow.builtin.grid import grid_of
from meltemi.flow.builtin.system import (
    OMEGA,
    Case,
    K,
    P,
    System,
    U,
    cold_start,
    system_of,
    wall_loads,
)
from meltemi.flow.builtin.transfer import interpolate_state
from meltemi.flow.integrals import RotorPlane
from meltemi.flow.interface import (
    Conditions,
    ConvergenceCriteria,
    Fields,
    Flow,
    Solution,
    free_stream,
)
from meltemi.geometry.profile import chord_m
from meltemi.mesh.generate import remeshed
from meltemi.mesh.plane import Mesh, wall_loop
from meltemi.mesh.sizes import preset
from meltemi.version import __version__

_STALLED_STEPS = (40, 120)  # steps in which the change must halve: first attempt, then retry
# The preset that starts meshes of over so many cells.
_COARSE_PRESETS = {"fine": 100_000, "draft": 12_000}
_COARSE_TOLERANCE = 0.02


def version() -> str:
    return __version__


def export(mesh: Mesh, conditions: Conditions, fields: Fields, folder: Path) -> None:
    """Writes nothing, since the built-in solver has no file format of its own."""


def solve(
    mesh: Mesh,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    start: Fields | None = None,
    force_n: FloatArray | None = None,
) -> Solution:
    """Solves for the steady flow, and retries with a conservative CFL schedule if that fails.

    `force_n`, the body force on each cell's whole ring as (cells, 2), replaces the disc's.
    """
    began, length_m = time.monotonic(), reference_length_m(mesh, conditions)
    case = case_of(mesh, conditions, length_m, force_n)
    system, plane = system_of(case), RotorPlane(mesh, conditions)
    if start is None:
        guess = _grid_sequencing_start(mesh, system, conditions, criteria, length_m)
    else:
        guess = state_of(start, conditions, length_m)
    initial = cold_start(case, system) if guess is None else system.completed(guess)
    schedule = COLD if guess is None else WARM
    history: list[dict[str, float]] = []

    def ended(flow: Flow | None, status: str) -> Solution:
        return Solution(flow, status, len(history) - 1, time.monotonic() - began, history)

    for attempt, patience in zip((schedule, CONSERVATIVE), _STALLED_STEPS, strict=True):
        changes: list[float] = []
        try:
            for step in steps(system, initial, attempt):
                speedup = plane.speedup(
                    step.state[: mesh.cells, U:K] * conditions.wind_speed_m_s
                ).mean
                swing = (
                    abs(speedup - history[-1]["speedup"]) / max(abs(speedup), 0.1)
                    if changes
                    else 1.0
                )
                measures = {"swing": swing, **step.residuals, "change": step.change}
                history.append({"iteration": len(history), "speedup": speedup, **measures})
                changes.append(step.change)
                worst = np.max(list(measures.values()))
                if worst <= criteria.tolerance:
                    return ended(_flow_of(system, step, conditions, length_m), "ok")
                status = f"not steady: residuals of {worst:.0e} after {len(history) - 1} iterations"
                if time.monotonic() - began > criteria.timeout_s:
                    return ended(None, f"timed out: not steady after {criteria.timeout_s:g} s")
                if len(history) > criteria.max_iterations:
                    return ended(None, status)
                if min(changes[1:], default=0) > 0.5 * min(changes[1:-patience], default=np.inf):
                    break
        except DivergenceError:
            status = "diverged: no step could be taken, however short"
    return ended(None, status)


def _grid_sequencing_start(
    mesh: Mesh,
    system: System,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    length_m: float,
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
    if (
        flow := solve(coarse, conditions, replace(criteria, tolerance=_COARSE_TOLERANCE)).flow
    ) is None:
        return None
    grid = grid_of(case_of(coarse, conditions, length_m).mesh, axisymmetric=True)
    return interpolate_state(state_of(flow.fields, conditions, length_m), grid, system.grid)


def reference_length_m(mesh: Mesh, conditions: Conditions) -> float:
    """Returns the length that scales the equations: the shroud's chord, or a bare rotor's
    radius."""
    bare_radius_m = conditions.disc and conditions.disc.bare_radius_m
    return bare_radius_m or chord_m(wall_loop(mesh))


def momentum_source(force_n: FloatArray, conditions: Conditions, length_m: float) -> FloatArray:
    """Converts forces on whole rings to non-dimensional momentum sources per radian."""
    return force_n / (4 * np.pi * conditions.dynamic_pressure_pa * length_m**2)


def sustaining_source(conditions: Conditions, length_m: float) -> FloatArray:
    """Returns the non-dimensional sources of k and ω, per unit volume, of ambient turbulence."""
    wind_m_s = conditions.wind_speed_m_s
    units = np.array([wind_m_s**3 / length_m, (wind_m_s / length_m) ** 2])
    return np.array(conditions.sustaining_sources) / units


def case_of(
    mesh: Mesh, conditions: Conditions, length_m: float, force_n: FloatArray | None = None
) -> Case:
    force_n = disc.force_n(mesh, conditions) if force_n is None else force_n
    stream = state_of(free_stream(1, conditions), conditions, length_m)
    source = np.zeros_like(stream)
    source[:, [K, OMEGA]] = sustaining_source(conditions, length_m)
    return Case(
        Mesh(mesh.points_m / length_m, mesh.quads, mesh.triangles, mesh.patches),
        conditions.viscosity_m2_s / (conditions.wind_speed_m_s * length_m),
        lambda points: np.tile(stream, (len(points), 1)),
        forcing=lambda points: np.tile(source, (len(points), 1)),
        force=momentum_source(force_n, conditions, length_m),
    )


def state_of(fields: Fields, conditions: Conditions, length_m: float) -> FloatArray:
    """Converts dimensional fields to the solver's variables: p, u, v, ln k and ln ω."""
    wind_m_s = conditions.wind_speed_m_s
    return np.column_stack(
        [
            fields.pressure_pa / (2 * conditions.dynamic_pressure_pa),
            fields.velocity_m_s / wind_m_s,
            np.log(fields.k_m2_s2 / wind_m_s**2),
            np.log(fields.omega_per_s * length_m / wind_m_s),
        ]
    )


def _flow_of(system: System, step: Step, conditions: Conditions, length_m: float) -> Flow:
    wind_m_s, unit_pa = conditions.wind_speed_m_s, 2 * conditions.dynamic_pressure_pa
    values = step.residual.inputs[: len(system.grid.cells)]
    fields = Fields(
        values[:, U:K] * wind_m_s,
        values[:, P] * unit_pa,
        values[:, K] * wind_m_s**2,
        values[:, OMEGA] * wind_m_s / length_m,
        step.residual.eddy_viscosity * wind_m_s * length_m,
    )
    pressure, stress = wall_loads(system, step.residual)
    return Flow(fields, pressure * unit_pa, stress * unit_pa)
