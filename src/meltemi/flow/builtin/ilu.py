"""Block ILU(k): incomplete LU factorisation, by level of fill, of a matrix of small blocks.

A block is stored by columns. Each column is loaded as a SIMD vector of eight lanes, of which one is
used for each unknown, so every array needs padding at its end.
"""

from typing import Any, NamedTuple

import numpy as np

from meltemi.arrays import IntArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.assembly import Float32Array
from meltemi.flow.builtin.equation_sets import EquationSet, Local
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.simd import broadcast, lane, load, store

PADDING = 8


class Factors(NamedTuple):
    """Row i of the factors belongs to the node order[i]. Pivots are stored inverted."""

    order: IntArray
    pattern: Pattern
    places: IntArray  # of the matrix's slots among the factors'
    values: Float32Array


def empty_factors(equations: EquationSet, pattern: Pattern, order: IntArray, fill: int) -> Factors:
    starts, columns, diagonal, places = _filled_pattern(pattern, order, fill)
    values = np.zeros(len(columns) * equations.unknowns**2 + PADDING, dtype=np.float32)
    return Factors(order, Pattern(starts, columns, diagonal), places, values)


@kernel
def reverse_breadth_first(pattern: Pattern, last: int) -> IntArray:
    """Orders the nodes by a breadth-first search from `last`, reversed so that it ends there."""
    order, seen = (
        np.empty(len(pattern.diagonal), np.int64),
        np.zeros(len(pattern.diagonal), np.bool_),
    )
    order[0], seen[last], queued = last, True, 1
    for done in range(len(order)):
        for slot in range(pattern.starts[order[done]], pattern.starts[order[done] + 1]):
            node = pattern.columns[slot]
            if not seen[node]:
                order[queued], seen[node] = node, True
                queued += 1
    return order[::-1].copy()


@kernel
def _filled_pattern(pattern: Pattern, order: IntArray, fill: int) -> tuple[Any, Any, Any, Any]:
    """The symbolic factorisation: finds the pattern of L and U up to the level `fill`."""
    nodes = len(order)
    rank = np.empty(nodes, np.int64)
    rank[order] = np.arange(nodes)
    columns, levels = np.empty(8 * nodes, np.int32), np.empty(8 * nodes, np.int32)
    starts, diagonal = np.zeros(nodes + 1, np.int64), np.empty(nodes, np.int64)
    places = np.empty(len(pattern.columns), np.int64)
    # The current row is a sorted linked list, which begins and ends at `nodes`.
    following, level = np.empty(nodes + 1, np.int64), np.full(nodes, -1, np.int64)
    for row in range(nodes):
        slots = range(pattern.starts[order[row]], pattern.starts[order[row] + 1])
        following[nodes] = nodes
        for slot in slots:
            _insert(following, level, nodes, rank[pattern.columns[slot]], 0)
        pivot = following[nodes]
        while pivot < row:
            for above in range(diagonal[pivot] + 1, starts[pivot + 1]):
                new = level[pivot] + levels[above] + 1
                if new <= fill:
                    _insert(following, level, pivot, columns[above], new)
            pivot = following[pivot]

        end, column = starts[row], following[nodes]
        while column < nodes:
            if end == len(columns):
                columns, levels = _doubled(columns), _doubled(levels)
            columns[end], levels[end], level[column] = column, level[column], -1
            after, following[column] = following[column], end  # now the column's place
            end, column = end + 1, after
        starts[row + 1], diagonal[row] = end, following[row]
        for slot in slots:
            places[slot] = following[rank[pattern.columns[slot]]]
    return starts, columns[: starts[nodes]].copy(), diagonal, places


@inlined
def _doubled(values: Any) -> Any:
    longer = np.empty(2 * len(values), np.int32)
    longer[: len(values)] = values
    return longer


@inlined
def _insert(following: IntArray, level: IntArray, before: int, column: int, new: int) -> None:
    if level[column] >= 0:
        level[column] = min(level[column], new)
        return
    while following[before] < column:
        before = following[before]
    following[column], following[before], level[column] = following[before], column, new


@inlined
def _block_times(
    size: int, blocks: Float32Array, block: int, vector: Float32Array, offset: int
) -> Any:
    """Multiplies a block by the `size` elements of `vector` from `offset` on."""
    first = block * size * size
    product = lane(load(vector, offset, 1), 0) * load(blocks, first, 8)
    for column in range(1, size):
        product = product + lane(load(vector, offset + column, 1), 0) * load(
            blocks, first + column * size, 8
        )
    return product


