"""The shroud as a problem for the search: variables, bounds, constraints and objective."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError, nearest
from meltemi.geometry import profile
from meltemi.geometry import variables as morphing
from meltemi.geometry.ffd import lattice_around
from meltemi.geometry.variables import Variables
from meltemi.search.problem import Problem, nearest_allowed
from meltemi.studies.shroud.inputs import FlowJob
from meltemi.studies.shroud.settings import LatticeSettings, Limits, Objective

HELD_TO = 0.002  # rotor radius and length, relative
# The wall layers are square, so this much shear keeps them inside the mesh gate's 70°.
_MOST_SHEAR_DEG = 60.0


@dataclass(frozen=True)
class Space:
    """The settings that make the problem."""

    lattice: LatticeSettings
    bounds_m: dict[str, tuple[float, float]]
    limits: Limits
    objective: Objective

    def variables(self, profile_m: FloatArray) -> Variables:
        shape = self.lattice
        degree = shape.degree_x, shape.degree_r
        return morphing.variables_of(lattice_around(profile_m, shape.columns, shape.rows, degree))

    def problem(self, profile_m: FloatArray) -> Problem:
        variables = self.variables(profile_m)
        lower_m, upper_m = self._bounds_m(variables).T
        start_m, motion = variables.start_m, variables.motion(profile_m)
        rates = morphing.strain_rates(variables)
        shape_limits = _shape_limits(self.limits, profile_m)

        def limits(design_m: FloatArray) -> FloatArray:
            shear = np.cos(np.radians(_MOST_SHEAR_DEG)) - morphing.squareness(
                rates, design_m - start_m
            )
            return np.concatenate([shape_limits(profile_m + motion @ (design_m - start_m)), shear])

        held = morphing.held_equations(variables, profile_m)
        effect = morphing.normal_motion(variables, profile_m)
        return Problem(lower_m, upper_m, start_m, held, limits, effect)

    def refuse_if_empty(self, profile_m: FloatArray) -> None:
        problem, rng = self.problem(profile_m), np.random.default_rng(0)
        guesses = [problem.to_unit(problem.start), *rng.random((5, len(problem.start)))]
        if all(nearest_allowed(problem, guess) is None for guess in guesses):
            given = self.limits.model_dump(exclude_none=True, exclude={"max_drag_coefficient"})
            named = [f"shroud.limits.{key}" for key in given] + ["shroud.bounds_m"] * bool(
                self.bounds_m
            )
            raise InputError(
                f"no shape within the bounds meets {' and '.join(named)} and keeps the rotor "
                "radius and the length; loosen a limit, or widen shroud.bounds_m"
            )

    def random_designs(self, profile_m: FloatArray, count: int) -> list[FloatArray]:
        """Allowed designs from all over the bounds; always the same ones."""
        problem = self.problem(profile_m)
        guesses = np.random.default_rng(0).random((count, len(problem.start)))
        points = (nearest_allowed(problem, guess) for guess in guesses)
        return [problem.from_unit(point) for point in points if point is not None]

    def objective_of(self, record: Mapping[str, Any], chord_m: float) -> float:
        if self.objective == "published_cost":
            # Its penalty on the rotor radius is zero here, since the radius is held.
            return 3 - 2 * np.pi * record["speedup"] * record["rotor_radius_m"] / chord_m
        return record[self.objective]

    @property
    def sense(self) -> int:
        """The search's cost is the objective times this."""
        return 1 if self.objective == "published_cost" else -1

    def excess_of(self, record: Mapping[str, Any]) -> float | None:
        most = self.limits.max_drag_coefficient
        return None if most is None else record["drag_coefficient"] / most - 1

    def _bounds_m(self, variables: Variables) -> FloatArray:
        bounds_m, names = morphing.standard_bounds_m(variables), variables.names
        for name, given in self.bounds_m.items():
            if name not in names:
                raise InputError(
                    f"shroud.bounds_m.{name} is not a variable; {nearest(name, names)}"
                )
            bounds_m[names.index(name)] = given
        return bounds_m


@dataclass(frozen=True)
class Task:
    """What the search's steps are given."""

    space: Space
    job: FlowJob
    keeps_all_fields: bool


def _shape_limits(limits: Limits, baseline_m: FloatArray) -> Callable[[FloatArray], FloatArray]:
    """The relative excess of a morphed profile over each limit."""
    # The nose can turn, which moves the point that the linear constraint on the length holds.
    slack = 0.75 * HELD_TO
    wanted = [
        (profile.length_m, 1, 1 + slack, None),
        (profile.length_m, -1, 1 - slack, None),
        (profile.volume_m3, 1, limits.max_volume_ratio, limits.max_volume_m3),
        (profile.exit_radius_m, 1, limits.max_exit_radius_ratio, limits.max_exit_radius_m),
        (profile.thickness_m, -1, limits.min_thickness_ratio, limits.min_thickness_m),
    ]
    checks = [
        (measure, sign, value)
        for measure, sign, ratio, absolute in wanted
        for value in (ratio and ratio * measure(baseline_m), absolute)
        if value
    ]
    return lambda shape_m: np.array(
        [sign * (measure(shape_m) / value - 1) for measure, sign, value in checks]
    )


def broken_hold(profile_m: FloatArray, baseline_m: FloatArray) -> str | None:
    """What a morphed profile has failed to keep, as measured on it."""
    for name, measure in (("rotor radius", profile.rotor_radius_m), ("length", profile.length_m)):
        change = measure(profile_m) / measure(baseline_m) - 1
        if abs(change) > HELD_TO:
            return f"{name} not held: {change:+.2%}"
    return None
