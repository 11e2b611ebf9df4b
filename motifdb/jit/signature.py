"""A kernel's arguments as those of a C function.

An array becomes its address and then its shape, and a named tuple becomes its fields in order. So a call with a
3 x 4 array and `Span(start=2, stop=7)` reaches C as `(address, 3, 4, 2, 7)`.
"""

import ctypes
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

Signature = tuple[object, ...]


def signature_of(arguments: Iterable[Any]) -> Signature:
    """All that a separate version of a kernel is compiled for."""
    return tuple(map(_kind, arguments))


def _kind(argument: Any) -> object:
    if isinstance(argument, np.ndarray):
        flags = argument.flags
        return argument.dtype, argument.ndim, flags.c_contiguous or 2 * flags.f_contiguous
    if isinstance(argument, float):
        return float
    if isinstance(argument, int | np.int64) and not isinstance(argument, bool):
        return int
    if isinstance(argument, tuple) and hasattr(argument, "_fields"):
        return argument._fields, signature_of(argument)
    raise TypeError(f"a kernel takes arrays, ints, floats and named tuples, not {type(argument).__name__}")


def leaves(arguments: Iterable[Any]) -> Iterator[Any]:
    """The arrays and numbers among the arguments, with named tuples spread out."""
    for argument in arguments:
        yield from leaves(argument) if isinstance(argument, tuple) else [argument]


def c_types(arguments: Iterable[Any]) -> Iterator[Any]:
    """The ctypes type of each of the `c_values`."""
    for leaf in leaves(arguments):
        if isinstance(leaf, np.ndarray):
            yield from [ctypes.c_void_p, *[ctypes.c_int64] * leaf.ndim]
        else:
            yield ctypes.c_double if isinstance(leaf, float) else ctypes.c_int64


def c_values(arguments: Iterable[Any]) -> list[int | float]:
    values: list[int | float] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            values += (_address(argument), *argument.shape)
        elif isinstance(argument, tuple):
            values += c_values(argument)
        else:
            values.append(argument)
    return values


def _address(array: Any) -> int:
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # Several times quicker than `array.ctypes`.
    except (TypeError, ValueError):  # It is read-only or empty.
        return int(array.ctypes.data)
