"""The steps of an envelope's search: its start, each proposal and evaluation, and the selection."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.files import read_as, write_json
from meltemi.flow.sensitivity import along_wall
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.formats.profile import reread_profile, write_profile
from meltemi.geometry.profile import rotor_radius_m
from meltemi.mesh.plane import faces_of
from meltemi.mesh.quality import quality_of
from meltemi.search import store
from meltemi.search.convergence import Remeshing
from meltemi.search.history import NO_GRADIENT, History, Proposal
from meltemi.search.loop import Strategy
from meltemi.search.problem import Problem
from meltemi.studies import search as loop
from meltemi.studies.blade.export import STATIONS
from meltemi.studies.envelope import confirm, designs
from meltemi.studies.envelope.designs import STATES, Base, Task
from meltemi.studies.envelope.evaluate import judged, solved
from meltemi.studies.envelope.rotors import Blades, State
from meltemi.studies.envelope.space import Space
from meltemi.studies.search import Evaluated
from meltemi.studies.shroud import flows, selection
from meltemi.studies.shroud.designs import SENSITIVITY, Design, read_solved
from meltemi.studies.shroud.results import Selection, Unsolved
from meltemi.studies.shroud.shape import blocked_rotor
from meltemi.workflow.jobs import Designs, Rule, step
from meltemi.workflow.keys import key_of

KEPT = ("profile.csv",)
_FILES = *KEPT, "mesh.vtu", STATES
_WORN_GAP, _WORN_NON_ORTHOGONALITY_DEG = 1.5, 66.0  # a factor on the gap that the mesh was made for
_DESIGN = "design.json"  # the best one's variables, on its own profile
_SHOWN = *flows.OF_ANY_FLOW, *flows.OF_A_STEADY_FLOW
# The last of each, since a worker that lives on is asked for the same many times.
_PROBLEMS: dict[str, tuple[Space, Problem]] = {}
_BASES: dict[str, tuple[Task, Base]] = {}


@step(
    Rule(
        "envelope_start", loop.START.files, tuple(f"designs/0/{name}" for name in _FILES), threads=6
    ),
    loop.Start[Task],
)
def start(spec: loop.Start[Task], search: Path) -> Strategy:
    task = spec.task.limited()
    profile_m, design = _first_design(task)
    base = designs.fresh_base(task, profile_m, design)
    problem = base.space.problem(design)
    outcome = _evaluated(task, base, problem.start, designs.folder_of(search, 0), None)
    if outcome.cost is None:
        raise RunError(
            f"the starting turbine's flow failed ({outcome.status}); start from a duct at a "
            "smaller angle, or try another shroud.mesh"
        )
    loop.enter_start(search, problem, replace(outcome, allowed=problem.allows(problem.start)))
    return spec.strategy


def _first_design(task: Task) -> tuple[FloatArray, FloatArray]:
    """Its profile, and its variables."""
    if task.origin:
        best = task.origin.selection
        return reread_profile(best.file("profile.csv")), np.array(
            read_as(best.file(_DESIGN), list[float])
        )
    profile_m, disc = task.room.baseline_m, task.case.conditions.disc
    assert disc
    gap, count = disc.tip_clearance_ratio, len(task.space(profile_m).morph.names)
    own = task.rotor.first((1 - gap) * rotor_radius_m(profile_m), task.case.conditions)
    return profile_m, np.r_[np.zeros(count), gap, own]


@step(loop.PROPOSE, Task)
def propose(task: Task, folder: Path) -> Proposal:
    search, history = loop.place_of(folder)[0], loop.history_known_to(folder)
    base_m, first = designs.profile_of(search, history.base), history.proposals[history.base].design
    if (key := key_of(task, base_m, first)) not in _PROBLEMS:
        _PROBLEMS.clear()
        _PROBLEMS[key] = (space := task.limited().space(base_m)), space.problem(first)
    space, problem = _PROBLEMS[key]

    def is_distorted(number: int) -> bool:
        design = history.proposals[number].design
        before, now = (read_solved(search, at) for at in (history.base, number))
        return bool(
            space.is_worn(design)
            or abs(np.log(space.parts(design)[1] / space.parts(first)[1])) > np.log(_WORN_GAP)
            or now.non_orthogonality_deg
            > max(_WORN_NON_ORTHOGONALITY_DEG, before.non_orthogonality_deg + 1)
        )

    remeshing = Remeshing(is_distorted, lambda at: space.restarted(history.proposals[at].design))
    return loop.proposal_for(folder, history, problem, remeshing)


@step(Rule("search_evaluate", optional=_FILES), Task)
def evaluate(task: Task, folder: Path) -> Design:
    """A fresh mesh is solved from the free stream at every point, lest the search follow a flow
    that only a warm start finds."""
    search, number = loop.place_of(folder)
    proposal, task = store.read_proposal(search, number), task.limited()
    try:
        if (remeshed := proposal.notes.remeshes) is None:
            task, base = _base(task, search, proposal.base)
            nearest = proposal.notes.centre if task.has_gradients else None
            warm = designs.folder_of(search, proposal.base if nearest is None else nearest)
            return _evaluated(task, base, proposal.design, folder, warm)
        base = designs.fresh_base(task, designs.profile_of(search, remeshed), proposal.design)
        return _evaluated(task, base, proposal.design, folder, None)
    except RunError as error:
        return Evaluated(str(error), details=Unsolved(seconds=0.0))


def _base(task: Task, search: Path, number: int) -> tuple[Task, Base]:
    """The task comes back too, with the polars that it has read."""
    if (
        key := key_of(task, str(search.absolute()), number, designs.profile_of(search, number))
    ) not in _BASES:
        _BASES.clear()
        _BASES[key] = task, designs.stored_base(task, search, number)
    return _BASES[key]


def _evaluated(
    task: Task, base: Base, design: FloatArray, folder: Path, warm: Path | None
) -> Design:
    trial, profile_m = base.trial(design), base.space.profile_m(design)
    if fault := (
        quality_of(trial.mesh, faces_of(trial.mesh)).fault
        or blocked_rotor(profile_m, task.case.conditions.disc)
    ):
        raise RunError(fault)
    states = solved(task, trial, designs.read_starts(warm, trial.mesh.cells) if warm else {})
    outcome = judged(task, base, design, states)
    if outcome.cost is None:
        return outcome
    if warm is None:
        if task.has_gradients and not outcome.gradient:
            status = f"{NO_GRADIENT}: the adjoint does not converge on the fresh mesh"
            return Evaluated(status, details=outcome.details)
        paraview.write_mesh(folder / "mesh.vtu", trial.mesh)
    write_profile(folder / "profile.csv", profile_m)
    if warm is None or task.has_gradients:
        designs.write_states(folder, states)
    return outcome


@dataclass(frozen=True)
class SelectSpec:
    task: Task
    designs: Designs
    objective: str


@step(
    Rule(
        "envelope_select",
        (*_SHOWN, *(f"baseline/{name}" for name in _SHOWN), *selection.TABLES, _DESIGN),
        ("planform.csv", SENSITIVITY, f"baseline/{SENSITIVITY}"),
        threads=6,
    ),
    SelectSpec,
)
def select(spec: SelectSpec, folder: Path) -> Selection:
    search, history = spec.designs.folder, spec.designs.history()
    loop.refuse_if_all_failed(history, search)
    best, refuted = confirm.winner(
        history, partial(confirm.solved_afresh, spec.task, search, history)
    )
    return selection_of(spec, folder, best, refuted)


def selection_of(
    spec: SelectSpec, folder: Path, best: int | None = None, refuted: int = 0
) -> Selection:
    """If no design meets the constraints, the best is the nearest to them."""
    task, search, history = spec.task, spec.designs.folder, spec.designs.history()
    best = history.best if best is None else best
    design = history.proposals[best].design
    _write_flow(task, search, history, 0, folder / "baseline")
    space = _write_flow(task, search, history, best, folder)
    selection.write_history(folder / "history.csv", search, history, space.names, -1)
    change_m, gap, own = space.parts(design)
    write_json(folder / _DESIGN, space.restarted(design).tolist())
    selection.write_lattice(
        folder / "lattice.csv", *map(space.morph.control_m, (0 * change_m, change_m))
    )
    if isinstance(task.rotor, Blades):
        spans, tip_m = np.linspace(0, 1, STATIONS), (1 - gap) * space.wall_m(design)
        radius_m = task.rotor.hub_m + spans * (tip_m - task.rotor.hub_m)
        chord_m, twist_deg = task.rotor.planform(own, spans)
        write_columns(
            folder / "planform.csv", {"r_m": radius_m, "chord_m": chord_m, "twist_deg": twist_deg}
        )
    summary = selection.result_of(
        spec.designs, history, best, read_solved(search, 0), spec.objective, task.case.numerics
    )
    return Selection(
        source=folder,
        baseline_source=folder / "baseline",
        walls=[folder / "baseline" / SENSITIVITY, folder / SENSITIVITY],
        summary=summary.model_copy(update={"refuted": refuted}),
    )


def _write_flow(task: Task, search: Path, history: History, number: int, folder: Path) -> Space:
    """Solves a design's own point again, since the search keeps no more than a warm start."""
    proposal, task = history.proposals[number], replace(task, points=task.points[:1])
    base = designs.stored_base(task, search, proposal.base)
    trial = base.trial(proposal.design)
    [state] = solved(
        task, trial, designs.read_starts(designs.folder_of(search, number), trial.mesh.cells)
    )
    if not (isinstance(state, State) and state.solution.flow):
        raise RunError(f"design {number} could not be solved again ({state}); change the seed")
    write_profile(folder / "profile.csv", base.space.profile_m(proposal.design))
    paraview.write_mesh(folder / "mesh.vtu", trial.mesh)
    write_rows(folder / "residuals.csv", state.solution.history)
    flows.write_flow(folder, trial.mesh, state.solution.flow, state.conditions)
    if history.outcomes[number].gradient:
        slopes = task.rotor.slopes(trial, task.points[0], state, "power_w")
        write_columns(folder / SENSITIVITY, along_wall(trial.mesh, slopes.by_point / task.unit_w))
    return base.space
