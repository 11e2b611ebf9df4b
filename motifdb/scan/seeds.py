"""The seeds of some motifs: for each word of 8 bases, the filters that it passes.

A word is held in 16 bits, the first base highest. A seed is a filter's number, above a byte that says how much of the
motif's budget the word leaves for its flanks. Seeds are listed once, and serve every chunk.
"""

from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Ints
from motifdb.jit import kernel
from motifdb.scan.filters import ALLOWED, FIRST, LAST, OFFSET, STRAND, WORD, Filters
from motifdb.scan.sweep import deficit_of, tabulate_step

WORDS = 4**WORD

FLANK_PAIRS = np.array([-8, -6, -4, -2, 8, 10, 12, 14])
"""Where each pair of flanking bases starts, counted from the word's start."""

U = np.uint64
"""Unsigned indexes spare the compiler's check for negative ones."""

_FULL = 0x7FFF
"""The most that a sum of deficits can be allowed. A word spends less, at up to 1,001 a column."""

_OVERDRAWN = 0x8000_8000
"""The top bit of each sum, which is set once that sum passes its limit."""


class Seeds(NamedTuple):
    """Word w has the seeds `listed[starts[w] : starts[w + 1]]`. The other fields have a row for each filter.

    `tables[filter, 16 * pair + bases]` is the deficit of one of the FLANK_PAIRS, scaled as in a sweep. A word at place
    p stands for the window `2 * p + shifts[filter]` of `motifs[filter]`.
    """

    starts: Ints
    listed: Ints
    tables: Codes
    shifts: Ints
    motifs: Ints


def list_seeds(filters: Filters, chosen: Ints, deficits: Ints, columns: Ints, budgets: Ints) -> Seeds:
    """For the `chosen` motifs. `deficits` is indexed by strand, column and base."""
    owners = np.repeat(np.arange(len(budgets)), np.diff(filters.rows))
    rows = np.flatnonzero(np.isin(owners, chosen))
    rules, tables = filters.table[rows], np.empty((len(rows), 16 * len(FLANK_PAIRS)), np.uint8)
    starts, shifts = np.zeros(WORDS + 2, np.int64), rules[:, STRAND] - 2 * rules[:, OFFSET]
    seeds = Seeds(starts, np.empty(0, np.uint32), tables, shifts, owners[rows])
    scratch = np.empty((2, WORDS + 1), np.int64)
    # A counting sort, as `start_cursors` in dna/arrays.py explains it: one pass counts, and one places.
    _fill(rules, deficits, columns, budgets, scratch, seeds, starts[2:])
    seeds = seeds._replace(listed=np.empty(starts.cumsum(out=starts)[-1], np.uint32))
    _fill(rules, deficits, columns, budgets, scratch, seeds, starts[1:])
    return seeds


@kernel
def _fill(
    rules: Ints, deficits: Ints, columns: Ints, budgets: Ints, scratch: Ints, seeds: Seeds, cursors: Ints
) -> None:
    """Move each word's cursor on for each of its seeds. Unless `seeds.listed` is empty, store the seed there too.

    What is `left` of the budget is scaled as the tables are, but by a hair more, so that rounding never loses a hit.
    """
    for row in range(len(rules)):
        rule, motif = rules[row], seeds.motifs[row]
        matrix, budget = deficits[rule[STRAND], columns[motif] : columns[motif + 1]], budgets[motif]
        for pair in range(len(FLANK_PAIRS) if len(seeds.listed) else 0):
            tabulate_step(matrix, rule[OFFSET] + FLANK_PAIRS[pair], budget + 1, seeds.tables[row, 16 * pair :])
        scale = 255 / (budget + 0.999)
        for passing in _passing_words(matrix, budget, rule, scratch):
            # The motif's sum began at _FULL - budget, or at 0, so this is the budget less what the word has spent.
            word, left = U(passing) >> U(48), max(budget, _FULL) - (passing & _FULL)
            if len(seeds.listed):
                seeds.listed[U(cursors[word])] = row << 8 | int(left * scale)
            cursors[word] += 1


@kernel
def _passing_words(matrix: Ints, budget: int, rule: Ints, scratch: Ints) -> Ints:
    """The words that pass a filter, grown a base at a time. `scratch` has the shape (2, WORDS + 1).

    Each is in the top 16 bits, above two sums of deficits in 16 bits each: the block's, and lowest the motif's. A sum
    starts so high that its top bit is set once it passes its limit, so one test serves both.
    """
    count = U(1)
    scratch[0, 0] = max(_FULL - budget, 0) | max(_FULL - rule[ALLOWED], 0) << 16
    for step in range(WORD):
        shorter, longer = scratch[step & 1, :count], scratch[~step & 1]
        column, place = rule[OFFSET] + step, 62 - 2 * step
        sums = 0x1_0001 if rule[FIRST] <= column < rule[LAST] else 1
        a, c = sums * deficit_of(matrix, column, 0), sums * deficit_of(matrix, column, 1) + (1 << place)
        g, t = sums * deficit_of(matrix, column, 2) + (2 << place), sums * deficit_of(matrix, column, 3) + (3 << place)
        count = U(0)
        for word in shorter:
            for longer_word in (word + a, word + c, word + g, word + t):
                longer[count] = longer_word
                count += U(longer_word & _OVERDRAWN == 0)
    return scratch[0, :count]
