"""Choosing the words to look up for each motif, so that most of a genome is never scored.

A window's deficit is how far it scores below the motif's best, and a hit's deficit is within the motif's budget. As an
example, take a motif of 24 columns whose deficit is its number of mismatches, with a budget of 5. Cut it into three
blocks of 8 columns, and deal the budget plus one out among them:

    columns   TGACTCAT  GGCATTAC  CACGTGAC
    dealt            2         2         2

A window with 2 or more mismatches in every block has 6 or more, so it is no hit. Every hit thus has a block where it
spends less than was dealt: here, at most 1 mismatch. Only 25 of the 65,536 words of 8 bases are that close to a block.
Each block is a filter, and the search visits only the places where one of its words occurs, about 1 in 900 in all.

A second test drops most of those places. Every hit has a block that passes, and that also passes together with the next
block. To see it, keep a running balance of what the hit spends minus what was dealt. With mismatches of 1, 4 and 0:

    balance   0        -1        +1        -1

The balance starts at 0 and ends below 0, so its last peak is not at the end, and the balance stays lower ever after.
The block after that peak therefore spends less than it was dealt, and so do the two blocks after it together. Here that
is the third block, which finds the hit. The first passes alone (1 < 2), but not with the second (5 >= 4).

For a real matrix the deficits are not 0 or 1, and some blocks pass far fewer words than others. This module chooses
where to cut and how to deal so that the fewest places are visited. Any deal finds every hit, so the estimates here
affect speed alone.
"""

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.jit import kernel
from motifdb.scan.thresholds import Thresholds

WORD = 8
SHARES = 24
"""A budget is dealt out to the blocks in this many equal shares."""

FILTER_COST = 5e-4
"""The work of setting up one more filter, as the fraction of a chunk that could be visited in the same time."""

UNSEEN_COST = 0.05
LAST_UNSEEN_COST = 0.5
"""How much dearer a visit gets for each column beyond the word's flanks, since more candidates must be scored.

The last block has no next one to thin its candidates.
"""

MOTIF, STRAND, OFFSET, BLOCK, PAIR, FIELDS = 0, 1, 2, 3, 6, 9
"""The fields of a filter. Its word starts at column OFFSET of the strand's matrix.

BLOCK, and PAIR for the block with the next, are three fields each: a first column, an end, and the deficit allowed.
"""


def plan_filters(thresholds: Thresholds) -> Ints:
    """The filters of all motifs on both strands, one a row, in order of motif."""
    blocks, budgets = thresholds.widths // WORD + 2, thresholds.budgets
    scale = np.repeat(SHARES / np.maximum(budgets + 1, 1), thresholds.widths)[:, None]
    in_shares = (thresholds.deficits * scale + 0.5).astype(np.int64)
    histograms, costs = np.empty((3, SHARES + 1)), np.empty((blocks.max() + 1, SHARES + 1))
    scratch = histograms, costs, np.empty((WORD, blocks.max(), SHARES + 1), np.int64)
    filters = np.empty((blocks.sum(), 2, FIELDS), np.int64)
    count = _fill_filters(in_shares, thresholds.columns, budgets, thresholds.background, *scratch, filters)
    return filters[:count].reshape(-1, FIELDS)


@kernel
def _fill_filters(
    deficits: Ints,
    columns: Ints,
    budgets: Ints,
    background: Floats,
    histograms: Floats,
    costs: Floats,
    choices: Ints,
    filters: Ints,
) -> int:
    """Write filters by block and strand, and return the number of blocks. `deficits` are counted in shares."""
    count = 0
    for motif in range(len(budgets)):
        matrix, budget = deficits[columns[motif] : columns[motif + 1]], budgets[motif]
        if budget < 0:
            continue
        width, lead, left, next_shares = len(matrix), 0, SHARES, 0
        if width > WORD:
            lead = _deal_shares(matrix, background, histograms, costs, choices)
        for block in range((width + lead - 1) // WORD, -1, -1):
            shares, edge = choices[lead, block, left] if width > WORD else SHARES, block * WORD - lead
            if shares:
                forward, reverse, first = filters[count, 0], filters[count, 1], max(edge, 0)
                forward[MOTIF], forward[STRAND], forward[OFFSET] = motif, 0, max(min(first, width - WORD), 0)
                reverse[MOTIF], reverse[STRAND], reverse[OFFSET] = motif, 1, max(width - WORD - first, 0)
                for field, end, held in ((BLOCK, edge + WORD, shares), (PAIR, edge + 2 * WORD, shares + next_shares)):
                    forward[field], forward[field + 1] = first, min(end, width)
                    reverse[field], reverse[field + 1] = max(width - end, 0), width - first
                    forward[field + 2] = reverse[field + 2] = (held * (budget + 1) - 1) // SHARES
                count += 1
            left, next_shares = left - shares, shares
    return count


@kernel
def _deal_shares(deficits: Ints, background: Floats, histograms: Floats, costs: Floats, choices: Ints) -> int:
    """Find the cheapest split of one motif, and return how far before column 0 its first block starts.

    For each such lead, `costs[b, n]` is the least fraction of words visited when the first b blocks hold n shares, and
    `choices[lead, b, n]` is what block b takes when it and those before it hold n. `deficits` are counted in shares.
    """
    width = len(deficits)
    best_lead, best_cost = 0, np.inf
    for lead in range(WORD):
        blocks = (width + lead + WORD - 1) // WORD
        for held in range(SHARES + 1):
            costs[0, held] = np.inf if held else 0.0
        for block in range(blocks):
            edge = block * WORD - lead
            first, last = max(edge, 0), min(edge + WORD, width)
            passing = _pass_rates(deficits, background, first, last, histograms)
            offset = min(first, width - WORD)
            unseen = max(offset - WORD, 0) + max(width - offset - 2 * WORD, 0)
            weight = 1 + unseen * (UNSEEN_COST if last < width else LAST_UNSEEN_COST)
            for held in range(SHARES + 1):
                cheapest, choice = costs[block, held], 0
                for taken in range(1, held + 1):
                    cost = costs[block, held - taken] + weight * passing[taken] + FILTER_COST
                    if cost < cheapest:
                        cheapest, choice = cost, taken
                costs[block + 1, held], choices[lead, block, held] = cheapest, choice
        if costs[blocks, SHARES] < best_cost:
            best_lead, best_cost = lead, costs[blocks, SHARES]
    return best_lead


@kernel
def _pass_rates(deficits: Ints, background: Floats, first: int, last: int, histograms: Floats) -> Floats:
    """For each n, the chance that a word keeps the block within n shares and all its columns within the budget."""
    block, rest, rates = histograms[0, :], histograms[1, :], histograms[2, :]
    for n in range(SHARES + 1):
        block[n] = rest[n] = n == 0
    offset = min(first, len(deficits) - WORD)
    for column in range(offset, offset + WORD):
        chances = block if first <= column < last else rest
        for n in range(SHARES, -1, -1):
            total = 0.0
            for base in range(4):
                if deficits[column, base] <= n:
                    total += background[base] * chances[n - deficits[column, base]]
            chances[n] = total
    for n in range(SHARES):
        rest[n + 1] += rest[n]
    total = 0.0
    for n in range(SHARES + 1):
        total += block[n] * rest[SHARES - n]
        rates[n] = total
    return rates
