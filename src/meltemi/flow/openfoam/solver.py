"""OpenFOAM behind the solver interface: when a flow counts as steady, and when to give up."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow.integrals import RotorPlane
from meltemi.flow.interface import (
    Conditions,
    ConvergenceCriteria,
    Fields,
    Flow,
    Solution,
    free_stream,
)
from meltemi.flow.openfoam.case import read_flow, read_values, write_case
from meltemi.flow.openfoam.programs import version
from meltemi.flow.openfoam.restart_cycles import CycleError, RelaxationSettings, run_cycles
from meltemi.mesh.plane import Mesh

__all__ = ["export", "solve", "solve_with_force", "version"]

# The second, more relaxed attempt starts from the same fields if the first diverges or stalls.
_ATTEMPTS = (
    RelaxationSettings(16, 0, {}),
    RelaxationSettings(24, 6, {"U": 0.8, "k": 0.7, "omega": 0.7}),
)
_STEADY_CYCLES = 3
_STALLED_CYCLES = 80


def solve(
    mesh: Mesh, conditions: Conditions, criteria: ConvergenceCriteria, start: Fields | None = None
) -> Solution:
    return solve_with_force(mesh, conditions, criteria, None, start)[0]


def solve_with_force(
    mesh: Mesh,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    force_n: FloatArray | None,
    start: Fields | None = None,
) -> tuple[Solution, FloatArray]:
    """Solves the flow under a fixed force, and also returns each cell's swirl velocity.

    `force_n` is the axial and the azimuthal force on each cell's whole ring, as (cells, 2). Without
    one, the force is that of the conditions' disc.
    """
    began = time.monotonic()
    history: list[dict[str, float]] = []
    start = start or free_stream(mesh.cells, conditions)
    flow, swirl_m_s, status = None, np.zeros(mesh.cells), "ok"
    for settings in _ATTEMPTS:
        try:
            flow, swirl_m_s = _converge(
                mesh, conditions, criteria, force_n, start, settings, began, history
            )
            status = "ok"
            break
        except subprocess.TimeoutExpired:
            status = f"timed out: not steady after {criteria.timeout_s:g} s"
            break
        except CycleError as error:
            status = str(error)
        if _iterations(history) >= criteria.max_iterations:
            break
    seconds = time.monotonic() - began
    return Solution(flow, status, _iterations(history), seconds, history), swirl_m_s


def export(mesh: Mesh, conditions: Conditions, fields: Fields, folder: Path) -> None:
    write_case(folder, mesh, conditions, fields)
    shutil.copytree(folder / "0", folder / "1", dirs_exist_ok=True)  # ParaView skips time 0


def _converge(
    mesh: Mesh,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    force_n: FloatArray | None,
    start: Fields,
    settings: RelaxationSettings,
    began: float,
    history: list[dict[str, float]],
) -> tuple[Flow, FloatArray]:
    """Returns the steady flow and its swirl, or raises CycleError. Adds a row to `history` for each
    cycle."""
    has_swirl = force_n is not None and bool(force_n[:, 1].any())
    plane = RotorPlane(mesh, conditions)
    speedups, changes = [], []
    # Not in the results: OpenFOAM refuses paths with spaces, and cycles want a local disk.
    with tempfile.TemporaryDirectory(prefix="meltemi-") as scratch:
        case = write_case(Path(scratch), mesh, conditions, start, force_n)
        for cycle in run_cycles(
            case, settings, conditions.wind_speed_m_s, began + criteria.timeout_s, has_swirl
        ):
            speedups.append([plane.speedup(velocity).mean for velocity in cycle.velocities_m_s])
            changes.append(cycle.residuals["change"])
            swing = float(np.ptp(speedups[-_STEADY_CYCLES:]) / max(abs(speedups[-1][-1]), 0.1))
            iteration = _iterations(history) + settings.iterations
            row = {"iteration": iteration, "speedup": speedups[-1][-1], "swing": swing}
            history.append(row | cycle.residuals)

            worst = np.max([swing, *cycle.residuals.values()])
            if len(speedups) >= _STEADY_CYCLES and worst <= criteria.tolerance:
                swirl_m_s = read_values(cycle.last_time, "U")[:, 2]
                return read_flow(cycle.last_time, mesh, conditions), swirl_m_s
            stalled = min(changes) > 0.5 * min(changes[:-_STALLED_CYCLES], default=np.inf)
            if stalled or iteration >= criteria.max_iterations:
                break
    raise CycleError(f"not steady: residuals of {worst:.0e} after {iteration} iterations")


def _iterations(history: list[dict[str, float]]) -> int:
    return int(history[-1]["iteration"]) if history else 0
