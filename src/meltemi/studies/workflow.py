"""The Snakefile's side of meltemi: settings in, and progress out in place of job messages."""

import atexit
import os
import shlex
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text
from snakemake.shell import shell

from meltemi.errors import FAILURE_MARK, InputError, RunError, exit_status
from meltemi.files import refuse_full_disk, telling_a_full_disk, write_text
from meltemi.studies import cluster, lease
from meltemi.studies.display import Display, print_summary
from meltemi.studies.following import follow_jobs
from meltemi.studies.launch import QUIET_VARIABLE
from meltemi.studies.messages import Messages
from meltemi.studies.plan import Plan, plan_of, prepare, read_plan
from meltemi.studies.progress import Run, Watcher
from meltemi.studies.settings import as_assignments

_NEWS = ".snakemake/settings-changed"
_LAST_WORDS_S = 10  # after an interruption; the SLURM executor may sleep for minutes


def session_of(workflow: Any) -> "Session":
    """Moves into the results folder."""
    with _leaving_on_error():
        session = MainSession(workflow) if workflow.is_main_process else JobSession(workflow)
    # Jobs call `python`, which must be this one even if its environment is not activated.
    python = f"PATH={shlex.quote(str(Path(sys.executable).parent))}:$PATH"
    if any(each.name == "CONDA" for each in workflow.deployment_settings.deployment_method):
        python = f"export PYTHONPATH={shlex.quote(str(_package_alone()))}"
    prefix = f"{session.setup}\n{python}; set -euo pipefail;"
    shell.prefix(prefix.replace("{", "{{").replace("}", "}}"))
    return session


class Session:
    """One invocation of Snakemake."""

    plan: Plan
    setup = ""  # bash, before each step
    slurm: cluster.Slurm | None = None
    cores: int | None = None  # of a run on one machine

    def resources_for(self, cost: cluster.Cost | Callable[[Any], cluster.Cost]) -> dict[str, Any]:
        return cluster.request(
            self.plan.cluster, cost, bool(self.slurm and self.slurm.has_accounts)
        )

    def tasks_of(self, wanted: int) -> int:
        return min(wanted, self.cores or wanted)

    @property
    def launcher(self) -> list[str]:
        return ["mpirun"] if self.cores else self.plan.cluster.mpi.split()

    def if_stale(self, result: str) -> list[str]:
        """An input newer than the result, if other settings made that, so that it is remade."""
        return []


class JobSession(Session):
    """Snakemake inside a cluster's job. It takes the run's plan, whatever has been edited since."""

    def __init__(self, workflow: Any) -> None:
        # It would go on to remove its output, which a later run may have made by now.
        if lease.is_orphan():
            raise RunError("the run that submitted this job has ended")
        workflow.workdir(lease.own_folder())
        self.plan = read_plan(Path.cwd())
        self.setup = cluster.setup_script(self.plan.cluster)


class MainSession(Session):
    def __init__(self, workflow: Any) -> None:
        self._workflow, self._console = workflow, Console(highlight=False)
        self._display: Display | None = None
        is_dry = workflow.output_settings.dryrun
        self._messages = Messages(workflow.output_settings.verbose or is_dry)
        self._messages.quiet = bool(os.environ.get(QUIET_VARIABLE))

        limits, overrides = workflow.resource_settings, workflow.config_settings.config
        on_slurm = bool(limits.nodes) and not is_dry
        ready = prepare(_settings_file(workflow), as_assignments(overrides), on_slurm)
        self.slurm, self.cores = ready.slurm, None if limits.nodes else limits.cores or 1
        workflow.workdir("results")  # unless --directory has named another
        self._folder = Path.cwd()
        if not is_dry:
            self._lease = lease.Lease(self._folder)
            atexit.register(self._close)
        self.plan = plan_of(ready.settings, limits.nodes or limits.cores or 1)
        self._run = Run(self.plan.stages)

    def if_stale(self, result: str) -> list[str]:
        stage = next(stage for stage in self._run.stages if stage.result == Path(result))
        if not stage.is_stale(self._folder):
            return []
        with _leaving_on_error():
            write_text(self._folder / _NEWS, str(self._run.began))
        return [_NEWS]

    def start(self) -> None:
        self._messages.quiet = self._messages.running = True
        with _leaving_on_error():
            self._record()
        if self.slurm and hasattr(self._workflow.executor_settings, "status_command"):
            follow_jobs(self._workflow.scheduler._executor, self.slurm)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._interrupt)
        self._display = Display(self._console, self._folder, self._run)

    def finish(self) -> None:
        if self._display:
            self._display.close()
        if self._is_done():
            print_summary(self._console, self._folder)

    def fail(self, logs: list[str]) -> None:
        if self._display:
            self._display.close()
        causes = [] if self._messages.interrupted else self._messages.causes()
        try:
            refuse_full_disk(self._folder)  # on which no job could write its cause
        except RunError as error:
            causes = [str(error)]
        console = Console(stderr=True, highlight=False, soft_wrap=True)
        for cause in causes:
            console.print(Text(f"{FAILURE_MARK}{cause}", "red"))
        console.print(
            Text("The run stopped. Finished work is kept, and the same command carries on.")
        )
        if causes:
            console.print(Text(f"Log: {', '.join(logs)}"))

    def _record(self) -> None:
        self.plan.write(self._folder)
        self._run.write(self._folder)

    def _is_done(self) -> bool:
        return Watcher(self._folder, self._run).progress().current is None

    def _interrupt(self, *_: object) -> None:
        if self._messages.interrupted:
            return
        self._messages.interrupted = True
        self._lease.revoke()
        timer = threading.Timer(_LAST_WORDS_S, self._abandon)
        timer.daemon = True
        timer.start()
        raise KeyboardInterrupt

    def _abandon(self) -> None:
        try:
            self.fail([])
        finally:
            os._exit(1)

    def _close(self) -> None:
        self._lease.revoke()
        # Snakemake calls no handler if there is nothing to do, but the result is still wanted.
        if self._display is None and self._is_done():
            with suppress(OSError):
                self._record()
            if self._messages.quiet:
                self._console.print("Nothing to do: the results are up to date.")
                print_summary(self._console, self._folder)


@contextmanager
def _leaving_on_error() -> Iterator[None]:
    try:
        with telling_a_full_disk():
            yield
    except (InputError, RunError) as error:
        print(f"{FAILURE_MARK}{error}", file=sys.stderr, flush=True)
        os._exit(exit_status(error))  # Snakemake would turn an exit into a traceback and status 1


def _settings_file(workflow: Any) -> Path:
    given = workflow.config_settings.configfiles
    if len(given) > 1:
        raise InputError("settings files are not merged; give --configfile just one")
    default = Path(workflow.workdir_init, "config.yaml")
    default = default if default.exists() else Path(workflow.basedir, "config.yaml")
    return Path(workflow.workdir_init, next(iter(given), default))


def _package_alone() -> Path:
    """A folder with meltemi and nothing else, for the conda environment that holds the rest."""
    link = Path(".snakemake", "package", "meltemi").absolute()
    package = Path(__file__).resolve().parents[1]
    if link.resolve() != package:
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(package)
    return link.parent
