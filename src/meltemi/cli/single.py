"""The commands that compute one thing, outside the workflow."""

from pathlib import Path
from typing import Annotated, Any

import typer

from meltemi.cli.options import AsJson, Assignments, number
from meltemi.cli.printing import print_record, print_with_columns
from meltemi.errors import InputError, RunError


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
    print_record(result.model_dump(), as_json)
    if not result.converged:
        case = flow_case(read_shroud(settings).settings, settings.solver, final=True)
        remedy = case.remedy(result.status, result.iterations)
        raise RunError(f"the flow failed ({result.status}); {remedy}")


def airfoil(
    file: Annotated[Path, typer.Argument(help="An outline, a polar, or a name such as naca4412.")],
    as_json: AsJson = False,
) -> None:
    """Show what is read from an airfoil's file."""
    from meltemi.studies.rotor.single import airfoil_record

    print_with_columns(
        airfoil_record(file), {"alpha_deg": ".3f", "cl": ".4f", "cd": ".5f"}, as_json
    )


def bem(
    turbine: Annotated[
        str, typer.Argument(help="A windIO, OpenFAST, HAWC2 or QBlade file, a table, or nrel5mw.")
    ],
    wind: Annotated[float, number("M_S", "The wind at the hub's height.")],
    rpm: Annotated[float, typer.Option("--rpm", metavar="RPM", help="The rotor's speed.")],
    pitch: Annotated[float, number("DEG", "Positive toward feather.")] = 0.0,
    polars: Annotated[str | None, typer.Option(metavar="DIR", help="A blade's airfoils.")] = None,
    airfoils: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...", help="In the order of BlAFID; or A=24.1,B=30 by thickness."
        ),
    ] = None,
    hub_radius: Annotated[float | None, number("M", "For a blade or a table.")] = None,
    tip_radius: Annotated[float | None, number("M", "For a blade or a table.")] = None,
    blades: Annotated[int | None, number("N", "By default the file's, or 3.")] = None,
    cone: Annotated[float | None, number("DEG", "Upwind. By default the file's, or 0.")] = None,
    tilt: Annotated[float | None, number("DEG", "Of the shaft; by default none.")] = None,
    yaw: Annotated[float, number("DEG", "Of the nacelle, off the wind.")] = 0.0,
    shear: Annotated[float, number("EXPONENT", "Of the wind's power law.")] = 0.0,
    hub_height: Annotated[float | None, number("M", "For shear. By default the file's.")] = None,
    density: Annotated[float | None, number("KG_M3", "By default a model's, or 1.225.")] = None,
    reynolds: Annotated[
        str | None,
        number("RE", "For missing polars, or several; or local, for each element's own."),
    ] = None,
    rotational_correction: Annotated[
        bool, typer.Option("--rotational-correction", help="Du and Selig's stall delay.")
    ] = False,
    skewed_wake: Annotated[
        bool, typer.Option("--skewed-wake", help="Pitt and Peters's, in yaw or tilt.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """A rotor's power, thrust and torque at one operating point."""
    from meltemi.studies.rotor.single import one_point
    from meltemi.studies.settings import rotor_from_options

    names: Any = airfoils and [name.strip() for name in airfoils.split(",")]
    if airfoils and "=" in airfoils:
        pairs = [[part.strip() for part in name.partition("=")[::2]] for name in names]
        if len(names := dict(pairs)) < len(pairs):
            raise InputError("--airfoils gives an airfoil twice; keep one thickness")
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
        "--reynolds": ("reynolds", _number_or_word(reynolds)),
        "--rotational-correction": ("rotational_correction", rotational_correction),
        "--skewed-wake": ("skewed_wake", skewed_wake),
    }
    record = one_point(rotor_from_options(options))
    print_record(record.model_dump(), as_json)
    if not record.converged:
        raise RunError(
            f"the BEM finds no balance at r = {record.unsolved_radii_m[0]:g} m; "
            "check the polar there, and the operating point"
        )


def _number_or_word(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def noise(
    chord: Annotated[float, number("M", "The strip's.")],
    span: Annotated[float, number("M", "The strip's.")],
    speed: Annotated[float, number("M_S", "Of the air past it.")],
    alpha: Annotated[float, number("DEG", "The effective angle of attack.")],
    distance: Annotated[float, number("M", "From the trailing edge to the observer.")],
    tripped: Annotated[bool, typer.Option("--tripped", help="With a heavy trip.")] = False,
    tip_alpha: Annotated[float | None, number("DEG", "Adds a tip vortex, at this angle.")] = None,
    flat_tip: Annotated[bool, typer.Option("--flat-tip", help="Not a rounded one.")] = False,
    sound_speed: Annotated[float, number("M_S", "The air's.")] = 340.46,
    viscosity: Annotated[float, number("M2_S", "The air's kinematic viscosity.")] = 1.4529e-5,
    as_json: AsJson = False,
) -> None:
    """The self-noise of a strip of NACA 0012, heard at right angles to it."""
    from meltemi.noise.strip import strip_record

    sizes = {"--chord": chord, "--span": span, "--speed": speed, "--distance": distance}
    sizes |= {"--sound-speed": sound_speed, "--viscosity": viscosity}
    record = strip_record(sizes, alpha, tripped, tip_alpha, flat_tip)
    names = [key for key in record if isinstance(record[key], list) and key != "notes"]
    print_with_columns(record, dict.fromkeys(names, ".1f"), as_json)


COMMANDS = flow, airfoil, bem, noise
