"""The step that gives a bare rotor as large as the duct the best blades that it can have."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.flow.builtin import blades
from meltemi.flow.builtin.adjoint import LOOSE
from meltemi.formats.csv_files import write_columns
from meltemi.studies.blade.optimise import ideal_blade, spline_weights
from meltemi.studies.blade.published import polars_for_bare_rotor
from meltemi.studies.turbine.coupled import MachineSpec, Posed
from meltemi.studies.turbine.curves import BARE_BLADE, Sweep
from meltemi.studies.turbine.results import CurvePoint
from meltemi.workflow.jobs import Rule, step

_CONTROLS, _SOLUTIONS, _FASTEST = 5, 8, 1.4
_WORTHWHILE = 0.005
_CHORD_UNIT, _TWIST_UNIT_DEG = 0.3, 3.0  # changes in ln chord and in twist that matter alike


@dataclass(frozen=True)
class BareSpec:
    machine: MachineSpec


@step(Rule("turbine_bare", (BARE_BLADE,)), BareSpec)
def bare_curve(spec: BareSpec, folder: Path) -> list[CurvePoint]:
    """The BEM's best blade and speed, improved by the adjoint in the flow that it is judged in."""
    machine, conditions = spec.machine, spec.machine.case.conditions
    reynolds_per_m = conditions.wind_speed_m_s / conditions.viscosity_m2_s
    polars = polars_for_bare_rotor(machine.blade)
    planform, ratio = ideal_blade(machine.bare_rotor(), polars, reynolds_per_m)
    posed = machine.bare(planform)
    posed = replace(posed, planform=_improved(posed.rough(), ratio))
    chord_m, twist_deg = posed.planform
    table = {"r_m": posed.rotor.radius_m, "chord_m": chord_m, "twist_deg": twist_deg}
    write_columns(folder / BARE_BLADE, table)
    sweep = Sweep(posed)
    sweep.add(ratio, is_rough=True)
    sweep.fill_in(ratio, is_extra=False, fastest=_FASTEST)
    sweep.resolve_stall(is_extra=False)
    # On a flat peak, a faster rotor has much more thrust for next to no more power.
    least = (1 + _WORTHWHILE) * sweep.solved[ratio].point.cp
    return [
        point.model_copy(update={"is_extra": point.tip_speed_ratio != ratio and point.cp < least})
        for point in sweep.points
    ]


def _improved(posed: Posed, ratio: float) -> tuple[FloatArray, FloatArray]:
    rotor, (chord_m, twist_deg) = posed.rotor, posed.planform
    weights, omega_rad_s = (
        spline_weights(rotor, _CONTROLS, rotor.radius_m),
        posed.omega_rad_s(ratio),
    )
    found: list[tuple[float, tuple[FloatArray, FloatArray], blades.CoupledSolution]] = []

    def cost(changes: FloatArray) -> tuple[float, FloatArray]:
        wider, turned = changes.reshape(2, -1) @ weights
        planform = chord_m * np.exp(_CHORD_UNIT * wider), twist_deg + _TWIST_UNIT_DEG * turned
        solved = replace(posed, planform=planform).solve(ratio, found[-1][2] if found else None)
        if not (solved.flow and solved.point.power_w):
            raise RunError(solved.point.status)
        found.append((cp := solved.point.cp, planform, solved.flow))
        if len(found) == _SOLUTIONS:
            raise StopIteration
        [slopes] = blades.derivatives(
            posed.mesh,
            posed.conditions,
            solved.flow,
            rotor,
            planform,
            omega_rad_s,
            ("power_w",),
            LOOSE,
        ).values()
        by_wider = _CHORD_UNIT * planform[0] * slopes.by_chord_per_m
        by_change = np.array([by_wider, _TWIST_UNIT_DEG * slopes.by_twist_per_deg]) @ weights.T
        return -100 * cp, -100 * cp / solved.point.power_w * by_change.ravel()

    with suppress(RunError, StopIteration):  # the best so far stands
        minimize(cost, np.zeros(2 * _CONTROLS), jac=True, method="L-BFGS-B", tol=1e-3)
    return max(found, key=lambda each: each[0])[1] if found else posed.planform
