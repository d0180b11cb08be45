"""The step that sets the coupled turbine beside bare rotors and the γ-based estimate."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.errors import RunError
from meltemi.files import copy_file
from meltemi.flow.interface import Conditions
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_columns, write_columns, write_rows
from meltemi.rotor.bem import Rotor, performance
from meltemi.studies.blade import optimise
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.sections import Polars, read_polars
from meltemi.studies.shroud.results import FlowRecord
from meltemi.studies.turbine.check import RESIDUALS, STATIONS
from meltemi.studies.turbine.results import (
    BestLoading,
    Blades,
    Check,
    CurvePoint,
    FrozenFlow,
    Machine,
    TurbineSummary,
    peak_of,
)
from meltemi.studies.turbine.settings import TurbineSettings
from meltemi.studies.turbine.sweeps import AT_THE_PEAK
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_LOADING = "thrust_coefficient", "status", "cp", "cp_exit_area", "speedup", "drag_coefficient"
_RATIOS = np.arange(10, 281) / 20
_FILES = (
    "cp.csv",
    "estimates.csv",
    "loadings.csv",
    "scene.vtm",
    "profiles/baseline.csv",
    "profiles/best.csv",
)
_RULE = Rule(
    "turbine_publish",
    (*_FILES, *AT_THE_PEAK),
    ("profiles/rival.csv", STATIONS, RESIDUALS),
    published=True,
    threads=4,
)
Curves = tuple[FloatArray, FloatArray]  # Cp and Ct at _RATIOS


@dataclass(frozen=True)
class PublishSpec:
    settings: TurbineSettings
    conditions: Conditions
    blade: Output[BladeSummary]
    loadings: dict[str, Output[list[FlowRecord]]]  # by shroud; each begins with the empty one
    curve: Output[list[CurvePoint]]
    check: Output[FrozenFlow] | None = None
    blockage_ratio: float = 0.0


@step(_RULE, PublishSpec)
def publish(spec: PublishSpec, folder: Path) -> TurbineSummary:
    curve = spec.curve.read(list[CurvePoint])
    loadings = {name: each.read(list[FlowRecord]) for name, each in spec.loadings.items()}
    if (peak := peak_of(curve)) is None:
        raise RunError(
            f"the flow with the blades failed at every tip-speed ratio ({curve[0].status}); "
            "try other turbine.tip_speed_ratios, or another shroud.mesh"
        )
    empty, conditions = loadings["best"][0], spec.conditions
    radius_m, exit_m = empty.rotor_radius_m, empty.exit_radius_m
    polars = read_polars(spec.blade.file("polar.csv"), spec.blade.read(BladeSummary).settings)
    bare, bare_exit = _bare_estimates(polars, conditions, radius_m, exit_m)
    estimate, gamma_from = _gamma_estimate(spec, radius_m)
    drag = empty.drag_coefficient if gamma_from == "empty" else None

    blank = dict.fromkeys(CurvePoint.model_fields)
    write_rows(folder / "cp.csv", [blank | point.given() for point in curve])
    by_bem = {"tip_speed_ratio": _RATIOS, "bare_cp": bare[0], "gamma_bem_cp": estimate[0]}
    write_columns(folder / "estimates.csv", by_bem)
    rows = [
        {"shroud": name} | {key: getattr(record, key) for key in _LOADING}
        for name, records in loadings.items()
        for record in records
    ]
    write_rows(folder / "loadings.csv", rows)
    for name in AT_THE_PEAK:
        copy_file(spec.curve.file(name), folder / name)
    paraview.write_scene(folder, {"flow": "flow.vtu", "assembly": "../blade/assembly.vtu"})
    for name, source in spec.loadings.items():
        copy_file(source.file("profile.csv"), folder / f"profiles/{name}.csv")
    by_gamma = _machine(_peak(estimate, drag), conditions, radius_m, exit_m)
    return TurbineSummary(
        bare=_machine(_peak(bare, 0.0), conditions, radius_m, radius_m),
        bare_exit=_machine(_peak(bare_exit, 0.0), conditions, exit_m, exit_m),
        gamma_bem=Machine(**by_gamma.given(), gamma_from=gamma_from),
        coupled=_machine(peak, conditions, radius_m, exit_m),
        shrouds={name: _best_loading(*records) for name, records in loadings.items()},
        failed_ratios=[point.tip_speed_ratio for point in curve if point.status != "ok"],
        wind_speed_m_s=conditions.wind_speed_m_s,
        settings=spec.settings,
        check=_published_check(spec.check, folder) if spec.check else None,
        blades=_blades(polars, read_columns(folder / "stations.csv")),
        blockage_ratio=spec.blockage_ratio,
        versions=versions("numba"),
    )


def _published_check(flow: Output[FrozenFlow], folder: Path) -> Check:
    for name in (STATIONS, RESIDUALS):
        if flow.file(name).exists():
            copy_file(flow.file(name), folder / name)
    return Check(**flow.read(FrozenFlow).given(), solver="openfoam", method="frozen forces")


def _blades(polars: Polars, stations: Columns) -> Blades:
    log_reynolds = np.average(np.log(stations["reynolds"]), weights=np.abs(stations["thrust_n_m"]))
    return Blades(
        count=polars.settings.blades,
        tip_clearance_ratio=polars.settings.tip_clearance_ratio,
        reynolds=np.exp(log_reynolds),
        polar_reynolds=polars.covered,
        local_reynolds=polars.settings.reynolds == "local",
    )


def _by_bem(rotor: Rotor, planform: tuple[FloatArray, FloatArray], radius_m: float) -> Curves:
    curves, to_rotor_area = (
        performance(rotor, *planform, _RATIOS),
        (rotor.tip_radius_m / radius_m) ** 2,
    )
    return to_rotor_area * curves.cp[0], to_rotor_area * curves.ct[0]


def _bare_estimates(
    polars: Polars, conditions: Conditions, radius_m: float, exit_m: float
) -> tuple[Curves, Curves]:
    """The BEM's curves of a bare rotor with blades of its own, and of that rotor scaled up to the
    exit. They differ only if the polars follow the Reynolds number."""
    rotor = optimise.bare_rotor(polars, polars.settings.hub_ratio * radius_m, radius_m)
    reynolds_per_m = conditions.wind_speed_m_s / conditions.viscosity_m2_s
    designed = optimise.design_blade(rotor, polars, radius_m, reynolds_per_m)
    planform, larger = designed.at(rotor.radius_m), designed.rotor
    if designed.reynolds is not None:
        larger = optimise.at_reynolds(rotor, polars, designed.reynolds * exit_m / radius_m)
    return _by_bem(designed.rotor, planform, radius_m), _by_bem(larger, planform, radius_m)


def _gamma_estimate(spec: PublishSpec, radius_m: float) -> tuple[Curves, str]:
    """The BEM's curves of the turbine's blades in a γ. That is the `empty` shroud's if it is steady
    and runs forward, or else the `design`'s."""
    (rotor, planform), gamma_from = optimise.published_blade(spec.blade), "design"
    if (speedup_csv := spec.loadings["best"].file("speedup.csv")).exists():
        flow = read_columns(speedup_csv)
        if (gamma := np.interp(rotor.radius_m, flow["r_m"], flow["speedup"])).min() > 0:
            rotor, gamma_from = replace(rotor, speedup=gamma), "empty"
    return _by_bem(rotor, planform, radius_m), gamma_from


