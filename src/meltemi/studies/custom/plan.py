"""Where the custom study's work goes, and what its rules are given."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.errors import InputError
from meltemi.search.problem import Problem
from meltemi.studies.cluster import Cost
from meltemi.studies.custom import files
from meltemi.studies.custom.settings import CustomSettings
from meltemi.studies.provenance import as_argument, key_of
from meltemi.studies.searching import SearchPlan, Steps, strategy_in

_WORK = Path("custom/work")
_INTERPRETERS = "python", "python3", "sh", "bash"
_STEPS = Steps(".custom.steps:start", ".custom.steps:propose", ".custom.steps:evaluate")


@dataclass(frozen=True)
class Task:
    """What the steps are given."""

    settings: CustomSettings
    digest: str  # of its files

    @property
    def problem(self) -> Problem:
        variables = self.settings.variables.values()
        start = [np.mean(each.bounds) if each.start is None else each.start for each in variables]
        lower, upper = np.transpose([each.bounds for each in variables])
        return Problem(lower, upper, np.array(start))


@dataclass(frozen=True)
class CustomPlan:
    settings: CustomSettings
    search: SearchPlan

    @property
    def key(self) -> str:
        return key_of(self.search.folder, self.settings)


def plan_custom(settings: CustomSettings, workers: int) -> CustomPlan:
    """Paths are relative to the results folder, which must be the current one."""
    task, asked = Task(settings, files.digest(files.listed(settings.files))), settings.search
    problem = key_of(settings.command, task.digest, settings.variables, settings.goal)
    deciding = asked.model_dump(exclude={"budget"})
    folder = _WORK / "searches" / key_of(problem, settings.timeout_s, deciding)
    search = SearchPlan(
        folder,
        strategy_in(folder, asked, workers),
        asked.budget,
        _WORK / "baselines" / problem / "outcome.json",
        _STEPS,
        as_argument(task),
        Cost(5 + settings.timeout_s / 60, settings.memory_mb),
    )
    return CustomPlan(settings, search)


def check_custom(settings: CustomSettings) -> None:
    copied, program = files.listed(settings.files), settings.command[0]
    for script in map(Path, settings.command[1:2] if program in _INTERPRETERS else ()):
        if script.suffix in (".py", ".sh") and not (script.is_absolute() or script in copied):
            raise InputError(f"custom.command runs {script}; add it to custom.files")
    if own := copied.get(Path(program)):
        if not (program.startswith("./") or len(Path(program).parts) > 1):
            raise InputError(f"custom.command: {program} is among the files; write ./{program}")
        if not os.access(own, os.X_OK):
            raise InputError(f"custom.command: {own} is not executable; run chmod +x on it")
        return
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    is_relative = "/" in program and not Path(program).is_absolute()
    if is_relative or not shutil.which(program, path=path):
        raise InputError(
            f"custom.command: {program!r} is neither on PATH nor among custom.files; "
            "give a list, with the program first and then each argument"
        )
