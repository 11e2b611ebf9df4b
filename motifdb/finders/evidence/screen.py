"""A quick look at every window, which leaves the few that are worth weighing exactly.

Log odds are rounded up to 16-bit integers, so the processor adds those of many windows at once, and no window that
reaches the limit is lost.
"""

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.jit import kernel

STEPS = 32
"""A natural logarithm is kept in this many steps."""

LEAST_LOG = -12.0
"""Lower logarithms are raised to this. Only a wide window in a gap can still overflow, which lets it through."""

BLOCK = 2048


def running_logs(weights: Floats) -> Ints:
    """Running sums of the rounded logarithms. They wrap around, which leaves the sum over any window right."""
    logs = np.ceil(STEPS * np.log(np.maximum(weights, np.float32(np.exp(LEAST_LOG))))).astype(np.int16)
    return np.pad(logs.cumsum(dtype=np.int16), (1, 0))


def likely_windows(codes: Codes, logs: Ints, matrix: Floats, least_odds: float) -> Ints:
    """The starts of the windows whose odds on some strand reach `least_odds`, and of a few more.

    A window's odds are the product of 4 x the matrix's probability x the weight behind `logs`, over its bases.
    """
    scores = np.ceil(STEPS * np.log(np.maximum(4 * matrix, np.exp(LEAST_LOG)))).astype(np.int16)
    starts, sums = np.empty(len(codes) + 1, np.int64), np.empty((2, BLOCK), np.int16)
    return starts[: _screen(codes, logs, scores, int(np.floor(STEPS * np.log(least_odds))), sums, starts)]


@kernel
def _screen(codes: Codes, logs: Ints, scores: Ints, limit: int, sums: Ints, starts: Ints) -> int:
    width, count = len(scores), np.uint64(0)
    plus, minus = sums[0], sums[1]
    for first in range(0, len(codes) - width + 1, BLOCK):
        size, before, after = min(BLOCK, len(codes) - width + 1 - first), logs[first:], logs[first + width :]
        for i in range(size):
            plus[i] = minus[i] = after[i] - before[i]
        for column in range(width):
            own, mirror, bases = scores[column], scores[width - 1 - column], codes[first + column :]
            a, c, g, t = own[0], own[1], own[2], own[3]
            other_a, other_c, other_g, other_t = mirror[3], mirror[2], mirror[1], mirror[0]
            for i in range(size):
                base = bases[i]
                plus[i] += a if base == 0 else c if base == 1 else g if base == 2 else t
                minus[i] += other_a if base == 0 else other_c if base == 1 else other_g if base == 2 else other_t
        for i in range(size):
            starts[count] = first + i
            count += np.uint64(max(plus[i], minus[i]) >= limit)
    return int(np.int64(count))
