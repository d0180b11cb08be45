"""The sets of unknowns that the solver can take, and how a kernel learns which one it has.

A set is a record of one node's inputs: its unknowns, then their derivatives by x, then by r. The
pressure comes first, then the velocities, and last k and ω, whose logarithms are what is solved
for. Kernels take such a record as an argument, so numba compiles them once for each set, with all
counts as constants.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from meltemi.compiling import INLINED
from meltemi.flow.builtin.dual import Dual
from meltemi.flow.builtin.sst import Real

# Places in a row of a state. W is there only with swirl.
P, U, V, W, K, OMEGA = 0, 1, 2, 3, -2, -1
IN_PLANE = slice(U, V + 1)


class Meridional(NamedTuple):
    p: Real
    u: Real
    v: Real
    k: Real
    omega: Real
    p_x: Real
    u_x: Real
    v_x: Real
    k_x: Real
    omega_x: Real
    p_r: Real
    u_r: Real
    v_r: Real
    k_r: Real
    omega_r: Real


class Swirling(NamedTuple):
    p: Real
    u: Real
    v: Real
    w: Real
    k: Real
    omega: Real
    p_x: Real
    u_x: Real
    v_x: Real
    w_x: Real
    k_x: Real
    omega_x: Real
    p_r: Real
    u_r: Real
    v_r: Real
    w_r: Real
    k_r: Real
    omega_r: Real


Local = Any  # one of the records above; the gradients of k and ω are of their logarithms


def _lanes(inputs: int) -> int:
    return -(-inputs // 4) * 4


@dataclass(frozen=True)
class EquationSet:
    names: tuple[str, ...]
    like: Local  # only its type counts

    def __post_init__(self) -> None:
        # The SIMD loads check no bounds, and hold a node's unknowns in eight lanes.
        assert len(self.like) == 3 * self.unknowns and self.unknowns <= 8

    @property
    def unknowns(self) -> int:
        return len(self.names)

    @property
    def lanes(self) -> int:
        """The count of a node's inputs, padded to whole SIMD vectors."""
        return _lanes(len(self.like))


_FLOW, _TURBULENCE = ("continuity", "axial_momentum", "radial_momentum"), ("k", "omega")
MERIDIONAL = EquationSet((*_FLOW, *_TURBULENCE), Meridional(*[0.0] * 15))
SWIRLING = EquationSet((*_FLOW, "swirl", *_TURBULENCE), Swirling(*[0.0] * 18))


def _constant(value: int, like: Any) -> tuple[Any, Callable]:
    return types.literal(value)(like), lambda *_: ir.IntType(64)(value)


@intrinsic
def unknowns_of(_: Any, like: Any) -> Any:
    return _constant(len(like) // 3, like)


@intrinsic
def lanes_of(_: Any, like: Any) -> Any:
    return _constant(_lanes(len(like)), like)


@intrinsic
def inputs_at(_: Any, like: Any, inputs: Any, node: Any) -> Any:
    """Reads a node's row of `inputs` into a record of the same type as `like`."""

    def emit(context: Any, builder: Any, __: Any, values: Any) -> Any:
        data = context.make_array(inputs)(context, builder, values[1]).data
        row = builder.gep(data, [builder.mul(values[2], values[2].type(_lanes(len(like))))])
        places = (builder.gep(row, [values[2].type(place)]) for place in range(len(like)))
        return context.make_tuple(builder, like, [builder.load(place) for place in places])

    assert inputs.dtype == types.float64 and inputs.layout == "C"
    return like(like, inputs, types.int64), emit


@intrinsic(prefer_literal=True)
def as_duals(_: Any, local: Any, node: Any, nodes: Any) -> Any:
    """Seeds the inputs of one of `nodes` nodes, each of which has its own share of the lanes."""
    lanes = _lanes(len(local))
    kind = Dual(nodes.literal_value * lanes)
    result = types.NamedUniTuple(kind, len(local), local.instance_class)

    def emit(context: Any, builder: Any, __: Any, values: Any) -> Any:
        duals = []
        for place, name in enumerate(local.fields):
            number = cgutils.create_struct_proxy(kind)(context, builder)
            number.value = builder.extract_value(values[0], place)
            seed = ir.FloatType()(1)
            if name in _TURBULENCE:  # by its logarithm
                seed = builder.fptrunc(number.value, ir.FloatType())
            lane = ir.IntType(32)(node.literal_value * lanes + place)
            zeros = ir.VectorType(ir.FloatType(), kind.width)(None)
            number.tangents = builder.insert_element(zeros, seed, lane)
            duals.append(number._getvalue())
        return context.make_tuple(builder, result, duals)

    return result(local, node, nodes), emit


def with_swirl(otherwise: Callable) -> Callable[[Callable], Callable]:
    """Compiles a term for sets with swirl, and `otherwise` in its place for the others. The term's
    first argument is a node's record."""

    def register(term: Callable) -> Callable:
        choose = overload(term, jit_options=INLINED, strict=False)
        choose(lambda local, *_: term if "w" in local.fields else otherwise)
        return term

    return register
