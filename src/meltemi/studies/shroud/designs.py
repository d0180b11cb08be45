"""What the search's steps share: where a design's flow lies, and the outcome of a solved one."""

from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.flow.interface import Conditions, Fields
from meltemi.formats.csv_files import write_columns
from meltemi.formats.profile import reread_profile
from meltemi.geometry.profile import chord_m
from meltemi.mesh.plane import Mesh
from meltemi.search import store
from meltemi.search.history import Outcome
from meltemi.studies.shroud.space import Task

SENSITIVITY = "sensitivity.csv"


def folder_of(baseline_json: Path, search: Path, number: int) -> Path:
    """With the profile, mesh and flow of a design that has kept them."""
    return store.outcome_file(search, number).parent if number else baseline_json.parent


def profile_of(baseline_json: Path, search: Path, number: int) -> FloatArray:
    return reread_profile(folder_of(baseline_json, search, number) / "profile.csv")


def outcome_of(task: Task, record: dict[str, Any], baseline_m: FloatArray) -> Outcome:
    space = task.space
    cost = space.sense * space.objective_of(record, chord_m(baseline_m))
    return Outcome("ok", cost, space.excess_of(record))


def gradients_of(
    task: Task,
    record: dict[str, Any],
    baseline_m: FloatArray,
    base: tuple[FloatArray, Mesh],
    solved: tuple[Mesh, Conditions, Fields],
    folder: Path,
) -> dict[str, Any]:
    """The outcome's gradients, by the variables round the base's profile and mesh; none if the
    adjoint fails. It writes the wall's sensitivity into the folder."""
    from meltemi.flow.builtin.adjoint import derivatives
    from meltemi.flow.sensitivity import along_wall

    space, most_drag = task.space, task.space.limits.max_drag_coefficient
    try:
        found = derivatives(*solved, [space.figure, *["drag_coefficient"] * bool(most_drag)])
    except RunError as error:
        print(error)
        return {}
    variables = space.variables(base[0])

    def by_variable(name: str, factor: float) -> list[float]:
        by_shape = variables.vjp(base[1].points_m, found[name].by_point_per_m)
        by_loading = [found[name].by_thrust_coefficient] * bool(space.loading)
        return list(factor * np.r_[by_shape, by_loading])

    low, high = (
        space.objective_of(record | {space.figure: at}, chord_m(baseline_m)) for at in (0, 1)
    )
    write_columns(folder / SENSITIVITY, along_wall(solved[0], found[space.figure].by_point_per_m))
    return {
        "gradient": by_variable(space.figure, space.sense * (high - low)),
        "excess_gradient": by_variable("drag_coefficient", 1 / most_drag) if most_drag else None,
    }
