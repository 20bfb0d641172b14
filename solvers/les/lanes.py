"""Eight single-precision numbers that a kernel treats as one, in the processor's SIMD registers.

They add, multiply and divide with each other and with plain numbers. Arrays are flat, and indices
are not checked. The compiler's own vectoriser gives up on stencils as wide as this solver's.
"""

import operator
import platform
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

WIDTH = 8
Lanes = Any  # exists only in compiled code

intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic

_INT = ir.IntType(32)
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_FLAGS = ("nsz", "arcp", "contract")


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _VECTOR)


def _shuffled(builder: Any, a: Any, b: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INT, len(order)), order))


def _vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, _Lanes):
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(None), number, _INT(0))
    return _shuffled(builder, first, first, [0] * WIDTH)


def address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Where `array[index]` is, for an intrinsic whose first arguments are those two."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(data, [index], inbounds=True)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(start, _VECTOR.as_pointer()), align=4)

    return _LANES(array, index), emit


@intrinsic
def repeated(_: Any, array: Any, index: Any) -> Any:
    """One element in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = builder.load(address(context, builder, signature, arguments))
        return _vector(context, builder, array.dtype, number)

    return _LANES(array, index), emit


def _writer(count: int) -> Any:
    @intrinsic
    def write(_: Any, array: Any, index: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            start = address(context, builder, signature, arguments)
            lanes = _vector(context, builder, value, arguments[2])
            lanes = _shuffled(builder, lanes, lanes, list(range(count)))
            builder.store(lanes, builder.bitcast(start, lanes.type.as_pointer()), align=4)

        return types.none(array, index, value), emit

    return write


store = _writer(WIDTH)
store_half = _writer(WIDTH // 2)


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for memory that will be needed soon. The index may lie outside the array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = builder.bitcast(address(context, builder, signature, arguments), cgutils.voidptr_t)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), start, _INT(0), _INT(2), _INT(1))

    return types.none(array, index), emit


def _unary(combine: Callable[[Any, Any], Any], result: Any = _LANES) -> Any:
    @intrinsic
    def apply(_: Any, a: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return combine(builder, _vector(context, builder, a, arguments[0]))

        return result(a), emit

    return apply


def _binary(combine: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            left = _vector(context, builder, a, arguments[0])
            return combine(builder, left, _vector(context, builder, b, arguments[1]))

        return _LANES(a, b), emit

    return apply


def _add(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b, flags=_FLAGS)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _folded(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def fold(builder: Any, a: Any) -> Any:
        for shift in (4, 2, 1):
            a = combine(builder, a, _shuffled(builder, a, a, [i ^ shift for i in range(WIDTH)]))
        return builder.extract_element(a, _INT(0))

    return _unary(fold, types.float32)


def _pair_sums(builder: Any, a: Any, b: Any) -> Any:
    even, odd = (_shuffled(builder, a, b, list(range(i, 2 * WIDTH, 2))) for i in (0, 1))
    return _add(builder, even, odd)


filled = _unary(lambda _, a: a)
magnitude = _unary(lambda builder, a: _call(builder, "llvm.fabs.v8f32", _VECTOR, a))
total = _folded(_add)
largest = _folded(_larger)
larger = _binary(_larger)
pair_sums = _binary(_pair_sums)  # of the neighbours in a row of sixteen
interleaved = _binary(lambda builder, a, b: _shuffled(builder, a, b, [0, 8, 1, 9, 2, 10, 3, 11]))


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FLAGS))

    def choose(a: Any, b: Any) -> Any:
        if isinstance(a, _Lanes) or isinstance(b, _Lanes):
            return lambda a, b: apply(a, b)
        return None

    overload(operation, strict=False, jit_options={"forceinline": True})(choose)


for _operation, _in_place, _instruction in (
    (operator.add, operator.iadd, "fadd"),
    (operator.sub, operator.isub, "fsub"),
    (operator.mul, operator.imul, "fmul"),
    (operator.truediv, operator.itruediv, "fdiv"),
):
    _define(_operation, _instruction)
    _define(_in_place, _instruction)

FLUSH_TO_ZERO = 0x9FC0  # x86's usual floating-point mode, but without denormal numbers


@intrinsic
def swap_float_mode(_: Any, mode: Any) -> Any:
    """Set this thread's mode and return the last. Denormals slow an x86 down a hundred times."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        new = context.cast(builder, arguments[0], mode, types.int32)
        if platform.machine().lower() not in ("x86_64", "amd64"):
            return new
        slot = cgutils.alloca_once(builder, _INT)
        pointer = builder.bitcast(slot, cgutils.voidptr_t)
        _call(builder, "llvm.x86.sse.stmxcsr", ir.VoidType(), pointer)
        old = builder.load(slot)
        builder.store(new, slot)
        _call(builder, "llvm.x86.sse.ldmxcsr", ir.VoidType(), pointer)
        return old

    return types.int32(mode), emit
