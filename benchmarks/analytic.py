"""A cheap objective behind the search's rules: an ellipsoid, and a sleep in place of a solver."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.search import store
from meltemi.search.history import Proposal
from meltemi.search.loop import Strategy
from meltemi.search.problem import Problem
from meltemi.studies import search as loop
from meltemi.workflow.jobs import Rule, step

PROBLEM = Problem(-np.ones(24), np.ones(24), np.zeros(24))


@dataclass(frozen=True)
class Task:
    mean_s: float


def _evaluated(design: FloatArray, began: float) -> loop.Evaluated[tuple[float, float]]:
    cost = float(np.geomspace(1, 100, 24) @ (design - np.linspace(-0.8, 0.8, 24)) ** 2)
    return loop.Evaluated("ok", cost, details=(began, time.time()))


@step(loop.START, loop.Start[Task])
def start(spec: loop.Start[Task], search: Path) -> Strategy:
    loop.enter_start(search, PROBLEM, _evaluated(PROBLEM.start, time.time()))
    return spec.strategy


@step(loop.PROPOSE, Task)
def propose(_: Task, folder: Path) -> Proposal:
    return loop.proposal_for(folder, loop.history_known_to(folder), PROBLEM)


@step(Rule("search_evaluate"), Task)
def evaluate(task: Task, folder: Path) -> loop.Evaluated:
    began, (search, number) = time.time(), loop.place_of(folder)
    time.sleep(task.mean_s * np.random.default_rng(number).uniform(0.5, 1.5))
    return _evaluated(store.read_proposal(search, number).design, began)


STEPS = loop.SearchSteps(start, propose, evaluate, kept=())
