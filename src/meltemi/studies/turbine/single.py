"""A ducted turbine at one operating point, outside the workflow."""

import tempfile
from pathlib import Path

from meltemi.errors import InputError, RunError
from meltemi.formats.csv_files import write_columns
from meltemi.geometry.profile import exit_radius_m, rotor_radius_m
from meltemi.notes import note
from meltemi.rotor.operation import RPM
from meltemi.studies.blade import airfoils
from meltemi.studies.blade.inputs import read_blade
from meltemi.studies.blade.optimise import rotor_of
from meltemi.studies.blade.sections import read_polars
from meltemi.studies.registry import Settings
from meltemi.studies.shroud.flows import mesh_of
from meltemi.studies.shroud.inputs import OperatingPoint, flow_case, notes_on
from meltemi.studies.turbine import cavitation
from meltemi.studies.turbine.coupled import Posed, resolving_gap
from meltemi.studies.turbine.results import machine_of

_FIGURES = "power_w torque_nm thrust_n drag_n cp cp_exit_area ct stalled_fraction"


def one_point(settings: Settings, wind_speed_m_s: float, rpm: float) -> dict[str, object]:
    """Solves the blades in the duct from the free stream. The figures are None if that fails."""
    if not (settings.shroud and settings.blade and settings.blade.table):
        raise InputError(
            "one operating point needs a shroud section and a blade.table; a designed turbine has "
            "those in shroud/best/profile.csv and blade/planform.csv"
        )
    given = settings.shroud.model_copy(update={"wind_speed_m_s": wind_speed_m_s, "search": False})
    inputs = read_blade(settings.model_copy(update={"shroud": given, "turbine": None}).resolved())
    shroud, table, gap = inputs.shroud, inputs.table, inputs.settings.tip_clearance_ratio
    assert shroud and table
    for text in (*inputs.notes, *notes_on(shroud.settings, shroud.profile_m)):
        note(text)
    with tempfile.TemporaryDirectory(prefix="meltemi-") as scratch:
        try:
            write_columns(
                path := Path(scratch, "polar.csv"), airfoils.polars.run(inputs.polars, Path())
            )
        except RunError as error:
            raise InputError(str(error)) from None
        polars = read_polars(path, inputs.settings, inputs.span)
    rotor = rotor_of(polars, table, shroud.body.radius_at_rotor_m if shroud.body else 0.0)
    mesh = mesh_of(
        shroud.profile_m, resolving_gap(shroud.sizes(shroud.settings.mesh), gap), shroud.body
    )
    case = flow_case(shroud.settings, "builtin", final=True).at(OperatingPoint(1.0, 0.0, gap))
    wall_m, exit_m = rotor_radius_m(shroud.profile_m), exit_radius_m(shroud.profile_m)
    posed = Posed(mesh, case.conditions, case.criteria, rotor, table.at(rotor.radius_m), wall_m)
    solved = posed.solve(ratio := rpm * RPM * rotor.tip_radius_m / wind_speed_m_s)
    record: dict[str, object] = dict.fromkeys(_FIGURES.split())
    if solved.flow:
        machine = machine_of(solved.point, case.conditions, wall_m, exit_m, rotor.tip_radius_m)
        found = solved.point.given() | machine.given()
        record = {name: float(found[name]) for name in record}
    water = cavitation.water_of(
        shroud.settings.fluid_name, case.conditions, shroud.settings.depth_m or exit_m
    )
    if water:
        record["cavitation_margin_pa"] = None
    if water and solved.flow and inputs.outlines.are_known:
        along = cavitation.along_blade(
            water, inputs.outlines, rotor.tip_radius_m, posed.stations(solved.flow)
        )
        record["cavitation_margin_pa"] = float(along["margin_pa"].min())
    return record | {
        "wind_speed_m_s": wind_speed_m_s,
        "rpm": rpm,
        "tip_speed_ratio": float(ratio),
        "converged": solved.flow is not None,
        "status": solved.point.status,
    }
