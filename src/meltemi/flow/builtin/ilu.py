"""Incomplete LU factorisation, by level of fill, of a sparse matrix of 5 × 5 blocks.

A block is stored by columns, and each column is handled as eight lanes of which five count. So
every array here has a little padding at its end.
"""

from typing import Any, NamedTuple

import numpy as np

from meltemi.arrays import IntArray
from meltemi.compiling import inlined, kernel
from meltemi.flow.builtin.assembly import BLOCK, VARIABLES, SingleArray
from meltemi.flow.builtin.grid import Pattern
from meltemi.flow.builtin.lanes import filled, lane, load, store

PADDING = 8


class Factors(NamedTuple):
    """Row i of the factors belongs to the node order[i]. Pivots are stored inverted."""

    order: IntArray
    pattern: Pattern
    places: IntArray  # of the matrix's slots among the factors'
    values: SingleArray


def empty_factors(pattern: Pattern, order: IntArray, fill: int) -> Factors:
    starts, columns, diagonal, places = _filled_pattern(pattern, order, fill)
    values = np.zeros(len(columns) * BLOCK + PADDING, dtype=np.float32)
    return Factors(order, Pattern(starts, columns, diagonal), places, values)


@kernel
def order_toward(pattern: Pattern, last: int) -> IntArray:
    """The nodes in fronts that close in on one of them: a reversed breadth-first search."""
    order, seen = (
        np.empty(len(pattern.diagonal), np.int64),
        np.zeros(len(pattern.diagonal), np.bool_),
    )
    order[0], seen[last], found = last, True, 1
    for done in range(len(order)):
        for slot in range(pattern.starts[order[done]], pattern.starts[order[done] + 1]):
            node = pattern.columns[slot]
            if not seen[node]:
                order[found], seen[node] = node, True
                found += 1
    return order[::-1].copy()


@kernel
def _filled_pattern(pattern: Pattern, order: IntArray, fill: int) -> tuple[Any, Any, Any, Any]:
    nodes = len(order)
    rank = np.empty(nodes, np.int64)
    rank[order] = np.arange(nodes)
    columns, levels = np.empty(8 * nodes, np.int32), np.empty(8 * nodes, np.int32)
    starts, diagonal = np.zeros(nodes + 1, np.int64), np.empty(nodes, np.int64)
    places = np.empty(len(pattern.columns), np.int64)
    # The row in the making is a sorted linked list, which begins and ends at `nodes`.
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
def _times(blocks: SingleArray, block: int, vector: SingleArray, at: int) -> Any:
    """A block times the five numbers from `at` on."""
    first = block * BLOCK
    summed = lane(load(vector, at, 1), 0) * load(blocks, first, 8)
    for column in range(1, VARIABLES):
        summed = summed + lane(load(vector, at + column, 1), 0) * load(
            blocks, first + column * VARIABLES, 8
        )
    return summed


@kernel
def factorise(factors: Factors, matrix: Pattern, blocks: SingleArray) -> None:
    (starts, columns, diagonal), values = factors.pattern, factors.values
    # The row in the making has room for all eight lanes of each column.
    work = np.zeros((np.diff(starts).max() + 1) * VARIABLES * 8, np.float32)
    place, pivot = np.full(len(diagonal), -1), np.empty((VARIABLES, VARIABLES))
    for row in range(len(diagonal)):
        first, node = starts[row], factors.order[row]
        for slot in range(first, starts[row + 1]):
            place[columns[slot]] = (slot - first) * VARIABLES * 8
            for column in range(VARIABLES):
                store(work, place[columns[slot]] + 8 * column, filled(0.0, 8))
        for slot in range(matrix.starts[node], matrix.starts[node + 1]):
            for column in range(VARIABLES):
                given = load(blocks, slot * BLOCK + column * VARIABLES, 8)
                store(work, ((factors.places[slot] - first) * VARIABLES + column) * 8, given)

        # The rows of U have unit pivots, so a block of L is final as it stands in `work`.
        for slot in range(first, diagonal[row]):
            above = columns[slot]
            _keep(values, slot, work, place[above])
            for other in range(diagonal[above] + 1, starts[above + 1]):
                target = place[columns[other]]
                if target >= 0:
                    for column in range(VARIABLES):
                        taken = _times(values, slot, values, other * BLOCK + column * VARIABLES)
                        store(work, target + 8 * column, load(work, target + 8 * column, 8) - taken)
        _invert(work, place[row], pivot)
        _keep(values, diagonal[row], work, place[row])
        for slot in range(diagonal[row] + 1, starts[row + 1]):
            for column in range(VARIABLES):
                scaled = _times(values, diagonal[row], work, place[columns[slot]] + 8 * column)
                store(values, slot * BLOCK + column * VARIABLES, scaled)
        for slot in range(first, starts[row + 1]):
            place[columns[slot]] = -1


@inlined
def _keep(values: SingleArray, slot: int, work: SingleArray, at: int) -> None:
    for column in range(VARIABLES):
        store(values, slot * BLOCK + column * VARIABLES, load(work, at + 8 * column, 8))


@inlined
def _invert(work: SingleArray, at: int, matrix: Any) -> None:
    """Gauss-Jordan in place. Upwinding keeps the diagonal strong enough to do without pivoting."""
    for i in range(VARIABLES):
        for j in range(VARIABLES):
            matrix[i, j] = work[at + 8 * i + j]
    for i in range(VARIABLES):
        scale, matrix[i, i] = 1 / matrix[i, i], 1.0
        for j in range(VARIABLES):
            matrix[i, j] *= scale
        for other in range(VARIABLES):
            if other != i:
                factor, matrix[other, i] = matrix[other, i], 0.0
                for j in range(VARIABLES):
                    matrix[other, j] -= factor * matrix[i, j]
    for i in range(VARIABLES):
        for j in range(VARIABLES):
            work[at + 8 * i + j] = matrix[i, j]


@kernel
def substitute(factors: Factors, given: SingleArray, work: SingleArray, out: SingleArray) -> None:
    """Solves L U out = given, both flat. `work` is room for (nodes, 8)."""
    (starts, columns, diagonal), values = factors.pattern, factors.values
    for row in range(len(diagonal)):
        left = load(given, factors.order[row] * VARIABLES, 8)
        for slot in range(starts[row], diagonal[row]):
            left = left - _times(values, slot, work, 8 * columns[slot])
        store(work, 8 * row, left)
        store(work, 8 * row, _times(values, diagonal[row], work, 8 * row))
    for row in range(len(diagonal) - 1, -1, -1):
        left = load(work, 8 * row, 8)
        for slot in range(starts[row + 1] - 1, diagonal[row], -1):
            left = left - _times(values, slot, work, 8 * columns[slot])
        store(work, 8 * row, left)
        for at in range(VARIABLES):
            out[factors.order[row] * VARIABLES + at] = lane(left, at)
