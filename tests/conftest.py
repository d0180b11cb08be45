import os
import subprocess
import sys
from pathlib import Path

import pytest

from meltemi.files import SHIPPED
from meltemi.geometry import profile
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.sizes import PRESETS


def pytest_addoption(parser):
    # Write --passed=FILE, or pytest takes the list for a test's path and never reads this file.
    parser.addoption(
        "--passed",
        type=lambda text: Path(text).resolve(),  # since tests change the current folder
        help="A list of passed tests, to skip and to add to.",
    )


def pytest_runtest_setup(item):
    path = item.config.getoption("passed")
    if path and path.exists() and item.nodeid in path.read_text().splitlines():
        pytest.skip(f"it has passed, says {path}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if (path := item.config.getoption("passed")) and report.when == "call" and report.passed:
        with path.open("a") as file:
            print(item.nodeid, file=file)
    return report


@pytest.fixture(scope="session")
def shared_data():
    folder = SHIPPED.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data are not beside the checkout, in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def baseline():
    return profile.baseline()


@pytest.fixture(scope="session")
def draft_mesh(baseline):
    return shroud_mesh(baseline, PRESETS["draft"])


@pytest.fixture(scope="session")
def command():
    """Runs a program of this environment as a user would, without activating it."""

    def run(program, *arguments, cwd=None, **variables):
        return subprocess.run(
            [Path(sys.executable).parent / program, *map(str, arguments)],
            cwd=cwd,
            env=os.environ | variables,
            capture_output=True,
            text=True,
            check=False,
        )

    return run


@pytest.fixture
def faulty_simplefoam(tmp_path):
    """Makes a PATH on which simpleFoam first runs some shell code, to inject a fault."""

    def path_with(code):
        script = tmp_path / "faulty" / "simpleFoam"
        script.parent.mkdir()
        real = f"PATH='{os.environ['PATH']}' exec simpleFoam \"$@\""
        script.write_text(f'#!/bin/sh\nif [ "$1" != -help ]; then\n{code}\nfi\n{real}\n')
        script.chmod(0o755)
        return f"{script.parent}{os.pathsep}{os.environ['PATH']}"

    return path_with
