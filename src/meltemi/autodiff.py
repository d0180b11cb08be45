"""Sums and interpolation that autograd can trace, so that an adjoint can follow a mesh's points."""

from typing import Any

import autograd.numpy as anp
import numpy as np
from autograd.extend import defvjp, primitive
from autograd.tracer import getval

from meltemi.arrays import FloatArray, IntArray


def stop_gradient(values: FloatArray) -> FloatArray:
    """The plain numbers, for making a choice by."""
    plain: FloatArray = getval(values)
    return plain


@primitive
def segment_sum(values: FloatArray, bins: IntArray, count: int) -> Any:
    """The sum of the rows that fall into each of `count` bins."""
    if values.ndim == 1:
        return np.bincount(bins, values, count)
    return np.column_stack([np.bincount(bins, column, count) for column in values.T])


defvjp(segment_sum, lambda _, values, bins, count: lambda weights: weights[bins])


def interpolated(at: Any, x: FloatArray, y: FloatArray) -> Any:
    """As numpy's interp."""
    after = np.clip(np.searchsorted(stop_gradient(x), stop_gradient(at)), 1, len(x) - 1)
    share = anp.clip((at - x[after - 1]) / (x[after] - x[after - 1]), 0, 1)
    return y[after - 1] + share * (y[after] - y[after - 1])
