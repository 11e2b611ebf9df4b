"""The only module that imports numba."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, event

from motifdb.dna.compiled import prefetch

log = logging.getLogger(__name__)

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause, once, when a kernel is not in the cache."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"].py_func.__module__.startswith("motifdb."):
            self.announced = True
            log.info("Compiling kernels for this machine. Later runs reuse them, given a writable cache folder.")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def dispatcher(function: Callable[..., Any], *, cache: bool) -> Callable[..., Any]:
    """numba's own callable. With `cache` it is for Python to call; without, only for other kernels."""
    compiled: Callable[..., Any] = numba.njit(function, **(_OPTIONS if cache else _INNER_OPTIONS))
    if cache:
        with suppress(RuntimeError):  # No cache folder can be written.
            compiled = numba.njit(function, cache=True, **_OPTIONS)
    return compiled


def llvm_module(function: Callable[..., Any], arguments: Sequence[Any]) -> tuple[str, str, str]:
    """Compile for arguments like these. Gives the optimised LLVM code, its entry point and the result's type."""
    compiled = numba.njit(function, **_INNER_OPTIONS)
    types = tuple(map(numba.typeof, arguments))
    compiled.compile(types)
    result = compiled.overloads[types]
    return compiled.inspect_llvm(types), result.fndesc.llvm_func_name, str(result.signature.return_type)


def _type_prefetch(typing: Any, array: Any, index: Any) -> tuple[Any, Callable[..., None]]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Sequence[Any]) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        hints = [cgutils.int32_t(hint) for hint in (0, 3, 1)]  # To read, into every level of cache, as data.
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(hint.type for hint in hints)])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind), [address, *hints])

    return numba.void(array, numba.uint64), emit


_prefetch = numba.extending.intrinsic(_type_prefetch)
numba.extending.overload(prefetch)(lambda array, index: lambda array, index: _prefetch(array, index))
