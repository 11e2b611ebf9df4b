"""Regions by motifs: how many hits of each motif lie in each region, or the best score among them.

The matrix is never held whole. Each pair of a region and a hit is filed under its block of rows, and a block is added
up, within the processor's cache, when it is wanted.

A cell's number is its row followed by the bits of its column. With 1,019 columns, which take 10 bits, row 3 and column
5 make cell 3 x 1024 + 5. Its highest bits name its block.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from motifdb.dna.arrays import Floats, Ints, expand_ranges, start_cursors
from motifdb.jit import kernel
from motifdb.jit.vectors import count_bits
from motifdb.scan.hits import RegionSpans
from motifdb.workers import in_order

Result = TypeVar("Result")

BIN_BITS = 8
BLOCK_BITS = 20

U = np.uint64

Batch = tuple[Ints, Ints, Floats]
"""Some hits: their places in the file of bases, their motifs, and their scores unless they are only counted."""


class SparseRows(NamedTuple):
    """Row `first + i` has `values[edges[i] : edges[i + 1]]`, in the ascending `columns` of the same range."""

    first: int
    edges: Ints
    columns: Ints
    values: Floats


class _Filed(NamedTuple):
    """The pairs of one batch. Those of block b are `edges[b] : edges[b + 1]`, with cells counted from its first."""

    edges: Ints
    cells: Ints
    scores: Floats

    def block(self, number: int) -> slice:
        return slice(self.edges[number], self.edges[number + 1])


class _Marked(NamedTuple):
    """The cells of a block's pairs. `seen` has a bit for each, and `earlier[i]` counts the bits before `seen[i]`."""

    cells: Ints
    seen: Ints
    earlier: Ints
    filled: int


class _Bins(NamedTuple):
    """The regions that touch bin b of the file of bases are the entries `edges[b] : edges[b + 1]` of the others."""

    edges: Ints
    starts: Ints
    stops: Ints
    regions: Ints


