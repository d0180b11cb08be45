"""Cheap stand-ins for a layout search: fewer winds, and the screening model of the annealing."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from meltemi.arrays import FloatArray
from meltemi.farm.layout.annealing import MOST_DEFICIT, Screen
from meltemi.farm.plant import Farm
from meltemi.farm.power import flow_state
from meltemi.farm.rose import Conditions, merged
from meltemi.farm.wakes.interface import RATIO
from meltemi.farm.wakes.site import WakeModel, site_of

_SPEEDS, _SCREENED_DIRECTIONS = 3, 120
_USUAL_DEFICIT, _USUAL_SPACING = 0.4, 7.0  # of a full wake's at that many diameters


def thinned(farm: Farm, wake: WakeModel, winds: Conditions, most_directions: int) -> Conditions:
    """Returns three speeds a direction, weighted so that wakes cost what they do in all the winds.

    The yield over them means nothing, but a change of it does.
    """
    winds = _coarser(winds, most_directions)
    if len(winds.wind_m_s) <= _SPEEDS * len(np.unique(winds.direction_deg)):
        return winds
    deficit = _USUAL_DEFICIT * _full_deficits(farm, wake, winds.wind_m_s)
    cost_w = _mean_power_w(farm, winds.wind_m_s) - _mean_power_w(
        farm, winds.wind_m_s * (1 - deficit)
    )
    weight, rows = winds.probability * cost_w.clip(0), []
    for direction_deg in np.unique(winds.direction_deg[weight > 0]):
        here = np.flatnonzero((winds.direction_deg == direction_deg) & (weight > 0))
        below = np.cumsum(weight[here])
        for row in here[np.searchsorted(below, below[-1] * (np.arange(_SPEEDS) + 0.5) / _SPEEDS)]:
            rows.append((direction_deg, winds.wind_m_s[row], below[-1] / _SPEEDS / cost_w[row]))
    return merged(*np.array(rows).T) if rows else winds


def screen_of(farm: Farm, wake: WakeModel, winds: Conditions) -> Screen:
    """Fits the screening model to one turbine's wake, and to the loss in each direction.

    For `iea37` in one wind speed, the fit is exact.
    """
    winds = _coarser(winds, _SCREENED_DIRECTIONS)
    full, free_w = _full_deficits(farm, wake, winds.wind_m_s), _mean_power_w(farm, winds.wind_m_s)
    usual = np.argmax(np.round(winds.probability * free_w * full**3, 12))
    behind, aside = np.reshape(
        np.meshgrid([3.0, 5, 7, 10, 15, 25], np.linspace(0, 1.75, 8)), (2, -1)
    )
    wanted = [
        _deficit(farm, wake, winds.wind_m_s[usual], *at) for at in zip(behind, aside, strict=True)
    ]

    def residuals(constants: FloatArray) -> FloatArray:
        ct, width, growth = constants
        variance = (width + growth * behind) ** 2
        peak = 1 - np.sqrt(np.maximum(1 - ct / (8 * variance), 0))
        return peak * np.exp(-(aside**2) / (2 * variance)) - wanted

    ct, width, growth = least_squares(
        residuals, [0.8, 0.4, 0.03], bounds=([0, 0.2, 0], [4, 2, 0.5])
    ).x
    # Small deficits are the common ones.
    deficits, scale = MOST_DEFICIT * np.linspace(0, 1, 16) ** 2, full / (full[usual] or 1)
    direction_deg, direction_of = np.unique(winds.direction_deg, return_inverse=True)
    waked_w = (_mean_power_w(farm, winds.wind_m_s * (1 - each * scale)) for each in deficits)
    losses = [np.bincount(direction_of, winds.probability * (free_w - each)) for each in waked_w]
    factors = np.linalg.lstsq(deficits[:, None] ** [1, 2, 3], np.array(losses))[0].T
    factors /= np.abs(losses).max() or 1
    return Screen(
        float(ct),
        float(width),
        float(growth),
        direction_deg,
        np.ascontiguousarray(factors, float),
        farm.runs.astype(float),
        farm.counts.astype(float),
    )


def _coarser(winds: Conditions, most_directions: int) -> Conditions:
    if len(np.unique(winds.direction_deg)) <= most_directions:
        return winds
    step_deg = 360 / most_directions
    direction_deg = step_deg * np.round(winds.direction_deg / step_deg)
    return merged(direction_deg, winds.wind_m_s, winds.probability)


def _mean_power_w(farm: Farm, wind_m_s: FloatArray) -> FloatArray:
    return farm.free_power_w(0 * wind_m_s, wind_m_s).sum(axis=1) / farm.counts.sum()


def _full_deficits(farm: Farm, wake: WakeModel, wind_m_s: FloatArray) -> FloatArray:
    speeds_m_s, speed_of = np.unique(wind_m_s, return_inverse=True)
    return np.array([_deficit(farm, wake, at, _USUAL_SPACING, 0) for at in speeds_m_s])[speed_of]


def _deficit(farm: Farm, wake: WakeModel, wind_m_s: float, behind: float, aside: float) -> float:
    """The deficit that the commonest turbine feels from its like, so many diameters away."""
    commonest = np.bincount(farm.type_of[farm.counts]).argmax()
    pair = np.full(2, np.argmax(farm.counts & (farm.type_of == commonest)))
    places_m = farm.diameter_m[pair[0]] * np.array([[0, 0], [behind, aside]])
    site = site_of(replace(farm.only(pair).at(places_m), speedups=None), wake.only(pair))
    return 1 - flow_state(site, 270, wind_m_s, np.zeros(2))[1, RATIO]
