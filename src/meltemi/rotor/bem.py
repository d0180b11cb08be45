"""Blade-element momentum theory for a whole rotor, bare or shrouded, and many blades at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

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


class Solved(NamedTuple):
    """The two forces are over the annulus's area and the wind's dynamic pressure."""

    phi: FloatArray
    axial: FloatArray
    swirl: FloatArray
    normal: FloatArray
    tangential: FloatArray


def performance(
    rotor: Rotor, chord_m: FloatArray, twist_deg: FloatArray, tip_speed_ratios: FloatArray
) -> Performance:
    """Each blade design, given as (designs, stations) with pitch in the twist, at each ratio."""
    speed_ratios = np.outer(tip_speed_ratios, rotor.radius_m / rotor.tip_radius_m)
    chord_m, twist_deg = (np.atleast_2d(each)[:, None] for each in (chord_m, twist_deg))
    found = solve(rotor, chord_m, twist_deg, speed_ratios)
    annulus = 2 * rotor.radius_m * rotor.width_m / rotor.tip_radius_m**2
    cp, ct = (found.tangential * speed_ratios) @ annulus, found.normal @ annulus
    return Performance(cp, ct, np.degrees(found.phi), found.axial, found.swirl)


def solve(
    rotor: Rotor, chord_m: FloatArray, setting_deg: FloatArray, speed_ratios: FloatArray
) -> Solved:
    """The arrays broadcast, and end in the stations. A speed ratio is an element's own speed
    through the air, over the wind's through the rotor."""
    r_m, (tip, hub) = rotor.radius_m, loss_exponents(rotor)
    solidity = rotor.blades * chord_m / (2 * np.pi * r_m)
    cases = np.array(
        np.broadcast_arrays(solidity, np.radians(setting_deg), speed_ratios), order="C"
    )
    found = _solve(*cases.reshape(3, -1, len(r_m)), rotor.speedup, tip, hub, rotor.tables)
    return Solved(*found.reshape(5, *cases.shape[1:]))


def loss_exponents(rotor: Rotor) -> tuple[FloatArray, FloatArray]:
    """Of Prandtl's tip and hub factors, at sin φ = 1; infinite for no loss."""
    r_m, half_blades = rotor.radius_m, rotor.blades / 2
    no_loss = np.full(len(r_m), np.inf)
    tip = half_blades * (rotor.tip_radius_m / r_m - 1) if rotor.tip_loss else no_loss
    has_hub_loss = rotor.hub_loss and rotor.hub_radius_m > 0
    return tip, half_blades * (r_m / rotor.hub_radius_m - 1) if has_hub_loss else no_loss


def induction_of(thrust_coefficient: float) -> float:
    """A uniform disc's axial induction by momentum theory, with Buhl's correction above 0.4."""
    if thrust_coefficient <= 0.96:
        return (1 - math.sqrt(1 - thrust_coefficient)) / 2
    return (2 + math.sqrt(126 * thrust_coefficient - 108)) / 14


@partial(kernel, parallel=True)
def _solve(
    solidity: FloatArray,
    setting: FloatArray,
    speed_ratios: FloatArray,
    speedup: FloatArray,
    tip: FloatArray,
    hub: FloatArray,
    tables: FloatArray,
) -> FloatArray:
    cases, stations = solidity.shape
    found = np.zeros((5, cases, stations))
    for case in prange(cases):
        for at in range(stations):
            sigma, gamma, speed = solidity[case, at], speedup[at], speed_ratios[case, at]
            # The loss takes the whole load at the blade's ends.
            if min(tip[at], hub[at]) <= 0 or sigma == 0:
                found[0, case, at] = math.atan2(gamma, speed)
                continue
            element = Element(sigma, setting[case, at], gamma, speed, tip[at], hub[at])
            phi = inflow_angle(element, tables[at])
            _, axial, swirl, normal, tangential = balance(phi, element, tables[at])
            load = sigma * (gamma * (1 - axial) / math.sin(phi)) ** 2
            for row, value in enumerate((phi, axial, swirl, load * normal, load * tangential)):
                found[row, case, at] = value
    return found
