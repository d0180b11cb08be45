"""Blade elements in the flow: loads from the local velocity, and a flow that bears those loads.

The swirl acts on the flow through its centrifugal force. It makes no turbulence.
"""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow import disc
from meltemi.flow.anderson import Anderson
from meltemi.flow.builtin import solver
from meltemi.flow.builtin.grid import grid_of
from meltemi.flow.builtin.swirl import swirl_m_s
from meltemi.flow.interface import Conditions, Effort, Fields, Flow
from meltemi.mesh.plane import Mesh
from meltemi.rotor import in_flow
from meltemi.rotor.bem import Rotor

_RELAXATION, _MOST_ROUNDS, _MOST_RETREATS = 0.5, 60, 3
_LEAST_CORE = 0.1  # tip radii


@dataclass(frozen=True)
class Coupled:
    """Arrays run over the stations, but for the swirl, which is in the cells."""

    flow: Flow
    swirl_m_s: FloatArray
    thrust_n: FloatArray
    torque_nm: FloatArray
    axial_m_s: FloatArray
    alpha_deg: FloatArray
    rounds: int


def solve(
    mesh: Mesh,
    conditions: Conditions,
    effort: Effort,
    start: Fields,
    rotor: Rotor,
    planform: tuple[FloatArray, FloatArray],
    omega_rad_s: float,
) -> Coupled | str:
    """The flow, or why there is none. `planform` is chord and twist; `start` is a loaded flow."""
    edges_m = rotor.hub_radius_m + np.r_[0, np.cumsum(rotor.width_m)]
    shares, grid = disc.shares(mesh, conditions, edges_m), grid_of(mesh, axisymmetric=True)
    density, wind_m_s = conditions.density_kg_m3, conditions.wind_speed_m_s
    # Each load is over what the dynamic pressure gives on its ring.
    thrust_unit_n = conditions.dynamic_pressure_pa * np.pi * np.diff(edges_m**2)
    units = np.array([thrust_unit_n, thrust_unit_n * wind_m_s / omega_rad_s])

    def asked(fields: Fields, swirl: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        axial_m_s = fields.velocity_m_s[:, 0] @ shares
        across_m_s = omega_rad_s * rotor.radius_m + swirl @ shares
        found = in_flow.loads(rotor, *planform, axial_m_s, across_m_s)
        return density * np.array(found[:2]) / units, axial_m_s, found.alpha_deg

    # The hub's vortex has a solid core. Without one, its force on the axis has no bound.
    core_m = max(rotor.hub_radius_m, _LEAST_CORE * rotor.tip_radius_m)
    core = np.minimum(grid.centres[: mesh.cells, 1] / core_m, 1) ** 2
    # The swirl is mixed with the loads: left to lag a round, it keeps them from settling.
    weights = np.r_[np.ones(units.size), np.full(mesh.cells, 0.1 / wind_m_s)]
    fields, mixer = start, Anderson(weights, pause=1)
    loads = np.minimum(asked(start, np.zeros(mesh.cells))[0], 1.0)
    swirl = core * swirl_m_s(grid, conditions, fields, shares @ (loads * units)[1])
    borne, retreats, miss = None, 0, 1.0
    for count in range(1, _MOST_ROUNDS + 1):
        thrust_n, torque_nm = loads * units
        mass_kg = 2 * np.pi * density * grid.cells["volume"]
        force_n = np.column_stack([-shares @ thrust_n, mass_kg * swirl**2 * grid.cells["over_r"]])
        solution = solver.solve(mesh, conditions, effort, fields, force_n)
        if solution.flow is None:
            # Loads on the way may have no steady flow, though the final ones do.
            if borne is None or (retreats := retreats + 1) > _MOST_RETREATS:
                return solution.status
            loads = borne + (loads - borne) / 3
            continue
        fields, borne = solution.flow.fields, loads
        left = core * swirl_m_s(grid, conditions, fields, shares @ torque_nm)
        wanted, axial_m_s, alpha_deg = asked(fields, left)
        if (miss := np.sqrt(np.mean((wanted - loads) ** 2))) <= 10 * effort.tolerance:
            thrust_n, torque_nm = wanted * units
            return Coupled(solution.flow, left, thrust_n, torque_nm, axial_m_s, alpha_deg, count)
        relaxed = loads + _RELAXATION * (wanted - loads)
        output = np.r_[relaxed.ravel(), left]
        output = output + mixer.correction(np.r_[loads.ravel(), swirl], output)
        mixed, swirl = output[: units.size].reshape(units.shape), output[units.size :]
        loads = np.clip(mixed, loads - 0.2, loads + 0.2)
    return f"not steady: the loads still change by {miss:.0e} after {_MOST_ROUNDS} rounds"
