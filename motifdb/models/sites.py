"""How much of each of many motifs a window holds.

A site is worth the product of the odds of its bases, or 0 if one is N. It counts `profile[c]` times, where c is the
number of the window's bases before the site's middle, and a motif's value is log(1 + the sum over all sites on both
strands). A matrix of odd width is taken to have one more column, which any letter fits.

Weak sites count too, so there is no threshold by which the scanner's filters could pass over windows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.jit import kernel

WIDEST = 32
"""A product over more columns might not fit in 32 bits."""

STEP = 4
"""A table holds a matrix's product for this many columns at once."""

BLOCK = 32
"""So many matrices are worked on side by side, on both strands, as vector code."""

LANES = 2 * BLOCK
TINY = np.float32(1e-24)
"""Products stop falling here, since much smaller numbers of 32 bits are slow on some processors."""

U = np.uint64


@dataclass(frozen=True, eq=False)
class Weighing:
    """One way to add up a motif's sites. A `power` under 1 flattens the matrix, so that weak sites count for more."""

    place: str
    power: float
    profile: Floats

    def odds(self, probabilities: Floats) -> Floats:
        flattened = probabilities**self.power
        odds: Floats = flattened / flattened.mean(axis=1, keepdims=True)
        return odds


class Matrices:
    """Matrices of probabilities, laid out in blocks of like width."""

    def __init__(self, matrices: Sequence[Floats], weighing: Weighing) -> None:
        self._count, self._profile = len(matrices), weighing.profile.astype(np.float32)
        order = np.argsort([len(matrix) for matrix in matrices], kind="stable")
        members = [order[first : first + BLOCK] for first in range(0, len(matrices), BLOCK)]
        self._blocks = [(own, _tables([weighing.odds(matrices[i]) for i in own])) for own in members]

    def values(self, windows: Codes) -> Floats:
        """A row for each window, and a column for each matrix."""
        padded = np.pad(windows, ((0, 0), (WIDEST // 2, WIDEST // 2)), constant_values=OTHER)
        pairs = 5 * padded[:, :-1] + padded[:, 1:]
        words = 25 * pairs[:, :-2].astype(np.uint16) + pairs[:, 2:]
        found, worth = np.empty((len(windows), self._count), np.float32), np.empty(LANES, np.float32)
        for members, tables in self._blocks:
            sums = np.zeros((len(windows), LANES), np.float32)
            _add_sites(words, (WIDEST - STEP * len(tables)) // 2, tables, self._profile, worth, sums)
            found[:, members] = (sums[:, :BLOCK] + sums[:, BLOCK:])[:, : len(members)]
        values: Floats = np.log1p(found)
        return values


def _tables(odds: Sequence[Floats]) -> Floats:
    """`tables[t, word, lane]` is the product for four codes at columns 4t to 4t + 3. The matrices are centred."""
    width = STEP * max(-(-max(map(len, odds)) // STEP), 2)
    columns = np.ones((width, OTHER + 1, LANES), np.float32)
    for lane, matrix in enumerate(odds):
        first = (width - len(matrix)) // 2
        columns[first : first + len(matrix), :OTHER, lane] = matrix
        columns[first : first + len(matrix), OTHER, lane] = 0
    columns[:, :, BLOCK:] = columns[::-1, [3, 2, 1, 0, OTHER], :BLOCK]
    pairs = (columns[0::2, :, None] * columns[1::2, None, :]).reshape(-1, 25, LANES)
    return np.ascontiguousarray((pairs[0::2, :, None] * pairs[1::2, None, :]).reshape(-1, 625, LANES))


@kernel
def _add_sites(words: Ints, shift: int, tables: Floats, profile: Floats, worth: Floats, sums: Floats) -> None:
    """The site whose middle is at c starts at `words[row, c + shift]`."""
    last = len(tables) - 1
    for row in range(len(words)):
        for middle in range(len(profile)):
            start, weight = middle + shift, profile[middle]
            word = words[row, U(start)]
            for lane in range(LANES):
                worth[lane] = tables[0, word, lane]
            for t in range(1, last):
                word = words[row, U(start + STEP * t)]
                for lane in range(LANES):
                    worth[lane] = max(worth[lane] * tables[t, word, lane], TINY)
            word = words[row, U(start + STEP * last)]
            for lane in range(LANES):
                sums[row, lane] += weight * worth[lane] * tables[U(last), word, lane]
