"""Starting the workflow from anywhere, and making a folder of settings to edit."""

import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import yaml

from meltemi.errors import InputError
from meltemi.files import SHIPPED, write_json
from meltemi.formats.section import Section
from meltemi.workflow.keys import key_of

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


def snakemake_command(
    settings: Section, out: Path, cores: int | None, slurm: bool, passed_on: Sequence[str]
) -> tuple[list[str], dict[str, str]]:
    """The command that runs these settings in `out`, where it leaves them; and its environment."""
    make_folder(out)
    given = out.absolute() / ".snakemake" / f"settings-{key_of(settings)}.json"
    write_json(given, {name: section for name, section in settings if section})
    command = [sys.executable, "-m", "snakemake", "--workflow-profile=none", *_profile("default")]
    if slurm:
        command += _profile("slurm") + ([f"--jobs={cores}"] if cores else [])
    else:
        command.append(f"--cores={cores or _usable_cores()}")
    command += [f"--snakefile={SHIPPED / 'Snakefile'}", f"--configfile={given}"]
    quiet = {} if passed_on else {QUIET_VARIABLE: "1"}
    return [*command, f"--directory={out.absolute()}", *passed_on], os.environ | quiet


def _profile(name: str) -> list[str]:
    """A shipped profile as options, since Snakemake would announce the profile itself."""
    text = (SHIPPED / "workflow" / "profiles" / name / "config.yaml").read_text()
    options = []
    for option, value in yaml.safe_load(text).items():
        if isinstance(value, dict):
            value = [f"{key}={inner}" for key, inner in value.items()]
        values = value if isinstance(value, list) else [] if value is True else [value]
        options += [f"--{option}", *map(str, values)]
    return options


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
