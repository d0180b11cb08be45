"""The flow through a farm in one wind, compiled, so that one turbine's change is cheap to try.

x is downwind and y to its left. Positive yaw, anticlockwise from above, moves a wake to the right.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meltemi.arrays import FloatArray, IntArray
from meltemi.compiling import compiled, inlined, kernel
from meltemi.farm.plant import Farm, Wake

MAX_CT = 0.96  # real curves pass 1 near cut-in, where momentum theory has no induction
_RINGS = 8
YAWED = 2  # a stale turbine's mark, where its own angle has changed and not only its wind
# Rows of a flow's state, and of the factors of a yaw angle.
SPEED, POWER, CT, DEFICIT = range(4)
_NARROWING, _SKEW, _SPEED_KEPT, _POWER_KEPT = range(4)


class Site(NamedTuple):
    east_m: FloatArray
    north_m: FloatArray
    height_m: FloatArray
    diameter_m: FloatArray
    wind_ratio: FloatArray
    type_of: IntArray
    curves: FloatArray  # (types, 3, speeds): wind, power and Ct, padded with the last
    expansion: FloatArray  # (turbines, 3)
    recovery: FloatArray
    narrowing: float
    deflection: float
    speed_loss: float
    power_loss: float
    disc: FloatArray  # (2, elements) of equal area, over the radius


class View(NamedTuple):
    """The farm in one wind direction's axes, and which turbines can wake which."""

    order: IntArray  # from upwind
    x_m: FloatArray
    y_m: FloatArray
    upwind: NDArray[np.int32]  # a row a turbine: a count, then those whose wakes could reach it
    downwind: NDArray[np.int32]


def site_of(farm: Farm, wake: Wake) -> Site:
    most = max(len(each.wind_m_s) for each in farm.types)
    curves = [
        np.pad([each.wind_m_s, each.power_w, each.ct], [(0, 0), (0, most - len(each.ct))], "edge")
        for each in farm.types
    ]
    zones = np.ones((len(farm.names), 3))
    return Site(
        farm.east_m - farm.east_m.mean(),
        farm.north_m - farm.north_m.mean(),
        farm.hub_height_m.astype(float),
        farm.diameter_m.astype(float),
        farm.wind_ratio.astype(float),
        farm.type_of.astype(np.int64),
        np.array(curves, dtype=float),
        zones * wake.expansion,
        zones * wake.recovery,
        float(wake.narrowing),
        float(wake.deflection),
        wake.yaw_loss / 3 if wake.loss_in_speed else 0.0,
        0.0 if wake.loss_in_speed else float(wake.yaw_loss),
        _disc(is_half=np.ptp(farm.hub_height_m) == 0),
    )


def _disc(is_half: bool) -> FloatArray:
    """Returns equal-area quadrature points on the unit disc.

    With all hubs at one height the flow is symmetric, and the upper half is enough.
    """
    rings = []
    for ring in range(_RINGS):
        count = 2 * (2 * ring + 1)
        angles = (np.arange(count * (1 if is_half else 2)) + 0.5) * np.pi / count
        rings.append(np.sqrt(ring * (ring + 1) + 0.5) / _RINGS * np.exp(1j * angles))
    points = np.concatenate(rings)
    return np.array([points.real, points.imag])


