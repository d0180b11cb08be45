"""The steps that publish a blade: one that the BEM designs, or one that is given."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.errors import RunError
from meltemi.files import copy_file
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.formats.profile import reread_profile
from meltemi.geometry import profile
from meltemi.rotor.bem import Rotor, induction_of, performance
from meltemi.rotor.planform import Planform
from meltemi.rotor.polar import XFOIL_STEP_DEG
from meltemi.studies.blade import export, sections
from meltemi.studies.blade.optimise import (
    bare_rotor,
    design_blade,
    rotor_of,
    swept_ratios,
    with_own_reynolds,
)
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.settings import STANDARD_RADIUS_M, BladeSettings
from meltemi.studies.shroud.results import FinalFlows, FlowRecord, Selection
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_FILES = "blade.csv", "cp.csv", "polar.csv", "assembly.vtu", "scene.vtm"
_OPTIONAL = (
    *("planform.csv", "history.csv", "blade.stl", "aerodyn/blade.dat"),
    # One airfoil for the whole blade, or else one for each node.
    *(f"aerodyn/Airfoils/section{ending}" for ending in (".dat", "_coords.txt", "_[0-9]*")),
)
_LEAST_SPEEDUP = 0.2


@dataclass(frozen=True)
class BladeSpec:
    settings: BladeSettings = field(compare=False)  # whose paths change when a project is moved
    outlines: sections.Outlines
    polar: Output[Columns]
    shroud: FinalFlows | None  # without one, γ is uniform
    reynolds_per_m: float | None = None  # the wind speed over the viscosity, for local polars
    notes: tuple[str, ...] = ()
    table: Planform | None = None
    settings_key: str = ""  # of the settings without their folders

    @property
    def polars(self) -> sections.Polars:
        return sections.read_polars(self.polar.path, self.settings, self.outlines.span)

    @property
    def profile_m(self) -> FloatArray | None:
        return reread_profile(self.shroud.folders[1] / "profile.csv") if self.shroud else None

    @property
    def radius_m(self) -> float:
        """The radius that coefficients are on: the wall's, or a bare rotor's own."""
        if (profile_m := self.profile_m) is None:
            return self.settings.rotor_radius_m or STANDARD_RADIUS_M
        return profile.rotor_radius_m(profile_m)


@step(Rule("blade_design", _FILES, _OPTIONAL, published=True, threads=4), BladeSpec)
def design(spec: BladeSpec, folder: Path) -> BladeSummary:
    settings, polars, radius_m = spec.settings, spec.polars, spec.radius_m
    if spec.shroud:
        rotor = _ducted_rotor(polars, radius_m, *_shroud_flow(spec.shroud))
    else:
        rotor = bare_rotor(polars, settings.hub_ratio * radius_m, radius_m)
        rotor = replace(rotor, speedup=rotor.speedup * (settings.speedup or 1.0))
    began = time.monotonic()
    designed = design_blade(rotor, polars, radius_m, spec.reynolds_per_m)
    search, seconds = designed.search, time.monotonic() - began
    history = {"evaluations": search.evaluations, "cp_sum": -search.best_costs}
    write_columns(folder / "history.csv", history)
    return _published(
        spec,
        folder,
        designed.rotor,
        designed.at,
        designed.reynolds,
        cp_sum=-search.cost,
        chord_control_m=designed.chord_control_m.tolist(),
        twist_control_deg=designed.twist_control_deg.tolist(),
        at_bounds=designed.at_bounds,
        evaluations=designed.earlier_evaluations + int(search.evaluations[-1]),
        failed=search.failed,
        seconds=seconds,
        source="bem",
    )


@step(Rule("blade_given", _FILES, _OPTIONAL, published=True), BladeSpec)
def given(spec: BladeSpec, folder: Path) -> BladeSummary:
    """Publishes a table's blade, or an envelope's. The BEM only tells the turbine study where to
    begin, so a poor flow does not stop it."""
    assert spec.shroud
    polars, (flow, record) = spec.polars, _shroud_flow(spec.shroud)
    if (planform := spec.table) is None:
        planform = Planform(*read_columns(spec.shroud.selection.file("planform.csv")).values())
        gap = {"tip_clearance_ratio": record.tip_clearance_ratio}
        spec = replace(spec, settings=spec.settings.model_copy(update=gap))
    rotor = rotor_of(polars, planform, flow["r_m"][0])
    speedup = np.interp(rotor.radius_m, flow["r_m"], flow["speedup"])
    induction = min(induction_of(record.thrust_coefficient or 0.0), 0.5)
    rotor = replace(rotor, speedup=np.maximum(speedup / (1 - induction), _LEAST_SPEEDUP))
    rotor, reynolds = with_own_reynolds(rotor, polars, planform, spec.reynolds_per_m)
    ratios = np.array(spec.settings.tip_speed_ratios, dtype=float)
    cp = performance(rotor, *planform.at(rotor.radius_m), ratios).cp
    return _published(
        spec,
        folder,
        rotor,
        planform.at,
        reynolds,
        cp_sum=np.nansum(cp) * (rotor.tip_radius_m / spec.radius_m) ** 2,
        chord_control_m=[],
        twist_control_deg=[],
        **dict.fromkeys(("at_bounds", "evaluations", "failed", "seconds"), 0),
        source="table" if spec.table else "search",
        design_ratio=record.tip_speed_ratio,
    )


def _shroud_flow(shroud: FinalFlows) -> tuple[Columns, FlowRecord]:
    best = shroud.selection.read(Selection).summary.best
    return read_columns(shroud.folders[1] / "speedup.csv"), best


def _published(
    spec: BladeSpec,
    folder: Path,
    rotor: Rotor,
    shape_at: Callable[[FloatArray], tuple[FloatArray, FloatArray]],
    reynolds: FloatArray | None,
    **search: Any,
) -> BladeSummary:
    settings, radius_m, profile_m = spec.settings, spec.radius_m, spec.profile_m
    exit_m = radius_m if profile_m is None else profile.exit_radius_m(profile_m)
    # The BEM's coefficients are on the swept area, and ours on the duct's, with the tip gap.
    to_rotor_area, to_exit_area = (rotor.tip_radius_m / radius_m) ** 2, (radius_m / exit_m) ** 2
    (chord_m, twist_deg), sweep = shape_at(rotor.radius_m), swept_ratios(settings)
    curve = performance(rotor, chord_m, twist_deg, sweep)
    cp, peak = to_rotor_area * curve.cp[0], int(np.nanargmax(curve.cp[0]))
    smooth_m = np.linspace(rotor.hub_radius_m, rotor.tip_radius_m, export.STATIONS)
    nodes_m = np.array([rotor.hub_radius_m, *rotor.radius_m, rotor.tip_radius_m])
    smooth, nodes = (Planform(each, *shape_at(each)) for each in (smooth_m, nodes_m))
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
        }
        | ({} if reynolds is None else {"reynolds": reynolds}),
        "planform": {"r_m": smooth_m, "chord_m": smooth.chord_m, "twist_deg": smooth.twist_deg},
    }
    for name, columns in tables.items():
        write_columns(folder / f"{name}.csv", columns)
    copy_file(spec.polar.path, folder / "polar.csv")
    export.write_surfaces(folder, spec.outlines, smooth, rotor.blades, profile_m)
    if spec.outlines.are_known:
        path = folder / "aerodyn" / "blade.dat"
        export.write_for_aerodyn(path, spec.outlines, spec.polars, rotor, nodes, reynolds)
    return BladeSummary(
        **search,
        polar_points_dropped=_dropped(spec.polar.path, settings)
        if settings.polar == "xfoil"
        else 0,
        cp_max=cp[peak],
        tsr_at_cp_max=sweep[peak],
        cp_exit_area=cp[peak] * to_exit_area,
        ct_at_cp_max=to_rotor_area * curve.ct[0, peak],
        shrouded=spec.shroud is not None,
        loaded=bool(spec.shroud and _shroud_flow(spec.shroud)[1].thrust_coefficient),
        rotor_radius_m=radius_m,
        tip_radius_m=rotor.tip_radius_m,
        hub_radius_m=rotor.hub_radius_m,
        span=spec.outlines.span,
        settings=settings,
        notes=(*spec.notes, *_section_notes(spec, rotor, reynolds)),
        versions=versions("neuralfoil", "numba"),
    )


def _ducted_rotor(
    airfoils: sections.Polars, radius_m: float, flow: Columns, shroud: FlowRecord
) -> Rotor:
    """The rotor to design in a shroud. `flow` is γ(r) in the rotor plane, under any disc that the
    shroud's record has."""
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


