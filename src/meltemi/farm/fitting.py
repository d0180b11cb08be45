"""A wake model beside measured powers, and the three zones' parameters fitted to them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from meltemi.arrays import FloatArray
from meltemi.farm.plant import Farm, Wake
from meltemi.farm.power import power_w
from meltemi.farm.wakes import site_of

_PULL = 0.003  # toward the start, so that what the data leave open stays there


@dataclass(frozen=True)
class Measured:
    """Each row is the mean power of some turbines, over what they would give without wakes."""

    direction_deg: FloatArray
    wind_m_s: FloatArray
    members: FloatArray  # (rows, turbines): 1 for those in the mean
    yaw_deg: FloatArray  # (rows, turbines)
    relative_power: FloatArray
    sector_deg: float  # the width of the bin of directions
    sd_deg: float  # of the recorded direction's error


def modelled(farm: Farm, wake: Wake, measured: Measured) -> FloatArray:
    cases = np.c_[measured.direction_deg, measured.wind_m_s, measured.yaw_deg]
    cases, case_of = np.unique(cases, axis=0, return_inverse=True)
    count = int(np.ceil(measured.sector_deg)) or 1
    in_bin_deg = measured.sector_deg * ((np.arange(count) + 0.5) / count - 0.5)
    site, sd_deg = site_of(farm, wake), measured.sd_deg
    found_w = np.mean(
        [power_w(site, cases[:, 0] + at, cases[:, 1], cases[:, 2:], sd_deg) for at in in_bin_deg], 0
    )
    free_w = np.vecdot(farm.free_power_w(measured.wind_m_s), measured.members)
    return np.vecdot(found_w[case_of.ravel()], measured.members) / free_w


def refitted(farm: Farm, start: Wake, measured: Measured) -> Wake:
    """The zones stay nested, with the inner deepest. Yaw's parameters need measurements in yaw."""
    inner, middle, outer = start.expansion
    steps = [middle - inner, outer - middle, *np.diff(start.recovery, prepend=0)]
    yawing = [start.narrowing, start.deflection, start.yaw_loss]
    positive = np.maximum(steps + yawing * bool(measured.yaw_deg.any()), 1e-4)

    def wake_at(change: FloatArray) -> Wake:
        values = positive * np.exp(change[1:])
        expansion = outer + 0.05 * change[0] - np.array([values[:2].sum(), values[1], 0])
        more = zip(("narrowing", "deflection", "yaw_loss"), values[5:].tolist(), strict=False)
        return replace(start, expansion=expansion, recovery=values[2:5].cumsum(), **dict(more))

    def misses(change: FloatArray) -> FloatArray:
        found = modelled(farm, wake_at(change), measured)
        return np.r_[found - measured.relative_power, _PULL * change]

    lower = np.r_[min(-outer / 0.05, -1e-6), np.full(len(positive), -3)]
    fit = least_squares(misses, np.zeros(len(lower)), bounds=(lower, 3), ftol=1e-5, max_nfev=60)
    return wake_at(fit.x)
