"""The noise study's last step: its tables, its sections and its summary."""

from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.formats.outline import write_selig
from meltemi.geometry import parsec
from meltemi.noise.levels import overall_db, tabled_db
from meltemi.noise.redesign import ALPHAS_DEG, Case, Evaluation, at_observer, evaluate, whole_blade
from meltemi.noise.rotor import FREQUENCY_HZ, heard
from meltemi.rotor.turbine import panels_m
from meltemi.rotor.viscous import neuralfoil
from meltemi.studies.noise.designs import design_of
from meltemi.studies.noise.inputs import Given, NoiseInputs
from meltemi.studies.noise.results import (
    Design,
    Fit,
    NoiseSummary,
    SurrogateStudy,
    Swarm,
    TurbineSize,
    XfoilCheck,
    XfoilPair,
)
from meltemi.studies.rotor.results import Point
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_MAP_POINTS = 61  # each way
_FILES = (
    *(f"{name}.csv" for name in ("history", "shapes", "polars", "spectra", "span", "map")),
    *("baseline.dat", "best.dat", "ground.vtu", "blades.vtu", "scene.vtm"),
)
_OPTIONAL = "front.csv", "parity.csv", "influence.csv", "fitted_outline.csv"


@dataclass(frozen=True)
class PublishSpec:
    inputs: NoiseInputs
    swarm: Output[Swarm]
    front: Output[list[Design]] | None
    surrogates: Output[SurrogateStudy] | None
    xfoil: Output[XfoilCheck] | None


@step(Rule("noise_publish", _FILES, _OPTIONAL, published=True), PublishSpec)
def publish(spec: PublishSpec, folder: Path) -> NoiseSummary:
    inputs, case, swarm = spec.inputs, spec.inputs.case, spec.swarm.read(Swarm)
    rows = [{"id": number} | design.model_dump() for number, design in enumerate(swarm.rows)]
    write_rows(folder / "history.csv", rows)
    shown, tables = {}, dict[str, list[Columns]]()
    for name, design in (("baseline", swarm.rows[0]), ("best", swarm.rows[swarm.best])):
        evaluation, outline = (
            evaluate(case, design.section, neuralfoil),
            parsec.outline_of(design.section),
        )
        write_selig(folder / f"{name}.dat", f"meltemi {name}", outline)
        own = {
            "shapes": dict(zip("xy", outline.T, strict=True)),
            "polars": _polar(case, design.section, evaluation),
            "spectra": _spectra(case, evaluation),
            "span": _span(case, evaluation),
            "map": _map(case, evaluation),
        }
        for kind, table in own.items():
            labels = np.full(len(next(iter(table.values()))), name)
            tables.setdefault(kind, []).append({"section": labels, **table})
        shown[name] = design.model_copy(update=_whole_rotor(case, evaluation))
    for kind, (first, second) in tables.items():
        write_columns(folder / f"{kind}.csv", {key: [*first[key], *second[key]] for key in first})
    _write_scene(folder, case, dict(zip(shown, tables["map"], strict=True)))

    surrogates = spec.surrogates.read(SurrogateStudy) if spec.surrogates else None
    checked = spec.xfoil.read(XfoilCheck) if spec.xfoil else None
    if spec.front and (front := spec.front.read(list[Design])):
        write_rows(folder / "front.csv", [design.model_dump() for design in front])
    if surrogates:
        write_columns(folder / "parity.csv", surrogates.parity)
        write_columns(folder / "influence.csv", surrogates.influence)
    if (fitted := inputs.baseline.outline) is not None:
        write_columns(folder / "fitted_outline.csv", dict(zip("xy", fitted.T, strict=True)))

    failures = Counter(design.status for design in swarm.rows if design.status != "ok")
    programs = {"xfoil": checked.version} if checked else {}
    return NoiseSummary(
        baseline=shown["baseline"],
        best=shown["best"],
        best_id=swarm.best,
        power_change_percent=100 * (shown["best"].power_w / shown["baseline"].power_w - 1),
        evaluations=len(swarm.rows),
        failed=failures.total(),
        failures=failures,
        seconds=swarm.seconds,
        xfoil=XfoilPair(baseline=checked.baseline, best=checked.best) if checked else None,
        surrogates=surrogates.summary if surrogates else None,
        compared={
            name: design_of(case, given.fit.section).model_copy(update={"fit": _fit(given)})
            for name, given in inputs.compared.items()
        },
        fit=_fit(inputs.baseline),
        turbine=TurbineSize.model_validate(case.turbine, from_attributes=True),
        operating_point=Point(**{name: float(value) for name, value in asdict(case.at).items()}),
        observer_m=case.observer_m[0],
        greatest_reynolds=evaluation.radiators.strips.reynolds.max(),
        greatest_mach=evaluation.radiators.strips.mach.max(),
        notes=list(case.turbine.notes),
        settings=inputs.settings,
        versions=versions("neuralfoil", "pymoo", "scikit-learn", **programs),
    )


