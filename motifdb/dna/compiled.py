"""The decorator for compiled kernels."""

import threading
from collections.abc import Callable, Iterator
from functools import cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` with numba on first use, free of the GIL, and cache its machine code.

    Later processes call that code without loading numba, which takes most of a second. For that to work a kernel
    allocates nothing and raises nothing. One that Python calls takes arrays, ints and floats, and returns an int, a
    float or None. Kernels that only other kernels call may also pass flags, tuples and views of arrays.
    """
    return cast(Function, Kernel(function))


def prefetch(array: Any, index: Any) -> None:
    """In a kernel, a hint to start bringing `array[index]` into the cache. Any index is safe."""


class Kernel:
    _loading = threading.Lock()

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._loaded: dict[object, Callable[..., Any]] = {}
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        signature = tuple(map(_specialisation, arguments))
        if signature not in self._loaded:
            with self._loading:
                if signature not in self._loaded:
                    self._loaded[signature] = self._load(signature, arguments)
        return self._loaded[signature](*arguments)

    def _load(self, signature: tuple[object, ...], arguments: tuple[Any, ...]) -> Callable[..., Any]:
        from motifdb.dna import machine_code

        if loaded := machine_code.load(self._function, arguments, [signature, *self._definition(set())]):
            return loaded
        from motifdb.dna.compiler import dispatcher

        return dispatcher(self._function, cache=True)

    def _definition(self, seen: set["Kernel"]) -> Iterator[object]:
        """All that the machine code depends on: this file, the constants used, and the same of each kernel called."""
        seen.add(self)
        yield Path(self._function.__code__.co_filename).read_bytes()
        for value in map(self._function.__globals__.get, self._function.__code__.co_names):
            if isinstance(value, Kernel) and value not in seen:
                yield from value._definition(seen)
            elif isinstance(value, np.ndarray):
                yield value.tobytes()
            elif isinstance(value, int | float | tuple | np.number):
                yield value

    @cached_property
    def _dispatcher(self) -> Any:
        from motifdb.dna.compiler import dispatcher

        return dispatcher(self._function, cache=False)

    @property
    def _numba_type_(self) -> Any:
        """Lets other kernels call this one."""
        return self._dispatcher._numba_type_


def _specialisation(argument: Any) -> object:
    """All that numba compiles a separate version for."""
    if isinstance(argument, np.ndarray):
        flags = argument.flags
        return argument.dtype.str, argument.ndim, flags.c_contiguous or flags.f_contiguous * 2, flags.writeable
    if isinstance(argument, float):
        return "float"
    if isinstance(argument, int | np.int64) and not isinstance(argument, bool):
        return "int"
    raise TypeError(f"a kernel takes arrays, ints and floats, not {type(argument).__name__}")
