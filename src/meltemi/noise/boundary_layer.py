"""The boundary layer at the tail of a NACA 0012, by the fits of NASA RP-1218."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray

_LAST_FITTED_DEG = 25


@dataclass(frozen=True)
class Layers:
    """Over the chord."""

    pressure: FloatArray  # displacement thickness
    suction: FloatArray
    whole_pressure: FloatArray  # the layer's own thickness

    def scaled(self, pressure: FloatArray, suction: FloatArray) -> "Layers":
        return Layers(
            pressure * self.pressure, suction * self.suction, pressure * self.whole_pressure
        )


def naca_0012(reynolds: FloatArray, alpha_deg: FloatArray, tripped: bool) -> Layers:
    """`tripped` is the report's heavy trip."""
    x, alpha = np.log10(reynolds), np.minimum(alpha_deg, _LAST_FITTED_DEG)
    whole = 10 ** ((1.892 if tripped else 1.6569) - 0.9045 * x + 0.0596 * x**2)
    level = 10 ** ((3.411 if tripped else 3.0187) - 1.5397 * x + 0.1059 * x**2)
    if tripped:
        level = np.where(reynolds <= 3e5, 0.0601 * reynolds**-0.114, level)
        attached_deg, separating, stalled = 5.0, 0.381 * 10 ** (0.1516 * alpha), 14.296
    else:
        attached_deg, separating, stalled = 7.5, 0.0162 * 10 ** (0.3066 * alpha), 52.42
    growth = np.select(
        [alpha <= attached_deg, alpha <= 12.5],
        [10 ** (0.0679 * alpha), separating],
        stalled * 10 ** (0.0258 * alpha),
    )
    return Layers(
        level * 10 ** (-0.0432 * alpha + 0.00113 * alpha**2),
        level * growth,
        whole * 10 ** (-0.04175 * alpha + 0.00106 * alpha**2),
    )
