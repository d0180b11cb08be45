"""The blade study's steps: the airfoil's polar, then chord and twist."""

import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.errors import RunError
from meltemi.files import copy_file
from meltemi.formats import paraview
from meltemi.formats.aerodyn import write_aerodyn_blade
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.formats.profile import reread_profile
from meltemi.geometry import profile, surface
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.rotor import montgomerie
from meltemi.rotor.bem import Rotor, induction_of, performance
from meltemi.rotor.polar import XFOIL_STEP_DEG, neuralfoil_polar, xfoil_polar
from meltemi.rotor.turbine import Airfoil, Blade
from meltemi.studies.blade.optimise import Designed, bare_rotor, best_blade
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.settings import STANDARD_RADIUS_M, BladeSettings
from meltemi.studies.shroud.results import FinalFlows, Selection
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_POLARS = {"neuralfoil": neuralfoil_polar, "xfoil": xfoil_polar}
_SHROUD_PART, _FIRST_BLADE_PART = 0, 1
_FILES = (
    *("blade.csv", "cp.csv", "history.csv", "polar.csv", "blade.stl", "assembly.vtu", "scene.vtm"),
    *("aerodyn/blade.dat", "aerodyn/Airfoils/section.dat", "aerodyn/Airfoils/section_coords.txt"),
)


@dataclass(frozen=True)
class PolarSpec:
    outline: FloatArray
    reynolds: float
    program: str


@dataclass(frozen=True)
class DesignSpec:
    settings: BladeSettings
    outline: FloatArray
    polar: Output[Columns]
    shroud: FinalFlows | None  # without one, γ is uniform


# It goes first, so that an airfoil without a polar stops the run before the search, not after.
@step(Rule("blade_polar", local=True, priority=1), PolarSpec, write_columns)
def polar(spec: PolarSpec, _: Path) -> Columns:
    try:
        short = _POLARS[spec.program](spec.outline, spec.reynolds)
    except RunError as error:
        raise RunError(f"{error}; choose another blade.airfoil or blade.reynolds") from None
    section = montgomerie.Section(*thickness_and_camber(spec.outline), spec.reynolds)
    full = montgomerie.extended(short, section)
    return asdict(full) | {"extended": (~np.isin(full.alpha_deg, short.alpha_deg)).astype(int)}


@step(Rule("blade_design", _FILES, published=True, threads=4), DesignSpec)
def design(spec: DesignSpec, folder: Path) -> BladeSummary:
    settings, polar_csv, profile_m, loading = spec.settings, spec.polar.path, None, 0.0
    if spec.shroud:
        flow = spec.shroud.folders[1]
        profile_m = reread_profile(flow / "profile.csv")
        radius_m, exit_m = profile.rotor_radius_m(profile_m), profile.exit_radius_m(profile_m)
        loading = spec.shroud.selection.read(Selection).summary.best.thrust_coefficient or 0.0
        rotor = _ducted_rotor(spec, radius_m, read_columns(flow / "speedup.csv"), loading)
    else:
        radius_m = exit_m = settings.rotor_radius_m or STANDARD_RADIUS_M
        rotor = bare_rotor(settings, polar_csv, settings.hub_ratio * radius_m, radius_m)
        rotor = replace(rotor, speedup=rotor.speedup * (settings.speedup or 1.0))
    # The BEM's coefficients are on the swept area, and ours on the duct's, with the tip gap.
    to_rotor_area, to_exit_area = (rotor.tip_radius_m / radius_m) ** 2, (radius_m / exit_m) ** 2

    began = time.monotonic()
    designed = best_blade(rotor, settings, radius_m)
    search, seconds = designed.search, time.monotonic() - began
    chord_m, twist_deg = designed.at(rotor.radius_m)
    ratios = np.array(settings.tip_speed_ratios, dtype=float)
    sweep = np.union1d(ratios, np.arange(10, 20 * max(12, 1.3 * ratios.max()) + 1) / 20)
    curve = performance(rotor, chord_m, twist_deg, sweep)
    cp, peak = to_rotor_area * curve.cp[0], int(np.nanargmax(curve.cp[0]))
    tables = {
        "cp": {
            "tip_speed_ratio": sweep,
            "cp": cp,
            "cp_exit_area": cp * to_exit_area,
            "ct": to_rotor_area * curve.ct[0],
            "converged": curve.converged[0].astype(int),
        },
        "blade": {
            "r_m": rotor.radius_m,
            "chord_m": chord_m,
            "twist_deg": twist_deg,
            "speedup": rotor.speedup,
            "alpha_deg": curve.inflow_deg[0, peak] - twist_deg,
            "axial_induction": curve.axial_induction[0, peak],
        },
        "history": {"evaluations": search.evaluations, "cp_sum": -search.best_costs},
    }
    for name, columns in tables.items():
        write_columns(folder / f"{name}.csv", columns)
    copy_file(polar_csv, folder / "polar.csv")
    _write_surfaces(folder, spec.outline, designed, profile_m)
    _write_for_aerodyn(folder / "aerodyn" / "blade.dat", spec, designed)
    return BladeSummary(
        polar_points_dropped=_dropped(polar_csv) if settings.polar == "xfoil" else 0,
        cp_max=cp[peak],
        tsr_at_cp_max=sweep[peak],
        cp_exit_area=cp[peak] * to_exit_area,
        ct_at_cp_max=to_rotor_area * curve.ct[0, peak],
        cp_sum=-search.cost,
        shrouded=spec.shroud is not None,
        loaded=loading > 0,
        rotor_radius_m=radius_m,
        tip_radius_m=rotor.tip_radius_m,
        hub_radius_m=rotor.hub_radius_m,
        chord_control_m=designed.chord_control_m.tolist(),
        twist_control_deg=designed.twist_control_deg.tolist(),
        at_bounds=designed.at_bounds,
        evaluations=int(search.evaluations[-1]),
        failed=search.failed,
        seconds=seconds,
        settings=settings,
        versions=versions("neuralfoil", "numba"),
    )


