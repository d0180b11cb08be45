"""Starting the workflow from anywhere, and making a folder of settings to edit."""

import json
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from meltemi.errors import InputError
from meltemi.files import SHIPPED, write_text
from meltemi.studies.provenance import key_of
from meltemi.studies.settings import Settings

QUIET_VARIABLE = "MELTEMI_QUIET"  # tells the Snakefile that no word from Snakemake is wanted


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be made ({error.strerror}); name another folder"
        ) from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: cannot be written to; name another folder")


def run_workflow(
    settings: Settings, out: Path, cores: int | None, slurm: bool, passed_on: Sequence[str]
) -> NoReturn:
    """Becomes Snakemake in `out`, so that a signal to this process is one to the run."""
    command, environment = workflow_command(settings, out, cores, slurm, passed_on)
    os.execve(sys.executable, command, environment)


def workflow_command(
    settings: Settings, out: Path, cores: int | None, slurm: bool, passed_on: Sequence[str]
) -> tuple[list[str], dict[str, str]]:
    """With its environment. It leaves the settings in `out`."""
    make_folder(out)
    given = out.absolute() / ".snakemake" / f"settings-{key_of(settings)}.json"
    write_text(given, json.dumps(settings.as_json(), ensure_ascii=False))
    profiles = SHIPPED / "workflow" / "profiles"
    options: dict[str, object] = {
        "--snakefile": SHIPPED / "Snakefile",
        "--workflow-profile": profiles / "default",
        "--configfile": given,
        "--directory": out.absolute(),
    }
    if slurm:
        options |= {"--profile": profiles / "slurm", "--jobs": cores}
    else:
        options["--cores"] = cores or _usable_cores()
    command = [sys.executable, "-m", "snakemake" if passed_on else "meltemi.studies.engine"]
    command += [f"{option}={value}" for option, value in options.items() if value]
    quiet = {} if passed_on else {QUIET_VARIABLE: "1"}
    return [*command, *passed_on], os.environ | quiet


def init_folder(folder: Path) -> list[Path]:
    """Copies config.yaml and the ready cases. It never replaces a file that differs."""
    cases = [path for path in sorted((SHIPPED / "cases").iterdir()) if path.is_file()]
    copies = {
        folder / path.relative_to(SHIPPED): path for path in [SHIPPED / "config.yaml", *cases]
    }
    for copy, source in copies.items():
        if copy.exists() and copy.read_bytes() != source.read_bytes():
            raise InputError(f"{copy} exists already; move it away, or name another folder")
    for copy, source in copies.items():
        make_folder(copy.parent)
        if not copy.exists():
            shutil.copyfile(source, copy)
    return list(copies)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
