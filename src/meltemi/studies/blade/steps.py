"""The blade study's steps: the airfoil's polar, then chord and twist."""

import time
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.files import copy_file, write_json
from meltemi.formats import paraview
from meltemi.formats.aerodyn import write_aerodyn_blade
from meltemi.formats.outline import load_outline
from meltemi.formats.profile import reread_profile
from meltemi.formats.table import read_columns, write_columns
from meltemi.geometry import profile, surface
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.geometry.bspline import basis
from meltemi.rotor import montgomerie
from meltemi.rotor.bem import Rotor, performance
from meltemi.rotor.polar import XFOIL_STEP_DEG, Polar, neuralfoil_polar, xfoil_polar
from meltemi.rotor.turbine import Airfoil, Blade
from meltemi.search.de import evolve
from meltemi.search.problem import Problem
from meltemi.studies.blade.settings import STANDARD_RADIUS_M, BladeSettings
from meltemi.studies.provenance import FORMAT_VERSION, versions
from meltemi.studies.section import name_or_path

_DEGREE = 4
_POLARS = {"neuralfoil": neuralfoil_polar, "xfoil": xfoil_polar}
_SHROUD_PART, _FIRST_BLADE_PART = 0, 1


def polar(polar_csv: Path, settings: BladeSettings) -> None:
    outline = load_outline(name_or_path(settings.airfoil))
    try:
        short = _POLARS[settings.polar](outline, settings.reynolds)
    except RunError as error:
        raise RunError(f"{error}; choose another blade.airfoil or blade.reynolds") from None
    section = montgomerie.Section(*thickness_and_camber(outline), settings.reynolds)
    full = montgomerie.extended(short, section)
    is_extension = ~np.isin(full.alpha_deg, short.alpha_deg)
    write_columns(polar_csv, asdict(full) | {"extended": is_extension.astype(int)})


