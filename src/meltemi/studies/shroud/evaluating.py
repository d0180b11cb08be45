"""The step that evaluates one design: morph, gate, solve from the baseline's flow, measure.

These share a job, since morphing and measuring are quicker than their imports.
"""

from dataclasses import replace
from pathlib import Path

from meltemi.flow.interface import solver_named
from meltemi.formats import paraview
from meltemi.formats.profile import reread_profile, write_profile
from meltemi.formats.table import write_rows
from meltemi.geometry.profile import chord_m
from meltemi.mesh.plane import faces_of
from meltemi.mesh.quality import quality_of
from meltemi.search import store
from meltemi.search.history import Outcome
from meltemi.studies.shroud.flows import result_of
from meltemi.studies.shroud.space import Task, broken_hold


def evaluate(baseline_json: Path, proposal_json: Path, outcome_json: Path, task: Task) -> None:
    """Always leaves an outcome: a design that fails is a result too."""
    baseline, folder, space, job = baseline_json.parent, outcome_json.parent, task.space, task.job
    proposal = store.read_proposal(proposal_json)
    baseline_m = reread_profile(baseline / "profile.csv")
    variables, mesh = space.variables(baseline_m), paraview.read_mesh(baseline / "mesh.vtu")
    profile_m = variables.morph(baseline_m, proposal.design)
    mesh = replace(mesh, points_m=variables.morph(mesh.points_m, proposal.design))
    if fault := quality_of(mesh, faces_of(mesh)).fault or broken_hold(profile_m, baseline_m):
        store.write_outcome(outcome_json, Outcome(fault), {"seconds": 0.0})
        return

    start = paraview.read_fields(baseline / "flow.vtu")
    solution = solver_named(job.solver).solve(mesh, job.conditions, job.effort, start)
    result, measured = result_of(profile_m, mesh, solution, job.conditions)
    write_rows(folder / "residuals.csv", solution.history)
    outcome = Outcome(solution.status)
    if measured:
        cost = space.sense * space.objective_of(result, chord_m(baseline_m))
        outcome = Outcome("ok", cost, space.excess_of(result))
        # Only a design that beats the best known when it was proposed can end as the best.
        rival = store.outcome_file(folder.parents[1], int(proposal.notes["best_known"]))
        if task.keeps_all_fields or outcome.rank < store.read_outcome(rival)[0].rank:
            write_profile(folder / "profile.csv", profile_m)
            paraview.write_mesh(folder / "mesh.vtu", mesh)
            measured.write(folder)
    store.write_outcome(outcome_json, outcome, result)
