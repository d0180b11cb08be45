"""The farm study's last step: what the yaw table is worth, its files, and the summary."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import HOURS_A_YEAR
from meltemi.farm import groups
from meltemi.farm.layout.boundary import margins
from meltemi.farm.power import power_w
from meltemi.farm.smoothing import steepest
from meltemi.farm.steering import in_steps, rounded
from meltemi.farm.wakes.site import Site, WakeModel, site_of
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.studies.farm import files
from meltemi.studies.farm.inputs import FarmInputs
from meltemi.studies.farm.results import (
    Errors,
    FarmSummary,
    FlorisYield,
    FoundLayout,
    LayoutResult,
    MeasuredFit,
    ModelYield,
    ShownWind,
    Smoothing,
    WakeFit,
    gain_percent,
)
from meltemi.studies.farm.steps import YawTable, fitted_name, joined, laid_out
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_FILES = "yaw.csv", "yaw_rounded.csv", "turbines.csv", "conditions.csv", "flow.vtu", "rotors.vtu"
_OPTIONAL = (
    "sweeps.csv",
    "surfaces.csv",
    "measured.csv",
    "curves.csv",
    "layout.csv",
    "boundary.csv",
    "yaw_unsmoothed.csv",
)


@dataclass(frozen=True)
class PublishSpec:
    inputs: FarmInputs
    fit: Output[WakeFit] | None
    parts: list[Output[YawTable]]
    floris: Output[FlorisYield] | None
    layout: Output[FoundLayout] | None = None
    free_parts: list[Output[YawTable]] | None = None  # the table before smoothing


@step(
    Rule("farm_publish", (*_FILES, "scene.vtm"), _OPTIONAL, published=True, threads=4), PublishSpec
)
def publish(spec: PublishSpec, folder: Path) -> FarmSummary:
    """The baseline is the given layout without yaw. All else is of the layout that was found."""
    given, table = spec.inputs, joined(spec.parts)
    fit = spec.fit.read(WakeFit) if spec.fit else None
    inputs = replace(given, farm=laid_out(given.farm, spec.layout))
    farm, winds = inputs.farm, inputs.conditions
    steering, yaw_deg = inputs.settings.steered, table.yaw_deg
    fitted, at = fitted_name(inputs.wakes)[0], (winds.direction_deg, winds.wind_m_s)
    wakes = inputs.wakes | ({fitted: fit.parameters} if fit else {})
    own = fitted if inputs.refits else inputs.settings.wake.model
    site = site_of(farm, wake := wakes[own])
    rounded_deg = _rounded(inputs, site, yaw_deg)
    for name, table_deg in (("yaw", yaw_deg), ("yaw_rounded", rounded_deg)):
        _write_table(folder / f"{name}.csv", inputs, table_deg)

    unyawed_w, steered_w, rounded_w = _powers_w(inputs, site, inputs.sd_deg, yaw_deg, rounded_deg)
    powers_w = {"no_wake": farm.free_power_w(*at), "baseline": unyawed_w}
    if spec.layout:
        baseline_w = power_w(site_of(given.farm, wake), *at, 0.0, inputs.sd_deg)
        powers_w |= {"baseline": baseline_w, "layout": unyawed_w}
    powers_w |= {"steered": steered_w, "rounded": rounded_w}
    energy_gwh = {f"{name}_aep_gwh": winds.energy_gwh(each) for name, each in powers_w.items()}
    totals = {name: float(each.sum()) for name, each in energy_gwh.items()}
    hours = HOURS_A_YEAR * winds.probability
    columns = {"direction_deg": at[0], "wind_m_s": at[1], "hours": hours}
    columns |= {f"{name}_power_w": each.sum(axis=1) for name, each in powers_w.items()}
    write_columns(folder / "conditions.csv", columns)
    files.write_turbines(folder, given.farm, farm, energy_gwh)
    files.write_curves(folder, farm)

    shown = _shown(inputs, hours * (steered_w - unyawed_w).sum(axis=1))
    files.write_maps(folder, inputs, site, shown, yaw_deg[shown])
    small = []
    if inputs.given_deg is None:
        small = groups.groups_of(
            farm, wake, inputs.limits, at[0][shown], at[1][shown], inputs.sd_deg
        )
        small = [each for each in small if unyawed_w[shown, each.members].any()]
    for name, rows_of in (("sweeps", groups.sweep), ("surfaces", groups.surface)):
        if rows := [row for each in small for row in rows_of(each)]:
            write_rows(folder / f"{name}.csv", rows)

    baseline_gwh, steered_gwh = totals["baseline_aep_gwh"], totals["steered_aep_gwh"]
    unyawed_gwh, notes = totals.get("layout_aep_gwh", baseline_gwh), list(inputs.notes)
    models = [_model_yield(own, inputs.sd_deg, unyawed_gwh, steered_gwh)]
    models += _other_model_yields(inputs, wakes, own, yaw_deg)
    if spec.floris:
        peer = spec.floris.read(FlorisYield)
        models.append(_model_yield("FLORIS", 0.0, peer.baseline_aep_gwh, peer.steered_aep_gwh))
        if count := peer.unsolved_conditions:
            notes.append(
                f"FLORIS gives no number in {count} conditions; its yields leave them out."
            )
    methods = steering.cross_checks if steering else ()
    if methods and not small:
        notes.append("No group of up to five turbines stands alone, so nothing is cross-checked.")

    further: dict[str, Any] = {}
    if spec.layout:
        gain = gain_percent(baseline_gwh, unyawed_gwh)
        further["layout"] = _layout(folder, inputs, spec.layout.read(FoundLayout), gain)
    if spec.free_parts:
        free_deg = joined(spec.free_parts).yaw_deg
        _write_table(folder / "yaw_unsmoothed.csv", inputs, free_deg)
        free_gwh = winds.energy_gwh(_powers_w(inputs, site, inputs.sd_deg, free_deg)[1]).sum()
        further["smoothing"] = Smoothing(
            unsmoothed_aep_gwh=free_gwh,
            unsmoothed_gain_percent=gain_percent(baseline_gwh, free_gwh),
            cost_gwh=free_gwh - steered_gwh,
        )
    if yaw_deg.any():
        rates = steepest(winds, yaw_deg)
        further |= {"steepest_deg_per_deg": rates.per_deg, "steepest_deg_per_m_s": rates.per_m_s}
    if losses := inputs.losses_percent:
        further |= {"losses_percent": losses, "net_aep_gwh": inputs.share_kept * steered_gwh}

    return FarmSummary(
        **totals,
        **further,
        gain_percent=gain_percent(baseline_gwh, steered_gwh),
        rounded_gain_percent=gain_percent(baseline_gwh, totals["rounded_aep_gwh"]),
        conditions=len(hours),
        steered_conditions=int(yaw_deg.any(axis=1).sum()),
        turbines=len(farm.names),
        least_spacing_diameters=farm.least_spacing_diameters,
        mean_wind_m_s=inputs.mean_wind_m_s,
        capacity_factor=1e9 * baseline_gwh / (HOURS_A_YEAR * farm.rated_power_w),
        seconds=table.seconds,
        opinions=models,
        shown=ShownWind(
            **{name: float(values[shown]) for name, values in columns.items()},
            yaw_deg=yaw_deg[shown].tolist(),
            height_m=float(np.median(farm.hub_height_m)),
        ),
        groups=[
            optimum for each in small for optimum in groups.optima(each, yaw_deg[shown], methods)
        ],
        measured=_measured(folder, fit, inputs.measured.relative_power)
        if fit and inputs.measured
        else None,
        notes=notes,
        settings=inputs.settings,
        versions=versions("numba", "floris") if spec.floris else versions("numba"),
    )


def _rounded(inputs: FarmInputs, site: Site, yaw_deg: FloatArray) -> FloatArray:
    """A smooth table, or the user's own, keeps its angles even in a wind in which they lose."""
    winds, steering = inputs.conditions, inputs.settings.steered
    if not steering:
        return yaw_deg
    if inputs.rates or steering.table:
        return in_steps(winds.wind_m_s, yaw_deg, inputs.limits, steering.step_deg)
    at = winds.direction_deg, winds.wind_m_s
    return rounded(site, *at, yaw_deg, inputs.limits, steering.step_deg, inputs.sd_deg)


