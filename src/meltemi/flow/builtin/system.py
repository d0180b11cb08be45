"""A flow problem as one system of equations: the residual of a state, boundaries included."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from meltemi.arrays import BoolArray, FloatArray, dot
from meltemi.flow.builtin import assembly, sst
from meltemi.flow.builtin.equation_sets import (
    IN_PLANE,
    MERIDIONAL,
    OMEGA,
    SWIRLING,
    EquationSet,
    K,
    P,
    U,
    W,
)
from meltemi.flow.builtin.grid import Grid, grid_of
from meltemi.mesh.plane import Mesh

MIN_LOG_K = np.log(1e-24)
Field = Callable[[FloatArray], FloatArray]  # of points, to (points, unknowns)


@dataclass(frozen=True)
class Feedback:
    """Sources that depend on a few weighted means of the state, as a rotor's do on each annulus's
    velocity: source = meansᵀ loads(means @ state), over the flattened cells.

    The sparsity pattern cannot hold their derivative, so it enters as a term of low rank.
    """

    means: csr_array
    loads: Callable[[FloatArray], tuple[FloatArray, FloatArray]]  # and their Jacobian


@dataclass(frozen=True)
class Case:
    """A non-dimensional flow problem. The patches `outer` and `axis` are slip walls."""

    mesh: Mesh
    viscosity: float
    stream: Field  # a state, for the inlet, the outlet's pressure and a cold start
    axisymmetric: bool = True
    laminar: bool = False
    forcing: Field | None = None  # source terms per unit volume
    force: FloatArray | None = None  # (cells, 2): momentum sources, per radian
    wall_distance: FloatArray | None = None  # of each cell, in place of the mesh's own
    equations: EquationSet = MERIDIONAL
    feedback: Feedback | None = None

    def with_swirl(self) -> "Case":
        """The same case with the swirl as a further unknown, of which the stream has none."""

        def widened(field: Field) -> Field:
            return lambda points: np.insert(field(points), W, 0.0, axis=1)

        forcing = widened(self.forcing) if self.forcing else None
        return replace(self, stream=widened(self.stream), forcing=forcing, equations=SWIRLING)


@dataclass(frozen=True)
class System:
    """A discretised case. Where `fixed`, a boundary condition replaces the transport equation:

    state = values + copies @ (the state of the adjacent cell)
    """

    equations: EquationSet
    grid: Grid
    viscosity: float
    fixed: BoolArray  # (nodes, unknowns)
    values: FloatArray  # (nodes, unknowns)
    copies: FloatArray  # (boundary faces, unknowns, unknowns)
    source: FloatArray  # (cells, unknowns)
    feedback: Feedback | None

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

    values: FloatArray  # (nodes, unknowns); meaningless where the equation is fixed
    inputs: FloatArray  # (nodes, lanes)
    eddy_viscosity: FloatArray  # (cells,)
    load_slopes: FloatArray | None  # the Jacobian of any feedback's loads


def residual_of(system: System, state: FloatArray) -> Residual:
    grid, like, cells = system.grid, system.equations.like, len(system.source)
    inputs = assembly.node_inputs(like, state, grid.pattern, grid.gradient)
    values, eddy = assembly.assemble_residual(
        like, inputs, grid.faces, grid.cells, system.viscosity
    )
    values[:cells] -= system.source
    slopes = None
    if feedback := system.feedback:
        loads, slopes = feedback.loads(feedback.means @ state[:cells].ravel())
        values[:cells] -= (loads @ feedback.means).reshape(cells, -1)
    return Residual(values, inputs, eddy, slopes)


def system_of(case: Case) -> System:
    grid, cells = grid_of(case.mesh, case.axisymmetric, case.wall_distance), case.mesh.cells
    faces, stream = grid.faces, case.stream(grid.centres)
    copies, values = np.tile(np.eye(stream.shape[1]), (len(faces), 1, 1)), np.zeros_like(stream)
    every = np.arange(case.equations.unknowns)
    for name, variables in {"inlet": every[U:], "outlet": every[[P]], "wall": every[U:K]}.items():
        copies[grid.patches[name], variables, variables] = 0
        if name != "wall":
            where = np.ix_(faces["right"][grid.patches[name]], variables)
            values[where] = stream[where]
    for name in ("outer", "axis"):
        slipping = faces[grid.patches[name]]
        normal = np.column_stack([slipping["normal_x"], slipping["normal_r"]])
        copies[grid.patches[name], IN_PLANE, IN_PLANE] -= normal[:, :, None] * normal[:, None, :]
        if case.equations is SWIRLING:  # no stress, so the same angular velocity
            outside, inside = (grid.centres[slipping[side], 1] for side in ("right", "left"))
            copies[grid.patches[name], W, W] = outside / inside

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
    source = np.zeros_like(stream[:cells])
    if case.forcing:
        source = case.forcing(grid.centres[:cells]) * grid.cells["volume"][:, None]
    if case.force is not None:
        source[:, IN_PLANE] += case.force
    copies = copies[len(faces) - len(stream) + cells :]
    return System(
        case.equations, grid, case.viscosity, fixed, values, copies, source, case.feedback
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
    stress = -assembly.stresses(system.equations.like, residual.inputs, wall, system.viscosity)
    traction = -residual.values[wall["right"], IN_PLANE] / wall["area"][:, None]
    return dot(traction - stress, np.column_stack([wall["normal_x"], wall["normal_r"]])), stress
