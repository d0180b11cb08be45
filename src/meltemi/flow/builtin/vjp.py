"""Vector-Jacobian products of the residual, wᵀ ∂R/∂q and wᵀ ∂R/∂(metrics), for the adjoint."""

from typing import Any, NamedTuple

import numpy as np

from meltemi.arrays import FloatArray, IntArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.assembly import Float32Array, jacobian_row
from meltemi.flow.builtin.dual import seeded
from meltemi.flow.builtin.equation_sets import Local, inputs_at, lanes_of, unknowns_of
from meltemi.flow.builtin.equations import cell_residual, face_residual
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.simd import broadcast, lane, load, store
from meltemi.flow.builtin.sst import Real


class _Face(NamedTuple):
    area: Real
    over_gap: Real
    share: Real
    gradient_share: Real
    over_r: Real
    wall_distance: Real
    normal_x: Real
    normal_r: Real
    left_x: Real
    left_r: Real
    right_x: Real
    right_r: Real
    link_x: Real
    link_r: Real
    on_boundary: bool
    sealed: bool
    prescribed: bool


class _Cell(NamedTuple):
    volume: Real
    over_r: Real
    wall_distance: Real


FACE_METRICS, CELL_METRICS = _Face._fields[:-3], _Cell._fields
_PER_FACE, _PER_CELL = len(FACE_METRICS), len(CELL_METRICS)


@inlined
def _dual_face(f: Any) -> _Face:
    return _Face(
        seeded(f.area, 0), seeded(f.over_gap, 1), seeded(f.share, 2),
        seeded(f.gradient_share, 3), seeded(f.over_r, 4), seeded(f.wall_distance, 5),
        seeded(f.normal_x, 6), seeded(f.normal_r, 7),
        seeded(f.left_x, 8), seeded(f.left_r, 9),
        seeded(f.right_x, 10), seeded(f.right_r, 11),
        seeded(f.link_x, 12), seeded(f.link_r, 13),
        f.on_boundary, f.sealed, f.prescribed,
    )  # fmt: skip


@kernel
def by_metrics(
    like: Local, inputs: FloatArray, faces: Any, cells: Any, viscosity: float, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Returns the derivatives of Σ weights · R with respect to FACE_METRICS and CELL_METRICS."""
    unknowns = unknowns_of(like)
    by_face, by_cell = np.zeros((len(faces), _PER_FACE)), np.zeros((len(cells), _PER_CELL))
    for index in range(len(faces)):
        face = faces[index]
        left, right = face_residual(
            inputs_at(like, inputs, face.left),
            inputs_at(like, inputs, face.right),
            _dual_face(face),
            viscosity,
            1.0,
        )
        for equation in range(unknowns):
            for metric in range(_PER_FACE):
                by_face[index, metric] += weights[face.left, equation] * lane(
                    left[equation].tangents, metric
                )
                by_face[index, metric] += weights[face.right, equation] * lane(
                    right[equation].tangents, metric
                )
    for index in range(len(cells)):
        c = cells[index]
        cell = _Cell(seeded(c.volume, 0), seeded(c.over_r, 1), seeded(c.wall_distance, 2))
        residual = cell_residual(inputs_at(like, inputs, index), cell, viscosity, 1.0)[0]
        for equation in range(unknowns):
            for metric in range(_PER_CELL):
                by_cell[index, metric] += weights[index, equation] * lane(
                    residual[equation].tangents, metric
                )
    return by_face, by_cell


@kernel
def transposed_product(
    like: Local,
    jacobian: Float32Array,
    pattern: Pattern,
    mirror: IntArray,
    gradient: Float32Array,
    vector: Float32Array,
    by_input: Float32Array,
    out: Float32Array,
) -> None:
    """Multiplies the Jacobian's transpose by a flat vector, into `out`.

    `by_input` receives the intermediate product with respect to each node's variables and
    gradients, as (nodes + 1, lanes), before the chain rule through the gradient operator.
    """
    nodes, unknowns, lanes = len(pattern.diagonal), unknowns_of(like), lanes_of(like)
    by_input[:] = 0.0
    for node in range(nodes):
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            target = pattern.columns[slot] * lanes
            accumulated = load(by_input, target, lanes)
            for equation in range(unknowns):
                row = jacobian_row(like, jacobian, slot, equation)
                accumulated = accumulated + vector[node * unknowns + equation] * row
            store(by_input, target, accumulated)
    for node in range(nodes):
        own, total = node * lanes, broadcast(0.0, 8)
        own_x, own_r = load(by_input, own + unknowns, 8), load(by_input, own + 2 * unknowns, 8)
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            if slot != pattern.diagonal[node]:
                other, back = pattern.columns[slot] * lanes, mirror[slot]
                total = total + gradient[back, 0] * load(by_input, other + unknowns, 8)
                total = total + gradient[back, 1] * load(by_input, other + 2 * unknowns, 8)
                total = total - (gradient[slot, 0] * own_x + gradient[slot, 1] * own_r)
        total = total + load(by_input, own, 8)
        for variable in range(unknowns):
            out[node * unknowns + variable] = lane(total, variable)
