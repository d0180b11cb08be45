"""What has been released keeps working. Add to released.yaml; change nothing that is in it."""

import inspect
from pathlib import Path
from typing import get_args

import pytest
import typer.main
import yaml
from pydantic import BaseModel

import meltemi
from meltemi import cli
from meltemi.files import SHIPPED
from meltemi.studies.plan import plan_of
from meltemi.studies.settings import Settings, load_settings

RELEASED = yaml.safe_load(Path(__file__).with_name("released.yaml").read_text())


def settings_in(kind, prefix=""):
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield prefix + name
            yield from settings_in(field.annotation, f"{prefix}{name}.")
    for inner in get_args(kind):
        yield from settings_in(inner, prefix)


def work_of(case):
    plan = plan_of(load_settings(SHIPPED / case), workers=2)
    paths = [stage.result for stage in plan.stages] + [*map(Path, plan.searches)]
    return sorted({str(path) for path in paths if "work" in path.parts})


def test_every_released_setting_is_still_one():
    released = {
        f"{section}.{key}" for section, keys in RELEASED["settings"].items() for key in keys.split()
    }
    assert released <= set(settings_in(Settings))


@pytest.mark.parametrize(("name", "flags"), RELEASED["commands"].items())
def test_every_released_command_still_takes_its_flags(name, flags):
    command = typer.main.get_command(cli.app).commands[name]
    assert set(flags.split()) <= {flag for each in command.params for flag in each.opts}


@pytest.mark.parametrize(("name", "arguments"), RELEASED["functions"].items())
def test_every_released_function_still_takes_its_arguments_in_order(name, arguments):
    taken = iter(inspect.signature(getattr(meltemi, name)).parameters)
    assert all(argument in taken for argument in arguments.split())


@pytest.mark.parametrize(("case", "paths"), RELEASED["work"].items())
def test_a_released_study_finds_its_work_where_it_left_it(case, paths, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert set(paths) <= set(work_of(case))
