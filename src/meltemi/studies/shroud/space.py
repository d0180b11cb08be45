"""The shroud as a problem for the search: variables, bounds, constraints and objective."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError, nearest
from meltemi.geometry import variables as morphing
from meltemi.geometry.body import Body
from meltemi.geometry.ffd import lattice_around
from meltemi.geometry.profile import chord_m, exit_radius_m, thickness_m, volume_m3
from meltemi.geometry.variables import Variables
from meltemi.search.problem import Problem, nearest_allowed
from meltemi.studies.shroud.constraints import flow_constraints, shape_constraints, violations
from meltemi.studies.shroud.inputs import OperatingPoint, ShroudInputs
from meltemi.studies.shroud.objectives import OBJECTIVES, Function, Objective
from meltemi.studies.shroud.settings import DiscSettings, LatticeSettings, Limits

# The wall layers are square, so this much shear keeps them inside the mesh gate's 70°.
_MOST_SHEAR_DEG = 60.0
_FREE_REACH, _FREE_MARGIN = 0.2, 0.45  # chords: of a free point's bounds, and of the lattice's ring
_LOADING_WEIGHT = 0.5  # of the thrust coefficient, beside a strain of the lattice


@dataclass(frozen=True)
class Space:
    """The settings that make the problem.

    A design is the lattice's variables round a *base* profile, and then any thrust coefficient.
    """

    lattice: LatticeSettings
    bounds_m: dict[str, tuple[float, float]]
    limits: Limits
    objective: str
    is_free: bool = False
    loading: DiscSettings | None = None  # if it varies
    body: Body | None = None
    channel_radius_m: float | None = None

    def variables(self, base_m: FloatArray) -> Variables:
        shape = self.lattice
        lattice = lattice_around(
            base_m,
            shape.columns,
            shape.rows,
            (shape.degree_x, shape.degree_r),
            margin_m=self.is_free * _FREE_MARGIN * chord_m(base_m),
            floor_m=self.body.radius_m if self.body else 0.0,
            ceiling_m=self.channel_radius_m,
        )
        return morphing.variables_of(lattice, sliding=self.is_free)

    def names(self, base_m: FloatArray) -> list[str]:
        return self.variables(base_m).names + (["thrust_coefficient"] if self.loading else [])

    def shape_of(self, design: FloatArray) -> FloatArray:
        return design[:-1] if self.loading else design

    def point_of(self, design: FloatArray) -> OperatingPoint:
        return OperatingPoint(thrust_coefficient=float(design[-1]) if self.loading else None)

    def problem(self, base_m: FloatArray, baseline_m: FloatArray | None = None) -> Problem:
        """The limits refer to the baseline, which by default is the base."""
        variables, baseline_m = self.variables(base_m), base_m if baseline_m is None else baseline_m
        start_m, motion = variables.start_m, variables.motion(base_m)
        rates = morphing.strain_rates(variables)
        on_shape = violations(shape_constraints(self.limits, baseline_m, self.is_free), baseline_m)

        def inequalities(design: FloatArray) -> FloatArray:
            change_m = self.shape_of(design) - start_m
            shear = np.cos(np.radians(_MOST_SHEAR_DEG)) - morphing.squareness(rates, change_m)
            return np.concatenate([on_shape(base_m + motion @ change_m), shear])

        held = None if self.is_free else morphing.equality_constraints(variables, base_m)
        effect = morphing.normal_motion(variables, base_m)
        stiffness = rates.reshape(-1, len(start_m)) / np.sqrt(rates.shape[1])
        lower_m, upper_m = self._bounds_m(variables, base_m).T
        if not self.loading:
            return Problem(lower_m, upper_m, start_m, held, inequalities, effect, stiffness)

        def widened(matrix: FloatArray, corner: float) -> FloatArray:
            wider = np.pad(matrix, (0, 1))
            wider[-1, -1] = corner
            return wider

        return Problem(
            np.r_[lower_m, self.loading.bounds[0]],
            np.r_[upper_m, self.loading.bounds[1]],
            np.r_[start_m, self.loading.thrust_coefficient],
            None if held is None else widened(held, 0.0),
            inequalities,
            widened(effect, float(np.linalg.norm(effect, 2))),
            widened(stiffness, _LOADING_WEIGHT),
        )

    def refuse_if_empty(self, profile_m: FloatArray) -> None:
        problem, rng = self.problem(profile_m), np.random.default_rng(0)
        guesses = [problem.to_unit(problem.start), *rng.random((5, len(problem.start)))]
        if all(nearest_allowed(problem, guess) is None for guess in guesses):
            given = self.limits.model_dump(exclude_none=True, exclude={"max_drag_coefficient"})
            named = [f"shroud.limits.{key}" for key in given]
            named += ["shroud.bounds_m"] if self.bounds_m else []
            raise InputError(
                f"no shape within the bounds meets {' and '.join(named)} and keeps the rotor "
                "radius and the length; loosen a limit, or widen shroud.bounds_m. The baseline has "
                f"thickness_m {thickness_m(profile_m):.3g}, volume_m3 {volume_m3(profile_m):.3g} "
                f"and exit_radius_m {exit_radius_m(profile_m):.3g}"
            )

    def random_designs(self, profile_m: FloatArray, count: int) -> list[FloatArray]:
        """Allowed designs from all over the bounds; always the same ones."""
        problem = self.problem(profile_m)
        guesses = np.random.default_rng(0).random((count, len(problem.start)))
        points = (nearest_allowed(problem, guess) for guess in guesses)
        return [problem.from_unit(point) for point in points if point is not None]

    @property
    def goal(self) -> Objective:
        return OBJECTIVES[self.objective]

    @property
    def flow_constraints(self) -> list[Function]:
        return flow_constraints(self.limits)

    def _bounds_m(self, variables: Variables, base_m: FloatArray) -> FloatArray:
        if self.is_free:
            reach_m = _FREE_REACH * chord_m(base_m)
            bounds_m = variables.start_m[:, None] + [-reach_m, reach_m]
        else:
            bounds_m = morphing.standard_bounds_m(variables)
        names = variables.names
        for name, given in self.bounds_m.items():
            if name not in names:
                raise InputError(
                    f"shroud.bounds_m.{name} is not a variable; {nearest(name, names)}"
                )
            bounds_m[names.index(name)] = given
        return bounds_m


def space_of(inputs: ShroudInputs) -> Space:
    settings = inputs.settings
    return Space(
        settings.lattice,
        dict(sorted(settings.bounds_m.items())),
        settings.limits,
        settings.objective,
        settings.shape == "free",
        settings.disc if settings.goal.needs_disc else None,
        inputs.body,
        inputs.channel_radius_m,
    )
