"""The equations of all faces and cells summed: the residual, and by dual numbers its Jacobian.

A state is (nodes, 5): p, u, v, ln k and ln ω. A Jacobian is (slots, 5, 16): how each of a row's
five equations changes with the five variables of the slot's node and with their ten gradients.
"""

import math
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.dual import seeded
from meltemi.flow.builtin.equations import Local, cell_losses, diffusion, face_losses
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.lanes import filled, load, part, store, total

SingleArray = Any  # of float32
VARIABLES, INPUTS = 5, 16  # a node's inputs are those of Local, and one of padding
BLOCK = VARIABLES * VARIABLES


@kernel
def locals_of(state: FloatArray, pattern: Pattern, gradient: FloatArray) -> FloatArray:
    """Each node's inputs to the equations, as (nodes, 16)."""
    inputs = np.zeros((len(state), INPUTS))
    for node in range(len(state)):
        for at in range(VARIABLES):
            inputs[node, at] = state[node, at] if at < 3 else math.exp(state[node, at])
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            for at in range(VARIABLES):
                rise = state[pattern.columns[slot], at] - state[node, at]
                inputs[node, VARIABLES + at] += gradient[slot, 0] * rise
                inputs[node, 2 * VARIABLES + at] += gradient[slot, 1] * rise
    return inputs


@inlined
def plain(q: FloatArray, n: int) -> Local:
    return Local(
        q[n, 0], q[n, 1], q[n, 2], q[n, 3], q[n, 4],
        q[n, 5], q[n, 6], q[n, 7], q[n, 8], q[n, 9],
        q[n, 10], q[n, 11], q[n, 12], q[n, 13], q[n, 14],
    )  # fmt: skip


@inlined
def _input(q: FloatArray, n: int, at: int, first: int) -> Any:
    # The variables are the logarithms of k and ω.
    return seeded(q[n, at], first + at, q[n, at] if 3 <= at <= 4 else 1.0)


@inlined
def _dual(q: FloatArray, n: int, f: int) -> Local:
    """A node's inputs, with their derivatives in the lanes from `f` on."""
    return Local(
        _input(q, n, 0, f), _input(q, n, 1, f), _input(q, n, 2, f), _input(q, n, 3, f),
        _input(q, n, 4, f), _input(q, n, 5, f), _input(q, n, 6, f), _input(q, n, 7, f),
        _input(q, n, 8, f), _input(q, n, 9, f), _input(q, n, 10, f), _input(q, n, 11, f),
        _input(q, n, 12, f), _input(q, n, 13, f), _input(q, n, 14, f),
    )  # fmt: skip


@kernel
def losses(
    inputs: FloatArray, faces: Any, cells: Any, viscosity: float
) -> tuple[FloatArray, FloatArray]:
    """What each node loses, as (nodes, 5); and each cell's eddy viscosity."""
    lost, eddy = np.zeros((len(inputs), VARIABLES)), np.empty(len(cells))
    for index in range(len(faces)):
        face = faces[index]
        left, right = face_losses(
            plain(inputs, face.left), plain(inputs, face.right), face, viscosity, 1.0
        )
        for at in range(VARIABLES):
            lost[face.left, at] += left[at]
            lost[face.right, at] += right[at]
    for cell in range(len(cells)):
        within, eddy[cell] = cell_losses(plain(inputs, cell), cells[cell], viscosity, 1.0)
        for at in range(VARIABLES):
            lost[cell, at] += within[at]
    return lost, eddy


