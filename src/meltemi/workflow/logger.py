"""A logger plugin that keeps Snakemake's messages off the terminal, and tells why a run failed.

Snakemake's log file still gets them all. It finds this through snakemake_logger_plugin_meltemi.
"""

import logging
import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from meltemi.errors import FAILURE_MARK

QUIET_VARIABLE = "MELTEMI_QUIET"  # set where no word from Snakemake is wanted
_SLURM_CAUSES = {
    "'TIMEOUT|DUE TO TIME LIMIT": "met its time limit; raise cluster.time_factor",
    "'OUT_OF_MEMORY|oom.kill": "ran out of memory; raise cluster.memory_factor",
    "'NODE_FAIL|DUE TO NODE FAILURE": "lost its node",
    "'CANCELLED|CANCELLED AT": "was cancelled",
}


@dataclass
class State:
    """What the run and the plugin tell each other, since Snakemake makes the plugin itself."""

    quiet: bool = bool(os.environ.get(QUIET_VARIABLE))
    running: bool = False
    interrupted: bool = False
    failures: list[logging.LogRecord] = field(default_factory=list)


state = State()


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_formatter = needs_rulegraph = has_filter = False

    def handle(self, record: logging.LogRecord) -> bool:
        """Notes each failure, even one that --quiet filters out."""
        event, in_a_group = getattr(record, "event", None), getattr(record, "indent", False)
        if event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR) and not in_a_group:
            state.failures.append(record)
        return bool(super().handle(record))

    def emit(self, record: logging.LogRecord) -> None:
        if self._is_wanted(record) and (text := self.format(record)) not in (None, "", "None"):
            gap = "\n" if getattr(record, "event", None) == LogEvent.JOB_INFO else ""
            with suppress(OSError):
                stream = sys.stdout if self.common_settings.stdout else sys.stderr
                print(gap + text, file=stream, flush=True)

    def _is_wanted(self, record: logging.LogRecord) -> bool:
        if self.common_settings.verbose or self.common_settings.dryrun or not state.quiet:
            return True
        # A failed job is told by its own log; any other error must come through.
        of_a_job = state.failures or "returned non-zero exit status" in record.getMessage()
        if state.interrupted or (state.running and of_a_job):
            return False
        return record.levelno >= (logging.ERROR if state.running else logging.WARNING)


def causes(folder: Path) -> list[str]:
    """Why the jobs in a results folder failed, a line for each cause."""
    return list(dict.fromkeys(_cause(failure, folder) for failure in state.failures))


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
    if not texts:
        return "a job was killed or cancelled, or wrote no message"
    log = min(texts, key=lambda log: "slurm_logs" in log.parts)
    return f"a job failed ({texts[log].splitlines()[-1]}); see {log}"