@kernel
def view_of(site: Site, direction_deg: float, max_yaw_deg: float) -> View:
    sin, cos = math.sin(math.radians(direction_deg)), math.cos(math.radians(direction_deg))
    count = len(site.east_m)
    x_m, y_m, rank = np.empty(count), np.empty(count), np.empty(count)
    for turbine in range(count):
        x_m[turbine] = -site.east_m[turbine] * sin - site.north_m[turbine] * cos
        y_m[turbine] = site.east_m[turbine] * cos - site.north_m[turbine] * sin
        # The term in y keeps round-off from deciding the order of turbines that stand abreast.
        rank[turbine] = x_m[turbine] + 1e-7 * y_m[turbine]
    order = np.argsort(rank)
    upwind, downwind = np.empty((count, count), np.int32), np.empty((count, count), np.int32)
    upwind[:, 0], downwind[:, 0] = 0, 0
    # cos² sin peaks at 35.3°, and the shift far downwind is under (ξ + ξ³) / 2 kd.
    yaw = math.radians(min(max_yaw_deg, 35.3))
    angle = MAX_CT * math.cos(yaw) ** 2 * math.sin(yaw) / 2
    for place in range(count):
        turbine = order[place]
        for source in order[:place]:
            behind_m, diameter_m = x_m[turbine] - x_m[source], site.diameter_m[source]
            shift_m = (angle + angle**3) * min(diameter_m / (2 * site.deflection), behind_m)
            reach_m = diameter_m / 2 + site.expansion[source, 2] * behind_m + shift_m
            if (
                behind_m > 1e-6
                and abs(y_m[turbine] - y_m[source]) < reach_m + 0.6 * site.diameter_m[turbine]
            ):
                upwind[turbine, 0] += 1
                upwind[turbine, upwind[turbine, 0]] = source
                downwind[source, 0] += 1
                downwind[source, downwind[source, 0]] = turbine
    return View(order, x_m, y_m, upwind, downwind)


@inlined
def set_yaw(site: Site, factors: FloatArray, turbine: int, yaw_deg: float) -> None:
    cos, sin = math.cos(math.radians(yaw_deg)), math.sin(math.radians(yaw_deg))
    factors[_NARROWING, turbine], factors[_SKEW, turbine] = cos**site.narrowing, cos**2 * sin / 2
    factors[_SPEED_KEPT, turbine] = cos**site.speed_loss
    factors[_POWER_KEPT, turbine] = cos**site.power_loss


@compiled
def factors_of(site: Site, yaw_deg: FloatArray) -> FloatArray:
    factors = np.empty((4, len(yaw_deg)))
    for turbine in range(len(yaw_deg)):
        set_yaw(site, factors, turbine, yaw_deg[turbine])
    return factors


@inlined
def shift_over_diameter(angle: float, distance: float, deflection: float) -> float:
    """Returns Jiménez's wake deflection to the left, at `distance` diameters downwind.

    `angle` is the wake's skew angle at the rotor.
    """
    near = 1 / (1 + 2 * deflection * distance)
    return angle * (15 * (near - 1) + angle**2 * (near**5 - 1)) / (30 * deflection)


@inlined
def add_wake(
    site: Site,
    source: int,
    state: FloatArray,
    factors: FloatArray,
    place_m: tuple[float, float, float],
    points: FloatArray,
    radius_m: float,
    edge_m: float,
    squares: FloatArray,
) -> bool:
    """Adds a wake's squared deficit at points within `radius_m` of a place, given from the source.

    A zone's edge is spread over `edge_m`, an element's size, so that power is continuous in yaw.
    """
    behind_m, left_m, up_m = place_m
    diameter_m, narrowing = site.diameter_m[source], factors[_NARROWING, source]
    distance, angle = behind_m / diameter_m, state[CT, source] * factors[_SKEW, source]
    left_m -= diameter_m * shift_over_diameter(angle, distance, site.deflection)
    outer_m = (diameter_m / 2 + behind_m * site.expansion[source, 2]) * narrowing + edge_m / 2
    if state[DEFICIT, source] == 0 or left_m**2 + up_m**2 >= (outer_m + radius_m) ** 2:
        return False
    inner_m = (diameter_m / 2 + behind_m * site.expansion[source, 0]) * narrowing + edge_m / 2
    middle_m = (diameter_m / 2 + behind_m * site.expansion[source, 1]) * narrowing + edge_m / 2
    inner = state[DEFICIT, source] / edge_m / (1 + 2 * distance * site.recovery[source, 0]) ** 2
    middle = state[DEFICIT, source] / edge_m / (1 + 2 * distance * site.recovery[source, 1]) ** 2
    outer = state[DEFICIT, source] / edge_m / (1 + 2 * distance * site.recovery[source, 2]) ** 2
    for point in range(len(squares)):
        y_m, z_m = left_m + radius_m * points[0, point], up_m + radius_m * points[1, point]
        off_m = math.sqrt(y_m * y_m + z_m * z_m)
        deficit = (inner - middle) * min(max(inner_m - off_m, 0.0), edge_m)
        deficit += (middle - outer) * min(max(middle_m - off_m, 0.0), edge_m)
        deficit += outer * min(max(outer_m - off_m, 0.0), edge_m)
        squares[point] += deficit * deficit
    return True