def _write_scene(folder: Path, case: Case, maps: dict[str, Columns]) -> None:
    """The origin is the hub: x is downwind, y to the left and z up."""
    place = maps["best"]["downwind_m"], maps["best"]["left_m"], case.observer_m[2]
    ground_m = np.stack(np.broadcast_arrays(*place), axis=-1).reshape(_MAP_POINTS, -1, 3)
    levels = {f"{name}_spl_dba": each["spl_dba"] for name, each in maps.items()}
    paraview.write_grid(folder / "ground.vtu", ground_m, levels)
    radius_m = np.tile(case.turbine.blade.radius_m, case.turbine.blades)
    values = {"r_m": radius_m, "redesigned": (radius_m > case.start_m).astype(float)}
    corners_m = panels_m(case.turbine, float(case.at.pitch_deg))
    paraview.write_polygons(folder / "blades.vtu", corners_m, values)
    paraview.write_scene(folder, {"ground": "ground.vtu", "blades": "blades.vtu"})


def _fit(given: Given) -> Fit | None:
    errors = {"rms_error": given.fit.rms_error, "max_error": given.fit.max_error}
    return None if given.outline is None else Fit(name=given.name, **errors)


def _polar(case: Case, section: FloatArray, evaluation: Evaluation) -> Columns:
    alpha_deg = np.arange(ALPHAS_DEG[0], ALPHAS_DEG[-1] + 0.1, 0.25)
    reynolds = np.full(len(alpha_deg), evaluation.radiators.strips.reynolds[-1])
    polar = neuralfoil(parsec.outline_of(section), alpha_deg, reynolds, case.tripped)
    return {"alpha_deg": alpha_deg, "cl": polar.cl, "cd": polar.cd, "confidence": polar.confidence}


def _spectra(case: Case, evaluation: Evaluation) -> Columns:
    """The spectra of the redesigned strips, and then of what the whole rotor has besides."""
    inner, outer = (at_observer(case, part) for part in whole_blade(case, evaluation))
    sources = {name: values.sum(axis=0) for name, values in outer.items()}
    others = {"tip_vortex": sources.pop("tip_vortex"), "inner_span": _total(inner).sum(axis=0)}
    every = sources | {"total": _total(sources)} | others
    levels = {f"{name}_db": tabled_db(at) for name, at in every.items()}
    return {"frequency_hz": FREQUENCY_HZ} | levels


def _span(case: Case, evaluation: Evaluation) -> Columns:
    parts, workings = (
        (whole_blade(case, evaluation)[0], evaluation.radiators),
        (case.inner, evaluation.working),
    )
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


def _map(case: Case, evaluation: Evaluation) -> Columns:
    """The whole rotor's level on the ground."""
    reach_m = max(1.25 * case.observer_m[0], 4 * case.turbine.tip_radius_m)
    line_m = np.linspace(-reach_m, reach_m, _MAP_POINTS)
    parts, levels = whole_blade(case, evaluation), []
    for left_m in line_m:
        observers_m = np.column_stack(np.broadcast_arrays(line_m, left_m, case.observer_m[2]))
        energies = [_total(heard(part, case.turbine.blades, observers_m)) for part in parts]
        levels.append(overall_db(np.hstack(energies).sum(axis=1), FREQUENCY_HZ)[1])
    downwind_m, left_m = map(np.ravel, np.meshgrid(line_m, line_m))
    return {"downwind_m": downwind_m, "left_m": left_m, "spl_dba": np.ravel(levels)}


def _whole_rotor(case: Case, evaluation: Evaluation) -> dict[str, float]:
    energies = np.vstack(
        [_total(at_observer(case, part)) for part in whole_blade(case, evaluation)]
    )
    plain_db, weighted_db = overall_db(energies.sum(axis=0), FREQUENCY_HZ)
    return {"rotor_spl_dba": float(weighted_db), "rotor_spl_db": float(plain_db)}


def _total(sources: dict[str, FloatArray]) -> FloatArray:
    return np.sum(list(sources.values()), axis=0)
