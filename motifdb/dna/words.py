"""K-mer counts. A word's index is its bases read as a base-4 number, so AA..A is 0 and the order is alphabetical."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.dna.alphabet import BASES, OTHER, reverse_complement_codes
from motifdb.dna.arrays import Codes, Flags, Floats, Ints

MAX_K = 12
"""The longest word counted in a dense table."""

BLOCK = 1 << 17
"""Long sequence is taken so many bases at a time, so that what is worked out from them stays in the cache."""


def word_length(words: int) -> int:
    """The k at which there are this many words."""
    return (words.bit_length() - 1) // 2


def word_indexes(codes: Codes, k: int, stride: int = 1) -> Ints:
    """The index of every `stride`th window of `codes`, or -1 where it holds anything but A, C, G and T."""
    windows = max((len(codes) - k) // stride + 1, 0)
    indexes: Ints = np.zeros(windows, np.int32 if k < 16 else np.int64)
    for first in range(0, windows, BLOCK):
        block = indexes[first : first + BLOCK]
        seen = np.zeros(len(block), np.uint8)
        for column in range(k):
            bases = codes[first * stride + column :: stride][: len(block)]
            block <<= 2
            block |= bases
            seen |= bases
        block[seen >= OTHER] = -1
    return indexes


def canonical_indexes(codes: Codes, k: int) -> Ints:
    """Like `word_indexes`, for whichever of each word and its reverse complement comes first in the alphabet."""
    return np.minimum(word_indexes(codes, k), word_indexes(reverse_complement_codes(codes), k)[::-1])


def count_words(codes: Codes, k: int) -> Ints:
    """How often each of the 4**k words occurs on the given strand, overlaps included."""
    counts = np.zeros(4**k + 1, np.int64)
    for first in range(0, len(codes), size := max(BLOCK, 4**k)):
        counts += np.bincount(word_indexes(codes[first : first + size + k - 1], k) + 1, minlength=4**k + 1)
    return counts[1:]


def reverse_complements(k: int) -> Ints:
    """For each word's index, the index of its reverse complement."""
    return np.arange(4**k, dtype=np.int32)[::-1].reshape((4,) * k).T.ravel()


def other_strand(indexes: Ints, k: int) -> Ints:
    """The indexes of the reverse complements of some words."""
    mirrored = np.zeros_like(indexes)
    for column in range(k):
        mirrored = mirrored << 2 | 3 - (indexes >> 2 * column & 3)
    return mirrored


def spell(indexes: Ints, k: int) -> Codes:
    """The letters of words as ASCII, one row per word."""
    letters = np.empty((len(indexes), k), np.uint8)
    for column in range(k):
        letters[:, column] = np.frombuffer(BASES.encode(), np.uint8)[indexes >> 2 * (k - 1 - column) & 3]
    return letters


def held_on_either_strand(words: Ints, held: Ints, k: int) -> Flags:
    """Whether each k-mer, or its reverse complement, is among `held`. The -1 of an unknown word never is."""
    ordered = np.r_[held, -1]
    ordered.sort()
    forward, reverse = (ordered[ordered.searchsorted(w, "right") - 1] == w for w in (words, other_strand(words, k)))
    found: Flags = (forward | reverse) & (words >= 0)
    return found


MAX_TABLE_K = 31
"""The longest word whose index fits 64 bits."""


@dataclass(frozen=True, eq=False)
class KmerTable:
    """The words that occur, as indexes in ascending order, with their frequencies and, where known, their counts.

    A canonical table pools each word with its reverse complement, under whichever comes first in the alphabet.
    """

    k: int
    words: Ints
    frequencies: Floats
    counts: Ints | None = None
    canonical: bool = False

    @classmethod
    def from_counts(cls, counts: Ints) -> Self:
        """From one strand's counts of all 4**k words."""
        words = np.flatnonzero(counts)
        return cls(word_length(len(counts)), words, counts[words] / counts.sum(), counts[words])

    def shares(self, k: int, strands: int) -> Floats:
        """The frequency of each of the 4**k words, for a k up to the table's. A canonical table gives both strands.

        A word that the table lacks gets half the frequency of the rarest that it has.
        """
        words, weights = self.words, self.frequencies
        if strands == 2 or self.canonical:
            words, weights = np.r_[words, other_strand(words, self.k)], np.r_[weights, weights]
        found = np.bincount(words >> 2 * (self.k - k), weights, minlength=4**k)
        found = np.maximum(found, found[found > 0].min() / 2)
        shares: Floats = found / found.sum()
        return shares
