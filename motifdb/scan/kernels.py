"""The loop of a scan: for each motif, take the candidates of its words, or else sweep, and score them exactly."""

from typing import Any, NamedTuple, Self

import numpy as np

from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.jit import kernel, prefetch
from motifdb.jit.vectors import LANES
from motifdb.scan.seeds import U
from motifdb.scan.sweep import StepTables, sweep
from motifdb.scan.word_index import CandidatePool

PADDING = LANES + 2
"""How many OTHER codes must follow a chunk, so that a vector can be read from its last pair of bases."""

BATCH = 1 << 17
"""About this many hits are handed over at a time, so that they are written while they are still in the cache."""

NEVER = 1 << 30
"""The deficit of anything but A, C, G and T: more than any budget."""

CODES = 8
"""Room for the five codes in `MotifArrays.terms`. A power of two is quicker to step over."""


class PreparedChunk(NamedTuple):
    """Windows that start from `owned` on belong to the next chunk."""

    codes: Codes
    owned: int
    pairs: Codes


class MotifArrays(NamedTuple):
    """Motif m has the columns `columns[m] : columns[m + 1]`. `deficits` is indexed by strand, column and base.

    `terms` has each deficit beside its score, by column, strand and code, and is flattened.
    """

    deficits: Ints
    terms: Floats
    columns: Ints
    budgets: Ints
    steps: StepTables


class SearchScratch(NamedTuple):
    """`windows` has room for both strands of the chunk. Motif m's candidates start at `firsts[m]`."""

    cursors: Ints
    windows: Ints
    firsts: Ints


class FoundHits(NamedTuple):
    """The columns of the hits. Starts count from the chunk's."""

    motif: Ints
    start: Ints
    reverse: Flags
    deficit: Ints
    score: Floats

    @classmethod
    def with_room(cls, size: int) -> Self:
        kinds: list[Any] = [np.int32, np.int32, np.bool_, np.int32, np.float32]
        return cls(*(np.empty(size, kind) for kind in kinds))

    def rows(self, chosen: Ints | Flags) -> Self:
        columns: list[Any] = [column[chosen] for column in self]
        return type(self)(*columns)


@kernel
def score_window(codes: Codes, window: int, motifs: MotifArrays, motif: int) -> tuple[int, float]:
    """The deficit and the score of the window `2 * start + strand`."""
    first, start, terms = motifs.columns[U(motif)], U(window >> 1), motifs.terms
    at, deficit, score = U(CODES * (2 * first + (window & 1))), 0.0, 0.0
    for column in range(U(motifs.columns[U(motif + 1)] - first)):
        term = U(2) * (at + U(codes[start + column]))
        deficit, score, at = deficit + terms[term], score + terms[term + U(1)], at + U(2 * CODES)
    return int(deficit), score


@kernel
def _sorted(source: Ints, target: Ints, limit: int, cursors: Ints) -> Ints:
    """The distinct windows of `source` that lie from 0 to before `limit`, in order. Both arrays are overwritten.

    This is a radix sort of three bytes, the lowest first. `cursors` is scratch, with a row of 256 for each.
    """
    for byte in range(3):
        for digit in range(256):
            cursors[byte, digit] = 0
    kept = U(0)
    for window in source:
        if 0 <= window < limit:
            source[kept], kept = window, kept + U(1)
            for byte in range(3):
                cursors[byte, U(window >> 8 * byte & 255)] += 1
    for byte in range(3):
        own, total = cursors[byte], 0
        for digit in range(256):
            own[digit], total = total, total + own[digit]
        for window in source[:kept]:
            row = own[U(window >> 8 * byte & 255)]
            target[row], own[U(window >> 8 * byte & 255)] = window, row + 1
        source, target = target, source
    distinct, last = U(0), -1
    for window in source[:kept]:
        source[distinct] = window
        distinct, last = distinct + U(window != last), window
    ordered: Ints = source[:distinct]
    return ordered


@kernel
def _windows(
    chunk: PreparedChunk, motifs: MotifArrays, motif: int, found: CandidatePool, scratch: SearchScratch
) -> Ints:
    """One motif's windows that may be hits, in order. It is swept if its words gave too many, or were never tried."""
    limit = min(chunk.owned, len(chunk.codes) - PADDING - (motifs.columns[motif + 1] - motifs.columns[motif]) + 1)
    if found.cursors[motif] < found.limits[motif]:
        listed = found.windows[scratch.firsts[motif] : found.cursors[motif]]
        return _sorted(listed, scratch.windows, 2 * max(limit, 0), scratch.cursors)
    return scratch.windows[: sweep(chunk.codes, chunk.pairs, limit, motifs.steps, motif, scratch.windows)]


@kernel
def _score(windows: Ints, codes: Codes, motifs: MotifArrays, motif: int, hits: FoundHits, filled: int) -> int:
    """Add the windows that are hits to the `filled` ones, and return how many there then are."""
    count, budget, width = U(filled), motifs.budgets[motif], motifs.columns[motif + 1] - motifs.columns[motif]
    for row in range(len(windows)):
        coming = windows[U(min(row + 16, len(windows) - 1))] >> 1
        prefetch(codes, coming)
        prefetch(codes, coming + width)
        deficit, score = score_window(codes, windows[row], motifs, motif)
        hits.motif[count], hits.start[count], hits.reverse[count] = motif, windows[row] >> 1, windows[row] & 1
        hits.deficit[count], hits.score[count] = deficit, score
        count += U(deficit <= budget)
    return int(np.int64(count))


@kernel
def search_chunk(
    chunk: PreparedChunk, motifs: MotifArrays, found: CandidatePool, scratch: SearchScratch, hits: FoundHits, left: Ints
) -> int:
    """List hits by motif, start and strand, and return their number.

    The motifs from `left[0]` to before `left[1]` are left to do. It stops after the one that fills a BATCH.
    """
    filled = 0
    while left[0] < left[1] and filled < BATCH:
        if motifs.budgets[left[0]] >= 0:
            windows = _windows(chunk, motifs, left[0], found, scratch)
            filled = _score(windows, chunk.codes, motifs, left[0], hits, filled)
        left[0] += 1
    return filled
