"""Each turbine's power in many winds at once, and the whole state of the flow in one wind."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np

from meltemi.arrays import BoolArray, FloatArray, IntArray
from meltemi.farm.rose import errors
from meltemi.farm.wakes.site import Site
from meltemi.farm.wakes.solver import powers_w, solved, view_of

_BLOCKS_A_THREAD = 16  # since some directions cost far more than others


def in_threads(work: Callable[..., FloatArray], *columns: FloatArray) -> FloatArray:
    """Calls a kernel on blocks of the columns' rows, on all cores, and joins its results."""
    threads = numba.config.NUMBA_NUM_THREADS
    columns = tuple(np.array(column, float, order="C") for column in columns)
    if threads == 1 or len(columns[0]) < 2:
        return work(*columns)
    count = min(threads * _BLOCKS_A_THREAD, len(columns[0]))
    with ThreadPoolExecutor(threads) as pool:
        blocks = pool.map(work, *(np.array_split(column, count) for column in columns))
        return np.concatenate(list(blocks))


def power_w(
    site: Site,
    direction_deg: FloatArray,
    wind_m_s: FloatArray,
    yaw_deg: FloatArray | float = 0.0,
    sd_deg: float = 0.0,
) -> FloatArray:
    """Returns each turbine's power, as (conditions, turbines). A neighbour's is left at 0.

    With `sd_deg`, it is the mean over a Gaussian error of the wind direction, in which each turbine
    keeps its angle to the true wind.
    """
    direction_deg, wind_m_s = np.broadcast_arrays(direction_deg, wind_m_s)
    angles_deg = np.broadcast_to(yaw_deg, (len(wind_m_s), len(site.east_m)))
    work = partial(powers_w, site, *errors(sd_deg))
    return site.counts * in_threads(work, direction_deg, wind_m_s, angles_deg)


def flow_state(
    site: Site, direction_deg: float, wind_m_s: float, yaw_deg: FloatArray
) -> FloatArray:
    """Returns a row for each turbine, with the columns of `wakes.interface`."""
    view = view_of(site, float(direction_deg), float(np.abs(yaw_deg).max()))
    return solved(site, view, float(wind_m_s), np.array(yaw_deg, float))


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
