"""The noise study's searches on the real model, and XFOIL's check of the result."""

import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.noise.redesign import ALPHAS_DEG, Case, evaluate
from meltemi.rotor import xfoil
from meltemi.rotor.viscous import neuralfoil
from meltemi.search import population
from meltemi.search.polish import polish
from meltemi.studies.noise.designs import Redesign, column, design_of
from meltemi.studies.noise.results import Design, Swarm, XfoilCheck
from meltemi.studies.noise.settings import NoiseSearch
from meltemi.workflow.jobs import Output, Rule, step

_MARGIN_DEG = 1.6


@dataclass(frozen=True)
class SearchSpec:
    redesign: Redesign
    search: NoiseSearch  # with what the step does not use at its default


@dataclass(frozen=True)
class FrontSpec(SearchSpec):
    swarm: Output[Swarm]


@dataclass(frozen=True)
class CheckSpec:
    case: Case
    swarm: Output[Swarm]


@step(Rule("noise_swarm"), SearchSpec)
def particle_swarm(spec: SearchSpec, _: Path) -> Swarm:
    """Particle swarm optimisation, and then SLSQP from its best designs."""
    redesign, search, designs = spec.redesign, spec.search, list[Design]()
    baseline, problem = redesign.baseline(), redesign.problem

    def judge(variables: FloatArray) -> tuple[FloatArray, FloatArray]:
        designs.extend(new := [*map(redesign.design, variables)])
        return redesign.judged(new, baseline)

    began, weights = time.monotonic(), (search.inertia, search.cognitive, search.social)
    for_swarm = max(round(search.budget * (1 - search.finish_share)), 2)
    population.particle_swarm(problem, judge, for_swarm, search.particles, search.seed, *weights)
    costs, violations = redesign.judged(designs, baseline)
    ranked = np.lexsort([costs, violations.clip(0).sum(axis=1)])
    starts = redesign.variables_of(designs)[ranked]
    polish(problem, judge, starts, search.budget - len(designs))
    costs, violations = redesign.judged(designs, baseline)
    feasible = violations.max(axis=1) <= 0
    # The baseline is the first, and stands if nothing meets the floors.
    best = int(np.argmin(np.where(feasible, costs, np.inf)))
    pairs = zip(designs, feasible.tolist(), strict=True)
    rows = [design.model_copy(update={"within_floors": int(within)}) for design, within in pairs]
    return Swarm(best=best, seconds=time.monotonic() - began, rows=rows)


@step(Rule("noise_front"), FrontSpec)
def pareto_front(spec: FrontSpec, _: Path) -> list[Design]:
    """NSGA-II on noise against L/D, within the other constraints.

    It starts from the swarm's best, and the swarm's designs count too: alone, it ends far behind.
    """
    search, swarm = spec.search, spec.swarm.read(Swarm)
    # `within_floors` includes the floor on L/D, which does not apply here.
    designs = [
        Design(**row.model_dump(exclude_unset=True, exclude={"within_floors"}))
        for row in swarm.rows
    ]
    floors = spec.redesign.floors.model_copy(update={"lift_to_drag": None})
    redesign, baseline = replace(spec.redesign, floors=floors), spec.redesign.baseline()

    def judged(some: list[Design]) -> tuple[FloatArray, FloatArray]:
        levels, violations = redesign.judged(some, baseline)
        return np.c_[levels, -column(some, "lift_to_drag")], violations

    def judge(variables: FloatArray) -> tuple[FloatArray, FloatArray]:
        designs.extend(new := [*map(redesign.design, variables)])
        return judged(new)

    problem = replace(redesign.problem, start=redesign.variables_of(designs)[swarm.best])
    population.nsga2(problem, judge, search.front_budget, search.particles, search.seed)
    costs, violations = judged(designs)
    kept = np.flatnonzero((violations <= 0).all(axis=1))
    kept = kept[population.is_pareto_optimal(costs[kept])] if kept.size else kept
    return [designs[number] for number in kept[np.argsort(costs[kept, 0])]]


@step(Rule("noise_xfoil"), CheckSpec)
def check_by_xfoil(spec: CheckSpec, _: Path) -> XfoilCheck:
    """The whole evaluation again, inflow included, with XFOIL in NeuralFoil's place."""

    def checked(design: Design) -> Design:
        # XFOIL is slow, and slowest in stall: it solves only the angles that will be needed.
        inflow = evaluate(spec.case, design.section, neuralfoil, design.planform).inflow
        needed_deg = np.r_[inflow.alpha_deg, inflow.zero_lift_deg]
        is_near = np.abs(ALPHAS_DEG[:, None] - needed_deg).min(axis=1) < _MARGIN_DEG
        case = replace(spec.case, alphas_deg=ALPHAS_DEG[is_near])
        return design_of(case, design.variables, xfoil.xfoil)

    swarm = spec.swarm.read(Swarm)
    baseline, best = checked(swarm.rows[0]), checked(swarm.rows[swarm.best])
    return XfoilCheck(baseline=baseline, best=best, version=xfoil.version())