@inlined
def _rotor_speed_ratio(
    site: Site,
    view: View,
    turbine: int,
    state: FloatArray,
    factors: FloatArray,
    squares: FloatArray,
) -> float:
    """Returns a rotor's cube-mean speed over the free wind's, with wakes summed in squares."""
    for element in range(len(squares)):
        squares[element] = 0
    radius_m, is_waked = site.diameter_m[turbine] / 2, False
    for entry in range(1, view.upwind[turbine, 0] + 1):
        source = view.upwind[turbine, entry]
        place_m = (
            view.x_m[turbine] - view.x_m[source],
            view.y_m[turbine] - view.y_m[source],
            site.height_m[turbine] - site.height_m[source],
        )
        is_waked |= add_wake(
            site, source, state, factors, place_m, site.disc, radius_m, radius_m / _RINGS, squares
        )
    if not is_waked:
        return 1.0
    cubes = 0.0
    for element in range(len(squares)):
        speed = max(1 - math.sqrt(squares[element]), 0.0)
        cubes += speed * speed * speed
    return np.cbrt(cubes / len(squares))


@inlined
def _on_curve(site: Site, kind: int, row: int, wind_m_s: float) -> float:
    curves, low, high = site.curves, 0, site.curves.shape[2] - 1
    if wind_m_s < curves[kind, 0, low] or wind_m_s > curves[kind, 0, high]:
        return 0.0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if curves[kind, 0, middle] < wind_m_s else (low, middle)
    share = (wind_m_s - curves[kind, 0, low]) / (curves[kind, 0, high] - curves[kind, 0, low])
    return curves[kind, row, low] + share * (curves[kind, row, high] - curves[kind, row, low])


@compiled
def refresh(
    site: Site,
    view: View,
    wind_m_s: float,
    factors: FloatArray,
    state: FloatArray,
    stale: IntArray,
    squares: FloatArray,
) -> None:
    """Solves the stale turbines again, and any that they affect. None is stale afterwards."""
    for turbine in view.order:
        if not stale[turbine]:
            continue
        speed_m_s = _rotor_speed_ratio(site, view, turbine, state, factors, squares)
        speed_m_s *= wind_m_s * site.wind_ratio[turbine]
        kind, effective_m_s = site.type_of[turbine], speed_m_s * factors[_SPEED_KEPT, turbine]
        ct = min(_on_curve(site, kind, 2, speed_m_s), MAX_CT)
        is_cut_out = speed_m_s > site.curves[kind, 0, -1]
        power_w = 0.0
        if not is_cut_out:
            power_w = _on_curve(site, kind, 1, effective_m_s) * factors[_POWER_KEPT, turbine]
        if ct != state[CT, turbine] or stale[turbine] & YAWED:
            for entry in range(1, view.downwind[turbine, 0] + 1):
                stale[view.downwind[turbine, entry]] |= 1
        state[SPEED, turbine], state[POWER, turbine], state[CT, turbine] = speed_m_s, power_w, ct
        state[DEFICIT, turbine], stale[turbine] = 1 - math.sqrt(1 - ct), 0


@compiled
def solved(site: Site, view: View, wind_m_s: float, factors: FloatArray) -> FloatArray:
    count = len(site.east_m)
    state, stale = np.zeros((4, count)), np.ones(count, np.int64)
    refresh(site, view, wind_m_s, factors, state, stale, np.empty(site.disc.shape[1]))
    return state
