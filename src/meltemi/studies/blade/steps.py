"""The blade study's steps: the airfoil's polar, then chord and twist."""

import time
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.files import copy_file, read_json
from meltemi.formats import paraview
from meltemi.formats.aerodyn import write_aerodyn_blade
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.formats.outline import load_outline
from meltemi.formats.profile import reread_profile
from meltemi.geometry import profile, surface
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.rotor import montgomerie
from meltemi.rotor.bem import Rotor, induction_of, performance
from meltemi.rotor.polar import XFOIL_STEP_DEG, neuralfoil_polar, xfoil_polar
from meltemi.rotor.turbine import Airfoil, Blade
from meltemi.studies.blade.designing import Designed, best_blade, rotor_of
from meltemi.studies.blade.settings import STANDARD_RADIUS_M, BladeSettings
from meltemi.studies.provenance import versions, write_summary
from meltemi.studies.section import name_or_path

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

    began = time.monotonic()
    designed = best_blade(rotor, settings, radius_m)
    found, seconds = designed.search, time.monotonic() - began
    chord_m, twist_deg = designed.at(rotor.radius_m)
    ratios = np.array(settings.tip_speed_ratios, dtype=float)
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
    _write_surfaces(folder, settings, designed, profile_m)
    _write_for_aerodyn(folder / "aerodyn" / "blade.dat", settings, designed)
    figures = {
        "polar_points_dropped": _dropped(polar_csv) if settings.polar == "xfoil" else 0,
        "cp_max": cp[peak],
        "tsr_at_cp_max": sweep[peak],
        "cp_exit_area": cp[peak] * to_exit_area,
        "ct_at_cp_max": to_rotor_area * curve.ct[0, peak],
        "cp_sum": -found.cost,
        "shrouded": shroud is not None,
        "loaded": _loading_of(shroud) > 0,
        "rotor_radius_m": radius_m,
        "tip_radius_m": rotor.tip_radius_m,
        "hub_radius_m": rotor.hub_radius_m,
        "chord_control_m": designed.chord_control_m.tolist(),
        "twist_control_deg": designed.twist_control_deg.tolist(),
        "at_bounds": designed.at_bounds,
        "evaluations": int(found.evaluations[-1]),
        "failed": found.failed,
        "seconds": seconds,
    }
    write_summary(summary_json, key, figures, settings, versions("neuralfoil", "numba"))


def _rotor(settings: BladeSettings, polar_csv: Path, radius_m: float, shroud: Path | None) -> Rotor:
    if shroud is None:
        bare = rotor_of(settings, polar_csv, settings.hub_ratio * radius_m, radius_m)
        return replace(bare, speedup=bare.speedup * (settings.speedup or 1.0))
    flow, tip_m = (
        read_columns(shroud / "speedup.csv"),
        radius_m * (1 - settings.tip_clearance_ratio),
    )
    body_m = flow["r_m"][0]
    if body_m >= 0.9 * tip_m:
        raise RunError("the centre body leaves no room for blades; lower blade.tip_clearance_ratio")
    rotor = rotor_of(settings, polar_csv, max(settings.hub_ratio * tip_m, body_m), tip_m)
    speedup = np.interp(rotor.radius_m, flow["r_m"], flow["speedup"])
    if speedup.min() <= 0:
        raise RunError(
            f"the flow in the rotor plane is separated and runs backward from r = "
            f"{rotor.radius_m[speedup <= 0][0]:.3f} m, where no blade can work; raise "
            "blade.tip_clearance_ratio, or move the rotor plane ahead of the separation"
        )
    # In a loaded flow, γ is what momentum theory needs to give that flow at that loading.
    on_annulus = _loading_of(shroud) / (1 - (body_m / radius_m) ** 2)
    if (induction := induction_of(on_annulus)) > 0.9:
        raise RunError(
            "the disc is loaded beyond what blades can bear; lower shroud.disc's loading"
        )
    return replace(rotor, speedup=speedup / (1 - induction))


def _loading_of(shroud: Path | None) -> float:
    best = read_json(shroud.with_name("summary.json"))["best"] if shroud else {}
    return float(best.get("thrust_coefficient", 0.0))


def _dropped(polar_csv: Path) -> int:
    """The angles that are missing between the ends of XFOIL's polar."""
    table = read_columns(polar_csv)
    computed_deg = table["alpha_deg"][table["extended"] == 0]
    return round(np.ptp(computed_deg) / XFOIL_STEP_DEG) + 1 - len(computed_deg)


def _write_for_aerodyn(path: Path, settings: BladeSettings, designed: Designed) -> None:
    rotor = designed.rotor
    radius_m = np.array([rotor.hub_radius_m, *rotor.radius_m, rotor.tip_radius_m])
    chord_m, twist_deg = designed.at(radius_m)
    outline = load_outline(name_or_path(settings.airfoil))
    section = Airfoil("section", rotor.polars[0], outline, settings.reynolds)
    mix = np.ones((len(radius_m), 1))
    write_aerodyn_blade(path, Blade(radius_m, chord_m, twist_deg, 0 * radius_m, mix, [section]))


def _write_surfaces(
    folder: Path, settings: BladeSettings, designed: Designed, profile_m: FloatArray | None
) -> None:
    radius_m = np.linspace(designed.rotor.hub_radius_m, designed.rotor.tip_radius_m, 61)
    chord_m, twist_deg = designed.at(radius_m)
    blade = surface.blade(
        load_outline(name_or_path(settings.airfoil)), radius_m, chord_m, twist_deg
    )
    paraview.write_stl(folder / "blade.stl", blade)
    parts = {} if profile_m is None else {_SHROUD_PART: surface.ring(profile_m)}
    for number in range(settings.blades):
        parts[_FIRST_BLADE_PART + number] = blade.turned(360 * number / settings.blades)
    paraview.write_assembly(folder / "assembly.vtu", parts)
    flow = {} if profile_m is None else {"flow": "../shroud/best/flow.vtu"}
    paraview.write_scene(folder, {"assembly": "assembly.vtu"} | flow)