def _ducted_rotor(spec: DesignSpec, radius_m: float, flow: Columns, loading: float) -> Rotor:
    """`flow` is γ(r) in the rotor plane, under a disc of this thrust coefficient."""
    settings, polar_csv = spec.settings, spec.polar.path
    body_m, tip_m = flow["r_m"][0], radius_m * (1 - settings.tip_clearance_ratio)
    if body_m >= 0.9 * tip_m:
        raise RunError("the centre body leaves no room for blades; lower blade.tip_clearance_ratio")
    rotor = bare_rotor(settings, polar_csv, max(settings.hub_ratio * tip_m, body_m), tip_m)
    speedup = np.interp(rotor.radius_m, flow["r_m"], flow["speedup"])
    if speedup.min() <= 0:
        raise RunError(
            f"the flow in the rotor plane is separated and runs backward from r = "
            f"{rotor.radius_m[speedup <= 0][0]:.3f} m, where no blade can work; raise "
            "blade.tip_clearance_ratio, or move the rotor plane ahead of the separation"
        )
    # In a loaded flow, γ is what momentum theory needs to give that flow at that loading.
    on_annulus = loading / (1 - (body_m / radius_m) ** 2)
    if (induction := induction_of(on_annulus)) > 0.9:
        raise RunError(
            "the disc is loaded beyond what blades can bear; lower shroud.disc's loading"
        )
    return replace(rotor, speedup=speedup / (1 - induction))


def _dropped(polar_csv: Path) -> int:
    """The angles that are missing between the ends of XFOIL's polar."""
    table = read_columns(polar_csv)
    computed_deg = table["alpha_deg"][table["extended"] == 0]
    return round(np.ptp(computed_deg) / XFOIL_STEP_DEG) + 1 - len(computed_deg)


def _write_for_aerodyn(path: Path, spec: DesignSpec, designed: Designed) -> None:
    rotor = designed.rotor
    radius_m = np.array([rotor.hub_radius_m, *rotor.radius_m, rotor.tip_radius_m])
    chord_m, twist_deg = designed.at(radius_m)
    section = Airfoil("section", rotor.polars[0], spec.outline, spec.settings.reynolds)
    mix = np.ones((len(radius_m), 1))
    write_aerodyn_blade(path, Blade(radius_m, chord_m, twist_deg, 0 * radius_m, mix, [section]))


def _write_surfaces(
    folder: Path, outline: FloatArray, designed: Designed, profile_m: FloatArray | None
) -> None:
    radius_m = np.linspace(designed.rotor.hub_radius_m, designed.rotor.tip_radius_m, 61)
    chord_m, twist_deg = designed.at(radius_m)
    blade = surface.blade(outline, radius_m, chord_m, twist_deg)
    paraview.write_stl(folder / "blade.stl", blade)
    parts = {} if profile_m is None else {_SHROUD_PART: surface.ring(profile_m)}
    for number in range(designed.rotor.blades):
        parts[_FIRST_BLADE_PART + number] = blade.turned(360 * number / designed.rotor.blades)
    paraview.write_assembly(folder / "assembly.vtu", parts)
    flow = {} if profile_m is None else {"flow": "../shroud/best/flow.vtu"}
    paraview.write_scene(folder, {"assembly": "assembly.vtu"} | flow)
