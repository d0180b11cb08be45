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
from meltemi.studies.blade import sections
from meltemi.studies.blade.optimise import Designed, bare_rotor, design_blade, swept_ratios
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.settings import STANDARD_RADIUS_M, BladeSettings
from meltemi.studies.shroud.results import FinalFlows, FlowRecord, Selection
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_POLARS = {"neuralfoil": neuralfoil_polar, "xfoil": xfoil_polar}
_SHROUD_PART, _FIRST_BLADE_PART = 0, 1
_FILES = (
    *("blade.csv", "cp.csv", "history.csv", "polar.csv", "blade.stl", "assembly.vtu", "scene.vtm"),
    "aerodyn/blade.dat",
)
# One airfoil for the whole blade, or else one for each node.
_AIRFOIL_FILES = tuple(
    f"aerodyn/Airfoils/section{ending}" for ending in (".dat", "_coords.txt", "_[0-9]*")
)


@dataclass(frozen=True)
class PolarSpec:
    outline: FloatArray
    reynolds: float
    program: str


@dataclass(frozen=True)
class PolarsSpec:
    outlines: tuple[FloatArray, ...]
    reynolds: tuple[float, ...]
    program: str


@dataclass(frozen=True)
class DesignSpec:
    settings: BladeSettings
    outline: FloatArray
    polar: Output[Columns]
    shroud: FinalFlows | None  # without one, γ is uniform
    outer_outlines: tuple[FloatArray, ...] = ()  # of the airfoils after the first
    reynolds_per_m: float | None = None  # the wind speed over the viscosity, for local polars
    notes: tuple[str, ...] = ()

    def outlines_at(self, radius_ratio: FloatArray) -> FloatArray:
        outlines = self.outline, *self.outer_outlines
        return sections.outlines_at(self.settings, outlines, radius_ratio)


# It goes first, so that an airfoil without a polar stops the run before the search, not after.
@step(Rule("blade_polar", local=True, priority=1), PolarSpec, write_columns)
def polar(spec: PolarSpec, _: Path) -> Columns:
    try:
        return _full_polar(spec)
    except RunError as error:
        raise RunError(f"{error}; choose another blade.airfoil or blade.reynolds") from None


@step(Rule("blade_polars", local=True, priority=1), PolarsSpec, write_columns)
def polars(spec: PolarsSpec, _: Path) -> Columns:
    """All in one table. A Reynolds number at which an airfoil has no polar is left out."""
    tables = []
    for number, outline in enumerate(spec.outlines, start=1):
        failures = []
        for reynolds in spec.reynolds:
            try:
                table = _full_polar(PolarSpec(outline, reynolds, spec.program))
            except RunError as error:
                failures.append(error)
                continue
            ones = np.ones(len(table["cl"]), dtype=int)
            tables.append({**table, "airfoil": number * ones, "reynolds": reynolds * ones})
        if len(failures) == len(spec.reynolds):
            raise RunError(
                f"airfoil {number}: {failures[-1]}; choose another blade.airfoil or blade.reynolds"
            )
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _full_polar(spec: PolarSpec) -> Columns:
    short = _POLARS[spec.program](spec.outline, spec.reynolds)
    section = montgomerie.Section(*thickness_and_camber(spec.outline), spec.reynolds)
    full = montgomerie.extended(short, section)
    return asdict(full) | {"extended": (~np.isin(full.alpha_deg, short.alpha_deg)).astype(int)}


@step(Rule("blade_design", _FILES, _AIRFOIL_FILES, published=True, threads=4), DesignSpec)
def design(spec: DesignSpec, folder: Path) -> BladeSummary:
    settings, polar_csv, profile_m, loading = spec.settings, spec.polar.path, None, 0.0
    airfoils = sections.read_polars(polar_csv, settings)
    if spec.shroud:
        flow = spec.shroud.folders[1]
        profile_m = reread_profile(flow / "profile.csv")
        radius_m, exit_m = profile.rotor_radius_m(profile_m), profile.exit_radius_m(profile_m)
        best = spec.shroud.selection.read(Selection).summary.best
        loading = best.thrust_coefficient or 0.0
        rotor = _ducted_rotor(airfoils, radius_m, read_columns(flow / "speedup.csv"), best)
    else:
        radius_m = exit_m = settings.rotor_radius_m or STANDARD_RADIUS_M
        rotor = bare_rotor(airfoils, settings.hub_ratio * radius_m, radius_m)
        rotor = replace(rotor, speedup=rotor.speedup * (settings.speedup or 1.0))
    # The BEM's coefficients are on the swept area, and ours on the duct's, with the tip gap.
    to_rotor_area, to_exit_area = (rotor.tip_radius_m / radius_m) ** 2, (radius_m / exit_m) ** 2

    began = time.monotonic()
    designed = design_blade(rotor, airfoils, radius_m, spec.reynolds_per_m)
    rotor, search, seconds = designed.rotor, designed.search, time.monotonic() - began
    chord_m, twist_deg = designed.at(rotor.radius_m)
    sweep = swept_ratios(settings)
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
    if designed.reynolds is not None:
        tables["blade"]["reynolds"] = designed.reynolds
    for name, columns in tables.items():
        write_columns(folder / f"{name}.csv", columns)
    copy_file(polar_csv, folder / "polar.csv")
    _write_surfaces(folder, spec, designed, profile_m)
    _write_for_aerodyn(folder / "aerodyn" / "blade.dat", spec, airfoils, designed)
    return BladeSummary(
        polar_points_dropped=_dropped(polar_csv, settings) if settings.polar == "xfoil" else 0,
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
        evaluations=designed.earlier_evaluations + int(search.evaluations[-1]),
        failed=search.failed,
        seconds=seconds,
        settings=settings,
        notes=(*spec.notes, *_section_notes(airfoils, designed)),
        versions=versions("neuralfoil", "numba"),
    )


