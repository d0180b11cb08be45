"""A cheap objective behind the search's rules: an ellipsoid, and a sleep in place of a solver."""

import time
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.search import store
from meltemi.search.history import Outcome
from meltemi.search.loop import Strategy
from meltemi.search.problem import Problem
from meltemi.studies import searching

PROBLEM = Problem(-np.ones(24), np.ones(24), np.zeros(24))


def _outcome(design: FloatArray) -> Outcome:
    return Outcome(
        "ok", float(np.geomspace(1, 100, 24) @ (design - np.linspace(-0.8, 0.8, 24)) ** 2)
    )


def start(_: Path, strategy_json: Path, strategy: Strategy, mean_s: float) -> None:
    searching.start(strategy_json, strategy, PROBLEM, _outcome(PROBLEM.start), {})


def propose(_: Path, strategy_json: Path, number: int, mean_s: float) -> None:
    searching.propose(strategy_json, searching.known_to(strategy_json, number), PROBLEM)


def evaluate(_: Path, proposal_json: Path, outcome_json: Path, mean_s: float) -> None:
    began, number = time.time(), int(outcome_json.parent.name)
    time.sleep(mean_s * np.random.default_rng(number).uniform(0.5, 1.5))
    outcome = _outcome(store.read_proposal(proposal_json).design)
    store.write_outcome(outcome_json, outcome, {"began": began, "ended": time.time()})
