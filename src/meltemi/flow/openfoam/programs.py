"""Finding and running OpenFOAM's programs."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from meltemi import processes
from meltemi.errors import InputError
from meltemi.files import refuse_full_disk

INSTALL = (
    "install OpenFOAM (on Debian: sudo apt-get install openfoam, or make setup in a checkout), "
    "or source the etc/bashrc of your own openfoam.com installation"
)
_REMEDY = f"{INSTALL}; or use the solver builtin"
# Containers run as root. Snakemake has counted the cores, and two jobs must not be bound to one.
_OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",  # on a shared machine, spinning starves the other ranks
    "OMPI_MCA_hwloc_base_binding_policy": "none",
}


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
    if under and not shutil.which(under[0]):
        raise InputError(
            f"{under[0]} is not on PATH; install OpenFOAM's MPI, or set rotor.cfd.tasks to 1"
        )
    result = processes.run(
        [*under, path, *arguments], case, _environment(Path(path), case), timeout_s
    )
    if case:
        refuse_full_disk(case)  # on which OpenFOAM writes half of a field, and says nothing
    return result


def is_installed() -> bool:
    return shutil.which("simpleFoam") is not None


def version() -> str:
    result = run("simpleFoam", "-help")
    match = re.search(r"Using:.*?(\d+)", result.stdout)
    if result.returncode or not match:
        raise InputError(f"simpleFoam does not start ({complaint(result)}); {_REMEDY}")
    return f"v{match[1]}"


def complaint(result: subprocess.CompletedProcess[str]) -> str:
    """Why a program stopped, in a line."""
    fatal = re.search(r"FOAM FATAL.*\n\s*(.+)", result.stdout)
    last_line = result.stdout.strip("-\n ").rpartition("\n")[2][:200]
    return fatal[1].strip() if fatal else f"exit status {result.returncode}, {last_line!r}"


def _environment(program: Path, case: Path | None) -> dict[str, str]:
    # glibc otherwise returns each temporary field to the kernel, which costs a fifth of the run.
    defaults = {"MALLOC_TRIM_THRESHOLD_": str(2**30), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
    defaults |= _OPEN_MPI
    # Debian's package works only with this set. A sourced installation has set its own.
    for prefix in (program.resolve().parents[1], Path("/usr")):
        if (prefix / "share/openfoam/etc/controlDict").exists():
            defaults.setdefault("WM_PROJECT_DIR", str(prefix / "share/openfoam"))
    return defaults | os.environ | ({"PWD": str(case.absolute())} if case else {})
