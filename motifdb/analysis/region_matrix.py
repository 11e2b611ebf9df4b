"""Regions by motifs: how many hits of each motif lie in each region, or the best score among them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Floats, Ints, expand_ranges, start_cursors
from motifdb.jit import kernel
from motifdb.jit.vectors import lowest_bit
from motifdb.scan.hits import RegionSpans
from motifdb.workers import in_order

BIN_BITS = 8

Batch = tuple[Ints, Ints, Floats]
"""Some hits: their places in the file of bases, their motifs and their scores."""


@dataclass(frozen=True, eq=False)
class SparseRows:
    """Row i has `values[edges[i] : edges[i + 1]]`, in the ascending `columns` of the same range."""

    edges: Ints
    columns: Ints
    values: Floats
    width: int

    def __len__(self) -> int:
        return len(self.edges) - 1

    def transposed(self, first: int = 0, last: int | None = None) -> "SparseRows":
        """Of the rows from `first` to before `last`, which are then counted from 0."""
        edges = self.edges[first : None if last is None else last + 1]
        rows, values = np.empty(edges[-1] - edges[0], np.int32), np.empty(edges[-1] - edges[0], np.float32)
        starts = np.zeros(self.width + 2, np.int64)
        _transpose(edges, self.columns, self.values, starts, rows, values)
        return SparseRows(starts[:-1], rows, values, len(edges) - 1)


class _Bins(NamedTuple):
    """The regions that touch bin b of the file of bases are the entries `edges[b] : edges[b + 1]` of the others."""

    edges: Ints
    starts: Ints
    stops: Ints
    regions: Ints


def region_matrix(
    spans: RegionSpans, regions: int, widths: Ints, parts: Iterable[Iterable[Batch]], *, scores: bool
) -> SparseRows:
    """Each part of the hits is read on a thread of its own."""
    span, bins = expand_ranges(spans.start >> BIN_BITS, (spans.stop >> BIN_BITS) + 1)
    order = np.argsort(bins, kind="stable")
    span, edges = span[order], np.r_[0, np.bincount(bins).cumsum()]
    index = _Bins(edges, spans.start[span], spans.stop[span], spans.region[span])
    crowding = np.diff(edges)

    def paired(batch: Batch) -> tuple[Ints, Ints, Floats]:
        places, motifs, batch_scores = batch
        room = crowding[np.minimum(places >> BIN_BITS, len(crowding) - 1)].sum()
        rows, hits = np.empty(room, np.int32), np.empty(room, np.int32)
        count = _pair(places, motifs, widths, index, rows, hits)
        return rows[:count].copy(), motifs.take(hits[:count]), batch_scores.take(hits[:count])

    pairs, sizes = [], np.zeros(regions + 1, np.int64)
    for pair in chain.from_iterable(in_order(lambda part: [*map(paired, part)], parts)):
        sizes[1:] += np.bincount(pair[0], minlength=regions)
        pairs.append(pair)
    starts = sizes.cumsum()
    columns, values, cursors = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.float32), starts.copy()

    def shares() -> Iterator[tuple[Ints, Ints, Floats, Ints]]:
        """Each batch with cursors of its own, so that threads can deal side by side."""
        while pairs:
            rows, motifs, batch_scores = pairs.pop()
            yield rows, motifs, batch_scores, cursors.copy()
            cursors[:-1] += np.bincount(rows, minlength=regions)

    list(in_order(lambda share: _deal(*share, columns, values), shares()))
    cells, seen = np.empty(len(widths), np.float32), np.zeros(len(widths) // 64 + 1, np.uint64)
    filled = _collapse(starts, columns, values, int(scores), cells, seen)
    return SparseRows(starts, columns[:filled], values[:filled], len(widths))


@kernel
def _pair(places: Ints, motifs: Ints, widths: Ints, index: _Bins, rows: Ints, hits: Ints) -> int:
    """List each region and hit such that the hit lies wholly in the region, and return their number."""
    edges, starts, stops, regions = index
    count = 0
    for hit in range(len(places)):
        place, at = places[hit], places[hit] >> BIN_BITS
        if at < len(edges) - 1:
            for entry in range(edges[at], edges[at + 1]):
                if starts[entry] <= place and place + widths[motifs[hit]] <= stops[entry]:
                    rows[count], hits[count] = regions[entry], hit
                    count += 1
    return count


@kernel
def _deal(rows: Ints, motifs: Ints, scores: Floats, cursors: Ints, columns: Ints, values: Floats) -> None:
    for i in range(len(rows)):
        columns[cursors[rows[i]]], values[cursors[rows[i]]] = motifs[i], scores[i]
        cursors[rows[i]] += 1


@kernel
def _collapse(edges: Ints, columns: Ints, values: Floats, best: int, cells: Floats, seen: Ints) -> int:
    """In place, make one entry of each row's hits of a motif: their number, or their best.

    `cells` is scratch for a row. `seen` has a bit for each of its cells that is filled, and is all zeros between rows.
    """
    filled, one = 0, np.uint64(1)
    for row in range(len(edges) - 1):
        for i in range(edges[row], edges[row + 1]):
            column, bit = columns[i], one << np.uint64(columns[i] & 63)
            if seen[column >> 6] & bit:
                cells[column] = max(cells[column], values[i]) if best else cells[column] + 1
            else:
                cells[column] = values[i] if best else 1
            seen[column >> 6] |= bit
        edges[row] = filled
        for group in range(len(seen)):
            while seen[group]:
                column = 64 * group + lowest_bit(seen[group])
                columns[filled], values[filled] = column, cells[column]
                seen[group] &= seen[group] - one
                filled += 1
    edges[len(edges) - 1] = filled
    return filled


@kernel
def _transpose(edges: Ints, columns: Ints, values: Floats, starts: Ints, rows: Ints, turned: Floats) -> None:
    for column in columns[edges[0] : edges[len(edges) - 1]]:
        starts[column + 2] += 1
    cursors = start_cursors(starts)
    for row in range(len(edges) - 1):
        for i in range(edges[row], edges[row + 1]):
            at = cursors[columns[i]]
            rows[at], turned[at], cursors[columns[i]] = row, values[i], at + 1
