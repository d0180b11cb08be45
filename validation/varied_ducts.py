"""Twenty ducts under five loads each, all solved from the free stream with the default settings."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import reference_duct
from loaded_cases import STEADY

from meltemi.arrays import FloatArray, norm
from meltemi.files import SHIPPED
from meltemi.flow import disc
from meltemi.flow.builtin import blades, solver
from meltemi.flow.interface import Conditions
from meltemi.formats.profile import write_profile
from meltemi.mesh.plane import Mesh
from meltemi.studies.shroud.settings import ShroudSettings

LOADS = "empty", 0.4, 0.7, 1.0, "blades"
_THIN_DISC = {"tip_clearance_ratio": 0.0366, "thickness_ratio": 0.04}


def _round_rotor(airfoil: str, chord_m: float, angle_deg: float, position: float) -> dict:
    placed = {"airfoil": airfoil, "chord_m": chord_m, "angle_deg": angle_deg}
    return placed | {"tip_radius_m": 1.25, "rotor_position": position}


def _placed(airfoil: str, chord_m: float, angle_deg: float, x_m: float, r_m: float) -> dict:
    placed = {"airfoil": airfoil, "chord_m": chord_m, "angle_deg": angle_deg}
    return placed | {"leading_edge_m": [x_m, r_m]}


def _sheet(length_m: float, flare_m: float, brim_m: float, gauge_m: float) -> FloatArray:
    """A brimmed diffuser of sheet metal, with a throat of 0.5 m radius at x = 0."""
    x_m = np.r_[np.linspace(-0.2, 0, 5)[:-1], np.linspace(0, 1, 12)] * length_m
    r_m = 0.5 + flare_m * (x_m / length_m) ** 2 * np.where(x_m < 0, 5, 1)
    inner = np.column_stack([x_m, r_m])
    along = np.gradient(inner, axis=0)
    outer = inner + gauge_m * along[:, ::-1] * [-1, 1] / norm(along)[:, None]
    top_m, back_m = r_m[-1] + brim_m, length_m - gauge_m
    corner = [back_m, np.interp(back_m, *outer.T)]
    return np.vstack([inner, [length_m, top_m], [back_m, top_m], corner, outer[-2::-1]])


_NACELLE = {"centre_body": {"table": str(SHIPPED / "cases" / "nacelle.csv")}}
_SMALL_BODY = {"centre_body": {"radius_m": 0.05, "nose_x_m": -0.1, "tail_x_m": 0.25}}
_MAIN = _placed("naca4412", 1.0, 8, -0.4, 1.1)
# The profile, the disc's shape, and other settings.
DUCTS = {
    "reference": (_round_rotor("e423", 0.69, 26, 0.76), _THIN_DISC, {}),
    "reference, slow wind": (
        _round_rotor("e423", 0.69, 26, 0.76),
        _THIN_DISC,
        {"wind_speed_m_s": 3},
    ),
    "reference, small gap": (
        _round_rotor("e423", 0.69, 26, 0.76),
        _THIN_DISC | {"tip_clearance_ratio": 0.016},
        {},
    ),
    "E423 at 30°": (_round_rotor("e423", 0.69, 30, 0.8), _THIN_DISC, {}),
    "E423 at 20°, turbulent": (
        _round_rotor("e423", 0.69, 20, 0.76),
        _THIN_DISC,
        {"ambient_turbulence_intensity": 0.06},
    ),
    "short E423 at 15°": (_round_rotor("e423", 0.375, 15, 0.7), _THIN_DISC, {}),
    "S1223 at 26°": (_round_rotor("s1223", 0.69, 26, 0.72), _THIN_DISC, {}),
    "baseline": ("baseline", {}, {"wind_speed_m_s": 6}),
    "NACA 0012 at 0°": (_placed("naca0012", 3, 0, -1, 3), {}, {}),
    "NACA 4412 at 20°": (_placed("naca4412", 3, 20, -1, 2.5), {}, {}),
    "NACA 0006 at 25°": (_placed("naca0006", 2, 25, -0.5, 2), {}, {}),
    "NACA 9415 at 35°": (_placed("naca9415", 4, 35, -1, 3), {}, {}),
    "Clark Y in a channel": (_placed("clarky", 2, 12, -0.5, 2), {}, {"blockage_ratio": 0.15}),
    "brimmed": (str(SHIPPED / "cases" / "brimmed.csv"), {}, {}),
    "sheet, compact": (_sheet(0.2, 0.08, 0.1, 0.003), {}, _SMALL_BODY),
    "sheet, long": (_sheet(0.6, 0.13, 0.15, 0.004), {}, {}),
    "sheet, low brim": (_sheet(0.3, 0.07, 0.04, 0.002), _THIN_DISC, {}),
    "flap": ([_MAIN, _placed("naca4412", 0.35, 25, 0.55, 1.28)], {}, _NACELLE),
    "steep flap": ([_MAIN, _placed("s1223", 0.4, 45, 0.55, 1.3)], _THIN_DISC, {}),
    "slat": (
        [_placed("naca4412", 1.0, 18, -0.4, 1.1), _placed("naca6409", 0.2, -20, -0.62, 1.1)],
        {},
        {},
    ),
}


def posed(name: str) -> tuple[Mesh, Conditions]:
    profile, shape, others = DUCTS[name]
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(profile, np.ndarray):
            write_profile(Path(folder, "sheet.csv"), profile)
            profile = str(Path(folder, "sheet.csv"))
        given = {
            "wind_speed_m_s": 11,
            "profile": profile,
            "disc": shape | {"thrust_coefficient": 1},
        }
        return reference_duct.posed("draft", ShroudSettings(**given | others))


def steps(mesh: Mesh, conditions: Conditions, load: str | float) -> int | str:
    """Returns the count of steps to a steady flow, or why there is none."""
    if load == "blades":
        hub_m, tip_m = disc.span_m(mesh, conditions)
        tip_m *= 1 if conditions.disc.tip_clearance_ratio else 0.99
        design = reference_duct.plain_blades(tip_m, hub_ratio=max(hub_m / tip_m, 0.1))
        omega_rad_s = reference_duct.DESIGN_RATIO * conditions.wind_speed_m_s / tip_m
        found = blades.solve(mesh, conditions, STEADY, None, *design, omega_rad_s)
        return found if isinstance(found, str) else found.iterations
    actuator = None if load == "empty" else replace(conditions.disc, thrust_coefficient=load)
    solution = solver.solve(mesh, replace(conditions, disc=actuator), STEADY)
    return solution.iterations if solution.flow else solution.status


def every_flow() -> dict[tuple[str, str | float], int | str]:
    problems = {name: posed(name) for name in DUCTS}
    return {(name, load): steps(*problems[name], load) for name in DUCTS for load in LOADS}
