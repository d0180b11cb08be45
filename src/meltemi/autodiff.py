"""Sums and interpolation that autograd can trace, so that an adjoint can follow a mesh's points."""

from typing import Any

import autograd.numpy as anp
import numpy as np
from autograd.extend import defvjp, primitive
from autograd.tracer import getval

from meltemi.arrays import FloatArray, IntArray


def stop_gradient(values: FloatArray) -> FloatArray:
    """Returns the values without their derivatives, for use in indices and branches."""
    plain: FloatArray = getval(values)
    return plain


@primitive
def segment_sum(values: FloatArray, bins: IntArray, count: int) -> Any:
    """Sums the rows of `values` by their bin, into `count` bins."""
    if values.ndim == 1:
        return np.bincount(bins, values, count)
    return np.column_stack([np.bincount(bins, column, count) for column in values.T])


defvjp(segment_sum, lambda _, values, bins, count: lambda weights: weights[bins])


def interpolated(query: Any, x: FloatArray, y: FloatArray) -> Any:
    """Interpolates linearly like numpy's interp, differentiably in all three arguments."""
    after = np.clip(np.searchsorted(stop_gradient(x), stop_gradient(query)), 1, len(x) - 1)
    share = anp.clip((query - x[after - 1]) / (x[after] - x[after - 1]), 0, 1)
    return y[after - 1] + share * (y[after] - y[after - 1])
