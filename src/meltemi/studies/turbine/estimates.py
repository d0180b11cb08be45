"""The simpler estimates that stand beside the coupled turbine: the BEM's, and a uniform disc's."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.files import copy_file
from meltemi.flow.interface import Conditions
from meltemi.formats.csv_files import read_columns, write_columns, write_rows
from meltemi.rotor.bem import Rotor, performance
from meltemi.studies.blade import optimise
from meltemi.studies.blade.published import polars_for_bare_rotor, published_blade
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.sections import Polars
from meltemi.studies.shroud.results import FlowRecord
from meltemi.studies.turbine.results import BestLoading, CurvePoint, Machine, machine_of
from meltemi.workflow.jobs import Output

FILES = "estimates.csv", "loadings.csv", "profiles/baseline.csv", "profiles/best.csv"
_LOADING = "thrust_coefficient", "status", "cp", "cp_exit_area", "speedup", "drag_coefficient"
_RATIOS = np.arange(10, 281) / 20
Curves = tuple[FloatArray, FloatArray]  # Cp and Ct at _RATIOS


def published(
    folder: Path,
    blade: Output[BladeSummary],
    under_load: dict[str, Output[list[FlowRecord]]],
    conditions: Conditions,
) -> dict:
    """Writes the estimates' files, and gives their entries of the turbine's summary."""
    loadings = {name: each.read(list[FlowRecord]) for name, each in under_load.items()}
    first, summary = loadings["best"][0], blade.read(BladeSummary)
    radius_m, exit_m = first.rotor_radius_m, first.exit_radius_m
    polars = polars_for_bare_rotor(blade)
    bare, bare_exit = _bare_estimates(polars, conditions, radius_m, exit_m, summary.source == "bem")
    estimate, gamma_from = _gamma_estimate(blade, under_load["best"].file("speedup.csv"), radius_m)
    drag = first.drag_coefficient if gamma_from == "empty" else None

    by_bem = {"tip_speed_ratio": _RATIOS, "bare_cp": bare[0], "gamma_bem_cp": estimate[0]}
    write_columns(folder / "estimates.csv", by_bem)
    rows = [
        {"shroud": name} | {key: getattr(record, key) for key in _LOADING}
        for name, records in loadings.items()
        for record in records
    ]
    write_rows(folder / "loadings.csv", rows)
    for name, source in under_load.items():
        copy_file(source.file("profile.csv"), folder / f"profiles/{name}.csv")
    by_gamma = machine_of(_peak(estimate, drag), conditions, radius_m, exit_m, summary.tip_radius_m)
    return {
        "bare": machine_of(_peak(bare, 0.0), conditions, *[radius_m] * 3),
        "bare_exit": machine_of(_peak(bare_exit, 0.0), conditions, *[exit_m] * 3),
        "gamma_bem": Machine(**by_gamma.given(), gamma_from=gamma_from),
        "shrouds": {name: _best_loading(records) for name, records in loadings.items()},
    }


def _by_bem(rotor: Rotor, planform: tuple[FloatArray, FloatArray], radius_m: float) -> Curves:
    curves, to_rotor_area = (
        performance(rotor, *planform, _RATIOS),
        (rotor.tip_radius_m / radius_m) ** 2,
    )
    return to_rotor_area * curves.cp[0], to_rotor_area * curves.ct[0]


def _bare_estimates(
    polars: Polars, conditions: Conditions, radius_m: float, exit_m: float, has_bounds: bool
) -> tuple[Curves, Curves]:
    """The BEM's curves of a bare rotor with blades of its own, and of that rotor scaled up to the
    exit. They differ only if the polars follow the Reynolds number."""
    rotor = optimise.bare_rotor(polars, polars.settings.hub_ratio * radius_m, radius_m)
    reynolds_per_m = conditions.wind_speed_m_s / conditions.viscosity_m2_s
    if not has_bounds:
        planform, ratio = optimise.ideal_blade(rotor, polars, reynolds_per_m)
        speed = np.hypot(2 / 3, ratio * rotor.radius_m / radius_m)
        small, large = (
            optimise.at_reynolds(rotor, polars, size * reynolds_per_m * planform[0] * speed)
            for size in (1, exit_m / radius_m)
        )
        return _by_bem(small, planform, radius_m), _by_bem(large, planform, radius_m)
    designed = optimise.design_blade(rotor, polars, radius_m, reynolds_per_m)
    planform, larger = designed.at(rotor.radius_m), designed.rotor
    if designed.reynolds is not None:
        larger = optimise.at_reynolds(rotor, polars, designed.reynolds * exit_m / radius_m)
    return _by_bem(designed.rotor, planform, radius_m), _by_bem(larger, planform, radius_m)


def _gamma_estimate(
    blade: Output[BladeSummary], speedup_csv: Path, radius_m: float
) -> tuple[Curves, str]:
    """The BEM's curves of the turbine's blades in a γ. That is the `empty` shroud's if it is steady
    and runs forward, or else the `design`'s."""
    (rotor, planform), gamma_from = published_blade(blade), "design"
    if speedup_csv.exists():
        flow = read_columns(speedup_csv)
        if (gamma := np.interp(rotor.radius_m, flow["r_m"], flow["speedup"])).min() > 0:
            rotor, gamma_from = replace(rotor, speedup=gamma), "empty"
    return _by_bem(rotor, planform, radius_m), gamma_from


def _peak(curves: Curves, drag_coefficient: float | None) -> CurvePoint:
    ratio, cp, ct = np.array([_RATIOS, *curves])[:, np.nanargmax(curves[0])]
    return CurvePoint(tip_speed_ratio=ratio, cp=cp, ct=ct, drag_coefficient=drag_coefficient)


def _best_loading(records: list[FlowRecord]) -> BestLoading | None:
    loaded = [record for record in records if record.thrust_coefficient]
    if not (steady := [record for record in loaded if record.converged]):
        return None
    best, failed = max(steady, key=lambda record: record.figures().cp), len(loaded) - len(steady)
    empty = None if records[0].thrust_coefficient else records[0].speedup
    return BestLoading(**best.given(), empty_speedup=empty, failed_loadings=failed)
