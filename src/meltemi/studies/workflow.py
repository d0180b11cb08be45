"""The Snakefile's side of meltemi: settings in, and progress out in place of job messages."""

import atexit
import logging
import os
import sys
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from meltemi.errors import InputError
from meltemi.formats.text import read_text
from meltemi.studies.__main__ import FAILURE_MARK
from meltemi.studies.display import Display, print_summary
from meltemi.studies.launch import QUIET_VARIABLE
from meltemi.studies.plan import Plan, check, plan_of
from meltemi.studies.progress import Run, Watcher
from meltemi.studies.settings import as_assignments, load_settings


class Session:
    """One invocation of Snakemake. Making it moves into the results folder."""

    def __init__(self, workflow: Any) -> None:
        self._console = Console(highlight=False)
        self._display: Display | None = None
        self._messages = _Messages(workflow.output_settings.verbose or workflow.dryrun)
        self._messages.quiet = bool(os.environ.get(QUIET_VARIABLE))
        # Jobs call `python`, which must be this one even if its environment is not activated.
        os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        try:
            self.plan = _plan(workflow)
        except InputError as error:
            print(f"{FAILURE_MARK}{error}", file=sys.stderr, flush=True)
            os._exit(2)  # Snakemake would turn an exit into a traceback and status 1
        self._run, self._folder = Run(self.plan.stages), Path.cwd()
        if self._messages.quiet and workflow.is_main_process:
            atexit.register(self._recall)

    def _recall(self) -> None:
        """Snakemake calls no handler if there is nothing to do, but the result is still wanted."""
        if self._display is None and Watcher(self._folder, self._run).progress().current is None:
            self._console.print("Nothing to do: the results are up to date.")
            print_summary(self._console, self._folder, self._run)

    def start(self) -> None:
        self._messages.quiet = self._messages.running = True
        self._run.write(Path.cwd())
        self._display = Display(self._console, Path.cwd(), self._run)

    def finish(self) -> None:
        if self._display:
            self._display.close()
        if Watcher(Path.cwd(), self._run).progress().current is None:
            print_summary(self._console, Path.cwd(), self._run)

    def fail(self, logs: list[str]) -> None:
        if self._display:
            self._display.close()
        console = Console(stderr=True, highlight=False, soft_wrap=True)
        for cause in dict.fromkeys(map(_cause, self._messages.failed_logs)):
            console.print(Text(f"{FAILURE_MARK}{cause}", "red"))
        console.print(
            Text("The run stopped. Finished work is kept, and the same command carries on.")
        )
        console.print(Text(f"Log: {', '.join(logs)}"))


def _plan(workflow: Any) -> Plan:
    given = workflow.config_settings
    if len(given.configfiles) > 1:
        raise InputError("settings files are not merged; give --configfile just one")
    default = Path(workflow.workdir_init, "config.yaml")
    default = default if default.exists() else Path(workflow.basedir, "config.yaml")
    path = Path(workflow.workdir_init, next(iter(given.configfiles), default))
    settings = load_settings(path, as_assignments(given.config))
    if workflow.is_main_process:
        check(settings)
    workflow.workdir("results")  # unless --directory has named another
    resources = workflow.resource_settings
    is_local = workflow.local_exec or not resources.nodes
    return plan_of(settings, (resources.cores if is_local else resources.nodes) or 1)


class _Messages(logging.Filter):
    """Keeps Snakemake's messages off the terminal. Its log file still gets them all."""

    def __init__(self, show_all: bool) -> None:
        super().__init__()
        self.quiet = self.running = False
        self.failed_logs: list[Path] = []
        self._show_all = show_all
        for handler in logging.getLogger("snakemake.logging").handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        if getattr(record, "event", None) == "job_error":
            self.failed_logs += map(Path, getattr(record, "log", ()))
        if self._show_all or not self.quiet:
            return True
        # A failed job is told by its own log; any other error must come through.
        of_a_job = self.failed_logs or "returned non-zero exit status" in record.getMessage()
        return record.levelno >= logging.WARNING and not (self.running and of_a_job)


def _cause(log: Path) -> str:
    text = read_text(log).strip() if log.exists() else ""
    if FAILURE_MARK in text:
        return text.rpartition(FAILURE_MARK)[2]
    last_line = text.rpartition("\n")[2] or "it was killed, or wrote no message"
    return f"a job failed ({last_line}); see {log.absolute()}"
