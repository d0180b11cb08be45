"""Flows with a rotor in them, and the adjoint beside finite differences."""

from dataclasses import replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow.builtin import adjoint, blades, solver
from meltemi.flow.integrals import drag_n, functionals
from meltemi.flow.interface import Conditions, ConvergenceCriteria, Disc, Fields, solver_named
from meltemi.geometry.variables import Variables
from meltemi.mesh.generate import bare_mesh
from meltemi.mesh.plane import Mesh
from meltemi.mesh.sizes import PRESETS, Sizes
from meltemi.rotor.bem import Rotor, performance
from meltemi.rotor.polar import Polar

AIR = Conditions(6, 1.4324e-5, 1.225, 0.01, 10)
STEADY, TIGHT = ConvergenceCriteria(1e-4, 4000, 3600), ConvergenceCriteria(1e-9, 500, 3600)
# At Ct 0.8 the induction is about 2.6 % below inviscid momentum theory's. On the preset `fine` that
# varies by 0.6 points from mesh to mesh, and with these sizes by 0.2.
DISC_SIZES = replace(PRESETS["fine"], near_size=0.016, size_growth=0.07)
_RADIUS_M = 2.75
# The length of a central difference's step. On some meshes, much longer ones cross a kink in the
# discrete equations; at a fifth of it, the flow's convergence error shows in the smallest slopes.
_STEP = 5e-5


def functionals_of(
    mesh: Mesh,
    conditions: Conditions,
    name: str = "builtin",
    criteria: ConvergenceCriteria = STEADY,
    start: Fields | None = None,
) -> dict[str, float]:
    solution = solver_named(name).solve(mesh, conditions, criteria, start)
    assert solution.flow, solution.status
    velocity_m_s = solution.flow.fields.velocity_m_s
    return functionals(mesh, conditions, velocity_m_s, drag_n(mesh, solution.flow))


def bare_disc_induction(sizes: Sizes, ct: float) -> tuple[float, float]:
    """Returns a bare disc's axial induction: from the flow solver, and by momentum theory."""
    values = functionals_of(bare_mesh(_RADIUS_M, sizes), replace(AIR, disc=Disc(ct, _RADIUS_M)))
    return 1 - values["cp"] / ct, (1 - np.sqrt(1 - ct)) / 2


def blocked_disc_cp(sizes: Sizes, blockage: float) -> float:
    """Returns a bare disc's Cp in a channel, at the best loading of Garrett and Cummins (2007)."""
    best = Disc(8 / 9 * (1 + blockage) / (1 - blockage) ** 2, 2.0)
    mesh = bare_mesh(2.0, replace(sizes, channel_radius_m=2 / blockage**0.5))
    return functionals_of(mesh, replace(AIR, disc=best))["cp"]


def bare_blades_cp(sizes: Sizes, ratio: float) -> tuple[float, float]:
    """Returns Cp from the flow solver and from the BEM, for Schmitz's blades of design ratio 6."""
    alpha_deg = np.arange(-180.0, 181)
    lift = np.interp(alpha_deg, [-180, -14, 12, 40, 90, 180], [0, -1.1, 1.5, 1.1, 0, 0])
    polar = Polar(alpha_deg, lift, 0.012 + 1.3 * np.sin(np.radians(alpha_deg)) ** 4)
    edges_m = np.linspace(0.15, 1, 25) * _RADIUS_M
    r_m, count = (edges_m[1:] + edges_m[:-1]) / 2, len(edges_m) - 1
    rotor = Rotor(3, edges_m[0], _RADIUS_M, r_m, np.diff(edges_m), [polar] * count, np.ones(count))
    phi = 2 / 3 * np.arctan(_RADIUS_M / (6 * r_m))
    planform = 8 * np.pi * r_m * (1 - np.cos(phi)) / (3 * 0.85), np.degrees(phi) - 6

    mesh, conditions = bare_mesh(_RADIUS_M, sizes), replace(AIR, disc=Disc(0.7, _RADIUS_M))
    omega_rad_s = ratio * AIR.wind_speed_m_s / _RADIUS_M
    coupled = blades.solve(mesh, conditions, STEADY, None, rotor, planform, omega_rad_s)
    assert isinstance(coupled, blades.CoupledSolution), coupled
    unit_w = AIR.dynamic_pressure_pa * np.pi * _RADIUS_M**2 * AIR.wind_speed_m_s
    by_bem = performance(rotor, *planform, np.array([ratio], dtype=float))
    return omega_rad_s * coupled.torque_nm.sum() / unit_w, by_bem.cp.item()


def slopes(
    mesh: Mesh, conditions: Conditions, variables: Variables, directions: FloatArray
) -> dict[str, FloatArray]:
    """Returns each functional's directional derivatives, as (adjoint or central, directions).

    A direction's last entry is the change of the disc's thrust coefficient.
    """
    fields = solver.solve(mesh, conditions, TIGHT).flow.fields

    def stepped(step: FloatArray) -> dict[str, float]:
        points_m = variables.morph(mesh.points_m, variables.start_m + step[:-1])
        disc = conditions.disc and replace(
            conditions.disc, thrust_coefficient=conditions.disc.thrust_coefficient + step[-1]
        )
        changed = replace(mesh, points_m=points_m), replace(conditions, disc=disc)
        return functionals_of(*changed, criteria=TIGHT, start=fields)

    scales = _STEP / np.linalg.norm(directions, axis=1)
    ends = [[stepped(sign * step) for sign in (1, -1)] for step in scales[:, None] * directions]
    by_name = {}
    for name, exact in adjoint.derivatives(mesh, conditions, fields, ends[0][0]).items():
        by_shape = variables.vjp(mesh.points_m, exact.by_point_per_m)
        central = np.array([ahead[name] - behind[name] for ahead, behind in ends]) / (2 * scales)
        by_name[name] = np.array(
            [directions @ np.r_[by_shape, exact.by_thrust_coefficient], central]
        )
    return by_name
