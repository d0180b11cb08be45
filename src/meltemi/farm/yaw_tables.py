"""A user's tables of yaw: bounds, and angles."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray

MOST_YAW_DEG = 60.0
_WIDEST_GAP_DEG = 30.0  # between directions, that is bridged


@dataclass(frozen=True)
class YawBounds:
    """Bounds by speed and turbine: linear between the speeds, and level outside them."""

    wind_m_s: FloatArray
    low_deg: FloatArray  # (speeds, turbines)
    high_deg: FloatArray


@dataclass(frozen=True)
class GivenTable:
    """A yaw table, read in any wind as a controller would read it."""

    direction_deg: FloatArray
    wind_m_s: FloatArray | None  # None, where the angles hold at every speed
    yaw_deg: FloatArray  # (rows, turbines)

    def at(self, direction_deg: FloatArray, wind_m_s: FloatArray) -> FloatArray:
        """Returns the angles, linear between the rows, as (winds, turbines).

        They are 0 outside a direction's speeds, and between directions more than 30° apart.
        """
        known_deg = np.unique(self.direction_deg)
        around_deg = np.r_[known_deg[-1] - 360, known_deg, known_deg[0] + 360]
        after = np.searchsorted(around_deg, direction_deg % 360, side="right")
        gap_deg = around_deg[after] - around_deg[after - 1]
        share = ((direction_deg % 360 - around_deg[after - 1]) / gap_deg).round(7)
        is_covered = (gap_deg <= _WIDEST_GAP_DEG + 1e-6) | (share % 1 == 0)
        yaw_deg = np.zeros((len(wind_m_s), self.yaw_deg.shape[1]))
        for place, weight in ((after - 1, 1 - share), (after, share)):
            for each in np.unique(place):
                winds = np.flatnonzero((place == each) & is_covered)
                line_deg = self._along(known_deg[(each - 1) % len(known_deg)], wind_m_s[winds])
                yaw_deg[winds] += weight[winds, None] * line_deg
        return yaw_deg

    def _along(self, direction_deg: float, wind_m_s: FloatArray) -> FloatArray:
        rows = np.flatnonzero(self.direction_deg == direction_deg)
        if self.wind_m_s is None:
            return self.yaw_deg[rows[0]]
        rows = rows[np.argsort(self.wind_m_s[rows])]
        speeds_m_s = self.wind_m_s[rows]
        position = np.interp(wind_m_s, speeds_m_s, np.arange(len(rows)))
        below, share = position.astype(int), (position % 1)[:, None]
        above = np.minimum(below + 1, len(rows) - 1)
        is_within = (speeds_m_s[0] - 1e-6 <= wind_m_s) & (wind_m_s <= speeds_m_s[-1] + 1e-6)
        between_deg = (1 - share) * self.yaw_deg[rows[below]] + share * self.yaw_deg[rows[above]]
        return is_within[:, None] * between_deg
