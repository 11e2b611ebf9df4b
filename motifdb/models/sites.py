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
from motifdb.jit.vectors import LANES, all_lanes, greater, load_floats, store_floats

WIDEST = 32
"""A product over more columns might not fit in 32 bits."""

STEP = 4
"""A table holds a matrix's product for this many columns at once."""

WORDS = (OTHER + 1) ** STEP

BLOCK = LANES // 2
"""So many matrices are worked on side by side, on both strands."""

TINY = np.float32(1e-24)
"""Products stop falling here, since much smaller numbers of 32 bits are slow on some processors."""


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
        found, sums = (np.empty((len(windows), columns), np.float32) for columns in (self._count, LANES))
        for members, tables in self._blocks:
            _add_sites(words, (WIDEST - STEP * len(tables)) // 2, tables, self._profile, sums)
            found[:, members] = (sums[:, :BLOCK] + sums[:, BLOCK:])[:, : len(members)]
        values: Floats = np.log1p(found)
        return values


def _tables(odds: Sequence[Floats]) -> Floats:
    """`tables[t, word, lane]` is the product for four codes at columns 4t to 4t + 3. The matrices are centred."""
    width = STEP * -(-max(map(len, odds)) // STEP)
    columns = np.ones((width, OTHER + 1, LANES), np.float32)
    for lane, matrix in enumerate(odds):
        first = (width - len(matrix)) // 2
        columns[first : first + len(matrix), :OTHER, lane] = matrix
        columns[first : first + len(matrix), OTHER, lane] = 0
    columns[:, :, BLOCK:] = columns[::-1, [3, 2, 1, 0, OTHER], :BLOCK]
    pairs = (columns[0::2, :, None] * columns[1::2, None, :]).reshape(-1, 25, LANES)
    size = len(pairs) // 2 * WORDS * LANES
    room = np.empty(size + 16, np.float32)  # Vectors load twice as fast from a multiple of 64 bytes.
    tables = room[-room.ctypes.data % 64 // 4 :][:size].reshape(-1, 25, 25, LANES)
    np.multiply(pairs[0::2, :, None], pairs[1::2, None, :], out=tables)
    return tables.reshape(-1, WORDS, LANES)


@kernel
def _add_sites(words: Ints, shift: int, tables: Floats, profile: Floats, sums: Floats) -> None:
    """The site whose middle is at c starts at `words[row, c + shift]`."""
    tiny = all_lanes(TINY)
    for row in range(len(words)):
        total = all_lanes(np.float32(0))
        for middle in range(len(profile)):
            worth = all_lanes(profile[middle])
            for t in range(len(tables)):
                word = words[row, np.uint64(middle + shift + STEP * t)]
                worth = greater(worth, tiny) * load_floats(tables, (t * WORDS + word) * LANES)
            total = total + worth
        store_floats(sums, row * LANES, total)
