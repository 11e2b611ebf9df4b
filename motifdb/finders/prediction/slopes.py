"""Each sequence's log occupancy, and how fast that grows with each entry of the matrix.

The slope for a base in a column is the share of the occupancy that comes from windows with that base there. A fit asks
for these a hundred times, so the sequences run along the last axis, where vector instructions take several at once.
"""

from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.finders.prediction.windows import LEAST_OCCUPANCY, BestWindows
from motifdb.jit import kernel

BLOCK = 256
"""So many sequences are worked on together. Their windows stay in the processor's cache."""


class WindowBlocks(NamedTuple):
    """`letters[block, window, column, i]` is of sequence BLOCK x block + i, which has `counts[block, i]` windows."""

    letters: Codes
    counts: Ints
    sequences: int

    @classmethod
    def of(cls, windows: BestWindows) -> Self:
        count = len(windows.counts)
        blocks = np.resize(np.arange(count), (-(-count // BLOCK), BLOCK))  # The last is filled up with repeats.
        return cls(np.ascontiguousarray(np.moveaxis(windows.letters[blocks], 1, -1)), windows.counts[blocks], count)

    def with_slopes(self, log_odds: Floats) -> tuple[Floats, Floats]:
        """The log occupancies, and their slopes in a row for each entry of the matrix."""
        totals = np.full(self.counts.shape, LEAST_OCCUPANCY)
        slopes = np.zeros((len(log_odds), OTHER, *totals.shape), np.float32)
        worths, shares = np.empty((self.letters.shape[1], BLOCK)), np.empty(BLOCK, np.float32)
        _add_up(self, np.exp(log_odds), worths, shares, totals, slopes)
        return np.log(totals.ravel()[: self.sequences]), slopes.reshape(log_odds.size, -1)[:, : self.sequences]


@kernel
def _add_up(
    windows: WindowBlocks, odds: Floats, worths: Floats, shares: Floats, totals: Floats, slopes: Floats
) -> None:
    """A gap in a flank has odds of 1, and no slope."""
    letters, counts, _ = windows
    for block in range(len(counts)):
        for window in range(len(worths)):
            for i in range(BLOCK):
                worths[window, i] = window < counts[block, i]
            for column in range(len(odds)):
                a, c, g, t = odds[column, 0], odds[column, 1], odds[column, 2], odds[column, 3]
                for i in range(BLOCK):
                    x = letters[block, window, column, i]
                    worths[window, i] *= a if x == 0 else c if x == 1 else g if x == 2 else t if x == 3 else 1
            for i in range(BLOCK):
                totals[block, i] += worths[window, i]
        for window in range(len(worths)):
            for i in range(BLOCK):
                shares[i] = worths[window, i] / totals[block, i]
            for column in range(len(odds)):
                for base in range(OTHER):
                    for i in range(BLOCK):
                        is_there = letters[block, window, column, i] == np.uint8(base)
                        slopes[column, base, block, i] += shares[i] * np.float32(is_there)
