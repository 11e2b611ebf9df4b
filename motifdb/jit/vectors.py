"""Vectors of 64 small numbers, for kernels that do the same to many windows or matrices at once.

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


class FloatVector(Protocol):
    """Lanes of 32-bit floats, which are added and multiplied lane by lane."""

    def __add__(self, other: "FloatVector") -> "FloatVector": ...
    def __mul__(self, other: "FloatVector") -> "FloatVector": ...


def all_lanes(value: np.float32) -> FloatVector:
    raise NotImplementedError


def load_floats(array: Any, start: Any) -> FloatVector:
    """The floats `array[start : start + LANES]` of a contiguous array, as if it were flat."""
    raise NotImplementedError


def store_floats(array: Any, start: Any, values: FloatVector) -> int:
    """The reverse of `load_floats`. It returns 0."""
    raise NotImplementedError


def greater(first: FloatVector, second: FloatVector) -> FloatVector:
    raise NotImplementedError


def lowest_bit(bits: np.uint64) -> int:
    """The place of the lowest bit that is set."""
    raise NotImplementedError
