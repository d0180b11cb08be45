"""What has been released keeps working. A release lists its new names; no list is ever changed."""

import inspect
from dataclasses import is_dataclass
from pathlib import Path
from typing import get_args, get_origin, get_type_hints

import pytest
import typer.main
from pydantic import BaseModel
from released import ADDED, RELEASED

import meltemi
from meltemi import cli
from meltemi.files import SHIPPED
from meltemi.studies import format1
from meltemi.studies.planning import read_inputs
from meltemi.studies.registry import Settings, study_named
from meltemi.studies.settings import load_settings

# What a shipped case has been given since, undone.
AS_RELEASED = {
    "cases/horns-rev.yaml": ["farm.wake={}", "farm.turbulence_intensity=0.06", "farm.steering={}"],
    "cases/noise-ffa.yaml": ["noise.planform=null", "noise.floors={}", "noise.search={}"],
}


def released(kind):
    return [*RELEASED[kind].items(), *ADDED[kind].items()]


def settings_in(kind, prefix=""):
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield prefix + name
            yield from settings_in(field.annotation, f"{prefix}{name}.")
    for inner in get_args(kind):
        yield from settings_in(inner, prefix)


def work_of(case, root):
    graph = read_inputs(load_settings(SHIPPED / case, AS_RELEASED.get(case, ()))).graph(
        root, workers=2
    )
    return {str(path) for path in (*graph.jobs, *graph.searches) if "work" in path.parts}


def holds(kind, names):
    """Whether a type has a place for a dotted key. A dict has one for any name."""
    if not names:
        return True
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        field = kind.model_fields.get(names[0])
        return field is not None and holds(field.annotation, names[1:])
    if is_dataclass(kind):
        return names[0] in get_type_hints(kind)
    if get_origin(kind) is dict:
        return holds(get_args(kind)[1], names[1:])
    return any(holds(inner, names) for inner in get_args(kind))


def test_every_released_setting_is_still_one():
    names = {f"{section}.{key}" for section, keys in released("settings") for key in keys.split()}
    assert names <= set(settings_in(Settings))


@pytest.mark.parametrize(("name", "flags"), released("commands"))
def test_every_released_command_still_takes_its_flags(name, flags):
    command = typer.main.get_command(cli.app).commands[name]
    assert set(flags.split()) <= {flag for each in command.params for flag in each.opts}


@pytest.mark.parametrize(("name", "arguments"), released("functions"))
def test_every_released_function_still_takes_its_arguments_in_order(name, arguments):
    taken = iter(inspect.signature(getattr(meltemi, name)).parameters)
    assert all(argument in taken for argument in arguments.split())


def test_every_released_key_of_a_summary_is_still_in_its_record():
    summaries = [
        (Path(file).parent.name, keys)
        for files in RELEASED["results"].values()
        for file, keys in files.items()
        if file.endswith("summary.json")
    ]
    for study, keys in (*summaries, *ADDED["summaries"].items()):
        kind = study_named(study).summary
        assert [key for key in keys.split() if not holds(kind, key.split("."))] == []


@pytest.mark.parametrize(("case", "paths"), RELEASED["work"].items())
def test_a_released_study_finds_its_work_where_it_left_it(case, paths, monkeypatch, tmp_path):
    monkeypatch.setattr(format1, "turns_at", lambda *_: True)
    for path in (tmp_path / path for path in paths if Path(path).suffix):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text('{"converged": false}')
    for path in (tmp_path / path for path in paths if not Path(path).suffix):
        path.mkdir(parents=True, exist_ok=True)
    assert set(paths) <= work_of(case, tmp_path)


@pytest.mark.parametrize(("case", "paths"), released("work by spec"))
def test_a_new_study_keeps_its_work_under_the_same_keys(case, paths, tmp_path):
    assert set(paths) <= work_of(case, tmp_path)
