"""The evaluation of one design at all its operating points, with its constraints and gradients."""

import time
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.flow.builtin import precompile
from meltemi.flow.builtin.blades import Annuli, BladeDerivatives
from meltemi.flow.integrals import diffuser_friction
from meltemi.processes import forked_map
from meltemi.studies.envelope.designs import Base, Task, record_of
from meltemi.studies.envelope.rotors import Blades, Slopes, Start, State, Trial
from meltemi.studies.search import Evaluated
from meltemi.studies.shroud.designs import Design
from meltemi.studies.shroud.results import Unsolved
from meltemi.studies.turbine import cavitation
from meltemi.studies.turbine.coupled import Posed
from meltemi.workflow.jobs import allowed_cores

_IN_HAND = 0.2  # of the stall margin, for what a finer mesh and a cold start will change
_FAR = 0.03  # inside its limit, a point's loss counts as constant and needs no adjoint
_UNSTEADY_LOSS = 0.4  # that a point without a steady flow is taken to have
_WARM_PATIENCE, _COLD_PATIENCE = 25, 100  # iterations
# Over a flat plate's. Trial ducts stalled from 0.4 or 0.5.
_LEAST_FRICTION, _FRICTION_SCALE = 0.7, 0.12
_NUDGE_DEG, _NUDGE_M = 0.05, 1e-7
_load_kernels = cache(precompile.main)
Term = tuple[float, int, str]  # a factor on the gradient of one point's figure


@dataclass(frozen=True)
class Function:
    """The cost or a constraint, and its gradient as a sum of terms."""

    value: float
    terms: tuple[Term, ...] = ()
    explicit: FloatArray | None = None  # the part that needs no adjoint


def solved(task: Task, trial: Trial, starts: dict[int, Start]) -> list[State | str]:
    """A warm start that does not soon settle has met stall, and gives way to the free stream."""

    def solve(number: int) -> State | str:
        point, limits = task.points[number], task.case.criteria
        tolerance = limits.tolerance * (1 if point.weight else 10)
        attempts = [(starts[number], _WARM_PATIENCE)] if number in starts else []
        for start, patience in (*attempts, (None, _COLD_PATIENCE)):
            most = min(patience, limits.max_iterations)
            case = replace(
                task.case, criteria=replace(limits, tolerance=tolerance, max_iterations=most)
            )
            if isinstance(state := task.rotor.solve(trial, point, case, start), State):
                break
        return state

    _warm_up(task, trial)
    return forked_map(solve, range(len(task.points)), allowed_cores())


def _warm_up(task: Task, trial: Trial) -> None:
    """What is loaded before forking is loaded once."""
    _load_kernels()
    if isinstance(task.rotor, Blades):
        Annuli(task.rotor.posed(trial, task.points[0], 1.0)[0], task.case.conditions)


def judged(task: Task, base: Base, design: FloatArray, states: list[State | str]) -> Design:
    trial, weighted = base.trial(design), [at for at, each in enumerate(task.points) if each.weight]
    steady = {at: state for at, state in enumerate(states) if isinstance(state, State)}
    if failed := [at for at in weighted if at not in steady]:
        return Evaluated(str(states[failed[0]]), details=Unsolved(seconds=0.0))
    shares = [-task.points[at].weight / task.unit_w for at in weighted]
    cost = Function(
        sum(share * steady[at].power_w for share, at in zip(shares, weighted, strict=True)),
        tuple((share, at, "power_w") for share, at in zip(shares, weighted, strict=True)),
    )
    limits = _constraints(task, base, design, steady)
    seconds = sum(state.solution.seconds for state in steady.values())
    record = record_of(task, base.space.profile_m(design), trial, steady[0])
    outcome: Design = Evaluated(
        "ok",
        cost.value,
        constraints=[each.value for each in limits] or None,
        details=record.model_copy(update={"seconds": seconds}),
    )
    if not task.has_gradients:
        return outcome
    try:
        (gradient, *others), seconds = _gradients(task, base, trial, steady, [cost, *limits])
    except RunError as error:
        print(error)
        return outcome
    return replace(
        outcome, gradient=gradient, constraint_gradients=others or None, adjoint_seconds=seconds
    )


