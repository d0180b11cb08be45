"""Starting the workflow from anywhere, and making a folder of settings to edit."""

import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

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
    settings: Settings, out: Path, cores: int, snakemake_arguments: Sequence[str]
) -> int:
    """Runs Snakemake in `out`, and gives its exit status."""
    make_folder(out)
    resolved = out.absolute() / ".snakemake" / f"settings-{key_of(settings)}.json"
    write_text(resolved, json.dumps(settings.as_json(), ensure_ascii=False))
    options = {
        "--snakefile": SHIPPED / "Snakefile",
        "--workflow-profile": SHIPPED / "workflow" / "profiles" / "default",
        "--configfile": resolved,
        "--directory": out.absolute(),
        "--cores": cores,
    }
    command = [sys.executable, "-m", "snakemake"]
    command += [f"{option}={value}" for option, value in options.items()]
    quiet = {} if snakemake_arguments else {QUIET_VARIABLE: "1"}
    with subprocess.Popen([*command, *snakemake_arguments], env=os.environ | quiet) as snakemake:
        # Snakemake must outlive a signal long enough to stop its jobs and lift its lock.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: snakemake.send_signal(signal.SIGINT))
    return snakemake.returncode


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


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
