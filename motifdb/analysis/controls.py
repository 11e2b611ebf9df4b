"""The sequences that an input is compared with: real ones, or a stand-in drawn from a model."""

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Floats, Ints, expand_ranges
from motifdb.dna.background import MarkovModel
from motifdb.dna.repeats import SHARED, WORD
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import held_on_either_strand, word_indexes

DRAWN_BASES, FEWEST_COPIES, MOST_COPIES = 2_000_000, 2, 1000
"""A stand-in has about this many bases, within these multiples of the input."""

SHORTEST_PIECE = 50


def real_controls(background: SequenceSet, inputs: SequenceSet) -> SequenceSet:
    """The background less the input. A sequence far longer than any input is first cut to the input's usual length."""
    longest, usual = 2 * inputs.lengths.max(), max(int(np.median(inputs.lengths)), SHORTEST_PIECE)
    pieces = SequenceSet.joined(
        piece
        for codes in background
        for piece in (np.array_split(codes, -(-len(codes) // usual)) if len(codes) > longest else [codes])
    )
    own = _share_in(pieces, inputs)
    return SequenceSet.joined(codes for codes, share in zip(pieces, own, strict=True) if share < SHARED)


def _share_in(sequences: SequenceSet, inputs: SequenceSet) -> Floats:
    """How much of each sequence the inputs hold on either strand, judged by words laid end to end from its start."""
    counts = sequences.lengths // WORD
    owners, numbers = expand_ranges(np.zeros_like(counts), counts)
    starts = sequences.offsets[owners] + WORD * numbers
    words = word_indexes(sequences.codes[(starts[:, None] + np.arange(WORD)).ravel()], WORD, stride=WORD)
    held = held_on_either_strand(words, word_indexes(inputs.codes, WORD), WORD)
    found = np.bincount(owners, held, len(sequences))
    shares: Floats = found / np.maximum(np.bincount(owners, words >= 0, len(sequences)), 1)
    return shares


def drawn_controls(model: MarkovModel, inputs: SequenceSet) -> SequenceSet:
    """Random sequences with the inputs' lengths and gaps, from the model tilted to each input's GC content."""
    copies = min(max(DRAWN_BASES // len(inputs.codes), FEWEST_COPIES), MOST_COPIES)
    strong, known = gc_counts(inputs)
    gc = (strong + 0.5) / (known + 1)
    codes, offsets = np.tile(inputs.codes, copies), np.r_[0, np.tile(inputs.lengths + 1, copies).cumsum()]
    return model.draw_like(SequenceSet(codes, offsets), np.random.default_rng(0), np.tile(gc, copies))


def gc_counts(sequences: SequenceSet) -> tuple[Ints, Ints]:
    """For each sequence, how many bases are C or G, and how many are A, C, G or T."""
    codes, starts = sequences.codes, sequences.offsets[:-1]
    strong, known = (codes == 1) | (codes == 2), codes != OTHER
    return np.add.reduceat(strong, starts, dtype=np.int32), np.add.reduceat(known, starts, dtype=np.int32)
