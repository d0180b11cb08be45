"""Assembly over all faces and cells: the residual, and by dual numbers its Jacobian.

A state is (nodes, 5): p, u, v, ln k and ln ω. A Jacobian is (slots, 5, 16): the derivatives of a
row's five equations with respect to the five variables of the slot's node and their ten gradients.
"""

import math
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.dual import seeded
from meltemi.flow.builtin.equations import Local, cell_residual, diffusion, face_residual
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.simd import broadcast, horizontal_sum, load, store, subvector

Float32Array = Any  # of float32
VARIABLES, INPUTS = 5, 16  # a node's inputs are those of Local, and one of padding
BLOCK = VARIABLES * VARIABLES


@kernel
def node_inputs(state: FloatArray, pattern: Pattern, gradient: FloatArray) -> FloatArray:
    """Computes each node's variables and their gradients, as (nodes, 16) in the order of Local."""
    inputs = np.zeros((len(state), INPUTS))
    for node in range(len(state)):
        for variable in range(VARIABLES):
            inputs[node, variable] = (
                state[node, variable] if variable < 3 else math.exp(state[node, variable])
            )
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            for variable in range(VARIABLES):
                difference = state[pattern.columns[slot], variable] - state[node, variable]
                inputs[node, VARIABLES + variable] += gradient[slot, 0] * difference
                inputs[node, 2 * VARIABLES + variable] += gradient[slot, 1] * difference
    return inputs


@inlined
def local_values(q: FloatArray, n: int) -> Local:
    """Reads the inputs of node `n` as plain numbers."""
    return Local(
        q[n, 0], q[n, 1], q[n, 2], q[n, 3], q[n, 4],
        q[n, 5], q[n, 6], q[n, 7], q[n, 8], q[n, 9],
        q[n, 10], q[n, 11], q[n, 12], q[n, 13], q[n, 14],
    )  # fmt: skip


@inlined
def _input(q: FloatArray, n: int, column: int, first: int) -> Any:
    # The variables are the logarithms of k and ω.
    return seeded(q[n, column], first + column, q[n, column] if 3 <= column <= 4 else 1.0)


@inlined
def _dual(q: FloatArray, n: int, f: int) -> Local:
    """Reads the inputs of node `n` as dual numbers, seeded in the lanes from `f` on."""
    return Local(
        _input(q, n, 0, f), _input(q, n, 1, f), _input(q, n, 2, f), _input(q, n, 3, f),
        _input(q, n, 4, f), _input(q, n, 5, f), _input(q, n, 6, f), _input(q, n, 7, f),
        _input(q, n, 8, f), _input(q, n, 9, f), _input(q, n, 10, f), _input(q, n, 11, f),
        _input(q, n, 12, f), _input(q, n, 13, f), _input(q, n, 14, f),
    )  # fmt: skip


@kernel
def assemble_residual(
    inputs: FloatArray, faces: Any, cells: Any, viscosity: float
) -> tuple[FloatArray, FloatArray]:
    """Returns each node's residual, as (nodes, 5), and each cell's eddy viscosity."""
    residual, eddy = np.zeros((len(inputs), VARIABLES)), np.empty(len(cells))
    for index in range(len(faces)):
        face = faces[index]
        left, right = face_residual(
            local_values(inputs, face.left), local_values(inputs, face.right), face, viscosity, 1.0
        )
        for equation in range(VARIABLES):
            residual[face.left, equation] += left[equation]
            residual[face.right, equation] += right[equation]
    for cell in range(len(cells)):
        of_sources, eddy[cell] = cell_residual(
            local_values(inputs, cell), cells[cell], viscosity, 1.0
        )
        for equation in range(VARIABLES):
            residual[cell, equation] += of_sources[equation]
    return residual, eddy


@kernel
def stresses(inputs: FloatArray, faces: Any, viscosity: float) -> FloatArray:
    """Returns the viscous stress that each face exerts on its left cell."""
    stress = np.empty((len(faces), 2))
    for index in range(len(faces)):
        face = faces[index]
        fluxes = diffusion(
            local_values(inputs, face.left), local_values(inputs, face.right), face, viscosity, 1.0
        )
        stress[index, 0], stress[index, 1] = fluxes[0], fluxes[1]
    return stress