def _other_model_yields(
    inputs: FarmInputs, wakes: dict[str, WakeModel], own: str, yaw_deg: FloatArray
) -> Iterator[ModelYield]:
    """The table's yields in the other models; and in its own, with the direction's error if it was
    steered without that, and the other way round."""
    cases, steering = [(name, 0.0) for name in wakes if name != own], inputs.settings.steered
    if steering and steering.direction_sd_deg and inputs.limits.steered.any():
        cases.insert(0, (own, steering.direction_sd_deg - inputs.sd_deg))
    for name, sd_deg in cases:
        pair_w = _powers_w(inputs, site_of(inputs.farm, wakes[name]), sd_deg, yaw_deg)
        yields_gwh = (inputs.conditions.energy_gwh(each).sum() for each in pair_w)
        yield _model_yield(name, sd_deg, *yields_gwh)


def _layout(folder: Path, inputs: FarmInputs, found: FoundLayout, gain: float) -> LayoutResult:
    assert inputs.room
    boundary = inputs.room.boundary
    moved_m = np.ascontiguousarray(found.places_m[inputs.farm.counts])
    files.write_layout(folder, inputs, boundary)
    return LayoutResult(
        gain_percent=gain,
        starts_aep_gwh=found.starts_aep_gwh,
        joint=found.joint,
        boundary_margin_m=margins(boundary.edges_m, boundary.radius_m, moved_m).min(),
        seconds=found.seconds,
    )


