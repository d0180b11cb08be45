"""OpenFOAM behind the solver interface: when a flow counts as steady, and when to give up."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from meltemi.flow.integrals import RotorPlane
from meltemi.flow.interface import (
    Conditions,
    ConvergenceCriteria,
    Fields,
    Flow,
    Solution,
    free_stream,
)
from meltemi.flow.openfoam.bursts import BurstError, Pace, bursts
from meltemi.flow.openfoam.case import read_flow, write_case
from meltemi.flow.openfoam.programs import version
from meltemi.mesh.plane import Mesh

__all__ = ["export", "solve", "version"]

# The second pace is tried, from the same start, if the first diverges or stalls.
_PACES = (Pace(16, 0, {}), Pace(24, 6, {"U": 0.8, "k": 0.7, "omega": 0.7}))
_STEADY_BURSTS = 3
_STALLED_BURSTS = 80


def solve(
    mesh: Mesh, conditions: Conditions, criteria: ConvergenceCriteria, start: Fields | None = None
) -> Solution:
    began = time.monotonic()
    history: list[dict[str, float]] = []
    start = start or free_stream(mesh.cells, conditions)
    flow, status = None, "ok"
    for pace in _PACES:
        try:
            flow = _converge(mesh, conditions, criteria, start, pace, began, history)
            status = "ok"
            break
        except subprocess.TimeoutExpired:
            status = f"timed out: not steady after {criteria.timeout_s:g} s"
            break
        except BurstError as error:
            status = str(error)
        if _iterations(history) >= criteria.max_iterations:
            break
    return Solution(flow, status, _iterations(history), time.monotonic() - began, history)


def export(mesh: Mesh, conditions: Conditions, fields: Fields, folder: Path) -> None:
    write_case(folder, mesh, conditions, fields)
    shutil.copytree(folder / "0", folder / "1", dirs_exist_ok=True)  # ParaView skips time 0


def _converge(
    mesh: Mesh,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    start: Fields,
    pace: Pace,
    began: float,
    history: list[dict[str, float]],
) -> Flow:
    """The steady flow, or a BurstError. Adds a row to `history` for each burst."""
    plane = RotorPlane(mesh, conditions)
    speedups, changes = [], []
    # Not in the results: OpenFOAM refuses paths with spaces, and bursts want a local disk.
    with tempfile.TemporaryDirectory(prefix="meltemi-") as scratch:
        case = write_case(Path(scratch), mesh, conditions, start)
        for burst in bursts(case, pace, conditions.wind_speed_m_s, began + criteria.timeout_s):
            speedups.append([plane.speedup(velocity).mean for velocity in burst.velocities_m_s])
            changes.append(burst.residuals["change"])
            swing = float(np.ptp(speedups[-_STEADY_BURSTS:]) / max(abs(speedups[-1][-1]), 0.1))
            iteration = _iterations(history) + pace.iterations
            row = {"iteration": iteration, "speedup": speedups[-1][-1], "swing": swing}
            history.append(row | burst.residuals)

            worst = np.max([swing, *burst.residuals.values()])
            if len(speedups) >= _STEADY_BURSTS and worst <= criteria.tolerance:
                return read_flow(burst.last_time, mesh, conditions)
            stalled = min(changes) > 0.5 * min(changes[:-_STALLED_BURSTS], default=np.inf)
            if stalled or iteration >= criteria.max_iterations:
                break
    raise BurstError(f"not steady: residuals of {worst:.0e} after {iteration} iterations")


def _iterations(history: list[dict[str, float]]) -> int:
    return int(history[-1]["iteration"]) if history else 0
