"""Repeated sequence: masking it, which gives new codes with some stretches turned to OTHER, and noticing copies."""

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import canonical_indexes, word_indexes


def mask_windows(codes: Codes, starts: Ints, width: int) -> Codes:
    masked = codes.copy()
    for column in range(width):
        masked[starts + column] = OTHER
    return masked


def mask_internal_repeats(sequences: SequenceSet, length: int) -> Codes:
    """Mask each window of `length` bases, at most 31, that also starts earlier in its own sequence."""
    earlier, later = _recurrences(word_indexes(sequences.codes, length), apart=1)
    internal = sequences.locate(earlier)[0] == sequences.locate(later)[0]
    return mask_windows(sequences.codes, later[internal], length)


def mask_copies(codes: Codes, length: int, keep: int) -> Codes:
    """Mask all but the first `keep` occurrences, on either strand, of each word of `length` bases, at most 31."""
    words = canonical_indexes(codes, length)
    return mask_windows(codes, _recurrences(words, apart=keep)[1], length)


def _recurrences(words: Ints, apart: int) -> tuple[Ints, Ints]:
    """The positions of each occurrence of a word, and of its `apart`-th next one."""
    order = np.argsort(words, kind="stable")
    ranked = words[order]
    again = (ranked[apart:] == ranked[:-apart]) & (ranked[apart:] >= 0)
    return order[:-apart][again], order[apart:][again]


WORD = 20
SHARED = 0.25
"""Sequences that are 93% identical share this much of their words. Unrelated ones share almost none."""

MOST_CODES = 5_000_000


def near_copies(sequences: SequenceSet) -> list[tuple[int, int]]:
    """Pairs of a sequence and a later one that has much of the same text, on either strand.

    Only the first few million bases are compared: in a larger set, a few copies do no harm.
    """
    codes = sequences.codes[:MOST_CODES]
    words = canonical_indexes(codes, WORD)
    places = np.flatnonzero(words >= 0)
    owners, _ = sequences.locate(places)
    _, first, word = np.unique(words[places], return_index=True, return_inverse=True)
    originals = owners[first][word]
    copied = originals != owners
    pairs, shared = np.unique(originals[copied] * len(sequences) + owners[copied], return_counts=True)
    earlier, later = np.divmod(pairs, max(len(sequences), 1))
    alike = shared >= SHARED * np.minimum(sequences.lengths[earlier], sequences.lengths[later])
    return list(zip(earlier[alike].tolist(), later[alike].tolist(), strict=True))
