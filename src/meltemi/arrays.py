"""Names for the array types that every layer passes around."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def cross(first: FloatArray, second: FloatArray) -> FloatArray:
    """The scalar cross product of plane vectors, held in the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def dot(first: FloatArray, second: FloatArray) -> FloatArray:
    """The dot product of plane vectors, held in the last axis."""
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]


def norm(vectors: FloatArray) -> FloatArray:
    """The lengths of plane vectors, held in the last axis."""
    return np.sqrt(dot(vectors, vectors))


def in_space(vectors: FloatArray) -> FloatArray:
    """Plane vectors with a third component of zero."""
    return np.column_stack([vectors, np.zeros(len(vectors))])