def _peak(curves: Curves, drag_coefficient: float | None) -> CurvePoint:
    ratio, cp, ct = np.array([_RATIOS, *curves])[:, np.nanargmax(curves[0])]
    return CurvePoint(tip_speed_ratio=ratio, cp=cp, ct=ct, drag_coefficient=drag_coefficient)


def _machine(point: CurvePoint, conditions: Conditions, radius_m: float, exit_m: float) -> Machine:
    unit_n = conditions.dynamic_pressure_pa * np.pi * radius_m**2
    return Machine(
        rotor_radius_m=radius_m,
        tip_speed_ratio=point.tip_speed_ratio,
        power_w=point.cp * unit_n * conditions.wind_speed_m_s,
        cp=point.cp,
        cp_exit_area=point.cp * (radius_m / exit_m) ** 2,
        thrust_n=point.ct * unit_n,
        drag_n=point.drag_coefficient and point.drag_coefficient * unit_n,
    )


def _best_loading(empty: FlowRecord, *loaded: FlowRecord) -> BestLoading | None:
    if not (steady := [record for record in loaded if record.converged]):
        return None
    best, failed = max(steady, key=lambda record: record.figures().cp), len(loaded) - len(steady)
    return BestLoading(**best.given(), empty_speedup=empty.speedup, failed_loadings=failed)
