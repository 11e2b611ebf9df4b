"""Making a kernel a C function, or else an ordinary numba function. Only this and vector_code.py import numba."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from types import FunctionType
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic, overload, typeof_impl

import motifdb.jit.vector_code  # noqa: F401
from motifdb.jit.stand_ins import Wrapper, prefetch

log = logging.getLogger(__name__)

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def c_function(function: Callable[..., Any], arguments: Sequence[Any]) -> tuple[str, str]:
    """Compile for arguments like these. Gives the name of the C function, and its optimised LLVM code."""
    _announce()
    types: list[Any] = []
    scope: dict[str, Any] = {"carray": numba.carray}

    def parameter(numba_type: Any) -> str:
        types.append(numba_type)
        return f"p{len(types) - 1}"

    def rebuilt(argument: Any) -> str:
        """The expression that makes the argument again from C's parameters, such as `carray(p0, (p1, p2, ))`."""
        if isinstance(argument, tuple):
            scope[type(argument).__name__] = type(argument)
            return f"{type(argument).__name__}({', '.join(map(rebuilt, argument))})"
        if isinstance(argument, np.ndarray):
            address = parameter(numba.types.CPointer(numba.from_dtype(argument.dtype)))
            return f"carray({address}, ({''.join(parameter(numba.int64) + ', ' for _ in argument.shape)}))"
        return parameter(numba.float64 if isinstance(argument, float) else numba.int64)

    call = ", ".join(map(rebuilt, arguments))
    parameters = ", ".join(f"p{number}" for number in range(len(types)))
    entry = eval(f"lambda {parameters}: kernel({call})", scope)
    result = {None: numba.void, int: numba.int64, float: numba.float64}[function.__annotations__["return"]]
    with _jit_enabled():
        scope["kernel"] = numba.njit(function, inline="always")  # Inlined, it is optimised once and not twice.
        compiled = numba.cfunc(result(*types), error_model="numpy")(entry)
    return compiled.native_name, compiled.inspect_llvm()


def through_numba(function: Callable[..., Any], arguments: Sequence[Any], key: str) -> Callable[..., Any]:
    """numba's own callable, with numba's own cache.

    That cache notices no change in the settings, or in a kernel called from another file. It is filed under the
    function's name, so the key goes into the name.
    """
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = f"{function.__name__}_{key}"
    with _jit_enabled():
        compiled = numba.njit(named, **_OPTIONS)
        with suppress(RuntimeError):  # No cache folder can be written.
            compiled = numba.njit(named, cache=True, **_OPTIONS)
        compiled.compile(tuple(map(numba.typeof, arguments)))
    return cast(Callable[..., Any], compiled)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT does not apply to kernels. Run as Python, their shifts of small integers would overflow."""
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


@cache
def _inner(function: Callable[..., Any]) -> Any:
    """The kernel as compiled code calls it."""
    return numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)


typeof_impl.register(Wrapper)(lambda kernel, context: typeof_impl(_inner(kernel.function), context))


@cache
def _announce() -> None:
    log.info("Compiling kernels for this machine. Later runs reuse them, given a writable cache folder.")


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause when a kernel is not in numba's own cache."""

    def on_start(self, compilation: Any) -> None:
        if str(compilation.data["dispatcher"].py_func.__module__).startswith("motifdb."):
            _announce()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def _type_prefetch(typing: Any, array: Any, index: Any) -> tuple[Any, Callable[..., None]]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Sequence[Any]) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        hints = [cgutils.int32_t(hint) for hint in (0, 3, 1)]  # To read, into every level of cache, as data.
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(hint.type for hint in hints)])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind), [address, *hints])

    return numba.void(array, numba.uint64), emit


_prefetch = intrinsic(_type_prefetch)
overload(prefetch)(lambda array, index: lambda array, index: _prefetch(array, index))
