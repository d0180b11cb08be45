"""`snakemake --logger meltemi`: keeps jobs' messages off the terminal, and notes failures.

Snakemake's log file still gets them all. It finds plugins by the names of top-level packages, and
imports each in every run of any workflow, so this one imports nothing of meltemi.
"""

import logging
import sys
from contextlib import suppress
from dataclasses import dataclass, field

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent


@dataclass
class State:
    """What the run and the plugin tell each other, since Snakemake makes the plugin itself."""

    quiet: bool = False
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