@dataclass(frozen=True)
class Planform:
    """Chord and twist as B-splines from hub to tip. A design is their control values, in turn."""

    rotor: Rotor
    chord_points: int
    twist_points: int

    def weights(self, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The matrices that turn designs into chords and into twists at these radii."""
        span_m = self.rotor.hub_radius_m, self.rotor.tip_radius_m
        chord, twist = (
            basis(np.linspace(*span_m, count), min(_DEGREE, count - 1), radius_m).T
            for count in (self.chord_points, self.twist_points)
        )
        return np.vstack([chord, 0 * twist]), np.vstack([0 * chord, twist])


def design(
    polar_csv: Path, shroud: Path | None, summary_json: Path, settings: BladeSettings, key: str
) -> None:
    """`shroud` is the folder of the flow to design in; without one, γ is uniform."""
    folder = summary_json.parent
    profile_m = reread_profile(shroud / "profile.csv") if shroud else None
    radius_m, exit_radius_m = (settings.rotor_radius_m or STANDARD_RADIUS_M,) * 2
    if profile_m is not None:
        radius_m, exit_radius_m = (
            profile.rotor_radius_m(profile_m),
            profile.exit_radius_m(profile_m),
        )
    rotor = _rotor(settings, polar_csv, radius_m, shroud)
    # The BEM's coefficients are on the swept area. The clearance must not flatter them.
    to_rotor_area = (rotor.tip_radius_m / radius_m) ** 2

    chord_bounds_m = settings.chord_bounds_for(radius_m)
    lower, upper = np.array([*chord_bounds_m, *settings.twist_bounds_deg]).T
    planform = Planform(rotor, len(chord_bounds_m), len(settings.twist_bounds_deg))
    to_chord, to_twist = planform.weights(rotor.radius_m)
    ratios = np.array(settings.tip_speed_ratios, dtype=float)

    def costs_of(designs: FloatArray) -> FloatArray:
        cp = performance(rotor, designs @ to_chord, designs @ to_twist, ratios).cp
        return -to_rotor_area * cp.sum(axis=1)

    began, rng = time.monotonic(), np.random.default_rng(settings.search.seed)
    problem = Problem(lower, upper, (lower + upper) / 2)
    found = evolve(problem, costs_of, settings.search.budget, rng)
    seconds = time.monotonic() - began
    if not np.isfinite(found.cost):
        raise RunError("the BEM found no balance for any blade; check the chord and twist bounds")

    chord_m, twist_deg = found.design @ to_chord, found.design @ to_twist
    sweep = np.union1d(ratios, np.arange(10, 20 * max(12, 1.3 * ratios.max()) + 1) / 20)
    curve = performance(rotor, chord_m, twist_deg, sweep)
    cp, peak = to_rotor_area * curve.cp[0], int(np.nanargmax(curve.cp[0]))
    to_exit_area = (radius_m / exit_radius_m) ** 2
    write_columns(
        folder / "cp.csv",
        {
            "tip_speed_ratio": sweep,
            "cp": cp,
            "cp_exit_area": cp * to_exit_area,
            "ct": to_rotor_area * curve.ct[0],
            "converged": curve.converged[0].astype(int),
        },
    )
    write_columns(
        folder / "blade.csv",
        {
            "r_m": rotor.radius_m,
            "chord_m": chord_m,
            "twist_deg": twist_deg,
            "speedup": rotor.speedup,
            "alpha_deg": curve.inflow_deg[0, peak] - twist_deg,
            "axial_induction": curve.axial_induction[0, peak],
        },
    )
    write_columns(
        folder / "history.csv", {"evaluations": found.evaluations, "cp_sum": -found.best_costs}
    )
    copy_file(polar_csv, folder / "polar.csv")
    _write_surfaces(folder, settings, planform, found.design, profile_m)
    _write_for_aerodyn(folder / "aerodyn" / "blade.dat", settings, planform, found.design)
    summary = {
        "format_version": FORMAT_VERSION,
        "key": key,
        "polar_points_dropped": _dropped(polar_csv) if settings.polar == "xfoil" else 0,
        "cp_max": cp[peak],
        "tsr_at_cp_max": sweep[peak],
        "cp_exit_area": cp[peak] * to_exit_area,
        "ct_at_cp_max": to_rotor_area * curve.ct[0, peak],
        "cp_sum": -found.cost,
        "shrouded": shroud is not None,
        "rotor_radius_m": radius_m,
        "tip_radius_m": rotor.tip_radius_m,
        "hub_radius_m": rotor.hub_radius_m,
        "chord_control_m": found.design[: len(chord_bounds_m)].tolist(),
        "twist_control_deg": found.design[len(chord_bounds_m) :].tolist(),
        "at_bounds": int((np.abs(problem.to_unit(found.design) - 0.5) > 0.499).sum()),
        "evaluations": int(found.evaluations[-1]),
        "failed": found.failed,
        "seconds": seconds,
        "settings": settings.model_dump(mode="json"),
        "versions": versions("neuralfoil", "numba"),
    }
    write_json(summary_json, summary)


def _rotor(settings: BladeSettings, polar_csv: Path, radius_m: float, shroud: Path | None) -> Rotor:
    tip_m = radius_m * (1 - settings.tip_clearance_ratio) if shroud else radius_m
    edges_m = np.linspace(settings.hub_ratio * tip_m, tip_m, settings.elements + 1)
    centres_m = (edges_m[1:] + edges_m[:-1]) / 2
    speedup = np.full(settings.elements, settings.speedup or 1.0)
    if shroud:
        flow = read_columns(shroud / "speedup.csv")
        speedup = np.interp(centres_m, flow["r_m"], flow["speedup"])
    if speedup.min() <= 0:
        raise RunError(
            f"the flow in the rotor plane is separated and runs backward from r = "
            f"{centres_m[speedup <= 0][0]:.3f} m, where no blade can work; raise "
            "blade.tip_clearance_ratio, or move the rotor plane ahead of the separation"
        )
    table = read_columns(polar_csv)
    polars = [Polar(table["alpha_deg"], table["cl"], table["cd"])] * settings.elements
    return Rotor(
        settings.blades,
        edges_m[0],
        tip_m,
        centres_m,
        np.diff(edges_m),
        polars,
        speedup,
        settings.tip_loss,
        settings.hub_loss,
    )


def _dropped(polar_csv: Path) -> int:
    """The angles that are missing between the ends of XFOIL's polar."""
    table = read_columns(polar_csv)
    computed_deg = table["alpha_deg"][table["extended"] == 0]
    return round(np.ptp(computed_deg) / XFOIL_STEP_DEG) + 1 - len(computed_deg)


def _write_for_aerodyn(
    path: Path, settings: BladeSettings, planform: Planform, control: FloatArray
) -> None:
    rotor = planform.rotor
    radius_m = np.array([rotor.hub_radius_m, *rotor.radius_m, rotor.tip_radius_m])
    chord_m, twist_deg = (control @ weights for weights in planform.weights(radius_m))
    outline = load_outline(name_or_path(settings.airfoil))
    section = Airfoil("section", rotor.polars[0], outline, settings.reynolds)
    mix = np.ones((len(radius_m), 1))
    write_aerodyn_blade(path, Blade(radius_m, chord_m, twist_deg, 0 * radius_m, mix, [section]))


def _write_surfaces(
    folder: Path,
    settings: BladeSettings,
    planform: Planform,
    control: FloatArray,
    profile_m: FloatArray | None,
) -> None:
    radius_m = np.linspace(planform.rotor.hub_radius_m, planform.rotor.tip_radius_m, 61)
    chord_m, twist_deg = (control @ weights for weights in planform.weights(radius_m))
    blade = surface.blade(
        load_outline(name_or_path(settings.airfoil)), radius_m, chord_m, twist_deg
    )
    paraview.write_stl(folder / "blade.stl", blade)
    parts = {} if profile_m is None else {_SHROUD_PART: surface.ring(profile_m)}
    for number in range(settings.blades):
        parts[_FIRST_BLADE_PART + number] = blade.turned(360 * number / settings.blades)
    paraview.write_assembly(folder / "assembly.vtu", parts)
