"""A weight for every word of eight bases, which holds whatever no motif explains.

There are far more words than sequences, so words that differ at few places are made to have like weights, as in a
gapped k-mer SVM (Ghandi et al. 2014). The table is written as a sum of patterns, which each look at 3 to 6 of the 8
places and are +1 for half of the words and -1 for the rest: "the first and the fifth base are both purines or both not"
looks at two. These are the rows of a Hadamard matrix, so one fast transform turns their weights into the table.
Patterns of one or two places are left to composition.
"""

from functools import cache, reduce

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.jit import kernel

LENGTH = 8
WORD_COUNT = 4**LENGTH
FEWEST_PLACES, MOST_PLACES = 3, 6
FADING = 0.4
"""A pattern's prior variance falls by this factor with each place that it looks at."""


def spell_words(windows: Codes) -> Ints:
    """Each window's words as numbers in base 4. One with an N is WORD_COUNT, which no table has."""
    words = np.empty((len(windows), max(windows.shape[1] - LENGTH + 1, 0)), np.uint32)
    _spell(windows, words)
    return words


def word_sums(words: Ints, table: Floats) -> Floats:
    sums = np.zeros(len(words))
    _add_up(words, table, sums)
    return sums


class Patterns:
    """The patterns of some windows' words as columns of a regression, scaled so that a word's prior variance is 1."""

    def __init__(self, words: Ints) -> None:
        self._words = words
        self._rows, self._scales, self._other_strand = _patterns()
        self.count = len(self._rows)

    def table(self, weights: Floats) -> Floats:
        """The weight of each word, which is the same for its reverse complement."""
        every = np.zeros(WORD_COUNT, np.float32)
        every[self._rows] = self._scales * weights
        table = _transform(every)
        both: Floats = table + table[self._other_strand]
        return both

    def times(self, weights: Floats) -> Floats:
        return word_sums(self._words, self.table(weights))

    def slopes(self, residuals: Floats) -> Floats:
        """The transpose of `times`."""
        totals = np.zeros(WORD_COUNT, np.float32)
        _share_out(self._words, residuals, totals)
        slopes: Floats = self._scales * _transform(totals + totals[self._other_strand])[self._rows]
        return slopes


@cache
def _patterns() -> tuple[Ints, Floats, Ints]:
    """The rows of the Hadamard matrix that are used, their prior widths, and each word's reverse complement."""
    places = reduce(np.add.outer, [np.array([0, 1, 1, 1])] * LENGTH).ravel()
    rows = np.flatnonzero((places >= FEWEST_PLACES) & (places <= MOST_PLACES))
    variances = FADING ** places[rows]
    other_strand = np.arange(WORD_COUNT)[::-1].reshape([4] * LENGTH).T.ravel()
    return rows, np.sqrt(variances / variances.sum() / 2).astype(np.float32), other_strand


_HADAMARD = reduce(np.kron, [np.array([[1, 1], [1, -1]], np.float32)] * 4)


def _transform(values: Floats) -> Floats:
    """The Walsh-Hadamard transform, two bases at a time."""
    for _ in range(LENGTH // 2):
        values = values.reshape(16, -1).T @ _HADAMARD
    return values.ravel()


@kernel
def _spell(windows: Codes, words: Ints) -> None:
    for row in range(len(windows)):
        word = run = 0
        for place in range(windows.shape[1]):
            code = windows[row, place]
            word, run = (4 * word + (code & 3)) & (WORD_COUNT - 1), 0 if code == OTHER else run + 1
            if place >= LENGTH - 1:
                words[row, place - LENGTH + 1] = word if run >= LENGTH else WORD_COUNT


@kernel
def _add_up(words: Ints, table: Floats, sums: Floats) -> None:
    for row in range(len(words)):
        total = 0.0
        for place in range(words.shape[1]):
            if words[row, place] < WORD_COUNT:
                total += table[words[row, place]]
        sums[row] = total


@kernel
def _share_out(words: Ints, values: Floats, totals: Floats) -> None:
    for row in range(len(words)):
        value = values[row]
        for place in range(words.shape[1]):
            if words[row, place] < WORD_COUNT:
                totals[words[row, place]] += value
