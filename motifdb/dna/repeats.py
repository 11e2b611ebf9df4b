"""The masks that the papers' finders search under. Each gives new codes, with some stretches turned to OTHER."""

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
