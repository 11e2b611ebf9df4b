"""The best few windows of each sequence under a matrix. They hold nearly all its occupancy under any like matrix."""

import math
from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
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

    def scores(self, log_odds: Floats, versions: Ints) -> WindowScores:
        """Sequence i is scored by the matrix `log_odds[versions[i]]`."""
        scores = WindowScores(*np.empty((2, len(self.counts))))
        _score(self, np.pad(np.exp(log_odds), ((0, 0), (0, 0), (0, 1)), constant_values=1), versions, scores)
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
def _score(windows: BestWindows, odds: Floats, versions: Ints, scores: WindowScores) -> None:
    letters, counts = windows
    for sequence in range(len(counts)):
        total = best = LEAST_OCCUPANCY
        for window in range(counts[sequence]):
            worth = 1.0
            for column in range(letters.shape[2]):
                worth *= odds[np.uint64(versions[sequence]), column, letters[sequence, window, column]]
            total, best = total + worth, max(best, worth)
        scores.occupancy[sequence], scores.best[sequence] = math.log(total), math.log(best)
