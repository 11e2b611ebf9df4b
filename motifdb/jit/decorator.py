"""The decorator for kernels, and the choice between cached machine code and plain numba."""

import threading
from collections.abc import Callable, Iterator
from functools import partial, update_wrapper
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from motifdb.jit.signature import Signature, signature_of
from motifdb.jit.stand_ins import Wrapper

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")


def kernel(function: Function) -> Function:
    """Compile `function` on first use, free of the GIL, and cache its machine code.

    A kernel allocates nothing and raises nothing, so its caller passes the arrays for results and scratch. One that
    Python calls takes contiguous arrays, ints, floats and named tuples of these. It returns an int, a float or None,
    as its annotation says. Kernels that only other kernels call may pass and return whatever numba can.
    """
    return cast(Function, Kernel(function))


def bound(function: Callable[..., Result], *arguments: Any) -> Callable[[], Result]:
    """A call of a kernel that can be repeated cheaply, since its arguments are checked and converted only once.

    That takes about a microsecond for each array, which counts only where a call takes a few.
    """
    loaded = cast(Kernel, function).loaded_for(arguments)
    if not hasattr(loaded, "c_function"):
        return partial(loaded, *arguments)
    from motifdb.jit.machine_code import with_arguments

    return with_arguments(loaded.c_function, arguments)


class Kernel(Wrapper):
    """A function, with a compiled version for each signature that it has been called with."""

    _loading = threading.Lock()

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._loaded: dict[Signature, Callable[..., Any]] = {}
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.loaded_for(arguments)(*arguments)

    def loaded_for(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        signature = signature_of(arguments)
        if signature not in self._loaded:
            with self._loading:
                if signature not in self._loaded:
                    self._loaded[signature] = self._load(signature, arguments)
        return self._loaded[signature]

    def _load(self, signature: Signature, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        from motifdb.jit import machine_code

        key = machine_code.cache_key([signature, *self._definition(set())])
        if loaded := machine_code.load(self.function, arguments, key):
            return loaded
        from motifdb.jit.compiler import through_numba

        return through_numba(self.function, arguments, key)

    def _definition(self, seen: set["Kernel"]) -> Iterator[object]:
        """What the kernel is made from: its file, the constants that it uses, and the same of each kernel it calls."""
        seen.add(self)
        code = self.function.__code__
        yield code.co_name, Path(code.co_filename).read_bytes()
        values = list(map(self.function.__globals__.get, code.co_names))
        modules = [value for value in values if isinstance(value, ModuleType)]
        for value in values + [vars(module).get(name) for module in modules for name in code.co_names]:
            if isinstance(value, Kernel) and value not in seen:
                yield from value._definition(seen)
            elif isinstance(value, np.ndarray):
                yield value.dtype.str, value.shape, value.tobytes()
            elif isinstance(value, int | float | str | tuple | np.number):
                yield value
            elif isinstance(value, type):
                yield value.__name__, getattr(value, "_fields", None)
