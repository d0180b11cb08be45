"""The step that evaluates one design: morph or remesh, check the mesh, solve, and differentiate.

These share a job, since all but the solution are quicker than their imports.
"""

from dataclasses import replace
from pathlib import Path

from meltemi.errors import RunError
from meltemi.flow.interface import Fields, solver_named
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_rows
from meltemi.formats.profile import write_profile
from meltemi.geometry.profile import chord_m
from meltemi.mesh.plane import Mesh, faces_of
from meltemi.mesh.quality import quality_of
from meltemi.search import store
from meltemi.search.history import NO_GRADIENT, Proposal
from meltemi.studies.search import Evaluated, may_lead, place_of
from meltemi.studies.shroud import flows
from meltemi.studies.shroud.constraints import broken_equality
from meltemi.studies.shroud.designs import SENSITIVITY, Design, Task
from meltemi.studies.shroud.results import FlowRecord, Unsolved
from meltemi.studies.shroud.shape import blocked_rotor
from meltemi.workflow.audit import looks_whole
from meltemi.workflow.jobs import Rule, step

KEPT = "profile.csv", "mesh.vtu", *flows.OF_A_STEADY_FLOW


def _gave_up(task: Task, design: Design) -> bool:
    record = design.details
    return isinstance(record, FlowRecord) and task.case.gave_up(record.status, record.iterations)


@step(
    Rule("search_evaluate", optional=(*KEPT, "residuals.csv", SENSITIVITY)), Task, gave_up=_gave_up
)
def evaluate(task: Task, folder: Path) -> Design:
    """Solves a proposed design. One that fails is a result too, whose status gives the reason."""
    (search, number), space = place_of(folder), task.space
    proposal, baseline_m = store.read_proposal(search, number), task.profile_of(search, 0)
    remeshed = proposal.notes.remeshes
    base_m = task.profile_of(search, proposal.base if remeshed is None else remeshed)
    try:
        if task.remeshing and remeshed is not None:
            # From the free stream, lest the search follow a flow that only a warm start finds.
            base, start = flows.mesh_of(base_m, task.remeshing, space.body), None
        else:
            base = paraview.read_mesh(task.folder_of(search, proposal.base) / "mesh.vtu")
            start = _warm_start(task, search, proposal, base)
        variables, shape_m = space.variables(base_m), space.shape_of(proposal.design)
        profile_m = variables.morph(base_m, shape_m)
        mesh = replace(base, points_m=variables.morph(base.points_m, shape_m))
        if fault := (
            quality_of(mesh, faces_of(mesh)).fault
            or broken_equality(profile_m, baseline_m)
            or blocked_rotor(profile_m, task.case.conditions.disc)
        ):
            raise RunError(fault)
    except RunError as error:
        return Evaluated(str(error), details=Unsolved(seconds=0.0))

    case = task.case.at(space.point_of(proposal.design))
    solution = solver_named(case.solver).solve(mesh, case.conditions, case.criteria, start)
    record = flows.record_of(profile_m, mesh, solution, case.conditions)
    write_rows(folder / "residuals.csv", solution.history)
    if solution.flow is None:
        return Evaluated(solution.status, details=record)

    design = task.evaluated(record, baseline_m)
    if task.has_gradients:
        from meltemi.studies.shroud.gradients import SolvedDesign

        flow = mesh, case.conditions, solution.flow.fields
        solved = SolvedDesign(
            space, base_m, base, profile_m, flow, record.figures(chord_m(baseline_m))
        )
        try:
            design = solved.with_gradients(design, folder)
        except RunError as error:
            print(error)
            if remeshed is not None:
                status = f"{NO_GRADIENT}: the adjoint does not converge on the fresh mesh"
                design = Evaluated(status, details=record)
    if task.keeps_all_fields or may_lead(search, proposal, design):
        write_profile(folder / "profile.csv", profile_m)
        paraview.write_mesh(folder / "mesh.vtu", mesh)
        flows.write_flow(folder, mesh, solution.flow, case.conditions)
    return design


def _warm_start(task: Task, search: Path, proposal: Proposal, base: Mesh) -> Fields | None:
    """The centre's flow for a gradient step, and else the base's. Either may have been deleted
    since, or belong to a mesh that has been made again."""
    centre = proposal.notes.best_known if proposal.notes.centre is None else proposal.notes.centre
    nearest = [centre] if task.has_gradients else []
    paths = (task.folder_of(search, number) / "flow.vtu" for number in (*nearest, proposal.base))
    starts = (paraview.read_fields(path) for path in paths if looks_whole(path))
    return next((fields for fields in starts if len(fields.pressure_pa) == base.cells), None)
