"""Small groups of turbines that no other's wake reaches: cross-checks, and sweeps of their yaw."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import shgo
from scipy.sparse.csgraph import connected_components

from meltemi.arrays import FloatArray, IntArray
from meltemi.farm.plant import Farm
from meltemi.farm.power import power_w, reaches
from meltemi.farm.steering import YawLimits
from meltemi.farm.wakes.site import Site, WakeModel, site_of
from meltemi.search import population
from meltemi.search.problem import Problem

_MOST_MEMBERS, _MOST_GROUPS = 5, 4


@dataclass(frozen=True)
class Group:
    members: IntArray  # from upwind
    farm: Farm  # of them alone
    power_w: Callable[[FloatArray], FloatArray]  # from angles to powers, as (cases, members)
    limits: YawLimits
    direction_deg: float
    wind_m_s: float

    @property
    def free_power_w(self) -> float:
        wind = np.array([self.direction_deg]), np.array([self.wind_m_s])
        return float(self.farm.free_power_w(*wind).sum())

    @property
    def bounds_deg(self) -> FloatArray:
        """The lower and the upper bounds of the turbines that may yaw."""
        return self.limits.at(np.array([self.wind_m_s]))[:, 0, self.limits.steered]

    @property
    def label(self) -> str:
        return ", ".join(self.farm.names)

    def total_w(self, free_deg: FloatArray) -> FloatArray:
        """The group's power, for angles of the turbines that may yaw."""
        yaw_deg = np.zeros((len(free_deg), len(self.members)))
        yaw_deg[:, self.limits.steered] = free_deg
        return self.power_w(yaw_deg).sum(axis=1)


@dataclass(frozen=True)
class GroupOptimum:
    group: str
    turbines: list[str]
    method: str
    yaw_deg: dict[str, float]
    gain_percent: float


def groups_of(
    farm: Farm,
    wake: WakeModel,
    limits: YawLimits,
    direction_deg: float,
    wind_m_s: float,
    sd_deg: float,
) -> list[Group]:
    """Finds the first few small groups that exchange no wake with other turbines in this wind."""
    most_deg = max(limits.high_deg, -limits.low_deg)
    order, pairs = reaches(site_of(farm, wake), direction_deg, most_deg, sd_deg)
    labels, groups = connected_components(pairs, directed=False)[1], []
    may_yaw = np.ptp(limits.at(np.array([wind_m_s])), axis=0)[0] > 0
    for label in dict.fromkeys(labels):
        members = order[labels[order] == label]
        steered = may_yaw[members] & pairs[members].any(axis=1)
        if len(members) > _MOST_MEMBERS or not steered.any():
            continue
        site = site_of(farm.only(members), wake.only(members))

        def powers_w(yaw_deg: FloatArray, site: Site = site) -> FloatArray:
            return power_w(
                site, np.full(len(yaw_deg), direction_deg), np.array(wind_m_s), yaw_deg, sd_deg
            )

        own = replace(limits.only(members), steered=steered)
        groups.append(Group(members, farm.only(members), powers_w, own, direction_deg, wind_m_s))
    return [group for group in groups if group.free_power_w][:_MOST_GROUPS]


def cross_check(group: Group, method: str) -> FloatArray:
    """The angles that `ga` or `shgo` finds for those that may yaw."""
    (lower, upper), scale_w = group.bounds_deg, group.free_power_w
    if method == "shgo":
        result = shgo(
            lambda angles: -100 * group.total_w(angles[None])[0] / scale_w,
            np.c_[lower, upper],
            n=128,
            sampling_method="sobol",
        )
        return 0 * lower if result.x is None else result.x

    def evaluate(angles: FloatArray) -> tuple[FloatArray, FloatArray]:
        return -group.total_w(angles) / scale_w, np.zeros((len(angles), 0))

    return population.genetic(Problem(lower, upper, 0 * lower), evaluate, 2000, 40, seed=0)


def optima(group: Group, yaw_deg: FloatArray, methods: tuple[str, ...]) -> list[GroupOptimum]:
    """Each method's optimum, after the sequential one that the whole farm's `yaw_deg` holds."""
    free = group.limits.steered
    angles_deg = {"sequential": yaw_deg[group.members][free]}
    angles_deg |= {method: cross_check(group, method) for method in methods}
    baseline_w, names = group.total_w(np.zeros((1, free.sum())))[0], np.array(group.farm.names)
    return [
        GroupOptimum(
            group.label,
            names.tolist(),
            method,
            dict(zip(names[free].tolist(), angles.tolist(), strict=True)),
            100 * (group.total_w(angles[None])[0] / baseline_w - 1),
        )
        for method, angles in angles_deg.items()
    ]


def sweep(group: Group) -> list[dict]:
    """Each member's Cp on the free wind, over the angles of the first turbine that may yaw."""
    first = int(np.argmax(group.limits.steered))
    yaw_deg = np.zeros((101, len(group.members)))
    yaw_deg[:, first] = np.linspace(group.limits.low_deg, group.limits.high_deg, 101)
    farm = group.farm
    speed_m_s = group.wind_m_s * farm.wind_ratio_from(np.array([group.direction_deg]))
    density_kg_m3 = np.array([kind.density_kg_m3 for kind in farm.types])[farm.type_of]
    cp = group.power_w(yaw_deg) / (density_kg_m3 * np.pi / 8 * farm.diameter_m**2 * speed_m_s**3)
    return [
        {"group": group.label, "turbine": name, "yaw_deg": angle, "cp": value}
        for name, values in zip(group.farm.names, cp.T, strict=True)
        for angle, value in zip(yaw_deg[:, first], values, strict=True)
    ]


def surface(group: Group) -> list[dict]:
    """The group's gain over the angles of the first two that may yaw."""
    if (count := int(group.limits.steered.sum())) < 2:
        return []
    line_deg = np.linspace(group.limits.low_deg, group.limits.high_deg, 51)
    angles_deg = np.zeros((1 + len(line_deg) ** 2, count))
    angles_deg[1:, :2] = np.transpose([each.ravel() for each in np.meshgrid(line_deg, line_deg)])
    baseline_w, *totals_w = group.total_w(angles_deg)
    return [
        {"group": group.label, "first_deg": row[0], "second_deg": row[1]}
        | {"gain_percent": 100 * (total_w / baseline_w - 1)}
        for row, total_w in zip(angles_deg[1:], totals_w, strict=True)
    ]
