"""The residual's derivatives in reverse: those of a weighted sum of the losses."""

from typing import Any, NamedTuple

import numpy as np

from meltemi.arrays import FloatArray, IntArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.assembly import INPUTS, VARIABLES, SingleArray, plain
from meltemi.flow.builtin.dual import seeded
from meltemi.flow.builtin.equations import cell_losses, face_losses
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.lanes import filled, lane, load, store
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
        seeded(f.area, 0, 1.0), seeded(f.over_gap, 1, 1.0), seeded(f.share, 2, 1.0),
        seeded(f.gradient_share, 3, 1.0), seeded(f.over_r, 4, 1.0), seeded(f.wall_distance, 5, 1.0),
        seeded(f.normal_x, 6, 1.0), seeded(f.normal_r, 7, 1.0),
        seeded(f.left_x, 8, 1.0), seeded(f.left_r, 9, 1.0),
        seeded(f.right_x, 10, 1.0), seeded(f.right_r, 11, 1.0),
        seeded(f.link_x, 12, 1.0), seeded(f.link_r, 13, 1.0),
        f.on_boundary, f.sealed, f.prescribed,
    )  # fmt: skip


@kernel
def by_metrics(
    inputs: FloatArray, faces: Any, cells: Any, viscosity: float, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The derivatives of the sum of the weighted losses, by FACE_METRICS and CELL_METRICS."""
    by_face, by_cell = np.zeros((len(faces), _PER_FACE)), np.zeros((len(cells), _PER_CELL))
    for index in range(len(faces)):
        face = faces[index]
        left, right = face_losses(
            plain(inputs, face.left), plain(inputs, face.right), _dual_face(face), viscosity, 1.0
        )
        for at in range(VARIABLES):
            for metric in range(_PER_FACE):
                by_face[index, metric] += weights[face.left, at] * lane(left[at].slopes, metric)
                by_face[index, metric] += weights[face.right, at] * lane(right[at].slopes, metric)
    for index in range(len(cells)):
        c = cells[index]
        cell = _Cell(
            seeded(c.volume, 0, 1.0), seeded(c.over_r, 1, 1.0), seeded(c.wall_distance, 2, 1.0)
        )
        lost = cell_losses(plain(inputs, index), cell, viscosity, 1.0)[0]
        for at in range(VARIABLES):
            for metric in range(_PER_CELL):
                by_cell[index, metric] += weights[index, at] * lane(lost[at].slopes, metric)
    return by_face, by_cell


@kernel
def transposed_product(
    jacobian: SingleArray,
    pattern: Pattern,
    mirror: IntArray,
    gradient: SingleArray,
    given: SingleArray,
    by_input: SingleArray,
    out: SingleArray,
) -> None:
    """The Jacobian's transpose times a flat vector. `by_input` gets it as (nodes + 1, 16), before
    the gradients are traced back to the variables."""
    nodes = len(pattern.diagonal)
    by_input[:] = 0.0
    for node in range(nodes):
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            target = pattern.columns[slot] * INPUTS
            pulled = load(by_input, target, INPUTS)
            for at in range(VARIABLES):
                row = load(jacobian, (slot * VARIABLES + at) * INPUTS, INPUTS)
                pulled = pulled + given[node * VARIABLES + at] * row
            store(by_input, target, pulled)
    for node in range(nodes):
        own, total = node * INPUTS, filled(0.0, 8)
        own_x, own_r = load(by_input, own + VARIABLES, 8), load(by_input, own + 2 * VARIABLES, 8)
        for slot in range(pattern.starts[node], pattern.starts[node + 1]):
            if slot != pattern.diagonal[node]:
                other, back = pattern.columns[slot] * INPUTS, mirror[slot]
                total = total + gradient[back, 0] * load(by_input, other + VARIABLES, 8)
                total = total + gradient[back, 1] * load(by_input, other + 2 * VARIABLES, 8)
                total = total - (gradient[slot, 0] * own_x + gradient[slot, 1] * own_r)
        total = total + load(by_input, own, 8)
        for at in range(VARIABLES):
            out[node * VARIABLES + at] = lane(total, at)
