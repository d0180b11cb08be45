"""Forward-mode automatic differentiation in compiled code, by dual numbers.

A dual number is a float64 value and a SIMD vector of tangents: its derivatives with respect to
the seeded inputs. The equations are written once, for plain numbers; given dual numbers, the same
code yields its own Jacobian. The tangents are float32, which is enough for Newton's method.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, make_attribute_wrapper, models, overload, register_model

from meltemi.compiling import inlined
from meltemi.flow.builtin.simd import Vector, broadcast, with_lane


class Dual(types.Type):
    """The numba type of a dual number with `width` tangents."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Dual({width})")


@register_model(Dual)
class _DualModel(models.StructModel):
    def __init__(self, manager: Any, kind: Dual) -> None:
        members = [("value", types.float64), ("tangents", Vector(kind.width))]
        super().__init__(manager, kind, members)


make_attribute_wrapper(Dual, "value", "value")
make_attribute_wrapper(Dual, "tangents", "tangents")


@intrinsic
def dual(_: Any, value: Any, tangents: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        struct = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        struct.value, struct.tangents = values
        return struct._getvalue()

    return Dual(tangents.count)(types.float64, tangents), emit


@inlined
def seeded(value: float, index: int) -> Any:
    """Makes one of up to 16 independent variables, whose only tangent is in the lane `index`."""
    return dual(value, with_lane(broadcast(0.0, 16), index, 1.0))


def _define(function: Callable, rules: dict[tuple[bool, ...], Callable]) -> None:
    """Overloads a function with one differentiation rule for each pattern of dual arguments."""

    def rule_for(*kinds: Any) -> Callable | None:
        return rules.get(tuple(isinstance(kind, Dual) for kind in kinds))

    unary = len(next(iter(rules))) == 1
    chooser = (lambda a: rule_for(a)) if unary else (lambda a, b: rule_for(a, b))
    overload(function, jit_options={"forceinline": True, "error_model": "numpy"})(chooser)


@inlined
def _chain_rule(a: Any, value: float, derivative: float) -> Any:
    """Makes the dual number f(a) from the value of f and its derivative at a."""
    return dual(value, derivative * a.tangents)


_BOTH, _FIRST, _SECOND, _ONLY = (True, True), (True, False), (False, True), (True,)
_define(
    operator.add,
    {
        _BOTH: lambda a, b: dual(a.value + b.value, a.tangents + b.tangents),
        _FIRST: lambda a, b: dual(a.value + b, a.tangents),
        _SECOND: lambda a, b: dual(a + b.value, b.tangents),
    },
)
_define(
    operator.sub,
    {
        _BOTH: lambda a, b: dual(a.value - b.value, a.tangents - b.tangents),
        _FIRST: lambda a, b: dual(a.value - b, a.tangents),
        _SECOND: lambda a, b: _chain_rule(b, a - b.value, -1.0),
    },
)
_define(
    operator.mul,
    {
        _BOTH: lambda a, b: dual(a.value * b.value, b.value * a.tangents + a.value * b.tangents),
        _FIRST: lambda a, b: _chain_rule(a, a.value * b, b),
        _SECOND: lambda a, b: _chain_rule(b, a * b.value, a),
    },
)
_define(
    operator.truediv,
    {
        _BOTH: lambda a, b: dual(
            a.value / b.value, (1 / b.value) * (a.tangents - (a.value / b.value) * b.tangents)
        ),
        _FIRST: lambda a, b: _chain_rule(a, a.value / b, 1 / b),
        _SECOND: lambda a, b: _chain_rule(b, a / b.value, -a / b.value / b.value),
    },
)
_define(operator.neg, {_ONLY: lambda a: _chain_rule(a, -a.value, -1.0)})
_define(math.sqrt, {_ONLY: lambda a: _chain_rule(a, math.sqrt(a.value), 0.5 / math.sqrt(a.value))})


@inlined
def _tanh(x: float) -> float:
    """Computes tanh for x ≥ 0, several times faster than the maths library does."""
    if x > 19:
        return 1.0
    return x - x * x * x / 3 if x < 1e-3 else 1 - 2 / (math.exp(2 * x) + 1)


@inlined
def _dual_tanh(a: Any) -> Any:
    value = _tanh(a.value)
    return _chain_rule(a, value, 1 - value * value)


def tanh(a: Any) -> Any:
    return math.tanh(a)


_define(tanh, {_ONLY: lambda a: _dual_tanh(a), (False,): lambda a: _tanh(a)})


def lagged(a: Any, coupling: float) -> Any:
    """Keeps a value and scales its derivatives by `coupling`: 0 is Picard's method, 1 Newton's."""
    return a


_define(
    lagged,
    {_FIRST: lambda a, b: _chain_rule(a, a.value, b), (False, False): lambda a, b: a},
)
