"""Each turbine's power in many winds at once, and a map of one flow."""

from functools import partial

import numpy as np
from numba import prange

from meltemi.arrays import BoolArray, FloatArray, IntArray
from meltemi.compiling import compiled, kernel
from meltemi.farm.rose import errors
from meltemi.farm.wakes import POWER, Site, add_wake, factors_of, solved, view_of


def power_w(
    site: Site,
    direction_deg: FloatArray,
    wind_m_s: FloatArray,
    yaw_deg: FloatArray | float = 0.0,
    sd_deg: float = 0.0,
) -> FloatArray:
    """Returns each turbine's power, as (conditions, turbines).

    With `sd_deg`, it is the mean over a Gaussian error of the wind direction, in which each turbine
    keeps its angle to the true wind.
    """
    direction_deg, wind_m_s = np.array(np.broadcast_arrays(direction_deg, wind_m_s), dtype=float)
    angles_deg = yaw_deg + np.zeros((len(wind_m_s), len(site.east_m)))
    return _power_w(
        site, direction_deg, wind_m_s, np.ascontiguousarray(angles_deg), *errors(sd_deg)
    )


def wind_axes(direction_deg: float) -> FloatArray:
    """Returns the unit vectors downwind and to its left, each as (east, north)."""
    sin, cos = np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))
    return np.array([[-sin, -cos], [cos, -sin]])


def reaches(
    site: Site, direction_deg: float, max_yaw_deg: float, sd_deg: float
) -> tuple[IntArray, BoolArray]:
    """Returns the turbines' order from upwind, and which wakes can reach which turbines.

    The latter is a mask of (sources, turbines), for any yaw up to `max_yaw_deg`.
    """
    pairs = np.zeros((len(site.east_m),) * 2, dtype=bool)
    for error_deg in errors(sd_deg)[0]:
        view = view_of(site, float(direction_deg + error_deg), float(max_yaw_deg))
        for source, (count, *others) in enumerate(view.downwind):
            pairs[source, others[:count]] = True
    return view_of(site, float(direction_deg), 0.0).order, pairs


@partial(kernel, parallel=True)
def _power_w(
    site: Site,
    direction_deg: FloatArray,
    wind_m_s: FloatArray,
    yaw_deg: FloatArray,
    errors_deg: FloatArray,
    weights: FloatArray,
) -> FloatArray:
    powers_w = np.empty(yaw_deg.shape)
    for condition in prange(len(wind_m_s)):
        _condition_power_w(
            site,
            direction_deg[condition],
            wind_m_s[condition],
            yaw_deg[condition],
            errors_deg,
            weights,
            powers_w[condition],
        )
    return powers_w


@compiled
def _condition_power_w(
    site: Site,
    direction_deg: float,
    wind_m_s: float,
    yaw_deg: FloatArray,
    errors_deg: FloatArray,
    weights: FloatArray,
    powers_w: FloatArray,
) -> None:
    factors, max_deg = factors_of(site, yaw_deg), max(yaw_deg.max(), -yaw_deg.min())
    powers_w[:] = 0
    for case in range(len(weights)):
        view = view_of(site, direction_deg + errors_deg[case], max_deg)
        state = solved(site, view, wind_m_s, factors)
        for turbine in range(len(powers_w)):
            powers_w[turbine] += weights[case] * state[POWER, turbine]


@kernel
def speed_map(
    site: Site,
    direction_deg: float,
    wind_m_s: float,
    yaw_deg: FloatArray,
    x_m: FloatArray,
    y_m: FloatArray,
    height_m: float,
) -> FloatArray:
    """The speed over the free wind's, as (x, y), in the wind's axes about the farm's middle."""
    view, factors = view_of(site, direction_deg, 90.0), factors_of(site, yaw_deg)
    state = solved(site, view, wind_m_s, factors)
    reach_m = max(y_m[-1], -y_m[0])
    points, squares = np.zeros((2, len(y_m))), np.zeros((len(x_m), len(y_m)))
    for point in range(len(y_m)):
        points[0, point] = y_m[point] / reach_m
    for line in range(len(x_m)):
        for source in view.order:
            if x_m[line] > view.x_m[source]:
                up_m, edge_m = height_m - site.height_m[source], y_m[1] - y_m[0]
                place_m = x_m[line] - view.x_m[source], -view.y_m[source], up_m
                add_wake(
                    site, source, state, factors, place_m, points, reach_m, edge_m, squares[line]
                )
    return np.maximum(1 - np.sqrt(squares), 0)
