"""The inner loops of a scan: index a chunk by word, visit the words that pass each filter, and score what is left.

A word is 8 bases in 16 bits, the first base highest. An entry of the index is a word's position in the high 32 bits,
then the 8 bases before the word, then the 8 after it. Anything but A, C, G and T is packed as A, which can only add
candidates: the final scoring reads the true codes.

One integer holds three sums of deficits, in 16 bits each: from the lowest, the motif's, the pair of blocks' and the
block's. Each starts so high that its top bit is set once it passes its limit, so one addition and one test serve all
three. A seed is a word in the top 16 bits, above its sums.
"""

from typing import NamedTuple

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.jit import kernel, prefetch
from motifdb.scan.filters import BLOCK, MOTIF, OFFSET, PAIR, STRAND, WORD

WORDS = 4**WORD
PADDING = 2 * WORD
"""How many OTHER codes must follow a chunk."""

U = np.uint64
"""Unsigned indexes spare the compiler's check for negative ones."""

_FULL = 0x7FFF
"""The most that one of the sums can be allowed. A word and its flanks spend less, at up to 1,001 a column."""

_OVERDRAWN = 0x8000_8000_8000

_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_PLACES = np.argsort([(_DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)]).astype(np.uint8)
"""Shifting the sequence left by each of 64 places gives different top 6 bits; this maps those back to the place."""


class WordIndex(NamedTuple):
    """The entries of word w are `entries[starts[w] : starts[w + 1]]`. `starts` has WORDS + 2 places."""

    starts: Ints
    entries: Ints


class MotifArrays(NamedTuple):
    """`deficits` and `scores` by strand, column and code. Motif m has the columns `columns[m] : columns[m + 1]`."""

    deficits: Ints
    scores: Floats
    columns: Ints
    budgets: Ints


class SearchScratch(NamedTuple):
    """`lists` is (2, 2 * len(codes)). `marks` and `summary` are all zeros between motifs."""

    seeds: Ints
    tables: Ints
    lists: Ints
    marks: Ints
    summary: Ints


class FoundHits(NamedTuple):
    """For each hit, a row of `2 * start + strand` and the deficit, and its score. `counts` has each motif's number."""

    rows: Ints
    scores: Floats
    counts: Ints


@kernel
def _lowest_bit(bits: np.uint64) -> np.uint64:
    return U(_BIT_PLACES[(bits & (U(0) - bits)) * U(_DE_BRUIJN) >> U(58)])


@kernel
def index_chunk(codes: Codes, wanted: Codes, words: Ints, unsorted: Ints, index: WordIndex) -> None:
    """Sort the positions of wanted words into the index. `words` and `unsorted` are scratch as long as `codes`."""
    starts, entries = index
    context, count = U(0), U(0)
    for position in range(PADDING - 1):
        context = context << U(2) | U(codes[position] & 3)
    ahead = codes[PADDING - 1 :]
    for position in range(len(codes) - PADDING):
        context = context << U(2) | U(ahead[position] & 3)
        word = context >> U(16) & U(0xFFFF)
        if wanted[word] and codes[position] != OTHER:
            words[count] = word
            unsorted[count] = U(position) << U(32) | context >> U(16) & U(0xFFFF0000) | context & U(0xFFFF)
            count += U(1)

    for i in range(len(starts)):
        starts[i] = 0
    tallies, cursors = starts[2:], starts[1:]
    for i in range(count):
        tallies[words[i]] += 1
    for i in range(1, len(starts)):
        starts[i] += starts[i - 1]
    for i in range(count):
        prefetch(entries, cursors[words[U(i) + U(PADDING)]])
        entries[cursors[words[i]]] = unsorted[i]
        cursors[words[i]] += 1


@kernel
def _added_sums(matrix: Ints, rule: Ints, column: int, base: int) -> int:
    """What a base adds to the three sums. Outside the matrix it is nothing."""
    if not 0 <= column < len(matrix):
        return 0
    in_pair, in_block = rule[PAIR] <= column < rule[PAIR + 1], rule[BLOCK] <= column < rule[BLOCK + 1]
    return int(np.int64(matrix[column, base]) * (1 + (in_pair << 16) + (in_block << 32)))


