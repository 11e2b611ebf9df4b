"""Scanning chunks of sequence with many motifs."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.dna.alphabet import MAX_WIDTH, OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.chunks import Chunk
from motifdb.scan import kernels
from motifdb.scan.filters import plan_filters
from motifdb.scan.hits import Hits
from motifdb.scan.thresholds import Thresholds

NEVER = 1 << 30
"""The deficit of anything but A, C, G and T: more than any budget."""

MANY_FILTERS = 256
"""With more filters than this, so many words are wanted that it does not pay to list them."""

_thread = threading.local()


@dataclass(frozen=True, eq=False)
class FilteredMotifs:
    """Motifs as the kernels read them. `deficits` and `scores` are indexed by strand, column and code."""

    thresholds: Thresholds
    deficits: Ints
    scores: Floats
    filters: Ints
    wanted: Codes

    @classmethod
    def of(cls, thresholds: Thresholds) -> Self:
        columns, widths = thresholds.columns, thresholds.widths
        mirror = np.repeat(columns[:-1] + columns[1:] - 1, widths) - np.arange(columns[-1])
        deficits = np.full((2, columns[-1], 5), NEVER, np.int32)
        scores = np.zeros(deficits.shape)
        for both, forward in ((deficits, thresholds.deficits), (scores, thresholds.scores)):
            both[0, :, :4], both[1, :, :4] = forward, forward[mirror, ::-1]
        filters = plan_filters(thresholds)
        wanted = np.full(kernels.WORDS, len(filters) > MANY_FILTERS, np.uint8)
        if len(filters) <= MANY_FILTERS:
            kernels.mark_wanted(deficits, columns, thresholds.budgets, filters, _seed_space(), wanted)
        return cls(thresholds, deficits, scores, filters, wanted)


class Scanner:
    """One thread's working memory for chunks of up to `size` codes."""

    def __init__(self, filtered: FilteredMotifs, size: int) -> None:
        self.filtered, self.size = filtered, size
        size += kernels.PADDING
        self._codes = np.empty(size, np.uint8)
        self._unsorted = np.empty(size, np.uint16), np.empty(size, np.uint64)
        self._index = kernels.WordIndex(np.empty(kernels.WORDS + 2, np.uint32), np.empty(size, np.uint64))
        marks, summary = np.zeros(size // 32 + 1, np.uint64), np.zeros(size // 2048 + 1, np.uint64)
        tables, lists = np.empty(4 * 256, np.int64), np.empty((2, 2 * size), np.int64)
        self._scratch = kernels.SearchScratch(_seed_space(), tables, lists, marks, summary)
        self._found, self._scores = np.empty((3 * size, 2), np.int32), np.empty(3 * size, np.float32)

    def scan(self, chunk: Chunk, codes: Codes) -> Iterator[Hits]:
        """The hits that a chunk owns, by motif, start and strand, in batches of bounded size."""
        filtered, thresholds = self.filtered, self.filtered.thresholds
        padded = self._codes[: len(codes) + kernels.PADDING]
        padded[: len(codes)], padded[len(codes) :] = codes, OTHER
        kernels.index_chunk(padded, filtered.wanted, *self._unsorted, self._index)
        motifs = kernels.MotifArrays(filtered.deficits, filtered.scores, thresholds.columns, thresholds.budgets)
        done = 0
        while done < len(filtered.filters):
            counts = np.zeros(len(thresholds.widths), np.int64)
            hits, filters = kernels.FoundHits(self._found, self._scores, counts), filtered.filters[done:]
            done += kernels.search_chunk(padded, chunk.owned, self._index, motifs, filters, self._scratch, hits)
            found, scores = self._found[: counts.sum()], self._scores[: counts.sum()]
            motif = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
            reverse = (found[:, 0] & 1).astype(np.bool_)
            yield Hits(motif, *chunk.locate(found[:, 0] >> 1), reverse, found[:, 1].copy(), scores.copy())


def scanner_for(filtered: FilteredMotifs, size: int) -> Scanner:
    """This thread's last scanner if it will do, since fresh memory costs a page fault for each 4 kB."""
    last: Scanner | None = getattr(_thread, "scanner", None)
    if last is None or last.filtered is not filtered or last.size < size:
        last = _thread.scanner = Scanner(filtered, size + MAX_WIDTH)
    return last


def _seed_space() -> Ints:
    return np.empty((2, kernels.WORDS + 1), np.int64)
