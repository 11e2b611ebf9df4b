"""The background as the finder uses it: a null model, and real sequence to hold that model to account."""

from dataclasses import dataclass
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from motifdb.dna.arrays import Ints
from motifdb.dna.background import Background, Controls, MarkovModel
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import held_on_either_strand, word_indexes
from motifdb.finders.evidence.null_model import GcBandedModel, WeightedSequences

SAMPLE = 1_000_000
"""How many bases of the background are used, or as many as the input has if that is more."""

FEWEST_BASES = 20_000
SHARED_WORD, STRIDE = 30, 10
"""A stretch of the background is taken to be part of the input if they share a word this long."""

_Sample = tuple[GcBandedModel, WeightedSequences, Ints]
_prepared: WeakKeyDictionary[SequenceSet, dict[int, _Sample]] = WeakKeyDictionary()
"""Inputs that share a background share the work of preparing it."""


@dataclass(frozen=True, eq=False)
class PreparedBackground:
    """`real` is the real background less the input, or None if too little of it is left or there is only a model."""

    model: GcBandedModel
    real: WeightedSequences | None

    @classmethod
    def of(cls, background: Background, sequences: SequenceSet) -> Self:
        if isinstance(background, MarkovModel):
            return cls(GcBandedModel.of(background), None)
        if background.windows(1) < FEWEST_BASES:
            return cls(GcBandedModel.fit(SequenceSet.joined([*background, *sequences])), None)
        prepared, size = _prepared.setdefault(background, {}), max(SAMPLE, len(sequences.codes))
        if not (ready := prepared.get(size)):
            sample = background.sample(size, seed=0)
            model = GcBandedModel.fit(sample)
            weighted = WeightedSequences.of(sample, model)
            prepared.clear()
            ready = prepared[size] = model, weighted, word_indexes(weighted.codes, SHARED_WORD, STRIDE)
        model, weighted, words = ready
        if isinstance(background, Controls):
            return cls(model, weighted)
        rest = weighted.masked(STRIDE * _shared(words, sequences) - STRIDE, SHARED_WORD + 2 * STRIDE)
        return cls(model, rest if np.count_nonzero(rest.null_weights) >= FEWEST_BASES else None)


def _shared(words: Ints, sequences: SequenceSet) -> Ints:
    """The indexes of the words that the sequences hold on either strand."""
    return np.flatnonzero(held_on_either_strand(words, word_indexes(sequences.codes, SHARED_WORD), SHARED_WORD))
