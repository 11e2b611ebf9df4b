"""Names for the array types that the package passes around, and a few operations that numpy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifdb.jit import kernel

Codes = NDArray[np.uint8]
"""Bases as 0 to 3 for A, C, G and T, and 4 for anything else."""

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

Strings = NDArray[Any]
"""Texts as numpy's `StringDType`, where a short one takes a quarter of the room that it does in Python."""


@kernel
def first_above(values: Floats | Ints, limit: float, start: int, stop: int) -> int:
    """The index of the first of the ascending `values[start:stop]` that is above `limit`, or else `stop`.

    This is a binary search for use inside kernels.
    """
    while start < stop:
        middle = (start + stop) >> 1
        if values[middle] > limit:
            stop = middle
        else:
            start = middle + 1
    return start


def expand_ranges(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Each i and j with `start[i] <= j < stop[i]`, in order."""
    lengths = stop - start
    owner = np.repeat(np.arange(len(start)), lengths)
    return owner, np.arange(len(owner)) + (stop - lengths.cumsum())[owner]


def count_between(flags: Flags, edges: Ints) -> Ints:
    """How many flags are set from each edge to the next. `np.add.reduceat` would first copy them all as integers."""
    counts = np.empty(len(edges) - 1, np.int64)
    _count_between(flags.view(np.uint8), edges.astype(np.int64), counts)
    return counts


@kernel
def _count_between(flags: Codes, edges: Ints, counts: Ints) -> None:
    for i in range(len(counts)):
        count = 0
        for place in range(np.uint64(edges[i]), np.uint64(edges[i + 1])):
            count += flags[place]
        counts[i] = count


@kernel
def start_cursors(starts: Ints) -> Ints:
    """The middle step of a counting sort, which has counted group g in `starts[g + 2]`.

    Placing each item at its group's cursor, and moving that on, then leaves the groups' first rows in `starts`.
    """
    for group in range(1, len(starts)):
        starts[group] += starts[group - 1]
    return starts[1:]


@kernel
def append_values(piece: NDArray[Any], array: NDArray[Any], size: int) -> int:
    """Copy a piece into an array after its first `size` values, and return the new size. For use inside kernels."""
    room = array[size:]
    for i in range(len(piece)):
        room[i] = piece[i]
    return size + len(piece)


def random_rows(count: int, most: int, seed: int) -> Ints:
    """Up to `most` of the numbers below `count`, drawn at random and put in order."""
    return np.sort(np.random.default_rng(seed).permutation(count)[:most])
