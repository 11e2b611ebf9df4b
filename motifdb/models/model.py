"""A trained model, and the scores that it gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints, expand_ranges
from motifdb.dna.sequences import SequenceSet
from motifdb.models.features import Matrices, cut_windows, middle_windows, pair_counts
from motifdb.workers import in_order

COMPOSITION = "composition"
BATCH_BASES = 400_000

NOTHING_LEARNT = "has learnt nothing: it tells its input from the background no better than base composition does"


@dataclass(frozen=True, eq=False)
class Term:
    """A motif's part in the score: `weight` x log(1 + occupancy under the matrix of `odds`)."""

    name: str
    family: str
    odds: Floats
    weight: float
    importance: float


class Changes(NamedTuple):
    """For each pair of windows, the alternative's score less the reference's, and the family most responsible.

    `family` is an index into `Model.families`, and `part` is that family's own share of `delta`.
    """

    delta: Floats
    family: Ints
    part: Floats


@dataclass(frozen=True, eq=False)
class Model:
    """A window's score is the log2 odds that it is like the input and not like the background."""

    profile: Floats
    terms: list[Term]
    composition: Floats
    intercept: float
    auroc: float
    has_learnt: bool

    @property
    def width(self) -> int:
        """The length of the window that is scored. Base `width // 2` is its centre."""
        return len(self.profile) - 1

    @cached_property
    def families(self) -> list[str]:
        """The parts that a score is the sum of: the families of the terms, and last those that are no motif."""
        return [*dict.fromkeys(term.family for term in self.terms), COMPOSITION]

    def score(self, sequences: SequenceSet, threads: int | None = None) -> Floats:
        """A short sequence is set in the middle of a window of N. A long one has the score of its best window."""
        step = max(self.width // 10, 1)
        reach = -(-np.maximum(sequences.lengths - self.width, 0) // (2 * step))
        rows, shifts = expand_ranges(-reach, reach + 1)
        lengths = sequences.lengths[rows]
        slack = np.maximum(lengths - self.width, 0)
        centres = np.clip(slack // 2 + step * shifts, 0, slack) + np.minimum(lengths, self.width) // 2

        def scores(batch: slice) -> Floats:
            totals: Floats = self.parts(cut_windows(sequences, rows[batch], centres[batch], self.width)).sum(axis=1)
            return totals

        best = np.full(len(sequences), -np.inf)
        np.maximum.at(best, rows, np.concatenate(list(in_order(scores, self._batches(len(rows)), threads))))
        best += self.intercept
        return best

    def changes(self, reference: SequenceSet, alternative: SequenceSet, threads: int | None = None) -> Changes:
        """Sequence i of each set is one allele of a variant, between flanks of equal length.

        The `width` bases around each sequence's middle, base `length // 2`, are scored. So flanks of `width // 2`
        bases are enough, and where a chromosome ends they must be filled up with N.
        """

        def changed(batch: slice) -> Changes:
            rows = np.arange(len(reference))[batch]
            before, after = (middle_windows(side.subset(rows), self.width) for side in (reference, alternative))
            parts = self.parts(after) - self.parts(before)
            delta = parts.sum(axis=1)
            family = (parts * np.where(delta < 0, -1, 1)[:, None]).argmax(axis=1)
            return Changes(delta, family, parts[np.arange(len(parts)), family])

        found = in_order(changed, self._batches(len(reference)), threads)
        return Changes(*map(np.concatenate, zip(*found, strict=True)))

    def parts(self, windows: Codes) -> Floats:
        """What each of the `families` adds to the score of each window, which is a row of `width` codes."""
        values = np.log1p(self._matrices.occupancy(windows, self.profile)).astype(np.float64)
        return np.column_stack([values @ self._weights, pair_counts(windows) @ self.composition])

    @cached_property
    def _matrices(self) -> Matrices:
        return Matrices([term.odds for term in self.terms])

    @cached_property
    def _weights(self) -> Floats:
        """A row for each term, with its weight in its family's column."""
        weights = np.zeros((len(self.terms), len(self.families) - 1))
        for row, term in enumerate(self.terms):
            weights[row, self.families.index(term.family)] = term.weight
        return weights

    def _batches(self, count: int) -> list[slice]:
        size = BATCH_BASES // self.width + 1
        return [slice(first, first + size) for first in range(0, max(count, 1), size)]
