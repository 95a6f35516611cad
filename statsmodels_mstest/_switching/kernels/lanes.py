"""A numba type for eight floats that go through arithmetic together.

The filter's recursion cannot be vectorized over time, but many parameter vectors
need the same recursion. With this type, code that reads as if it handled one number
handles eight, in the processor's vector registers. Lanes never mix, so a lane's
result does not depend on its neighbours.

It is written in LLVM, on numba's private interfaces.
"""

import math
import operator
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.np.arrayobj import populate_array

from ..._core.arrays import Array
from .layout import WIDTH

_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
# exp(r) for |r| <= log(2) / 2, to a relative error of 2e-14.
_NODES = np.cos(np.pi * (np.arange(10) + 0.5) / 10) * math.log(2) / 2
_EXP_SERIES = np.polynomial.polynomial.polyfit(_NODES, np.exp(_NODES), 9).tolist()


class Lanes(types.Type):
    """The type. A plain number converts to it by filling every lane."""

    def __init__(self) -> None:
        super().__init__("mstest_lanes")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float) else None


_LANES = Lanes()


@extending.register_model(Lanes)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, _FLOATS)


@extending.lower_cast(types.Number, Lanes)
def _fill(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    value = context.cast(builder, value, source, types.float64)
    vector = _FLOATS(None)
    for lane in range(WIDTH):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _define(function: Any, arity: int, emit: Callable[..., Any]) -> None:
    """Make `function` work on lanes; `emit` writes its instructions."""

    def result(*kinds: Any) -> Lanes | None:
        numbers = all(isinstance(kind, Lanes | types.Number) for kind in kinds)
        return _LANES if numbers and _LANES in kinds else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(context.cast(builder, *pair, _LANES) for pair in pairs))

    # numba reads the number of arguments from the typer's signature.
    typers = {
        1: lambda a: result(a),
        2: lambda a, b: result(a, b),
        3: lambda a, b, c: result(a, b, c),
    }
    extending.type_callable(function)(lambda context: typers[arity])
    for kinds in product([Lanes, types.Number], repeat=arity):
        if Lanes in kinds:
            extending.lower_builtin(function, *kinds)(lower)


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*values, flags=["contract"])


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(values))
        full_name = f"llvm.{name}.v{WIDTH}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, full_name), values
        )

    return emit


