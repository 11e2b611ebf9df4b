"""Where a matrix's sites may lie, and how much likelier they make each unit of sequence.

A unit holds a few sites that do not overlap, anywhere and on either strand alike. A window's odds are its probability
under the matrix over its probability under the null model.
"""

from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints, first_above
from motifdb.finders.evidence.null_model import LONGEST_UNIT, WeightedSequences
from motifdb.jit import kernel

LEAST_ODDS = 2.0
"""Windows with lower odds, both strands together, are never taken as sites. That only lowers the evidence."""

LEAST_CHANCE = 0.003
"""A window with a lower posterior probability counts toward its unit's ratio, but not toward the matrix."""

U = np.uint64


class SitePosterior(NamedTuple):
    """The windows that may be sites, with each one's posterior probability on the plus and the minus strand.

    `ratios[unit, k]` is the unit's likelihood ratio given that it holds k sites.
    """

    starts: Ints
    chances: Floats
    ratios: Floats


class _Bases(NamedTuple):
    """What the kernel reads of `WeightedSequences`, with each unit's number of `windows`."""

    quads: Codes
    null_weights: Floats
    quad_weights: Floats
    bounds: Ints
    windows: Ints


class _Scratch(NamedTuple):
    tables: Floats
    odds: Floats
    places: Ints
    paths: Floats


