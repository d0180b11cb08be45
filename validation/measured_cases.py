"""Ducts and rotors that were measured, set up from the tables in `measured/`.

Nothing here is fitted. What a source leaves open is marked as assumed, in its table or here.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy.special import xlogy

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.flow.builtin import blades
from meltemi.flow.disc import resolving
from meltemi.flow.interface import Conditions, ConvergenceCriteria, Disc, solver_named
from meltemi.formats.csv_files import read_columns
from meltemi.formats.outline import load_outline
from meltemi.geometry import profile
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.geometry.body import Body
from meltemi.mesh.generate import bare_mesh, shroud_mesh
from meltemi.mesh.sizes import PRESETS, preset
from meltemi.rotor import montgomerie
from meltemi.rotor.bem import Rotor, performance
from meltemi.rotor.polar import Polar, neuralfoil_polar

Table = dict[str, Any]
Wall = dict[str, dict[str, FloatArray]]  # x over the chord and cp, on the inner and the outer side
SIDES = ("inner", "outer")
_STEADY = ConvergenceCriteria(1e-4, 4000, 3600)
_AIR = Conditions(1, 1.46e-5, 1.225, 0.01, 10)  # with the default settings' turbulence
_PROPELLER_THICKNESS = 0.04  # over its radius
_STATIONS = 24
_ROUND = Polar(np.array([-180.0, 180.0]), np.zeros(2), np.full(2, 0.5))


def table(name: str) -> Table:
    path = Path(__file__).with_name("measured") / f"{name}.yaml"
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def duct_profile_m(duct: Table) -> FloatArray:
    inner, outer = (np.c_[duct["outline"][side]["x"], duct["outline"][side]["r"]] for side in SIDES)
    loop = np.vstack([outer[::-1], inner]) - [duct["rotor_plane"], 0]
    return profile.checked(loop * duct["chord_m"])


def wall_pressure(
    duct: Table, run: Table | None, mesh_name: str, reynolds_factor: float = 1, by: str = "builtin"
) -> Wall:
    """Solves a duct from the free stream: empty, or with the hub and the propeller of a `run`."""
    profile_m, chord_m, disc, hub = duct_profile_m(duct), duct["chord_m"], None, None
    if run:
        model = duct["models"][run["model"]]
        reynolds_factor *= model["scale"]
        clearance = 1 - duct["propeller_radius_m"] / profile.rotor_radius_m(profile_m)
        disc = Disc(-run["propeller_ct"], None, clearance, _PROPELLER_THICKNESS)
        hub = Body(**model["hub"])
    viscosity_m2_s = _AIR.viscosity_m2_s / reynolds_factor
    air = replace(_AIR, wind_speed_m_s=duct["wind_m_s"], viscosity_m2_s=viscosity_m2_s, disc=disc)
    sizes = preset(mesh_name, air.wind_speed_m_s * chord_m / viscosity_m2_s)
    hub_m = hub.outline_m(1.5 * sizes.wall_spacing * chord_m) if hub else None
    mesh = shroud_mesh(profile_m, resolving(sizes, disc), hub_m)
    solution = solver_named(by).solve(mesh, air, _STEADY)
    if solution.flow is None:
        raise RunError(solution.status)

    start_m, end_m = mesh.points_m[mesh.patches["wall"].T, 0]
    x = (start_m + end_m) / (2 * chord_m) + duct["rotor_plane"]
    cp = solution.flow.wall_pressure_pa / air.dynamic_pressure_pa
    wall = {}
    # The wall's edges run upstream on the inner side.
    for side, edges in zip(SIDES, (end_m < start_m, end_m > start_m), strict=True):
        order = np.argsort(x[edges])
        wall[side] = {"x": x[edges][order], "cp": cp[edges][order]}
    return wall


def pressure_errors(wall: Wall, taps: Table, side: str, compared: list[float]) -> FloatArray:
    """Returns computed minus measured cp, at one side's taps within a range of the chord."""
    x, cp = np.array(taps[side]["x"]), np.array(taps[side]["cp"])
    errors = np.interp(x, wall[side]["x"], wall[side]["cp"]) - cp
    return errors[(compared[0] <= x) & (x <= compared[1])]


def naca_63_8xx(thickness: float) -> FloatArray:
    """The NACA 63-018's thickness, scaled, on the uniformly loaded mean line of design lift 0.8."""
    x, half = load_outline("naca633018").T
    camber = -0.8 / (4 * np.pi) * (xlogy(x, x) + xlogy(1 - x, 1 - x))
    inside = np.clip(x, 0.005, 0.995)  # the slope is infinite at the ends
    angle = np.arctan(0.8 / (4 * np.pi) * np.log((1 - inside) / inside))
    half = half * thickness / 0.18
    return np.column_stack([x - half * np.sin(angle), camber + half * np.cos(angle)])


