"""The boundary layer at the trailing edge of a NACA 0012, by the fits of NASA RP-1218."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray

_LAST_FITTED_DEG = 25


@dataclass(frozen=True)
class Layers:
    """Boundary-layer thicknesses at the trailing edge, over the chord."""

    pressure: FloatArray  # displacement thickness δ*, on the pressure side
    suction: FloatArray
    pressure_thickness: FloatArray  # thickness δ, on the pressure side

    def scaled(self, pressure: FloatArray, suction: FloatArray) -> "Layers":
        return Layers(
            pressure * self.pressure, suction * self.suction, pressure * self.pressure_thickness
        )


def attached_deg(tripped: bool) -> float:
    """The angle of attack beyond which the fits follow a NACA 0012's separating suction side."""
    return 5.0 if tripped else 7.5


def naca_0012(reynolds: FloatArray, alpha_deg: FloatArray, tripped: bool) -> Layers:
    """Returns the thicknesses by the report's fits. `tripped` is its heavily tripped case."""
    x, alpha = np.log10(reynolds), np.minimum(alpha_deg, _LAST_FITTED_DEG)
    thickness = 10 ** ((1.892 if tripped else 1.6569) - 0.9045 * x + 0.0596 * x**2)
    displacement = 10 ** ((3.411 if tripped else 3.0187) - 1.5397 * x + 0.1059 * x**2)
    if tripped:
        displacement = np.where(reynolds <= 3e5, 0.0601 * reynolds**-0.114, displacement)
        separating, stalled = 0.381 * 10 ** (0.1516 * alpha), 14.296
    else:
        separating, stalled = 0.0162 * 10 ** (0.3066 * alpha), 52.42
    growth = np.select(
        [alpha <= attached_deg(tripped), alpha <= 12.5],
        [10 ** (0.0679 * alpha), separating],
        stalled * 10 ** (0.0258 * alpha),
    )
    return Layers(
        displacement * 10 ** (-0.0432 * alpha + 0.00113 * alpha**2),
        displacement * growth,
        thickness * 10 ** (-0.04175 * alpha + 0.00106 * alpha**2),
    )
