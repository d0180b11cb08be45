"""The steps that open the shroud's search and propose each design."""

from dataclasses import asdict
from pathlib import Path

from meltemi.errors import RunError
from meltemi.files import read_json, write_json
from meltemi.formats.profile import reread_profile
from meltemi.geometry.profile import chord_m
from meltemi.search import store
from meltemi.search.history import Outcome, Proposal
from meltemi.search.loop import Strategy, next_proposal
from meltemi.studies.shroud.space import Space


def start(baseline_json: Path, strategy_json: Path, space: Space, strategy: Strategy) -> None:
    """Enters the baseline as design 0, and fixes the strategy."""
    search, result = strategy_json.parent, read_json(baseline_json)
    profile_m = reread_profile(baseline_json.with_name("profile.csv"))
    problem = space.problem(profile_m)
    cost = space.sense * space.objective_of(result, chord_m(profile_m))
    outcome = Outcome("ok", cost, space.excess_of(result), problem.allows(problem.start))
    store.write_proposal(store.proposal_file(search, 0), Proposal(problem.start))
    store.write_outcome(store.outcome_file(search, 0), outcome, result)
    write_json(strategy_json, asdict(strategy))


def propose(profile_csv: Path, strategy_json: Path, number: int, space: Space) -> None:
    search, strategy = strategy_json.parent, Strategy(**read_json(strategy_json))
    history = store.read_history(search, number, strategy.last_known(number) + 1)
    try:
        proposal = next_proposal(space.problem(reread_profile(profile_csv)), strategy, history)
    except RunError as error:
        raise with_remedy(error, search) from None
    store.write_proposal(store.proposal_file(search, number), proposal)


def with_remedy(error: RunError, search: Path) -> RunError:
    return RunError(
        f"{error}. Change the settings; or mend the cause and delete {search.absolute()}"
    )
