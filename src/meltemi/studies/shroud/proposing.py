"""The steps that open the shroud's search and propose each design."""

from pathlib import Path

from meltemi.files import read_json
from meltemi.formats.profile import reread_profile
from meltemi.geometry.profile import chord_m
from meltemi.search.history import Outcome
from meltemi.search.loop import Strategy
from meltemi.studies import searching
from meltemi.studies.shroud.space import Task


def start(baseline_json: Path, strategy_json: Path, strategy: Strategy, task: Task) -> None:
    space, result = task.space, read_json(baseline_json)
    profile_m = reread_profile(baseline_json.with_name("profile.csv"))
    problem = space.problem(profile_m)
    cost = space.sense * space.objective_of(result, chord_m(profile_m))
    outcome = Outcome("ok", cost, space.excess_of(result), problem.allows(problem.start))
    searching.start(strategy_json, strategy, problem, outcome, result)


def propose(baseline_json: Path, strategy_json: Path, number: int, task: Task) -> None:
    profile_m = reread_profile(baseline_json.with_name("profile.csv"))
    searching.propose(strategy_json, number, task.space.problem(profile_m))
