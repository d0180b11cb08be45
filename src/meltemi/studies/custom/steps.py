"""The custom study's steps in the search loop."""

import json
import math
import os
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from meltemi import processes
from meltemi.arrays import FloatArray
from meltemi.errors import InputError, RunError
from meltemi.files import refuse_full_disk, write_json
from meltemi.formats.text import read_text
from meltemi.search import store
from meltemi.search.history import Proposal
from meltemi.search.loop import Strategy
from meltemi.search.problem import Problem
from meltemi.studies import search as loop
from meltemi.studies.custom import files
from meltemi.studies.custom.results import CommandRun
from meltemi.studies.custom.settings import Variable
from meltemi.studies.search import Evaluated
from meltemi.workflow.jobs import Output, Rule, step

RUN = "run"  # the command's folder, beside an outcome
KEPT = f"{RUN}/{files.DESIGN}", f"{RUN}/{files.RESULT}"
_OWN_KEYS = {"objective", "excess"}  # in any letter case
_LARGEST = 1e100  # so that the surrogates can square it
Design = Evaluated[CommandRun]


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]
    digests: files.Digests
    variables: dict[str, Variable]
    sense: int
    sources: tuple[str, ...] = field(compare=False)  # the files count by their contents
    timeout_s: float = field(compare=False)

    @property
    def problem(self) -> Problem:
        variables = self.variables.values()
        start = [np.mean(each.bounds) if each.start is None else each.start for each in variables]
        lower, upper = np.transpose([each.bounds for each in variables])
        return Problem(lower, upper, np.array(start))


@dataclass(frozen=True)
class Task:
    command: Command
    baseline: Output[Design]


@step(Rule("custom_baseline", KEPT), Command)
def baseline(command: Command, folder: Path) -> Design:
    design = _evaluated(command, command.problem.start, folder / RUN)
    if design.cost is None:
        hint = ", and see that custom.files lists all that it reads"
        raise RunError(
            f"custom.command fails on the baseline ({design.status}); try it in "
            f"{folder.absolute() / RUN}{hint if design.status.startswith('exit') else ''}"
        )
    return design


@step(loop.START, loop.Start[Task])
def start(spec: loop.Start[Task], search: Path) -> Strategy:
    loop.enter_start(search, spec.task.command.problem, spec.task.baseline.read(Design))
    return spec.strategy


@step(loop.PROPOSE, Task)
def propose(task: Task, folder: Path) -> Proposal:
    return loop.proposal_for(folder, loop.history_known_to(folder), task.command.problem)


@step(
    Rule("search_evaluate", optional=KEPT),
    Task,
    gave_up=lambda _, design: design.status.startswith("timed out"),
)
def evaluate(task: Task, folder: Path) -> Design:
    proposal = store.read_proposal(*loop.place_of(folder))
    design = _evaluated(task.command, proposal.design, folder / RUN)
    has_limit = task.baseline.read(Design).excess is not None
    if has_limit and design.cost is not None and design.excess is None:
        status = "bad result: it has no excess, as the baseline's has"
        return Evaluated(status, details=design.details)
    return design


def _evaluated(command: Command, values: FloatArray, folder: Path) -> Design:
    if files.copy_into(folder, command.sources) != command.digests:
        raise RunError("the input files have changed since the run began; start it again")
    write_json(folder / files.DESIGN, dict(zip(command.variables, values.tolist(), strict=True)))
    began = time.monotonic()
    failure = _failure_of(command.words, command.timeout_s, folder)
    seconds = time.monotonic() - began
    refuse_full_disk(folder)  # on which the command's failure says nothing of the design
    figures = failure or _figures(folder / files.RESULT)
    if isinstance(figures, str):
        return Evaluated(figures, details=CommandRun(seconds=seconds, figures={}))
    cost, excess = command.sense * figures.pop("objective"), figures.pop("excess", None)
    return Evaluated("ok", cost, excess, details=CommandRun(seconds=seconds, figures=figures))


def _failure_of(command: tuple[str, ...], timeout_s: float, folder: Path) -> str | None:
    environment = os.environ | {"PWD": str(folder.absolute())}
    with (folder / files.LOG).open("w+b") as log:
        try:
            status = processes.run(command, folder, environment, timeout_s, log=log).returncode
        except subprocess.TimeoutExpired:
            return f"timed out: after {timeout_s:g} s"
        except OSError as error:
            raise RunError(
                f"{command[0]} cannot be started ({error.strerror}); a script needs a first line "
                "such as #!/bin/sh, and Unix line ends"
            ) from None
        log.seek(max(log.seek(0, os.SEEK_END) - 1000, 0))
        last_line = log.read().decode(errors="replace").strip().rpartition("\n")[2][-200:]
    return f"exit status {status}: {last_line or 'no message'}" if status else None


def _figures(result_json: Path) -> dict[str, float] | str:
    """The result's numbers, or why it has none."""
    if not result_json.exists():
        return f"no result: the command wrote no {files.RESULT}"
    try:
        given = json.loads(read_text(result_json), parse_int=float)
    except json.JSONDecodeError as error:
        where = error.doc[error.pos :].strip()[:40]
        return f"bad result: {files.RESULT} is not JSON, at {where!r}"
    except (InputError, ValueError, RecursionError):
        return f"bad result: {files.RESULT} is not JSON"
    pairs = given.items() if isinstance(given, dict) else ()
    result = {(key if (key := n.strip().lower()) in _OWN_KEYS else n): value for n, value in pairs}
    if "objective" not in result or len(result) < len(pairs):
        return f'bad result: {files.RESULT} should be like {{"objective": 1.5}}, with each key once'
    figures = {
        name: value
        for name, value in result.items()
        if isinstance(value, float) and math.fabs(value) < _LARGEST
    }
    for name in _OWN_KEYS & (result.keys() - figures.keys()):
        return f"bad result: its {name} is {result[name]!r:.40}"
    return figures
