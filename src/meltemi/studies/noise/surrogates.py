"""The step that fits surrogates, scores them, and searches on the best."""

from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.files import read_json, write_json
from meltemi.geometry import parsec
from meltemi.search import population, regression
from meltemi.search.surrogates import Predictor
from meltemi.studies.noise.designs import Row, column, row_of, section_of, shortfalls
from meltemi.studies.noise.inputs import Study
from meltemi.studies.noise.plan import NoisePlan
from meltemi.studies.noise.settings import NoiseSettings

_BUDGET, _INERTIA = 4000, 0.6


def surrogates(result_json: Path, plan: NoisePlan) -> None:
    study, settings, seed = plan.study(), plan.settings, plan.settings.search.seed
    assert settings.surrogates
    wanted, searched = settings.surrogates, read_json(plan.parts["swarm"])["rows"]
    samples, unseen = (
        _solved(
            [row_of(study.case, at) for at in population.latin_hypercube(study.problem, count, own)]
        )
        for count, own in ((wanted.samples, seed + 1), (wanted.unseen, seed + 2))
    )
    if len(samples) < wanted.folds or len(unseen) < 3:
        raise RunError(
            "too few designs succeed to fit surrogates; narrow noise.range, or set "
            "noise.surrogates to null"
        )
    known = _solved(searched) + samples
    points, others = (
        study.problem.to_unit(np.array([section_of(row) for row in rows]))
        for rows in (known, unseen)
    )

    scores: dict[str, Any] = {}
    parity, chosen, predictors = {}, {}, {}
    for name in (settings.objective, "cl", "cd"):
        parity[name] = column(unseen, name).tolist()
        fits = {
            kind: regression.fitted(kind, points, column(known, name), wanted.folds, seed)
            for kind in regression.KINDS
        }
        for kind, fit in fits.items():
            parity[f"{name}_{kind}"] = (predicted := fit.predict(others)).tolist()
            scores.setdefault(name, {})[kind] = {
                "cross_validated_r2": fit.cross_validated_r2,
                "unseen_r2": regression.r2(column(unseen, name), predicted),
            }
        chosen[name] = max(fits, key=lambda kind: scores[name][kind]["cross_validated_r2"])
        predictors[name] = fits[chosen[name]].predict

    influence: dict[str, Any] = {"parameter": parsec.NAMES}
    for name, predict in predictors.items():
        shares, changes = regression.influence(predict, len(parsec.NAMES))
        influence |= {f"{name}_share": shares.tolist(), f"{name}_change": changes.tolist()}
    summary = {"trained_on": len(known), "unseen": len(unseen), "scores": scores, "chosen": chosen}
    summary |= _optimum(study, settings, predictors, searched[0])
    write_json(result_json, {"summary": summary, "parity": parity, "influence": influence})


def _solved(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["status"] == "ok"]


def _optimum(
    study: Study, settings: NoiseSettings, predictors: dict[str, Predictor], baseline: Row
) -> dict[str, Row]:
    def predicted(sections: FloatArray) -> list[Row]:
        values = {name: at(study.problem.to_unit(sections)) for name, at in predictors.items()}
        values["lift_to_drag"] = values["cl"] / values["cd"]
        return [
            {}
            if parsec.fault(section)
            else {name: float(each[at]) for name, each in values.items()}
            | {"thickness": parsec.thickness(section)}
            for at, section in enumerate(sections)
        ]

    def evaluate(sections: FloatArray) -> tuple[FloatArray, FloatArray]:
        rows = predicted(sections)
        return column(rows, settings.objective), shortfalls(rows, baseline, settings.floors)

    search = settings.search
    section = population.particle_swarm(study.problem, evaluate, _BUDGET, 50, search.seed, _INERTIA)
    real = row_of(study.case, section)
    real["within_floors"] = int((shortfalls([real], baseline, settings.floors) <= 0).all())
    return {"predicted_optimum": predicted(section[None])[0], "optimum": real}
