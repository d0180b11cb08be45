"""Finding and running OpenFOAM's programs."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from meltemi import processes
from meltemi.errors import InputError, RunError
from meltemi.files import refuse_full_disk

INSTALL = (
    "install OpenFOAM (on Debian: sudo apt-get install openfoam, or make setup in a checkout), "
    "or source the etc/bashrc of your own openfoam.com installation"
)
SUPPORTED = "openfoam.com's v1912 or v2412, as Debian and conda-forge have them"
_REMEDY = f"{INSTALL}; or use the solver builtin"
# Containers run as root. Snakemake has counted the cores, and two jobs must not be bound to one.
_OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",  # on a shared machine, spinning starves the other ranks
    "OMPI_MCA_hwloc_base_binding_policy": "none",
}


@dataclass(frozen=True)
class Release:
    version: str  # such as v2412
    is_foundation: bool  # of openfoam.org, whose dictionaries differ from openfoam.com's

    @property
    def name(self) -> str:
        return f"OpenFOAM {self.version}" + (" of openfoam.org" if self.is_foundation else "")


def run(
    program: str,
    *arguments: str,
    case: Path | None = None,
    timeout_s: float = 60,
    under: Sequence[str] = (),
) -> subprocess.CompletedProcess[str]:
    """Runs a program in a case, with both its streams in `stdout`. Kills it at the time-out.

    `under` is an MPI launcher with its arguments.
    """
    path = shutil.which(program)
    if path is None:
        raise InputError(f"{program} is not on PATH; {_REMEDY}")
    if under:
        _refuse_missing_launcher(under[0])
    prefix = Path(path).resolve().parents[1]
    command = [
        *under,
        *(_mpi_preload(prefix) if "-parallel" in arguments else ()),
        path,
        *arguments,
    ]
    result = processes.run(command, case, _environment(prefix, case), timeout_s)
    if case:
        refuse_full_disk(case)  # on which OpenFOAM writes half of a field, and says nothing
    return result


def is_installed() -> bool:
    return shutil.which("simpleFoam") is not None


def release() -> Release:
    path = shutil.which("simpleFoam")
    return _release_of(path, Path(path).stat().st_mtime_ns if path else 0)


@cache
def _release_of(_path: str | None, _modified_ns: int) -> Release:
    """Asked once for each program, since every reading of a shroud's settings needs it."""
    result = run("simpleFoam", "-help")
    banner = re.search(r"^Using:(.*)", result.stdout, re.MULTILINE)
    # A build of openfoam.com's has its number in brackets, whatever it is named.
    number = banner and (re.search(r"\((\d{4})\)", banner[1]) or re.search(r"(\d+|dev)", banner[1]))
    if result.returncode or not (banner and number):
        raise InputError(f"simpleFoam does not start ({complaint(result)}); {_REMEDY}")
    is_foundation = "openfoam.org" in banner[1].lower() or not re.fullmatch(r"\d{4}", number[1])
    return Release("dev" if number[1] == "dev" else f"v{number[1]}", is_foundation)


def version() -> str:
    return release().version


def refuse_without_mpi(launcher: str) -> None:
    """Finds a missing launcher, or a build without MPI, and starts no tasks to do so."""
    _refuse_missing_launcher(launcher)
    # A lone process fails either way, and may hang on a login node. Only its words tell.
    said, gave_up = "", suppress(subprocess.TimeoutExpired, RunError)
    with tempfile.TemporaryDirectory(prefix="meltemi-") as empty, gave_up:
        said = run("simpleFoam", "-parallel", case=Path(empty)).stdout
    if "dummy Pstream" in said:
        raise InputError(
            f"{release().name} was built or linked without MPI; load its MPI module, or set "
            "rotor.cfd.tasks to 1"
        )


def _refuse_missing_launcher(launcher: str) -> None:
    if not shutil.which(launcher):
        raise InputError(
            f"{launcher} is not on PATH; install OpenFOAM's MPI, or set rotor.cfd.tasks to 1"
        )


def complaint(result: subprocess.CompletedProcess[str]) -> str:
    """Why a program stopped, in a line."""
    fatal = re.search(r"FOAM FATAL.*\n\s*(.+)", result.stdout)
    last_line = result.stdout.strip("-\n ").rpartition("\n")[2][:200]
    return fatal[1].strip() if fatal else f"exit status {result.returncode}, {last_line!r}"


def _mpi_preload(prefix: Path) -> list[str]:
    """conda-forge's v2412 looks for its MPI library under another name, and then takes a dummy."""
    libraries = sorted(prefix.glob("lib/mpich-*/libPstream.so"))
    if not libraries or (prefix / "lib/sys-mpich").exists():
        return []
    return ["env", f"LD_PRELOAD={libraries[-1]} {os.environ.get('LD_PRELOAD', '')}"]


def _environment(prefix: Path, case: Path | None) -> dict[str, str]:
    # glibc otherwise returns each temporary field to the kernel, which costs a fifth of the run.
    defaults = {"MALLOC_TRIM_THRESHOLD_": str(2**30), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
    defaults |= _OPEN_MPI
    # Debian's and conda's packages need this. A sourced or activated installation has set its own.
    for folder in (prefix / "share/openfoam", prefix, Path("/usr/share/openfoam")):
        if (folder / "etc/controlDict").exists():
            defaults.setdefault("WM_PROJECT_DIR", str(folder))
    return defaults | os.environ | ({"PWD": str(case.absolute())} if case else {})
