"""Assembly over all faces and cells: the residual, and by dual numbers its Jacobian.

A state is (nodes, unknowns). A Jacobian is (slots, unknowns, lanes): the derivatives of a row's
equations with respect to the unknowns of the slot's node, and to their gradients. `like` is the
equation set's record.
"""

import math
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.equation_sets import K, Local, as_duals, inputs_at, lanes_of, unknowns_of
from meltemi.flow.builtin.equations import cell_residual, diffusion, face_residual
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.simd import broadcast, horizontal_sum, load, store, subvector

Float32Array = Any  # of float32


@kernel
def node_inputs(
    like: Local, state: FloatArray, pattern: Pattern, gradient: FloatArray
) -> FloatArray:
    """Computes each node's variables and their gradients, in the order of the set's record."""
    unknowns, inputs = unknowns_of(like), np.zeros((len(state), lanes_of(like)))
    for node in range(len(state)):
        for variable in range(unknowns):
            value = state[node, variable]
            inputs[node, variable] = value if variable < unknowns + K else math.exp(value)
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            for variable in range(unknowns):
                difference = state[pattern.columns[slot], variable] - state[node, variable]
                inputs[node, unknowns + variable] += gradient[slot, 0] * difference
                inputs[node, 2 * unknowns + variable] += gradient[slot, 1] * difference
    return inputs


@kernel
def assemble_residual(
    like: Local, inputs: FloatArray, faces: Any, cells: Any, viscosity: float
) -> tuple[FloatArray, FloatArray]:
    """Returns each node's residual, and each cell's eddy viscosity."""
    unknowns = unknowns_of(like)
    residual, eddy = np.zeros((len(inputs), unknowns)), np.empty(len(cells))
    for index in range(len(faces)):
        face = faces[index]
        sides = inputs_at(like, inputs, face.left), inputs_at(like, inputs, face.right)
        left, right = face_residual(sides[0], sides[1], face, viscosity, 1.0)
        for equation in range(unknowns):
            residual[face.left, equation] += left[equation]
            residual[face.right, equation] += right[equation]
    for cell in range(len(cells)):
        local = inputs_at(like, inputs, cell)
        of_sources, eddy[cell] = cell_residual(local, cells[cell], viscosity, 1.0)
        for equation in range(unknowns):
            residual[cell, equation] += of_sources[equation]
    return residual, eddy


@kernel
def stresses(like: Local, inputs: FloatArray, faces: Any, viscosity: float) -> FloatArray:
    """Returns the viscous stress, in the plane, that each face exerts on its left cell."""
    stress = np.empty((len(faces), 2))
    for index in range(len(faces)):
        face = faces[index]
        left, right = inputs_at(like, inputs, face.left), inputs_at(like, inputs, face.right)
        fluxes = diffusion(left, right, face, viscosity, 1.0)
        stress[index, 0], stress[index, 1] = fluxes[0], fluxes[1]
    return stress


@kernel
def linearise(
    like: Local,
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
    unknowns, lanes = unknowns_of(like), lanes_of(like)
    for cell in range(len(cells)):
        local = as_duals(inputs_at(like, inputs, cell), 0, 1)
        residual = cell_residual(local, cells[cell], viscosity, coupling[cell])[0]
        for equation in range(unknowns):
            row = weights[cell, equation] * residual[equation].tangents
            store(cell_jacobian, _offset(like, cell, equation), row)
            store(jacobian, _offset(like, diagonal[cell], equation), row)
    for node in range(len(diagonal)):
        for equation in range(unknowns):
            if node >= len(cells):
                store(jacobian, _offset(like, diagonal[node], equation), broadcast(0.0, lanes))
            jacobian[diagonal[node], equation, equation] += time_terms[node, equation]
    for index in range(len(faces)):
        face = faces[index]
        left, right = face_residual(
            as_duals(inputs_at(like, inputs, face.left), 0, 2),
            as_duals(inputs_at(like, inputs, face.right), 1, 2),
            face,
            viscosity,
            min(coupling[face.left], coupling[face.right]),
        )
        for equation in range(unknowns):
            tangents = weights[face.left, equation] * left[equation].tangents
            own, across = subvector(tangents, 0, lanes), subvector(tangents, lanes, lanes)
            _add(like, jacobian, diagonal[face.left], equation, own)
            store(jacobian, _offset(like, face.forward, equation), across)
            tangents = weights[face.right, equation] * right[equation].tangents
            across, own = subvector(tangents, 0, lanes), subvector(tangents, lanes, lanes)
            _add(like, jacobian, diagonal[face.right], equation, own)
            store(jacobian, _offset(like, face.backward, equation), across)


@inlined
def _offset(like: Local, slot: int, equation: int) -> int:
    offset: int = (slot * unknowns_of(like) + equation) * lanes_of(like)
    return offset


@inlined
def jacobian_row(like: Local, jacobian: Float32Array, slot: int, equation: int) -> Any:
    return load(jacobian, _offset(like, slot, equation), lanes_of(like))


@inlined
def _add(like: Local, jacobian: Float32Array, slot: int, equation: int, tangents: Any) -> None:
    total = jacobian_row(like, jacobian, slot, equation) + tangents
    store(jacobian, _offset(like, slot, equation), total)


@kernel
def product(
    like: Local,
    jacobian: Float32Array,
    pattern: Pattern,
    gradient: Float32Array,
    change: Float32Array,
    inputs: Float32Array,
    out: Float32Array,
) -> None:
    """Multiplies the Jacobian by a flat change of state. `inputs` is scratch, one row longer."""
    nodes, unknowns, lanes = len(pattern.diagonal), unknowns_of(like), lanes_of(like)
    for node in range(nodes):
        x = r = broadcast(0.0, 8)
        own = load(change, node * unknowns, 8)
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            difference = load(change, pattern.columns[slot] * unknowns, 8) - own
            x, r = x + gradient[slot, 0] * difference, r + gradient[slot, 1] * difference
        store(inputs, node * lanes, own)
        store(inputs, node * lanes + unknowns, x)
        store(inputs, node * lanes + 2 * unknowns, r)
    for node in range(nodes):
        first, end = pattern.starts[node], pattern.starts[node + 1]
        for equation in range(unknowns):
            total = broadcast(0.0, lanes)
            for slot in range(first, end):
                node_change = load(inputs, pattern.columns[np.uint64(slot)] * lanes, lanes)
                total = total + jacobian_row(like, jacobian, slot, equation) * node_change
            out[node * unknowns + equation] = horizontal_sum(total)


@kernel
def compact_blocks(
    like: Local,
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
    unknowns = unknowns_of(like)
    for node in range(len(pattern.diagonal)):
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            x, r = gradient[slot, 0], gradient[slot, 1]
            for equation in range(unknowns):
                for variable in range(unknowns):
                    entry = jacobian[slot, equation, variable]
                    if node < len(cell_jacobian):
                        entry += x * cell_jacobian[node, equation, unknowns + variable]
                        entry += r * cell_jacobian[node, equation, 2 * unknowns + variable]
                    blocks[slot, variable, equation] = entry
