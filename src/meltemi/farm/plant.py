"""A farm's turbines, and where they stand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import BoolArray, FloatArray, IntArray
from meltemi.constants import AIR_DENSITY_KG_M3

_DELIVERED = 0.8  # of an actuator disc's power, after drag, tip loss and the drive train


@dataclass(frozen=True)
class TurbineType:
    """A turbine's power and thrust curves: linear between the speeds, and parked outside them."""

    wind_m_s: FloatArray
    power_w: FloatArray
    ct: FloatArray
    diameter_m: float
    hub_height_m: float
    density_kg_m3: float = AIR_DENSITY_KG_M3  # that the curves hold for

    @property
    def wind_w(self) -> FloatArray:
        """The power of the wind through the rotor's disc."""
        return self.density_kg_m3 * np.pi / 8 * self.diameter_m**2 * self.wind_m_s**3

    @property
    def cp(self) -> FloatArray:
        """The power coefficient, or 0 below a fifth of rated power, where rounding distorts it."""
        counts = (self.power_w >= 0.2 * self.power_w.max()) & (self.wind_w > 0)
        return np.divide(self.power_w, self.wind_w, out=np.zeros(len(counts)), where=counts)

    def in_air(self, density_kg_m3: float) -> "TurbineType":
        """Returns the curves at another density, by IEC 61400-12-1's rule for pitch control.

        They are read at the speed of the same kinetic power. The cut-out stays where it is.
        """
        if density_kg_m3 == self.density_kg_m3:
            return self
        moved_m_s = self.wind_m_s * (self.density_kg_m3 / density_kg_m3) ** (1 / 3)
        # Curves may end in rows of zeros, or run to the cut-out.
        last = np.flatnonzero(self.power_w)[-1]
        moved_m_s, cut_out_m_s = moved_m_s[: last + 1], self.wind_m_s[last]
        working_m_s = np.r_[moved_m_s[moved_m_s < cut_out_m_s], cut_out_m_s]
        power_w, ct = (
            np.r_[np.interp(working_m_s, moved_m_s, each[: last + 1]), each[last + 1 :]]
            for each in (self.power_w, self.ct)
        )
        wind_m_s = np.r_[working_m_s, self.wind_m_s[last + 1 :]]
        return TurbineType(wind_m_s, power_w, ct, self.diameter_m, self.hub_height_m, density_kg_m3)

    def assumed_ct(self) -> FloatArray:
        """Returns the Ct of an actuator disc, of whose power four fifths are delivered.

        Up to the speed of the greatest Cp, the rotor is taken to work as it does there.
        """
        induction = np.linspace(0, 1 / 3, 200)
        ct, best = 4 * induction * (1 - induction), np.argmax(cp := self.cp)
        cp = np.divide(self.power_w, self.wind_w, out=cp.copy(), where=self.wind_w > 0)
        cp[:best] = cp[best]
        return np.interp(cp / _DELIVERED, ct * (1 - induction), ct) * (
            np.maximum(self.power_w, np.r_[self.power_w[1:], 0]) > 0
        )


def cubic_curve(
    rated_w: float, cut_in_m_s: float, rated_m_s: float, cut_out_m_s: float
) -> tuple[FloatArray, FloatArray]:
    """Returns the speeds and powers of a curve that rises as the cube of the speed above cut-in.

    Its points are so close that a yield is within a millionth of the formula's.
    """
    shares = np.linspace(0, 1, 1001)
    wind_m_s = np.append(cut_in_m_s + (rated_m_s - cut_in_m_s) * shares, cut_out_m_s)
    return wind_m_s, rated_w * np.append(shares**3, 1)


@dataclass(frozen=True)
class SpeedUps:
    """The free wind at each turbine over that at the rose's place, linear between directions."""

    direction_deg: FloatArray  # rising, from 0° to below 360°
    ratio: FloatArray  # (directions, turbines)


@dataclass(frozen=True)
class Farm:
    """A farm's layout and turbine types. Arrays have one entry per turbine."""

    names: Sequence[str]
    east_m: FloatArray
    north_m: FloatArray
    hub_height_m: FloatArray
    type_of: IntArray
    types: Sequence[TurbineType]
    wind_ratio: FloatArray  # the free wind at each hub, over the rose's, for its height
    speedups: SpeedUps | None = None
    is_off: BoolArray | None = None  # gives no power and leaves no wake
    is_neighbour: BoolArray | None = None  # leaves a wake, but its power is another farm's

    @property
    def diameter_m(self) -> FloatArray:
        return np.array([each.diameter_m for each in self.types])[self.type_of]

    @property
    def places_m(self) -> FloatArray:
        return np.c_[self.east_m, self.north_m]

    @property
    def runs(self) -> BoolArray:
        return np.ones(len(self.names), bool) if self.is_off is None else ~self.is_off

    @property
    def counts(self) -> BoolArray:
        """Whether each turbine's power is this farm's."""
        return self.runs if self.is_neighbour is None else self.runs & ~self.is_neighbour

    @property
    def mean_hub_height_m(self) -> float:
        """The mean over the farm's own turbines, whether or not they run."""
        is_own = slice(None) if self.is_neighbour is None else ~self.is_neighbour
        return float(self.hub_height_m[is_own].mean())

    @property
    def rated_power_w(self) -> float:
        rated_w = np.array([each.power_w.max() for each in self.types])[self.type_of]
        return float(rated_w[self.counts].sum())

    @property
    def least_spacing_diameters(self) -> float | None:
        from scipy.spatial import KDTree

        if len(places_m := self.places_m) < 2:
            return None
        return float((KDTree(places_m).query(places_m, k=2)[0][:, 1] / self.diameter_m).min())

    def at(self, places_m: FloatArray) -> "Farm":
        return replace(self, east_m=places_m[:, 0].copy(), north_m=places_m[:, 1].copy())

    def only(self, kept: IntArray) -> "Farm":
        speedups = self.speedups
        return Farm(
            [self.names[turbine] for turbine in kept],
            self.east_m[kept],
            self.north_m[kept],
            self.hub_height_m[kept],
            self.type_of[kept],
            self.types,
            self.wind_ratio[kept],
            replace(speedups, ratio=speedups.ratio[:, kept]) if speedups else None,
            *(None if mask is None else mask[kept] for mask in (self.is_off, self.is_neighbour)),
        )

    def wind_ratio_from(self, direction_deg: FloatArray) -> FloatArray:
        """Returns the free wind at each hub over the rose's, as (directions, turbines)."""
        if not (table := self.speedups):
            return np.broadcast_to(self.wind_ratio, (len(direction_deg), len(self.names)))
        return self.wind_ratio * np.transpose(
            [np.interp(direction_deg, table.direction_deg, of, period=360) for of in table.ratio.T]
        )

    def free_power_w(self, direction_deg: FloatArray, wind_m_s: FloatArray) -> FloatArray:
        """Returns each turbine's power without wakes, as (conditions, turbines).

        A neighbour's is left at 0.
        """
        speeds_m_s = wind_m_s[:, None] * self.wind_ratio_from(direction_deg)
        powers_w = np.empty(speeds_m_s.shape)
        for number, each in enumerate(self.types):
            powers_w[:, self.type_of == number] = np.interp(
                speeds_m_s[:, self.type_of == number], each.wind_m_s, each.power_w, left=0, right=0
            )
        return powers_w * self.counts