@dataclass(frozen=True)
class RotorRun:
    """A measured rotor at one operating point."""

    rotor: Rotor
    planform: tuple[FloatArray, FloatArray]
    stream: Conditions
    omega_rad_s: float

    @property
    def unit_thrust_n(self) -> float:
        return self.stream.dynamic_pressure_pa * np.pi * self.rotor.tip_radius_m**2

    @property
    def unit_torque_nm(self) -> float:
        return self.unit_thrust_n * self.stream.wind_speed_m_s / self.omega_rad_s

    def by_bem(self) -> FloatArray:
        """Returns Cp and Ct."""
        ratio = self.omega_rad_s * self.rotor.tip_radius_m / self.stream.wind_speed_m_s
        solved = performance(self.rotor, *self.planform, np.array([ratio]))
        return np.array([solved.cp.item(), solved.ct.item()])

    def in_flow(self, mesh_name: str) -> FloatArray:
        """Returns Cp and Ct with the blades in the flow solver."""
        radius_m = self.rotor.tip_radius_m
        mesh = bare_mesh(radius_m, PRESETS[mesh_name])
        stream = replace(self.stream, disc=Disc(0.0, radius_m))
        coupled = blades.solve(
            mesh, stream, _STEADY, None, self.rotor, self.planform, self.omega_rad_s
        )
        if isinstance(coupled, str):
            raise RunError(coupled)
        loads = np.array([coupled.torque_nm.sum(), coupled.thrust_n.sum()])
        return loads / [self.unit_torque_nm, self.unit_thrust_n]


def bahaj(tip_speed_ratio: float) -> RotorRun:
    given = table("bahaj")
    radii_m, speed_m_s = given["blade"]["r_m"], given["speed_m_s"]

    def outline_at(r_m: float) -> FloatArray:
        return naca_63_8xx(np.interp(r_m, radii_m, given["blade"]["thickness"]))

    return _rotor_run(given, outline_at, speed_m_s, tip_speed_ratio * speed_m_s / radii_m[-1])


def phase_vi(wind_m_s: float) -> RotorRun:
    given = table("phase-vi")
    s809 = np.c_[given["s809"]["x"], given["s809"]["y"]]

    def outline_at(r_m: float) -> FloatArray | None:
        return s809 if r_m > given["round_within_m"] else None

    return _rotor_run(given, outline_at, wind_m_s, given["rpm"] * np.pi / 30)


def with_tabulated_polars(run: RotorRun, folder: Path) -> RotorRun:
    """Gives each station the polar that `folder`'s blade table names nearest to it."""
    blade = read_columns(folder / "blade.csv")
    nearest = np.abs(run.rotor.radius_m[:, None] - blade["r_m"]).argmin(axis=1)
    tables = [read_columns(folder / "polars" / f"{name}.csv") for name in blade["airfoil"][nearest]]
    polars = [Polar(each["alpha"], each["cl"], each["cd"]) for each in tables]
    return replace(run, rotor=replace(run.rotor, polars=polars))


def _rotor_run(
    given: Table,
    outline_at: Callable[[float], FloatArray | None],
    speed_m_s: float,
    omega_rad_s: float,
) -> RotorRun:
    """Cuts the blade into equal stations, each with a polar at its own Reynolds number."""
    blade, viscosity_m2_s = given["blade"], given["viscosity_m2_s"]
    edges_m = np.linspace(given["hub_radius_m"], blade["r_m"][-1], _STATIONS + 1)
    r_m = (edges_m[1:] + edges_m[:-1]) / 2
    chord_m = np.interp(r_m, blade["r_m"], blade["chord_m"])
    twist_deg = np.interp(r_m, blade["r_m"], blade["twist_deg"]) + given["pitch_deg"]
    reynolds = chord_m * np.hypot(speed_m_s, omega_rad_s * r_m) / viscosity_m2_s
    polars = list(map(_polar, map(outline_at, r_m), reynolds))
    rotor = Rotor(
        given["blades"], edges_m[0], edges_m[-1], r_m, np.diff(edges_m), polars, np.ones(_STATIONS)
    )
    stream = replace(
        _AIR,
        wind_speed_m_s=speed_m_s,
        viscosity_m2_s=viscosity_m2_s,
        density_kg_m3=given["density_kg_m3"],
    )
    return RotorRun(rotor, (chord_m, twist_deg), stream, omega_rad_s)


def _polar(outline: FloatArray | None, reynolds: float) -> Polar:
    """What meltemi gives an airfoil that has no polar. A section without an outline is round."""
    if outline is None:
        return _ROUND
    section = montgomerie.Section(*thickness_and_camber(outline), reynolds)
    return montgomerie.extended(neuralfoil_polar(outline, reynolds), section)