def weigh_sites(weighted: WeightedSequences, matrix: Floats, shares: Floats, placed: bool = True) -> SitePosterior:
    """`shares[k]` is the prior share of units with k sites. Unless `placed`, only the units' ratios are worked out."""
    width, matrix = len(matrix), np.ascontiguousarray(matrix)
    starts = weighted.screen.likely_windows(matrix, LEAST_ODDS / 2)
    chances, ratios = np.empty((len(starts) * placed, 2)), np.empty((len(weighted.bounds) - 1, len(shares)))
    tables, paths = np.empty((width // 4 + 1, 256, 2)), np.empty((2, LONGEST_UNIT + 2, len(shares)))
    scratch = _Scratch(tables, np.empty((LONGEST_UNIT + 1, 2)), np.empty(LONGEST_UNIT + 1, np.int64), paths)
    windows = weighted.windows(width)
    bases = _Bases(weighted.quads, weighted.null_weights, weighted.quad_weights, weighted.bounds, windows)
    count = _weigh(bases, matrix, shares, scratch, SitePosterior(starts, chances, ratios))
    return SitePosterior(starts[:count], chances[:count], ratios)


def expected_counts(
    weighted: WeightedSequences, sites: SitePosterior, width: int, flank: int = 0
) -> tuple[Floats, Floats]:
    """The expected counts of the sites' columns and their flanks, and those bases' log probability under the null."""
    counts, costs = np.zeros((width + 2 * flank, 4)), np.zeros(width + 2 * flank)
    _add_counts(weighted.codes, weighted.log_chances, sites.starts, sites.chances, flank, counts, costs)
    return counts, costs


@kernel
def _tabulate(matrix: Floats, tables: Floats) -> None:
    """Set `tables[t, quad, strand]` to 4**4 x the probability of four bases at columns 4t to 4t + 3.

    The last table is for the columns that remain, and ignores the bases beyond them.
    """
    width = len(matrix)
    for t in range(len(tables)):
        table, size = tables[t], 1
        table[0, 0] = table[0, 1] = 1.0
        for column in range(4 * t + 3, 4 * t - 1, -1):
            for base in range(3, -1, -1):
                plus = 4 * matrix[column, base] if column < width else 1.0
                minus = 4 * matrix[width - 1 - column, 3 - base] if column < width else 1.0
                for i in range(size):
                    table[base * size + i, 0], table[base * size + i, 1] = table[i, 0] * plus, table[i, 1] * minus
            size *= 4


@kernel
def _list_windows(bases: _Bases, screened: Ints, width: int, windows: int, scratch: _Scratch) -> int:
    """List those of a unit's screened windows that may be sites, and return their number.

    Their odds on each strand are multiplied by their prior chances, so that they sum to the unit's ratio for one site.
    """
    quads, null_weights, quad_weights = bases.quads, bases.null_weights, bases.quad_weights
    tables, odds, places = scratch.tables, scratch.odds, scratch.places
    whole, count, share = width // 4, U(0), 0.5 / max(windows, 1)
    for place in screened:
        weight, at = 1.0, U(place)
        plus = minus = 1.0
        for t in range(whole):
            weight *= quad_weights[at]
            plus *= tables[t, quads[at], 0]
            minus *= tables[t, quads[at], 1]
            at += U(4)
        plus *= tables[whole, quads[at], 0]
        minus *= tables[whole, quads[at], 1]
        for rest in range(U(width & 3)):
            weight *= null_weights[at + rest]
        scale = weight * share
        odds[count, 0], odds[count, 1], places[count] = plus * scale, minus * scale, place
        count += U((plus + minus) * weight >= LEAST_ODDS)
    return int(np.int64(count))


@kernel
def _sum_layouts(odds: Floats, places: Ints, count: int, width: int, backward: bool, paths: Floats) -> None:
    """Set `paths[i, k]` to the summed odds of all ways to place k sites among the first i windows, or the last i."""
    clear = 0
    for k in range(paths.shape[1]):
        paths[0, k] = k == 0
    for i in range(count):
        window = count - 1 - i if backward else i
        while abs(places[window] - places[count - 1 - clear if backward else clear]) >= width:
            clear += 1
        paths[i + 1, 0] = 1.0
        for k in range(1, paths.shape[1]):
            paths[i + 1, k] = paths[i, k] + (odds[window, 0] + odds[window, 1]) * paths[clear, k - 1]


@kernel
def _weigh(bases: _Bases, matrix: Floats, shares: Floats, scratch: _Scratch, found: SitePosterior) -> int:
    """Thin out the screened `found.starts`, fill in the rest, and return how many starts are left.

    k sites can be placed in k! orders.
    """
    tables, odds, places, paths = scratch
    starts, chances, ratios = found
    width, before, after, kept = len(matrix), paths[0], paths[1], 0
    last = first_above(starts, bases.bounds[0] - 1, 0, len(starts))
    _tabulate(matrix, tables)
    for unit in range(len(ratios)):
        first = last
        while last < len(starts) and starts[last] < bases.bounds[unit + 1]:
            last += 1
        count = _list_windows(bases, starts[first:last], width, bases.windows[unit], scratch)
        _sum_layouts(odds, places, count, width, False, before)
        total, orders = 0.0, 1.0
        for k in range(len(shares)):
            orders *= max(k, 1)
            ratios[unit, k] = orders * before[count, k]
            total += shares[k] * ratios[unit, k]
        if not len(chances):
            continue
        _sum_layouts(odds, places, count, width, True, after)
        left = right = 0
        for window in range(count):
            while places[window] - places[left] >= width:
                left += 1
            while right < count and places[right] - places[window] < width:
                right += 1
            others, orders = 0.0, 1.0
            for k in range(1, len(shares)):
                orders *= k
                for earlier in range(k):
                    others += shares[k] * orders * before[left, earlier] * after[count - right, k - 1 - earlier]
            starts[kept] = places[window]
            chances[kept, 0], chances[kept, 1] = odds[window, 0] * others / total, odds[window, 1] * others / total
            kept += chances[kept, 0] + chances[kept, 1] >= LEAST_CHANCE
    return kept


@kernel
def _add_counts(
    codes: Codes, log_chances: Floats, starts: Ints, chances: Floats, flank: int, counts: Floats, costs: Floats
) -> None:
    """Anything but A, C, G and T adds no count and no cost."""
    frame = len(counts)
    for site in range(len(starts)):
        plus, minus, first = chances[site, 0], chances[site, 1], starts[site] - flank
        for column in range(frame):
            code = codes[U(first + column)]
            if code < 4:
                counts[column, code] += plus
                counts[frame - 1 - column, 3 - code] += minus
                costs[column] += plus * log_chances[U(first + column)]
                costs[frame - 1 - column] += minus * log_chances[U(first + column)]
