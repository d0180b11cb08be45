"""Free-form deformation of a whole duct, by a lattice that lies along its chord.

Every point of the lattice moves, so the duct can also turn, grow and shift as a whole. The motion
fades out round it. No point crosses the rotor plane, where the mesh is refined for the disc. Each
flap has three more variables, which shift and turn it by itself.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meltemi.arrays import FloatArray, norm
from meltemi.geometry import loops
from meltemi.geometry.ffd import Lattice
from meltemi.geometry.profile import chord_m

_PADDING, _FADING = 0.08, 1.0  # chords: of the lattice round the duct, and of the motion beyond it


@dataclass(frozen=True)
class DuctMorph:
    """The variables are displacements, in metres, or else the amplitudes of `modes_m`. Nothing
    moves below `floor_m` or above `ceiling_m`."""

    profile_m: FloatArray
    shape: tuple[int, int]  # columns and rows
    degree: tuple[int, int]
    floor_m: float = 0.0
    ceiling_m: float = np.inf
    modes_m: FloatArray | None = None  # (displacements, modes)

    @cached_property
    def _axes(self) -> FloatArray:
        """Along the first element's chord, and outward across it."""
        main_m = loops.parted(self.profile_m)[0]
        along = main_m[0] - main_m[np.argmax(norm(main_m - main_m[0]))]
        return np.array([along, along[::-1] * [-1, 1]]) / norm(along)

    @cached_property
    def _lattice(self) -> Lattice:
        local_m, padding_m = self.profile_m @ self._axes.T, _PADDING * chord_m(self.profile_m)
        ends_m = local_m.min(axis=0) - padding_m, local_m.max(axis=0) + padding_m
        along_m, across_m = map(np.linspace, *ends_m, self.shape)
        return Lattice(along_m, across_m, self.degree)

    @property
    def names(self) -> list[str]:
        if self.modes_m is not None:
            return [f"mode_{number + 1}" for number in range(self.modes_m.shape[1])]
        places = [f"{column}_{row}" for column, row in np.ndindex(self.shape)]
        flaps = range(2, len(loops.parted(self.profile_m)) + 1)
        return [f"{way}_{place}" for way in ("along", "across") for place in places] + [
            f"element_{number}_{way}" for number in flaps for way in ("x", "r", "turn")
        ]

    @property
    def samples_m(self) -> FloatArray:
        """Points all over the lattice and round it, close enough to show any strain."""
        lattice, beyond_m = self._lattice, _FADING * chord_m(self.profile_m) * np.array([0.1, 0.5])
        lines_m = [
            np.r_[
                at[0] - beyond_m,
                np.linspace(at[0], at[-1], 4 * len(at) + 1)[1::2],
                at[-1] + beyond_m,
            ]
            for at in (lattice.x_m, lattice.r_m)
        ]
        return np.stack(np.meshgrid(*lines_m), axis=-1).reshape(-1, 2) @ self._axes

    def control_m(self, change_m: FloatArray) -> FloatArray:
        """The lattice's points in (x, r), as (columns, rows, 2)."""
        points_m = (self._lattice.control_m @ self._axes).reshape(-1, 2)
        return (points_m + self.motion(points_m) @ change_m).reshape(*self.shape, 2)

    def motion(self, points_m: FloatArray) -> FloatArray:
        """How each point moves with each variable, as (points, 2, variables)."""
        (x_m, r_m), own_m = points_m.T, self.profile_m
        motion, reach_m = self._free_motion(points_m), _FADING * chord_m(own_m)
        beyond_m = np.maximum(own_m[:, 0].min() - x_m, x_m - own_m[:, 0].max())
        on_plane = self._free_motion(points_m * [0, 1])[:, 0]
        motion[:, 0] -= _fade(beyond_m / reach_m)[:, None] * on_plane
        inner_m, outer_m = own_m[:, 1].min(), own_m[:, 1].max()
        # These two fades begin a little off the wall, whose own cells must move with it.
        below = 1.1 * (inner_m - r_m) / (inner_m - self.floor_m) - 0.1
        above = 1.1 * (r_m - outer_m) / (self.ceiling_m - outer_m) - 0.1
        return motion * _fade(np.maximum(below, above))[:, None, None]

    def _free_motion(self, points_m: FloatArray) -> FloatArray:
        lattice, local_m = self._lattice, points_m @ self._axes.T
        low_m, high_m = lattice.control_m[0, 0], lattice.control_m[-1, -1]
        outside_m = norm(local_m - np.clip(local_m, low_m, high_m))
        fade = _fade(outside_m / (_FADING * chord_m(self.profile_m)))
        near = np.flatnonzero(fade)
        weights = lattice.weights(local_m[near]).reshape(len(near), 1, -1)
        parts = [weights * axis[:, None] for axis in self._axes]
        parts += self._flap_motions(points_m[near])
        motion = np.zeros((len(points_m), 2, len(self.names)))
        rates = fade[near, None, None] * np.concatenate(parts, axis=2)
        motion[near] = rates if self.modes_m is None else rates @ self.modes_m
        return motion

    def _flap_motions(self, points_m: FloatArray) -> list[FloatArray]:
        """Each element holds the points near it, by the inverse square of their distance."""
        if len(elements_m := loops.parted(self.profile_m)) == 1:
            return []
        nearness = 1 / (
            np.array([loops.distances(points_m, each) for each in elements_m]) ** 2 + 1e-20
        )
        motions = []
        for element_m, share in zip(
            elements_m[1:], (nearness / nearness.sum(axis=0))[1:], strict=True
        ):
            arm = (points_m - loops.centroid(element_m)) / loops.extent(element_m)
            shifts = np.broadcast_to(np.eye(2), (len(points_m), 2, 2))
            turn = (arm[:, ::-1] * [-1, 1])[..., None]
            motions.append(share[:, None, None] * np.concatenate([shifts, turn], axis=2))
        return motions


def _fade(distance: FloatArray) -> FloatArray:
    """From 1 at a distance of 0 or less, smoothly to 0 at 1."""
    share = np.clip(distance, 0, 1)
    return 1 - share**2 * (3 - 2 * share)
