"""Short vectors of float32 for compiled code, which LLVM keeps in SIMD registers.

Arrays are addressed flat, by element, and without any check.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_FAST = ("nsz", "contract", "reassoc")
_INDEX = ir.IntType(32)


class Lanes(types.Type):
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"Lanes({count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.FloatType(), kind.count))


def _picked(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(lanes))(lanes))


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any, count: int) -> Any:
    assert kind.dtype == types.float32 and kind.layout == "C"
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [offset])
    return builder.bitcast(first, ir.VectorType(ir.FloatType(), count).as_pointer())


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, offset: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, __: Any, values: Any) -> Any:
        at = _address(context, builder, array, values[0], values[1], count.literal_value)
        return builder.load(at, align=4)

    return Lanes(count.literal_value)(array, types.int64, count), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, __: Any, values: Any) -> None:
        at = _address(context, builder, array, values[0], values[1], vector.count)
        builder.store(values[2], at, align=4)

    return types.void(array, types.int64, vector), emit


@intrinsic(prefer_literal=True)
def filled(_: Any, number: Any, count: Any) -> Any:
    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        single = builder.insert_element(
            ir.VectorType(ir.FloatType(), 1)(None), values[0], _INDEX(0)
        )
        return _picked(builder, single, [0] * count.literal_value)

    return Lanes(count.literal_value)(types.float32, count), emit


@intrinsic(prefer_literal=True)
def part(_: Any, vector: Any, first: Any, count: Any) -> Any:
    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        lanes = range(first.literal_value, first.literal_value + count.literal_value)
        return _picked(builder, values[0], list(lanes))

    return Lanes(count.literal_value)(vector, first, count), emit


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return types.float32(vector, types.int64), emit


@intrinsic
def with_lane(_: Any, vector: Any, index: Any, number: Any) -> Any:
    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return vector(vector, types.int64, types.float32), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.FloatType(), [ir.FloatType(), values[0].type])
        name = f"llvm.vector.reduce.fadd.v{vector.count}f32"
        reduce = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(reduce, [ir.FloatType()(0), values[0]], fastmath=_FAST)

    return types.float32(vector), emit


def _define(operation: Any, instruction: str) -> None:
    """Lanes with lanes, or a number with lanes."""

    @intrinsic
    def lanewise(_: Any, first: Any, second: Any) -> Any:
        def emit(__: Any, builder: Any, ___: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=_FAST)

        return second(second, second), emit

    @overload(operation, jit_options={"forceinline": True})
    def _(first, second):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        if not isinstance(second, Lanes):
            return None
        count = second.count
        if isinstance(first, Lanes):
            return lambda first, second: lanewise(first, second)
        return lambda first, second: lanewise(filled(first, count), second)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