@kernel
def stresses(inputs: FloatArray, faces: Any, viscosity: float) -> FloatArray:
    """The viscous stress with which each face pulls its left cell."""
    stress = np.empty((len(faces), 2))
    for index in range(len(faces)):
        face = faces[index]
        found = diffusion(plain(inputs, face.left), plain(inputs, face.right), face, viscosity, 1.0)
        stress[index, 0], stress[index, 1] = found[0], found[1]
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
    inertia: FloatArray,
    jacobian: SingleArray,
    within: SingleArray,
) -> None:
    """Fills in the Jacobian of the losses times `weights`, with `inertia` on its diagonal.

    `within` gets the cells' own share of it once more.
    """
    for cell in range(len(cells)):
        lost = cell_losses(_dual(inputs, cell, 0), cells[cell], viscosity, coupling[cell])[0]
        for at in range(VARIABLES):
            slopes = weights[cell, at] * part(lost[at].slopes, 0, INPUTS)
            store(within, (cell * VARIABLES + at) * INPUTS, slopes)
            store(jacobian, (diagonal[cell] * VARIABLES + at) * INPUTS, slopes)
    for node in range(len(diagonal)):
        for at in range(VARIABLES):
            if node >= len(cells):
                store(jacobian, (diagonal[node] * VARIABLES + at) * INPUTS, filled(0.0, INPUTS))
            jacobian[diagonal[node], at, at] += inertia[node, at]
    for index in range(len(faces)):
        face = faces[index]
        left, right = face_losses(
            _dual(inputs, face.left, 0),
            _dual(inputs, face.right, INPUTS),
            face,
            viscosity,
            min(coupling[face.left], coupling[face.right]),
        )
        for at in range(VARIABLES):
            slopes = weights[face.left, at] * left[at].slopes
            _add(jacobian, diagonal[face.left], at, part(slopes, 0, INPUTS))
            store(jacobian, (face.forward * VARIABLES + at) * INPUTS, part(slopes, INPUTS, INPUTS))
            slopes = weights[face.right, at] * right[at].slopes
            _add(jacobian, diagonal[face.right], at, part(slopes, INPUTS, INPUTS))
            store(jacobian, (face.backward * VARIABLES + at) * INPUTS, part(slopes, 0, INPUTS))


@inlined
def _add(jacobian: SingleArray, slot: int, equation: int, slopes: Any) -> None:
    at = (slot * VARIABLES + equation) * INPUTS
    store(jacobian, at, load(jacobian, at, INPUTS) + slopes)


@kernel
def product(
    jacobian: SingleArray,
    pattern: Pattern,
    gradient: SingleArray,
    change: SingleArray,
    inputs: SingleArray,
    out: SingleArray,
) -> None:
    """The Jacobian times a flat change of state. `inputs` is room for (nodes + 1, 16)."""
    nodes = len(pattern.diagonal)
    for node in range(nodes):
        x = r = filled(0.0, 8)
        own = load(change, node * VARIABLES, 8)
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            rise = load(change, pattern.columns[slot] * VARIABLES, 8) - own
            x, r = x + gradient[slot, 0] * rise, r + gradient[slot, 1] * rise
        store(inputs, node * INPUTS, own)
        store(inputs, node * INPUTS + VARIABLES, x)
        store(inputs, node * INPUTS + 2 * VARIABLES, r)
    for node in range(nodes):
        a = b = c = d = e = filled(0.0, INPUTS)
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            given, at = (
                load(inputs, pattern.columns[slot] * INPUTS, INPUTS),
                slot * VARIABLES * INPUTS,
            )
            a = a + load(jacobian, at, INPUTS) * given
            b = b + load(jacobian, at + INPUTS, INPUTS) * given
            c = c + load(jacobian, at + 2 * INPUTS, INPUTS) * given
            d = d + load(jacobian, at + 3 * INPUTS, INPUTS) * given
            e = e + load(jacobian, at + 4 * INPUTS, INPUTS) * given
        for at, summed in enumerate((a, b, c, d, e)):
            out[node * VARIABLES + at] = total(summed)


@kernel
def compact_blocks(
    jacobian: SingleArray,
    within: SingleArray,
    pattern: Pattern,
    gradient: SingleArray,
    blocks: SingleArray,
) -> None:
    """Fills in (slots, variable, equation): the Jacobian with the faces' gradients frozen.

    That is first-order upwinding, which reaches only the nearest nodes and factorises well.
    """
    for node in range(len(pattern.diagonal)):
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            x, r = gradient[slot, 0], gradient[slot, 1]
            for equation in range(VARIABLES):
                for at in range(VARIABLES):
                    entry = jacobian[slot, equation, at]
                    if node < len(within):
                        entry += x * within[node, equation, VARIABLES + at]
                        entry += r * within[node, equation, 2 * VARIABLES + at]
                    blocks[slot, at, equation] = entry
