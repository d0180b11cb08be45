"""The noise study's last step: its tables, its sections and its summary."""

from collections import Counter
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.formats.outline import write_selig
from meltemi.geometry import parsec
from meltemi.noise import tables
from meltemi.noise.planform import PlanformChange
from meltemi.noise.redesign import Case, evaluate
from meltemi.rotor.turbine import panels_m
from meltemi.rotor.viscous import neuralfoil
from meltemi.studies.noise.designs import by_name, design_of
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

_FILES = (
    *(f"{name}.csv" for name in ("history", "shapes", "polars", "spectra", "span", "map")),
    *("baseline.dat", "best.dat", "ground.vtu", "blades.vtu", "scene.vtm"),
)
_OPTIONAL = "front.csv", "front/*.dat", "parity.csv", "influence.csv", "fitted_outline.csv"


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
    shown, by_kind = {}, dict[str, list[Columns]]()
    for name, design in (("baseline", swarm.rows[0]), ("best", swarm.rows[swarm.best])):
        evaluation, outline = (
            evaluate(case, design.section, neuralfoil, design.planform),
            parsec.outline_of(design.section),
        )
        write_selig(folder / f"{name}.dat", f"meltemi {name}", outline)
        own = {
            "shapes": dict(zip("xy", outline.T, strict=True)),
            "polars": tables.polar(case, design.section, evaluation),
            "spectra": tables.spectra(case, evaluation),
            "span": tables.along_span(case, evaluation),
            "map": tables.ground_map(case, evaluation),
        }
        for kind, table in own.items():
            labels = np.full(len(next(iter(table.values()))), name)
            by_kind.setdefault(kind, []).append({"section": labels, **table})
        shown[name] = design.model_copy(update=tables.whole_rotor_levels(case, evaluation))
    for kind, (first, second) in by_kind.items():
        write_columns(folder / f"{kind}.csv", {key: [*first[key], *second[key]] for key in first})
    _write_scene(
        folder, case, shown["best"].planform, dict(zip(shown, by_kind["map"], strict=True))
    )

    surrogates = spec.surrogates.read(SurrogateStudy) if spec.surrogates else None
    checked = spec.xfoil.read(XfoilCheck) if spec.xfoil else None
    if spec.front and (front := spec.front.read(list[Design])):
        _write_front(folder, front)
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
            name: design_of(case, by_name(given.fit.section)).model_copy(
                update={"fit": _fit(given)}
            )
            for name, given in inputs.compared.items()
        },
        fit=_fit(inputs.baseline),
        turbine=TurbineSize.model_validate(case.turbine, from_attributes=True),
        operating_point=Point(**{name: float(value) for name, value in asdict(case.at).items()}),
        observer_m=case.observer_m[0],
        greatest_reynolds=evaluation.radiators.strips.reynolds.max(),
        greatest_mach=evaluation.radiators.strips.mach.max(),
        notes=[*case.turbine.notes, *_older_search_notes(inputs, swarm)],
        settings=inputs.settings,
        versions=versions("neuralfoil", "pymoo", "scikit-learn", **programs),
    )


def _older_search_notes(inputs: NoiseInputs, swarm: Swarm) -> list[str]:
    if not inputs.settings.max_above_zero_lift_deg or "angle_excess_deg" in swarm.rows[0].given():
        return []
    return [
        "The search is that of meltemi 0.1.0, which set no limit on the angle from zero lift. "
        "Another --out searches anew, within noise.max_above_zero_lift_deg."
    ]


def _write_front(folder: Path, front: list[Design]) -> None:
    rows = []
    for number, design in enumerate(front, start=1):
        file = f"front/{number:0{len(str(len(front)))}}.dat"
        write_selig(folder / file, f"meltemi front {number}", parsec.outline_of(design.section))
        rows.append(design.model_dump() | {"file": file})
    write_rows(folder / "front.csv", rows)


def _write_scene(
    folder: Path, case: Case, planform: PlanformChange, maps: dict[str, Columns]
) -> None:
    """The origin is the hub: x is downwind, y to the left and z up."""
    place = maps["best"]["downwind_m"], maps["best"]["left_m"], case.observer_m[2]
    ground_m = np.stack(np.broadcast_arrays(*place), axis=-1).reshape(tables.MAP_POINTS, -1, 3)
    levels = {f"{name}_spl_dba": each["spl_dba"] for name, each in maps.items()}
    paraview.write_grid(folder / "ground.vtu", ground_m, levels)
    radius_m = np.tile(case.turbine.blade.radius_m, case.turbine.blades)
    values = {"r_m": radius_m, "redesigned": (radius_m > case.start_m).astype(float)}
    blade = case.turbine.blade
    twist_deg, ratio = planform.along(blade.radius_m, case.start_m, case.turbine.tip_radius_m)
    blade = replace(blade, chord_m=ratio * blade.chord_m, twist_deg=blade.twist_deg + twist_deg)
    corners_m = panels_m(replace(case.turbine, blade=blade), float(case.at.pitch_deg))
    paraview.write_polygons(folder / "blades.vtu", corners_m, values)
    paraview.write_scene(folder, {"ground": "ground.vtu", "blades": "blades.vtu"})


def _fit(given: Given) -> Fit | None:
    errors = {"rms_error": given.fit.rms_error, "max_error": given.fit.max_error}
    return None if given.outline is None else Fit(name=given.name, **errors)
