"""The Snakefile's side of meltemi: settings in, and progress out in place of job messages."""

import atexit
import logging
import os
import shlex
import signal
import sys
import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

from rich.console import Console
from rich.text import Text
from snakemake.io import ancient
from snakemake.shell import shell

from meltemi.errors import FAILURE_MARK, InputError, RunError, exit_status
from meltemi.files import refuse_full_disk, telling_a_full_disk
from meltemi.notes import collecting_notes
from meltemi.search import store
from meltemi.workflow import cluster, internals, lease, ownership, slurm
from meltemi.workflow.audit import Audit, ancestors, audit, delete_results, prepare_folder
from meltemi.workflow.display import Display
from meltemi.workflow.failures import causes_of
from meltemi.workflow.graph import Graph, read_graph
from meltemi.workflow.jobs import CORES_VARIABLE, Job
from meltemi.workflow.launch import QUIET_VARIABLE
from meltemi.workflow.progress import REPORT, Run, Watcher
from meltemi.workflow.slurm import Slurm
from meltemi.workflow.slurm_polling import follow_jobs
from snakemake_logger_plugin_meltemi import state as messages

# Every job is this command: its spec in, and its result out.
RUN_JOB = (
    f"{CORES_VARIABLE}={{threads}}"
    " NUMBA_NUM_THREADS={threads} OPENBLAS_NUM_THREADS=1"
    " python -m meltemi.workflow {params.spec} {params.result} >{log} 2>&1"
)
_LAST_WORDS_S = 10  # after an interruption; the SLURM executor may sleep for minutes
_NO_CONTAINER = (
    "No rule names a container or environment modules, so the jobs run without them. Start "
    "meltemi inside your container, or load modules in cluster.setup."
)


class Prepared(Protocol):
    """Settings that have been read and checked."""

    @property
    def slurm(self) -> Slurm | None: ...
    @property
    def input_files(self) -> set[Path]: ...
    def graph(self, root: Path, workers: int, cores: int | None) -> Graph: ...
    def make_trials(self, studies: Collection[str], cores: int | None) -> None: ...


Prepare = Callable[[Path, Sequence[str], str], Prepared]  # a file, assignments, and the executor
PrintSummary = Callable[[Console, Path], None]


def session_of(workflow: Any, prepare: Prepare, print_summary: PrintSummary) -> "Session":
    """Plans the run, and moves into its results folder."""
    with _leaving_on_error():
        if workflow.is_main_process:
            session: Session = MainSession(workflow, prepare, print_summary)
        else:
            session = JobSession(workflow)
    # Jobs call `python`, which must be this one even if its environment is not activated.
    python = f"PATH={shlex.quote(str(Path(sys.executable).parent))}:$PATH"
    if "CONDA" in internals.deployment_methods(workflow):
        python = f"export PYTHONPATH={shlex.quote(str(_package_alone()))}"
    prefix = f"{session.setup}\n{python}; set -euo pipefail;"
    shell.prefix(prefix.replace("{", "{{").replace("}", "}}"))
    return session


class Session:
    """One invocation of Snakemake."""

    graph: Graph
    setup = ""  # bash, before each step
    slurm: Slurm | None = None

    def inputs(self, job: Job) -> list[str]:
        return [*map(str, job.inputs)]

    def resources(self, job_of: Callable[[Any], Job], tasks: int = 1) -> dict[str, Any]:
        has_accounts = bool(self.slurm and self.slurm.has_accounts)
        return cluster.request(self.graph.cluster, lambda w: job_of(w).cost, tasks, has_accounts)


class JobSession(Session):
    """Snakemake inside a cluster's job. It takes the run's graph, whatever was edited since."""

    def __init__(self, workflow: Any) -> None:
        # An ended run's job would go on to remove its output, which a later run may have made.
        workflow.workdir(lease.join_run())
        self._workflow, self.graph = workflow, read_graph(Path.cwd())
        self.setup = cluster.setup_script(self.graph.cluster)

    def inputs(self, job: Job) -> list[str]:
        """Without the designs that a search was spared by converging."""
        internals.ignore_file_ages(self._workflow)
        spared = {path for search in self.graph.searches.values() for path in search.spared()}
        return [str(path) for path in job.inputs if path not in spared]


