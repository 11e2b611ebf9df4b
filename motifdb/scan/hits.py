"""Hits, and the best hit of each motif in each region."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Self

import numpy as np

from motifdb.dna.arrays import Flags, Floats, Ints, expand_ranges
from motifdb.dna.intervals import Intervals


@dataclass(frozen=True, eq=False)
class Hits:
    """Windows that pass a threshold, in order of motif. `motif` and `sequence` are indexes into the caller's lists.

    `deficit` is how far the window's integer score falls below the motif's best.
    """

    motif: Ints
    sequence: Ints
    start: Ints
    reverse: Flags
    deficit: Ints
    score: Floats

    def __len__(self) -> int:
        return len(self.motif)

    def __getitem__(self, rows: Ints | Flags | slice) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    @classmethod
    def merge(cls, batches: Sequence[Self]) -> Self:
        """One batch in order of motif. Each motif's hits keep the order of the batches."""
        if len(batches) == 1:
            return batches[0]
        order = np.concatenate([batch.motif for batch in batches]).argsort(kind="stable")
        return cls(*(np.concatenate([getattr(b, column.name) for b in batches])[order] for column in fields(cls)))


@dataclass(frozen=True, eq=False)
class RegionSpans:
    """Regions, which may overlap, as pieces `[start, stop)` of the file of bases. One across an origin has two."""

    region: Ints
    start: Ints
    stop: Ints

    @classmethod
    def of(cls, regions: Intervals, lengths: Ints, first_bytes: Ints) -> Self:
        """From regions on sequences that have these lengths, and start at `first_bytes` in the file."""
        region = np.r_[np.arange(len(regions)), np.flatnonzero(regions.stop > lengths[regions.sequence])]
        return cls(region, *regions.unwrapped(lengths).laid_out(first_bytes))

    def share_out(self, intervals: Intervals, first_bytes: Ints, size: int) -> Iterator[tuple[Intervals, Self]]:
        """Cut ordered intervals into groups of about `size` bases that share no region, each with its regions."""
        start, stop = intervals.laid_out(first_bytes)
        first, last = np.full(len(self.region), stop[-1]), np.zeros(len(self.region), np.int64)
        np.minimum.at(first, self.region, self.start)
        np.maximum.at(last, self.region, self.stop)
        filled = self.region[self.stop > self.start]
        spanning = np.sort(first[filled]).searchsorted(start) - np.sort(last[filled]).searchsorted(start, "right")
        free = np.union1d([0], np.flatnonzero(spanning == 0))
        before = intervals.lengths.cumsum() - intervals.lengths
        edges = free[np.unique(before[free] // size, return_index=True)[1]]
        for begin, end in pairwise([*edges.tolist(), len(intervals)]):
            own = (self.start < stop[end - 1]) & (self.stop > start[begin])
            yield intervals[begin:end], type(self)(self.region[own], self.start[own], self.stop[own])

    def best_hits(self, hits: Hits, first_bytes: Ints, widths: Ints) -> Hits:
        """The hits with a region's lowest deficit, in their order. A tie goes to the leftmost, then the plus strand."""
        places = first_bytes[hits.sequence] + hits.start
        order = (2 * places + hits.reverse).argsort(kind="stable")
        piece, rank = expand_ranges(places[order].searchsorted(self.start), places[order].searchsorted(self.stop))
        row = order[rank]
        inside = places[row] + widths[hits.motif[row]] <= self.stop[piece]
        piece, rank, row = piece[inside], rank[inside], row[inside]
        pairs, pair = np.unique(self.region[piece] * len(widths) + hits.motif[row], return_inverse=True)
        lowest = np.full(len(pairs), np.iinfo(np.int64).max)
        np.minimum.at(lowest, pair, hits.deficit[row].astype(np.int64) * len(hits) + rank)
        return hits[np.unique(order[lowest % len(hits)])]


@dataclass(frozen=True, eq=False)
class StrandRule:
    """Keeps the hits of some `motifs` only on the strand of a region that holds them.

    `spans` has, for the plus and the minus strand, the starts and stops of its regions in the file of bases, merged.
    """

    motifs: Flags
    spans: list[tuple[Ints, Ints]]

    @classmethod
    def of(cls, motifs: Flags, regions: Intervals, lengths: Ints, first_bytes: Ints) -> Self:
        pieces = regions.unwrapped(lengths)
        return cls(motifs, [pieces[pieces.reverse == minus].merged().laid_out(first_bytes) for minus in (False, True)])

    def applied(self, hits: Hits, first_bytes: Ints, widths: Ints) -> Hits:
        places, kept = first_bytes[hits.sequence] + hits.start, ~self.motifs[hits.motif]
        for minus, (starts, stops) in enumerate(self.spans):
            reach = np.r_[0, stops][starts.searchsorted(places, "right")]
            kept |= (hits.reverse == minus) & (places + widths[hits.motif] <= reach)
        return hits[kept]
