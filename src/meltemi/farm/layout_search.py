"""Layout optimisation: annealing finds a start, and the wake model's own gradient improves it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.farm.layout import annealing, boundary
from meltemi.farm.layout.boundary import Boundary
from meltemi.farm.plant import Farm
from meltemi.farm.power import in_threads, power_w
from meltemi.farm.rose import Conditions
from meltemi.farm.screening import screen_of, thinned
from meltemi.farm.steering import YawLimits, steer
from meltemi.farm.wakes.adjoint import power_gradients
from meltemi.farm.wakes.site import WakeModel, site_of

_MOVES_A_PAIR, _CELLS_A_START = 12_000, 5e10  # the second holds a start to about a minute
# Temperatures, as shares of a turbine's mean loss in a layout that was cooled at once.
_TEMPERATURES, _HOT, _COLD, _FROZEN = 100, 0.2, 0.01, 1e-4
_LARGE_FARM = 100  # turbines, above which the gradient is taken over fewer directions
_ITERATIONS, _TOLERANCE = 100, 1e-6  # of the wakes' cost, in five iterations
_JOINT_ROUNDS, _JOINT_ITERATIONS = 3, 12
_SCATTERINGS = 30


@dataclass(frozen=True)
class LayoutProblem:
    """The turbines whose power counts are moved; the others stay."""

    farm: Farm
    wake: WakeModel
    conditions: Conditions
    boundary: Boundary
    spacing_m: float

    def yield_gwh(self, places_m: FloatArray) -> float:
        winds, site = self.conditions, site_of(self.farm.at(places_m), self.wake)
        return float(winds.energy_gwh(power_w(site, winds.direction_deg, winds.wind_m_s)).sum())

    def few_winds(self) -> Conditions:
        most_directions = 360 if len(self.farm.names) <= _LARGE_FARM else 120
        return thinned(self.farm, self.wake, self.conditions, most_directions)


def repaired(
    farm: Farm, limits: Boundary, spacing_m: float, places_m: FloatArray
) -> FloatArray | None:
    """Returns an allowed layout near this one, if any is found."""
    places_m, movable = np.array(places_m, float, order="C"), np.flatnonzero(farm.counts)
    is_allowed = boundary.repair(limits.edges_m, limits.radius_m, spacing_m, movable, places_m)
    return places_m if is_allowed else None


def allowed_layout(farm: Farm, limits: Boundary, spacing_m: float) -> FloatArray | None:
    """Returns the farm's own layout, repaired; or else turbines scattered within the boundary."""
    places_m, corners_m = farm.places_m, limits.edges_m[:, :2]
    rng, count = np.random.default_rng(0), int(farm.counts.sum())
    for _ in range(_SCATTERINGS):
        if (allowed_m := repaired(farm, limits, spacing_m, places_m)) is not None:
            return allowed_m
        tried_m = rng.uniform(corners_m.min(axis=0), corners_m.max(axis=0), (20 * count, 2))
        is_outside = boundary.margins(limits.edges_m, limits.radius_m, tried_m) < 0
        places_m[farm.counts] = tried_m[np.argsort(is_outside, kind="stable")[:count]]
    return None


def searched(
    problem: LayoutProblem, places_m: FloatArray, seed: int, moves: int | None
) -> FloatArray:
    """Returns one start's layout, from an allowed one.

    `moves` are the annealing's. With 0, the start is the layout shaken by about a diameter.
    """
    if moves != 0:
        places_m = annealed(problem, places_m, seed, moves)
    else:
        farm, rng = problem.farm, np.random.default_rng(seed)
        shaken_m = places_m + (farm.counts * farm.diameter_m * rng.normal(size=places_m.T.shape)).T
        allowed_m = repaired(farm, problem.boundary, problem.spacing_m, shaken_m)
        places_m = places_m if allowed_m is None else allowed_m
    better_m = gradient_ascent(problem, problem.few_winds(), places_m, 0.0, _ITERATIONS)
    return max(places_m, better_m, key=problem.yield_gwh)


