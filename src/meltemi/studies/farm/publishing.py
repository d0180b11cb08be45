"""The farm study's last step: what the yaw table is worth, its files, and the summary."""

from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import HOURS_A_YEAR
from meltemi.farm.power import power_w, speed_map, wind_axes
from meltemi.farm.steering import rounded
from meltemi.farm.wakes import Site, site_of
from meltemi.files import read_json
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.studies.farm import groups
from meltemi.studies.farm.inputs import Study
from meltemi.studies.farm.plan import FarmPlan
from meltemi.studies.farm.steps import wakes_of, yaw_table
from meltemi.studies.provenance import versions, write_summary

_MAP_POINTS = 400  # along its longer side


def publish(summary_json: Path, plan: FarmPlan) -> None:
    folder, study, steering = summary_json.parent, plan.study(), plan.settings.steering
    farm, winds, wakes = study.farm, study.conditions, wakes_of(plan, study)
    (own, wake), (yaw_deg, seconds) = next(iter(wakes.items())), yaw_table(plan, study)
    site, at = site_of(farm, wake), (winds.direction_deg, winds.wind_m_s)
    rounded_deg = rounded(site, *at, yaw_deg, study.limits, steering.step_deg, plan.sd_deg)
    for name, table_deg in (("yaw", yaw_deg), ("yaw_rounded", rounded_deg)):
        _write_table(folder / f"{name}.csv", study, table_deg)

    baseline_w, steered_w, rounded_w = _powers_w(study, site, plan.sd_deg, yaw_deg, rounded_deg)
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

    shown = _shown(plan, study, hours * (steered_w - baseline_w).sum(axis=1))
    _write_maps(folder, study, site, shown, yaw_deg[shown])
    small = groups.groups_of(farm, wake, study.limits, at[0][shown], at[1][shown], plan.sd_deg)
    small = [each for each in small if baseline_w[shown, each.members].any()]
    for name, rows_of in (("sweeps", groups.sweep), ("surfaces", groups.surface)):
        _write_if_any(folder / f"{name}.csv", [row for each in small for row in rows_of(each)])

    baseline_gwh, notes = totals["baseline_aep_gwh"], list(study.notes)
    opinions = [_opinion(own, plan.sd_deg, baseline_gwh, totals["steered_aep_gwh"])]
    cases = [(own, 0.0 if plan.sd_deg else steering.direction_sd_deg)] * bool(
        steering.direction_sd_deg
    )
    for name, sd_deg in cases + [(name, 0.0) for name in wakes if name != own]:
        pair_w = _powers_w(study, site_of(farm, wakes[name]), sd_deg, yaw_deg)
        opinions.append(_opinion(name, sd_deg, *(winds.energy_gwh(each).sum() for each in pair_w)))
    if plan.second_opinion:
        peer = read_json(plan.second_opinion)
        opinions.append(_opinion("FLORIS", 0.0, peer["baseline_aep_gwh"], peer["steered_aep_gwh"]))
        if count := peer["unsolved_conditions"]:
            notes.append(
                f"FLORIS gives no number in {count} conditions; its yields leave them out."
            )
    if steering.cross_checks and not small:
        notes.append("No group of up to five turbines stands alone, so nothing is cross-checked.")

    figures = {
        **totals,
        "gain_percent": _gain(baseline_gwh, totals["steered_aep_gwh"]),
        "rounded_gain_percent": _gain(baseline_gwh, totals["rounded_aep_gwh"]),
        "conditions": len(hours),
        "steered_conditions": int(yaw_deg.any(axis=1).sum()),
        "turbines": len(farm.names),
        "least_spacing_diameters": farm.least_spacing_diameters,
        "mean_wind_m_s": study.mean_wind_m_s,
        "capacity_factor": 1e9 * baseline_gwh / (HOURS_A_YEAR * farm.rated_power_w),
        "seconds": seconds,
        "opinions": opinions,
        "shown": {name: float(values[shown]) for name, values in columns.items()}
        | {"yaw_deg": yaw_deg[shown].tolist(), "height_m": float(np.median(farm.hub_height_m))},
        "groups": [
            row
            for each in small
            for row in groups.methods_beside(each, yaw_deg[shown], steering.cross_checks)
        ],
        "measured": _measured(folder / "measured.csv", plan, study),
        "notes": notes,
    }
    made_with = versions("numba", *["floris"] * plan.with_floris)
    write_summary(summary_json, plan.key, figures, plan.settings, made_with)


def _powers_w(study: Study, site: Site, sd_deg: float, *tables_deg: FloatArray) -> list[FloatArray]:
    """Without yaw, and then with each table."""
    direction_deg, wind_m_s = study.conditions.direction_deg, study.conditions.wind_m_s
    found = [power_w(site, direction_deg, wind_m_s, 0.0, sd_deg)]
    for table_deg in tables_deg:
        found.append(found[0].copy())
        rows = table_deg.any(axis=1)
        found[-1][rows] = power_w(
            site, direction_deg[rows], wind_m_s[rows], table_deg[rows], sd_deg
        )
    return found


def _gain(baseline_gwh: float, steered_gwh: float) -> float:
    return 100 * (steered_gwh / baseline_gwh - 1) if baseline_gwh else 0.0


def _opinion(model: str, sd_deg: float, *energies_gwh: float) -> dict[str, Any]:
    baseline_gwh, steered_gwh = map(float, energies_gwh)
    return {
        "model": model,
        "direction_sd_deg": sd_deg,
        "baseline_aep_gwh": baseline_gwh,
        "steered_aep_gwh": steered_gwh,
        "gain_percent": _gain(baseline_gwh, steered_gwh),
    }


def _shown(plan: FarmPlan, study: Study, gain_wh: FloatArray) -> int:
    winds, settings = study.conditions, plan.settings
    keys = [-winds.probability * winds.wind_m_s**3, -gain_wh]
    if settings.shown_wind_m_s:
        keys.append(np.abs(winds.wind_m_s - settings.shown_wind_m_s))
    if settings.shown_direction_deg is not None:
        keys.append(np.abs((winds.direction_deg - settings.shown_direction_deg + 180) % 360 - 180))
    return int(np.lexsort(keys)[0])


def _write_table(path: Path, study: Study, yaw_deg: FloatArray) -> None:
    winds = {"direction_deg": study.conditions.direction_deg, "wind_m_s": study.conditions.wind_m_s}
    names = (f"yaw_deg_{name}" for name in study.farm.names)
    write_columns(path, winds | dict(zip(names, yaw_deg.T.round(3) + 0.0, strict=True)))


def _write_if_any(path: Path, rows: list[dict]) -> None:
    path.unlink(missing_ok=True)  # of other settings
    if rows:
        write_rows(path, rows)


def _write_maps(folder: Path, study: Study, site: Site, shown: int, yaw_deg: FloatArray) -> None:
    farm, winds = study.farm, study.conditions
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


def _measured(path: Path, plan: FarmPlan, study: Study) -> dict[str, Any] | None:
    path.unlink(missing_ok=True)
    if not (plan.fit and study.measured):
        return None
    fit, wanted = read_json(plan.fit), study.measured.relative_power
    write_columns(path, {"measured": wanted} | fit["relative_power"])
    misses = {name: values - wanted for name, values in fit["relative_power"].items()}
    errors = {
        name: {
            "rms": np.sqrt(np.mean(each**2)),
            "mean": each.mean(),
            "greatest": np.abs(each).max(),
        }
        for name, each in misses.items()
    }
    fit["parameters"].pop("loss_in_speed")
    return {"errors": errors, "refitted": fit["parameters"]}
