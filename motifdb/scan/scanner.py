"""Scanning chunks of sequence with many motifs."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from motifdb.dna.alphabet import MAX_WIDTH, OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.chunks import Chunk
from motifdb.scan import kernels
from motifdb.scan.filters import Filters, plan_filters
from motifdb.scan.hits import Hits
from motifdb.scan.sweep import TABLE_BYTES, pair_up
from motifdb.scan.thresholds import Thresholds
from motifdb.scan.word_index import WORDS, WordIndex, index_chunk

NEVER = 1 << 30
"""The deficit of anything but A, C, G and T: more than any budget."""


INDEX_NS, VISIT_NS, SEED_NS, STEP_NS, CANDIDATE_NS = 6.0, 0.4, 25.0, 0.03, 50.0
"""Rough times in nanoseconds: to index a base, to visit a place, to look up a word, to sweep a base with one step, and
to sort and score a candidate."""

_thread = threading.local()


@dataclass(frozen=True, eq=False)
class FilteredMotifs:
    """Motifs as the kernels read them. `deficits` and `scores` are indexed by strand, column and code."""

    thresholds: Thresholds
    deficits: Ints
    scores: Floats
    filters: Filters

    @classmethod
    def of(cls, thresholds: Thresholds) -> Self:
        columns, widths = thresholds.columns, thresholds.widths
        mirror = np.repeat(columns[:-1] + columns[1:] - 1, widths) - np.arange(columns[-1])
        deficits = np.full((2, columns[-1], 5), NEVER, np.int32)
        scores = np.zeros(deficits.shape)
        for both, forward in ((deficits, thresholds.deficits), (scores, thresholds.scores)):
            both[0, :, :4], both[1, :, :4] = forward, forward[mirror, ::-1]
        return cls(thresholds, deficits, scores, plan_filters(thresholds))

    def patience(self, size: int) -> Ints:
        """How many candidates each motif's words may give in a chunk, before a sweep would be quicker.

        It is 0 where the words cost too much to visit, and for all motifs if they would not pay for the index.
        """
        swept = STEP_NS * size * ((self.thresholds.widths + 1) // 2 + 2)
        saved = np.maximum(swept - 2 * self.filters.shares * (VISIT_NS * size + SEED_NS * WORDS), 0)
        if saved.sum() < INDEX_NS * (size + WORDS):
            return np.zeros(len(saved), np.int64)
        patience: Ints = np.minimum(swept / CANDIDATE_NS + 8 * size * self.thresholds.hit_rates + 1, 2 * size).astype(
            np.int64
        )
        patience[saved == 0] = 0
        return patience


class Scanner:
    """One thread's working memory for chunks of up to `size` codes. Only what is used takes memory."""

    def __init__(self, filtered: FilteredMotifs, size: int) -> None:
        self.filtered, self.size = filtered, size
        size += kernels.PADDING
        self._codes, self._pairs = np.empty((2, size), np.uint8)
        self._words = WordIndex(
            np.empty(WORDS + 2, np.uint32), np.empty(size, np.uint64), np.empty((4, size), np.uint8)
        )
        self._scratch = kernels.SearchScratch(
            seeds=np.empty((2, WORDS + 1), np.int64),
            tables=np.empty(TABLE_BYTES, np.uint8),
            tallies=np.empty(257, np.int32),
            windows=np.empty((2, 3 * size), np.int32),
        )
        kinds: list[Any] = [np.int32, np.int32, np.bool_, np.int32, np.float32]
        self._hits = kernels.FoundHits(*(np.empty(kernels.BATCH + 2 * size, kind) for kind in kinds))

    def scan(self, chunk: Chunk, codes: Codes) -> Iterator[Hits]:
        """The hits that a chunk owns, by motif, start and strand, in batches of bounded size."""
        filtered, thresholds, patience = self.filtered, self.filtered.thresholds, self.filtered.patience(len(codes))
        padded = self._codes[: len(codes) + kernels.PADDING]
        padded[: len(codes)], padded[len(codes) :] = codes, OTHER
        pair_up(padded, self._pairs)
        if patience.any():
            index_chunk(padded, len(codes), self._words)
        prepared = kernels.PreparedChunk(padded, chunk.owned, self._pairs, self._words)
        motifs = kernels.MotifArrays(filtered.deficits, filtered.scores, thresholds.columns, thresholds.budgets)
        searches, done = (
            kernels.Searches(filtered.filters.table, filtered.filters.rows, patience),
            np.zeros(1, np.int64),
        )
        while done[0] < len(patience):
            count = kernels.search_chunk(prepared, motifs, searches, self._scratch, self._hits, done)
            found: list[Any] = [column[:count].copy() for column in self._hits]
            yield Hits(found[0], *chunk.locate(found[1]), *found[2:])


def scanner_for(filtered: FilteredMotifs, size: int) -> Scanner:
    """This thread's last scanner if it will do, since fresh memory costs a page fault for each 4 kB."""
    last: Scanner | None = getattr(_thread, "scanner", None)
    if last is None or last.filtered is not filtered or last.size < size:
        last = _thread.scanner = Scanner(filtered, size + MAX_WIDTH)
    return last
