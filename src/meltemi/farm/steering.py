"""Wake steering by coordinate search: one turbine's yaw at a time, from upwind, to convergence."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numba import prange

from meltemi.arrays import BoolArray, FloatArray
from meltemi.compiling import compiled, kernel
from meltemi.farm.power import power_w
from meltemi.farm.rose import errors
from meltemi.farm.wakes import POWER, YAWED, Site, factors_of, refresh, set_yaw, solved, view_of

_SCAN_STEP_DEG, _FINEST_DEG = 5.0, 0.15
_MAX_SWEEPS = 10
_MIN_GAIN = 1e-9  # of one turbine's power, below which a change is round-off
_SWEEP_TOLERANCE = 2e-5  # of the farm's power, in a sweep
_MULTI_START_TURBINES = 12  # farms up to this size get further starting points


@dataclass(frozen=True)
class YawLimits:
    """The range of yaw angles, which includes zero, and which turbines may be steered."""

    low_deg: float
    high_deg: float
    steered: BoolArray


def steer(
    site: Site,
    direction_deg: FloatArray,
    wind_m_s: FloatArray,
    limits: YawLimits,
    sd_deg: float = 0.0,
) -> FloatArray:
    """Optimises the yaw table, as (conditions, turbines). It never yields less than zero yaw."""
    low, high = float(limits.low_deg), float(limits.high_deg)
    steps_deg = np.arange(_SCAN_STEP_DEG, 90, _SCAN_STEP_DEG)
    # Of two angles that tie, the smaller stays, and then the positive.
    scan_deg = np.array(
        [*dict.fromkeys(np.clip([0, *np.c_[steps_deg, -steps_deg].flat], low, high))]
    )
    # Two turbines may gain together where neither does alone.
    starts_deg = (
        [0.0, 0.7 * high, 0.7 * low] if len(site.east_m) <= _MULTI_START_TURBINES else [0.0]
    )
    # Each core takes a block of conditions, and some directions cost far more than others.
    shuffled = np.random.default_rng(0).permutation(len(wind_m_s))
    winds = (np.asarray(each, dtype=float)[shuffled] for each in (direction_deg, wind_m_s))
    table_deg = _steer(
        site, *winds, limits.steered, scan_deg, np.array(starts_deg), *errors(sd_deg)
    )
    return table_deg[np.argsort(shuffled)]


def rounded(
    site: Site,
    direction_deg: FloatArray,
    wind_m_s: FloatArray,
    yaw_deg: FloatArray,
    limits: YawLimits,
    step_deg: float,
    sd_deg: float = 0.0,
) -> FloatArray:
    """Rounds a yaw table to steps within the limits. A condition that then gains nothing gets 0."""
    ends = np.trunc(np.array([limits.low_deg, limits.high_deg]) / step_deg * (1 + 1e-12))
    table_deg = step_deg * np.clip(np.round(yaw_deg / step_deg), *ends) + 0.0
    rows = np.flatnonzero(table_deg.any(axis=1))
    with_yaw, without = (
        power_w(site, direction_deg[rows], wind_m_s[rows], each, sd_deg).sum(axis=1)
        for each in (table_deg[rows], 0.0)
    )
    table_deg[rows[with_yaw <= without]] = 0
    return table_deg


@partial(kernel, parallel=True)
def _steer(
    site: Site,
    direction_deg: FloatArray,
    wind_m_s: FloatArray,
    steered: BoolArray,
    scan_deg: FloatArray,
    starts_deg: FloatArray,
    errors_deg: FloatArray,
    weights: FloatArray,
) -> FloatArray:
    table_deg = np.empty((len(wind_m_s), len(steered)))
    for condition in prange(len(wind_m_s)):
        wind = direction_deg[condition], wind_m_s[condition]
        _multi_start(
            site, wind, steered, scan_deg, starts_deg, errors_deg, weights, table_deg[condition]
        )
    return table_deg


@compiled
def _multi_start(
    site: Site,
    wind: tuple[float, float],
    steered: BoolArray,
    scan_deg: FloatArray,
    starts_deg: FloatArray,
    errors_deg: FloatArray,
    weights: FloatArray,
    best_deg: FloatArray,
) -> None:
    max_deg = max(scan_deg.max(), -scan_deg.min())
    views = [view_of(site, wind[0] + error_deg, max_deg) for error_deg in errors_deg]
    movers = [
        turbine
        for turbine in views[len(views) // 2].order
        if steered[turbine] and max([view.downwind[turbine, 0] for view in views]) > 0
    ]
    best_w = -1.0
    for start_deg in starts_deg:
        yaw_deg = np.zeros(len(steered))
        for turbine in movers:
            yaw_deg[turbine] = start_deg
        total_w = _coordinate_search(site, views, weights, wind[1], movers, scan_deg, yaw_deg)
        if total_w > best_w * (1 + 1e-6):
            best_w = total_w
            for turbine in range(len(best_deg)):
                best_deg[turbine] = yaw_deg[turbine]


@compiled
def _coordinate_search(
    site: Site,
    views: list,
    weights: FloatArray,
    wind_m_s: float,
    movers: list[int],
    scan_deg: FloatArray,
    yaw_deg: FloatArray,
) -> float:
    """Optimises `yaw_deg` in place, by a scan and then halving steps. Returns the farm's power."""
    factors = factors_of(site, yaw_deg)
    states = [solved(site, view, wind_m_s, factors) for view in views]
    stale, squares = np.zeros(len(yaw_deg), np.int64), np.empty(site.disc.shape[1])
    low_deg, high_deg, best_w = scan_deg.min(), scan_deg.max(), 0.0
    for case in range(len(views)):
        best_w += weights[case] * states[case][POWER].sum()

    def power_with_yaw(turbine: int, angle_deg: float) -> float:
        set_yaw(site, factors, turbine, angle_deg)
        total_w = 0.0
        for case in range(len(views)):
            stale[turbine] = YAWED
            refresh(site, views[case], wind_m_s, factors, states[case], stale, squares)
            total_w += weights[case] * states[case][POWER].sum()
        return total_w

    for _ in range(_MAX_SWEEPS):
        before_w = best_w
        for turbine in movers:
            margin_w = _MIN_GAIN * best_w / len(yaw_deg)
            angles_deg, step_deg = scan_deg, _SCAN_STEP_DEG
            while step_deg > _FINEST_DEG:
                for angle_deg in angles_deg:
                    if low_deg <= angle_deg <= high_deg and angle_deg != yaw_deg[turbine]:
                        total_w = power_with_yaw(turbine, angle_deg)
                        if total_w > best_w + margin_w:
                            best_w, yaw_deg[turbine] = total_w, angle_deg
                step_deg /= 2
                angles_deg = np.array([yaw_deg[turbine] + step_deg, yaw_deg[turbine] - step_deg])
            power_with_yaw(turbine, yaw_deg[turbine])
        if best_w - before_w <= _SWEEP_TOLERANCE * best_w:
            break
    return best_w