def _powers_w(
    inputs: FarmInputs, site: Site, sd_deg: float, *tables_deg: FloatArray
) -> list[FloatArray]:
    """The turbines' powers without yaw, and then with each table."""
    direction_deg, wind_m_s = inputs.conditions.direction_deg, inputs.conditions.wind_m_s
    powers_w = [power_w(site, direction_deg, wind_m_s, 0.0, sd_deg)]
    for table_deg in tables_deg:
        powers_w.append(powers_w[0].copy())
        rows = table_deg.any(axis=1)
        powers_w[-1][rows] = power_w(
            site, direction_deg[rows], wind_m_s[rows], table_deg[rows], sd_deg
        )
    return powers_w


def _model_yield(model: str, sd_deg: float, baseline_gwh: float, steered_gwh: float) -> ModelYield:
    return ModelYield(
        model=model,
        direction_sd_deg=sd_deg,
        baseline_aep_gwh=baseline_gwh,
        steered_aep_gwh=steered_gwh,
        gain_percent=gain_percent(baseline_gwh, steered_gwh),
    )


def _shown(inputs: FarmInputs, gain_wh: FloatArray) -> int:
    """The condition nearest to the one asked for, or else that in which steering is worth most."""
    winds, settings = inputs.conditions, inputs.settings
    keys = [-winds.probability * winds.wind_m_s**3, -gain_wh]
    if settings.shown_wind_m_s:
        keys.append(np.abs(winds.wind_m_s - settings.shown_wind_m_s))
    if settings.shown_direction_deg is not None:
        keys.append(np.abs((winds.direction_deg - settings.shown_direction_deg + 180) % 360 - 180))
    return int(np.lexsort(keys)[0])


def _write_table(path: Path, inputs: FarmInputs, yaw_deg: FloatArray) -> None:
    winds = {
        "direction_deg": inputs.conditions.direction_deg,
        "wind_m_s": inputs.conditions.wind_m_s,
    }
    names = (f"yaw_deg_{name}" for name in inputs.farm.names)
    write_columns(path, winds | dict(zip(names, yaw_deg.T.round(3) + 0.0, strict=True)))


def _measured(folder: Path, fit: WakeFit, measured: FloatArray) -> MeasuredFit:
    write_columns(folder / "measured.csv", {"measured": measured, **fit.relative_power})
    residuals = {name: np.array(values) - measured for name, values in fit.relative_power.items()}
    errors = {
        name: Errors(rms=np.sqrt(np.mean(each**2)), mean=each.mean(), greatest=np.abs(each).max())
        for name, each in residuals.items()
    }
    fixed = {"parameters": {"loss_in_speed", "turbulence"}}
    constants = fit.model_dump(mode="json", exclude=fixed)["parameters"]
    return MeasuredFit(errors=errors, refitted=constants)
