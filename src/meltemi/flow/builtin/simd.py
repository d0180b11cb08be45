"""SIMD vectors of float32 for compiled code, which LLVM keeps in registers.

Arrays are addressed as flat, by element. No bounds are checked, so an array that is read or written
in whole vectors needs padding at its end.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_FAST = ("nsz", "contract", "reassoc")
_INDEX = ir.IntType(32)


class Vector(types.Type):
    """The numba type of a vector with `count` lanes."""

    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"Vector({count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.FloatType(), kind.count))


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(lanes))(lanes))


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any, count: int) -> Any:
    assert kind.dtype == types.float32 and kind.layout == "C"
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [offset])
    return builder.bitcast(first, ir.VectorType(ir.FloatType(), count).as_pointer())


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, offset: Any, count: Any) -> Any:
    """Reads `count` consecutive elements from `offset` on. `count` must be a literal."""

    def emit(context: Any, builder: Any, __: Any, values: Any) -> Any:
        pointer = _address(context, builder, array, values[0], values[1], count.literal_value)
        return builder.load(pointer, align=4)

    return Vector(count.literal_value)(array, types.int64, count), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Writes all lanes of a vector to consecutive elements from `offset` on."""

    def emit(context: Any, builder: Any, __: Any, values: Any) -> None:
        pointer = _address(context, builder, array, values[0], values[1], vector.count)
        builder.store(values[2], pointer, align=4)

    return types.void(array, types.int64, vector), emit


@intrinsic(prefer_literal=True)
def broadcast(_: Any, number: Any, count: Any) -> Any:
    """Makes a vector with the same number in all `count` lanes."""

    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        single = builder.insert_element(
            ir.VectorType(ir.FloatType(), 1)(None), values[0], _INDEX(0)
        )
        return _shuffle(builder, single, [0] * count.literal_value)

    return Vector(count.literal_value)(types.float32, count), emit


@intrinsic(prefer_literal=True)
def subvector(_: Any, vector: Any, first: Any, count: Any) -> Any:
    """Extracts `count` consecutive lanes from `first` on. Both must be literals."""

    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        lanes = range(first.literal_value, first.literal_value + count.literal_value)
        return _shuffle(builder, values[0], list(lanes))

    return Vector(count.literal_value)(vector, first, count), emit


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    """Extracts one lane of a vector as a number."""

    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return types.float32(vector, types.int64), emit


@intrinsic
def with_lane(_: Any, vector: Any, index: Any, number: Any) -> Any:
    """Copies a vector with one lane replaced."""

    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return vector(vector, types.int64, types.float32), emit


@intrinsic
def horizontal_sum(_: Any, vector: Any) -> Any:
    """Adds up the lanes of a vector."""

    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.FloatType(), [ir.FloatType(), values[0].type])
        name = f"llvm.vector.reduce.fadd.v{vector.count}f32"
        reduce = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(reduce, [ir.FloatType()(0), values[0]], fastmath=_FAST)

    return types.float32(vector), emit


def _define(operation: Any, instruction: str) -> None:
    """Overloads an operator lane by lane, for vector with vector and for number with vector."""

    @intrinsic
    def lanewise(_: Any, first: Any, second: Any) -> Any:
        def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=_FAST)

        return second(second, second), emit

    @overload(operation, jit_options={"forceinline": True})
    def _(first, second):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        if not isinstance(second, Vector):
            return None
        count = second.count
        if isinstance(first, Vector):
            return lambda first, second: lanewise(first, second)
        return lambda first, second: lanewise(broadcast(first, count), second)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
