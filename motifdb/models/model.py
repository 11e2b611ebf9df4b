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
from motifdb.models.windows import batches, cut_windows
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

    `family` is an index into `Model.families`.
    """

    delta: Floats
    family: Ints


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
        return self._best_windows(sequences, threads)[0]

    def _best_windows(self, sequences: SequenceSet, threads: int | None) -> tuple[Floats, Ints]:
        """The score and the centre of each sequence's best window."""
        reach = -(-np.maximum(sequences.lengths - self.width, 0) // (2 * self.step))
        rows, shifts = expand_ranges(-reach, reach + 1)
        lengths = sequences.lengths[rows]
        slack = np.maximum(lengths - self.width, 0)
        centres = np.clip(slack // 2 + self.step * shifts, 0, slack) + np.minimum(lengths, self.width) // 2

        def scored(batch: slice) -> Floats:
            return self.window_scores(cut_windows(sequences, rows[batch], centres[batch], self.width))

        scores = np.concatenate(list(in_order(scored, batches(len(rows), self.width), threads)))
        best = np.lexsort((-scores, rows))[rows.searchsorted(np.arange(len(sequences)))]
        return scores[best], centres[best]

    def changes(self, reference: SequenceSet, alternative: SequenceSet, threads: int | None = None) -> Changes:
        """Sequence i of each set is one allele of a variant, between flanks of `width // 2` bases, padded with N.

        An allele is scored by the window around its middle. One that is longer than a `step` is scored by its best
        window, since a site at the edge of a long deletion may lie outside the middle one.
        """

        def windows(alleles: SequenceSet) -> Codes:
            centres = alleles.lengths // 2
            if len(long := np.flatnonzero(alleles.lengths > 2 * (self.width // 2) + self.step)):
                centres[long] = self._best_windows(alleles.subset(long), 1)[1]
            return cut_windows(alleles, np.arange(len(alleles)), centres, self.width)

        def changed(batch: slice) -> Changes:
            rows = np.arange(*batch.indices(len(reference)))
            before, after = (windows(side.subset(rows)) for side in (reference, alternative))
            parts = self.parts(after) - self.parts(before)
            delta = parts.sum(axis=1)
            claims = parts * np.where(delta < 0, -1, 1)[:, None]
            is_explained = claims[:, :-2].max(axis=1, initial=0) > FAMILY_SHARE * abs(delta)
            claims[is_explained, -2:] = 0
            return Changes(delta, claims.argmax(axis=1))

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
