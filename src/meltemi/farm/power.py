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
    """As (conditions, turbines). With `sd_deg`, the mean over a Gaussian error of the direction,
    in which each turbine keeps its angle to the true wind."""
    direction_deg, wind_m_s = np.array(np.broadcast_arrays(direction_deg, wind_m_s), dtype=float)
    angles_deg = yaw_deg + np.zeros((len(wind_m_s), len(site.east_m)))
    return _power_w(
        site, direction_deg, wind_m_s, np.ascontiguousarray(angles_deg), *errors(sd_deg)
    )


def wind_axes(direction_deg: float) -> FloatArray:
    """Downwind, and to its left; each as east and north."""
    sin, cos = np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))
    return np.array([[-sin, -cos], [cos, -sin]])


def reaches(
    site: Site, direction_deg: float, most_yaw_deg: float, sd_deg: float
) -> tuple[IntArray, BoolArray]:
    """The turbines from upwind; and whose wake could reach whom, as (sources, turbines)."""
    pairs = np.zeros((len(site.east_m),) * 2, dtype=bool)
    for error_deg in errors(sd_deg)[0]:
        view = view_of(site, float(direction_deg + error_deg), float(most_yaw_deg))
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
    found = np.empty(yaw_deg.shape)
    for at in prange(len(wind_m_s)):
        _one(site, direction_deg[at], wind_m_s[at], yaw_deg[at], errors_deg, weights, found[at])
    return found


@compiled
def _one(
    site: Site,
    direction_deg: float,
    wind_m_s: float,
    yaw_deg: FloatArray,
    errors_deg: FloatArray,
    weights: FloatArray,
    found: FloatArray,
) -> None:
    factors, most_deg = factors_of(site, yaw_deg), max(yaw_deg.max(), -yaw_deg.min())
    found[:] = 0
    for case in range(len(weights)):
        view = view_of(site, direction_deg + errors_deg[case], most_deg)
        state = solved(site, view, wind_m_s, factors)
        for at in range(len(found)):
            found[at] += weights[case] * state[POWER, at]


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
    for at in range(len(y_m)):
        points[0, at] = y_m[at] / reach_m
    for line in range(len(x_m)):
        for source in view.order:
            if x_m[line] > view.x_m[source]:
                up_m, edge_m = height_m - site.height_m[source], y_m[1] - y_m[0]
                place_m = x_m[line] - view.x_m[source], -view.y_m[source], up_m
                add_wake(
                    site, source, state, factors, place_m, points, reach_m, edge_m, squares[line]
                )
    return np.maximum(1 - np.sqrt(squares), 0)