@kernel
def _list_seeds(matrix: Ints, budget: int, rule: Ints, seeds: Ints) -> Ints:
    """The seeds of the words that pass a filter, in order. `seeds` is scratch of (2, WORDS + 1)."""
    count = U(1)
    seeds[0, 0] = max(_FULL - budget, 0) | max(_FULL - rule[PAIR + 2], 0) << 16 | max(_FULL - rule[BLOCK + 2], 0) << 32
    for step in range(WORD):
        shorter, longer, column, place = seeds[step & 1, :count], seeds[~step & 1], rule[OFFSET] + step, 62 - 2 * step
        a, c = _added_sums(matrix, rule, column, 0), _added_sums(matrix, rule, column, 1) + (1 << place)
        g, t = _added_sums(matrix, rule, column, 2) + (2 << place), _added_sums(matrix, rule, column, 3) + (3 << place)
        count = U(0)
        for seed in shorter:
            for longer_seed in (seed + a, seed + c, seed + g, seed + t):
                longer[count] = longer_seed
                count += U(longer_seed & _OVERDRAWN == 0)
    return seeds[0, :count]


@kernel
def _tabulate_flanks(matrix: Ints, rule: Ints, tables: Ints) -> None:
    """Set `tables[256 * t + b]` to what the four bases b add in byte t of an entry, the lowest byte first."""
    for t in range(4):
        table, size = tables[256 * t :], 1
        first = rule[OFFSET] + (12, 8, -4, -8)[t]
        table[0] = 0
        for column in range(first + 3, first - 1, -1):
            for base in range(3, -1, -1):
                added = _added_sums(matrix, rule, column, base)
                for i in range(size):
                    table[U(base * size + i)] = table[i] + added
            size *= 4


@kernel
def mark_wanted(deficits: Ints, columns: Ints, budgets: Ints, filters: Ints, seeds: Ints, wanted: Codes) -> None:
    """Set `wanted[w]` for each word w that passes any filter."""
    for rule in filters:
        motif = rule[MOTIF]
        matrix = deficits[rule[STRAND], columns[motif] : columns[motif + 1]]
        for seed in _list_seeds(matrix, budgets[motif], rule, seeds):
            wanted[U(seed) >> U(48)] = 1


@kernel
def _visit(seeds: Ints, budget: int, tables: Ints, starts: Ints, entries: Ints, candidates: Ints) -> Ints:
    """The positions where a seed and its flanks pass, each as what is left of the budget << 32 | position."""
    count, byte = U(0), U(255)
    for row in range(len(seeds)):
        coming = U(starts[U(seeds[U(min(row + 4, len(seeds) - 1))]) >> U(48)])
        for line in range(4):
            prefetch(entries, coming + U(8 * line))
        seed = seeds[row]
        word = U(seed) >> U(48)
        for i in range(U(starts[word]), U(starts[word + U(1)])):
            entry = entries[i]
            sums = seed + tables[entry & byte] + tables[U(256) + (entry >> U(8) & byte)]
            sums += tables[U(512) + (entry >> U(16) & byte)] + tables[U(768) + (entry >> U(24) & byte)]
            if not sums & _OVERDRAWN:
                candidates[count] = max(budget, _FULL) - (sums & _FULL) << 32 | np.int64(entry >> U(32))
                count += U(1)
    return candidates[:count]


@kernel
def _within(candidates: Ints, offset: int, limit: int) -> Ints:
    """Move candidates from their word to their window's start, and keep those that start from 0 to before `limit`."""
    count = U(0)
    for candidate in candidates:
        candidates[count] = candidate - offset
        count += U(0 <= (candidate & 0xFFFFFFFF) - offset < limit)
    return candidates[:count]


@kernel
def _narrow(candidates: Ints, block: Ints, codes: Codes) -> Ints:
    """Score each candidate on more columns, whose codes begin at `codes[0]`, and keep those within budget."""
    count = U(0)
    for candidate in candidates:
        start, deficit = U(candidate & 0xFFFFFFFF), 0
        for column in range(WORD):  # A fixed count is unrolled.
            if column < len(block):
                deficit += block[column, codes[start + U(column)]]
        candidates[count] = candidate - (deficit << 32)
        count += U(deficit <= candidate >> 32)
    return candidates[:count]


