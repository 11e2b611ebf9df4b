"""Compiling a command's kernels on the other cores, before it needs them.

numba compiles one kernel at a time in a process. So once a command finds a kernel missing from the cache, helper
processes take a list of its kernels from the end, while the command goes on from the start, until they meet.

A line of the list is a kernel's name and the kinds of its arguments as JSON, where a named tuple is an object:

    motifdb.scan.kernels:example ["uint8 1", "int", {"Span": {"start": "int", "weights": "float64 2"}}]

A line that is out of date only wastes time.
"""

import gc
import json
import pkgutil
import sys
from collections import namedtuple
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import Any

import numpy as np

MOST_HELPERS = 5
"""Each takes about 200 MB, and a second to start."""

_waiting: list[Callable[[], None]] = []


@contextmanager
def compiling_ahead(listing: Path, threads: int) -> Iterator[None]:
    """The helpers end with the block. They leave one of the `threads` to the command."""
    count, helpers = min(threads - 1, MOST_HELPERS), list[Popen[bytes]]()

    def start() -> None:
        program = f"import sys; sys.path[:] = sys.argv[4:]; from {__name__} import helper; helper(*sys.argv[1:4])"
        for turn in range(count if sys.executable else 0):
            command = [sys.executable, "-c", program, str(listing), str(turn), str(count), *map(str, sys.path)]
            with suppress(OSError):
                helpers.append(Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL))

    _waiting.append(start)
    try:
        yield
    finally:
        with suppress(ValueError):
            _waiting.remove(start)
        for process in helpers:
            process.kill()
            process.wait()


def start_helpers() -> None:
    """For when a kernel has been compiled and stored, which shows that the cache is incomplete and can be written."""
    with suppress(IndexError):
        _waiting.pop()()


def helper(listing: str, turn: str, count: str) -> None:
    gc.disable()
    for line in Path(listing).read_text().splitlines()[::-1][int(turn) :: int(count)]:
        name, kinds = line.split(" ", 1)
        with suppress(Exception):
            pkgutil.resolve_name(name).loaded_for(tuple(map(_example, json.loads(kinds))))


def line_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> str:
    return f"{function.__module__}:{function.__name__} {json.dumps([*map(_kind, arguments)])}"


def _kind(argument: Any) -> object:
    if isinstance(argument, np.ndarray):
        return f"{argument.dtype} {argument.ndim}"
    if hasattr(argument, "_fields"):
        return {type(argument).__name__: dict(zip(argument._fields, map(_kind, argument), strict=True))}
    return "float" if isinstance(argument, float) else "int"


def _example(kind: Any) -> Any:
    if isinstance(kind, dict):
        [(name, fields)] = kind.items()
        return namedtuple(name, fields)(*map(_example, fields.values()))
    if " " in kind:
        dtype, dimensions = kind.split()
        return np.zeros([1] * int(dimensions), dtype)
    return 0.0 if kind == "float" else 0
