"""A numba type for eight floats that go through arithmetic together.

The filter's recursion cannot be vectorized over time, but many parameter vectors
need the same recursion. With this type, code that reads as if it handled one number
handles eight, in the processor's vector registers. Lanes never mix, so a lane's
result does not depend on its neighbours.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.np.arrayobj import populate_array

WIDTH = 8
_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the result on disk if any folder is writable."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


def inner(function: Callable[..., Any]) -> Any:
    """Make a function available to compiled code. Lanes cannot pass to Python."""
    return extending.register_jitable(error_model="numpy")(function)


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

    typer = (lambda a: result(a)) if arity == 1 else (lambda a, b: result(a, b))
    extending.type_callable(function)(lambda context: typer)
    mixed = [(Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)]
    for kinds in [(Lanes,)] if arity == 1 else mixed:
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


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _exp(builder: Any, x: Any) -> Any:
    """exp(x) = 2^m exp(r) for x <= 0. Libraries would take the lanes one by one.

    It stops falling at exp(-300), since subnormal products would be very slow.
    """

    def constant(value: float) -> Any:
        return _FLOATS([value] * WIDTH)

    multiply_add = _llvm("fmuladd")
    x = _larger(builder, constant(-300.0), x)
    # Adding this rounds to an integer, which then stands in the lowest bits.
    rounder = constant(1.5 * 2**52)
    shifted = multiply_add(builder, x, constant(1 / math.log(2)), rounder)
    r = multiply_add(builder, builder.fsub(shifted, rounder), constant(-math.log(2)), x)
    series = constant(1 / math.factorial(11))
    for power in range(10, -1, -1):
        series = multiply_add(builder, series, r, constant(1 / math.factorial(power)))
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
_define(math.sqrt, 1, _llvm("sqrt"))
_define(math.log, 1, _llvm("log"))
_define(math.exp, 1, _exp)


def larger(a: Any, b: Any) -> Any:
    """The larger value in each lane, in compiled code."""
    return np.maximum(a, b)


_define(larger, 2, _larger)


@extending.intrinsic
def as_lanes(typing_context: Any, floats: Any) -> Any:
    """View a contiguous array of shape (..., WIDTH) as lanes of shape (...)."""
    if floats.layout != "C" or floats.dtype != types.float64:
        return None
    kind = types.Array(_LANES, floats.ndim - 1, "C", aligned=False)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(floats)(context, builder, values[0])
        view = context.make_array(kind)(context, builder)
        populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=cgutils.unpack_tuple(builder, source.shape)[:-1],
            strides=cgutils.unpack_tuple(builder, source.strides)[:-1],
            itemsize=8 * WIDTH,
            meminfo=source.meminfo,
        )
        context.nrt.incref(builder, kind, view._getvalue())
        return view._getvalue()

    return kind(floats), lower


@inner
def zeros(rows: int, columns: int) -> Any:
    """A matrix of lanes that starts at a cache line."""
    size = rows * columns * WIDTH
    buffer = np.zeros(size + WIDTH)
    skip = np.intp(WIDTH - np.intp(buffer.ctypes.data) // 8 % WIDTH)
    return as_lanes(buffer[skip : skip + size].reshape(rows, columns, WIDTH))
