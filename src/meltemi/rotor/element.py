"""One blade element in momentum balance, compiled: Ning's (2014) bracketed residual in φ.

`speedup` is γ, the empty shroud's axial velocity over the wind's; 1 for a bare rotor.
"""

import math
from typing import NamedTuple

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.compiling import compiled, inlined

_TINY = 1e-6  # radians, between a bracket and the residual's poles
_PITT_PETERS = 15 * math.pi / 32


class Element(NamedTuple):
    solidity: float
    local_pitch: float  # twist plus blade pitch, in radians
    speedup: float
    speed_ratio: float  # the element's own speed over the wind's
    tip_exponent: float  # of Prandtl's factor at sin φ = 1; infinite for no loss
    hub_exponent: float
    table: float  # which of the polar's tables holds; a fraction lies between two


class Balance(NamedTuple):
    residual: float
    axial: float  # a
    swirl: float  # a'
    normal: float  # Cn
    tangential: float  # Ct


@compiled
def balance(phi: float, element: Element, polar: FloatArray) -> Balance:
    """Returns the BEM residual at the inflow angle φ, with the inductions and force
    coefficients."""
    sin, cos = math.sin(phi), math.cos(phi)
    normal, tangential = _forces(phi, sin, cos, element, polar)
    loss = _prandtl(element.tip_exponent / abs(sin)) * _prandtl(element.hub_exponent / abs(sin))
    k = element.speedup**2 * element.solidity * normal / (4 * loss * sin**2)
    swirl_term = element.solidity * tangential / (4 * loss * sin)  # k' cos φ

    if phi < 0:  # propeller brake
        axial, axial_term = k / (k - 1), 1 - k
    elif k <= 2 / 3:
        axial, axial_term = k / (1 + k), 1 + k
    else:
        axial = _buhl(k, loss)
        axial_term = 1 / (1 - axial)
    # Ning's residual times the speed ratio, so that it also holds where that is zero or negative.
    residual = element.speed_ratio * sin * axial_term - (cos - swirl_term) * element.speedup
    return Balance(residual, axial, swirl_term / (cos - swirl_term), normal, tangential)


@compiled
def inflow_angle(element: Element, polar: FloatArray) -> float:
    """The root of the residual, in radians; NaN if there is none."""
    # Ning tries the brake second. At a low speed, that jumps from the root just past 90°.
    for low, high in (
        (_TINY, math.pi / 2),
        (math.pi / 2, math.pi - _TINY),
        (-math.pi / 4, -_TINY),
    ):
        f_low, f_high = balance(low, element, polar)[0], balance(high, element, polar)[0]
        if f_low <= 0 < f_high:
            return _root(low, f_low, high, f_high, element, polar)
    return math.nan


@compiled
def in_skewed_wake(
    phi: float, axial: float, misalignment: float, depth: float, element: Element, polar: FloatArray
) -> tuple[float, float, float, float]:
    """Returns φ, a, Cn and Ct after Pitt and Peters's redistribution of the axial induction.

    `depth` runs from -1 at the disc's upwind edge to 1 at its downwind edge.
    """
    skew = min(max((1 + 0.6 * axial) * misalignment, 0.0), math.pi / 2)
    skewed = axial * (1 + _PITT_PETERS * math.tan(skew / 2) * depth)
    phi = math.atan2(1 - skewed, (1 - axial) / math.tan(phi))  # the swirl stays
    normal, tangential = _forces(phi, math.sin(phi), math.cos(phi), element, polar)
    return phi, skewed, normal, tangential


@compiled
def _root(a: float, fa: float, b: float, fb: float, element: Element, polar: FloatArray) -> float:
    """Finds a bracketed root by Chandrupatla's method. Compiled code cannot call scipy's."""
    # The first cut is at the angle with a = 1/3, which is seldom far from the root.
    share = (math.atan2(2 * element.speedup, 3 * element.speed_ratio) - a) / (b - a)
    share = share if 0 < share < 1 else 0.5
    for _ in range(200):
        new = a + share * (b - a)
        f_new = balance(new, element, polar)[0]
        if (f_new > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = new, f_new
        least = 1e-11 / abs(b - a)
        if least > 0.5 or fa == 0:
            return a if abs(fa) < abs(fb) else b
        xi, ratio = (a - b) / (c - b), (fa - fb) / (fc - fb)
        share = 0.5
        if ratio**2 < xi and (1 - ratio) ** 2 < 1 - xi:  # an inverse parabola is safe
            share = fa / (fb - fa) * fc / (fb - fc)
            share += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = min(max(share, least), 1 - least)
    return math.nan


@inlined
def _forces(
    phi: float, sin: float, cos: float, element: Element, polar: FloatArray
) -> tuple[float, float]:
    """Returns Cn and Ct. The polar's rows are the angles, and then each table's lift and drag."""
    alpha_deg = math.degrees(phi - element.local_pitch)
    if abs(alpha_deg) > 180:
        alpha_deg = (alpha_deg + 180) % 360 - 180
    at = min(max(int(np.searchsorted(polar[0], alpha_deg)), 1), polar.shape[1] - 1)
    share = (alpha_deg - polar[0, at - 1]) / (polar[0, at] - polar[0, at - 1])
    row, beyond = 1 + 2 * int(element.table), element.table - int(element.table)
    cl, cd = _linear(polar, row, at, share), _linear(polar, row + 1, at, share)
    if beyond > 0:
        cl += beyond * (_linear(polar, row + 2, at, share) - cl)
        cd += beyond * (_linear(polar, row + 3, at, share) - cd)
    return cl * cos + cd * sin, cl * sin - cd * cos


@inlined
def _linear(polar: FloatArray, row: int, at: int, share: float) -> float:
    return polar[row, at - 1] + share * (polar[row, at] - polar[row, at - 1])


@compiled
def _prandtl(exponent: float) -> float:
    return 1.0 if exponent > 36 else 2 / math.pi * math.acos(math.exp(-exponent))


@compiled
def _buhl(k: float, loss: float) -> float:
    """The axial induction of a heavily loaded element."""
    g1 = 2 * loss * k - (10 / 9 - loss)
    g2 = 2 * loss * k - loss * (4 / 3 - loss)
    g3 = 2 * loss * k - (25 / 9 - 2 * loss)
    return 1 - 1 / (2 * math.sqrt(g2)) if abs(g3) < 1e-6 else (g1 - math.sqrt(g2)) / g3
