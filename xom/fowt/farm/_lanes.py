"""Vectors of `WIDTH` single-precision numbers, for compiled kernels.

They add, subtract and multiply with each other and with plain numbers, lane by lane. LLVM maps them onto whatever
vector registers the processor has. Its own vectoriser cannot keep a value in registers through an inner loop.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 32
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("xom_lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Give the arguments as vectors. A plain number fills every lane."""
    found = []
    for kind, value in zip(signature.args, values, strict=True):
        if kind == _LANES:
            found.append(value)
            continue
        number, blank = context.cast(builder, value, kind, types.float32), _VECTOR(ir.Undefined)
        first = builder.insert_element(blank, number, ir.IntType(32)(0))
        found.append(builder.shuffle_vector(first, blank, ir.VectorType(ir.IntType(32), WIDTH)(None)))
    return found


def _lowered(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: build(builder, *_vectors(context, builder, signature, values))


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    number = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(table.data, _VECTOR.as_pointer()), [number])


def _either_is_lanes(context: Any) -> Callable[..., Any]:
    return lambda left, right: _LANES if _LANES in (left, right) else None


for _operator, _build in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
):
    type_callable(_operator)(_either_is_lanes)
    for _pair in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(_operator, *_pair)(_lowered(partial(_build, flags=("contract",))))


def _load(typing: Any, table: Any, row: Any) -> Any:
    """Read a row of a contiguous float32 table with `WIDTH` columns."""
    return _LANES(table, row), lambda context, builder, *rest: builder.load(_row(context, builder, *rest), align=4)


def _store(typing: Any, table: Any, row: Any, lanes: Any) -> Any:
    """Write a row of such a table."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, signature, values), align=4)

    return types.none(table, row, _LANES), build


def _filled(typing: Any, number: Any) -> Any:
    """Put a number in every lane."""
    return _LANES(number), _lowered(lambda builder, lanes: lanes)


def _sqrt(typing: Any, lanes: Any) -> Any:
    def build(builder: Any, lanes: Any) -> Any:
        root = get_or_insert_function(builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.sqrt.v{WIDTH}f32")
        return builder.call(root, [lanes])

    return _LANES(lanes), _lowered(build)


def _where_below(typing: Any, lanes: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """Choose `then` in the lanes that are below the limit."""

    def build(builder: Any, lanes: Any, limit: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", lanes, limit), then, otherwise)

    return _LANES(lanes, limit, then, otherwise), _lowered(build)


def _any_below(typing: Any, lanes: Any, limit: Any) -> Any:
    def build(builder: Any, lanes: Any, limit: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", lanes, limit), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(lanes, limit), _lowered(build)


_INTRINSICS: list[Any] = [intrinsic(each) for each in (_load, _store, _filled, _sqrt, _where_below, _any_below)]
load, store, filled, sqrt, where_below, any_below = _INTRINSICS
