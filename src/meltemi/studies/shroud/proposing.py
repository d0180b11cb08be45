"""The steps that open the shroud's search, and propose each design or a fresh mesh."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.files import read_json
from meltemi.geometry.variables import squareness, strain_rates
from meltemi.search import store
from meltemi.search.history import History, Proposal
from meltemi.search.loop import Strategy, refuse_hopeless
from meltemi.studies import searching
from meltemi.studies.shroud import designs
from meltemi.studies.shroud.space import Space, Task

_WORN_SHEAR_DEG, _WORN_NON_ORTHOGONALITY_DEG = 40.0, 65.0
_PATIENCE, _LEAST_GAIN = 10, 5e-4  # designs, in which the cost should fall by so much of itself


def start(baseline_json: Path, strategy_json: Path, strategy: Strategy, task: Task) -> None:
    result, search = read_json(baseline_json), strategy_json.parent
    profile_m = designs.profile_of(baseline_json, search, 0)
    problem = task.space.problem(profile_m)
    outcome = designs.outcome_of(task, result, profile_m)
    if task.has_gradients:
        from meltemi.formats import paraview

        mesh = paraview.read_mesh(baseline_json.with_name("mesh.vtu"))
        solved = (
            mesh,
            task.job.conditions,
            paraview.read_fields(baseline_json.with_name("flow.vtu")),
        )
        folder = store.outcome_file(search, 0).parent
        gradients = designs.gradients_of(task, result, profile_m, (profile_m, mesh), solved, folder)
        if not gradients:
            raise RunError(
                "the baseline's adjoint does not converge; try another shroud.mesh, "
                "or shroud.search.method: trust-region"
            )
        outcome = replace(outcome, **gradients)
    outcome = replace(outcome, allowed=problem.allows(problem.start))
    searching.start(strategy_json, strategy, problem, outcome, result)


def propose(baseline_json: Path, strategy_json: Path, number: int, task: Task) -> None:
    search, space = strategy_json.parent, task.space
    history = searching.known_to(strategy_json, number)
    baseline_m, base_m = (designs.profile_of(baseline_json, search, at) for at in (0, history.base))
    worn = _worn_best(search, history, space, base_m) if task.remeshing else None
    if worn is None:
        searching.propose(strategy_json, history, space.problem(base_m, baseline_m))
        return
    refuse_hopeless(history)
    design = history.proposals[worn].design.copy()
    space.shape_of(design)[:] = space.variables(
        designs.profile_of(baseline_json, search, worn)
    ).start_m
    proposal = Proposal(design, {"remeshes": worn}, base=number)
    store.write_proposal(store.proposal_file(search, number), proposal)


def _worn_best(search: Path, history: History, space: Space, base_m: FloatArray) -> int | None:
    """The best design on the present mesh, if it is time to give it a mesh of its own."""
    numbers, own = history.on_base()
    best, outcome = numbers[own.best], own.outcomes[own.best]
    if (
        best == history.base
        or any("remeshes" in each.notes for each in history.pending)
        or any(each.notes.get("remeshes") == best for each in history.proposals)
    ):
        return None
    variables = space.variables(base_m)
    change_m = space.shape_of(history.proposals[best].design) - variables.start_m
    sheared = squareness(strain_rates(variables), change_m).min() < np.cos(
        np.radians(_WORN_SHEAR_DEG)
    )
    before, now = (
        store.read_outcome(store.outcome_file(search, at))[1]["non_orthogonality_deg"]
        for at in (history.base, best)
    )
    grade, earlier = min((each.rank for each in own.outcomes[:-_PATIENCE]), default=(3, 0.0))
    stalled = grade == 0 and earlier - outcome.rank[1] < _LEAST_GAIN * abs(earlier)
    skewed = now > max(_WORN_NON_ORTHOGONALITY_DEG, before + 1)
    return best if sheared or skewed or stalled else None
