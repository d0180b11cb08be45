"""A farm's turbines and where they stand, and the models of their wakes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray, IntArray
from meltemi.constants import AIR_DENSITY_KG_M3


@dataclass(frozen=True)
class TurbineType:
    """A turbine's power and thrust curves: linear between the speeds, and parked outside them."""

    wind_m_s: FloatArray
    power_w: FloatArray
    ct: FloatArray
    diameter_m: float
    hub_height_m: float

    @property
    def cp(self) -> FloatArray:
        """The power coefficient, or 0 below a fifth of rated power, where rounding distorts it."""
        wind_w = AIR_DENSITY_KG_M3 * np.pi / 8 * self.diameter_m**2 * self.wind_m_s**3
        counts = (self.power_w >= 0.2 * self.power_w.max()) & (wind_w > 0)
        return np.divide(self.power_w, wind_w, out=np.zeros(len(counts)), where=counts)


@dataclass(frozen=True)
class Farm:
    """A farm's layout and turbine types. Arrays have one entry per turbine."""

    names: Sequence[str]
    east_m: FloatArray
    north_m: FloatArray
    hub_height_m: FloatArray
    type_of: IntArray
    types: Sequence[TurbineType]
    wind_ratio: FloatArray  # the free wind at each hub, over the rose's

    @property
    def diameter_m(self) -> FloatArray:
        return np.array([each.diameter_m for each in self.types])[self.type_of]

    @property
    def rated_power_w(self) -> float:
        return float(np.array([each.power_w.max() for each in self.types])[self.type_of].sum())

    @property
    def least_spacing_diameters(self) -> float | None:
        from scipy.spatial import KDTree

        if len(places_m := np.c_[self.east_m, self.north_m]) < 2:
            return None
        return float((KDTree(places_m).query(places_m, k=2)[0][:, 1] / self.diameter_m).min())

    def only(self, kept: IntArray) -> "Farm":
        return Farm(
            [self.names[turbine] for turbine in kept],
            self.east_m[kept],
            self.north_m[kept],
            self.hub_height_m[kept],
            self.type_of[kept],
            self.types,
            self.wind_ratio[kept],
        )

    def free_power_w(self, wind_m_s: FloatArray) -> FloatArray:
        """Returns each turbine's power without wakes, as (speeds, turbines)."""
        powers_w = np.empty((len(wind_m_s), len(self.names)))
        for number, each in enumerate(self.types):
            speeds_m_s = np.outer(wind_m_s, self.wind_ratio[self.type_of == number])
            powers_w[:, self.type_of == number] = np.interp(
                speeds_m_s, each.wind_m_s, each.power_w, left=0, right=0
            )
        return powers_w


@dataclass(frozen=True)
class Wake:
    """Three concentric zones of uniform deficit, turned aside by Jiménez's deflection. At a
    distance x behind a rotor of diameter D and induction a, yawed by γ, zone i has

        diameter = (D + 2 x expansion[i]) cos(γ)^narrowing
        deficit  = 2 a / (1 + 2 x recovery[i] / D)²

    Jensen's model is the case of one zone.
    """

    expansion: FloatArray  # (turbines, 3), or (3,) for all alike
    recovery: FloatArray
    narrowing: float
    deflection: float  # Jiménez's kd
    yaw_loss: float  # the exponent p of the power loss cos(γ)^p
    loss_in_speed: bool  # apply the loss to the wind speed, which costs less above rated


def jensen(k: FloatArray, deflection: float, yaw_loss: float, loss_in_speed: bool) -> Wake:
    """Builds Jensen's model as three equal zones. `k` is each turbine's wake expansion rate."""
    zones = np.outer(k, np.ones(3))
    return Wake(zones, zones, 0.0, deflection, yaw_loss, loss_in_speed)


def jensen_expansion(hub_height_m: FloatArray, roughness_m: float) -> FloatArray:
    return 0.5 / np.log(hub_height_m / roughness_m)
