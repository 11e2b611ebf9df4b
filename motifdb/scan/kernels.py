"""The loop of a scan: for each motif, find candidates by its words or by a sweep, and score them exactly."""

from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.jit import kernel, prefetch
from motifdb.jit.vectors import LANES
from motifdb.scan.filters import STRAND
from motifdb.scan.sweep import sweep
from motifdb.scan.word_index import U, WordIndex, visit

PADDING = LANES + 2
"""How many OTHER codes must follow a chunk, so that a vector can be read from its last pair of bases."""

BATCH = 1 << 17
"""About this many hits are handed over at a time, so that they are written while they are still in the cache."""


class PreparedChunk(NamedTuple):
    """Windows that start from `owned` on belong to the next chunk."""

    codes: Codes
    owned: int
    pairs: Codes
    words: WordIndex


class MotifArrays(NamedTuple):
    """`deficits` and `scores` by strand, column and code. Motif m has the columns `columns[m] : columns[m + 1]`."""

    deficits: Ints
    scores: Floats
    columns: Ints
    budgets: Ints


class Searches(NamedTuple):
    """Motif m has the filters `rows[m] : rows[m + 1]`. It is swept once they have given `patience[m]` candidates."""

    filters: Ints
    rows: Ints
    patience: Ints


class SearchScratch(NamedTuple):
    """`windows` has two lists, each with room for three times the chunk.

    That is enough, since no motif's patience is over twice the chunk, and one more filter adds each place at most once.
    """

    seeds: Ints
    tables: Codes
    tallies: Ints
    windows: Ints


class FoundHits(NamedTuple):
    """The columns of the hits. Starts count from the chunk's."""

    motif: Ints
    start: Ints
    reverse: Flags
    deficit: Ints
    score: Floats


@kernel
def _sorted(windows: Ints, count: int, limit: int, tallies: Ints) -> Ints:
    """The distinct windows among the first `count` of `windows[0]` that lie from 0 to before `limit`, in order.

    This is a radix sort, a byte at a time.
    """
    source, target, kept = windows[0], windows[1], U(0)
    for window in source[:count]:
        source[kept] = window
        kept += U(0 <= window < limit)
    shift = 0
    while limit >> shift and kept > 1:
        for digit in range(257):
            tallies[digit] = 0
        for window in source[:kept]:
            tallies[U((window >> shift & 255) + 1)] += 1
        for digit in range(256):
            tallies[digit + 1] += tallies[digit]
        for window in source[:kept]:
            target[U(tallies[U(window >> shift & 255)])] = window
            tallies[U(window >> shift & 255)] += 1
        source, target, shift = target, source, shift + 8
    distinct, last = U(0), -1
    for window in source[:kept]:
        source[distinct] = window
        distinct, last = distinct + U(window != last), window
    ordered: Ints = source[:distinct]
    return ordered


@kernel
def _candidates(
    chunk: PreparedChunk, motifs: MotifArrays, motif: int, searches: Searches, scratch: SearchScratch
) -> Ints:
    """One motif's windows that may be hits, in order, as `2 * start + strand`."""
    deficits, budget = motifs.deficits[:, motifs.columns[motif] : motifs.columns[motif + 1]], motifs.budgets[motif]
    size, windows = len(chunk.codes) - PADDING, scratch.windows[0]
    limit, count = min(chunk.owned, size - deficits.shape[1] + 1), 0
    for rule in searches.filters[searches.rows[motif] : searches.rows[motif + 1]]:
        if count < searches.patience[motif]:
            matrix = deficits[rule[STRAND]]
            count += visit(chunk.words, matrix, budget, rule, scratch.seeds, scratch.tables, windows[count:])
    if count < searches.patience[motif]:
        return _sorted(scratch.windows, count, 2 * max(limit, 0), scratch.tallies)
    return scratch.windows[0, : sweep(chunk.codes, chunk.pairs, limit, deficits, budget, scratch.tables, windows)]


@kernel
def _score(windows: Ints, codes: Codes, motifs: MotifArrays, motif: int, hits: FoundHits, filled: int) -> int:
    """Add the windows that are hits to the `filled` ones, and return how many there then are."""
    first, width = U(motifs.columns[motif]), U(motifs.columns[motif + 1] - motifs.columns[motif])
    count, budget = U(filled), motifs.budgets[motif]
    for row in range(len(windows)):
        prefetch(codes, windows[U(min(row + 16, len(windows) - 1))] >> 1)
        start, strand = U(windows[row] >> 1), U(windows[row] & 1)
        deficit, score = 0, 0.0
        for column in range(width):
            deficit += motifs.deficits[strand, first + column, codes[start + column]]
            score += motifs.scores[strand, first + column, codes[start + column]]
        hits.motif[count], hits.start[count], hits.reverse[count] = motif, start, strand
        hits.deficit[count], hits.score[count] = deficit, score
        count += U(deficit <= budget)
    return int(np.int64(count))


@kernel
def search_chunk(
    chunk: PreparedChunk, motifs: MotifArrays, searches: Searches, scratch: SearchScratch, hits: FoundHits, done: Ints
) -> int:
    """List hits by motif, start and strand, and return their number.

    It goes on from motif `done[0]`, and stops after the one that fills a BATCH. Call it until all are done.
    """
    filled = 0
    while done[0] < len(motifs.budgets) and filled < BATCH:
        if motifs.budgets[done[0]] >= 0:
            windows = _candidates(chunk, motifs, done[0], searches, scratch)
            filled = _score(windows, chunk.codes, motifs, done[0], hits, filled)
        done[0] += 1
    return filled