class MainSession(Session):
    def __init__(self, workflow: Any, prepare: Prepare, print_summary: PrintSummary) -> None:
        self._workflow, self._print_summary = workflow, print_summary
        self._console = Console(highlight=False)
        self._display: Display | None = None
        self._logs: list[str] | None = None  # Snakemake's own, once the run has failed
        messages.quiet = bool(os.environ.get(QUIET_VARIABLE))
        logging.raiseExceptions = False  # on a full disk, a traceback for each line of its log
        options, limits = internals.command_options(workflow), workflow.resource_settings

        self._prepared = prepared = _prepared_for(workflow, options, prepare)
        workflow.workdir("results")  # unless --directory has named another
        self.slurm, self._folder = prepared.slurm, Path.cwd()
        if options.report and options.report.resolve() == REPORT.resolve():
            raise InputError(
                "--report would overwrite meltemi's own report.html, which every run writes; "
                "give Snakemake's another name, as in --report workflow.html"
            )
        if not options.only_looks:
            ownership.refuse_foreign_root(self._folder)
            self._lease = lease.Lease(self._folder)
            workflow.register_envvars(*lease.VARIABLES)  # for executors that pass on no others
            atexit.register(self._close)
        cores = (limits.cores or 1) if options.executor == "local" else None
        self.graph = prepared.graph(self._folder, cores or limits.nodes or 1, cores)
        if not options.only_looks:
            ownership.refuse_conflicts(self.graph, prepared.input_files)
        self._run = Run(list(self.graph.stages.values()))
        if options.deletes_output:
            self._say(*delete_results(self.graph))

    @cached_property
    def _audit(self) -> Audit:
        with _leaving_on_error():
            state = audit(self.graph, internals.forced_by_user(self._workflow))
        loops = [
            search.loop
            for search in self.graph.searches.values()
            if search.loop and any(job.result in state.due for job in search.jobs())
        ]
        state.jobs.update({loop.result: loop for loop in loops})
        state.due.update(loop.result for loop in loops)
        internals.force(self._workflow, state.due)
        internals.ignore_file_ages(self._workflow)
        return state

    def inputs(self, job: Job) -> list[str]:
        """Each input job's files. The audit has decided what is due, so their ages must not."""
        state = self._audit
        sources = [state.jobs[path] for path in self._awaited(state.jobs.get(job.result, job))]
        if job.result in state.due:
            return [str(path) for source in sources for path in source.outputs]
        return [
            ancient(str(path))
            for source in sources
            if source.result not in state.due and source.result not in state.dormant
            for path in source.outputs
        ]

    def _awaited(self, job: Job) -> list[Path]:
        """A job's inputs, with a search's loop in place of its designs."""
        state = self._audit
        paths = [path for path in job.inputs if path not in state.spared]
        for folder, search in self.graph.searches.items():
            if not search.loop or job.result not in self.graph.jobs:
                continue
            is_due, start = search.loop.result in state.due, search.designs.start.path
            if any(path.parent.parent == folder / "designs" for path in paths):
                paths = [path for path in paths if path.parent.parent != folder / "designs"]
                paths.append(search.loop.result if is_due else start)
            # A loop on all cores would wait for this job, while the other cores stood idle.
            elif (
                is_due
                and job.result.parts[0] == folder.parts[0]
                and 1 < (self.graph.cores or 0) <= search.loop_cores
                and job.result not in self._before_searches
            ):
                paths.append(search.loop.result)
        return list(dict.fromkeys(paths))

    @cached_property
    def _before_searches(self) -> set[Path]:
        starts = (search.designs.start.path for search in self.graph.searches.values())
        return {path for start in starts for path in ancestors(start, self._audit.jobs)}

    def _spared_by(self, result: Path) -> list[Path]:
        """The results that are no longer needed, if this is the proposal that ends a search."""
        search = self.graph.searches.get(result.parent.parent.parent)
        if search and result == store.proposal_file(search.designs.folder, result.parent.name):
            proposal = store.read_proposal(search.designs.folder, int(result.parent.name))
            return search.spared() if proposal.ends_search(search.designs.tolerance) else []
        return []

    def start(self) -> None:
        messages.quiet = messages.running = True
        state, is_slurm = self._audit, self._workflow.executor_plugin.name == "slurm"
        working = {path.parts[0] for path in state.due if not state.jobs[path].rule.published}
        with _leaving_on_error():
            with collecting_notes() as notes:
                self._prepared.make_trials(working, self.graph.cores)
            if is_slurm:  # which a caller of Snakemake's Python API tells only now
                found = self.slurm or slurm.enter(self.graph.cluster)
                follow_jobs(internals.executor_of(self._workflow), found, self._say)
            elif not self.graph.cores:
                notes += cluster.notes_without_slurm(self.graph.cluster)
            if internals.deployment_methods(self._workflow) - {"CONDA"}:
                notes.append(_NO_CONTAINER)
            notes += state.notes + prepare_folder(self.graph, state)
            self._record()
        self._say(*notes)
        internals.drop_jobs(self._workflow, self._spared_by)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._interrupt)
        self._display = Display(self._console, self._folder, self._run)

    def fail(self, logs: list[str]) -> None:
        self._logs = logs

    def _say(self, *lines: str) -> None:
        for line in lines:
            self._console.print(Text(line, "yellow"), soft_wrap=True)

    def _record(self) -> None:
        self.graph.write()
        self._run.write(self._folder)

    def _interrupt(self, *_: object) -> None:
        if messages.interrupted:
            return
        messages.interrupted = True
        self._lease.revoke()
        timer = threading.Timer(_LAST_WORDS_S, self._abandon)
        timer.daemon = True
        timer.start()
        raise KeyboardInterrupt

    def _abandon(self) -> None:
        try:
            self._close()
        finally:
            os._exit(1)

    def _close(self) -> None:
        """Has the last word at exit, when the logger has had every message. Snakemake calls no
        handler if there is nothing to do, nor for all errors."""
        self._lease.revoke()
        if self._display:
            self._display.close()
        is_there = self._lease.is_in(self._folder)
        if self._logs is not None or messages.interrupted or not is_there:
            self._print_failure(is_there)
        elif "_audit" in vars(self) and not Watcher(self._folder, self._run).progress().current:
            if self._display:
                self._print_summary(self._console, self._folder)
            elif not self._audit.due:
                with suppress(OSError):
                    self._record()
                if messages.quiet:
                    self._console.print("Nothing to do: the results are up to date.")
                    self._print_summary(self._console, self._folder)

    def _print_failure(self, is_there: bool) -> None:
        console = Console(stderr=True, highlight=False, soft_wrap=True)
        if not is_there:
            cause = (
                f"{self._folder} was moved or deleted during the run; if it was moved, give "
                "--out its new place, and the same command carries on"
            )
            console.print(Text(FAILURE_MARK + cause, "red"))
            return
        causes = [] if messages.interrupted else causes_of(messages.failures, self._folder)
        try:
            refuse_full_disk(self._folder)  # on which no job could write its cause
        except RunError as error:
            causes = [str(error)]
        for cause in causes:
            console.print(Text(FAILURE_MARK + cause, "red"))
        console.print("The run stopped. Finished work is kept, and the same command carries on.")
        if causes and self._logs:
            console.print(Text(f"Log: {', '.join(self._logs)}"))