@dataclass(frozen=True, eq=False)
class RegionMatrix:
    """It has a row for each region, or else for each motif. A cell holds the `best` score, or else a count."""

    height: int
    width: int
    best: bool
    filed: tuple[_Filed, ...] = ()

    @property
    def column_bits(self) -> int:
        return (self.width - 1).bit_length()

    @property
    def block_bits(self) -> int:
        return max(BLOCK_BITS, self.column_bits)

    @property
    def first_rows(self) -> range:
        """Of each block."""
        return range(0, self.height, 1 << self.block_bits - self.column_bits)

    def each_block(self, function: Callable[[SparseRows], Result]) -> Iterator[Result]:
        """The function's results in order, worked out on all the cores."""
        return in_order(lambda number: function(self._block(number)), range(len(self.first_rows)))

    def filled(self) -> int:
        """How many cells have a hit."""
        return sum(in_order(lambda number: self._marked(number).filled, range(len(self.first_rows))))

    def _marked(self, number: int) -> _Marked:
        cells = np.concatenate([batch.cells[batch.block(number)] for batch in self.filed] or [np.empty(0, np.int32)])
        seen, earlier = np.zeros((2, (1 << self.block_bits) // 64 + 1), np.uint64)
        return _Marked(cells, seen, earlier, _mark(cells, seen, earlier))

    def _block(self, number: int) -> SparseRows:
        marked, first = self._marked(number), self.first_rows[number]
        scores = np.concatenate(
            [batch.scores[batch.block(number)] for batch in self.filed] or [np.empty(0, np.float32)]
        )
        cells = np.empty(marked.filled, np.int32)
        values = np.full(marked.filled, -np.inf if self.best else 0, np.float32)
        _add_up(marked, scores, cells, values)
        rows = np.arange(min(self.first_rows.step, self.height - first) + 1, dtype=np.int32)
        return SparseRows(
            first, cells.searchsorted(rows << self.column_bits), cells & (1 << self.column_bits) - 1, values
        )


def region_matrix(
    spans: RegionSpans, regions: int, widths: Ints, parts: Iterable[Iterable[Batch]], *, scores: bool, by_motif: bool
) -> RegionMatrix:
    """With a row for each region, or else `by_motif`. Each part of the hits is read on a thread of its own."""
    span, bins = expand_ranges(spans.start >> BIN_BITS, (spans.stop >> BIN_BITS) + 1)
    order = np.argsort(bins, kind="stable")
    span, edges = span[order], np.r_[0, np.bincount(bins).cumsum()]
    index = _Bins(edges, spans.start[span], spans.stop[span], spans.region[span])
    height, width = (len(widths), regions) if by_motif else (regions, len(widths))
    empty = RegionMatrix(height, width, scores)
    shifts = (0, empty.column_bits) if by_motif else (empty.column_bits, 0)

    def file(batch: Batch) -> _Filed:
        places, motifs, own_scores = batch
        room, count = -1, 2 * len(places)
        while count > room:  # Only where regions overlap a great deal is a second try needed.
            room, (cells, hits) = count, np.empty((2, count), np.int64)
            count = _pair(places, motifs, widths, index, *shifts, cells, hits)
        edges = np.zeros(len(empty.first_rows) + 2, np.int64)
        filed = _Filed(edges, np.empty(count, np.int32), np.empty(count * scores, np.float32))
        _file(cells[:count], hits, own_scores, empty.block_bits, filed)
        return filed

    return replace(empty, filed=tuple(chain.from_iterable(in_order(lambda part: [*map(file, part)], parts))))


@kernel
def _pair(
    places: Ints, motifs: Ints, widths: Ints, index: _Bins, region_shift: int, motif_shift: int, cells: Ints, hits: Ints
) -> int:
    """Count the pairs of a region and a hit that lies wholly in it, and list as many as there is room for."""
    edges, starts, stops, regions = index
    count = 0
    for hit in range(len(places)):
        place, motif, at = places[hit], np.int64(motifs[hit]), places[hit] >> BIN_BITS
        if at < len(edges) - 1:
            for entry in range(edges[at], edges[at + 1]):
                if count < len(cells):  # It is written over, unless the hit proves to lie in the region.
                    cells[count], hits[count] = regions[entry] << region_shift | motif << motif_shift, hit
                count += (starts[entry] <= place) & (place + widths[motif] <= stops[entry])
    return count


@kernel
def _file(cells: Ints, hits: Ints, scores: Floats, block_bits: int, filed: _Filed) -> None:
    """A counting sort of the pairs by their blocks."""
    edges, own_cells, own_scores = filed
    for cell in cells:
        edges[(cell >> block_bits) + 2] += 1
    cursors = start_cursors(edges)
    for i in range(len(cells)):
        block = cells[i] >> block_bits
        own_cells[cursors[block]] = cells[i] & (1 << block_bits) - 1
        if len(own_scores):
            own_scores[cursors[block]] = scores[hits[i]]
        cursors[block] += 1


@kernel
def _mark(cells: Ints, seen: Ints, earlier: Ints) -> int:
    for cell in cells:
        seen[U(cell >> 6)] |= U(1) << U(cell & 63)
    filled = 0
    for i in range(len(seen)):
        earlier[i], filled = filled, filled + count_bits(seen[i])
    return filled


@kernel
def _add_up(marked: _Marked, scores: Floats, cells: Ints, values: Floats) -> None:
    """List the filled cells in order, with their counts or best scores. Each goes after those with earlier bits."""
    for i in range(len(marked.cells)):
        cell = marked.cells[i]
        at = marked.earlier[U(cell >> 6)] + U(count_bits(marked.seen[U(cell >> 6)] & ~(~U(0) << U(cell & 63))))
        cells[at], values[at] = cell, max(values[at], scores[i]) if len(scores) else values[at] + 1
