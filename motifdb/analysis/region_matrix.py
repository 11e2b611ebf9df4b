"""Regions by motifs: how many hits of each motif lie in each region, or the best score among them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Floats, Ints, expand_ranges
from motifdb.jit import kernel
from motifdb.jit.vectors import lowest_bit
from motifdb.scan.hits import RegionSpans
from motifdb.workers import in_order

BIN_BITS = 8

Batch = tuple[Ints, Ints, Floats]
"""Some hits: their places in the file of bases, their motifs, and their scores unless they are only counted."""


@dataclass(frozen=True, eq=False)
class SparseRows:
    """Row i has `values[edges[i] : edges[i + 1]]`, in the ascending `columns` of the same range."""

    edges: Ints
    columns: Ints
    values: Floats
    width: int

    def __len__(self) -> int:
        return len(self.edges) - 1


class _Bins(NamedTuple):
    """The regions that touch bin b of the file of bases are the entries `edges[b] : edges[b + 1]` of the others."""

    edges: Ints
    starts: Ints
    stops: Ints
    regions: Ints


class _Entries(NamedTuple):
    """Cells of the matrix, in any order and with repeats."""

    rows: Ints
    columns: Ints
    scores: Floats


def region_matrix(
    spans: RegionSpans, regions: int, widths: Ints, parts: Iterable[Iterable[Batch]], *, scores: bool, by_motif: bool
) -> SparseRows:
    """With a row for each region, or else `by_motif`. Each part of the hits is read on a thread of its own."""
    span, bins = expand_ranges(spans.start >> BIN_BITS, (spans.stop >> BIN_BITS) + 1)
    order = np.argsort(bins, kind="stable")
    span, edges = span[order], np.r_[0, np.bincount(bins).cumsum()]
    index = _Bins(edges, spans.start[span], spans.stop[span], spans.region[span])

    def paired(batch: Batch) -> _Entries:
        places, motifs, own_scores = batch
        room, count = -1, 2 * len(places)
        while count > room:  # Only where regions overlap a great deal is a second try needed.
            room, (owners, hits) = count, np.empty((2, count), np.int32)
            count = _pair(places, motifs, widths, index, owners, hits)
        owners, motifs = owners[:count].copy(), motifs.take(hits[:count])
        own_scores = own_scores.take(hits[:count]) if scores else own_scores
        return _Entries(motifs, owners, own_scores) if by_motif else _Entries(owners, motifs, own_scores)

    entries = list(chain.from_iterable(in_order(lambda part: [*map(paired, part)], parts)))
    height, width = (len(widths), regions) if by_motif else (regions, len(widths))
    return _sparse(entries, height, width, best=scores)


def _sparse(entries: list[_Entries], height: int, width: int, *, best: bool) -> SparseRows:
    """Sort the entries into their rows, and join those of one cell. The list is emptied, to free its memory."""
    sizes = np.zeros(height + 1, np.int64)
    for batch in entries:
        sizes[1:] += np.bincount(batch.rows, minlength=height)
    starts = sizes.cumsum()
    columns, values, cursors = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.float32), starts.copy()

    def shares() -> Iterator[tuple[_Entries, Ints]]:
        """Each batch with cursors of its own, so that threads can deal side by side."""
        while entries:
            yield (batch := entries.pop()), cursors.copy()
            cursors[:-1] += np.bincount(batch.rows, minlength=height)

    list(in_order(lambda share: _deal(*share, columns, values), shares()))
    filled = _collapse(
        starts, columns, values, int(best), np.empty(width, np.float32), np.zeros(width // 64 + 1, np.uint64)
    )
    return SparseRows(starts, columns[:filled], values[:filled], width)


@kernel
def _pair(places: Ints, motifs: Ints, widths: Ints, index: _Bins, rows: Ints, hits: Ints) -> int:
    """Count the pairs of a region and a hit that lies wholly in it, and list as many as there is room for."""
    edges, starts, stops, regions = index
    count = 0
    for hit in range(len(places)):
        place, at = places[hit], places[hit] >> BIN_BITS
        if at < len(edges) - 1:
            for entry in range(edges[at], edges[at + 1]):
                if starts[entry] <= place and place + widths[motifs[hit]] <= stops[entry]:
                    if count < len(rows):
                        rows[count], hits[count] = regions[entry], hit
                    count += 1
    return count


@kernel
def _deal(entries: _Entries, cursors: Ints, columns: Ints, values: Floats) -> None:
    for i in range(len(entries.rows)):
        at = cursors[entries.rows[i]]
        columns[at], cursors[entries.rows[i]] = entries.columns[i], at + 1
        if len(entries.scores):
            values[at] = entries.scores[i]


@kernel
def _collapse(edges: Ints, columns: Ints, values: Floats, best: int, cells: Floats, seen: Ints) -> int:
    """In place, make one entry of the hits in each cell: their number, or their best.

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
