"""Vectors of 64 small numbers, for kernels that do the same to many windows at once.

These are stand-ins, which only compiled code can call. vector_code.py has the instructions that they become. A
processor with narrower vectors, or none, takes several steps to give the same result.
"""

from typing import Any, Protocol

import numpy as np

LANES = 64


class Vector(Protocol):
    """`a + b` has the type of a, and stops at its largest value. `a <= n` has a bit for each lane, the first lowest."""

    def __add__(self, other: "Vector") -> "Vector": ...
    def __rshift__(self, bits: int) -> "Vector": ...
    def __le__(self, limit: int) -> np.uint64: ...


def zero_bytes() -> Vector:
    raise NotImplementedError


def zero_shorts() -> Vector:
    """Lanes of 16 bits, for sums that a byte cannot hold."""
    raise NotImplementedError


def load(array: Any, start: Any) -> Vector:
    """The bytes `array[start : start + LANES]`, which must all lie inside the array."""
    raise NotImplementedError


def look_up(array: Any, start: Any, indexes: Vector) -> Vector:
    """`array[start + index % 16]` for each of the indexes."""
    raise NotImplementedError


def lowest_bit(bits: np.uint64) -> int:
    """The place of the lowest bit that is set."""
    raise NotImplementedError