def annealed(
    problem: LayoutProblem, places_m: FloatArray, seed: int, moves: int | None
) -> FloatArray:
    """Anneals an allowed layout in the screening model, by so many trial moves."""
    farm, movable = problem.farm, np.flatnonzero(problem.farm.counts)
    screen = screen_of(farm, problem.wake, problem.conditions)
    cells, diameter_m = annealing.cells_of(screen), float(farm.diameter_m[movable].mean())
    if moves is None:
        moves = int(min(_MOVES_A_PAIR * len(movable) ** 2, _CELLS_A_START / (cells.shape[1] + 150)))
    places = places_m / diameter_m
    limits = problem.boundary.edges_m, problem.boundary.radius_m, problem.spacing_m * (1 + 1e-9)
    anneal = partial(
        annealing.anneal, screen, cells, *(each / diameter_m for each in limits), movable, places
    )
    visits = moves // (annealing.MOVES_A_VISIT * len(movable))
    anneal(np.full(1, 1e-12), min(visits // 20 + 1, 10), seed)
    loss = max(annealing.screened_loss(screen, cells, places) / len(movable), 1e-9)
    steps = max(min(_TEMPERATURES, visits), 1)
    shares = np.interp(np.linspace(1, 0, steps), [0, 0.1, 1], np.log([_FROZEN, _COLD, _HOT]))
    anneal(loss * np.exp(shares if steps > 1 else [-20.0]), max(visits // steps, 1), seed)
    return np.where(farm.counts[:, None], places * diameter_m, places_m)


def yield_and_gradient(
    farm: Farm, wake: WakeModel, winds: Conditions, yaw_deg: FloatArray | float = 0.0
) -> tuple[float, FloatArray]:
    """Returns the yield in GWh, and its derivatives by each turbine's easting and northing."""
    angles_deg = np.broadcast_to(yaw_deg, (len(winds.wind_m_s), len(farm.names)))
    work = partial(power_gradients, site_of(farm, wake))
    results = in_threads(work, winds.direction_deg, winds.wind_m_s, angles_deg)
    totals = winds.energy_gwh(results.reshape(len(results), -1)).reshape(-1, 3)
    return float(totals[:, 0].sum()), totals[:, 1:]


def gradient_ascent(
    problem: LayoutProblem,
    winds: Conditions,
    places_m: FloatArray,
    yaw_deg: FloatArray | float,
    iterations: int,
) -> FloatArray:
    """Improves an allowed layout by projected gradients, with Barzilai and Borwein's steps.

    Every iterate is allowed, and yields more than the one before.
    """
    farm, diameter_m = problem.farm, problem.farm.diameter_m.max()

    def evaluated(at_m: FloatArray) -> tuple[float, FloatArray]:
        yield_gwh, gradient = yield_and_gradient(farm.at(at_m), problem.wake, winds, yaw_deg)
        return yield_gwh, gradient * farm.counts[:, None]

    free_gwh = winds.energy_gwh(farm.free_power_w(winds.direction_deg, winds.wind_m_s)).sum()
    (best_gwh, gradient), step, history = evaluated(places_m), np.inf, []
    for _ in range(iterations):
        if not (steepest := np.abs(gradient).max()):
            break
        step = min(step, diameter_m / steepest)
        trial_m = repaired(farm, problem.boundary, problem.spacing_m, places_m + step * gradient)
        trial_gwh, trial_gradient = (-np.inf, gradient) if trial_m is None else evaluated(trial_m)
        if trial_m is None or trial_gwh <= best_gwh:
            step /= 4
            if step * steepest < 1e-5 * diameter_m:
                break
            continue
        move_m = trial_m - places_m
        curvature = np.sum(move_m * (gradient - trial_gradient))
        step = np.sum(move_m**2) / curvature if curvature > 0 else 4 * step
        history.append(best_gwh)
        places_m, best_gwh, gradient = trial_m, trial_gwh, trial_gradient
        if len(history) >= 5 and best_gwh - history[-5] < _TOLERANCE * abs(free_gwh - best_gwh):
            break
    return places_m


def steering_gain(
    problem: LayoutProblem,
    winds: Conditions,
    places_m: FloatArray,
    limits: YawLimits,
    sd_deg: float,
) -> tuple[float, FloatArray]:
    """Returns what steering adds to a layout's yield over these winds, in GWh, and its table."""
    site = site_of(problem.farm.at(places_m), problem.wake)
    at = winds.direction_deg, winds.wind_m_s
    yaw_deg = steer(site, *at, limits, sd_deg)
    gain_w = power_w(site, *at, yaw_deg, sd_deg) - power_w(site, *at, 0.0, sd_deg)
    return float(winds.energy_gwh(gain_w).sum()), yaw_deg


def with_steering(
    problem: LayoutProblem, places_m: FloatArray, limits: YawLimits, sd_deg: float
) -> tuple[FloatArray, list[float]]:
    """Moves the turbines for their steered yield. Also returns that yield, before and after.

    Steering and moving take turns: at optimal angles, the yield's gradient with the angles held is
    its whole gradient.
    """
    winds, yields_gwh, best_m = problem.few_winds(), list[float](), places_m
    for turn in range(_JOINT_ROUNDS + 1):
        gain_gwh, yaw_deg = steering_gain(problem, winds, places_m, limits, sd_deg)
        steered_gwh = problem.yield_gwh(places_m) + gain_gwh
        if yields_gwh and steered_gwh <= yields_gwh[-1]:
            break
        yields_gwh.append(steered_gwh)
        best_m = places_m
        if turn < _JOINT_ROUNDS:
            places_m = gradient_ascent(problem, winds, places_m, yaw_deg, _JOINT_ITERATIONS)
    return best_m, [yields_gwh[0], yields_gwh[-1]]
