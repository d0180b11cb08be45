"""The `meltemi` command. Each command imports what it needs, so that --help is quick."""

import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.errors import FAILURE_MARK, InputError, RunError, exit_status
from meltemi.files import telling_a_full_disk
from meltemi.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

SettingsFile = Annotated[Path, typer.Argument(metavar="[FILE]", help="The settings file.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting; may be repeated."),
]
Folder = Annotated[Path, typer.Argument(metavar="[DIR]", help="The results folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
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
    from meltemi.studies.planning import prepare
    from meltemi.workflow.launch import snakemake_command

    settings = prepare(_existing(file), assignments or [], slurm).settings
    # This process becomes Snakemake, so that a signal to it is one to the run.
    os.execve(
        sys.executable, *snakemake_command(settings, out, cores, slurm, context.meta["passed on"])
    )


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")] = Path()) -> None:
    """Write an editable config.yaml, and the ready cases, into a folder."""
    from meltemi.workflow.launch import init_folder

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
    from meltemi.studies.planning import prepare

    prepared = prepare(_existing(file), assignments or [], slurm)
    _print_table(prepared.check() | prepared.describe())
    print(f"{file} is ready to run.")


@app.command()
def status(folder: Folder = Path("results")) -> None:
    """Show how far the run in a results folder has got."""
    from meltemi.studies.terminal import print_status

    print_status(folder)


@app.command()
def report(folder: Folder = Path("results")) -> None:
    """Write a report on what a run has found so far, even while it goes on."""
    from meltemi.studies.page import write_interim_report

    print(f"Report: {write_interim_report(folder).absolute()}")


@app.command()
def flow(
    profile: Annotated[
        str, typer.Argument(help="A table of x_m,r_m, a settings file, or the word baseline.")
    ],
    solver: Annotated[str | None, typer.Option(help="builtin (the default) or openfoam.")] = None,
    mesh: Annotated[str | None, typer.Option(help="draft, standard (the default) or fine.")] = None,
    out: Annotated[Path | None, typer.Option(help="A folder for the fields and tables.")] = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Solve the flow through one shroud."""
    from meltemi.studies.settings import shroud_of_command
    from meltemi.studies.shroud.inputs import flow_case, read_shroud
    from meltemi.studies.shroud.single import solve_one

    settings = shroud_of_command(profile, {"solver": solver, "mesh": mesh}, assignments or [])
    result = solve_one(settings, out)
    _print_record(result.model_dump(), as_json)
    if not result.converged:
        case = flow_case(read_shroud(settings).settings, settings.solver, final=True)
        remedy = case.remedy(result.status, result.iterations)
        raise RunError(f"the flow failed ({result.status}); {remedy}")


@app.command()
def airfoil(
    file: Annotated[Path, typer.Argument(help="An outline, a polar, or a name such as naca4412.")],
    as_json: AsJson = False,
) -> None:
    """Show what is read from an airfoil's file."""
    from meltemi.studies.rotor.single import airfoil_record

    _print_with_columns(
        airfoil_record(file), {"alpha_deg": ".3f", "cl": ".4f", "cd": ".5f"}, as_json
    )


def _number(unit: str, text: str) -> Any:
    return typer.Option(metavar=unit, help=text)


@app.command()
def bem(
    turbine: Annotated[
        str, typer.Argument(help="A windIO file, an AeroDyn blade or a blade table; or nrel5mw.")
    ],
    wind: Annotated[float, _number("M_S", "The wind at the hub's height.")],
    rpm: Annotated[float, typer.Option("--rpm", metavar="RPM", help="The rotor's speed.")],
    pitch: Annotated[float, _number("DEG", "Positive toward feather.")] = 0.0,
    polars: Annotated[str | None, typer.Option(metavar="DIR", help="A blade's airfoils.")] = None,
    airfoils: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...", help="In the order of BlAFID; or A=24.1,B=30 by thickness."
        ),
    ] = None,
    hub_radius: Annotated[float | None, _number("M", "For a blade or a table.")] = None,
    tip_radius: Annotated[float | None, _number("M", "For a blade or a table.")] = None,
    blades: Annotated[int | None, _number("N", "By default the file's, or 3.")] = None,
    cone: Annotated[float | None, _number("DEG", "Upwind. By default the file's, or 0.")] = None,
    tilt: Annotated[float, _number("DEG", "Of the shaft.")] = 0.0,
    yaw: Annotated[float, _number("DEG", "Of the nacelle, off the wind.")] = 0.0,
    shear: Annotated[float, _number("EXPONENT", "Of the wind's power law.")] = 0.0,
    hub_height: Annotated[float | None, _number("M", "For shear. By default the file's.")] = None,
    density: Annotated[float, _number("KG_M3", "The air's.")] = AIR_DENSITY_KG_M3,
    as_json: AsJson = False,
) -> None:
    """A rotor's power, thrust and torque at one operating point."""
    from meltemi.studies.rotor.single import one_point
    from meltemi.studies.settings import rotor_from_options

    names: Any = airfoils and [name.strip() for name in airfoils.split(",")]
    if airfoils and "=" in airfoils:
        names = dict(name.partition("=")[::2] for name in names)
    options = {
        "TURBINE": ("turbine", turbine),
        "--wind": ("wind_speed_m_s", wind),
        "--rpm": ("rpm", rpm),
        "--pitch": ("pitch_deg", pitch),
        "--polars": ("polars", polars),
        "--airfoils": ("airfoils", names or None),
        "--hub-radius": ("hub_radius_m", hub_radius),
        "--tip-radius": ("tip_radius_m", tip_radius),
        "--blades": ("blades", blades),
        "--cone": ("cone_deg", cone),
        "--tilt": ("tilt_deg", tilt),
        "--yaw": ("yaw_deg", yaw),
        "--shear": ("shear_exponent", shear),
        "--hub-height": ("hub_height_m", hub_height),
        "--density": ("density_kg_m3", density),
    }
    record = one_point(rotor_from_options(options))
    _print_record(record.model_dump(), as_json)
    if not record.converged:
        raise RunError(
            f"the BEM finds no balance at r = {record.unsolved_radii_m[0]:g} m; "
            "check the polar there, and the operating point"
        )


@app.command()
def noise(
    chord: Annotated[float, _number("M", "The strip's.")],
    span: Annotated[float, _number("M", "The strip's.")],
    speed: Annotated[float, _number("M_S", "Of the air past it.")],
    alpha: Annotated[float, _number("DEG", "The effective angle of attack.")],
    distance: Annotated[float, _number("M", "From the trailing edge to the observer.")],
    tripped: Annotated[bool, typer.Option("--tripped", help="With a heavy trip.")] = False,
    tip_alpha: Annotated[float | None, _number("DEG", "Adds a tip vortex, at this angle.")] = None,
    flat_tip: Annotated[bool, typer.Option("--flat-tip", help="Not a rounded one.")] = False,
    sound_speed: Annotated[float, _number("M_S", "The air's.")] = 340.46,
    viscosity: Annotated[float, _number("M2_S", "The air's kinematic viscosity.")] = 1.4529e-5,
    as_json: AsJson = False,
) -> None:
    """The self-noise of a strip of NACA 0012, heard at right angles to it."""
    from meltemi.noise.strip import strip_record

    sizes = {"--chord": chord, "--span": span, "--speed": speed, "--distance": distance}
    sizes |= {"--sound-speed": sound_speed, "--viscosity": viscosity}
    record = strip_record(sizes, alpha, tripped, tip_alpha, flat_tip)
    names = [key for key in record if isinstance(record[key], list) and key != "notes"]
    _print_with_columns(record, dict.fromkeys(names, ".1f"), as_json)


def _print_with_columns(record: dict[str, Any], forms: dict[str, str], as_json: bool) -> None:
    """`forms` gives the format of each key that may hold a list of numbers."""
    columns = {} if as_json else {key: record.pop(key) for key in forms if key in record}
    _print_record(record, as_json)
    widths = {key: max(len(key) + 2, 10) for key in columns}
    if columns:
        print("\n" + "".join(key.rjust(width) for key, width in widths.items()))
    for row in zip(*columns.values(), strict=True):
        cells = zip(row, columns, strict=True)
        print("".join(f"{value:{widths[key]}{forms[key]}}" for value, key in cells))


def _print_record(record: Mapping[str, Any], as_json: bool) -> None:
    for note in record.get("notes", ()):
        print(f"Note: {note}", file=sys.stderr)
    if as_json:
        print(json.dumps(record))
    else:
        shown = {key: value for key, value in record.items() if value not in (None, [])}
        _print_table({key: value for key, value in shown.items() if key != "notes"})


def _print_table(rows: Mapping[str, object]) -> None:
    width = max(map(len, rows), default=0)
    for key, value in rows.items():
        if isinstance(value, float):
            value = f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}"
        print(f"{key:<{width}}  {value}")
