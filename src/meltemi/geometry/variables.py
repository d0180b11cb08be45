"""A shroud's design variables: the lattice coordinates that move, their bounds and constraints."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray, IntArray, cross, dot, norm
from meltemi.geometry import loops
from meltemi.geometry.ffd import Lattice
from meltemi.geometry.profile import chord_m, rotor_radius_m

# The bounds of Terzakis (2018) on the baseline's 5 × 3 inner points: in chords, by column and row.
# The end columns are fixed in x, and take their neighbours' bounds only to be interpolated.
_PUBLISHED_X = np.linspace(-0.354927, 0.574875, 5)
_PUBLISHED_R = np.linspace(0.69092, 1.16017, 3)
_X_BOUNDS = np.array(
    [
        [(-0.40, 0.00), (-0.40, 0.20), (-0.35, 0.35)],
        [(-0.10, 0.30), (-0.20, 0.50), (-0.35, 0.45)],
        [(0.10, 0.55), (0.00, 0.70), (0.25, 0.50)],
    ]
)
_R_BOUNDS = np.array(
    [
        [(0.60, 0.80), (0.85, 1.10), (1.00, 1.30)],
        [(0.63, 0.75), (0.75, 1.05), (0.80, 1.35)],
        [(0.65, 0.80), (0.75, 1.10), (0.90, 1.40)],
        [(0.66, 1.04), (0.80, 1.05), (1.04, 1.20)],
        [(0.55, 0.95), (0.75, 1.07), (1.10, 1.20)],
    ]
)
_THROAT_HALF_WIDTH = 0.025  # chords


@dataclass(frozen=True)
class Variables:
    """The lattice coordinates that move. A design lists their positions in metres."""

    lattice: Lattice
    slots: IntArray  # (variables, 3): column, row, and 0 for x or 1 for r

    @property
    def names(self) -> list[str]:
        return [f"{'xr'[axis]}_{column}_{row}" for column, row, axis in self.slots]

    @property
    def start_m(self) -> FloatArray:
        return self.lattice.control_m[tuple(self.slots.T)]

    def control_m(self, design_m: FloatArray) -> FloatArray:
        control_m = self.lattice.control_m
        control_m[tuple(self.slots.T)] = design_m
        return control_m

    def morph(self, points_m: FloatArray, design_m: FloatArray) -> FloatArray:
        return self.lattice.morph(points_m, self.control_m(design_m))

    def motion(self, points_m: FloatArray) -> FloatArray:
        """How each point moves with each variable, as (points, 2, variables)."""
        column, row, axis = self.slots.T
        return self.lattice.weights(points_m)[:, None, column, row] * np.eye(2)[:, axis]

    def vjp(self, points_m: FloatArray, by_point: FloatArray) -> FloatArray:
        """The vector-Jacobian product: a derivative by each point, as one by each variable."""
        by_control = np.tensordot(self.lattice.weights(points_m), by_point, axes=(0, 0))
        return by_control[tuple(self.slots.T)]


def variables_of(lattice: Lattice, sliding: bool = False) -> Variables:
    """Frees r of every inner point, and x of those between the end columns (all, if `sliding`)."""
    columns, rows = len(lattice.x_m) - 2, len(lattice.r_m) - 2
    slots = [
        (column, row, axis)
        for axis, moving in enumerate(
            [range(2 - sliding, columns + sliding), range(1, columns + 1)]
        )
        for column in moving
        for row in range(1, rows + 1)
    ]
    return Variables(lattice, np.array(slots))


def standard_bounds_m(variables: Variables) -> FloatArray:
    """Scales the bounds of Terzakis (2018) to a lattice by its spacings, as (variables, 2)."""
    from scipy.interpolate import RegularGridInterpolator

    x_reach = (_X_BOUNDS - _PUBLISHED_X[1:-1, None, None]) / np.diff(_PUBLISHED_X)[0]
    r_reach = (_R_BOUNDS - _PUBLISHED_R[:, None]) / np.diff(_PUBLISHED_R)[0]
    grid = np.linspace(0, 1, 5), np.linspace(0, 1, 3)
    x_reach = np.pad(x_reach, [(1, 1), (0, 0), (0, 0)], mode="edge")
    reach = RegularGridInterpolator(grid, np.stack([x_reach, r_reach], axis=2))

    lattice, axis = variables.lattice, variables.slots[:, 2]
    places = (variables.slots[:, :2] - 1) / [len(lattice.x_m) - 3, len(lattice.r_m) - 3]
    spacing_m = np.array([np.diff(lattice.x_m)[1], np.diff(lattice.r_m)[1]])
    offsets_m = reach(places)[np.arange(len(axis)), axis] * spacing_m[axis, None]
    return variables.start_m[:, None] + offsets_m


def equality_constraints(variables: Variables, profile_m: FloatArray) -> FloatArray:
    """Returns A, as (5, variables), such that A Δ = 0 keeps the rotor radius and the length."""
    main_m = loops.parted(profile_m)[0]
    arc = loops.arc_lengths(main_m)
    throat_m = np.array([0.0, rotor_radius_m(profile_m)])
    middle = arc[np.argmin(norm(main_m - throat_m))]
    reach = _THROAT_HALF_WIDTH * chord_m(profile_m)
    beside_m = loops.points_at(main_m, (middle + np.array([-reach, reach])) % arc[-1])
    ends_m = profile_m[[np.argmin(profile_m[:, 0]), np.argmax(profile_m[:, 0])]]
    throat, before, after, front, back = variables.motion(np.vstack([throat_m, beside_m, ends_m]))
    return np.array([throat[0], throat[1], before[1], after[1], back[0] - front[0]])


def normal_motion(variables: Variables, profile_m: FloatArray) -> FloatArray:
    """How far the wall moves along its normal with each variable, at even steps round it."""
    motions = []
    for element_m in loops.parted(profile_m):
        perimeter = loops.arc_lengths(element_m)[-1]
        points_m = loops.points_at(element_m, np.linspace(0, perimeter, 200, endpoint=False))
        along = loops.edges(points_m) / norm(loops.edges(points_m))[:, None]
        motions.append(cross(along[:, None], variables.motion(points_m).transpose(0, 2, 1)))
    return np.vstack(motions)


def strain_rates(variables: Variables) -> FloatArray:
    """How the morph's Jacobian changes with each variable, as (2, samples, 2, variables)."""
    lattice = variables.lattice
    samples_m = [
        np.interp(np.linspace(0.01, 0.99, 2 * len(each)), np.linspace(0, 1, len(each)), each)
        for each in (lattice.x_m, lattice.r_m)
    ]
    size = lattice.control_m[-1, -1] - lattice.control_m[0, 0]
    points_m = np.stack(np.meshgrid(*samples_m), axis=-1).reshape(-1, 2)
    return np.array(
        [
            (variables.motion(points_m + step) - variables.motion(points_m - step))
            / (2 * step.sum())
            for step in np.diag(size * 0.005)
        ]
    )


def squareness(rates: FloatArray, change_m: FloatArray) -> FloatArray:
    """The cosine of the worst angle by which the morph shears a right angle, at each sample.

    It is negative where the morph folds.
    """
    along_x, along_r = np.eye(2)[:, None] + rates @ change_m
    return 2 * cross(along_x, along_r) / (dot(along_x, along_x) + dot(along_r, along_r))
