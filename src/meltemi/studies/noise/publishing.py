"""The noise study's last step: its tables, its sections and its summary."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.files import read_json
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.formats.outline import write_selig
from meltemi.geometry import parsec
from meltemi.noise.levels import overall_db, tabled_db
from meltemi.noise.redesign import ALPHAS_DEG, Case, Evaluation, at_observer, evaluate, whole_blade
from meltemi.noise.rotor import FREQUENCY_HZ, heard
from meltemi.rotor.turbine import panels_m
from meltemi.rotor.viscous import neuralfoil
from meltemi.studies.noise.designs import row_of, section_of
from meltemi.studies.noise.inputs import Given
from meltemi.studies.noise.plan import NoisePlan
from meltemi.studies.provenance import versions, write_summary

Columns = dict[str, Any]
_MAP_POINTS = 61  # each way
_OPTIONAL = "front.csv", "parity.csv", "influence.csv", "fitted_outline.csv"


def publish(summary_json: Path, plan: NoisePlan) -> None:
    folder, study = summary_json.parent, plan.study()
    parts = {name: read_json(path) for name, path in plan.parts.items()}
    case, rows = study.case, parts["swarm"]["rows"]
    write_rows(folder / "history.csv", [{"id": at} | row for at, row in enumerate(rows)])
    records, tables = {}, dict[str, list[Columns]]()
    for name, row in (("baseline", rows[0]), ("best", rows[parts["swarm"]["best"]])):
        section = section_of(row)
        found = evaluate(case, section, neuralfoil)
        write_selig(folder / f"{name}.dat", f"meltemi {name}", parsec.outline_of(section))
        own = {
            "shapes": dict(zip("xy", parsec.outline_of(section).T, strict=True)),
            "polars": _polar(case, section, found),
            "spectra": _spectra(case, found),
            "span": _span(case, found),
            "map": _map(case, found),
        }
        for kind, table in own.items():
            labels = np.full(len(next(iter(table.values()))), name)
            tables.setdefault(kind, []).append({"section": labels} | table)
        records[name] = row | _whole_rotor(case, found)
    for kind, (first, second) in tables.items():
        write_columns(folder / f"{kind}.csv", {key: [*first[key], *second[key]] for key in first})
    _write_scene(folder, case, dict(zip(records, tables["map"], strict=True)))
    _write_optional(folder, parts, study.baseline)

    failures = Counter(row["status"] for row in rows if row["status"] != "ok")
    strips, checked = found.radiators.strips, parts.get("xfoil")
    figures = {
        **records,
        "best_id": parts["swarm"]["best"],
        "power_change_percent": 100 * (records["best"]["power_w"] / rows[0]["power_w"] - 1),
        "evaluations": len(rows),
        "failed": failures.total(),
        "failures": failures,
        "seconds": parts["swarm"]["seconds"],
        "xfoil": checked and {name: checked[name] for name in records},
        "surrogates": parts.get("surrogates", {}).get("summary"),
        "compared": {
            name: row_of(case, given.fit.section) | {"fit": _fit(given)}
            for name, given in study.compared.items()
        },
        "fit": _fit(study.baseline),
        "turbine": {
            name: getattr(case.turbine, name) for name in ("name", "tip_radius_m", "hub_height_m")
        },
        "operating_point": {name: float(value) for name, value in asdict(case.at).items()},
        "observer_m": case.observer_m[0],
        "greatest_reynolds": strips.reynolds.max(),
        "greatest_mach": strips.mach.max(),
        "notes": list(case.turbine.notes),
    }
    made_with = versions("neuralfoil", "pymoo", "scikit-learn") | (
        {"xfoil": checked["version"]} if checked else {}
    )
    write_summary(summary_json, plan.key, figures, plan.settings, made_with)


def _write_scene(folder: Path, case: Case, maps: dict[str, Columns]) -> None:
    """From the hub: x is downwind, y to the left and z up."""
    place = maps["best"]["downwind_m"], maps["best"]["left_m"], case.observer_m[2]
    ground_m = np.stack(np.broadcast_arrays(*place), axis=-1).reshape(_MAP_POINTS, -1, 3)
    levels = {f"{name}_spl_dba": each["spl_dba"] for name, each in maps.items()}
    paraview.write_grid(folder / "ground.vtu", ground_m, levels)
    radius_m = np.tile(case.turbine.blade.radius_m, case.turbine.blades)
    values = {"r_m": radius_m, "redesigned": (radius_m > case.start_m).astype(float)}
    corners_m = panels_m(case.turbine, float(case.at.pitch_deg))
    paraview.write_polygons(folder / "blades.vtu", corners_m, values)
    paraview.write_scene(folder, {"ground": "ground.vtu", "blades": "blades.vtu"})


def _write_optional(folder: Path, parts: dict[str, Any], baseline: Given) -> None:
    for name in _OPTIONAL:  # of other settings
        (folder / name).unlink(missing_ok=True)
    if parts.get("front"):
        write_rows(folder / "front.csv", parts["front"])
    for name in ("parity", "influence") if "surrogates" in parts else ():
        write_columns(folder / f"{name}.csv", parts["surrogates"][name])
    if baseline.outline is not None:
        write_columns(
            folder / "fitted_outline.csv", dict(zip("xy", baseline.outline.T, strict=True))
        )


def _fit(given: Given) -> dict[str, Any] | None:
    errors = {"rms_error": given.fit.rms_error, "max_error": given.fit.max_error}
    return None if given.outline is None else {"name": given.name} | errors


def _polar(case: Case, section: FloatArray, found: Evaluation) -> Columns:
    alpha_deg = np.arange(ALPHAS_DEG[0], ALPHAS_DEG[-1] + 0.1, 0.25)
    reynolds = np.full(len(alpha_deg), found.radiators.strips.reynolds[-1])
    polar = neuralfoil(parsec.outline_of(section), alpha_deg, reynolds, case.tripped)
    return {"alpha_deg": alpha_deg, "cl": polar.cl, "cd": polar.cd, "confidence": polar.confidence}


def _spectra(case: Case, found: Evaluation) -> Columns:
    """Of the redesigned strips, and then of what the whole rotor has besides."""
    inner, outer = (at_observer(case, part) for part in whole_blade(case, found))
    sources = {name: values.sum(axis=0) for name, values in outer.items()}
    others = {"tip_vortex": sources.pop("tip_vortex"), "inner_span": _total(inner).sum(axis=0)}
    every = sources | {"total": _total(sources)} | others
    levels = {f"{name}_db": tabled_db(at) for name, at in every.items()}
    return {"frequency_hz": FREQUENCY_HZ} | levels


def _span(case: Case, found: Evaluation) -> Columns:
    parts, workings = (whole_blade(case, found)[0], found.radiators), (case.inner, found.working)
    energies = np.vstack([_total(at_observer(case, part)) for part in parts])
    width_m = np.concatenate([part.strips.span_m for part in parts])
    kept = width_m > 0
    plain_db, weighted_db = overall_db(energies[kept] / width_m[kept, None], FREQUENCY_HZ)
    r_m = np.concatenate([each.span.radius_m for each in workings])[kept]
    return {
        "r_m": r_m,
        "redesigned": (r_m > case.start_m).astype(int),
        "alpha_deg": np.concatenate([each.alpha_deg for each in workings])[kept],
        "db_per_m": plain_db,
        "dba_per_m": weighted_db,
    }


def _map(case: Case, found: Evaluation) -> Columns:
    """Of the whole rotor, on the ground."""
    reach_m = max(1.25 * case.observer_m[0], 4 * case.turbine.tip_radius_m)
    line_m = np.linspace(-reach_m, reach_m, _MAP_POINTS)
    parts, levels = whole_blade(case, found), []
    for left_m in line_m:
        observers_m = np.column_stack(np.broadcast_arrays(line_m, left_m, case.observer_m[2]))
        energies = [_total(heard(part, case.turbine.blades, observers_m)) for part in parts]
        levels.append(overall_db(np.hstack(energies).sum(axis=1), FREQUENCY_HZ)[1])
    downwind_m, left_m = map(np.ravel, np.meshgrid(line_m, line_m))
    return {"downwind_m": downwind_m, "left_m": left_m, "spl_dba": np.ravel(levels)}


def _whole_rotor(case: Case, found: Evaluation) -> dict[str, float]:
    energies = np.vstack([_total(at_observer(case, part)) for part in whole_blade(case, found)])
    plain_db, weighted_db = overall_db(energies.sum(axis=0), FREQUENCY_HZ)
    return {"rotor_spl_dba": float(weighted_db), "rotor_spl_db": float(plain_db)}


def _total(sources: dict[str, FloatArray]) -> FloatArray:
    return np.sum(list(sources.values()), axis=0)
