"""The step that sets the coupled turbine beside bare rotors and the γ-based estimate."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.files import copy_file, read_json
from meltemi.flow.interface import Conditions
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_columns, write_columns, write_rows
from meltemi.rotor.bem import Rotor, performance
from meltemi.studies.blade import designing
from meltemi.studies.provenance import versions, write_summary
from meltemi.studies.turbine.plan import TurbinePlan

_CURVE = ("tip_speed_ratio", "status", "cp", "ct", "drag_coefficient", "rounds")
_LOADING = ("thrust_coefficient", "status", "cp", "cp_exit_area", "speedup", "drag_coefficient")
_RATIOS = np.arange(10, 281) / 20


def publish(blade_json: Path, summary_json: Path, plan: TurbinePlan) -> None:
    folder, sources = summary_json.parent, plan.sources
    curve, loadings = (
        read_json(sources.curve),
        {n: read_json(at) for n, at in sources.loadings.items()},
    )
    if not (solved := [point for point in curve if point["status"] == "ok"]):
        raise RunError(
            f"the flow with the blades failed at every tip-speed ratio ({curve[0]['status']}); "
            "try other turbine.tip_speed_ratios, or another shroud.mesh"
        )
    empty = loadings["best"][0]
    radius_m, exit_m = empty["rotor_radius_m"], empty["exit_radius_m"]
    estimates, gamma_from = _estimates(blade_json.parent, plan, radius_m)
    peaks = {name: _peak(*each) for name, each in estimates.items()}
    conditions = plan.curve.job.conditions
    peak = max(solved, key=lambda point: point["cp"])
    drag = {"drag_coefficient": empty["drag_coefficient"] if gamma_from == "empty" else None}
    machines = {
        "bare": _machine(peaks["bare"], conditions, radius_m, radius_m),
        "bare_exit": _machine(peaks["bare"], conditions, exit_m, exit_m),
        "gamma_bem": _machine(peaks["gamma_bem"] | drag, conditions, radius_m, exit_m)
        | {"gamma_from": gamma_from},
        "coupled": _machine(peak, conditions, radius_m, exit_m),
    }

    write_rows(folder / "cp.csv", [{key: point.get(key) for key in _CURVE} for point in curve])
    by_bem = {f"{name}_cp": cp for name, (cp, _) in estimates.items()}
    write_columns(folder / "estimates.csv", {"tip_speed_ratio": _RATIOS} | by_bem)
    rows = [
        {"shroud": name} | {key: record[key] for key in _LOADING}
        for name, records in loadings.items()
        for record in records
    ]
    write_rows(folder / "loadings.csv", rows)
    for name in ("flow.vtu", "mesh.vtu", "stations.csv"):
        copy_file(sources.curve.with_name(name), folder / name)
    paraview.write_scene(folder, {"flow": "flow.vtu", "assembly": "../blade/assembly.vtu"})
    (folder / "profiles/rival.csv").unlink(missing_ok=True)
    for name, source in sources.loadings.items():
        copy_file(source.with_name("profile.csv"), folder / f"profiles/{name}.csv")
    figures = {
        **machines,
        "shrouds": {name: _best_loading(records) for name, records in loadings.items()},
        "failed_ratios": [point["tip_speed_ratio"] for point in curve if point["status"] != "ok"],
        "wind_speed_m_s": conditions.wind_speed_m_s,
    }
    write_summary(summary_json, plan.key, figures, plan.settings, versions("numba"))


def _estimates(
    blade: Path, plan: TurbinePlan, radius_m: float
) -> tuple[dict[str, tuple[FloatArray, FloatArray]], str]:
    """Cp and Ct by the BEM: of a bare rotor with blades of its own, and of the turbine's blades in
    a γ. That is the `empty` shroud's if it is steady and runs forward, or else the `design`'s."""

    def by_bem(rotor: Rotor, planform: tuple[FloatArray, FloatArray]) -> tuple[Any, Any]:
        found = performance(rotor, *planform, _RATIOS)
        to_rotor_area = (rotor.tip_radius_m / radius_m) ** 2
        return to_rotor_area * found.cp[0], to_rotor_area * found.ct[0]

    bare = designing.rotor_of(
        plan.blade, blade / "polar.csv", plan.blade.hub_ratio * radius_m, radius_m
    )
    designed = designing.best_blade(bare, plan.blade, radius_m)
    estimates = {"bare": by_bem(bare, designed.at(bare.radius_m))}
    (rotor, planform), gamma_from = designing.read_blade(blade, plan.blade), "design"
    if (speedup_csv := plan.sources.loadings["best"].with_name("speedup.csv")).exists():
        flow = read_columns(speedup_csv)
        if (gamma := np.interp(rotor.radius_m, flow["r_m"], flow["speedup"])).min() > 0:
            rotor, gamma_from = replace(rotor, speedup=gamma), "empty"
    return estimates | {"gamma_bem": by_bem(rotor, planform)}, gamma_from


def _peak(cp: FloatArray, ct: FloatArray) -> dict[str, Any]:
    at = np.nanargmax(cp)
    return {"tip_speed_ratio": _RATIOS[at], "cp": cp[at], "ct": ct[at], "drag_coefficient": 0.0}


def _machine(
    point: dict[str, Any], conditions: Conditions, radius_m: float, exit_m: float
) -> dict[str, Any]:
    unit_n = conditions.dynamic_pressure_pa * np.pi * radius_m**2
    return {
        "rotor_radius_m": radius_m,
        "tip_speed_ratio": point["tip_speed_ratio"],
        "power_w": point["cp"] * unit_n * conditions.wind_speed_m_s,
        "cp": point["cp"],
        "cp_exit_area": point["cp"] * (radius_m / exit_m) ** 2,
        "thrust_n": point["ct"] * unit_n,
        "drag_n": point["drag_coefficient"] and point["drag_coefficient"] * unit_n,
    }


def _best_loading(records: list[dict[str, Any]]) -> dict[str, Any] | None:
    """The first record is of the empty shroud."""
    best = max((at for at in records[1:] if at["converged"]), key=lambda at: at["cp"], default=None)
    failed = sum(not record["converged"] for record in records[1:])
    return best and best | {"empty_speedup": records[0]["speedup"], "failed_loadings": failed}
