"""The discrete adjoint: a functional's gradient with respect to the mesh and the disc's thrust.

With the residual R(q, X) = 0 and a functional J, it solves (∂R/∂q)ᵀ ψ = (∂J/∂q)ᵀ, and then dJ/dX =
∂J/∂X − ψᵀ ∂R/∂X. Dual numbers differentiate the equations, and autograd the geometry, wall distance
included. Neither is written a second time.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import autograd
import autograd.numpy as anp
import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.flow import disc
from meltemi.flow.builtin import sst, vjp
from meltemi.flow.builtin.continuation import weights_and_time_terms
from meltemi.flow.builtin.linear import Transposed
from meltemi.flow.builtin.metrics import metrics_of, sides_of
from meltemi.flow.builtin.solver import (
    case_of,
    momentum_source,
    reference_length_m,
    state_of,
    sustaining_source,
)
from meltemi.flow.builtin.system import OMEGA, K, U, residual_of, system_of
from meltemi.flow.integrals import functionals
from meltemi.flow.interface import Conditions, Fields
from meltemi.mesh.plane import Mesh, faces_of

_VECTORS, _RESTARTS = 150, 6
_TOLERANCE = 3e-5  # of GMRES; single precision allows little less


@dataclass(frozen=True)
class Derivatives:
    by_point_per_m: FloatArray  # (points, 2)
    by_thrust_coefficient: float


def derivatives(
    mesh: Mesh, conditions: Conditions, fields: Fields, names: Iterable[str]
) -> dict[str, Derivatives]:
    """Differentiates the named `integrals.functionals` of a steady flow of the built-in solver.

    Raises RunError if the adjoint equations cannot be solved.
    """
    adjoint = _Adjoint(mesh, conditions, fields)
    return {name: adjoint.derivatives(name) for name in names}


class _Adjoint:
    def __init__(self, mesh: Mesh, conditions: Conditions, fields: Fields) -> None:
        self._mesh, self._conditions, self._fields = mesh, conditions, fields
        self._length_m = reference_length_m(mesh, conditions)
        self._system = system = system_of(case_of(mesh, conditions, self._length_m))
        self._state = system.completed(state_of(fields, conditions, self._length_m))
        self._residual = residual_of(system, self._state)
        self._linear = Transposed(system, _VECTORS)
        self._thrust_coefficient = conditions.disc.thrust_coefficient if conditions.disc else 0.0

    def derivatives(self, name: str) -> Derivatives:
        # The drag is the axial momentum flux into the wall's nodes, so it is linear in R.
        to_drag_n = np.zeros_like(self._state)
        grid, conditions = self._system.grid, self._conditions
        unit_n = 4 * np.pi * conditions.dynamic_pressure_pa * self._length_m**2
        to_drag_n[grid.faces["right"][grid.patches["wall"]], U] = -unit_n

        def functional(arguments: tuple) -> Any:
            points_m, thrust_coefficient, velocity_m_s, drag_n = arguments
            return functionals(
                *self._with_parameters(points_m, thrust_coefficient), velocity_m_s, drag_n
            )[name]

        drag_n = np.vdot(to_drag_n, self._residual.values)
        by_point, by_thrust, by_velocity, by_drag = autograd.grad(functional)(
            (self._mesh.points_m, self._thrust_coefficient, self._fields.velocity_m_s, drag_n)
        )
        by_residual, by_state = by_drag * to_drag_n, np.zeros_like(self._state)
        if by_drag:
            by_state = self._linear.vjp(self._residual.inputs, by_residual)[0]
        by_state[: self._mesh.cells, U:K] += by_velocity * conditions.wind_speed_m_s

        weights, psi = self._solve_adjoint(by_state)
        through_flow = self._residual_vjp(by_residual - weights * psi, psi)
        return Derivatives(by_point + through_flow[0], float(by_thrust + through_flow[1]))

    def _with_parameters(
        self, points_m: FloatArray, thrust_coefficient: float
    ) -> tuple[Mesh, Conditions]:
        conditions = self._conditions
        actuator = conditions.disc and replace(
            conditions.disc, thrust_coefficient=thrust_coefficient
        )
        return replace(self._mesh, points_m=points_m), replace(conditions, disc=actuator)

    def _solve_adjoint(self, rhs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Solves the adjoint equations by restarted GMRES. Returns the row weights of R, and ψ."""
        system, (residual, inputs, _) = self._system, self._residual
        weights = weights_and_time_terms(residual, inputs, system.grid.cells, system.fixed, 1.0)[0]
        self._linear.update(inputs, weights, 0 * weights, np.ones(len(weights)))
        psi, remainder, rhs_norm = np.zeros_like(rhs), rhs, np.linalg.norm(rhs)
        relative_residual = 1.0
        for _ in range(_RESTARTS):
            change, reached, _ = self._linear.solve(remainder, _TOLERANCE / relative_residual)
            psi += change
            remainder, predicted = rhs - self._linear.times(psi), relative_residual * reached
            relative_residual = float(np.linalg.norm(remainder) / rhs_norm)
            if relative_residual <= _TOLERANCE or (
                predicted <= _TOLERANCE and relative_residual <= 100 * _TOLERANCE
            ):
                return weights, psi
        raise RunError(f"no gradient: the adjoint's residual stays at {relative_residual:.0e}")

    def _residual_vjp(self, weights: FloatArray, psi: FloatArray) -> tuple[FloatArray, float]:
        """Differentiates Σ weights · R with respect to the points and the thrust coefficient.

        `psi` weights the wall condition on ω, which depends on the wall distance.
        """
        system, grid, inputs = self._system, self._system.grid, self._residual.inputs
        by_face, by_cell = vjp.by_metrics(inputs, grid.faces, grid.cells, system.viscosity, weights)
        edges, cells = faces_of(self._mesh), self._mesh.cells
        sides = sides_of(edges, cells)
        differences = self._state[sides[::-1].ravel()] - self._state[sides.ravel()]
        by_gradient = self._linear.vjp(inputs, weights)[1]
        by_weight = np.einsum("fdv,fv->fd", by_gradient[sides.ravel()], differences)
        wall_cells = np.flatnonzero(system.fixed[:cells, OMEGA])

        def weighted_residual(arguments: tuple) -> Any:
            mesh, conditions = self._with_parameters(*arguments)
            scaled = replace(mesh, points_m=mesh.points_m / self._length_m)
            metrics = metrics_of(scaled, edges, axisymmetric=True)
            omega = sst.sublayer_omega(metrics.cells["wall_distance"][wall_cells], system.viscosity)
            source = momentum_source(disc.force_n(mesh, conditions), conditions, self._length_m)
            sustaining = sustaining_source(conditions, self._length_m)
            terms = [
                *zip([metrics.faces[key] for key in vjp.FACE_METRICS], by_face.T, strict=True),
                *zip([metrics.cells[key] for key in vjp.CELL_METRICS], by_cell.T, strict=True),
                (metrics.weights, by_weight),
                (anp.log(omega), psi[wall_cells, OMEGA]),
                (source, -weights[:cells, U:K]),
                (metrics.cells["volume"], -weights[:cells, [K, OMEGA]] @ sustaining),
            ]
            return sum(anp.sum(values * cotangents) for values, cotangents in terms)

        gradient: tuple[FloatArray, float] = autograd.grad(weighted_residual)(
            (self._mesh.points_m, self._thrust_coefficient)
        )
        return gradient
