"""The SIMD vectors and dual numbers under the built-in solver, against numpy and closed forms."""

import math

import numba
import numpy as np
import pytest

from meltemi.flow.builtin import dual, simd


@numba.njit
def copy_eight(source, start, target, offset):
    simd.store(target, offset, simd.load(source, start, 8))


@pytest.mark.parametrize(("start", "offset"), [(0, 0), (5, 3), (16, 16)])
def test_load_and_store_move_exactly_their_lanes_at_any_flat_offset(start, offset):
    source = np.arange(24, dtype=np.float32).reshape(2, 3, 4)
    target, expected = np.full((2, 24), -1, dtype=np.float32)
    expected[offset : offset + 8] = np.arange(start, start + 8)
    copy_eight(source, start, target, offset)
    assert np.array_equal(target, expected)


@pytest.mark.parametrize("array", [np.zeros(16), np.zeros(16, dtype=np.float32)[::2]])
def test_an_array_that_is_not_contiguous_float32_is_refused(array):
    with pytest.raises(AssertionError):
        copy_eight(array, 0, np.zeros(8, dtype=np.float32), 0)


def test_vector_operations_agree_with_numpy():
    @numba.njit
    def combine(values, out):
        whole = simd.load(values, 0, 16)
        low, high = simd.subvector(whole, 0, 8), simd.subvector(whole, 8, 8)
        result = low * high + 2.0 * low - simd.broadcast(3.0, 8)
        simd.store(out, 0, simd.with_lane(result, 2, -1.0))
        return simd.horizontal_sum(whole), simd.lane(whole, 11)

    values, out = np.arange(16, dtype=np.float32), np.zeros(8, dtype=np.float32)
    expected = values[:8] * values[8:] + 2 * values[:8] - 3
    expected[2] = -1
    assert combine(values, out) == (120, 11)
    assert np.array_equal(out, expected)


@pytest.mark.parametrize("coupling", [0.0, 0.5, 1.0])
def test_dual_numbers_carry_the_closed_form_derivatives_in_their_own_lanes(coupling):
    x, y, tangents = 0.7, 1.9, np.full(16, np.nan, dtype=np.float32)
    value = evaluate_dual(x, y, coupling, tangents)
    assert value == pytest.approx(math.sqrt(x * y) + x / y - 2 / x + math.tanh(y))
    expected = np.zeros(16)
    expected[0] = math.sqrt(y / x) / 2 + 1 / y + 2 / x**2
    expected[-1] = math.sqrt(x / y) / 2 - x / y**2 + coupling / math.cosh(y) ** 2
    assert tangents == pytest.approx(expected, rel=1e-5)


@numba.njit
def evaluate_dual(x, y, coupling, tangents):
    a, b = dual.seeded(x, 0), dual.seeded(y, 15)
    result = math.sqrt(a * b) + a / b - 2.0 / a + dual.lagged(dual.tanh(b), coupling)
    simd.store(tangents, 0, result.tangents)
    return result.value
