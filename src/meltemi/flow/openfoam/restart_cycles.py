"""simpleFoam in short restart cycles, with Anderson acceleration between them.

Behind a separated shroud, simpleFoam alone ends in a limit cycle whose mean is far from the steady
state. A restart cycle, averaged over a few snapshots, is a map with the same fixed point, and
Anderson acceleration finds that point whatever the limit cycle's period.
"""

import re
import shutil
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from foamlib import FoamCase

from meltemi.arrays import FloatArray
from meltemi.flow.anderson import Anderson
from meltemi.flow.openfoam import programs
from meltemi.flow.openfoam.case import read_values, write_values

_SNAPSHOTS = 4
_STATE = ("U", "p", "k", "omega", "phi")
_POSITIVE = ("k", "omega")  # mixed as logarithms
_RESIDUALS = ("Ux", "Uy", "p", "k", "omega")


@dataclass(frozen=True)
class RelaxationSettings:
    iterations: int  # per cycle; a multiple of the snapshots
    unmixed: int  # cycles, after the first, that are only averaged
    relaxation: dict[str, float]  # in place of the template's


@dataclass(frozen=True)
class Cycle:
    last_time: Path  # the fields after its last iteration, until the next cycle is asked for
    velocities_m_s: list[FloatArray]  # one per snapshot
    residuals: dict[str, float]  # the largest of each equation's, and the change of the fields


class CycleError(Exception):
    """simpleFoam diverged or crashed."""


def run_cycles(
    case: FoamCase,
    settings: RelaxationSettings,
    wind_speed_m_s: float,
    deadline: float,
    has_swirl: bool = False,
) -> Iterator[Cycle]:
    """Runs the case from time 0 and yields each cycle, without end. `deadline` is monotonic
    time. Without swirl, the residual of Uz is one of round-off, and is not watched."""
    watched = (*_RESIDUALS, "Uz") if has_swirl else _RESIDUALS
    interval = settings.iterations // _SNAPSHOTS
    case.control_dict.update(endTime=settings.iterations, writeInterval=interval)
    for name, factor in settings.relaxation.items():
        case.fv_solution["relaxationFactors", "equations", name] = factor
    start = case.path / "0"
    times = [case.path / str(interval * (number + 1)) for number in range(_SNAPSHOTS)]
    # The flux follows the velocity, so it is extrapolated too but has no weight in the residual.
    weight = {"U": 1 / wind_speed_m_s, "p": wind_speed_m_s**-2, "k": 0.03, "omega": 0.03, "phi": 0}

    iterate, mixer = None, None
    while True:
        residuals = _run(case.path, deadline, watched)
        snapshots = [_read_state(folder) for folder in times]
        output = np.mean([_flat(state) for state in snapshots], axis=0)
        if not np.isfinite(output).all() or np.abs(snapshots[-1]["U"]).max() > 100 * wind_speed_m_s:
            raise CycleError("diverged: the velocity grew without bound")
        sizes = [values.size for values in snapshots[0].values()]
        weights = np.repeat([weight[name] for name in _STATE], sizes)
        change = 1.0 if iterate is None else _rms(((output - iterate) * weights)[weights > 0])
        velocities = [state["U"][:, :2] for state in snapshots]
        yield Cycle(times[-1], velocities, residuals | {"change": float(change)})

        if iterate is not None:
            mixer = mixer or Anderson(weights, settings.unmixed)
            reach = np.repeat([1.0 if name in _POSITIVE else np.inf for name in _STATE], sizes)
            output = output + np.clip(mixer.correction(iterate, output), -reach, reach)
        iterate = output
        shutil.rmtree(start)
        times[-1].rename(start)
        shutil.rmtree(start / "uniform", ignore_errors=True)
        _write_state(start, iterate, like=snapshots[0])


def _run(case: Path, deadline: float, watched: tuple[str, ...]) -> dict[str, float]:
    result = programs.run("simpleFoam", case=case, timeout_s=max(deadline - time.monotonic(), 0))
    if result.returncode == -8 or "sigFpe::sigHandler" in result.stdout:
        raise CycleError("diverged: floating-point error in simpleFoam")
    residuals = {
        name: re.findall(rf"Solving for {name}, Initial residual = ([^,]+)", result.stdout)
        for name in watched
    }
    if result.returncode or not all(residuals.values()):
        raise CycleError(f"crashed: simpleFoam: {programs.complaint(result)}")
    # The first two iterations are left out: after a restart, the boundary values lag behind.
    return {
        name: float(np.max(np.array(values[2:], dtype=float))) for name, values in residuals.items()
    }


def _read_state(folder: Path) -> dict[str, FloatArray]:
    state = {name: read_values(folder, name) for name in _STATE}
    return state | {name: np.log(np.maximum(state[name], 1e-15)) for name in _POSITIVE}


def _flat(state: dict[str, FloatArray]) -> FloatArray:
    return np.concatenate([values.ravel() for values in state.values()])


def _write_state(folder: Path, flat: FloatArray, like: dict[str, FloatArray]) -> None:
    parts = np.split(flat, np.cumsum([values.size for values in like.values()])[:-1])
    state = {name: part.reshape(like[name].shape) for name, part in zip(like, parts, strict=True)}
    write_values(folder, state | {name: np.exp(state[name]) for name in _POSITIVE})


def _rms(values: FloatArray) -> float:
    return float(np.sqrt(np.mean(values**2)))
