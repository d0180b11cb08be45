"""The custom study's steps in the search loop."""

import json
import math
import os
import subprocess
import time
from pathlib import Path
from typing import Any

from meltemi import processes
from meltemi.arrays import FloatArray
from meltemi.errors import InputError, RunError
from meltemi.files import refuse_full_disk, write_json
from meltemi.formats.text import read_text
from meltemi.search import store
from meltemi.search.history import Outcome
from meltemi.search.loop import Strategy
from meltemi.studies import searching
from meltemi.studies.custom import files
from meltemi.studies.custom.plan import Task
from meltemi.studies.provenance import refuse_if_edited

RUN = "run"  # the command's folder, beside an outcome
_OWN_KEYS = {"objective", "excess"}  # in any letter case
_LARGEST = 1e100  # so that the surrogates can square it


def baseline(outcome_json: Path, task: Task) -> None:
    folder = outcome_json.with_name(RUN)
    outcome, details = _evaluated(folder, task.problem.start, task)
    if outcome.cost is None:
        hint = ", and see that custom.files lists all that it reads"
        raise RunError(
            f"custom.command fails on the baseline ({outcome.status}); try it in "
            f"{folder.absolute()}{hint * outcome.status.startswith('exit')}"
        )
    store.write_outcome(outcome_json, outcome, details)


def start(baseline_json: Path, strategy_json: Path, strategy: Strategy, task: Task) -> None:
    searching.start(strategy_json, strategy, task.problem, *store.read_outcome(baseline_json))


def propose(_: Path, strategy_json: Path, number: int, task: Task) -> None:
    searching.propose(strategy_json, searching.known_to(strategy_json, number), task.problem)


def evaluate(baseline_json: Path, proposal_json: Path, outcome_json: Path, task: Task) -> None:
    design = store.read_proposal(proposal_json).design
    outcome, details = _evaluated(outcome_json.with_name(RUN), design, task)
    has_limit = store.read_outcome(baseline_json)[0].excess is not None
    if has_limit and outcome.cost is not None and outcome.excess is None:
        outcome = Outcome("bad result: it has no excess, as the baseline's has")
    store.write_outcome(outcome_json, outcome, details)


def _evaluated(folder: Path, design: FloatArray, task: Task) -> tuple[Outcome, dict[str, Any]]:
    settings = task.settings
    refuse_if_edited(files.copy_into(folder, settings.files), task.digest)
    write_json(folder / files.DESIGN, dict(zip(settings.variables, design.tolist(), strict=True)))
    began = time.monotonic()
    failure = _failure_of_command(folder, task)
    details: dict[str, Any] = {"seconds": time.monotonic() - began, "figures": {}}
    refuse_full_disk(folder)  # on which the command's failure says nothing of the design
    found = failure or _figures(folder / files.RESULT)
    if isinstance(found, str):
        return Outcome(found), details
    cost, excess = settings.sense * found.pop("objective"), found.pop("excess", None)
    return Outcome("ok", cost, excess), details | {"figures": found}


def _failure_of_command(folder: Path, task: Task) -> str | None:
    command, timeout_s = task.settings.command, task.settings.timeout_s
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
