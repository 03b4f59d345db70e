"""Several floats held in vector registers, as a Numba type.

LLVM vectorises only an innermost loop, which cannot keep a running value in a register across the years. These few
operations let a kernel do so. LLVM maps them onto whatever vector instructions the processor has.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

VECTOR_BYTES = 32
"""Fixed, so that sums are taken in the same order on every machine."""
WIDE = 16
"""The lanes of `load_wide`. They take several registers, whose arithmetic overlaps."""


class Lanes(types.Type):
    def __init__(self, dtype: Any, count: int | None = None) -> None:
        """Without a `count`, as many as fill one register."""
        self.dtype, self.count = dtype, count or VECTOR_BYTES * 8 // dtype.bitwidth
        super().__init__(f"Lanes({dtype} x {self.count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        vector = ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.count)
        super().__init__(manager, lanes, vector)  # type: ignore[no-untyped-call]


def _operation(definition: Callable[..., Any]) -> Callable[..., Any]:
    compiled: Callable[..., Any] = intrinsic(definition)
    return compiled


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    element = builder.gep(context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]])
    return builder.bitcast(element, context.get_value_type(lanes).as_pointer())


def _loading(array: Any, lanes: Lanes) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, lanes), align=1)

    return lanes(array, types.intp), emit


@_operation
def load(typing: Any, array: Any, index: Any) -> Any:
    """The lanes that start at a flat index of a contiguous array. Bounds are not checked."""
    return _loading(array, Lanes(array.dtype))


@_operation
def load_wide(typing: Any, array: Any, index: Any) -> Any:
    return _loading(array, Lanes(array.dtype, WIDE))


@_operation
def item(typing: Any, array: Any, index: Any) -> Any:
    """One number, in the same way. Ordinary indexing would first test each index for its sign."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]]))

    return array.dtype(array, types.intp), emit


@_operation
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of `load`. Doubles may be stored as singles."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = Lanes(array.dtype, value.count)
        stored = arguments[2] if lanes == value else builder.fptrunc(arguments[2], context.get_value_type(lanes))
        builder.store(stored, _address(context, builder, signature, arguments, lanes), align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, value), emit


def _lane_by_lane(operands: tuple[Any, ...], build: Callable[..., Any], lanes: Lanes | None = None) -> Any:
    """The signature and code of `build(builder, *vectors)`. A plain number stands for itself in every lane."""
    lanes = lanes or next(each for each in operands if isinstance(each, Lanes))

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, first = context.get_value_type(lanes), ir.IntType(32)(0)
        everywhere = ir.Constant(ir.VectorType(first.type, lanes.count), None)

        def spread_out(number: Any) -> Any:
            alone = builder.insert_element(ir.Constant(vector, ir.Undefined), number, first)
            return builder.shuffle_vector(alone, alone, everywhere)

        return build(builder, *(each if each.type == vector else spread_out(each) for each in arguments))

    return lanes(*(each if isinstance(each, Lanes) else lanes.dtype for each in operands)), emit


@_operation
def spread(typing: Any, value: Any) -> Any:
    """One number in every lane."""
    return _lane_by_lane((value,), lambda builder, vector: vector, Lanes(value))


@_operation
def add(typing: Any, a: Any, b: Any) -> Any:
    return _lane_by_lane((a, b), ir.IRBuilder.fadd)


@_operation
def multiply(typing: Any, a: Any, b: Any) -> Any:
    return _lane_by_lane((a, b), ir.IRBuilder.fmul)


@_operation
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, in one instruction where there is one."""

    def build(builder: Any, *vectors: Any) -> Any:
        kind = vectors[0].type
        name = f"llvm.fmuladd.v{kind.count}f{64 if kind.element == ir.DoubleType() else 32}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind] * 3), name), vectors
        )

    return _lane_by_lane((a, b, c), build)


@_operation
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then if a < b else otherwise`"""
    return _lane_by_lane(
        (a, b, then, otherwise), lambda builder, a, b, *both: builder.select(builder.fcmp_ordered("<", a, b), *both)
    )


@_operation
def any_negative(typing: Any, value: Any) -> Any:
    """By the signs alone, so that minus zero counts."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.VectorType(ir.IntType(value.dtype.bitwidth), value.count)
        name = f"llvm.vector.reduce.or.v{value.count}i{value.dtype.bitwidth}"
        merge = cgutils.get_or_insert_function(builder.module, ir.FunctionType(whole.element, [whole]), name)
        return builder.icmp_signed("<", builder.call(merge, [builder.bitcast(arguments[0], whole)]), whole.element(0))

    return types.boolean(value), emit
