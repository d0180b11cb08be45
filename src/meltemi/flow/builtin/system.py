"""A flow problem as one system of equations: the residual of a state, boundaries included."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from meltemi.arrays import BoolArray, FloatArray, dot
from meltemi.flow.builtin import assembly, sst
from meltemi.flow.builtin.assembly import VARIABLES
from meltemi.flow.builtin.grid import Grid, grid_of
from meltemi.mesh.plane import Mesh

P, U, V, K, OMEGA = range(VARIABLES)
MIN_LOG_K = np.log(1e-24)
Field = Callable[[FloatArray], FloatArray]  # of points, to (points, 5)


@dataclass(frozen=True)
class Case:
    """A non-dimensional flow problem. The patches `outer` and `axis` are slip walls."""

    mesh: Mesh
    viscosity: float
    stream: Field  # p, u, v, ln k and ln ω, for the inlet, the outlet's pressure and a cold start
    axisymmetric: bool = True
    laminar: bool = False
    forcing: Field | None = None  # source terms per unit volume
    force: FloatArray | None = None  # (cells, 2): momentum sources, per radian
    wall_distance: FloatArray | None = None  # of each cell, in place of the mesh's own


@dataclass(frozen=True)
class System:
    """A discretised case. Where `fixed`, a boundary condition replaces the transport equation:

    state = values + copies @ (the state of the adjacent cell)
    """

    grid: Grid
    viscosity: float
    fixed: BoolArray  # (nodes, 5)
    values: FloatArray  # (nodes, 5)
    copies: FloatArray  # (boundary faces, 5, 5)
    source: FloatArray  # (cells, 5)

    @property
    def boundary(self) -> np.ndarray:
        return self.grid.faces[len(self.grid.faces) - len(self.copies) :]

    def completed(self, on_cells: FloatArray) -> FloatArray:
        """Extends the cells' state to all nodes, and imposes the boundary conditions."""
        cells = len(self.grid.cells)
        state = self.values.copy()
        np.copyto(state[:cells], on_cells[:cells], where=~self.fixed[:cells])
        state[cells:] += np.einsum("fij,fj->fi", self.copies, state[self.boundary["left"]])
        return state


class Residual(NamedTuple):
    """The residual R(q) of a state, with the by-products of its assembly."""

    values: FloatArray  # (nodes, 5); meaningless where the equation is fixed
    inputs: FloatArray  # (nodes, 16)
    eddy_viscosity: FloatArray  # (cells,)


def residual_of(system: System, state: FloatArray) -> Residual:
    grid = system.grid
    inputs = assembly.node_inputs(state, grid.pattern, grid.gradient)
    values, eddy = assembly.assemble_residual(inputs, grid.faces, grid.cells, system.viscosity)
    values[: len(grid.cells)] -= system.source
    return Residual(values, inputs, eddy)


def system_of(case: Case) -> System:
    grid, cells = grid_of(case.mesh, case.axisymmetric, case.wall_distance), case.mesh.cells
    faces, stream = grid.faces, case.stream(grid.centres)
    copies, values = np.tile(np.eye(VARIABLES), (len(faces), 1, 1)), np.zeros_like(stream)
    for name, variables in {"inlet": [U, V, K, OMEGA], "outlet": [P], "wall": [U, V]}.items():
        copies[grid.patches[name], variables, variables] = 0
        if name != "wall":
            where = np.ix_(faces["right"][grid.patches[name]], variables)
            values[where] = stream[where]
    for name in ("outer", "axis"):
        slipping = faces[grid.patches[name]]
        normal = np.column_stack([slipping["normal_x"], slipping["normal_r"]])
        copies[grid.patches[name], U:K, U:K] -= normal[:, :, None] * normal[:, None, :]

    fixed = np.zeros(stream.shape, dtype=bool)
    fixed[cells:] = True
    # ω is singular on the wall, so the first cell takes the sublayer's solution.
    wall_cells = faces["left"][grid.patches["wall"]]
    fixed[wall_cells, OMEGA] = True
    values[wall_cells, OMEGA] = np.log(
        sst.sublayer_omega(grid.cells["wall_distance"][wall_cells], case.viscosity)
    )
    if case.laminar:
        fixed[:, K:], values[:, K:], copies[:, K:] = True, [MIN_LOG_K, 0], 0
    source = np.zeros((cells, VARIABLES))
    if case.forcing:
        source = case.forcing(grid.centres[:cells]) * grid.cells["volume"][:, None]
    if case.force is not None:
        source[:, U:K] += case.force
    return System(
        grid, case.viscosity, fixed, values, copies[len(faces) - len(stream) + cells :], source
    )


def cold_start(case: Case, system: System) -> FloatArray:
    """Returns the initial state: the free stream, with a thin laminar boundary layer."""
    distance = system.grid.cells["wall_distance"]
    state = case.stream(system.grid.centres[: len(distance)]).astype(float)
    state[:, U:K] *= np.tanh(distance / np.sqrt(case.viscosity))[:, None]
    state[:, OMEGA] = np.log(np.exp(state[:, OMEGA]) + sst.sublayer_omega(distance, case.viscosity))
    return system.completed(state)


def wall_loads(system: System, residual: Residual) -> tuple[FloatArray, FloatArray]:
    """Returns the pressure and the viscous stress that act on each edge of the wall."""
    wall = system.grid.faces[system.grid.patches["wall"]]
    stress = -assembly.stresses(residual.inputs, wall, system.viscosity)
    traction = -residual.values[wall["right"], U:K] / wall["area"][:, None]
    return dot(traction - stress, np.column_stack([wall["normal_x"], wall["normal_r"]])), stress
