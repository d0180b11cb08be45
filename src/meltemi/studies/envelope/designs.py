"""What the steps of an envelope's search share: their spec, and a design's geometry and files."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.files import replacing
from meltemi.flow.interface import Fields
from meltemi.formats import paraview
from meltemi.formats.profile import reread_profile
from meltemi.geometry.profile import exit_radius_m
from meltemi.mesh.plane import Mesh
from meltemi.mesh.sizes import Sizes
from meltemi.search import store
from meltemi.studies.envelope.front import figures_of
from meltemi.studies.envelope.rotors import Blades, Point, Slopes, Start, State, Trial, UniformDisc
from meltemi.studies.envelope.space import Room, Space
from meltemi.studies.shroud import flows
from meltemi.studies.shroud.inputs import FlowCase, OperatingPoint
from meltemi.studies.shroud.results import FlowRecord, Selection
from meltemi.studies.turbine.cavitation import Water
from meltemi.workflow.audit import looks_whole
from meltemi.workflow.jobs import Output

STATES = "states.npz"


@dataclass(frozen=True)
class Origin:
    """The best design of another search, and the share of its force or mass that is allowed."""

    selection: Output[Selection]
    against: str
    share: float


@dataclass(frozen=True)
class Task:
    room: Room
    rotor: Blades | UniformDisc
    points: tuple[Point, ...]  # the first is the design point
    case: FlowCase
    sizes: Sizes
    has_gradients: bool
    water: Water | None = None
    origin: Origin | None = None
    # Unlike the envelope's own limit, designs may break it: it can lie many meshes away, or out of
    # all reach.
    aimed_mass_kg: float | None = None

    def limited(self) -> "Task":
        """The task with its limit, which a search for a point of the front learns only now."""
        if (origin := self.origin) is None:
            return self
        limit = origin.share * figures_of(origin.selection, self.room.material)[origin.against]
        if origin.against == "mass_kg":
            return replace(self, aimed_mass_kg=limit)
        envelope = self.room.envelope.model_copy(update={"max_axial_force_n": limit})
        return replace(self, room=replace(self.room, envelope=envelope))

    @property
    def unit_w(self) -> float:
        """The power that passes through the envelope's frontal area."""
        conditions, area_m2 = self.case.conditions, np.pi * self.room.envelope.radius_m**2
        return conditions.dynamic_pressure_pa * conditions.wind_speed_m_s * area_m2

    def space(self, base_m: FloatArray) -> Space:
        return Space(self.room, self.rotor.variables, base_m)

    def fresh_mesh(self, profile_m: FloatArray, gap: float) -> Mesh:
        return flows.mesh_of(
            profile_m, replace(self.sizes, tip_clearance_ratio=gap), self.room.body
        )


@dataclass(frozen=True)
class Base:
    """A fresh mesh, and the variables that morph it."""

    space: Space
    mesh: Mesh
    motion: FloatArray  # of the mesh's points

    def trial(self, design: FloatArray) -> Trial:
        change_m, gap, own = self.space.parts(design)
        mesh = replace(self.mesh, points_m=self.mesh.points_m + self.motion @ change_m)
        return Trial(mesh, self.space.wall_m(design), gap, own)

    def gradient(self, slopes: Slopes) -> FloatArray:
        """By the design's variables."""
        by_shape = np.tensordot(slopes.by_point, self.motion)
        return np.r_[
            by_shape + slopes.by_wall * self.space.wall_rates, slopes.by_gap, slopes.by_own
        ]


def base_of(task: Task, profile_m: FloatArray, mesh: Mesh) -> Base:
    space = task.space(profile_m)
    return Base(space, mesh, space.morph.motion(mesh.points_m))


def fresh_base(task: Task, profile_m: FloatArray, design: FloatArray) -> Base:
    """Its mesh resolves the design's gap."""
    gap = task.space(profile_m).parts(design)[1]
    return base_of(task, profile_m, task.fresh_mesh(profile_m, gap))


def folder_of(search: Path, number: int) -> Path:
    return store.outcome_file(search, number).parent


def profile_of(search: Path, number: int) -> FloatArray:
    return reread_profile(folder_of(search, number) / "profile.csv")


def stored_base(task: Task, search: Path, number: int) -> Base:
    """A mesh that has been lost is made again."""
    path, profile_m = folder_of(search, number) / "mesh.vtu", profile_of(search, number)
    if looks_whole(path):
        return base_of(task, profile_m, paraview.read_mesh(path))
    gap = task.space(profile_m).parts(store.read_proposal(search, number).design)[1]
    return base_of(task, profile_m, task.fresh_mesh(profile_m, gap))


def write_states(folder: Path, states: list[State | str]) -> None:
    """For warm starts, so in single precision."""
    arrays = {}
    for number, state in enumerate(states):
        if isinstance(state, State) and (flow := state.solution.flow):
            swirl = [state.coupled.swirl_m_s] if state.coupled else []
            arrays[str(number)] = np.column_stack([*vars(flow.fields).values(), *swirl]).astype(
                "f4"
            )
    with replacing(folder / STATES) as path, path.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_starts(folder: Path, cells: int) -> dict[int, Start]:
    """By point. There are none if the file is gone, or is of a mesh that has been made again."""
    if not looks_whole(folder / STATES):
        return {}
    with np.load(folder / STATES) as stored:
        tables = {int(name): table.astype(float).T for name, table in stored.items()}
    return {
        number: (Fields(table[:2].T, *table[2:6]), table[6] if len(table) > 6 else None)
        for number, table in tables.items()
        if table.shape[1] == cells
    }


def record_of(task: Task, profile_m: FloatArray, trial: Trial, state: State) -> FlowRecord:
    """With blades, its thrust coefficient and its power are theirs."""
    case = replace(task.case, conditions=state.conditions)
    if state.coupled is None:
        return flows.record_of(profile_m, trial.mesh, state.solution, case.conditions)
    unit_n = case.conditions.dynamic_pressure_pa * np.pi * trial.wall_m**2
    loading = state.coupled.thrust_n.sum() / (unit_n * (1 - trial.gap) ** 2)
    conditions = case.at(OperatingPoint(1.0, float(loading), trial.gap)).conditions
    cp = state.power_w / (unit_n * conditions.wind_speed_m_s)
    own = {
        "cp": cp,
        "cp_exit_area": cp * (trial.wall_m / exit_radius_m(profile_m)) ** 2,
        "power_w": state.power_w,
        "tip_speed_ratio": float(trial.own[0]),
    }
    return flows.record_of(profile_m, trial.mesh, state.solution, conditions).model_copy(update=own)
