"""The best few windows of each sequence under a matrix. They hold nearly all its occupancy under any like matrix."""

import math
from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.jit import kernel
from motifdb.scan.occupancy import occupancy

BEST = 8
LEAST_OCCUPANCY = 1e-100
"""What a sequence scores if it has no window."""


class WindowScores(NamedTuple):
    """For each sequence, the log of its occupancy, and the log odds of its best window."""

    occupancy: Floats
    best: Floats


class BestWindows(NamedTuple):
    """`letters[sequence, window]` holds the bases of a window on its own strand. Sequence i has `counts[i]` of them."""

    letters: Codes
    counts: Ints

    @classmethod
    def of(cls, matrix: Floats, sequences: SequenceSet, flank: int = 0, best: int = BEST) -> Self:
        places = occupancy(4 * matrix, sequences.codes, sequences.offsets, best).windows
        letters = np.full((*places.shape, len(matrix) + 2 * flank), OTHER, np.uint8)
        _spell(np.pad(sequences.codes, flank, constant_values=OTHER), places, letters)
        for outward in (letters[:, :, :flank][:, :, ::-1], letters[:, :, flank + len(matrix) :]):
            # What follows a gap may belong to the next sequence.
            outward[np.logical_or.accumulate(outward == OTHER, axis=2)] = OTHER
        return cls(letters, (places >= 0).sum(axis=1))

    def subset(self, rows: Flags) -> Self:
        return self._replace(letters=self.letters[rows], counts=self.counts[rows])

    def scores(self, log_odds: Floats, versions: Ints) -> WindowScores:
        """Sequence i is scored by the matrix `log_odds[versions[i]]`."""
        return self._scores(log_odds, versions, np.empty((0, 0, 0), np.float32))

    def with_slopes(self, log_odds: Floats) -> tuple[Floats, Floats]:
        """Each sequence's log occupancy, and how fast that grows with each of the matrix's entries."""
        slopes = np.zeros((len(self.counts), len(log_odds), OTHER + 1), np.float32)
        scores = self._scores(log_odds[None], np.zeros_like(self.counts), slopes)
        return scores.occupancy, slopes[:, :, :OTHER].reshape(len(slopes), -1)

    def _scores(self, log_odds: Floats, versions: Ints, slopes: Floats) -> WindowScores:
        scores = WindowScores(*np.empty((2, len(self.counts))))
        with_gaps = np.pad(np.exp(log_odds), ((0, 0), (0, 0), (0, 1)), constant_values=1)
        _score(self, with_gaps, versions, np.empty(self.letters.shape[1]), scores, slopes)
        return scores


@kernel
def _spell(codes: Codes, places: Ints, letters: Codes) -> None:
    width = letters.shape[2]
    for sequence in range(len(places)):
        for window in range(places.shape[1]):
            start, reverse = places[sequence, window] >> 1, places[sequence, window] & 1
            for column in range(width if start >= 0 else 0):
                code = codes[start + (width - 1 - column if reverse else column)]
                letters[sequence, window, column] = 3 - code if reverse and code != OTHER else code


@kernel
def _score(
    windows: BestWindows, odds: Floats, versions: Ints, worths: Floats, scores: WindowScores, slopes: Floats
) -> None:
    """The slope for a base in a column is the share of the occupancy that comes from windows with that base there."""
    letters, counts = windows
    for sequence in range(len(counts)):
        total = best = LEAST_OCCUPANCY
        for window in range(counts[sequence]):
            worth = 1.0
            for column in range(letters.shape[2]):
                worth *= odds[np.uint64(versions[sequence]), column, letters[sequence, window, column]]
            worths[window], total, best = worth, total + worth, max(best, worth)
        scores.occupancy[sequence], scores.best[sequence] = math.log(total), math.log(best)
        for window in range(counts[sequence] if len(slopes) else 0):
            share = worths[window] / total
            for column in range(letters.shape[2]):
                slopes[sequence, column, letters[sequence, window, column]] += share
