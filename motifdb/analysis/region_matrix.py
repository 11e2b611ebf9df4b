"""Regions by motifs: how many hits of each motif lie in each region, or the best score among them.

The matrix is never held whole. Each pair of a region and a hit is filed under its block of regions, and a block is
added up when it is wanted. A block's cells are numbered motif by motif, which is the order in which hits are stored.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifdb.dna.arrays import Floats, Ints, expand_ranges, start_cursors
from motifdb.jit import kernel
from motifdb.scan.hits import RegionSpans
from motifdb.workers import in_order

BIN_BITS = 8
BLOCK_CELLS = 1 << 24

Batch = tuple[Ints, Ints, Floats]
"""Some hits: their places in the file of bases, their motifs, and their scores unless they are only counted."""


class _Filed(NamedTuple):
    """The pairs of one batch. Those of block b are `edges[b] : edges[b + 1]`."""

    edges: Ints
    cells: Ints
    scores: Floats


class _Bins(NamedTuple):
    """The regions that touch bin b of the file of bases are the entries `edges[b] : edges[b + 1]` of the others."""

    edges: Ints
    starts: Ints
    stops: Ints
    regions: Ints


@dataclass(frozen=True, eq=False)
class RegionMatrix:
    """A cell holds the `best` score, which is NaN without a hit, or else a count. A block has 2**row_bits regions."""

    regions: int
    motifs: int
    best: bool
    row_bits: int
    filed: list[_Filed]

    def blocks(self) -> Iterator[tuple[int, NDArray[Any]]]:
        """Each block's first region, and its cells by region and motif."""
        height = 1 << self.row_bits
        for number, first in enumerate(range(0, self.regions, height)):
            block = np.full(self.motifs * height, np.float32("nan") if self.best else np.int32(0))
            for edges, cells, scores in self.filed:
                own = slice(edges[number], edges[number + 1])
                if self.best:
                    np.fmax.at(block, cells[own], scores[own])
                else:
                    np.add.at(block, cells[own], np.int32(1))
            yield first, block.reshape(self.motifs, height).T[: self.regions - first]


def region_matrix(
    spans: RegionSpans, regions: int, widths: Ints, parts: Iterable[Iterable[Batch]], *, scores: bool
) -> RegionMatrix:
    """Each part of the hits is read on a thread of its own."""
    span, bins = expand_ranges(spans.start >> BIN_BITS, (spans.stop >> BIN_BITS) + 1)
    order = np.argsort(bins, kind="stable")
    span, edges = span[order], np.r_[0, np.bincount(bins).cumsum()]
    index = _Bins(edges, spans.start[span], spans.stop[span], spans.region[span])
    row_bits = min(regions, BLOCK_CELLS // 2 // len(widths)).bit_length()

    def file(batch: Batch) -> _Filed:
        places, motifs, own_scores = batch
        room, count = -1, 2 * len(places)
        while count > room:  # Only where regions overlap a great deal is a second try needed.
            room, (rows, hits) = count, np.empty((2, count), np.int64)
            count = _pair(places, motifs, widths, index, rows, hits)
        edges = np.zeros((regions >> row_bits) + 3, np.int64)
        filed = _Filed(edges, np.empty(count, np.int32), np.empty(count * scores, np.float32))
        _file(rows[:count], hits, motifs, own_scores, row_bits, filed)
        return filed

    filed = chain.from_iterable(in_order(lambda part: [*map(file, part)], parts))
    return RegionMatrix(regions, len(widths), scores, row_bits, list(filed))


@kernel
def _pair(places: Ints, motifs: Ints, widths: Ints, index: _Bins, rows: Ints, hits: Ints) -> int:
    """Count the pairs of a region and a hit that lies wholly in it, and list as many as there is room for."""
    edges, starts, stops, regions = index
    count = 0
    for hit in range(len(places)):
        place, at = places[hit], places[hit] >> BIN_BITS
        if at < len(edges) - 1:
            for entry in range(edges[at], edges[at + 1]):
                if count < len(rows):  # It is written over, unless the hit proves to lie in the region.
                    rows[count], hits[count] = regions[entry], hit
                count += (starts[entry] <= place) & (place + widths[motifs[hit]] <= stops[entry])
    return count


@kernel
def _file(rows: Ints, hits: Ints, motifs: Ints, scores: Floats, row_bits: int, filed: _Filed) -> None:
    """A counting sort of the pairs by their blocks."""
    edges, cells, own_scores = filed
    for row in rows:
        edges[(row >> row_bits) + 2] += 1
    cursors = start_cursors(edges)
    for i in range(len(rows)):
        block = rows[i] >> row_bits
        cells[cursors[block]] = motifs[hits[i]] << row_bits | rows[i] & (1 << row_bits) - 1
        if len(own_scores):
            own_scores[cursors[block]] = scores[hits[i]]
        cursors[block] += 1
