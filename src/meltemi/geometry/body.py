"""A centre body: a spheroid on the axis."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray


@dataclass(frozen=True)
class Body:
    radius_m: float
    nose_x_m: float
    tail_x_m: float

    def outline_m(self, spacing_m: float) -> FloatArray:
        """Returns cosine-spaced points from the nose to the tail, both of which are on the axis."""
        half_m = (self.tail_x_m - self.nose_x_m) / 2
        count = max(24, int(np.pi * max(half_m, self.radius_m) / spacing_m))
        angle = np.linspace(0, np.pi, count + 1)
        r_m = self.radius_m * np.sin(angle)
        r_m[-1] = 0.0
        return np.column_stack([self.nose_x_m + half_m * (1 - np.cos(angle)), r_m])
