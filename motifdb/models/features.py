"""What a model measures in windows of one length, which are the rows of an array of codes."""

from collections.abc import Sequence

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.jit import kernel

STEP = 4
"""A table holds a matrix's product for this many columns at once."""

BLOCK = 32
"""So many matrices are worked on side by side, on both strands, as vector code."""

LANES = 2 * BLOCK
TINY = np.float32(1e-18)
"""Products stop falling here, since smaller numbers of 32 bits are slow on some processors."""

U = np.uint64


def cut_windows(sequences: SequenceSet, rows: Ints, centres: Ints, width: int) -> Codes:
    """The windows whose base `width // 2` is base `centres[i]` of sequence `rows[i]`, with N past the ends."""
    windows = np.full((len(rows), width), OTHER, np.uint8)
    first = sequences.offsets[rows]
    _cut(sequences.codes, first + centres - width // 2, first, sequences.offsets[rows + 1], windows)
    return windows


def middle_windows(sequences: SequenceSet, width: int) -> Codes:
    return cut_windows(sequences, np.arange(len(sequences)), sequences.lengths // 2, width)


@kernel
def _cut(codes: Codes, starts: Ints, lowest: Ints, ends: Ints, windows: Codes) -> None:
    for row in range(len(windows)):
        for place in range(max(starts[row], lowest[row]), min(starts[row] + windows.shape[1], ends[row])):
            windows[row, U(place - starts[row])] = codes[U(place)]


class Matrices:
    """Many matrices of odds, laid out to give each one's occupancy of a window.

    A site's worth is the product of the odds of its bases, or 0 if one is N. It counts `profile[c]` times, where c is
    the number of the window's bases before the site's middle. Occupancy is the sum over all sites on both strands.
    A matrix of odd width is taken to have one more column, which any letter fits.
    """

    def __init__(self, odds: Sequence[Floats]) -> None:
        self.count = len(odds)
        order = np.argsort([len(matrix) for matrix in odds], kind="stable")
        members = [order[first : first + BLOCK] for first in range(0, len(odds), BLOCK)]
        self._blocks = [(own, _tables([odds[i] for i in own])) for own in members]
        self._reach = max((STEP * len(tables) // 2 for _, tables in self._blocks), default=STEP)

    def occupancy(self, windows: Codes, profile: Floats) -> Floats:
        """A row for each window, and a column for each matrix."""
        padded = np.pad(windows, ((0, 0), (self._reach, self._reach)), constant_values=OTHER)
        pairs = 5 * padded[:, :-1] + padded[:, 1:]
        words = 25 * pairs[:, :-2].astype(np.uint16) + pairs[:, 2:]
        found, weights = np.empty((len(windows), self.count), np.float32), profile.astype(np.float32)
        for members, tables in self._blocks:
            sums = np.zeros((len(windows), LANES), np.float32)
            _add_sites(words, self._reach - STEP * len(tables) // 2, tables, weights, np.empty(LANES, np.float32), sums)
            found[:, members] = (sums[:, :BLOCK] + sums[:, BLOCK:])[:, : len(members)]
        return found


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


def pair_counts(windows: Codes) -> Floats:
    """How often each window has each of the 16 pairs of neighbouring bases, on either strand."""
    pairs = 5 * windows[:, :-1] + windows[:, 1:] + 25 * np.arange(len(windows))[:, None]
    counts = np.bincount(pairs.ravel(), minlength=25 * len(windows)).reshape(-1, 5, 5)[:, :OTHER, :OTHER]
    return (counts + counts[:, ::-1, ::-1].transpose(0, 2, 1)).reshape(-1, 16).astype(np.float32)
