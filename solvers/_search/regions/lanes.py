"""Sixteen single-precision numbers that a kernel treats as one, with the processor's vectors.

Numba vectorises a loop, but cannot keep several vectors in registers across one. Where a function
here takes lanes, it takes a plain number too, as the same in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from ..kernel import inner

LANES = 16
Rows = NDArray[np.float32]
"""A matrix with a column for each lane."""
Lanes = Any

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):
    pass


_TYPE = _LanesType("lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def new_rows(count: int) -> Rows:
    """Zeros, with each row on one cache line."""
    room = np.zeros((count + 1) * LANES, dtype=np.float32)
    return room[-room.ctypes.data // 4 % LANES :][: count * LANES].reshape(count, LANES)


def _vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _TYPE:
        return value
    single, index = context.cast(builder, value, kind, types.float32), ir.IntType(32)
    first = builder.insert_element(_VECTOR(ir.Undefined), single, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))


def _on_vectors(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_vector(context, builder, *pair) for pair in pairs))

    return lower


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [values[1]])


@intrinsic
def row(_: Any, rows: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _TYPE(rows, types.intp), lower


@intrinsic
def put(_: Any, rows: Any, index: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = _vector(context, builder, values[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, values), align=4)

    return types.none(rows, types.intp, lanes), lower


@intrinsic
def if_above(_: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    def emit(builder: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", one, other), then, otherwise)

    return _TYPE(one, other, then, otherwise), _on_vectors(emit)


@inner
def higher(one: Lanes, other: Lanes) -> Lanes:
    return if_above(one, other, one, other)


@inner
def lower(one: Lanes, other: Lanes) -> Lanes:
    return if_above(other, one, one, other)


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    emit = _on_vectors(lambda builder, one, other: getattr(builder, instruction)(one, other))
    for each in operators:
        type_callable(each)(lambda _: lambda one, other: _TYPE if _TYPE in (one, other) else None)
        for kinds in ((_TYPE, _TYPE), (_TYPE, types.Number), (types.Number, _TYPE)):
            lower_builtin(each, *kinds)(emit)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
