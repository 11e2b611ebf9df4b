"""Masking what is alike by descent: paralogous promoters, transposons, tandem repeats and shared regions."""

import numpy as np

from motifdb.dna.alphabet import OTHER, reverse_complement_codes
from motifdb.dna.arrays import Codes, Flags, Ints
from motifdb.dna.words import word_indexes
from motifdb.jit import kernel

WORD = 11
MISMATCH, DROP = 1.5, 12.0
LEAST_SCORE = 30.0
"""An ungapped alignment with this score, at 1 a match, is longer than any motif and too good to be chance."""

SHORT_PERIODS, SHORT_RUN = (1, 2, 3), 10
"""A microsatellite: this many bases in a row that each equal the base one period before."""

TRIED = 4
"""Each place is compared with this many of the latest places that hold the same word."""


def without_copies(codes: Codes) -> Codes:
    """Mask each stretch that aligns with an earlier one on either strand. The first copy stays.

    Microsatellites, which are too short to align with themselves, go too.
    """
    both = np.concatenate([codes, reverse_complement_codes(codes), [np.uint8(OTHER)]])
    words = word_indexes(both, WORD)
    copied = np.zeros(len(codes), np.bool_)
    _mark_copies(both, words, np.full(4**WORD, -1, np.int32), np.full(len(words), -1, np.int32), copied)
    for period in SHORT_PERIODS:
        edges = np.flatnonzero(np.diff(codes[period:] == codes[:-period], prepend=False, append=False)).reshape(-1, 2)
        for start, stop in edges[edges[:, 1] - edges[:, 0] >= SHORT_RUN].tolist():
            copied[start : stop + period] = True
    return np.where(copied, np.uint8(OTHER), codes)


@kernel
def _extend(codes: Codes, place: int, other: int, step: int) -> tuple[float, int]:
    """The best score and length of an ungapped alignment that runs one way from two places."""
    score = best = 0.0
    length = best_length = 0
    while score > best - DROP and min(place, other) >= 0 and codes[place] != OTHER and codes[other] != OTHER:
        score += 1.0 if codes[place] == codes[other] else -MISMATCH
        length += 1
        if score > best:
            best, best_length = score, length
        place += step
        other += step
    return best, best_length


@kernel
def _mark_copies(both: Codes, words: Ints, latest: Ints, earlier: Ints, copied: Flags) -> None:
    """`both` is the codes and then their other strand. `latest` and `earlier` chain the places seen so far by word."""
    size = len(copied)
    for place in range(size - WORD + 1):
        if words[place] < 0:
            continue
        other = -1 if copied[place] else latest[words[place]]
        for _ in range(TRIED):
            if other < 0:
                break
            ahead, after = _extend(both, place, other, 1)
            behind, before = _extend(both, place - 1, other - 1, -1)
            mirror_end = 2 * size - (other - before)
            if ahead + behind >= LEAST_SCORE and (other < size or mirror_end <= place - before):
                for i in range(place - before, place + after):
                    copied[i] = True
                break
            other = earlier[other]
        for seen in (place, 2 * size - WORD - place):
            earlier[seen], latest[words[seen]] = latest[words[seen]], seen
