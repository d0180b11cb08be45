"""Running through SLURM: the user's settings, each job's request, and what the cluster offers."""

import math
import os
import re
import shutil
import subprocess
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from meltemi.errors import InputError
from meltemi.formats.section import Section

_NAMES = r"^[\w.,+-]+$"
_SNAKEMAKE_MB = 500  # two Snakemake processes stand between sbatch and a job's step
_LONGEST_POLL_S = 180  # of the SLURM executor


@dataclass(frozen=True)
class Cost:
    """What a step may need at most."""

    minutes: float
    megabytes: float
    tasks: int = 1

    def __add__(self, then: "Cost") -> "Cost":
        return Cost(
            self.minutes + then.minutes,
            max(self.megabytes, then.megabytes),
            max(self.tasks, then.tasks),
        )


SHORT = Cost(minutes=5, megabytes=1000)


class ClusterSettings(Section):
    """How jobs are submitted to SLURM. It has no effect on a local run, and none on any result."""

    partition: str | None = Field(None, pattern=_NAMES)
    """The partition; by default the cluster's."""
    account: str | None = Field(None, pattern=_NAMES)
    """The account to charge; by default the user's."""
    setup: list[str] = Field([])
    """Lines of bash, such as `module load openfoam`. They run once where the run starts, and again
    in each job."""
    mpi: str = Field("mpirun", pattern=r"\S")
    """The command that starts MPI tasks in a job, such as `srun --mpi=pmix`. It is given `-n`."""
    time_factor: float = Field(1.0, gt=0, le=1000)
    """Scales every job's time limit."""
    memory_factor: float = Field(1.0, gt=0, le=1000)
    """Scales every job's memory."""

    def minutes(self, cost: Cost) -> int:
        return math.ceil(self.time_factor * cost.minutes)

    def megabytes(self, cost: Cost) -> int:
        return math.ceil(self.memory_factor * (cost.megabytes + _SNAKEMAKE_MB))


def request(
    cluster: ClusterSettings, cost_of: Callable[[Any], Cost], tasks: int, has_accounts: bool
) -> dict[str, Any]:
    """A rule's resources, where `cost_of` takes its wildcards."""
    named = {"slurm_partition": cluster.partition}
    # The executor refuses an account that it cannot look up; see `enter`.
    named |= {"slurm_account": cluster.account} if has_accounts else {}
    # The executor refuses MPI with a single task.
    mpi = {"mpi": cluster.mpi.split()[0], "tasks": tasks, "cpus_per_task": 1} if tasks > 1 else {}
    return mpi | {
        "runtime": lambda wildcards: cluster.minutes(cost_of(wildcards)),
        "mem_mb": lambda wildcards: cluster.megabytes(cost_of(wildcards)),
        **{key: name for key, name in named.items() if name},
    }


@dataclass(frozen=True)
class Slurm:
    version: str
    has_accounts: bool
    remembers_s: float  # how long squeue still lists a finished job

    @property
    def status_command(self) -> str:
        forgetful = 0 < self.remembers_s <= _LONGEST_POLL_S
        return "sacct" if self.has_accounts and forgetful else "squeue"


def enter(cluster: ClusterSettings) -> Slurm:
    """Takes on the environment that `setup` leaves, and asks SLURM about itself."""
    if cluster.setup:
        script = f"{{\n{setup_script(cluster)}\n}} >&2\nenv -0"
        found = _output(["bash", "-c", script], "cluster.setup", "try its lines in bash")
        os.environ.update(re.findall(r"([^=\0]+)=([^\0]*)\0", found))
    if not shutil.which("sbatch"):
        raise InputError(
            "sbatch is not on PATH; start the run on the cluster's login node, or run without SLURM"
        )
    if cluster.account:
        os.environ["SBATCH_ACCOUNT"] = cluster.account
    shown = _output(["scontrol", "show", "config"], "scontrol", "see whether sinfo works here")
    config = dict(re.findall(r"^(\w+)\s*= (\S+)", shown, re.MULTILINE))
    has_accounts = "slurmdbd" in config.get("AccountingStorageType", "")
    return Slurm(config["SLURM_VERSION"], has_accounts, float(config["MinJobAge"]))


def refuse_unless_accepted(cluster: ClusterSettings, costs: list[Cost]) -> None:
    """A job that no node could take would fail, or wait for ever, long after the run began."""
    minutes = max(cluster.minutes(cost) for cost in costs)
    megabytes = max(cluster.megabytes(cost) for cost in costs)
    tasks = max(cost.tasks for cost in costs)
    trial = [
        "sbatch",
        "--test-only",
        f"--time={minutes}",
        f"--mem={megabytes}",
        f"--ntasks={tasks}",
        "--wrap=true",
    ]
    if cluster.partition:
        trial.append(f"--partition={cluster.partition}")
    _output(
        trial,
        f"a trial of sbatch, for {minutes} minutes, {megabytes} MB and --ntasks={tasks},",
        "check cluster.partition and cluster.account, or lower cluster.time_factor or "
        "cluster.memory_factor" + (" or rotor.cfd.tasks" if tasks > 1 else ""),
    )
    # Unless the cluster enforces its partitions' limits, sbatch takes such a job all the same.
    chosen = cluster.partition or os.environ.get("SBATCH_PARTITION", "")
    listed = _output(["sinfo", "--noheader", "--format=%P %l"], "sinfo", "see whether it works")
    limits = [
        _minutes(limit)
        for name, limit in map(str.split, listed.splitlines())
        if (name.rstrip("*") in chosen.split(",") if chosen else name.endswith("*"))
    ]
    if minutes > max(limits, default=math.inf):
        raise InputError(
            f"the longest job asks for {minutes} minutes, and the partition allows "
            f"{max(limits):.0f}; lower cluster.time_factor, or choose another cluster.partition"
        )


def allocation_variables() -> dict[str, str]:
    """SLURM's description of this job's nodes, which mpirun needs and Snakemake's executor removes.
    The batch script, among our ancestors, still has it."""
    job, process = os.environ.get("SLURM_JOB_ID"), Path("/proc/self")
    with suppress(OSError):
        while job:
            text = os.fsdecode((process / "environ").read_bytes())
            found = dict(re.findall(r"(?:^|\0)(SLURM_\w+)=([^\0]*)", text))
            if found.get("SLURM_JOB_ID") == job and "SLURM_NODELIST" in found:
                return found
            parent = re.findall(r"PPid:\s*(\d+)", (process / "status").read_text())[0]
            process = Path("/proc", parent)
    return {}


def _minutes(limit: str) -> float:
    """Converts SLURM's [[days-]hours:]minutes:seconds."""
    parts = re.findall(r"\d+", limit)[-2::-1]
    return (
        sum(int(part) * unit for part, unit in zip(parts, (1, 60, 1440), strict=False)) or math.inf
    )


def setup_script(cluster: ClusterSettings) -> str:
    """Stops at a line that fails, but not inside one: OpenFOAM's bashrc cannot bear `set -e`."""
    return "\n".join(f"{{ {line}\n}} || exit" for line in cluster.setup if line.strip())


def _output(command: list[str], name: str, remedy: str) -> str:
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if result.returncode:
        said = " ".join(os.fsdecode(result.stderr).split()) or f"exit status {result.returncode}"
        raise InputError(f"{name} failed ({said}); {remedy}")
    return os.fsdecode(result.stdout)