@kernel
def _mark(candidates: Ints, strand: int, marks: Ints, summary: Ints) -> None:
    """Set bit `2 * start + strand` of `marks`. Bit i of `summary` says that `marks[i]` is not zero."""
    for candidate in candidates:
        bit = U(2 * (candidate & 0xFFFFFFFF) + strand)
        marks[bit >> U(6)] |= U(1) << (bit & U(63))
        summary[bit >> U(12)] |= U(1) << (bit >> U(6) & U(63))


@kernel
def _take_bits(bitmap: Ints, cells: Ints, places: Ints) -> Ints:
    """Clear these cells of a bitmap, none of them empty, and list the places of the bits that were set."""
    count = U(0)
    for cell in cells:
        bits, bitmap[U(cell)] = bitmap[U(cell)], 0
        while True:
            places[count] = U(64 * cell) + _lowest_bit(bits)
            count += U(1)
            bits &= bits - U(1)
            if not bits:
                break
    return places[:count]


@kernel
def _take_marks(marks: Ints, summary: Ints, lists: Ints) -> Ints:
    """Clear the marks and list them in order, in `lists[0]`."""
    groups, count = lists[0], U(0)
    for group in range(len(summary)):
        groups[count] = group
        count += U(summary[group] != 0)
    return _take_bits(marks, _take_bits(summary, groups[:count], lists[1]), lists[0])


@kernel
def _score(
    marked: Ints, codes: Codes, deficits: Ints, scores: Floats, budget: int, found: Ints, found_scores: Floats
) -> int:
    """List the marked windows that are hits, as rows of `2 * start + strand` and the deficit, and return their number.

    `deficits` and `scores` are one motif's, by strand, column and code.
    """
    count = U(0)
    for row in range(len(marked)):
        prefetch(codes, marked[U(min(row + 8, len(marked) - 1))] >> 1)
        start, strand = U(marked[row] >> 1), U(marked[row] & 1)
        deficit, score = 0, 0.0
        for column in range(U(deficits.shape[1])):
            deficit += deficits[strand, column, codes[start + column]]
            score += scores[strand, column, codes[start + column]]
        found[count, 0], found[count, 1], found_scores[count] = marked[row], deficit, score
        count += U(deficit <= budget)
    return int(np.int64(count))


@kernel
def search_chunk(
    codes: Codes,
    owned: int,
    index: WordIndex,
    motifs: MotifArrays,
    filters: Ints,
    scratch: SearchScratch,
    hits: FoundHits,
) -> int:
    """List hits by motif, start and strand, count them by motif, and return how many filters were used.

    Windows that start from `owned` on belong to the next chunk. It stops before a motif whose hits might not fit; call
    it again with the filters that are left.
    """
    starts, entries = index
    deficits, scores, columns, budgets = motifs
    seeds, tables, lists, marks, summary = scratch
    found, found_scores, counts = hits
    total = 0
    for row in range(len(filters)):
        rule = filters[row]
        motif, offset = rule[MOTIF], rule[OFFSET]
        first, last, budget = columns[motif], columns[motif + 1], budgets[motif]
        matrix = deficits[rule[STRAND], first:last]
        _tabulate_flanks(matrix, rule, tables)
        candidates = _visit(_list_seeds(matrix, budget, rule, seeds), budget, tables, starts, entries, lists[0])
        candidates = _within(candidates, offset, min(owned, len(codes) - len(matrix) + 1))
        for edge in range(offset % WORD - WORD, len(matrix), WORD):
            if abs(edge - offset) > WORD:
                candidates = _narrow(candidates, matrix[max(edge, 0) : edge + WORD], codes[max(edge, 0) :])
        _mark(candidates, rule[STRAND], marks, summary)
        if row + 1 == len(filters) or filters[row + 1, MOTIF] != motif:
            marked, own = _take_marks(marks, summary, lists), slice(first, last)
            counts[motif] = _score(
                marked, codes, deficits[:, own], scores[:, own], budget, found[total:], found_scores[total:]
            )
            total += counts[motif]
            if len(found) - total <= 2 * owned:
                return row + 1
    return len(filters)
