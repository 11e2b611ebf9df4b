"""The scanned sequence in short tiles, so that a test of pairs can allow for base composition and for repeats."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Flags, Floats, Ints, expand_ranges
from motifdb.dna.chunks import Chunk
from motifdb.dna.intervals import Intervals
from motifdb.dna.repeats import WORD
from motifdb.dna.words import canonical_indexes

TILE = 100
STRATA = 10
COPIED = 0.2
"""A tile is a copy if this share of its words occur earlier, or if some do and so do some of a neighbour's."""

MOST_WORDS = 20_000_000
"""Longer sequence has its words sampled."""

Chunks = Iterable[tuple[Chunk, Codes]]

_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Tiles:
    """The tiles that are no copies and mostly A, C, G and T, in order. Those that touch make up one `stretch`.

    `stratum` is the decile of the GC content of a tile and its neighbours. `known` counts its A, C, G and T.
    """

    places: Intervals
    stretch: Ints
    stratum: Ints
    known: Ints

    @classmethod
    def of(cls, intervals: Intervals, chunks: Chunks, names: list[str]) -> Self:
        """From intervals on the sequences with these names, and their codes in chunks that overlap by a WORD."""
        counts = -(-intervals.lengths // TILE)
        owner, number = expand_ranges(np.zeros_like(counts), counts)
        whole = intervals[owner]
        start, stop = (whole.start + whole.lengths * edge // counts[owner] for edge in (number, number + 1))
        places = Intervals(whole.sequence, start, stop, whole.reverse)
        known, strong, old = _survey(chunks, names, places, places.lengths.cumsum() - places.lengths + owner)

        joined = owner[1:] == owner[:-1]
        content = _with_neighbours(strong, joined) / np.maximum(_with_neighbours(known, joined), 1)
        copied = (old >= COPIED) | ((old > 0) & (_with_neighbours((old > 0).astype(np.int64), joined) > 1))
        kept = ~copied & (2 * known > places.lengths)
        stretch = np.r_[0, (~joined | ~kept[:-1]).cumsum()]
        stratum = np.sort(content[kept]).searchsorted(content[kept]) * STRATA // max(kept.sum(), 1)
        return cls(places[kept], stretch[kept], stratum, known[kept])

    def placements(self, widest: int) -> Ints:
        """For each span from 0 to `widest`, the number of ways to put it inside one stretch."""
        lengths = np.bincount(self.stretch, self.places.lengths).astype(np.int64)
        longer = np.bincount(np.minimum(lengths, widest), minlength=widest + 1)[::-1].cumsum()
        ways: Ints = longer.cumsum()[::-1] + np.maximum(lengths - widest, 0).sum()
        return ways


def _with_neighbours(values: Ints, joined: Flags) -> Ints:
    total: Ints = values + np.r_[0, values[:-1] * joined] + np.r_[values[1:] * joined, 0]
    return total


def _survey(chunks: Chunks, names: list[str], tiles: Intervals, offsets: Ints) -> tuple[Ints, Ints, Floats]:
    """Each tile's known bases, its G and C, and its share of old words. `offsets` places it in the run of chunks."""
    known, strong = np.zeros((2, len(tiles)), np.int64)
    share, done, words, owners = min(1, MOST_WORDS / tiles.lengths.sum()), 0, [], []
    for chunk, codes in chunks:
        tile, own = offsets.searchsorted(np.arange(done, done + chunk.owned), "right") - 1, codes[: chunk.owned]
        for total, counted in ((known, own < OTHER), (strong, (own == 1) | (own == 2))):
            total[tile[0] : tile[-1] + 1] += np.bincount(tile[counted] - tile[0], minlength=tile[-1] - tile[0] + 1)
        sample = _sample_words(codes, share)[: chunk.owned]
        places = np.flatnonzero(sample >= 0)
        words.append(sample[places])
        owners.append(tile[places])
        done += chunk.owned
    by_name = np.argsort(np.argsort(names))[tiles.sequence]
    return known, strong, _old_shares(np.concatenate(words), np.concatenate(owners), by_name)


def _sample_words(codes: Codes, share: float) -> Ints:
    """Each window's word, the same on both strands, or -1. A word is in the sample everywhere or nowhere."""
    words = canonical_indexes(codes, WORD)
    return np.where((words + 1).astype(np.uint64) * _SCRAMBLE > np.uint64((1 - share) * 2**64), words, -1)


def _old_shares(words: Ints, owners: Ints, ranks: Ints) -> Floats:
    """For each tile, the share of its words that were seen before, when tiles are read in order of rank."""
    order = np.lexsort((ranks[owners], words))
    again = np.bincount(owners[order][1:][np.diff(words[order]) == 0], minlength=len(ranks))
    return again / np.maximum(np.bincount(owners, minlength=len(ranks)), 1)
