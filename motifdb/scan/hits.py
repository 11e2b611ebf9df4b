"""Hits, and the best hit of each motif in each region."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from motifdb.dna.arrays import Flags, Floats, Ints, append_values, expand_ranges
from motifdb.dna.intervals import Intervals
from motifdb.jit import kernel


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
        return type(self)(*(column[rows] for column in self.columns))

    @property
    def columns(self) -> list[NDArray[Any]]:
        return [getattr(self, column.name) for column in fields(self)]

    @classmethod
    def merged(cls, batches: Sequence[Self], size: int) -> Iterator[Self]:
        """The hits of all the batches, none of which is empty, by motif and then in the order of the batches.

        They come as whole motifs with about `size` hits in all, so that little memory is needed at a time.
        If motifs 0, 1 and 2 have 3, 2 and 4 hits, `before` is [0, 3, 5, 9]. With a size of 4, motifs 0 and 1 start in
        the first four rows and make one piece, and motif 2 makes the next.
        """
        if len(batches) < 2:
            yield from batches
            return
        count = max(batch.motif[-1] for batch in batches) + 1
        motifs, before = np.arange(count + 1, dtype=np.int32), np.zeros(count + 1, np.int64)
        for batch in batches:
            before += batch.motif.searchsorted(motifs)
        firsts = np.unique(before[:-1] // size, return_index=True)[1]
        for first, last in pairwise([*firsts, count]):
            piece = cls(*(np.empty(before[last] - before[first], column.dtype) for column in batches[0].columns))
            rows = before[first:last] - before[first]  # Where each motif's next hits go in the piece.
            for batch in batches:
                if batch.motif[0] >= last or batch.motif[-1] < first:
                    continue
                edges = batch.motif.searchsorted(motifs[first : last + 1])
                for source, target in zip(batch.columns, piece.columns, strict=True):
                    _copy_runs(source, edges, rows, target)
                rows += np.diff(edges)
            yield piece


@kernel
def _copy_runs(source: NDArray[Any], edges: Ints, rows: Ints, target: NDArray[Any]) -> None:
    """Copy each `source[edges[i] : edges[i + 1]]` into the target, from `rows[i]` on."""
    for run in range(len(rows)):
        append_values(source[edges[run] : edges[run + 1]], target, rows[run])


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
