"""The discrete adjoint: how a flow's figures change with each mesh point, and with the loading.

With the residual R(q, X) = 0 and a figure J, it solves (∂R/∂q)ᵀ ψ = (∂J/∂q)ᵀ, and then
dJ/dX = ∂J/∂X − ψᵀ ∂R/∂X. Dual numbers differentiate the equations, and autograd the geometry, wall
distance included. Neither is written a second time.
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
from meltemi.flow.builtin import pulling, sst
from meltemi.flow.builtin.continuation import weights_and_inertia
from meltemi.flow.builtin.linear import Transposed
from meltemi.flow.builtin.metrics import metrics_of, sides_of
from meltemi.flow.builtin.solver import case_of, gains_of, reference_length_m, state_of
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
    """Of some of `integrals.functionals`, for a steady flow of the built-in solver.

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
        self._loading = conditions.disc.thrust_coefficient if conditions.disc else 0.0

    def derivatives(self, name: str) -> Derivatives:
        # The drag is the axial momentum that the wall's nodes gain.
        to_drag_n = np.zeros_like(self._state)
        grid, conditions = self._system.grid, self._conditions
        unit_n = 4 * np.pi * conditions.dynamic_pressure_pa * self._length_m**2
        to_drag_n[grid.faces["right"][grid.patches["wall"]], U] = -unit_n

        def figure(given: tuple) -> Any:
            points_m, loading, velocity_m_s, drag_n = given
            return functionals(*self._changed(points_m, loading), velocity_m_s, drag_n)[name]

        drag_n = np.vdot(to_drag_n, self._residual.losses)
        by_point, by_loading, by_velocity, by_drag = autograd.grad(figure)(
            (self._mesh.points_m, self._loading, self._fields.velocity_m_s, drag_n)
        )
        by_losses, by_state = by_drag * to_drag_n, np.zeros_like(self._state)
        if by_drag:
            by_state = self._linear.pulled(self._residual.inputs, by_losses)[0]
        by_state[: self._mesh.cells, U:K] += by_velocity * conditions.wind_speed_m_s

        weights, psi = self._solved(by_state)
        through_flow = self._pulled(by_losses - weights * psi, psi)
        return Derivatives(by_point + through_flow[0], float(by_loading + through_flow[1]))

    def _changed(self, points_m: FloatArray, loading: float) -> tuple[Mesh, Conditions]:
        conditions = self._conditions
        loaded = conditions.disc and replace(conditions.disc, thrust_coefficient=loading)
        return replace(self._mesh, points_m=points_m), replace(conditions, disc=loaded)

    def _solved(self, wanted: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each equation's weight in R, and ψ."""
        system, (losses, inputs, _) = self._system, self._residual
        weights = weights_and_inertia(losses, inputs, system.grid.cells, system.fixed, 1.0)[0]
        self._linear.update(inputs, weights, 0 * weights, np.ones(len(weights)))
        psi, missing, size = np.zeros_like(wanted), wanted, np.linalg.norm(wanted)
        left = 1.0
        for _ in range(_RESTARTS):
            change, reached, _ = self._linear.solve(missing, _TOLERANCE / left)
            psi += change
            missing, foreseen = wanted - self._linear.times(psi), left * reached
            left = float(np.linalg.norm(missing) / size)
            if left <= _TOLERANCE or (foreseen <= _TOLERANCE and left <= 100 * _TOLERANCE):
                return weights, psi
        raise RunError(f"no gradient: the adjoint's residual stays at {left:.0e}")

    def _pulled(self, weights: FloatArray, psi: FloatArray) -> tuple[FloatArray, float]:
        """The derivatives of the sum of `weights` times the losses, less the fixed equations'."""
        system, grid, inputs = self._system, self._system.grid, self._residual.inputs
        by_face, by_cell = pulling.by_metrics(
            inputs, grid.faces, grid.cells, system.viscosity, weights
        )
        edges, cells = faces_of(self._mesh), self._mesh.cells
        sides = sides_of(edges, cells)
        rises = self._state[sides[::-1].ravel()] - self._state[sides.ravel()]
        by_gradient = self._linear.pulled(inputs, weights)[1]
        by_weight = np.einsum("fdv,fv->fd", by_gradient[sides.ravel()], rises)
        first = np.flatnonzero(system.fixed[:cells, OMEGA])

        def weighted(given: tuple) -> Any:
            mesh, conditions = self._changed(*given)
            scaled = replace(mesh, points_m=mesh.points_m / self._length_m)
            metrics = metrics_of(scaled, edges, axisymmetric=True)
            omega = sst.sublayer_omega(metrics.cells["wall_distance"][first], system.viscosity)
            gains = gains_of(disc.force_n(mesh, conditions), conditions, self._length_m)
            terms = [
                *zip([metrics.faces[at] for at in pulling.FACE_METRICS], by_face.T, strict=True),
                *zip([metrics.cells[at] for at in pulling.CELL_METRICS], by_cell.T, strict=True),
                (metrics.weights, by_weight),
                (anp.log(omega), psi[first, OMEGA]),
                (gains, -weights[:cells, U:K]),
            ]
            return sum(anp.sum(values * slopes) for values, slopes in terms)

        found: tuple[FloatArray, float] = autograd.grad(weighted)(
            (self._mesh.points_m, self._loading)
        )
        return found
