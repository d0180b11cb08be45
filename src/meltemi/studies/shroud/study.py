"""The shroud study: baseline flow → search → selection → final check → results."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.files import write_json
from meltemi.flow.interface import solver_named
from meltemi.geometry.profile import measures
from meltemi.mesh.gmsh_model import gmsh_version
from meltemi.studies import format1
from meltemi.studies.registry import Settings, Study
from meltemi.studies.search import SearchSteps, add_search, finished_part, watched
from meltemi.studies.shroud import evaluate, flows, postprocess, propose
from meltemi.studies.shroud.designs import Task
from meltemi.studies.shroud.flows import FlowSpec, MeshSpec
from meltemi.studies.shroud.inputs import (
    FlowCase,
    OperatingPoint,
    ShroudInputs,
    flow_case,
    notes_on,
)
from meltemi.studies.shroud.openfoam_use import note_fallback, refuse_if_unusable
from meltemi.studies.shroud.postprocess import PublishSpec, SelectSpec
from meltemi.studies.shroud.reading import shroud_in
from meltemi.studies.shroud.report.text import summary_text
from meltemi.studies.shroud.results import FinalFlows, FlowRecord, Selection, ShroudSummary
from meltemi.studies.shroud.settings import Verify
from meltemi.studies.shroud.space import space_of
from meltemi.studies.shroud.unused import note_unused_settings
from meltemi.workflow.cluster import SHORT, ClusterSettings
from meltemi.workflow.graph import Graph, Old
from meltemi.workflow.jobs import Output
from meltemi.workflow.keys import key_of
from meltemi.workflow.progress import summary_file

_STEPS = SearchSteps(propose.start, propose.propose, evaluate.evaluate, evaluate.KEPT)


@dataclass(frozen=True)
class ShroudJobs:
    """What the studies after the shroud's build on."""

    results: PublishSpec
    old: format1.ShroudWork | None


def add_jobs(inputs: ShroudInputs, graph: Graph, title: str = "Search") -> ShroudJobs:
    """Adds all but the publishing, unless it is there. `title` is the search's line of progress."""
    settings, asked, check = inputs.settings, inputs.settings.searched, inputs.settings.verify
    # The search's baseline; and in the final check the baseline, and the best at each point.
    points, sources = [OperatingPoint()], [(settings.solver, settings.mesh)]
    has_blades = bool(inputs.companions and inputs.companions.blade)
    if isinstance(check, Verify) and not (inputs.is_left_to_turbine or has_blades):
        points += [OperatingPoint(factor) for factor in (1.0, 1.0, *check.reynolds_factors)]
        sources += [(check.solver or settings.solver, check.mesh)] * (len(points) - 1)
    sizes = [inputs.sizes(mesh, point) for point, (_, mesh) in zip(points, sources, strict=True)]
    old = None
    if asked and not settings.envelope:
        old = format1.shroud_work(graph.root, settings, inputs.profile_m, sizes)
    # The density only scales the results, so the work is shared by all densities.
    density_kg_m3 = (old and old.density_kg_m3) or AIR_DENSITY_KG_M3
    if settings.envelope:  # whose limits are forces and pressures
        density_kg_m3 = settings.density_kg_m3
    solved = settings.model_copy(update={"density_kg_m3": density_kg_m3})

    def fresh_flow(number: int, best_of: Output[Selection] | None = None) -> Output[FlowRecord]:
        mesh = MeshSpec(sizes[number], inputs.body, None if best_of else inputs.profile_m, best_of)
        case = flow_case(solved, sources[number][0], final=True).at(points[number])
        stage = "Baseline flow" if number == 0 and title == "Search" else None
        return _add_flow(graph, mesh, case, number == 0, stage, old.flow(number) if old else None)

    baseline = None if inputs.companions else fresh_flow(0)
    front: tuple[Output[Selection], ...] = ()
    if baseline is None:
        from meltemi.studies.envelope.planning import add_envelope_search

        selection, front = add_envelope_search(inputs, graph, title)
    elif asked:
        selection = _add_search(graph, replace(inputs, settings=solved), baseline, title, old)
    else:
        kept = postprocess.KeepSpec(baseline, settings.objective)
        selection = graph.add(postprocess.keep, kept, "shroud/work/kept/{key}/selection.json")
    checks = [
        fresh_flow(number, selection if asked and number > 1 else None)
        for number in range(1, len(points))
    ]
    final = FinalFlows(baseline, selection, tuple(checks[:2]))
    denser_by = settings.density_kg_m3 / density_kg_m3
    return ShroudJobs(
        PublishSpec(
            settings, final, tuple(checks[2:]), denser_by, inputs.is_left_to_turbine, front
        ),
        old,
    )


