"""Keeping Snakemake's messages off the terminal, and telling from them why a run failed."""

import logging
import re
from pathlib import Path

from meltemi.errors import FAILURE_MARK
from meltemi.formats.text import read_text

_SLURM_CAUSES = {
    "'TIMEOUT|DUE TO TIME LIMIT": "met its time limit; raise cluster.time_factor",
    "'OUT_OF_MEMORY|oom.kill": "ran out of memory; raise cluster.memory_factor",
    "'NODE_FAIL|DUE TO NODE FAILURE": "lost its node",
    "'CANCELLED|CANCELLED AT": "was cancelled",
}


class Messages(logging.Filter):
    """Snakemake's log file still gets them all."""

    def __init__(self, show_all: bool) -> None:
        super().__init__()
        self.quiet = self.running = self.interrupted = False
        self._failures: list[logging.LogRecord] = []
        self._show_all = show_all
        logging.raiseExceptions = False  # on a full disk, a traceback for each line of the log
        for handler in logging.getLogger("snakemake.logging").handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        in_a_group = getattr(record, "indent", False)
        if getattr(record, "event", None) in ("job_error", "group_error") and not in_a_group:
            self._failures.append(record)
        if self._show_all or not self.quiet:
            return True
        # A failed job is told by its own log; any other error must come through.
        of_a_job = self._failures or "returned non-zero exit status" in record.getMessage()
        if self.interrupted or (self.running and of_a_job):
            return False
        return record.levelno >= (logging.ERROR if self.running else logging.WARNING)

    def causes(self) -> list[str]:
        return list(dict.fromkeys(map(_cause, self._failures)))


def _cause(failure: logging.LogRecord) -> str:
    jobs = getattr(failure, "job_error_info", [vars(failure)])
    names = [*getattr(failure, "aux_logs", ()), *(log for job in jobs for log in job["log"])]
    logs = [Path(name) for name in reversed(names) if name and Path(name).exists()]
    texts = {log: text for log in logs if (text := read_text(log).strip())}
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
    return f"a job failed ({texts[log].splitlines()[-1]}); see {log.absolute()}"
