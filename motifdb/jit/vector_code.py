"""Teaching numba the vectors of vectors.py, as LLVM instructions."""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from motifdb.jit import vectors
from motifdb.jit.vectors import LANES

_BYTE, _INDEX = ir.IntType(8), ir.IntType(32)

_SHUFFLES = {"+avx512bw": (64, "llvm.x86.avx512.pshuf.b.512"), "+avx2": (32, "llvm.x86.avx2.pshuf.b")}
"""For each feature of a processor, the best first: how many bytes one instruction looks up in a table of 16."""


class _VectorType(numba.types.Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        super().__init__(f"Vector{bits}")
        self.code = ir.VectorType(ir.IntType(bits), LANES)


class _FloatsType(numba.types.Type):  # type: ignore[misc]
    code = ir.VectorType(ir.FloatType(), LANES)


FLOATS = _FloatsType("FloatVector")
BYTES, SHORTS, ARRAY, INTEGER = _VectorType(8), _VectorType(16), numba.types.Array, numba.types.Integer
for _kind in (_VectorType, _FloatsType):
    register_model(_kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.code))


def _implements(function: Any, result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], None]:
    """The decorated function gets the context, the builder and the arguments, each array as the address of its data.

    A `result` of None stands for the type of the first argument.
    """

    def typer(*given: Any) -> Any:
        return (result or given[0]) if all(map(isinstance, given, parameters)) else None

    def register(emit: Callable[..., Any]) -> None:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, value).data if isinstance(kind, ARRAY) else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(context, builder, *arguments)

        by_count = (lambda: typer(), lambda a: typer(a), lambda a, b: typer(a, b), lambda a, b, c: typer(a, b, c))
        type_callable(function)(lambda context: by_count[len(parameters)])  # numba reads the typer's own parameters.
        lower_builtin(function, *parameters)(lower)

    return register


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    """Call one of LLVM's own functions, whose result has the type of its first argument."""
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _pick(builder: Any, lanes: Any, first: Any, second: Any = None) -> Any:
    """A vector of the given lanes of one vector, or of two laid end to end."""
    return builder.shuffle_vector(first, second or first, ir.VectorType(_INDEX, len(lanes))(list(lanes)))


def _repeated(builder: Any, number: Any, like: Any) -> Any:
    return _pick(
        builder, [0] * LANES, builder.insert_element(like, builder.trunc(number, like.type.element), _INDEX(0))
    )


def _read(builder: Any, data: Any, start: Any, size: int) -> Any:
    return builder.load(builder.bitcast(builder.gep(data, [start]), ir.VectorType(_BYTE, size).as_pointer()), align=1)


_implements(vectors.zero_bytes, BYTES)(lambda context, builder: BYTES.code(None))
_implements(vectors.zero_shorts, SHORTS)(lambda context, builder: SHORTS.code(None))
_implements(vectors.load, BYTES, ARRAY, INTEGER)(lambda _, builder, data, start: _read(builder, data, start, LANES))


@_implements(vectors.lowest_bit, numba.int64, INTEGER)
def _lowest_bit(context: Any, builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, cgutils.true_bit)


@_implements(operator.add, None, _VectorType, _VectorType)
def _add(context: Any, builder: Any, first: Any, second: Any) -> Any:
    return _call(builder, f"llvm.uadd.sat.v{LANES}{first.type.element}", first, builder.zext(second, first.type))


@_implements(operator.rshift, None, _VectorType, INTEGER)
def _shift(context: Any, builder: Any, vector: Any, bits: Any) -> Any:
    return builder.lshr(vector, _repeated(builder, bits, vector))


@_implements(operator.le, numba.uint64, _VectorType, INTEGER)
def _at_most(context: Any, builder: Any, vector: Any, limit: Any) -> Any:
    return builder.bitcast(builder.icmp_unsigned("<=", vector, _repeated(builder, limit, vector)), ir.IntType(LANES))


@_implements(vectors.look_up, BYTES, ARRAY, INTEGER, _VectorType)
def _look_up(context: Any, builder: Any, data: Any, start: Any, indexes: Any) -> Any:
    features = context.codegen().magic_tuple()[2].split(",")
    size, shuffle = next((_SHUFFLES[feature] for feature in _SHUFFLES if feature in features), (16, None))
    table = _pick(builder, [lane % 16 for lane in range(size)], _read(builder, data, start, 16))
    indexes = builder.and_(indexes, _repeated(builder, _INDEX(15), indexes))
    pieces = [_pick(builder, range(first, first + size), indexes) for first in range(0, LANES, size)]
    pieces = [
        _call(builder, shuffle, table, piece) if shuffle else _lane_by_lane(builder, table, piece) for piece in pieces
    ]
    while len(pieces) > 1:
        size *= 2
        pieces = [_pick(builder, range(size), *pair) for pair in zip(pieces[::2], pieces[1::2], strict=True)]
    return pieces[0]


def _lane_by_lane(builder: Any, table: Any, indexes: Any) -> Any:
    """LLVM turns this into one instruction where a processor has one."""
    result = table
    for lane in map(_INDEX, range(16)):
        entry = builder.extract_element(table, builder.extract_element(indexes, lane))
        result = builder.insert_element(result, entry, lane)
    return result


def _floats_at(builder: Any, data: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(data, [start]), FLOATS.code.as_pointer())


_implements(operator.add, FLOATS, _FloatsType, _FloatsType)(lambda _, builder, a, b: builder.fadd(a, b))
_implements(operator.mul, FLOATS, _FloatsType, _FloatsType)(lambda _, builder, a, b: builder.fmul(a, b))


@_implements(vectors.all_lanes, FLOATS, numba.types.Float)
def _all_lanes(context: Any, builder: Any, value: Any) -> Any:
    return _pick(builder, [0] * LANES, builder.insert_element(FLOATS.code(None), value, _INDEX(0)))


@_implements(vectors.load_floats, FLOATS, ARRAY, INTEGER)
def _load_floats(context: Any, builder: Any, data: Any, start: Any) -> Any:
    return builder.load(_floats_at(builder, data, start), align=4)


@_implements(vectors.store_floats, numba.int32, ARRAY, INTEGER, _FloatsType)
def _store_floats(context: Any, builder: Any, data: Any, start: Any, values: Any) -> Any:
    builder.store(values, _floats_at(builder, data, start), align=4)
    return _INDEX(0)


@_implements(vectors.greater, FLOATS, _FloatsType, _FloatsType)
def _greater(context: Any, builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)