@contextmanager
def _leaving_on_error() -> Iterator[None]:
    try:
        with telling_a_full_disk():
            yield
    except (InputError, RunError) as error:
        print(f"{FAILURE_MARK}{error}", file=sys.stderr, flush=True)
        os._exit(exit_status(error))  # Snakemake would turn an exit into a traceback and status 1


def _prepared_for(workflow: Any, options: internals.Options, prepare: Prepare) -> Prepared:
    """Reads the settings in the environment that the jobs will have."""
    internals.refuse_unsupported_use(workflow, options.executor)
    if "CONDA" in internals.deployment_methods(workflow):  # which brings OpenFOAM
        results = Path() if workflow.overwrite_workdir else Path("results")
        prefix = internals.conda_environment(workflow, results, make=not options.only_looks)
        os.environ["PATH"] = f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"
    if options.slurm_clusters:  # for the trial of sbatch
        os.environ["SBATCH_CLUSTERS"] = options.slurm_clusters
    executor = options.executor
    if options.only_looks and executor == "slurm":  # which needs the set-up, but not SLURM
        executor = "unknown"
    assignments = _as_assignments(workflow.config_settings.config)
    return prepare(_settings_file(workflow), assignments, executor)


def _as_assignments(nested: Mapping[str, Any], prefix: str = "") -> list[str]:
    """Snakemake's --config, in the form of --set."""
    assignments = []
    for key, value in nested.items():
        is_section = isinstance(value, Mapping) and value
        assignments += (
            _as_assignments(value, f"{prefix}{key}.") if is_section else [f"{prefix}{key}={value}"]
        )
    return assignments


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