def _if_positive(builder: Any, x: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", x, _FLOATS([0.0] * WIDTH)), a, b)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _exp(builder: Any, x: Any) -> Any:
    """exp(x) = 2^m exp(r) for x <= 0. Libraries would take the lanes one by one.

    The result is at least exp(-300), since subnormal products would be very slow.
    """

    def constant(value: float) -> Any:
        return _FLOATS([value] * WIDTH)

    multiply_add = _llvm("fmuladd")
    x = _larger(builder, constant(-300.0), x)
    # Adding this rounds to an integer, which then stands in the lowest bits.
    rounder = constant(1.5 * 2**52)
    shifted = multiply_add(builder, x, constant(1 / math.log(2)), rounder)
    r = multiply_add(builder, builder.fsub(shifted, rounder), constant(-math.log(2)), x)
    # Horner's rule on the even and on the odd terms, so that fewer steps must wait.
    square, (odd, even) = builder.fmul(r, r), map(constant, _EXP_SERIES[:-3:-1])
    for power in range(len(_EXP_SERIES) - 4, -1, -2):
        even = multiply_add(builder, even, square, constant(_EXP_SERIES[power]))
        odd = multiply_add(builder, odd, square, constant(_EXP_SERIES[power + 1]))
    series = multiply_add(builder, odd, r, even)
    exponent = builder.shl(builder.bitcast(shifted, _INTEGERS), _INTEGERS([52] * WIDTH))
    bits = builder.add(builder.bitcast(series, _INTEGERS), exponent)
    return builder.bitcast(bits, _FLOATS)


for _name, _plain, _in_place in [
    ("fadd", operator.add, operator.iadd),
    ("fsub", operator.sub, operator.isub),
    ("fmul", operator.mul, operator.imul),
    ("fdiv", operator.truediv, operator.itruediv),
]:
    _define(_plain, 2, _instruction(_name))
    _define(_in_place, 2, _instruction(_name))
_define(operator.neg, 1, _instruction("fneg"))
_define(abs, 1, _llvm("fabs"))
_define(math.sqrt, 1, _llvm("sqrt"))
_define(math.log, 1, _llvm("log"))
_define(math.exp, 1, _exp)


def larger(a: Any, b: Any) -> Any:
    """The larger value in each lane."""
    return np.maximum(a, b)


def if_positive(x: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes where `x` is positive, and `b` in the others."""
    return np.where(x > 0, a, b)


_define(larger, 2, _larger)
_define(if_positive, 3, _if_positive)


def _array(context: Any, builder: Any, kind: Any, memory: Any, shape: Any) -> Any:
    """A contiguous array of this kind and shape, at `memory`: (address, owner)."""
    array = context.make_array(kind)(context, builder)
    itemsize = context.get_constant(
        types.intp, 8 * (WIDTH if kind.dtype == _LANES else 1)
    )
    strides = [itemsize]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    address = builder.bitcast(memory[0], array.data.type)
    populate_array(array, address, shape, strides, itemsize, memory[1])
    return array._getvalue()


def _viewed(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    """The fields of an array that is about to get one more view."""
    if context.enable_nrt:
        context.nrt.incref(builder, kind, array)
    return context.make_array(kind)(context, builder, array)


@extending.intrinsic
def zeros(typing_context: Any, shape: Any) -> Any:
    """A new array of lanes, each in a cache line."""
    kind = types.Array(_LANES, len(shape), "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lengths = cgutils.unpack_tuple(builder, values[0])
        size = context.get_constant(types.intp, 8 * WIDTH)
        for length in lengths:
            size = builder.mul(size, length)
        owner = context.nrt.meminfo_alloc_aligned(builder, size, 8 * WIDTH)
        address = context.nrt.meminfo_data(builder, owner)
        cgutils.memset(builder, address, size, 0)
        return _array(context, builder, kind, (address, owner), lengths)

    return kind(types.UniTuple(types.intp, len(shape))), lower


@extending.intrinsic
def window(typing_context: Any, array: Any, start: Any, shape: Any) -> Any:
    """A contiguous array's elements from position `start` on, in another shape."""
    kind = types.Array(array.dtype, len(shape), "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = _viewed(context, builder, array, values[0])
        memory = builder.gep(source.data, [values[1]]), source.meminfo
        lengths = cgutils.unpack_tuple(builder, values[2])
        return _array(context, builder, kind, memory, lengths)

    return kind(array, types.intp, types.UniTuple(types.intp, len(shape))), lower


@extending.intrinsic
def floats(typing_context: Any, lanes: Any) -> Any:
    """A contiguous array of lanes as plain numbers, with a last axis for the lane."""
    kind = types.Array(types.float64, lanes.ndim + 1, "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = _viewed(context, builder, lanes, values[0])
        lengths = cgutils.unpack_tuple(builder, source.shape)
        lengths.append(context.get_constant(types.intp, WIDTH))
        return _array(context, builder, kind, (source.data, source.meminfo), lengths)

    return kind(lanes), lower


@extending.intrinsic
def as_lanes(typing_context: Any, numbers: Any) -> Any:
    """The inverse of `floats`, for an array from `work_space`."""
    kind = types.Array(_LANES, numbers.ndim - 1, "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = _viewed(context, builder, numbers, values[0])
        lengths = cgutils.unpack_tuple(builder, source.shape)[:-1]
        return _array(context, builder, kind, (source.data, source.meminfo), lengths)

    return kind(numbers), lower


def work_space(*shape: int) -> Array:
    """Room for lanes of this shape, made outside compiled code to be used again."""
    size = math.prod(shape) * WIDTH
    buffer = np.empty(size + WIDTH)
    skip = -buffer.ctypes.data // buffer.itemsize % WIDTH
    return buffer[skip : skip + size].reshape(*shape, WIDTH)
