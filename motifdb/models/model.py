"""A trained model, and the scores that it gives."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints, expand_ranges
from motifdb.dna.sequences import SequenceSet
from motifdb.models.composition import composition, departures
from motifdb.models.sites import Matrices, Weighing
from motifdb.models.windows import batches, cut_windows, middle_windows
from motifdb.models.words import spell_words, word_sums
from motifdb.workers import in_order

OTHER_PARTS = "other words", "composition"

FAMILY_SHARE = 0.25
"""A change is put down to a family that makes this share of it. Words often repeat what a motif says."""


class Learnt(StrEnum):
    NOTHING = "nothing"
    COMPOSITION = "composition"
    MOTIFS = "motifs"


@dataclass(frozen=True)
class Validation:
    """AUROCs on held-out sequences, and what they show that the model has learnt."""

    auroc: float
    composition_auroc: float
    motif_auroc: float
    learnt: Learnt


@dataclass(frozen=True, eq=False)
class Term:
    """A motif's part in a score: `weight` x its value, under the model's weighing of this `place`.

    `importance` is how much more it adds to the input's mean score than to the background's. A known motif has its
    `motif_id` only while the model is being trained and stored, since the id means nothing in another catalog.
    """

    name: str
    family: str
    probabilities: Floats
    place: str
    weight: float
    importance: float
    motif_id: int | None = None


class Changes(NamedTuple):
    """For each pair of windows, the alternative's score less the reference's, and the family most responsible.

    `family` is an index into `Model.families`, and `part` is that family's own share of `delta`.
    """

    delta: Floats
    family: Ints
    part: Floats


@dataclass(frozen=True, eq=False)
class Model:
    """A window's score is the log2 odds that it is like the input and not like the background.

    It is the sum of `constant`, the terms, the `word_weights` of all its words, and the `composition_weights` of its
    departures from the `usual_composition`. `other_importance` is the importance of those last two parts.
    """

    width: int
    """The length of the window that is scored. Base `width // 2` is its centre."""

    weighings: list[Weighing]
    terms: list[Term]
    word_weights: Floats
    usual_composition: Floats
    composition_weights: Floats
    constant: float
    other_importance: Floats
    validation: Validation

    @cached_property
    def families(self) -> list[str]:
        """The parts that a score is the sum of: the families of the terms, and last those that are no motif."""
        return [*dict.fromkeys(term.family for term in self.terms), *OTHER_PARTS]

    @property
    def step(self) -> int:
        """How far apart the windows along a long sequence lie."""
        return max(self.width // 4, 1)

    def score(self, sequences: SequenceSet, threads: int | None = None) -> Floats:
        """A short sequence is set in the middle of a window of N. A long one has the score of its best window."""
        reach = -(-np.maximum(sequences.lengths - self.width, 0) // (2 * self.step))
        rows, shifts = expand_ranges(-reach, reach + 1)
        lengths = sequences.lengths[rows]
        slack = np.maximum(lengths - self.width, 0)
        centres = np.clip(slack // 2 + self.step * shifts, 0, slack) + np.minimum(lengths, self.width) // 2

        def scores(batch: slice) -> Floats:
            return self.window_scores(cut_windows(sequences, rows[batch], centres[batch], self.width))

        best = np.full(len(sequences), -np.inf)
        np.maximum.at(best, rows, np.concatenate(list(in_order(scores, batches(len(rows), self.width), threads))))
        return best

    def changes(self, reference: SequenceSet, alternative: SequenceSet, threads: int | None = None) -> Changes:
        """Sequence i of each set is one allele of a variant, between flanks of equal length.

        The `width` bases around each sequence's middle, base `length // 2`, are scored. So flanks of `width // 2`
        bases are enough, and where a chromosome ends they must be filled up with N.
        """

        def changed(batch: slice) -> Changes:
            rows = np.arange(*batch.indices(len(reference)))
            before, after = (middle_windows(side.subset(rows), self.width) for side in (reference, alternative))
            parts = self.parts(after) - self.parts(before)
            delta = parts.sum(axis=1)
            claims = parts * np.where(delta < 0, -1, 1)[:, None]
            is_explained = claims[:, :-2].max(axis=1, initial=0) > FAMILY_SHARE * abs(delta)
            claims[is_explained, -2:] = 0
            family = claims.argmax(axis=1)
            return Changes(delta, family, parts[np.arange(len(parts)), family])

        found = in_order(changed, batches(len(reference), self.width), threads)
        return Changes(*map(np.concatenate, zip(*found, strict=True)))

    def window_scores(self, windows: Codes) -> Floats:
        scores: Floats = self.parts(windows).sum(axis=1) + self.constant
        return scores

    def parts(self, windows: Codes) -> Floats:
        """What each of the `families` adds to the score of each window, which is a row of `width` codes."""
        parts = np.zeros((len(windows), len(self.families)))
        for matrices, weights in self._by_weighing:
            parts += matrices.values(windows) @ weights
        if len(self.word_weights):
            parts[:, -2] = word_sums(spell_words(windows), self.word_weights)
        parts[:, -1] = departures(composition(windows), self.usual_composition) @ self.composition_weights
        return parts

    @cached_property
    def _by_weighing(self) -> list[tuple[Matrices, Floats]]:
        """Each weighing's terms, and a row for each with its weight in its family's column."""
        groups: list[tuple[Matrices, Floats]] = []
        for weighing in self.weighings:
            terms = [term for term in self.terms if term.place == weighing.place]
            weights = np.zeros((len(terms), len(self.families)))
            for row, term in enumerate(terms):
                weights[row, self.families.index(term.family)] = term.weight
            groups.append((Matrices([term.probabilities for term in terms], weighing), weights))
        return groups
