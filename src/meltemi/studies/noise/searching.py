"""The noise study's searches on the real model, and XFOIL's check of the result."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.files import read_json, write_json
from meltemi.noise.redesign import ALPHAS_DEG, evaluate
from meltemi.rotor import xfoil as program
from meltemi.rotor.viscous import neuralfoil
from meltemi.search import population
from meltemi.search.polish import polish
from meltemi.studies.noise.designs import (
    Ledger,
    baseline_of,
    column,
    row_of,
    section_of,
    shortfalls,
)
from meltemi.studies.noise.plan import NoisePlan

_MARGIN_DEG = 1.6


def swarm(result_json: Path, plan: NoisePlan) -> None:
    study, settings, search = plan.study(), plan.settings, plan.settings.search
    baseline, ledger = baseline_of(study).figures, Ledger(study.case)

    def judge(sections: FloatArray) -> tuple[FloatArray, FloatArray]:
        rows = ledger.add(sections)
        return column(rows, settings.objective), shortfalls(rows, baseline, settings.floors)

    began, pulls = time.monotonic(), (search.inertia, search.cognitive, search.social)
    for_swarm = max(round(search.budget * (1 - search.finish_share)), 2)
    population.particle_swarm(
        study.problem, judge, for_swarm, search.particles, search.seed, *pulls
    )
    short = shortfalls(ledger.rows, baseline, settings.floors).clip(0).sum(axis=1)
    ranked = np.lexsort([column(ledger.rows, settings.objective), short])
    starts = np.array([section_of(ledger.rows[at]) for at in ranked])
    polish(study.problem, judge, starts, search.budget - len(ledger.rows))
    within = shortfalls(ledger.rows, baseline, settings.floors).max(axis=1) <= 0
    # The baseline is the first, and stands if nothing meets the floors.
    best = np.argmin(np.where(within, column(ledger.rows, settings.objective), np.inf))
    rows = [row | {"within_floors": int(within[at])} for at, row in enumerate(ledger.rows)]
    write_json(result_json, {"best": int(best), "seconds": time.monotonic() - began, "rows": rows})


def front(result_json: Path, plan: NoisePlan) -> None:
    study, settings, search = plan.study(), plan.settings, plan.settings.search
    baseline, ledger = baseline_of(study).figures, Ledger(study.case)
    floors = settings.floors.model_copy(update={"lift_to_drag": None})

    def judged(rows: list) -> tuple[FloatArray, FloatArray]:
        costs = np.c_[column(rows, settings.objective), -column(rows, "lift_to_drag")]
        return costs, shortfalls(rows, baseline, floors)

    population.nsga2(
        study.problem,
        lambda sections: judged(ledger.add(sections)),
        search.front_budget,
        search.particles,
        search.seed,
    )
    costs, limits = judged(ledger.rows)
    kept = np.flatnonzero((limits <= 0).all(axis=1))
    kept = kept[population.is_pareto_optimal(costs[kept])] if kept.size else kept
    write_json(result_json, [ledger.rows[at] for at in kept[np.argsort(costs[kept, 0])]])


def xfoil(result_json: Path, plan: NoisePlan) -> None:
    """The whole evaluation again, inflow included, with XFOIL in NeuralFoil's place."""
    case, found = plan.study().case, read_json(plan.parts["swarm"])
    rows = {}
    for name, at in (("baseline", 0), ("best", found["best"])):
        section = section_of(found["rows"][at])
        # XFOIL is slow, and slowest in stall: it solves only the angles that will be needed.
        working = evaluate(case, section, neuralfoil).working
        needed_deg = np.r_[working.alpha_deg, working.zero_lift_deg]
        is_near = np.abs(ALPHAS_DEG[:, None] - needed_deg).min(axis=1) < _MARGIN_DEG
        rows[name] = row_of(replace(case, alphas_deg=ALPHAS_DEG[is_near]), section, program.xfoil)
    write_json(result_json, rows | {"version": program.version()})
