"""Cutting intervals into chunks of equal size, however long or short the intervals are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Ints, first_above
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import count_windows
from motifdb.jit import kernel

CHUNK = 1 << 21
"""The scanner keeps a window's start and strand in 24 bits, so this must stay under 2**23."""


@dataclass(frozen=True, eq=False)
class Chunk:
    """Pieces of sequence, read end to end with a separator after each.

    The chunk owns the windows that start in its first `owned` places. Its last piece runs on to complete them.
    """

    pieces: Intervals
    owned: int

    @property
    def size(self) -> int:
        return int(self.pieces.lengths.sum()) + len(self.pieces)

    def locate(self, places: Ints) -> tuple[Ints, Ints]:
        """The sequence and the coordinate of each place."""
        pieces, edges = self.pieces, np.r_[0, np.cumsum(self.pieces.lengths + 1)]
        sequence, start = np.empty(len(places), np.int32), np.empty(len(places), np.int64)
        _locate(places, edges, pieces.sequence.astype(np.int32), pieces.start - edges[:-1], sequence, start)
        return sequence, start

    def windows(self, codes: Codes, widths: Ints) -> Ints:
        """For each width, how many of the windows that the chunk owns hold only A, C, G and T."""
        return count_windows(codes, widths) - count_windows(codes[self.owned :], widths)


def cut_chunks(intervals: Intervals, width: int, size: int | None = None, step: int = 1) -> Iterator[Chunk]:
    """Chunks that between them own each window of up to `width` bases exactly once, or every `step`th of those."""
    size = size or CHUNK
    offsets = np.r_[0, np.cumsum(intervals.lengths + 1)]
    for begin in range(0, offsets[-1], size * step):
        end = min(begin + size, int(offsets[-1]))
        first, last = offsets.searchsorted([begin, end - 1], side="right") - 1
        rows = intervals[first : last + 1]
        origins = rows.start - offsets[first : last + 1]
        start, stop = np.maximum(rows.start, origins + begin), np.minimum(rows.stop, origins + end + width - 1)
        yield Chunk(Intervals(rows.sequence, start, stop, rows.reverse), end - begin)


def cut_codes(codes: Codes, width: int) -> Iterator[tuple[Chunk, Codes]]:
    """Codes that are in memory, taken as one sequence: each chunk, and its codes with their separator."""
    whole = Intervals(np.array([0]), np.array([0]), np.array([len(codes)]), np.array([False]))
    for chunk in cut_chunks(whole, width):
        [(_, start, stop, _)] = chunk.pieces
        yield chunk, np.append(codes[start:stop], np.uint8(OTHER))


@kernel
def _locate(places: Ints, edges: Ints, sequences: Ints, shifts: Ints, found: Ints, starts: Ints) -> None:
    """Turn places into coordinates. A chunk of a chromosome is one piece, and that case becomes vector code."""
    if len(shifts) == 1:
        sequence, shift = sequences[0], shifts[0]
        for i in range(len(places)):
            found[i], starts[i] = sequence, places[i] + shift
        return
    piece = 0
    for i in range(len(places)):
        if not edges[piece] <= places[i] < edges[piece + 1]:
            piece = first_above(edges, places[i], 0, len(edges)) - 1
        found[i], starts[i] = sequences[piece], places[i] + shifts[piece]
