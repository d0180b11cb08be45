"""The step that fits surrogates, scores them, and searches on the best."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.geometry import parsec
from meltemi.search import population
from meltemi.studies.noise.designs import Redesign, column
from meltemi.studies.noise.results import (
    Design,
    Reshaped,
    Score,
    SurrogateStudy,
    SurrogateSummary,
    Swarm,
)
from meltemi.studies.noise.settings import Surrogates
from meltemi.workflow.jobs import Output, Rule, step

_BUDGET, _INERTIA = 4000, 0.6
Predictors = dict[str, Callable[[FloatArray], FloatArray]]


@dataclass(frozen=True)
class SurrogateSpec:
    redesign: Redesign
    swarm: Output[Swarm]
    settings: Surrogates
    seed: int


@step(Rule("noise_surrogates"), SurrogateSpec)
def fit_surrogates(spec: SurrogateSpec, _: Path) -> SurrogateStudy:
    from meltemi.search import regression

    redesign, wanted, searched = spec.redesign, spec.settings, spec.swarm.read(Swarm).rows
    samples = _samples(redesign, wanted.samples, spec.seed + 1)
    unseen = _samples(redesign, wanted.unseen, spec.seed + 2)
    if len(samples) < wanted.folds or len(unseen) < 3:
        raise RunError(
            "too few designs succeed to fit surrogates; narrow noise.range, or set "
            "noise.surrogates to null"
        )
    known = [design for design in searched if design.status == "ok"] + samples
    points, others = (
        redesign.problem.to_unit(redesign.variables_of(designs)) for designs in (known, unseen)
    )

    scores: dict[str, dict[str, Score]] = {}
    influence: dict[str, list[float] | list[str]] = {"parameter": redesign.names}
    parity, chosen, predictors = {}, {}, {}
    for name in (redesign.objective, "cl", "cd"):
        parity[name], scores[name] = column(unseen, name).tolist(), {}
        fits = {
            kind: regression.fitted(kind, points, column(known, name), wanted.folds, spec.seed)
            for kind in regression.KINDS
        }
        for kind, fit in fits.items():
            parity[f"{name}_{kind}"] = (predicted := fit.predict(others)).tolist()
            r2 = regression.r2(column(unseen, name), predicted)
            scores[name][kind] = Score(cross_validated_r2=fit.cross_validated_r2, unseen_r2=r2)
        chosen[name] = max(fits, key=lambda kind: fits[kind].cross_validated_r2)
        predictors[name] = fits[chosen[name]].predict
        shares, changes = regression.influence(predictors[name], len(redesign.names))
        influence |= {f"{name}_share": shares.tolist(), f"{name}_change": changes.tolist()}
    for name in redesign.further_limited:
        is_known = np.isfinite(values := column(known, name))  # format 1's designs lack some
        predictors[name] = regression.KINDS["mlp"](points[is_known], values[is_known])

    hoped, real = _optimum(spec, predictors, searched[0])
    summary = SurrogateSummary(
        trained_on=len(known),
        unseen=len(unseen),
        scores=scores,
        chosen=chosen,
        predicted_optimum=hoped,
        optimum=real,
    )
    return SurrogateStudy(summary=summary, parity=parity, influence=influence)


def _samples(redesign: Redesign, count: int, seed: int) -> list[Design]:
    designs = map(redesign.design, population.latin_hypercube(redesign.problem, count, seed))
    return [design for design in designs if design.status == "ok"]


def _optimum(
    spec: SurrogateSpec, predictors: Predictors, baseline: Design
) -> tuple[Reshaped, Design]:
    """The surrogates' best design: what they predict for it, and what the real model gives."""
    redesign, problem = spec.redesign, spec.redesign.problem

    def predicted(designs: FloatArray) -> list[Reshaped]:
        values = {name: predict(problem.to_unit(designs)) for name, predict in predictors.items()}
        sections, planforms = np.hsplit(designs, [len(parsec.NAMES)])
        values |= zip(redesign.names[len(parsec.NAMES) :], planforms.T, strict=True)
        values["lift_to_drag"] = values["cl"] / values["cd"]
        return [
            Reshaped()
            if parsec.fault(section)
            else Reshaped(
                **{name: each[number] for name, each in values.items()},
                thickness=parsec.thickness(section),
            )
            for number, section in enumerate(sections)
        ]

    variables = population.particle_swarm(
        problem,
        lambda some: redesign.judged(predicted(some), baseline),
        _BUDGET,
        50,
        spec.seed,
        _INERTIA,
    )
    real = redesign.design(variables)
    within = int((redesign.judged([real], baseline)[1] <= 0).all())
    return predicted(variables[None])[0], real.model_copy(update={"within_floors": within})
