"""A blade-element actuator disc, coupled to the flow by fixed-point iteration.

The blade elements take their loads from the local velocity, and the flow bears those loads as body
forces. The swirl acts on the flow through its centrifugal force, and produces no turbulence.
"""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow import disc
from meltemi.flow.anderson import Anderson
from meltemi.flow.builtin import solver
from meltemi.flow.builtin.grid import grid_of
from meltemi.flow.builtin.swirl import swirl_m_s
from meltemi.flow.interface import Conditions, ConvergenceCriteria, Fields, Flow
from meltemi.mesh.plane import Mesh
from meltemi.rotor import in_flow
from meltemi.rotor.bem import Rotor

_RELAXATION, _LARGEST_STEP, _MAX_ROUNDS = 0.5, 0.2, 60
_MIN_CORE = 0.1  # tip radii


@dataclass(frozen=True)
class CoupledSolution:
    """A converged flow and its blade loads. Arrays are per station; the swirl is per cell."""

    flow: Flow
    swirl_m_s: FloatArray
    thrust_n: FloatArray
    torque_nm: FloatArray
    axial_m_s: FloatArray
    alpha_deg: FloatArray
    rounds: int


class _Annuli:
    """Transfers velocities and loads between the blade elements' annuli and the mesh's cells.

    Loads are (2, stations): the local thrust and power coefficient of each annulus.
    """

    def __init__(
        self,
        mesh: Mesh,
        conditions: Conditions,
        rotor: Rotor,
        planform: tuple[FloatArray, FloatArray],
        omega_rad_s: float,
    ) -> None:
        self._conditions, self._rotor = conditions, rotor
        self._planform, self._omega_rad_s = planform, omega_rad_s
        edges_m = rotor.hub_radius_m + np.r_[0, np.cumsum(rotor.width_m)]
        self._shares = disc.shares(mesh, conditions, edges_m)
        self._grid = grid_of(mesh, axisymmetric=True)
        thrust_n = conditions.dynamic_pressure_pa * np.pi * np.diff(edges_m**2)
        self.units = np.array([thrust_n, thrust_n * conditions.wind_speed_m_s / omega_rad_s])
        # The hub vortex gets a solid-body core, or its centrifugal force would be singular on the
        # axis.
        core_m = max(rotor.hub_radius_m, _MIN_CORE * rotor.tip_radius_m)
        self._core = np.minimum(self._grid.centres[: mesh.cells, 1] / core_m, 1) ** 2

    def loads(self, fields: Fields, swirl: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Returns the loads, and the axial velocity and angle of attack at each station."""
        axial_m_s = fields.velocity_m_s[:, 0] @ self._shares
        tangential_m_s = self._omega_rad_s * self._rotor.radius_m + swirl @ self._shares
        elements = in_flow.loads(self._rotor, *self._planform, axial_m_s, tangential_m_s)
        loads = self._conditions.density_kg_m3 * np.array(elements[:2]) / self.units
        return loads, axial_m_s, elements.alpha_deg

    def swirl(self, fields: Fields, loads: FloatArray) -> FloatArray:
        torque_nm = self._shares @ (loads * self.units)[1]
        return self._core * swirl_m_s(self._grid, self._conditions, fields, torque_nm)

    def force_n(self, loads: FloatArray, swirl: FloatArray) -> FloatArray:
        cells, thrust_n = self._grid.cells, (loads * self.units)[0]
        mass_kg = 2 * np.pi * self._conditions.density_kg_m3 * cells["volume"]
        return np.column_stack([-self._shares @ thrust_n, mass_kg * swirl**2 * cells["over_r"]])


def solve(
    mesh: Mesh,
    conditions: Conditions,
    criteria: ConvergenceCriteria,
    start: Fields,
    rotor: Rotor,
    planform: tuple[FloatArray, FloatArray],
    omega_rad_s: float,
) -> CoupledSolution | str:
    """Iterates flow and blade loads to convergence. On failure, returns the status that says why.

    `planform` is chord and twist. `start` is a flow with an actuator disc.
    """
    annuli, fields = _Annuli(mesh, conditions, rotor, planform, omega_rad_s), start
    loads = np.minimum(annuli.loads(fields, np.zeros(mesh.cells))[0], 1.0)
    swirl = annuli.swirl(fields, loads)
    # Anderson acceleration includes the swirl: lagged by a round, it keeps the loads oscillating.
    weights = np.r_[np.ones(loads.size), np.full(mesh.cells, 0.1 / conditions.wind_speed_m_s)]
    mixer = Anderson(weights, pause=1)
    for count in range(1, _MAX_ROUNDS + 1):
        solution = solver.solve(mesh, conditions, criteria, fields, annuli.force_n(loads, swirl))
        if solution.flow is None:
            return solution.status
        fields = solution.flow.fields
        new_swirl = annuli.swirl(fields, loads)
        new_loads, axial_m_s, alpha_deg = annuli.loads(fields, new_swirl)
        if (mismatch := np.sqrt(np.mean((new_loads - loads) ** 2))) <= 10 * criteria.tolerance:
            thrust_n, torque_nm = new_loads * annuli.units
            return CoupledSolution(
                solution.flow, new_swirl, thrust_n, torque_nm, axial_m_s, alpha_deg, count
            )
        output = np.r_[(loads + _RELAXATION * (new_loads - loads)).ravel(), new_swirl]
        output = output + mixer.correction(np.r_[loads.ravel(), swirl], output)
        mixed, swirl = output[: loads.size].reshape(loads.shape), output[loads.size :]
        loads = np.clip(mixed, loads - _LARGEST_STEP, loads + _LARGEST_STEP)
    return f"not steady: the loads still change by {mismatch:.0e} after {_MAX_ROUNDS} rounds"