@kernel
def factorise(like: Local, factors: Factors, matrix: Pattern, blocks: Float32Array) -> None:
    """The numeric factorisation: overwrites the factors' values with those of `blocks`."""
    (starts, columns, diagonal), values = factors.pattern, factors.values
    size = len(like) // 3
    # The current row is held in `work`, with all eight lanes of each column.
    work = np.zeros((np.diff(starts).max() + 1) * size * 8, np.float32)
    place, pivot = np.full(len(diagonal), -1), np.empty((size, size))
    for row in range(len(diagonal)):
        first, node = starts[row], factors.order[row]
        for slot in range(first, starts[row + 1]):
            place[columns[slot]] = (slot - first) * size * 8
            for column in range(size):
                store(work, place[columns[slot]] + 8 * column, broadcast(0.0, 8))
        for slot in range(matrix.starts[node], matrix.starts[node + 1]):
            for column in range(size):
                entries = load(blocks, slot * size * size + column * size, 8)
                store(work, ((factors.places[slot] - first) * size + column) * 8, entries)

        # The rows of U have unit pivots, so a block of L is final as it stands in `work`.
        for slot in range(first, diagonal[row]):
            above = columns[slot]
            _store_block(size, values, slot, work, place[above])
            for other in range(diagonal[above] + 1, starts[above + 1]):
                target = place[columns[other]]
                if target >= 0:
                    for column in range(size):
                        update = _block_times(
                            size, values, slot, values, other * size * size + column * size
                        )
                        store(
                            work, target + 8 * column, load(work, target + 8 * column, 8) - update
                        )
        _invert(size, work, place[row], pivot)
        _store_block(size, values, diagonal[row], work, place[row])
        for slot in range(diagonal[row] + 1, starts[row + 1]):
            for column in range(size):
                scaled = _block_times(
                    size, values, diagonal[row], work, place[columns[slot]] + 8 * column
                )
                store(values, slot * size * size + column * size, scaled)
        for slot in range(first, starts[row + 1]):
            place[columns[slot]] = -1


@inlined
def _store_block(
    size: int, values: Float32Array, slot: int, work: Float32Array, offset: int
) -> None:
    for column in range(size):
        store(values, slot * size * size + column * size, load(work, offset + 8 * column, 8))


@inlined
def _invert(size: int, work: Float32Array, offset: int, matrix: Any) -> None:
    """Inverts a block in place by Gauss-Jordan. Upwinding makes pivoting unnecessary."""
    for i in range(size):
        for j in range(size):
            matrix[i, j] = work[offset + 8 * i + j]
    for i in range(size):
        scale, matrix[i, i] = 1 / matrix[i, i], 1.0
        for j in range(size):
            matrix[i, j] *= scale
        for other in range(size):
            if other != i:
                factor, matrix[other, i] = matrix[other, i], 0.0
                for j in range(size):
                    matrix[other, j] -= factor * matrix[i, j]
    for i in range(size):
        for j in range(size):
            work[offset + 8 * i + j] = matrix[i, j]


@kernel
def substitute(
    like: Local, factors: Factors, rhs: Float32Array, work: Float32Array, out: Float32Array
) -> None:
    """Solves L U out = rhs by forward and back substitution. `work` is scratch, (nodes, 8)."""
    (starts, columns, diagonal), values = factors.pattern, factors.values
    size = len(like) // 3
    for row in range(len(diagonal)):
        remainder = load(rhs, factors.order[row] * size, 8)
        for slot in range(starts[row], diagonal[row]):
            remainder = remainder - _block_times(size, values, slot, work, 8 * columns[slot])
        store(work, 8 * row, remainder)
        store(work, 8 * row, _block_times(size, values, diagonal[row], work, 8 * row))
    for row in range(len(diagonal) - 1, -1, -1):
        remainder = load(work, 8 * row, 8)
        for slot in range(starts[row + 1] - 1, diagonal[row], -1):
            remainder = remainder - _block_times(size, values, slot, work, 8 * columns[slot])
        store(work, 8 * row, remainder)
        for variable in range(size):
            out[factors.order[row] * size + variable] = lane(remainder, variable)
