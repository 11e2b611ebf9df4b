"""Binary search for use inside kernels."""

from motifdb.dna.arrays import Floats, Ints
from motifdb.jit import kernel


@kernel
def first_above(values: Floats | Ints, limit: float, start: int, stop: int) -> int:
    """The index of the first of the ascending `values[start:stop]` that is above `limit`, or else `stop`."""
    while start < stop:
        middle = (start + stop) >> 1
        if values[middle] > limit:
            stop = middle
        else:
            start = middle + 1
    return start
