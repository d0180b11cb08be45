"""A turbine in an envelope as a problem for the search: variables, bounds and cheap constraints.

A design is the duct's displacements from a *base* profile, then the tip gap, and then the rotor's
own variables: a uniform disc's thrust coefficient; or the tip-speed ratio, chords and twists.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag, eigh

from meltemi.arrays import FloatArray, cross, norm
from meltemi.geometry import loops, profile, thickness
from meltemi.geometry.body import Body
from meltemi.geometry.duct_morph import DuctMorph
from meltemi.geometry.fairness import Stations, stations_of
from meltemi.geometry.variables import squareness
from meltemi.search.problem import Problem
from meltemi.studies.envelope.settings import Envelope
from meltemi.studies.shroud.constraints import greatest_by_part
from meltemi.studies.shroud.mass import mass_kg
from meltemi.studies.shroud.settings import LatticeSettings, Material

_REACH = 0.5  # of the length, for each displacement
_MOST_GAP, _GAUGE_TOLERANCE, _NARROWEST_SLOT = 0.15, 0.05, 0.01
_MOST_SHEAR_DEG, _WORN_SHEAR_DEG, _WORN_STRETCH = 32.0, 26.0, 1.8
_MOST_STRETCH = 1.8  # of any part of the wall, either way
# Without gradients: how many modes of the duct, and how far one mesh lets each variable go.
_MODES, _LOCAL_REACH = 16, 0.1
_REAR = 0.03  # of the length
_SHARPER = 1.3  # than the starting duct's nose and corners


@dataclass(frozen=True)
class RotorVariables:
    names: list[str]
    lower: FloatArray
    upper: FloatArray
    units: FloatArray  # changes that matter as much as turning the duct by a radian


@dataclass(frozen=True)
class Room:
    """The settings that make the duct's part of the problem."""

    envelope: Envelope
    lattice: LatticeSettings
    material: Material
    baseline_m: FloatArray
    disc_thickness_ratio: float
    body: Body | None = None
    channel_radius_m: float | None = None
    is_reduced: bool = False  # to what a surrogate can learn from some hundreds of designs


