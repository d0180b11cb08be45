"""What meltemi needs of Snakemake for which it has no public interface.

pyproject.toml caps its version, and tests/runs/test_snakemake.py tries each of these.
"""

import io
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import chdir, redirect_stderr
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.workflow.jobs import Job

_ONLY_LOOKING = (
    "dryrun dag rulegraph filegraph d3dag summary detailed_summary lint list_rules "
    "list_target_rules list_untracked list_changes print_compilation"
)
_REFUSED = {
    "touch": "--touch has no use here, where results are judged by their contents",
    "no_hooks": "--no-hooks would keep the jobs from getting their specs; leave it out",
    "immediate_submit": "--immediate-submit would end the run, and its jobs with it; leave it out",
}


@dataclass(frozen=True)
class Options:
    """Those options that a Snakefile is not told of until after it has been read."""

    executor: str = "local"
    only_looks: bool = False
    report: Path | None = None
    deletes_output: bool = False  # all of it
    slurm_clusters: str | None = None  # that --default-resources names


def command_options(workflow: Any) -> Options:
    from snakemake import cli

    if "snakemake" not in Path(sys.argv[0]).parts[-2:]:  # it is driven through its Python API
        executor = "unknown" if workflow.resource_settings.nodes else "local"
        return Options(executor, workflow.output_settings.dryrun)
    with chdir(workflow.rundir), redirect_stderr(io.StringIO()):  # before --directory
        given = cli.parse_args(None)[1]
    for name, why in _REFUSED.items():
        if getattr(given, name) or given.executor == name:
            raise InputError(why)
    reports = bool(given.report or given.reporter) and not given.report_after_run
    only_looks = reports or any(getattr(given, name) for name in _ONLY_LOOKING.split())
    if given.executor == "dryrun":
        return Options(only_looks=True)
    report = Path(given.report) if given.report else None
    defaults = given.default_resources
    named = re.search(
        r"\b(?:slurm_)?clusters?=['\"]?([\w.,-]+)", " ".join(defaults.args) if defaults else ""
    )
    deletes = given.delete_all_output and not (only_looks or given.targets)
    return Options(
        given.executor or "local", only_looks, report, deletes, named[1] if named else None
    )


def refuse_unsupported_use(workflow: Any, executor: str) -> None:
    if not workflow.modifier.is_main_snakefile():
        raise InputError(
            "meltemi's Snakefile cannot be a module, since it takes over the workflow's folder and "
            "settings; give your workflow a rule whose shell command is `meltemi run FILE --out "
            "DIR`"
        )
    shared = {each.name for each in workflow.storage_settings.shared_fs_usage}
    if executor != "local" and not {"INPUT_OUTPUT", "SOFTWARE_DEPLOYMENT"} <= shared:
        raise InputError(
            "the jobs need the results folder and meltemi on a shared file system; choose another "
            "executor, or leave out --shared-fs-usage"
        )


def deployment_methods(workflow: Any) -> set[str]:
    return {each.name for each in workflow.deployment_settings.deployment_method}


def conda_environment(workflow: Any, results: Path, make: bool) -> Path:
    """Where the jobs' conda environment lies. Snakemake would make it only after the planning."""
    from snakemake.deployment.conda import Env

    settings = workflow.deployment_settings
    parent = Path(settings.conda_prefix or results / ".snakemake/conda").absolute()
    file = str(SHIPPED / "envs/conda.yaml")
    environment = Env(workflow, file, envs_dir=str(parent), cleanup=settings.conda_cleanup_pkgs)
    if make and not Path(f"{environment.address}.env_setup_done").exists():
        print("Making the conda environment, which takes some minutes.", flush=True)
        parent.mkdir(parents=True, exist_ok=True)
        environment._archive_file = results / ".snakemake/conda-archive" / environment.content_hash
        environment.create()
    return Path(environment.address)


def ignore_file_ages(workflow: Any) -> None:
    """Snakemake fails a job whose output seems older than an input, as it does where clocks differ.
    Call it from an input function."""

    async def accept(*_: object) -> None:
        pass

    workflow.dag.check_output_mtime = accept


def forced_by_user(workflow: Any) -> Callable[[Job], bool]:
    """Whether --forcerun, --force or --forceall names a job. Call it from an input function."""
    rules, files = {rule.name for rule in workflow.dag.forcerules}, set(workflow.dag.forcefiles)
    return lambda job: job.rule.name in rules or any(str(path) in files for path in job.outputs)


def force(workflow: Any, results: Iterable[Path]) -> None:
    """Has Snakemake make these files, even where they exist. Call it from an input function."""
    workflow.dag.forcefiles.update(map(str, results))


def drop_jobs(workflow: Any, needless_after: Callable[[Path], list[Path]]) -> None:
    """Whenever a job ends, those that its result has made needless count as done, with no files."""
    dag, finish = workflow.dag, workflow.dag.finish

    async def finish_and_drop(job: Any, **options: bool) -> bool:
        has_freed_others = await finish(job, **options)
        results = [] if job.is_group() else job.output[:1]
        if needless := {str(path) for each in results for path in needless_after(Path(each))}:
            waiting = [*dag.needrun_jobs()]
            for other in waiting:
                if needless.intersection(other.output):
                    dag._running.add(other)
                    await finish(other, **options)
                elif needless.intersection(other.input):
                    inputs = [each for each in other.input if each not in needless]
                    other.input = type(other.input)(inputs)
        return has_freed_others

    dag.finish = finish_and_drop


def executor_of(workflow: Any) -> Any:
    return workflow.scheduler._executor
