"""Scanning chunks of sequence with many motifs."""

import mmap
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from motifdb.dna.alphabet import MAX_WIDTH, OTHER
from motifdb.dna.arrays import Codes, Ints
from motifdb.dna.chunks import Chunk
from motifdb.jit.vectors import LANES
from motifdb.scan import kernels
from motifdb.scan.filters import Filters, plan_filters
from motifdb.scan.hits import Hits
from motifdb.scan.seeds import WORDS, Seeds, list_seeds
from motifdb.scan.sweep import StepTables, pair_up
from motifdb.scan.thresholds import Thresholds
from motifdb.scan.word_index import CandidatePool, WordIndex, index_chunk, visit

INDEX_NS, VISIT_NS, SEED_NS, STEP_NS, CANDIDATE_NS = 4.0, 0.1, 20.0, 0.03, 50.0
"""Rough times in nanoseconds: to index a base, to visit a place, to try a seed, to sweep a base with one step, and to
sort and score a candidate."""

POOL = 1 << 24
"""Motifs are searched by their words in groups, each with room for about this many candidates."""

_thread, _planning = threading.local(), threading.Lock()


class _Group(NamedTuple):
    motifs: range
    seeds: Seeds | None


class _Search(NamedTuple):
    """How to search chunks of some size. Each motif's candidates may fill `firsts` to `limits` of its group's pool."""

    groups: list[_Group]
    firsts: Ints
    limits: Ints


@dataclass(frozen=True, eq=False)
class FilteredMotifs:
    """Motifs as the kernels read them."""

    thresholds: Thresholds
    arrays: kernels.MotifArrays
    filters: Filters
    _searches: dict[int, _Search] = field(default_factory=dict)

    @classmethod
    def of(cls, thresholds: Thresholds) -> Self:
        columns, widths = thresholds.columns, thresholds.widths
        mirror = np.repeat(columns[:-1] + columns[1:] - 1, widths) - np.arange(columns[-1])
        deficits = np.array([thresholds.deficits, thresholds.deficits[mirror, ::-1]])
        scores = np.array([thresholds.scores, thresholds.scores[mirror, ::-1]])
        terms = np.tile([kernels.NEVER, 0.0], (columns[-1], 2, kernels.CODES, 1))
        terms[:, :, :OTHER] = np.stack([deficits, scores], axis=-1).swapaxes(0, 1)
        steps = StepTables.of(deficits, columns, thresholds.budgets)
        arrays = kernels.MotifArrays(deficits, terms.ravel(), columns, thresholds.budgets, steps)
        return cls(thresholds, arrays, plan_filters(thresholds))

    def candidate_limits(self, size: int) -> Ints:
        """How many candidates each motif's words may give in a chunk, before a sweep would be quicker.

        It is 0 where the words cost too much to visit, and for all motifs if they would not pay for the index.
        """
        swept = STEP_NS * size * ((self.thresholds.widths + 1) // 2 + 2)
        saved = np.maximum(swept - 2 * self.filters.shares * (VISIT_NS * size + SEED_NS * WORDS), 0)
        if saved.sum() < INDEX_NS * (size + 4 * WORDS):
            return np.zeros(len(saved), np.int64)
        most = np.minimum(swept / CANDIDATE_NS + 8 * size * self.thresholds.hit_rates + 1, 2 * size)
        limits: Ints = np.where(saved > 0, most, 0).astype(np.int64)
        return limits

    def search(self, size: int) -> _Search:
        """Threads share it, since the seeds of many motifs take much memory."""
        with _planning:
            if size not in self._searches:
                self._searches[size] = self._plan_search(size)
            return self._searches[size]

    def _plan_search(self, size: int) -> _Search:
        most, (deficits, _, columns, budgets, _) = self.candidate_limits(size), self.arrays
        firsts = np.r_[0, (most + LANES).cumsum()[:-1]]
        edges, groups = [*np.unique(firsts // POOL, return_index=True)[1].tolist(), len(firsts)], []
        for first, last in pairwise(edges):
            firsts[first:last] -= firsts[first]
            chosen = first + np.flatnonzero((most[first:last] > 0) & (budgets[first:last] >= 0))
            seeds = list_seeds(self.filters, chosen, deficits, columns, budgets) if len(chosen) else None
            groups.append(_Group(range(first, last), seeds))
        return _Search(groups, firsts, firsts + most)


class ChunkScanner:
    """One thread's working memory for chunks that own up to `size` codes. Only what is used takes memory."""

    def __init__(self, filtered: FilteredMotifs, size: int) -> None:
        self.filtered, self.size, self._search = filtered, size, filtered.search(size)
        room = size + MAX_WIDTH + kernels.PADDING
        self._codes, self._pairs = np.empty((2, room), np.uint8)
        # Each motif fills only the start of its room. numpy would ask for huge pages, and so pay for all of it.
        sparse = mmap.mmap(-1, 4 * (int(self._search.limits.max()) + LANES), mmap.MAP_PRIVATE)
        self._words, self._pool = WordIndex.empty(room), np.frombuffer(sparse, np.int32)
        self._notes = np.empty((filtered.filters.rows[-1], 3), np.uint64)
        cursors = np.empty((3, 256), np.uint32)
        self._scratch = kernels.SearchScratch(cursors, np.empty(2 * room, np.int32), self._search.firsts)
        self._hits = kernels.FoundHits.with_room(kernels.BATCH + 2 * room)

    def scan(self, chunk: Chunk, codes: Codes) -> Iterator[Hits]:
        """The hits that a chunk owns, by motif, start and strand, in batches of bounded size."""
        padded, search = self._codes[: len(codes) + kernels.PADDING], self._search
        padded[: len(codes)], padded[len(codes) :] = codes, OTHER
        pair_up(padded, self._pairs)
        if any(group.seeds for group in search.groups):
            index_chunk(padded, len(codes), self._words)
        prepared = kernels.PreparedChunk(padded, chunk.owned, self._pairs)
        found = CandidatePool(self._pool, search.firsts.copy(), search.limits, self._notes)
        for motifs, seeds in search.groups:
            if seeds:
                visit(self._words, seeds, found)
            left = np.array([motifs.start, motifs.stop])
            while left[0] < left[1]:
                count = kernels.search_chunk(prepared, self.filtered.arrays, found, self._scratch, self._hits, left)
                motif, places, *others = self._hits
                copies: list[Any] = [column[:count].copy() for column in others]
                yield Hits(motif[:count].copy(), *chunk.locate(places[:count]), *copies)


def scanner_for(filtered: FilteredMotifs, size: int) -> ChunkScanner:
    """This thread's last scanner if it will do, since fresh memory costs a page fault for each 4 kB."""
    last: ChunkScanner | None = getattr(_thread, "scanner", None)
    if last is None or last.filtered is not filtered or last.size < size:
        last = _thread.scanner = ChunkScanner(filtered, size)
    return last
