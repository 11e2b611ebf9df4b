"""Occupancy: the sum of a matrix's probabilities over all the windows of a sequence, on both strands.

It stands for how much of a factor the sequence would bind, and needs no threshold for a site.
"""

from typing import NamedTuple

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.jit import kernel

U = np.uint64


class Occupancy(NamedTuple):
    """Each sequence's sum of `totals`, and its best windows, best first.

    A window is coded as 2 x its start in the codes, plus 1 on the minus strand. -1 stands for none.
    """

    totals: Floats
    windows: Ints


def occupancy(odds: Floats, codes: Codes, bounds: Ints, best: int = 0, *, one_strand: bool = False) -> Occupancy:
    """Sequence i owns the windows that start in `bounds[i] : bounds[i + 1]`. A window with a gap counts for nothing.

    A window's worth is the product of the `odds` of its bases, which are a matrix's probabilities or some multiple.
    """
    found = Occupancy(np.empty(len(bounds) - 1), np.full((len(bounds) - 1, best), -1))
    codes = np.concatenate([codes[: bounds[-1] + len(odds)], np.full(len(odds) + 3, OTHER, np.uint8)])
    triples = 25 * codes[:-2] + 5 * codes[1:-1] + codes[2:]
    _add_up(triples, bounds, _tables(odds) * [1, not one_strand], np.empty(best + 1), found)
    return found


def _tables(odds: Floats) -> Floats:
    """`tables[t, triple, strand]` is the product for three codes at columns 3t to 3t + 2. A spare column gives 1."""
    strands = np.ones((-(-len(odds) // 3) * 3, OTHER + 1, 2))
    strands[: len(odds), :OTHER] = np.stack([odds, odds[::-1, ::-1]], axis=-1)
    strands[: len(odds), OTHER] = 0
    products = strands[0::3, :, None, None] * strands[1::3, None, :, None] * strands[2::3, None, None, :]
    return np.ascontiguousarray(products.reshape(len(products), -1, 2))


@kernel
def _add_up(triples: Codes, bounds: Ints, tables: Floats, leading: Floats, found: Occupancy) -> None:
    """`leading` holds the worths of the best windows so far."""
    totals, windows = found
    best = windows.shape[1]
    for sequence in range(len(totals)):
        total, least = 0.0, 0.0 if best else np.inf
        for rank in range(best):
            leading[rank] = 0.0
        for start in range(bounds[sequence], bounds[sequence + 1]):
            plus = minus = 1.0
            for t in range(len(tables)):
                triple = triples[U(start + 3 * t)]
                plus *= tables[t, triple, 0]
                minus *= tables[t, triple, 1]
            total += plus + minus
            if max(plus, minus) <= least:
                continue
            for strand, worth in enumerate((plus, minus)):
                rank = best - 1
                if worth > least:
                    while rank and worth > leading[rank - 1]:
                        leading[rank], windows[sequence, rank] = leading[rank - 1], windows[sequence, rank - 1]
                        rank -= 1
                    leading[rank], windows[sequence, rank] = worth, 2 * start + strand
                    least = leading[best - 1]
        totals[sequence] = total


def auroc(positives: Floats, negatives: Floats) -> float:
    """The chance that a positive scores above a negative, with a tie counted as half."""
    return float(shares_beaten(positives, negatives).mean())


def shares_beaten(scores: Floats, others: Floats) -> Floats:
    """For each score, the share of the others that are lower, with a tie counted as half."""
    ordered = np.sort(others)
    return (ordered.searchsorted(scores, "left") + ordered.searchsorted(scores, "right")) / (2 * len(others))
