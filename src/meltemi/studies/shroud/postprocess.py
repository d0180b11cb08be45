"""The steps that close the shroud study: select the best design, and publish the results."""

from dataclasses import dataclass
from pathlib import Path

from meltemi.files import copy_file
from meltemi.flow.interface import solver_named
from meltemi.formats import paraview
from meltemi.formats.profile import reread_profile
from meltemi.geometry.profile import chord_m
from meltemi.geometry.surface import ring
from meltemi.studies.envelope import front
from meltemi.studies.search import best_or_start, refuse_if_all_failed
from meltemi.studies.shroud import flows
from meltemi.studies.shroud.designs import SENSITIVITY, Task
from meltemi.studies.shroud.inputs import OperatingPoint, flow_case, notes_on
from meltemi.studies.shroud.objectives import OBJECTIVES, reported_objective
from meltemi.studies.shroud.results import (
    FinalFlows,
    FlowRecord,
    ReynoldsRecord,
    SearchResult,
    Selection,
    ShroudSummary,
    Verified,
)
from meltemi.studies.shroud.selection import (
    TABLES,
    figure_of,
    result_of,
    write_history,
    write_lattice,
)
from meltemi.studies.shroud.settings import ShroudSettings, Verify
from meltemi.workflow.jobs import Designs, Output, Rule, step
from meltemi.workflow.records import versions

_SHOWN = "baseline", "best"
_FLOW_FILES = *flows.OF_ANY_FLOW, *flows.OF_A_STEADY_FLOW, "shroud.stl"
_PUBLISH = Rule(
    "shroud_publish",
    (
        *("scene.vtm", "baseline/turned.vtu", "best/half.vtu"),
        *(f"{flow}/{name}" for flow in _SHOWN for name in _FLOW_FILES),
    ),
    (
        *TABLES,
        *front.FILES,
        *(
            f"{flow}/{name}"
            for flow in _SHOWN
            for name in (SENSITIVITY, *flows.OF_AN_OPENFOAM_CASE)
        ),
    ),
    published=True,
    local=True,
)


@dataclass(frozen=True)
class SelectSpec:
    task: Task
    designs: Designs


@dataclass(frozen=True)
class KeepSpec:
    baseline: Output[FlowRecord]
    objective: str


@dataclass(frozen=True)
class PublishSpec:
    settings: ShroudSettings
    flows: FinalFlows
    reynolds_checks: tuple[Output[FlowRecord], ...]
    denser_by: float  # the user's fluid, than the one that the flows were solved in
    is_left_to_turbine: bool = False  # the final check
    front: tuple[Output[Selection], ...] = ()


@step(Rule("shroud_keep", ("profile.csv",), local=True), KeepSpec)
def keep(spec: KeepSpec, folder: Path) -> Selection:
    """Without a search, the baseline is the best."""
    copy_file(spec.baseline.file("profile.csv"), folder / "profile.csv")
    record, goal = spec.baseline.read(FlowRecord), OBJECTIVES[spec.objective]
    figures = record.figures(chord_m(reread_profile(folder / "profile.csv")))
    result = SearchResult(
        baseline=record,
        best=record,
        best_id=0,
        figure=figure_of(spec.objective),
        baseline_objective=goal.value(figures),
        improved=False,
        baseline_within_limits=True,
        best_within_limits=True,
        **dict.fromkeys(("evaluations", "failed", "remeshings", "screened_out"), 0),
        search=None,
        stop_reason="not searched",
    )
    walls = [spec.baseline.file(SENSITIVITY)] * 2
    return Selection(source=spec.baseline.path.parent, walls=walls, summary=result)


@step(Rule("shroud_select", ("profile.csv", *TABLES), local=True), SelectSpec)
def select(spec: SelectSpec, folder: Path) -> Selection:
    refuse_if_all_failed(spec.designs.history(), spec.designs.folder)
    return selection_of(spec, folder)


