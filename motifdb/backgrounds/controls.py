"""Making real background fit to compare with an input: cut to like lengths, and without the input itself."""

from itertools import compress

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Floats, Ints, expand_ranges
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import held_on_either_strand, word_indexes

SHORTEST_PIECE = 50
WORD = 20


def cut_like(background: Intervals, lengths: Ints) -> Intervals:
    """Cut each interval that is over twice as long as nine in ten of these lengths into pieces of their median."""
    usual = max(int(np.median(lengths)), SHORTEST_PIECE)
    is_long = background.lengths > 2 * max(np.quantile(lengths, 0.9), SHORTEST_PIECE)
    counts = np.where(is_long, (background.lengths + usual // 2) // usual, 1)
    owner, number = expand_ranges(np.zeros_like(counts), counts)
    whole = background[owner]
    start, stop = (whole.start + whole.lengths * edge // counts[owner] for edge in (number, number + 1))
    return Intervals(whole.sequence, start, stop, whole.reverse)


def share_in(sequences: SequenceSet, inputs: SequenceSet) -> Floats:
    """How much of each sequence the inputs hold on either strand, judged by words laid end to end from its start.

    One that has no such word, as it is short or full of gaps, counts only if it is a copy of an input.
    """
    counts = sequences.lengths // WORD
    owners, numbers = expand_ranges(np.zeros_like(counts), counts)
    starts = sequences.offsets[owners] + WORD * numbers
    words = word_indexes(sequences.codes[(starts[:, None] + np.arange(WORD)).ravel()], WORD, stride=WORD)
    held = held_on_either_strand(words, word_indexes(inputs.codes, WORD), WORD)
    tried = np.bincount(owners, words >= 0, len(sequences))
    shares: Floats = np.bincount(owners, held, len(sequences)) / np.maximum(tried, 1)
    if not tried.all():
        copies = {codes.tobytes() for codes in inputs}
        copies |= {np.where(codes == OTHER, codes, 3 - codes)[::-1].tobytes() for codes in inputs}
        shares[tried == 0] = [codes.tobytes() in copies for codes in compress(sequences, tried == 0)]
    return shares
