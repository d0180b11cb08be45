"""The steps that open the shroud's search, and propose each design or a fresh mesh."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.geometry.profile import chord_m
from meltemi.geometry.variables import squareness, strain_rates
from meltemi.search import store
from meltemi.search.history import History, Notes, Proposal
from meltemi.search.loop import Strategy, refuse_hopeless
from meltemi.studies import search as loop
from meltemi.studies.shroud.designs import Task, read_solved
from meltemi.studies.shroud.results import FlowRecord
from meltemi.studies.shroud.space import Space
from meltemi.workflow.jobs import step

_MOST_SHEAR_DEG, _MOST_NON_ORTHOGONALITY_DEG = 40.0, 65.0  # before a mesh is replaced
_PATIENCE, _LEAST_GAIN = 10, 5e-4  # designs, in which the cost should fall by so much of itself


@step(loop.START, loop.Start[Task])
def start(spec: loop.Start[Task], search: Path) -> Strategy:
    task, record = spec.task, spec.task.baseline.read(FlowRecord)
    profile_m = task.profile_of(search, 0)
    problem, design = task.space.problem(profile_m), task.evaluated(record, profile_m)
    if task.has_gradients:
        from meltemi.formats import paraview
        from meltemi.studies.shroud.gradients import SolvedDesign

        mesh = paraview.read_mesh(task.baseline.file("mesh.vtu"))
        flow = mesh, task.case.conditions, paraview.read_fields(task.baseline.file("flow.vtu"))
        figures = record.figures(chord_m(profile_m))
        solved = SolvedDesign(task.space, profile_m, mesh, profile_m, flow, figures)
        try:
            design = solved.with_gradients(design, store.outcome_file(search, 0).parent)
        except RunError:
            raise RunError(
                "the baseline's adjoint does not converge; try another shroud.mesh, "
                "or shroud.search.method: trust-region"
            ) from None
    loop.enter_start(search, problem, replace(design, allowed=problem.allows(problem.start)))
    return spec.strategy


@step(loop.PROPOSE, Task)
def propose(task: Task, folder: Path) -> Proposal:
    (search, number), space = loop.place_of(folder), task.space
    history = loop.history_known_to(folder)
    baseline_m, base_m = (task.profile_of(search, each) for each in (0, history.base))
    remeshed = _needing_remesh(search, history, space, base_m) if task.remeshing else None
    if remeshed is None:
        return loop.proposal_for(folder, history, space.problem(base_m, baseline_m))
    refuse_hopeless(history)
    design = history.proposals[remeshed].design.copy()
    space.shape_of(design)[:] = space.variables(task.profile_of(search, remeshed)).start_m
    return Proposal(design, Notes(remeshes=remeshed), base=number)


def _needing_remesh(search: Path, history: History, space: Space, base_m: FloatArray) -> int | None:
    """The best design on the present mesh, if that is too distorted or the search has stalled."""
    numbers, own = history.on_base()
    best, outcome = numbers[own.best], own.outcomes[own.best]
    if (
        best == history.base
        or any(each.notes.remeshes is not None for each in history.pending)
        or any(each.notes.remeshes == best for each in history.proposals)
    ):
        return None
    variables = space.variables(base_m)
    change_m = space.shape_of(history.proposals[best].design) - variables.start_m
    least_squareness = squareness(strain_rates(variables), change_m).min()
    sheared = least_squareness < np.cos(np.radians(_MOST_SHEAR_DEG))
    before, now = (read_solved(search, each).non_orthogonality_deg for each in (history.base, best))
    grade, earlier = min((each.rank for each in own.outcomes[:-_PATIENCE]), default=(3, 0.0))
    stalled = grade == 0 and earlier - outcome.rank[1] < _LEAST_GAIN * abs(earlier)
    skewed = now > max(_MOST_NON_ORTHOGONALITY_DEG, before + 1)
    return best if sheared or skewed or stalled else None
