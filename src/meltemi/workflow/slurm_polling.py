"""Making Snakemake's SLURM executor notice the end of every job, with job accounting or without.

It has no public interface for this; tests/cluster holds the pinned version to it.
"""

import subprocess
import sys
from collections.abc import AsyncIterator
from typing import Any

from snakemake.io import wait_for_files

from meltemi.workflow.cluster import Slurm


def follow_jobs(executor: Any, slurm: Slurm) -> None:
    settings = executor.workflow.executor_settings
    settings.status_command = slurm.status_command
    if slurm.status_command == "sacct":
        return
    if not slurm.has_accounts:
        # If MinJobAge is small, the executor turns to sacct wherever that is installed.
        plugin: Any = sys.modules[type(executor).__module__]
        plugin.is_query_tool_available = lambda name: name != "sacct"
    still_active = executor.check_active_jobs
    first_pause_s = settings.init_seconds_before_status_checks

    # The executor would wait for ever for a job that squeue has forgotten since it last asked.
    async def still_listed(jobs: list[Any]) -> AsyncIterator[Any]:
        active = [job async for job in still_active(jobs)]
        listed = _listed(executor.run_uuid) if active else None
        for job in active:
            if listed is None or job.external_jobid.partition("_")[0] in listed:
                yield job
            else:
                await _judge_by_its_files(executor, job)
                executor.next_seconds_between_status_checks = first_pause_s

    executor.check_active_jobs = still_listed


def _listed(name: str) -> set[str] | None:
    """The numbers of the jobs, or of their arrays; None if the controller does not answer."""
    command = ["squeue", "--noheader", "--states=all", "--format=%F", f"--name={name}"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    return None if result.returncode else set(result.stdout.split())


async def _judge_by_its_files(executor: Any, submitted: Any) -> None:
    try:
        await wait_for_files(
            submitted.job.output, executor.workflow.execution_settings.latency_wait
        )
    except OSError:
        executor.report_job_error(submitted, aux_logs=[str(submitted.aux["slurm_logfile"])])
    else:
        executor.report_job_success(submitted)
