"""The custom study: the baseline → the search → results."""

import os
import shlex
import shutil
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from meltemi.errors import InputError
from meltemi.studies import format1
from meltemi.studies.custom import files, postprocess, steps
from meltemi.studies.custom.report.text import summary_text
from meltemi.studies.custom.results import CustomSummary
from meltemi.studies.custom.settings import CustomSettings
from meltemi.studies.registry import Settings, Study
from meltemi.studies.search import SearchSteps, add_search, finished_part, note_unused, watched
from meltemi.workflow.cluster import Cost
from meltemi.workflow.graph import Graph, Old
from meltemi.workflow.jobs import Output
from meltemi.workflow.progress import summary_file

_INTERPRETERS = "python", "python3", "sh", "bash"
_STEPS = SearchSteps(steps.start, steps.propose, steps.evaluate, steps.KEPT)


@dataclass(frozen=True)
class CustomInputs:
    settings: CustomSettings
    digests: files.Digests


def _read(settings: Settings) -> CustomInputs:
    assert settings.custom
    note_unused(settings.custom.search, "custom")
    return CustomInputs(settings.custom, files.digests(files.listed(settings.custom.files)))


def _plan(inputs: CustomInputs, graph: Graph) -> Output[CustomSummary]:
    own, cost = inputs.settings, Cost(5 + inputs.settings.timeout_s / 60, inputs.settings.memory_mb)
    command = steps.Command(
        own.command, inputs.digests, own.variables, own.sense, own.files, own.timeout_s
    )
    old_baseline, old_search = format1.custom_work(graph.root, own, inputs.digests)
    old = Old(old_baseline) if (graph.root / old_baseline).exists() else None
    baseline = graph.add(
        steps.baseline, command, "custom/work/baselines/{key}/outcome.json", cost, old=old
    )
    old_folder = old_search if (graph.root / old_search).exists() else None
    designs = add_search(
        graph, "custom", _STEPS, steps.Task(command, baseline), own.search, cost, (), old_folder
    )
    stage = watched(designs, "objective", own.sense)
    spec = postprocess.PublishSpec(own, baseline, designs)
    return graph.add(
        postprocess.publish, spec, summary_file("custom"), stage="Custom search", watched=stage
    )


def _describe(inputs: CustomInputs) -> dict[str, object]:
    command, variables = shlex.join(inputs.settings.command), ", ".join(inputs.settings.variables)
    return {"custom command": command, "custom variables": variables}


def _interim(graph: Graph, folder: Path) -> CustomSummary | None:
    spec = postprocess.publish.spec_of(graph.jobs[summary_file("custom")])
    designs = finished_part(spec.designs)
    return (
        postprocess.summary_of(replace(spec, designs=designs), folder) if designs.budget else None
    )


def _check(inputs: CustomInputs) -> dict[str, str]:
    settings = inputs.settings
    copied, program = files.listed(settings.files), settings.command[0]
    for script in map(Path, settings.command[1:2] if program in _INTERPRETERS else ()):
        if script.suffix in (".py", ".sh") and not (script.is_absolute() or script in copied):
            raise InputError(f"custom.command runs {script}; add it to custom.files")
    if own := copied.get(Path(program)):
        if not (program.startswith("./") or len(Path(program).parts) > 1):
            raise InputError(f"custom.command: {program} is among the files; write ./{program}")
        if not os.access(own, os.X_OK):
            raise InputError(f"custom.command: {own} is not executable; run chmod +x on it")
        return {}
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    is_relative = "/" in program and not Path(program).is_absolute()
    if is_relative or not shutil.which(program, path=path):
        raise InputError(
            f"custom.command: {program!r} is neither on PATH nor among custom.files; "
            "give a list, with the program first and then each argument"
        )
    return {}


STUDY = Study(_read, _plan, CustomSummary, summary_text, _check, _describe, _interim)
