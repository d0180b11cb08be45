"""Blade-element momentum theory for a whole rotor, bare or shrouded, and many blades at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numba import prange

from meltemi.arrays import BoolArray, FloatArray
from meltemi.compiling import kernel
from meltemi.rotor.element import Element, balance, inflow_angle
from meltemi.rotor.polar import Polar


@dataclass(frozen=True)
class Rotor:
    """All of a rotor but its chord and twist. Arrays run over the stations."""

    blades: int
    hub_radius_m: float
    tip_radius_m: float
    radius_m: FloatArray
    width_m: FloatArray  # the span that each station stands for
    polars: Sequence[Polar]  # over ±180°
    speedup: FloatArray
    tip_loss: bool = True
    hub_loss: bool = True

    @cached_property
    def tables(self) -> FloatArray:
        """The polars on shared angles, as (stations, 3, angles)."""
        alpha = np.unique(np.concatenate([polar.alpha_deg for polar in self.polars]))
        return np.array(
            [
                [alpha, *(np.interp(alpha, polar.alpha_deg, each) for each in (polar.cl, polar.cd))]
                for polar in self.polars
            ]
        )


@dataclass(frozen=True)
class Performance:
    """Coefficients on the swept area and the free stream. Where no root exists, all is NaN."""

    cp: FloatArray  # (designs, ratios)
    ct: FloatArray
    inflow_deg: FloatArray  # (designs, ratios, stations)
    axial_induction: FloatArray
    swirl_induction: FloatArray

    @property
    def converged(self) -> BoolArray:
        return np.isfinite(self.cp)


def performance(
    rotor: Rotor, chord_m: FloatArray, twist_deg: FloatArray, tip_speed_ratios: FloatArray
) -> Performance:
    """Each blade design, given as (designs, stations) with pitch in the twist, at each ratio."""
    r_m, half_blades = rotor.radius_m, rotor.blades / 2
    no_loss = np.full(len(r_m), np.inf)
    tip = half_blades * (rotor.tip_radius_m / r_m - 1) if rotor.tip_loss else no_loss
    has_hub_loss = rotor.hub_loss and rotor.hub_radius_m > 0
    hub = half_blades * (r_m / rotor.hub_radius_m - 1) if has_hub_loss else no_loss
    solidity = rotor.blades * np.atleast_2d(chord_m) / (2 * np.pi * r_m)
    speed_ratios = np.outer(tip_speed_ratios, r_m / rotor.tip_radius_m)
    setting = np.radians(np.atleast_2d(twist_deg))

    phi, axial, swirl, normal, tangential = _solve(
        solidity, setting, rotor.speedup, speed_ratios, tip, hub, rotor.tables
    )
    annulus = 2 * r_m * rotor.width_m / rotor.tip_radius_m**2
    cp, ct = (tangential * speed_ratios) @ annulus, normal @ annulus
    return Performance(cp, ct, np.degrees(phi), axial, swirl)


@partial(kernel, parallel=True)
def _solve(
    solidity: FloatArray,
    setting: FloatArray,
    speedup: FloatArray,
    speed_ratios: FloatArray,
    tip: FloatArray,
    hub: FloatArray,
    tables: FloatArray,
) -> FloatArray:
    """φ, a, a', and the two forces over the annulus's area and the wind's dynamic pressure."""
    (designs, stations), ratios = solidity.shape, len(speed_ratios)
    found = np.zeros((5, designs, ratios, stations))
    for case in prange(designs * ratios):
        design, ratio = case // ratios, case % ratios
        for at in range(stations):
            gamma, speed = speedup[at], speed_ratios[ratio, at]
            if min(tip[at], hub[at]) <= 0:  # the loss takes the whole load at the blade's ends
                found[0, design, ratio, at] = math.atan2(gamma, speed)
                continue
            sigma = solidity[design, at]
            element = Element(sigma, setting[design, at], gamma, speed, tip[at], hub[at])
            phi = inflow_angle(element, tables[at])
            _, axial, swirl, normal, tangential = balance(phi, element, tables[at])
            load = sigma * ((gamma * (1 - axial)) ** 2 + (speed * (1 + swirl)) ** 2)
            for row, value in enumerate((phi, axial, swirl, load * normal, load * tangential)):
                found[row, design, ratio, at] = value
    return found
