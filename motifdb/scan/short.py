"""Searching a little sequence very often, when getting ready would take longer than the search."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Ints
from motifdb.jit import bound, kernel
from motifdb.scan.kernels import BATCH, PADDING, FoundHits, MotifArrays, PreparedChunk, SearchScratch, search_chunk
from motifdb.scan.sweep import pair_up
from motifdb.scan.word_index import CandidatePool

LONGEST = 20_000
"""Up to this many codes, an index of their words does not pay, so every motif is swept."""


class ShortScanner:
    """One thread's working memory. Its arrays stay where they are, so the kernel's arguments are made only once."""

    def __init__(self, motifs: MotifArrays) -> None:
        self._motifs, room = len(motifs.budgets), LONGEST + PADDING
        self._codes, pairs = np.empty((2, room), np.uint8)
        self._left, none, windows = (
            np.zeros(3, np.int64),
            np.zeros(self._motifs, np.int64),
            np.empty(2 * room, np.int32),
        )
        pool = CandidatePool(windows, none, none, np.empty((1, 3), np.uint64))
        scratch = SearchScratch(np.empty((3, 256), np.uint32), windows, none)
        self._hits = FoundHits.with_room(BATCH + 2 * room)
        self._search = bound(_search, self._codes, pairs, motifs, pool, scratch, self._hits, self._left)

    def scan(self, codes: Codes) -> Iterator[FoundHits]:
        """The hits by motif, start and strand, in batches."""
        left = self._left
        self._codes[: len(codes)], left[0], left[1], left[2] = codes, 0, self._motifs, len(codes)
        while left[0] < self._motifs:
            count = self._search()
            copies: list[Any] = [column[:count].copy() for column in self._hits]
            yield FoundHits(*copies)


@kernel
def _search(
    codes: Codes,
    pairs: Codes,
    motifs: MotifArrays,
    pool: CandidatePool,
    scratch: SearchScratch,
    hits: FoundHits,
    left: Ints,
) -> int:
    """`left` is as for `search_chunk`, and then has the number of codes."""
    padded = codes[: left[2] + PADDING]
    for place in range(left[2], len(padded)):
        padded[place] = OTHER
    pair_up(padded, pairs)
    return search_chunk(PreparedChunk(padded, left[2], pairs), motifs, pool, scratch, hits, left)