def _constraints(
    task: Task, base: Base, design: FloatArray, steady: dict[int, State]
) -> list[Function]:
    envelope, trial, power_w, limits = task.room.envelope, base.trial(design), steady[0].power_w, []
    for at in (at for at, point in enumerate(task.points) if not point.weight):
        assert envelope.margin
        kept = steady[at].power_w / power_w if at in steady else 1 - _UNSTEADY_LOSS
        excess = 1 - kept - (1 - _IN_HAND) * envelope.margin.loss
        terms = (-1 / power_w, at, "power_w"), (kept / power_w, 0, "power_w")
        limits.append(
            Function(max(excess, -_FAR), terms if at in steady and excess > -_FAR else ())
        )
    for at in (at for at, point in enumerate(task.points) if point.nears_stall):
        limits.append(_attachment(trial, at, steady.get(at)))
    if most_n := envelope.max_axial_force_n:
        limits.append(Function(steady[0].axial_n / most_n - 1, ((1 / most_n, 0, "axial_n"),)))
    if task.water and isinstance(task.rotor, Blades):
        excess, slopes = _cavitation(task, task.water, task.rotor, trial, steady[0])
        limits.append(Function(excess, explicit=base.gradient(slopes)))
    if aim_kg := task.aimed_mass_kg:
        mass_kg, nudges = base.space.mass_kg(design), _NUDGE_M * np.eye(len(design))
        rises_kg = np.array([base.space.mass_kg(design + each) - mass_kg for each in nudges])
        limits.append(Function(mass_kg / aim_kg - 1, explicit=rises_kg / _NUDGE_M / aim_kg))
    return limits


def _attachment(trial: Trial, at: int, state: State | None) -> Function:
    """A loss of power cannot be seen coming, so the friction keeps the search from the cliff."""
    if not (state and (flow := state.solution.flow)):
        return Function(_FRICTION_SCALE * (_LEAST_FRICTION + 0.2))
    friction = float(diffuser_friction(trial.mesh, state.conditions, flow.fields.velocity_m_s))
    excess = _FRICTION_SCALE * (_LEAST_FRICTION - friction)
    return Function(
        max(excess, -_FAR), ((-_FRICTION_SCALE, at, "friction"),) if excess > -_FAR else ()
    )


def _cavitation(
    task: Task, water: cavitation.Water, blades: Blades, trial: Trial, state: State
) -> tuple[float, Slopes]:
    """The excess at the worst station. Its slopes hold the flow fixed, since the blade's own speed
    and twist decide most of it."""
    assert state.coupled
    point, conditions = task.points[0], state.conditions
    rotor, planform, omega_rad_s = blades.posed(trial, point, conditions.wind_speed_m_s)
    posed = Posed(trial.mesh, conditions, task.case.criteria, rotor, planform, trial.wall_m)
    own, tip_m = posed.stations(state.coupled), rotor.tip_radius_m
    now, steeper = (
        cavitation.along_blade(
            water, blades.outlines, tip_m, {**own, "alpha_deg": own["alpha_deg"] + at}
        )
        for at in (0, _NUDGE_DEG)
    )
    worst, unit_pa = int(np.argmin(now["margin_pa"])), float(water.reserve_pa(0.0))
    speed_m_s, axial_m_s = own["relative_speed_m_s"][worst], own["axial_velocity_m_s"][worst]
    by_alpha = (now["margin_pa"] - steeper["margin_pa"])[worst] / _NUDGE_DEG / unit_pa
    by_across = -now["cp_min"][worst] * water.density_kg_m3 * np.sqrt(speed_m_s**2 - axial_m_s**2)
    by_across = by_across / unit_pa - by_alpha * np.degrees(axial_m_s / speed_m_s**2)
    radius_m, is_worst = rotor.radius_m[worst], np.arange(len(rotor.radius_m)) == worst
    found = BladeDerivatives(
        0 * trial.mesh.points_m,
        0.0 * is_worst,
        -by_alpha * is_worst,
        by_across * radius_m,
        by_across * omega_rad_s * radius_m / tip_m,
    )
    least_pa = task.room.envelope.min_cavitation_margin_pa or 0.0
    excess = float(least_pa - now["margin_pa"][worst]) / unit_pa
    return excess, blades.chained(trial, point, omega_rad_s, found)


def _gradients(
    task: Task, base: Base, trial: Trial, steady: dict[int, State], functions: list[Function]
) -> tuple[list[list[float]], float]:
    """Also gives the adjoints' seconds. Raises RunError if one does not converge."""
    needed = sorted({term[1:] for function in functions for term in function.terms})

    def gradient(figure: tuple[int, str]) -> tuple[FloatArray, float]:
        (at, name), began = figure, time.monotonic()
        slopes = task.rotor.slopes(trial, task.points[at], steady[at], name)
        return base.gradient(slopes), time.monotonic() - began

    found = dict(zip(needed, forked_map(gradient, needed, allowed_cores()), strict=True))
    zero = 0 * found[needed[0]][0]
    gradients = [
        sum(
            (factor * found[at, name][0] for factor, at, name in function.terms),
            zero if function.explicit is None else function.explicit,
        ).tolist()
        for function in functions
    ]
    return gradients, sum(seconds for _, seconds in found.values())