@dataclass(frozen=True)
class Space:
    room: Room
    rotor: RotorVariables
    base_m: FloatArray

    @cached_property
    def morph(self) -> DuctMorph:
        room, lattice = self.room, self.room.lattice
        return DuctMorph(
            self.base_m,
            (lattice.columns, lattice.rows),
            (lattice.degree_x, lattice.degree_r),
            room.body.radius_m if room.body else 0.0,
            room.channel_radius_m or np.inf,
            self._smoothest_modes_m() if room.is_reduced else None,
        )

    def _smoothest_modes_m(self) -> FloatArray:
        """The displacements that move the wall most for their strain, each of unit stiffness. The
        wall counts more near a trailing edge, which sets the circulation."""
        normal, stiffness = replace(self, room=replace(self.room, is_reduced=False))._measures
        stations, points_m = self._stations, self.base_m[self._stations.own]
        apart_m = norm(points_m - points_m[stations.is_at_the_rear][stations.element])
        normal = normal / (apart_m / self.room.envelope.scale_m + _REAR)[:, None]
        squares = stiffness.T @ stiffness
        squares += 1e-8 * np.trace(squares) * np.eye(len(squares))
        modes_m = eigh(normal.T @ normal, squares)[1][:, : -_MODES - 1 : -1]
        # Their signs must be the same on every machine of a cluster.
        return modes_m * np.sign(np.arange(1, len(modes_m) + 1) ** 0.5 @ modes_m)

    @property
    def names(self) -> list[str]:
        return [*self.morph.names, "tip_clearance_ratio", *self.rotor.names]

    def parts(self, design: FloatArray) -> tuple[FloatArray, float, FloatArray]:
        """The displacements, the gap and the rotor's variables."""
        count = self._motion.shape[-1]
        return design[:count], float(design[count]), design[count + 1 :]

    def restarted(self, design: FloatArray) -> FloatArray:
        """The same design, once its own profile is the base."""
        return np.r_[0 * self.parts(design)[0], design[self._motion.shape[-1] :]]

    def profile_m(self, design: FloatArray) -> FloatArray:
        return self.base_m + self._motion @ self.parts(design)[0]

    def is_worn(self, design: FloatArray) -> bool:
        """Whether the morph has sheared or stretched the mesh so far that it should be replaced."""
        change_m = self.parts(design)[0]
        along_x, along_r = np.eye(2)[:, None] + self._strain_rates @ change_m
        is_sheared = squareness(self._strain_rates, change_m).min() < _cosine(_WORN_SHEAR_DEG)
        return bool(
            is_sheared or np.abs(np.log(cross(along_x, along_r))).max() > np.log(_WORN_STRETCH)
        )

    def problem(self, start: FloatArray) -> Problem:
        rotor, (normal, stiffness) = self.rotor, self._measures
        reach = np.full(normal.shape[1], _REACH * self.room.envelope.scale_m)
        lower, upper = np.r_[-reach, 0.0, rotor.lower], np.r_[reach, _MOST_GAP, rotor.upper]
        weights = np.r_[5.0, 1 / rotor.units]
        if self.room.is_reduced:
            lower[: len(reach)], upper[: len(reach)] = -np.inf, np.inf
            near = _LOCAL_REACH / np.r_[np.ones(len(reach)), weights]
            lower, upper = np.maximum(lower, start - near), np.minimum(upper, start + near)
        return Problem(
            lower,
            upper,
            start,
            inequalities=self.inequalities,
            effect=block_diag(normal, np.diag(weights)),
            stiffness=block_diag(stiffness, np.diag(weights)),
        )

    @cached_property
    def _measures(self) -> tuple[FloatArray, FloatArray]:
        """The duct's parts of the problem's effect and stiffness."""
        stations, count = self._stations, self._motion.shape[-1]
        rates = self._strain_rates.reshape(-1, count) / np.sqrt(self._strain_rates.shape[1])
        normal = np.einsum("sd,sdv->sv", stations.inward(self.base_m), self._motion[stations.own])
        normal /= self.room.envelope.scale_m * np.sqrt(len(normal))
        bending = 20 * stations.second_differences(normal)[~stations.is_near_an_end]
        return normal, np.vstack([0.6 * rates, normal, bending])

    def inequalities(self, design: FloatArray) -> FloatArray:
        """Each is of order one, and met at 0 or below."""
        room, envelope, (change_m, gap, _) = self.room, self.room.envelope, self.parts(design)
        profile_m = self.profile_m(design)
        (x_m, r_m), main_m = profile_m.T, profile_m[: self._main_points]
        # It is linear in the displacements, since no point crosses the rotor plane.
        wall_m = self.wall_m(design)
        room_m = room.disc_thickness_ratio / 2 * wall_m + 0.03 * envelope.scale_m
        limits = [
            greatest_by_part(r_m) / envelope.radius_m - 1,
            (greatest_by_part(x_m) - x_m.min()) / envelope.length_m - 1,
            (room_m + np.array([main_m[:, 0].min(), -main_m[:, 0].max()])) / envelope.scale_m,
            1 - gap * wall_m / (envelope.min_tip_gap_m or 0.005 * envelope.radius_m),
            _cosine(_MOST_SHEAR_DEG) - squareness(self._strain_rates, change_m),
            *self._fairness(profile_m),
            *self._walls(profile_m),
        ]
        if envelope.max_mass_kg:
            limits.append(self.mass_kg(design) / envelope.max_mass_kg - 1)
        return np.hstack(limits)

    def mass_kg(self, design: FloatArray) -> float:
        return mass_kg(self.profile_m(design), self.room.material, self._sheets)

    def wall_m(self, design: FloatArray) -> float:
        """The wall's radius in the rotor plane."""
        return profile.rotor_radius_m(self.base_m) + float(self.wall_rates @ self.parts(design)[0])

    @cached_property
    def wall_rates(self) -> FloatArray:
        return self.morph.motion(np.array([[0.0, profile.rotor_radius_m(self.base_m)]]))[0, 1]

    def _fairness(self, profile_m: FloatArray) -> list[FloatArray]:
        """Bends and waves; and lest those hide between stations, how far these drift apart."""
        stations, close, envelope = self._stations, self._close_stations, self.room.envelope
        first, first_close, first_spacings_m = self._first_wall
        usual = 1 / (envelope.min_bend_radius_m or envelope.scale_m / 5)
        bends = close.curvatures_per_m(profile_m) / np.maximum(
            usual, _SHARPER * np.abs(first_close)
        )
        sharpest = np.max(np.abs([first, first[stations.before], first[stations.after]]), axis=0)
        waves = stations.second_differences(stations.curvatures_per_m(profile_m) - first)
        waves = envelope.scale_m * waves[sharpest < usual] / envelope.max_waviness
        stretches = np.log(close.spacings_m(profile_m) / first_spacings_m)[::2] / np.log(
            _MOST_STRETCH
        )
        # The trailing edge stays the rearmost point, or it would curl into a hook.
        behind_m = profile_m[close.own[close.element == 0], 0] - profile_m[0, 0]
        return [
            *(0.1 * (sign * each - 1) for each in (bends, waves, stretches) for sign in (1, -1)),
            behind_m / envelope.scale_m - 0.001,
        ]

    def _walls(self, profile_m: FloatArray) -> list[FloatArray]:
        """Their thickness, and the slots between them."""
        stations, envelope = self._stations, self.room.envelope
        now_m, first_m = (
            stations.thicknesses_m(profile_m, self._opposites),
            self._first_thicknesses_m,
        )
        least_m = envelope.min_wall_thickness_m or envelope.scale_m / 100 * self._sizes
        is_sheet = np.array(self._sheets)[stations.element]
        wanted_m = np.where(stations.is_near_an_end, np.minimum(least_m, 0.8 * first_m), least_m)
        # A sheet's own ends are no measure of its gauge.
        ratios = (now_m / first_m)[is_sheet & ~stations.is_near_an_end]
        slots_m = norm(profile_m[self._slots[0]] - profile_m[self._slots[1]])
        return [
            0.1 * (1 - now_m / wanted_m)[~is_sheet & ~stations.is_at_the_rear],
            ratios - (1 + _GAUGE_TOLERANCE),
            (1 - _GAUGE_TOLERANCE) - ratios,
            0.1 * (1 - slots_m / (_NARROWEST_SLOT * envelope.scale_m)),
        ]

    @cached_property
    def _motion(self) -> FloatArray:
        return self.morph.motion(self.base_m)

    @cached_property
    def _main_points(self) -> int:
        return len(loops.parted(self.base_m)[0])

    @cached_property
    def _stations(self) -> Stations:
        return stations_of(self.room.baseline_m)

    @cached_property
    def _sizes(self) -> FloatArray:
        """Of each station's element, over the largest one's."""
        extents_m = np.array([*map(loops.extent, loops.parted(self.room.baseline_m))])
        return (extents_m / extents_m.max())[self._stations.element]

    @cached_property
    def _sheets(self) -> list[bool]:
        return [*map(thickness.is_sheet, loops.parted(self.room.baseline_m))]

    @cached_property
    def _opposites(self) -> tuple:
        return self._stations.opposites(self.base_m)

    @cached_property
    def _close_stations(self) -> Stations:
        return stations_of(self.room.baseline_m, 150)

    @cached_property
    def _first_wall(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The baseline's curvatures at both sets of stations, and the close ones' spacings."""
        baseline_m, close = self.room.baseline_m, self._close_stations
        curvatures = (each.curvatures_per_m(baseline_m) for each in (self._stations, close))
        return next(curvatures), next(curvatures), close.spacings_m(baseline_m)

    @cached_property
    def _first_thicknesses_m(self) -> FloatArray:
        baseline_m = self.room.baseline_m
        return self._stations.thicknesses_m(baseline_m, self._stations.opposites(baseline_m))

    @cached_property
    def _slots(self) -> tuple:
        """Each station of a flap, and the first element's nearest point."""
        own = self._stations.own[self._stations.element > 0]
        main_m = self.base_m[: self._main_points]
        return own, np.argmin(norm(self.base_m[own, None] - main_m), axis=1)

    @cached_property
    def _strain_rates(self) -> FloatArray:
        """How the morph's Jacobian changes with each variable, as (2, samples, 2, variables)."""
        length_m, stations = self.room.envelope.scale_m, self._stations
        # A flap's own motion strains the middle of its slot, and neither wall.
        in_slots_m = (self.base_m[self._slots[0]] + self.base_m[self._slots[1]]) / 2
        samples_m = np.vstack([self.base_m[stations.own[::2]], self.morph.samples_m, in_slots_m])
        samples_m = samples_m[samples_m[:, 1] > 0]
        return np.array(
            [
                (self.morph.motion(samples_m + step) - self.morph.motion(samples_m - step))
                / (2 * step.sum())
                for step in 0.002 * length_m * np.eye(2)
            ]
        )


def _cosine(angle_deg: float) -> float:
    return float(np.cos(np.radians(angle_deg)))