def selection_of(spec: SelectSpec, folder: Path) -> Selection:
    """Chooses the best design, and writes its profile and lattice, and the history."""
    task, search, history = spec.task, spec.designs.folder, spec.designs.history()
    space, best = task.space, best_or_start(history)
    copy_file(task.folder_of(search, best) / "profile.csv", folder / "profile.csv")
    base_m = task.profile_of(search, history.proposals[best].base)
    write_history(folder / "history.csv", search, history, space.names(base_m), space.goal.sense)
    shape_m = space.shape_of(history.proposals[best].design)
    variables = space.variables(base_m)
    write_lattice(folder / "lattice.csv", variables.lattice.control_m, variables.control_m(shape_m))

    result = result_of(
        spec.designs,
        history,
        best,
        task.baseline.read(FlowRecord),
        space.objective,
        task.case.numerics,
    )
    walls = [search / f"designs/{number}" / SENSITIVITY for number in (0, best)]
    return Selection(source=task.folder_of(search, best), walls=walls, summary=result)


@step(_PUBLISH, PublishSpec)
def publish(spec: PublishSpec, folder: Path) -> ShroudSummary:
    settings, selection = spec.settings, spec.flows.selection.read(Selection)
    verified, failure = _final_check(spec)
    solver = verified.solver if verified else settings.solver
    searched = {name: getattr(selection.summary, name).denser_by(spec.denser_by) for name in _SHOWN}
    for name, source, wall in zip(_SHOWN, spec.flows.folders, selection.walls, strict=True):
        point = OperatingPoint(
            1.0, searched[name].thrust_coefficient, searched[name].tip_clearance_ratio
        )
        case = flow_case(settings, solver, final=True).at(point)
        flows.publish_flow(source, folder / name, case, spec.denser_by)
        if wall.exists():
            copy_file(wall, folder / name / SENSITIVITY)
    for name in TABLES if settings.search else ():
        copy_file(spec.flows.selection.file(name), folder / name)
    _write_scene(folder)
    if spec.front and settings.envelope and (asked := settings.envelope.front):
        selections = spec.flows.selection, *spec.front
        front.write_front(folder, selections, asked.against, settings.material)
    solvers = {name: solver_named(name).version() for name in (settings.solver, solver)}
    baseline_m = reread_profile(folder / "baseline/profile.csv")
    return ShroudSummary(
        **selection.summary.given() | searched,
        solver=settings.solver,
        verified=verified,
        verification_failure=failure,
        **({"checked_with_blades": True} if spec.is_left_to_turbine else {}),
        notes=notes_on(settings, baseline_m),
        settings=settings,
        versions=versions("gmsh", **solvers),
    )


def _final_check(spec: PublishSpec) -> tuple[Verified | None, str | None]:
    """The final check's result, or why it failed; neither if there was none."""
    if not (spec.flows.checks and isinstance(check := spec.settings.verify, Verify)):
        return None, None
    baseline, best, *others = (
        each.read(FlowRecord).denser_by(spec.denser_by)
        for each in (*spec.flows.checks, *spec.reynolds_checks)
    )
    for name, record in zip(_SHOWN, (baseline, best), strict=True):
        if not record.converged:
            return None, f"{name}: {record.status}"
    objective = reported_objective(spec.settings.objective).value
    before, after = baseline.figures(), best.figures()
    verified = Verified(
        solver=check.solver,
        mesh=check.mesh,
        baseline_speedup=before.speedup,
        best_speedup=after.speedup,
        gain_percent=100 * (objective(after) / objective(before) - 1),
        baseline=baseline,
        best=best,
        reynolds=[
            ReynoldsRecord(factor=factor, **record.given())
            for factor, record in zip(check.reynolds_factors, others, strict=True)
        ],
    )
    return verified, None


def _write_scene(folder: Path) -> None:
    """The best flow above the axis and the baseline's below, before the far half of the ring."""
    blocks = {"best flow": "best/flow.vtu", "baseline flow": "baseline/turned.vtu"}
    paraview.write_turned(folder / "baseline/flow.vtu", folder / blocks["baseline flow"])
    far = ring(reread_profile(folder / "best/profile.csv")).far_half()
    paraview.write_assembly(folder / "best/half.vtu", {0: far})
    paraview.write_scene(folder, blocks | {"best shroud": "best/half.vtu"})
