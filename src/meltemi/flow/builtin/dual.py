"""Dual numbers for compiled code: a value that carries its derivatives along.

The equations are written once, for plain numbers. Given dual numbers, the same code yields its
own Jacobian. Values are float64; derivatives are float32, which Newton's method does not notice.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, make_attribute_wrapper, models, overload, register_model

from meltemi.compiling import inlined
from meltemi.flow.builtin.lanes import Lanes, filled, with_lane

WIDTH = 32


class _Dual(types.Type):
    def __init__(self) -> None:
        super().__init__("Dual")


@register_model(_Dual)
class _DualModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Dual) -> None:
        super().__init__(manager, kind, [("value", types.float64), ("slopes", Lanes(WIDTH))])


make_attribute_wrapper(_Dual, "value", "value")
make_attribute_wrapper(_Dual, "slopes", "slopes")


@intrinsic
def dual(_: Any, value: Any, slopes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        made = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        made.value, made.slopes = values
        return made._getvalue()

    return _Dual()(types.float64, slopes), emit


@inlined
def seeded(value: float, index: int, slope: float) -> Any:
    """An independent variable, whose derivative has the lane `index`."""
    return dual(value, with_lane(filled(0.0, WIDTH), index, slope))


def _define(function: Callable, rules: dict[tuple[bool, ...], Callable]) -> None:
    """Gives a function its rules, by which of its arguments are dual."""

    def rule_for(*kinds: Any) -> Callable | None:
        return rules.get(tuple(isinstance(kind, _Dual) for kind in kinds))

    unary = len(next(iter(rules))) == 1
    chooser = (lambda a: rule_for(a)) if unary else (lambda a, b: rule_for(a, b))
    overload(function, jit_options={"forceinline": True, "error_model": "numpy"})(chooser)


@inlined
def _chained(a: Any, value: float, slope: float) -> Any:
    return dual(value, slope * a.slopes)


_BOTH, _FIRST, _SECOND, _ONLY = (True, True), (True, False), (False, True), (True,)
_define(
    operator.add,
    {
        _BOTH: lambda a, b: dual(a.value + b.value, a.slopes + b.slopes),
        _FIRST: lambda a, b: dual(a.value + b, a.slopes),
        _SECOND: lambda a, b: dual(a + b.value, b.slopes),
    },
)
_define(
    operator.sub,
    {
        _BOTH: lambda a, b: dual(a.value - b.value, a.slopes - b.slopes),
        _FIRST: lambda a, b: dual(a.value - b, a.slopes),
        _SECOND: lambda a, b: _chained(b, a - b.value, -1.0),
    },
)
_define(
    operator.mul,
    {
        _BOTH: lambda a, b: dual(a.value * b.value, b.value * a.slopes + a.value * b.slopes),
        _FIRST: lambda a, b: _chained(a, a.value * b, b),
        _SECOND: lambda a, b: _chained(b, a * b.value, a),
    },
)
_define(
    operator.truediv,
    {
        _BOTH: lambda a, b: dual(
            a.value / b.value, (1 / b.value) * (a.slopes - (a.value / b.value) * b.slopes)
        ),
        _FIRST: lambda a, b: _chained(a, a.value / b, 1 / b),
        _SECOND: lambda a, b: _chained(b, a / b.value, -a / b.value / b.value),
    },
)
_define(operator.neg, {_ONLY: lambda a: _chained(a, -a.value, -1.0)})
_define(math.sqrt, {_ONLY: lambda a: _chained(a, math.sqrt(a.value), 0.5 / math.sqrt(a.value))})


@inlined
def _tanh(x: float) -> float:
    """For x of 0 or more. The library's is several times slower."""
    if x > 19:
        return 1.0
    return x - x * x * x / 3 if x < 1e-3 else 1 - 2 / (math.exp(2 * x) + 1)


@inlined
def _dual_tanh(a: Any) -> Any:
    value = _tanh(a.value)
    return _chained(a, value, 1 - value * value)


def tanh(a: Any) -> Any:
    return math.tanh(a)


_define(tanh, {_ONLY: lambda a: _dual_tanh(a), (False,): lambda a: _tanh(a)})


def lagged(a: Any, coupling: float) -> Any:
    """The same value, with a share of its derivatives: 0 for Picard's method, 1 for Newton's."""
    return a


_define(
    lagged,
    {_FIRST: lambda a, b: _chained(a, a.value, b), (False, False): lambda a, b: a},
)
