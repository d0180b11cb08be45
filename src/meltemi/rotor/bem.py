"""Blade-element momentum theory for a whole rotor, bare or shrouded, and many blades at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numba import prange

from meltemi.arrays import BoolArray, FloatArray
from meltemi.compiling import kernel
from meltemi.rotor.element import Element, balance, in_skewed_wake, inflow_angle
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
    # Each station's polar at ascending Reynolds numbers, for whatever knows the stations' own.
    polars_by_reynolds: Mapping[float, Sequence[Polar]] = field(default_factory=dict)

    @cached_property
    def tables(self) -> FloatArray:
        return tables_of(self.polars)

    @cached_property
    def tables_by_reynolds(self) -> FloatArray:
        """The polars as (stations, rows, angles). The rows are the angles, and then each Reynolds
        number's lift and drag."""
        stations = zip(*self.polars_by_reynolds.values(), strict=True)
        tables = tables_of([polar for polars in stations for polar in polars])
        rows = tables[:, 1:].reshape(len(self.polars), -1, tables.shape[-1])
        return np.concatenate([tables[: len(rows), :1], rows], axis=1)


class Skew(NamedTuple):
    """A wind that meets the rotor obliquely."""

    misalignment: float  # from the shaft, in radians
    depth: FloatArray  # each element's: -1 at the disc's upwind edge, and 1 at its downwind edge


def stretched(rotor: Rotor, tip_m: float) -> Rotor:
    """The same elements, between the same hub and another tip."""
    hub_m = rotor.hub_radius_m
    factor = (tip_m - hub_m) / (rotor.tip_radius_m - hub_m)
    radius_m = hub_m + factor * (rotor.radius_m - hub_m)
    return replace(rotor, tip_radius_m=tip_m, radius_m=radius_m, width_m=factor * rotor.width_m)


def tables_of(polars: Sequence[Polar]) -> FloatArray:
    """The polars on shared angles, as (polars, 3, angles)."""
    alpha = np.unique(np.concatenate([polar.alpha_deg for polar in polars]))
    return np.array(
        [
            [alpha, *(np.interp(alpha, polar.alpha_deg, each) for each in (polar.cl, polar.cd))]
            for polar in polars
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
    """The elements' BEM solution. Forces are over the annulus's area and the dynamic pressure."""

    phi: FloatArray
    axial: FloatArray
    swirl: FloatArray
    normal: FloatArray
    tangential: FloatArray


def performance(
    rotor: Rotor, chord_m: FloatArray, twist_deg: FloatArray, tip_speed_ratios: FloatArray
) -> Performance:
    """Computes each design at each tip-speed ratio.

    Chord and twist are (designs, stations), and the twist includes the blade's pitch.
    """
    speed_ratios = np.outer(tip_speed_ratios, rotor.radius_m / rotor.tip_radius_m)
    chord_m, twist_deg = (np.atleast_2d(each)[:, None] for each in (chord_m, twist_deg))
    elements = solve(rotor, chord_m, twist_deg, speed_ratios)
    annulus = 2 * rotor.radius_m * rotor.width_m / rotor.tip_radius_m**2
    cp, ct = (elements.tangential * speed_ratios) @ annulus, elements.normal @ annulus
    return Performance(cp, ct, np.degrees(elements.phi), elements.axial, elements.swirl)


def solve(
    rotor: Rotor,
    chord_m: FloatArray,
    local_pitch_deg: FloatArray,
    speed_ratios: FloatArray,
    reynolds: FloatArray | None = None,
    skew: Skew | None = None,
) -> Solved:
    """Solves every blade element. The arrays broadcast, and their last axis is the stations.

    `speed_ratios` is the local speed ratio: the tangential over the axial speed, without induction.
    With `reynolds`, the polars are linear in its logarithm, and the first and last hold beyond.
    """
    r_m, (tip, hub) = rotor.radius_m, loss_exponents(rotor)
    solidity = rotor.blades * chord_m / (2 * np.pi * r_m)
    cases = np.array(
        np.broadcast_arrays(solidity, np.radians(local_pitch_deg), speed_ratios), order="C"
    )

    def by_case(values: FloatArray) -> FloatArray:
        return np.array(np.broadcast_to(values, cases.shape[1:]), order="C").reshape(-1, len(r_m))

    tables, which, depth = rotor.tables, np.empty((0, 0)), np.empty((0, 0))
    if reynolds is not None and (known := list(rotor.polars_by_reynolds)):
        wanted = np.log(np.fmax(reynolds, known[0]))
        tables = rotor.tables_by_reynolds
        which = by_case(np.interp(wanted, np.log(known), np.arange(len(known))))
    if skew:
        depth = by_case(skew.depth)
    options = which, skew.misalignment if skew else 0.0, depth
    results = _solve(*cases.reshape(3, -1, len(r_m)), rotor.speedup, tip, hub, tables, *options)
    return Solved(*results.reshape(5, *cases.shape[1:]))


def loss_exponents(rotor: Rotor) -> tuple[FloatArray, FloatArray]:
    """Returns f in Prandtl's tip and hub factors, F = (2/π) acos(exp(−f / sin φ)); ∞ for no
    loss."""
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
    local_pitch: FloatArray,
    speed_ratios: FloatArray,
    speedup: FloatArray,
    tip: FloatArray,
    hub: FloatArray,
    tables: FloatArray,
    which: FloatArray,  # of each station's tables; empty if it has one
    misalignment: float,
    depth: FloatArray,
) -> FloatArray:
    cases, stations = solidity.shape
    results = np.zeros((5, cases, stations))
    for case in prange(cases):
        for station in range(stations):
            sigma, gamma = solidity[case, station], speedup[station]
            speed = speed_ratios[case, station]
            # At the blade's ends Prandtl's factor is zero, and so is the load.
            if min(tip[station], hub[station]) <= 0 or sigma == 0:
                results[0, case, station] = math.atan2(gamma, speed)
                continue
            table = which[case, station] if which.size else 0.0
            element = Element(
                sigma, local_pitch[case, station], gamma, speed, tip[station], hub[station], table
            )
            phi = inflow_angle(element, tables[station])
            _, axial, swirl, normal, tangential = balance(phi, element, tables[station])
            if misalignment > 0:
                phi, axial, normal, tangential = in_skewed_wake(
                    phi, axial, misalignment, depth[case, station], element, tables[station]
                )
            load = sigma * (gamma * (1 - axial) / math.sin(phi)) ** 2
            for row, value in enumerate((phi, axial, swirl, load * normal, load * tangential)):
                results[row, case, station] = value
    return results