@kernel
def linearise(
    inputs: FloatArray,
    faces: Any,
    cells: Any,
    viscosity: float,
    coupling: FloatArray,
    diagonal: Any,
    weights: FloatArray,
    time_terms: FloatArray,
    jacobian: Float32Array,
    cell_jacobian: Float32Array,
) -> None:
    """Fills `jacobian` with diag(weights) ∂R/∂q + diag(time_terms).

    `cell_jacobian` receives a copy of the part that comes from the cells' source terms.
    """
    for cell in range(len(cells)):
        residual = cell_residual(_dual(inputs, cell, 0), cells[cell], viscosity, coupling[cell])[0]
        for equation in range(VARIABLES):
            tangents = weights[cell, equation] * subvector(residual[equation].tangents, 0, INPUTS)
            store(cell_jacobian, (cell * VARIABLES + equation) * INPUTS, tangents)
            store(jacobian, (diagonal[cell] * VARIABLES + equation) * INPUTS, tangents)
    for node in range(len(diagonal)):
        for equation in range(VARIABLES):
            if node >= len(cells):
                store(
                    jacobian,
                    (diagonal[node] * VARIABLES + equation) * INPUTS,
                    broadcast(0.0, INPUTS),
                )
            jacobian[diagonal[node], equation, equation] += time_terms[node, equation]
    for index in range(len(faces)):
        face = faces[index]
        left, right = face_residual(
            _dual(inputs, face.left, 0),
            _dual(inputs, face.right, INPUTS),
            face,
            viscosity,
            min(coupling[face.left], coupling[face.right]),
        )
        for equation in range(VARIABLES):
            tangents = weights[face.left, equation] * left[equation].tangents
            _add(jacobian, diagonal[face.left], equation, subvector(tangents, 0, INPUTS))
            store(
                jacobian,
                (face.forward * VARIABLES + equation) * INPUTS,
                subvector(tangents, INPUTS, INPUTS),
            )
            tangents = weights[face.right, equation] * right[equation].tangents
            _add(jacobian, diagonal[face.right], equation, subvector(tangents, INPUTS, INPUTS))
            store(
                jacobian,
                (face.backward * VARIABLES + equation) * INPUTS,
                subvector(tangents, 0, INPUTS),
            )


@inlined
def _add(jacobian: Float32Array, slot: int, equation: int, tangents: Any) -> None:
    offset = (slot * VARIABLES + equation) * INPUTS
    store(jacobian, offset, load(jacobian, offset, INPUTS) + tangents)


@kernel
def product(
    jacobian: Float32Array,
    pattern: Pattern,
    gradient: Float32Array,
    change: Float32Array,
    inputs: Float32Array,
    out: Float32Array,
) -> None:
    """Multiplies the Jacobian by a flat change of state. `inputs` is scratch, (nodes + 1, 16)."""
    nodes = len(pattern.diagonal)
    for node in range(nodes):
        x = r = broadcast(0.0, 8)
        own = load(change, node * VARIABLES, 8)
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            difference = load(change, pattern.columns[slot] * VARIABLES, 8) - own
            x, r = x + gradient[slot, 0] * difference, r + gradient[slot, 1] * difference
        store(inputs, node * INPUTS, own)
        store(inputs, node * INPUTS + VARIABLES, x)
        store(inputs, node * INPUTS + 2 * VARIABLES, r)
    for node in range(nodes):
        a = b = c = d = e = broadcast(0.0, INPUTS)
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            node_change, offset = (
                load(inputs, pattern.columns[slot] * INPUTS, INPUTS),
                slot * VARIABLES * INPUTS,
            )
            a = a + load(jacobian, offset, INPUTS) * node_change
            b = b + load(jacobian, offset + INPUTS, INPUTS) * node_change
            c = c + load(jacobian, offset + 2 * INPUTS, INPUTS) * node_change
            d = d + load(jacobian, offset + 3 * INPUTS, INPUTS) * node_change
            e = e + load(jacobian, offset + 4 * INPUTS, INPUTS) * node_change
        for equation, row_sum in enumerate((a, b, c, d, e)):
            out[node * VARIABLES + equation] = horizontal_sum(row_sum)


@kernel
def compact_blocks(
    jacobian: Float32Array,
    cell_jacobian: Float32Array,
    pattern: Pattern,
    gradient: Float32Array,
    blocks: Float32Array,
) -> None:
    """Fills `blocks`, as (slots, variable, equation), with the first-order Jacobian.

    The gradients in the face fluxes are frozen, so it couples only nearest neighbours. That makes
    it suitable for the ILU preconditioner.
    """
    for node in range(len(pattern.diagonal)):
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            x, r = gradient[slot, 0], gradient[slot, 1]
            for equation in range(VARIABLES):
                for variable in range(VARIABLES):
                    entry = jacobian[slot, equation, variable]
                    if node < len(cell_jacobian):
                        entry += x * cell_jacobian[node, equation, VARIABLES + variable]
                        entry += r * cell_jacobian[node, equation, 2 * VARIABLES + variable]
                    blocks[slot, variable, equation] = entry