def _section_notes(spec: BladeSpec, rotor: Rotor, reynolds: FloatArray | None) -> list[str]:
    span, notes = spec.outlines.span, []
    shares = sections.airfoil_shares(span, rotor.radius_m / rotor.tip_radius_m)
    for number in np.flatnonzero(~shares.any(axis=0)):
        notes.append(
            f"The airfoil {span.names[number]} is at no blade element: the centre body hides it, "
            "or it lies between two. Move it, or raise blade.elements."
        )
    low, high = spec.polars.covered
    if reynolds is not None and low < high and not low <= reynolds.min() <= reynolds.max() <= high:
        notes.append(
            f"The blade meets Reynolds numbers of {reynolds.min():.2g} to {reynolds.max():.2g}, "
            f"but has polars only from {low:.2g} to {high:.2g}. Beyond those it takes the nearest."
        )
    for name, outline in zip(span.names, spec.outlines.known, strict=True):
        if outline is None:
            notes.append(
                f"{name} has no outline, so the blade has no solid, templates or cavitation "
                f"margin, and the assembly is a sketch. Put {name}_coords.txt beside its polar."
            )
    return notes


def _dropped(polar_csv: Path, settings: BladeSettings) -> int:
    """The angles that are missing between the ends of XFOIL's polars. A user's own polar has no
    rows marked as extended, and does not count."""
    tables = sections.polar_tables(polar_csv, settings).values()
    computed_deg = [at["alpha_deg"][at["extended"] == 0] for at in tables if at["extended"].any()]
    return sum(round(np.ptp(each) / XFOIL_STEP_DEG) + 1 - len(each) for each in computed_deg)
