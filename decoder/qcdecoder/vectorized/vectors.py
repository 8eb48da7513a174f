"""A vector of float32, one lane a shot, as a numba type.

LLVM lowers the explicit vector type to whatever the CPU has, so the kernels are correct anywhere.
They address memory by plain integers, which keeps reference counts out of the inner loops.
"""

import operator
import platform
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from qcdecoder.block import Array

CPU_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
LANES = 16 if "+avx512f" in CPU_FEATURES else 8
VECTOR_BYTES = 4 * LANES
QUBIT_BYTES = 4 * VECTOR_BYTES
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")

I32 = ir.IntType(32)
IR_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"qcdecoder.Vector{LANES}")


vector = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, IR_VECTOR)


def aligned_zeros(*shape: int) -> Array:
    """A float32 array that starts on a cache line."""
    size = int(np.prod(shape))
    spare = np.zeros(size + 16, dtype=np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + size].reshape(shape)


def call_llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _shuffle(builder: Any, left: Any, right: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.Constant(ir.VectorType(I32, len(order)), order))


def _repeat(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), None)
    first = builder.insert_element(empty, value, I32(0))
    return _shuffle(builder, first, first, [0] * LANES)


def _define_operator(operation: Callable[..., Any], instruction: str) -> None:
    @type_callable(operation)
    def infer(context: Any) -> Any:
        return lambda left, right: vector if left == right == vector else None

    @lower_builtin(operation, vector, vector)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


_define_operator(operator.add, "fadd")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@intrinsic
def load(context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], IR_VECTOR.as_pointer()), align=4)

    return vector(types.int64), generate


@intrinsic
def store(context: Any, address: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[1], builder.inttoptr(arguments[0], IR_VECTOR.as_pointer()), align=4)

    return types.void(types.int64, vector), generate


@intrinsic
def peek(context: Any, address: Any) -> Any:
    """The int64 at an address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], arguments[0].type.as_pointer()))

    return types.int64(types.int64), generate


@intrinsic
def poke(context: Any, address: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[1], builder.inttoptr(arguments[0], arguments[0].type.as_pointer()))

    return types.void(types.int64, types.int64), generate


@intrinsic
def store_by_lane(context: Any, address: Any, values: Any) -> Any:
    """Store four vectors transposed, so that the four values of a lane are neighbours."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        a, b, c, d = cgutils.unpack_tuple(builder, arguments[1])
        joined = list(range(2 * LANES))
        order = [value * LANES + lane for lane in range(LANES) for value in range(4)]
        mixed = _shuffle(
            builder, _shuffle(builder, a, b, joined), _shuffle(builder, c, d, joined), order
        )
        builder.store(mixed, builder.inttoptr(arguments[0], mixed.type.as_pointer()), align=4)

    return types.void(types.int64, types.UniTuple(vector, 4)), generate


@intrinsic
def splat(context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _repeat(builder, arguments[0])

    return vector(types.float32), generate


@intrinsic
def maximum(context: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return vector(vector, vector), generate


@intrinsic
def choose(context: Any, address: Any, bit: Any, if_clear: Any, if_set: Any) -> Any:
    """For each lane, one of two values, by a bit of that lane's byte at `address`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(ir.IntType(8), LANES)
        flags = builder.load(builder.inttoptr(arguments[0], kind.as_pointer()), align=1)
        masked = builder.and_(flags, _repeat(builder, arguments[1]))
        is_set = builder.icmp_unsigned("!=", masked, ir.Constant(kind, None))
        return builder.select(is_set, arguments[3], arguments[2])

    return vector(types.int64, types.uint8, vector, vector), generate


@intrinsic
def prefetch(context: Any, address: Any) -> Any:
    """Start to fetch a cache line. An address outside any array is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = builder.inttoptr(arguments[0], ir.IntType(8).as_pointer())
        call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, I32(0), I32(2), I32(1))

    return types.void(types.int64), generate


@intrinsic
def broadcast(context: Any, address: Any) -> Any:
    """The float32 at an address, in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.load(builder.inttoptr(arguments[0], ir.FloatType().as_pointer()))
        return _repeat(builder, value)

    return vector(types.int64), generate


FLUSH_DENORMALS = 0x9FC0


@intrinsic
def swap_float_mode(context: Any, mode: Any) -> Any:
    """Set the x86 control register and return its old value. Denormals are slow only there."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if not _IS_X86:
            return arguments[0]
        cell = cgutils.alloca_once(builder, I32)
        pointer = builder.bitcast(cell, ir.IntType(8).as_pointer())
        call_llvm(builder, "llvm.x86.sse.stmxcsr", ir.VoidType(), pointer)
        previous = builder.load(cell)
        builder.store(arguments[0], cell)
        call_llvm(builder, "llvm.x86.sse.ldmxcsr", ir.VoidType(), pointer)
        return previous

    return types.int32(types.int32), generate
