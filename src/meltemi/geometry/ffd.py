"""Free-form deformation: a B-spline lattice that carries the points embedded in it."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry.bspline import basis


@dataclass(frozen=True)
class Lattice:
    """A rectilinear lattice. While its outer ring stays fixed, so does every point outside it."""

    x_m: FloatArray  # (columns,)
    r_m: FloatArray  # (rows,)
    degree: tuple[int, int]

    @property
    def control_m(self) -> FloatArray:
        """The control points, as (columns, rows, 2)."""
        return np.stack(np.meshgrid(self.x_m, self.r_m, indexing="ij"), axis=-1)

    def weights(self, points_m: FloatArray) -> FloatArray:
        """How far each point follows each control point, as (points, columns, rows)."""
        along = basis(self.x_m, self.degree[0], points_m[:, 0])
        across = basis(self.r_m, self.degree[1], points_m[:, 1])
        return along[:, :, None] * across[:, None, :]

    def morph(self, points_m: FloatArray, control_m: FloatArray) -> FloatArray:
        """Where the points go when the control points move to `control_m`."""
        return points_m + np.tensordot(self.weights(points_m), control_m - self.control_m, axes=2)


def lattice_around(
    profile_m: FloatArray,
    columns: int,
    rows: int,
    degree: tuple[int, int],
    margin_m: float = 0.0,
    floor_m: float = 0.0,
    ceiling_m: float | None = None,
) -> Lattice:
    """Builds a lattice whose inner points evenly cover the profile's bounding box.

    Its outer ring lies one spacing further out, or `margin_m` if that is more. Nothing moves at a
    radius below `floor_m` or above `ceiling_m`.
    """

    def stations(values: FloatArray, count: int) -> FloatArray:
        inner, spacing = np.linspace(values.min(), values.max(), count - 2, retstep=True)
        return np.r_[inner[0] - max(spacing, margin_m), inner, inner[-1] + max(spacing, margin_m)]

    r_m = stations(profile_m[:, 1], rows)
    r_m[0], r_m[-1] = max(r_m[0], floor_m), min(r_m[-1], ceiling_m or np.inf)
    return Lattice(stations(profile_m[:, 0], columns), r_m, degree)
