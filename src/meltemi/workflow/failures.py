"""Why a run failed, from the jobs' logs and from what Snakemake said of them."""

import logging
import re
from collections.abc import Iterable
from pathlib import Path

from meltemi.errors import FAILURE_MARK

_SLURM_CAUSES = {
    "'TIMEOUT|DUE TO TIME LIMIT": "met its time limit; raise cluster.time_factor",
    "'OUT_OF_MEMORY|oom.kill": "ran out of memory; raise cluster.memory_factor",
    "'NODE_FAIL|'BOOT_FAIL|DUE TO NODE FAILURE": "lost its node",
    "'LAUNCH_FAILED": "could not be started on its node; ask the cluster's administrators",
    "'PREEMPTED|DUE TO PREEMPTION": "was pre-empted; try another cluster.partition",
    "'UNHEARD": "was not heard of for an hour past its time limit; see whether squeue works",
    "'CANCELLED|CANCELLED AT": "was cancelled",
}


def causes_of(failures: Iterable[logging.LogRecord], folder: Path) -> list[str]:
    """Why the jobs in a results folder failed, a line for each cause."""
    return list(dict.fromkeys(_cause(failure, folder) for failure in failures))


def _cause(failure: logging.LogRecord, folder: Path) -> str:
    jobs = getattr(failure, "job_error_info", [vars(failure)])
    names = [*getattr(failure, "aux_logs", ()), *(log for job in jobs for log in job["log"])]
    logs = [folder / name for name in reversed(names) if name and (folder / name).exists()]
    texts = {log: text for log in logs if (text := log.read_text(errors="replace").strip())}
    # The executor's message is lost for a group of jobs, but SLURM's own log says the same.
    said = "\n".join([getattr(failure, "rule_msg", None) or "", *texts.values()])
    if refused := re.search(r"sbatch failed. The error message was '(.*?)'\.\n", said, re.DOTALL):
        return f"sbatch refused a job ({' '.join(refused[1].split())})"
    for sign, cause in _SLURM_CAUSES.items():
        if re.search(sign, said):
            return f"a SLURM job {cause}"
    for text in texts.values():
        if FAILURE_MARK in text:
            return text.rpartition(FAILURE_MARK)[2].partition("\n")[0]
    words = {log: line for log, text in texts.items() if (line := _last_words(text))}
    if not words:
        return "a job was killed or cancelled, or wrote no message"
    log = min(words, key=lambda log: "slurm_logs" in log.parts)
    return f"a job failed ({words[log]}); see {log}"


def _last_words(log: str) -> str:
    """srun's complaint, which Snakemake's would bury; or else the job's own last line."""
    if complaint := re.search("^srun: error: (?!.*Exited with exit code).*", log, re.MULTILINE):
        return complaint[0]
    lines = [line for line in log.splitlines() if not re.match(r"SLURM job \S+ ended as", line)]
    return lines[-1] if lines else ""
