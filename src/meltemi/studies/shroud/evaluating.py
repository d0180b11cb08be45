"""The step that evaluates one design: morph or remesh, gate, solve, measure, and differentiate.

These share a job, since all but the solution are quicker than their imports.
"""

from dataclasses import replace
from pathlib import Path

from meltemi.errors import RunError
from meltemi.flow.interface import solver_named
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_rows
from meltemi.formats.profile import write_profile
from meltemi.mesh.plane import faces_of
from meltemi.mesh.quality import quality_of
from meltemi.search import store
from meltemi.search.history import Outcome
from meltemi.studies.shroud import designs
from meltemi.studies.shroud.flows import mesh_of, result_of
from meltemi.studies.shroud.limits import broken_hold
from meltemi.studies.shroud.space import Task


def evaluate(baseline_json: Path, proposal_json: Path, outcome_json: Path, task: Task) -> None:
    """Always leaves an outcome: a design that fails is a result too."""
    folder, search, space = outcome_json.parent, outcome_json.parents[2], task.space
    proposal = store.read_proposal(proposal_json)
    baseline_m, rival = (
        designs.profile_of(baseline_json, search, 0),
        proposal.notes.get("best_known"),
    )

    def kept(number: float, name: str) -> Path:
        return designs.folder_of(baseline_json, search, int(number)) / name

    try:
        if rival is None:
            assert task.remeshing
            base_m = designs.profile_of(baseline_json, search, int(proposal.notes["remeshes"]))
            # From the free stream, lest the search follow a flow that only a warm start finds.
            base, start = mesh_of(base_m, task.remeshing, space.body), None
        else:
            base_m = designs.profile_of(baseline_json, search, proposal.base)
            base = paraview.read_mesh(kept(proposal.base, "mesh.vtu"))
            start = paraview.read_fields(
                kept(rival if task.has_gradients else proposal.base, "flow.vtu")
            )
        variables, shape_m = space.variables(base_m), space.shape_of(proposal.design)
        profile_m = variables.morph(base_m, shape_m)
        mesh = replace(base, points_m=variables.morph(base.points_m, shape_m))
        if fault := quality_of(mesh, faces_of(mesh)).fault or broken_hold(profile_m, baseline_m):
            raise RunError(fault)
    except RunError as error:
        store.write_outcome(outcome_json, Outcome(str(error)), {"seconds": 0.0})
        return

    conditions = space.conditions_of(proposal.design, task.job.conditions)
    solution = solver_named(task.job.solver).solve(mesh, conditions, task.job.effort, start)
    result, measured = result_of(profile_m, mesh, solution, conditions)
    write_rows(folder / "residuals.csv", solution.history)
    if not measured:
        store.write_outcome(outcome_json, Outcome(solution.status), result)
        return

    outcome = designs.outcome_of(task, result, baseline_m)
    if task.has_gradients:
        solved = mesh, conditions, measured.flow.fields
        gradients = designs.gradients_of(task, result, baseline_m, (base_m, base), solved, folder)
        outcome = replace(outcome, **gradients)
        if rival is None and not gradients:
            outcome = Outcome("no gradient: the adjoint does not converge on the fresh mesh")
    # Only a design that beats the best known when it was proposed can end as the best.
    if (
        task.keeps_all_fields
        or rival is None
        or outcome.rank < store.read_outcome(store.outcome_file(search, int(rival)))[0].rank
    ):
        write_profile(folder / "profile.csv", profile_m)
        paraview.write_mesh(folder / "mesh.vtu", mesh)
        measured.write(folder)
    store.write_outcome(outcome_json, outcome, result)
