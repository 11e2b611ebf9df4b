"""A quick look at every window, which leaves the few that are worth weighing exactly.

It is a sweep, as in scan/sweep.py, with one more term. A window's log odds are the matrix's score plus the logs of its
bases' null weights. Each is written as a deficit from the best that it could be, and rounded down to a byte:

    deficit of the score + deficit of the weights  <=  best score + best weights nearby - log of the least odds

So no window that reaches the least odds is lost.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from motifdb.dna import words
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.jit import kernel
from motifdb.jit.vectors import LANES, load, look_up, lowest_bit, zero_shorts
from motifdb.scan.sweep import pair_up

STEPS, FINE = 16, 4
"""A deficit has this many steps to a natural logarithm. The weights' logs are added up in steps FINE times smaller."""

LEAST_LOG = -12.0
"""Lower logs of weights, as in a gap, are raised to this."""

BLOCK = 4 * LANES
"""The best weights are sought among this many windows."""


class Screen(NamedTuple):
    """Sequence as the screen reads it. `logs` are running sums, which wrap around but leave a window's sum right."""

    pairs: Codes
    logs: Ints

    @classmethod
    def of(cls, codes: Codes, weights: Floats) -> Self:
        pairs = np.zeros(len(codes) + LANES, np.uint8)
        pair_up(np.append(codes, np.uint8(0)), pairs)
        logs, least = np.zeros(len(weights) + 1, np.int32), np.float32(np.exp(LEAST_LOG))
        for first in range(0, len(weights), words.BLOCK):
            own = slice(first, first + words.BLOCK)
            logs[1:][own] = np.ceil(STEPS * FINE * np.log(np.maximum(weights[own], least)))
        return cls(pairs, logs.cumsum(dtype=np.int32, out=logs))

    def likely_windows(self, matrix: Floats, least_odds: float) -> Ints:
        """The starts of the windows whose odds on some strand reach `least_odds`, and of a few more.

        A window's odds are the product of 4 x the matrix's probability x the weight, over its bases.
        """
        starts, scratch = np.empty(len(self.logs), np.int64), np.empty(BLOCK + 16 * (len(matrix) + 1), np.uint8)
        return starts[: _sweep(self, matrix, math.log(least_odds), scratch, starts)]


@kernel
def _tabulate(matrix: Floats, tables: Codes) -> float:
    """Set `tables[32 * step + 16 * strand + pair]` to the deficit of two columns, and return the best score."""
    width, best = len(matrix), 0.0
    for column in range(0, width, 2):
        for strand in range(2):
            most = 0.0
            for pair in range(16):
                most = max(most, _pair_odds(matrix, column, strand, pair))
            for pair in range(16):
                deficit = STEPS * math.log(most / max(_pair_odds(matrix, column, strand, pair), 1e-30))
                tables[16 * (column + strand) + pair] = int(min(deficit, 255.0))
            best += math.log(most) / 2  # Both strands have the same best.
    return best


@kernel
def _pair_odds(matrix: Floats, column: int, strand: int, pair: int) -> float:
    odds, width = 1.0, len(matrix)
    for at, base in ((column, pair >> 2), (column + 1, pair & 3)):
        if at < width:
            odds *= 4 * (matrix[width - 1 - at, 3 - base] if strand else matrix[at, base])
    return odds


@kernel
def _sweep(screen: Screen, matrix: Floats, least_log: float, scratch: Codes, starts: Ints) -> int:
    (pairs, logs), width, count = screen, len(matrix), np.uint64(0)
    lighter, tables = scratch[:BLOCK], scratch[BLOCK:]
    spare = STEPS * (_tabulate(matrix, tables) - least_log)
    for first in range(0, len(logs) - width, BLOCK):
        size, before, after = min(BLOCK, len(logs) - width - first), logs[first:], logs[first + width :]
        heaviest = np.int32(after[0] - before[0])
        for i in range(size):
            heaviest = max(heaviest, np.int32(after[i] - before[i]))
        for i in range(size):
            lighter[i] = min(np.uint32(heaviest - (after[i] - before[i])) // np.uint32(FINE), np.uint32(255))
        limit = min(int(spare + heaviest / FINE + 1), 0xFFFF)
        for at in range(0, size if limit >= 0 else 0, LANES):
            forward = reverse = zero_shorts() + load(lighter, at)
            for column in range(0, width, 2):
                read = load(pairs, first + at + column)
                forward = forward + look_up(tables, 16 * column, read)
                reverse = reverse + look_up(tables, 16 * column + 16, read)
            passing = ((forward <= limit) | (reverse <= limit)) & ~np.uint64(0) >> np.uint64(max(at + LANES - size, 0))
            while passing:
                starts[count] = first + at + lowest_bit(passing)
                count, passing = count + np.uint64(1), passing & passing - np.uint64(1)
    return int(np.int64(count))