def _add_search(
    graph: Graph,
    inputs: ShroudInputs,
    baseline: Output[FlowRecord],
    title: str,
    old: format1.ShroudWork | None,
) -> Output[Selection]:
    settings, asked, sizes = (
        inputs.settings,
        inputs.settings.searched,
        inputs.sizes(inputs.settings.mesh),
    )
    assert asked
    has_gradients, old_folder = asked.method == "gradient", old.search_folder if old else None
    # A gradient is only as good as its flow is steady.
    case = flow_case(settings, settings.solver, final=has_gradients)
    remeshing = sizes if settings.remesh else None
    task = Task(
        baseline, space_of(inputs), case, has_gradients, remeshing, asked.keep_fields == "all"
    )
    cost, is_builtin = case.cost(sizes), case.solver == "builtin"
    designs = add_search(
        graph, "shroud", _STEPS, task, asked, cost, case.numerics, old_folder, in_process=is_builtin
    )
    return graph.add(
        postprocess.select,
        SelectSpec(task, designs),
        result := designs.folder / f"after-{designs.budget}/selection.json",
        stage=title,
        watched=watched(designs, settings.objective, task.space.goal.sense),
        old=Old(result) if designs.folder == old_folder else None,
    )


def _add_flow(
    graph: Graph, spec: MeshSpec, case: FlowCase, required: bool, stage: str | None, old: Old | None
) -> Output[FlowRecord]:
    folder = Path("shroud/work/flows", key_of(spec, case, required))
    old = None if (graph.root / folder).exists() else old
    old_mesh = old and Old(old.result.with_name("mesh.vtu"))
    mesh = graph.add(flows.make_mesh, spec, folder / "mesh.vtu", numerics=["mesh"], old=old_mesh)
    flow, cost = FlowSpec(mesh, case, required, spec.best_of), case.cost(spec.sizes)
    return graph.add(
        flows.solve_flow, flow, folder / "result.json", cost, case.numerics, stage, old=old
    )


def _read(settings: Settings) -> ShroudInputs:
    inputs = shroud_in(settings)
    note_unused_settings(inputs)
    note_fallback(inputs.settings, inputs.has_turbine)
    return inputs


def _solvers(inputs: ShroudInputs) -> list[str]:
    own, check = inputs.settings.solver, inputs.settings.verify
    return [own, (isinstance(check, Verify) and check.solver) or own]


def _plan(inputs: ShroudInputs, graph: Graph) -> Output[ShroudSummary]:
    results, numerics = add_jobs(inputs, graph).results, ["mesh", *_solvers(inputs)]
    stage = "Final check" if results.flows.checks else "Results"
    return graph.add(postprocess.publish, results, summary_file("shroud"), SHORT, numerics, stage)


def _check(inputs: ShroudInputs) -> dict[str, str]:
    if inputs.settings.envelope:
        from meltemi.studies.envelope.planning import refuse_if_empty

        refuse_if_empty(inputs)
    elif inputs.settings.search:
        space_of(inputs).refuse_if_empty(inputs.profile_m)
    solvers = {name: solver_named(name).version() for name in _solvers(inputs)}
    if inputs.settings.solver == "openfoam":
        refuse_if_unusable(inputs.settings, "shroud.solver")
    if isinstance(check := inputs.settings.verify, Verify) and check.solver == "openfoam":
        refuse_if_unusable(inputs.settings, "shroud.verify.solver", inputs.has_turbine)
    return {"gmsh": gmsh_version()} | solvers


def _trial(inputs: ShroudInputs, _: ClusterSettings, cores: int | None) -> None:
    note_fallback(inputs.settings, inputs.has_turbine)  # so that a run says it before its search
    if cores is None:  # the mesh is the first job, which on a cluster would wait in the queue
        flows.mesh_of(inputs.profile_m, inputs.sizes(inputs.settings.mesh), inputs.body)


def _describe(inputs: ShroudInputs) -> dict[str, object]:
    """It makes the search's mesh."""
    profile_m, final_check = inputs.profile_m, "none"
    if isinstance(check := inputs.settings.verify, Verify):
        final_check = (
            f"{check.solver}, {check.mesh if isinstance(check.mesh, str) else 'custom'} mesh"
        )
    notes = notes_on(inputs.settings, profile_m)
    is_plain_search = inputs.settings.search and not inputs.settings.envelope
    return asdict(measures(profile_m)) | {
        "reynolds": inputs.reynolds,
        "cells": flows.mesh_of(profile_m, inputs.sizes(inputs.settings.mesh), inputs.body).cells,
        "final check": final_check,
        **({"variables": len(space_of(inputs).names(profile_m))} if is_plain_search else {}),
        **{f"shroud note {number}": note for number, note in enumerate(notes, start=1)},
    }


def _interim(graph: Graph, folder: Path) -> ShroudSummary | None:
    results = postprocess.publish.spec_of(graph.jobs[summary_file("shroud")])
    if not results.settings.search:
        return None
    closing: Any = postprocess
    if results.settings.envelope:
        from meltemi.studies.envelope import steps as closing
    whole = closing.select.spec_of(graph.jobs[results.flows.selection.path])
    if not (designs := finished_part(whole.designs)).budget:
        return None
    path = folder / "selection/selection.json"
    write_json(path, closing.selection_of(replace(whole, designs=designs), path.parent))
    so_far = FinalFlows(results.flows.baseline, Output("", path), ())
    return postprocess.publish.run(replace(results, flows=so_far, front=()), folder)


STUDY = Study(_read, _plan, ShroudSummary, summary_text, _check, _describe, _interim, _trial)
