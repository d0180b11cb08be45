"""The farm study's last step: what the yaw table is worth, its files, and the summary."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import HOURS_A_YEAR
from meltemi.farm import groups
from meltemi.farm.power import power_w, speed_map, wind_axes
from meltemi.farm.steering import rounded
from meltemi.farm.wakes import Site, site_of
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.studies.farm.inputs import FarmInputs
from meltemi.studies.farm.results import (
    Errors,
    FarmSummary,
    FlorisYield,
    MeasuredFit,
    ModelYield,
    ShownWind,
    WakeFit,
)
from meltemi.studies.farm.steps import REFITTED, YawTable, joined
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_MAP_POINTS = 400  # along its longer side
_FILES = "yaw.csv", "yaw_rounded.csv", "turbines.csv", "conditions.csv", "flow.vtu", "rotors.vtu"
_OPTIONAL = "sweeps.csv", "surfaces.csv", "measured.csv"


@dataclass(frozen=True)
class PublishSpec:
    inputs: FarmInputs
    fit: Output[WakeFit] | None
    parts: list[Output[YawTable]]
    floris: Output[FlorisYield] | None


@step(
    Rule("farm_publish", (*_FILES, "scene.vtm"), _OPTIONAL, published=True, threads=4), PublishSpec
)
def publish(spec: PublishSpec, folder: Path) -> FarmSummary:
    inputs, fit, table = (
        spec.inputs,
        spec.fit.read(WakeFit) if spec.fit else None,
        joined(spec.parts),
    )
    farm, winds, steering, yaw_deg = (
        inputs.farm,
        inputs.conditions,
        inputs.settings.steering,
        table.yaw_deg,
    )
    wakes = inputs.wakes | ({REFITTED: fit.parameters} if fit else {})
    own = REFITTED if inputs.refits else inputs.settings.wake.model
    site, at = site_of(farm, wake := wakes[own]), (winds.direction_deg, winds.wind_m_s)
    rounded_deg = rounded(site, *at, yaw_deg, inputs.limits, steering.step_deg, inputs.sd_deg)
    for name, table_deg in (("yaw", yaw_deg), ("yaw_rounded", rounded_deg)):
        _write_table(folder / f"{name}.csv", inputs, table_deg)

    baseline_w, steered_w, rounded_w = _powers_w(inputs, site, inputs.sd_deg, yaw_deg, rounded_deg)
    powers_w = {"no_wake": farm.free_power_w(winds.wind_m_s), "baseline": baseline_w}
    powers_w |= {"steered": steered_w, "rounded": rounded_w}
    energy_gwh = {f"{name}_aep_gwh": winds.energy_gwh(each) for name, each in powers_w.items()}
    totals = {name: float(each.sum()) for name, each in energy_gwh.items()}
    places = {"easting_m": farm.east_m, "northing_m": farm.north_m}
    sizes = {"hub_height_m": farm.hub_height_m, "diameter_m": farm.diameter_m}
    write_columns(folder / "turbines.csv", {"turbine": farm.names} | places | sizes | energy_gwh)
    hours = HOURS_A_YEAR * winds.probability
    columns = {"direction_deg": at[0], "wind_m_s": at[1], "hours": hours}
    columns |= {f"{name}_power_w": each.sum(axis=1) for name, each in powers_w.items()}
    write_columns(folder / "conditions.csv", columns)

    shown = _shown(inputs, hours * (steered_w - baseline_w).sum(axis=1))
    _write_maps(folder, inputs, site, shown, yaw_deg[shown])
    small = groups.groups_of(farm, wake, inputs.limits, at[0][shown], at[1][shown], inputs.sd_deg)
    small = [each for each in small if baseline_w[shown, each.members].any()]
    for name, rows_of in (("sweeps", groups.sweep), ("surfaces", groups.surface)):
        if rows := [row for each in small for row in rows_of(each)]:
            write_rows(folder / f"{name}.csv", rows)

    baseline_gwh, notes = totals["baseline_aep_gwh"], list(inputs.notes)
    models = [_model_yield(own, inputs.sd_deg, baseline_gwh, totals["steered_aep_gwh"])]
    cases = [(name, 0.0) for name in wakes if name != own]
    if steering.direction_sd_deg:
        cases.insert(0, (own, steering.direction_sd_deg - inputs.sd_deg))
    for name, sd_deg in cases:
        pair_w = _powers_w(inputs, site_of(farm, wakes[name]), sd_deg, yaw_deg)
        models.append(
            _model_yield(name, sd_deg, *(winds.energy_gwh(each).sum() for each in pair_w))
        )
    if spec.floris:
        peer = spec.floris.read(FlorisYield)
        models.append(_model_yield("FLORIS", 0.0, peer.baseline_aep_gwh, peer.steered_aep_gwh))
        if count := peer.unsolved_conditions:
            notes.append(
                f"FLORIS gives no number in {count} conditions; its yields leave them out."
            )
    if steering.cross_checks and not small:
        notes.append("No group of up to five turbines stands alone, so nothing is cross-checked.")

    return FarmSummary(
        **totals,
        gain_percent=_gain(baseline_gwh, totals["steered_aep_gwh"]),
        rounded_gain_percent=_gain(baseline_gwh, totals["rounded_aep_gwh"]),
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
            optimum
            for each in small
            for optimum in groups.optima(each, yaw_deg[shown], steering.cross_checks)
        ],
        measured=_measured(folder, fit, inputs.measured.relative_power)
        if fit and inputs.measured
        else None,
        notes=notes,
        settings=inputs.settings,
        versions=versions("numba", "floris") if spec.floris else versions("numba"),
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


def _gain(baseline_gwh: float, steered_gwh: float) -> float:
    return 100 * (steered_gwh / baseline_gwh - 1) if baseline_gwh else 0.0


def _model_yield(model: str, sd_deg: float, baseline_gwh: float, steered_gwh: float) -> ModelYield:
    return ModelYield(
        model=model,
        direction_sd_deg=sd_deg,
        baseline_aep_gwh=baseline_gwh,
        steered_aep_gwh=steered_gwh,
        gain_percent=_gain(baseline_gwh, steered_gwh),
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


def _write_maps(
    folder: Path, inputs: FarmInputs, site: Site, shown: int, yaw_deg: FloatArray
) -> None:
    farm, winds = inputs.farm, inputs.conditions
    direction_deg, wind_m_s = float(winds.direction_deg[shown]), float(winds.wind_m_s[shown])
    axes, size_m = wind_axes(direction_deg), farm.diameter_m.max()
    places_m = np.c_[site.east_m, site.north_m] @ axes.T
    low_m, high_m = (
        places_m.min(axis=0) - 2 * size_m,
        places_m.max(axis=0) + size_m * np.array([7, 2]),
    )
    counts = np.maximum(_MAP_POINTS * (high_m - low_m) / (high_m - low_m).max(), 60).astype(int)
    x_m, y_m = (np.linspace(*each) for each in zip(low_m, high_m, counts, strict=True))
    height_m = float(np.median(farm.hub_height_m))
    free_m_s = wind_m_s * farm.wind_ratio[np.argmin(np.abs(farm.hub_height_m - height_m))]
    speeds = {
        f"{name}_speed_m_s": free_m_s
        * speed_map(site, direction_deg, wind_m_s, each, x_m, y_m, height_m)
        for name, each in (("baseline", 0 * yaw_deg), ("steered", yaw_deg))
    }
    middle_m = farm.east_m.mean(), farm.north_m.mean()
    plane_m = np.stack(np.meshgrid(x_m, y_m, indexing="ij"), axis=-1) @ axes + middle_m
    paraview.write_grid(folder / "flow.vtu", np.insert(plane_m, 2, height_m, axis=-1), speeds)

    # Each rotor is a ring of points about its hub, turned by its yaw.
    across = np.array([wind_axes(direction_deg - angle_deg)[1] for angle_deg in yaw_deg])
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None]
    rings = np.cos(turn) * np.insert(across, 2, 0, axis=1)[:, None] + np.sin(turn) * [0, 0, 1]
    hubs_m = np.c_[farm.east_m, farm.north_m, farm.hub_height_m][:, None]
    rings_m = hubs_m + farm.diameter_m[:, None, None] / 2 * rings
    paraview.write_polygons(folder / "rotors.vtu", rings_m, {"yaw_deg": yaw_deg})
    paraview.write_scene(folder, {"flow": "flow.vtu", "rotors": "rotors.vtu"})


def _measured(folder: Path, fit: WakeFit, measured: FloatArray) -> MeasuredFit:
    write_columns(folder / "measured.csv", {"measured": measured, **fit.relative_power})
    misses = {name: np.array(values) - measured for name, values in fit.relative_power.items()}
    errors = {
        name: Errors(rms=np.sqrt(np.mean(each**2)), mean=each.mean(), greatest=np.abs(each).max())
        for name, each in misses.items()
    }
    constants = fit.model_dump(mode="json", exclude={"parameters": {"loss_in_speed"}})["parameters"]
    return MeasuredFit(errors=errors, refitted=constants)
