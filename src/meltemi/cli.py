"""The `meltemi` command. Each command imports what it needs, so that --help is quick."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from meltemi import __version__
from meltemi.errors import FAILURE_MARK, InputError, RunError, exit_status
from meltemi.files import telling_a_full_disk

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

SettingsFile = Annotated[Path, typer.Argument(metavar="[FILE]", help="The settings file.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting; may be repeated."),
]
Folder = Annotated[Path, typer.Argument(metavar="[DIR]", help="The results folder.")]
_DEFAULT_SETTINGS = Path("config.yaml")


def main() -> None:
    try:
        with telling_a_full_disk():
            app()
    except (InputError, RunError) as error:
        print(f"{FAILURE_MARK}{error}", file=sys.stderr)
        sys.exit(exit_status(error))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"meltemi {__version__}")
        raise typer.Exit


@app.callback()
def _meltemi(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Wind-turbine aerodynamic design: one settings file in, one report out."""


def _existing(file: Path) -> Path:
    if file == _DEFAULT_SETTINGS and not file.exists():
        raise InputError(
            "there is no config.yaml here; name a settings file, or make one with meltemi init ."
        )
    return file


class _PassingOn(typer.core.TyperCommand):
    """Keeps what follows `--` apart, or its first word would be taken for the settings file."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        ctx.meta["passed on"] = args[end + 1 :]
        return super().parse_args(ctx, args[:end])


@app.command(cls=_PassingOn)
def run(
    context: typer.Context,
    file: SettingsFile = _DEFAULT_SETTINGS,
    out: Annotated[Path, typer.Option(help="The results folder.")] = Path("results"),
    cores: Annotated[
        int | None,
        typer.Option(min=1, help="Cores to use; by default all, or 32 jobs at once with --slurm."),
    ] = None,
    assignments: Assignments = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs to SLURM.")] = False,
) -> None:
    """Run a settings file's studies, or carry on with them. Arguments after -- go to Snakemake."""
    from meltemi.studies import plan
    from meltemi.studies.launch import run_workflow

    settings = plan.prepare(_existing(file), assignments or [], slurm).settings
    run_workflow(settings, out, cores, slurm, context.meta["passed on"])


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")] = Path()) -> None:
    """Write an editable config.yaml, and the ready cases, into a folder."""
    from meltemi.studies.launch import init_folder

    for path in init_folder(folder):
        print(f"wrote {path}")
    print("Edit config.yaml; then, in its folder: meltemi check, and meltemi run")


@app.command()
def check(
    file: SettingsFile = _DEFAULT_SETTINGS,
    assignments: Assignments = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Check the cluster too.")] = False,
) -> None:
    """Check a settings file, its inputs and the programs that it needs."""
    from meltemi.studies import plan

    ready = plan.prepare(_existing(file), assignments or [], slurm)
    _print_table(ready.versions | plan.describe(ready.settings))
    print(f"{file} is ready to run.")


@app.command()
def status(folder: Folder = Path("results")) -> None:
    """Show how far the run in a results folder has got."""
    from meltemi.studies.display import print_status

    print_status(folder)


@app.command()
def report(folder: Folder = Path("results")) -> None:
    """Write a report on what a run has found so far, even while it goes on."""
    from meltemi.studies.interim import write_report

    print(f"Report: {write_report(folder).absolute()}")


@app.command()
def flow(
    profile: Annotated[str, typer.Argument(help="A table of x_m,r_m, or the word baseline.")],
    solver: Annotated[str, typer.Option(help="builtin or openfoam.")] = "builtin",
    mesh: Annotated[str, typer.Option(help="draft, standard or fine.")] = "standard",
    out: Annotated[Path | None, typer.Option(help="A folder for the fields and tables.")] = None,
    assignments: Assignments = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Solve the flow through one shroud."""
    from meltemi.studies.settings import shroud_from_options
    from meltemi.studies.shroud.single import solve_one

    settings = shroud_from_options(
        {"profile": profile, "solver": solver, "mesh": mesh}, assignments or []
    )
    result = solve_one(settings, out)
    if as_json:
        print(json.dumps(result))
    else:
        _print_table({key: value for key, value in result.items() if value is not None})
    if not result["converged"]:
        raise RunError(
            f"the flow failed ({result['status']}); try another --mesh, or --set wider limits in "
            "shroud.convergence"
        )


def _print_table(rows: Mapping[str, object]) -> None:
    width = max(map(len, rows), default=0)
    for key, value in rows.items():
        print(f"{key:<{width}}  {f'{value:.5g}' if isinstance(value, float) else value}")
