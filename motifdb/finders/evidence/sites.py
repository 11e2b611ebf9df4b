"""Where a matrix's sites may lie, and how much likelier they make each unit of text.

A unit holds a few sites that do not overlap, at places and on strands that are equally likely beforehand. A
window's odds are its probability under the matrix over its probability under the null model.
"""

from dataclasses import dataclass

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.finders.evidence.text import Text
from motifdb.jit import kernel

LEAST_ODDS = 2.0
"""Windows with lower odds, both strands together, are never taken as sites. That only lowers the evidence."""

U = np.uint64


@dataclass(frozen=True, eq=False)
class Sites:
    """The windows that may be sites, with each one's posterior probability on the plus and the minus strand.

    `ratios[unit, k]` is the unit's likelihood ratio given that it holds k sites.
    """

    starts: Ints
    chances: Floats
    ratios: Floats


def weigh_sites(text: Text, matrix: Floats, shares: Floats, limit: int | None = None) -> Sites:
    """`shares[k]` is the prior share of units with k sites. With a `limit`, only that many windows are kept."""
    longest, room = int(np.diff(text.bounds).max()), len(text.codes) if limit is None else limit
    starts, chances = np.empty(room, np.int64), np.empty((room, 2))
    ratios = np.zeros((len(text.bounds) - 1, len(shares)))
    scratch = np.empty((len(matrix) // 4 + 1, 256, 2)), np.empty((longest, 2)), np.empty(longest, np.int64)
    paths = np.empty((2, longest + 1, len(shares)))
    arrays = text.quads, text.surprise, text.quad_surprise, text.bounds
    count = _weigh(*arrays, np.ascontiguousarray(matrix), shares, *scratch, paths, starts, chances, ratios)
    return Sites(starts[:count], chances[:count], ratios)


def tally(text: Text, sites: Sites, width: int, flank: int = 0) -> tuple[Floats, Floats]:
    """The expected counts of the sites' columns and their flanks, and those bases' log probability under the null."""
    counts, costs = np.zeros((width + 2 * flank, 4)), np.zeros(width + 2 * flank)
    _tally(text.codes, text.log_chances, sites.starts, sites.chances, flank, counts, costs)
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
def _list_windows(
    quads: Codes,
    surprise: Floats,
    quad_surprise: Floats,
    size: int,
    width: int,
    tables: Floats,
    odds: Floats,
    places: Ints,
) -> int:
    """List the windows among the first `size` that may be sites, and return their number.

    Their odds on each strand are divided by the number of windows, so that they sum to the unit's ratio for one site.
    """
    whole, count, usable = width // 4, U(0), 0
    for place in range(U(size)):
        weight, at = 1.0, U(place)
        plus = minus = 1.0
        for t in range(whole):
            weight *= quad_surprise[at]
            plus *= tables[t, quads[at], 0]
            minus *= tables[t, quads[at], 1]
            at += U(4)
        plus *= tables[whole, quads[at], 0]
        minus *= tables[whole, quads[at], 1]
        for rest in range(U(width & 3)):
            weight *= surprise[at + rest]
        odds[count, 0], odds[count, 1], places[count] = plus * weight, minus * weight, place
        count += U((plus + minus) * weight >= LEAST_ODDS)
        usable += weight > 0
    for i in range(count):
        odds[i, 0] /= 2 * usable
        odds[i, 1] /= 2 * usable
    return int(np.int64(count))


@kernel
def _sum_placings(odds: Floats, places: Ints, count: int, width: int, backward: bool, paths: Floats) -> None:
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
def _weigh(
    quads: Codes,
    surprise: Floats,
    quad_surprise: Floats,
    bounds: Ints,
    matrix: Floats,
    shares: Floats,
    tables: Floats,
    odds: Floats,
    places: Ints,
    paths: Floats,
    starts: Ints,
    chances: Floats,
    ratios: Floats,
) -> int:
    """Fill in the fields of `Sites`, and return the number of windows. k sites can be placed in k! orders."""
    width, before, after, kept = len(matrix), paths[0], paths[1], 0
    _tabulate(matrix, tables)
    for unit in range(len(bounds) - 1):
        first, size = bounds[unit], bounds[unit + 1] - bounds[unit]
        count = _list_windows(quads[first:], surprise[first:], quad_surprise[first:], size, width, tables, odds, places)
        _sum_placings(odds, places, count, width, False, before)
        total, orders = 0.0, 1.0
        for k in range(len(shares)):
            orders *= max(k, 1)
            ratios[unit, k] = orders * before[count, k]
            total += shares[k] * ratios[unit, k]
        if kept + count > len(starts):
            continue
        _sum_placings(odds, places, count, width, True, after)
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
            starts[kept] = first + places[window]
            chances[kept, 0], chances[kept, 1] = odds[window, 0] * others / total, odds[window, 1] * others / total
            kept += 1
    return kept


@kernel
def _tally(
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
