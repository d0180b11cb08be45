"""Names for the array types that every layer passes around."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class _AsLists:
    """Lets pydantic store an array as nested lists, so that a record of arrays can be a job's spec.
    A complex number becomes a pair."""

    dtype: type

    def __get_pydantic_core_schema__(self, *_: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(
            self._read, serialization=core_schema.plain_serializer_function_ser_schema(self._lists)
        )

    def _read(self, lists: Any) -> NDArray:
        return np.array(lists) @ [1, 1j] if self.dtype is complex else np.array(lists, self.dtype)

    def _lists(self, array: NDArray) -> Any:
        array = np.asarray(array)
        return (np.stack([array.real, array.imag], -1) if self.dtype is complex else array).tolist()


FloatArray = Annotated[NDArray[np.float64], _AsLists(float)]
ComplexArray = Annotated[NDArray[np.complex128], _AsLists(complex)]
IntArray = Annotated[NDArray[np.int64], _AsLists(int)]
BoolArray = Annotated[NDArray[np.bool_], _AsLists(bool)]
Columns = Mapping[str, NDArray]  # a table, by the names of its columns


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