def _ducted_rotor(
    airfoils: sections.Polars, radius_m: float, flow: Columns, shroud: FlowRecord
) -> Rotor:
    """`flow` is γ(r) in the rotor plane, under any disc that the shroud's record has."""
    settings, loading = airfoils.settings, shroud.thrust_coefficient or 0.0
    body_m, tip_m = flow["r_m"][0], radius_m * (1 - settings.tip_clearance_ratio)
    disc_m = radius_m * (1 - (shroud.tip_clearance_ratio or 0.0)) if loading else radius_m
    if body_m >= 0.9 * tip_m:
        raise RunError("the centre body leaves no room for blades; lower blade.tip_clearance_ratio")
    rotor = bare_rotor(airfoils, max(settings.hub_ratio * tip_m, body_m), tip_m)
    sampled_m = rotor.radius_m
    if tip_m > disc_m:  # longer blades would slow the gap's jet, so they take the disc's own flow
        sampled_m = np.interp(sampled_m, [body_m, tip_m], [body_m, disc_m])
    speedup = np.interp(sampled_m, flow["r_m"], flow["speedup"])
    if speedup.min() <= 0:
        raise RunError(
            f"the flow in the rotor plane is separated and runs backward from r = "
            f"{rotor.radius_m[speedup <= 0][0]:.3f} m, where no blade can work; raise "
            "blade.tip_clearance_ratio, or move the rotor plane ahead of the separation"
        )
    # In a loaded flow, γ is what momentum theory needs to give that flow at that loading.
    on_annulus = loading / (1 - (body_m / disc_m) ** 2)
    if (induction := induction_of(on_annulus)) > 0.9:
        raise RunError(
            "the disc is loaded beyond what blades can bear; lower shroud.disc's loading"
        )
    return replace(rotor, speedup=speedup / (1 - induction))


def _section_notes(airfoils: sections.Polars, designed: Designed) -> list[str]:
    rotor, notes = designed.rotor, []
    shares = sections.airfoil_shares(airfoils.settings, rotor.radius_m / rotor.tip_radius_m)
    for number in np.flatnonzero(~shares.any(axis=0)) + 1:
        notes.append(
            f"Airfoil {number} of blade.airfoil is at no blade element: the centre body hides it, "
            "or it lies between two. Move it, or raise blade.elements."
        )
    (low, high), reynolds = airfoils.covered, designed.reynolds
    if reynolds is not None and not low <= reynolds.min() <= reynolds.max() <= high:
        notes.append(
            f"The blade meets Reynolds numbers of {reynolds.min():.2g} to {reynolds.max():.2g}, "
            f"but has polars only from {low:.2g} to {high:.2g}. Beyond those it takes the nearest."
        )
    return notes


def _dropped(polar_csv: Path, settings: BladeSettings) -> int:
    """The angles that are missing between the ends of XFOIL's polars."""
    tables = sections.polar_tables(polar_csv, settings).values()
    computed_deg = [table["alpha_deg"][table["extended"] == 0] for table in tables]
    return sum(round(np.ptp(each) / XFOIL_STEP_DEG) + 1 - len(each) for each in computed_deg)


def _write_for_aerodyn(
    path: Path, spec: DesignSpec, airfoils: sections.Polars, designed: Designed
) -> None:
    """AeroDyn does not blend airfoils, so each node gets its own unless all are the same."""
    rotor = designed.rotor
    radius_m = np.array([rotor.hub_radius_m, *rotor.radius_m, rotor.tip_radius_m])
    chord_m, twist_deg = designed.at(radius_m)
    if spec.settings.has_one_polar:
        mix = np.ones((len(radius_m), 1))
        nodes = [Airfoil("section", rotor.polars[0], spec.outline, airfoils.ladder[0])]
    else:
        mix, span = np.eye(len(radius_m)), radius_m / rotor.tip_radius_m
        reynolds = np.full(len(span), airfoils.ladder[0])
        if designed.reynolds is not None:
            reynolds = np.interp(radius_m, rotor.radius_m, designed.reynolds)
        parts = zip(airfoils.at(span, reynolds), spec.outlines_at(span), reynolds, strict=True)
        nodes = [Airfoil(f"section_{number:03}", *each) for number, each in enumerate(parts, 1)]
    write_aerodyn_blade(path, Blade(radius_m, chord_m, twist_deg, 0 * radius_m, mix, nodes))


def _write_surfaces(
    folder: Path, spec: DesignSpec, designed: Designed, profile_m: FloatArray | None
) -> None:
    radius_m = np.linspace(designed.rotor.hub_radius_m, designed.rotor.tip_radius_m, 61)
    chord_m, twist_deg = designed.at(radius_m)
    outlines = spec.outlines_at(radius_m / radius_m[-1])
    blade = surface.blade(outlines, radius_m, chord_m, twist_deg)
    paraview.write_stl(folder / "blade.stl", blade)
    parts = {} if profile_m is None else {_SHROUD_PART: surface.ring(profile_m)}
    for number in range(designed.rotor.blades):
        parts[_FIRST_BLADE_PART + number] = blade.turned(360 * number / designed.rotor.blades)
    paraview.write_assembly(folder / "assembly.vtu", parts)
    flow = {} if profile_m is None else {"flow": "../shroud/best/flow.vtu"}
    paraview.write_scene(folder, {"assembly": "assembly.vtu"} | flow)
