"""A change to the twist and the chord of a blade's outer span."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray


@dataclass(frozen=True)
class PlanformChange:
    """None where the span begins, so that the blade has no step; linear to its middle and its tip.

    More twist lowers the angle of attack. A chord's ratio is to the baseline's.
    """

    twist_mid_deg: float = 0.0
    twist_tip_deg: float = 0.0
    chord_mid_ratio: float = 1.0
    chord_tip_ratio: float = 1.0

    def along(self, radius_m: FloatArray, start_m: float, tip_m: float) -> FloatArray:
        """The added twist and the chord's ratio at each radius, as two rows."""
        twist_deg = 0, self.twist_mid_deg, self.twist_tip_deg
        ratio = 1, self.chord_mid_ratio, self.chord_tip_ratio
        knots_m = np.linspace(start_m, tip_m, 3)
        return np.array([np.interp(radius_m, knots_m, each) for each in (twist_deg, ratio)])


UNCHANGED = PlanformChange()
