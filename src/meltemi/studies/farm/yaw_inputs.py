"""From `farm.steering` to the limits of a yaw search, or to the user's own angles."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.farm.plant import Farm
from meltemi.farm.smoothing import YawRates
from meltemi.farm.steering import YawLimits
from meltemi.farm.yaw_tables import MOST_YAW_DEG
from meltemi.formats.per_turbine_tables import read_yaw_bounds, read_yaw_table
from meltemi.notes import listed, note
from meltemi.studies.farm.settings import FarmSettings
from meltemi.studies.farm.turbines import named

_OF_A_SEARCH = "turbines", "bounds", "max_rate_deg_per_deg", "max_rate_deg_per_m_s", "cross_checks"


def yaw_limits(settings: FarmSettings, farm: Farm) -> YawLimits:
    steering, nobody = settings.steered, np.zeros(len(farm.names), bool)
    if not steering:
        return YawLimits(0.0, 0.0, nobody)
    if steering.table:
        if idle := [key for key in _OF_A_SEARCH if getattr(steering, key)]:
            note(f"Not used beside a table of your own: {listed(idle)} of farm.steering.")
        return YawLimits(-MOST_YAW_DEG, MOST_YAW_DEG, ~nobody)
    wanted = named(
        ("*",) if steering.turbines is None else steering.turbines, farm, "farm.steering.turbines"
    )
    if steering.turbines and (wanted & ~farm.counts).any():
        note("Of farm.steering.turbines, those that are off or a neighbour's are not steered.")
    if settings.wake.model == "iea37":
        note("Yaw moves no wake in the model iea37, so no turbine is steered.")
        wanted = nobody
    path = steering.bounds
    bounds = read_yaw_bounds(Path(path), farm.names) if path else None
    ends_deg = steering.min_yaw_deg, steering.max_yaw_deg
    if bounds:
        given_deg = np.r_[bounds.low_deg, bounds.high_deg]
        is_past = (given_deg < ends_deg[0]) | (given_deg > ends_deg[1])
        if (is_past & (np.abs(given_deg) < MOST_YAW_DEG)).any():
            note("Where farm.steering.bounds is wider than min_yaw_deg or max_yaw_deg, those hold.")
    return YawLimits(*ends_deg, wanted & farm.counts, bounds)


def yaw_rates(settings: FarmSettings) -> YawRates | None:
    steering = settings.steered
    if not steering or steering.table:
        return None
    rates = steering.max_rate_deg_per_deg, steering.max_rate_deg_per_m_s
    return YawRates(*rates) if any(rates) else None


def given_angles(
    settings: FarmSettings, farm: Farm, direction_deg: FloatArray, wind_m_s: FloatArray
) -> FloatArray | None:
    """The angles of the user's own yaw table in these winds, if there is one."""
    if not ((steering := settings.steered) and steering.table):
        return None
    table = read_yaw_table(path := Path(steering.table), farm.names)
    if table.yaw_deg.min() < steering.min_yaw_deg or table.yaw_deg.max() > steering.max_yaw_deg:
        note(f"{path.name} has angles past min_yaw_deg or max_yaw_deg; they are used as they are.")
    covers = replace(table, yaw_deg=np.ones((len(table.yaw_deg), 1))).at(direction_deg, wind_m_s)
    if outside := int((covers == 0).sum()):
        note(f"{outside:,} of the {len(covers):,} winds lie outside {path.name}, and get no yaw.")
    return table.at(direction_deg, wind_m_s)
