"""The measures of enrichment, one sequence and one window at a time."""

import math

import numpy as np
from scipy import stats


def best_windows(deficits, codes):
    """The least deficit of any window on either strand, and the starts that have it."""
    width = len(deficits)
    windows = {start: codes[start : start + width] for start in range(len(codes) - width + 1)}
    totals = {
        start: min(sum(deficits[i, base] for i, base in enumerate(side)) for side in (window, 3 - window[::-1]))
        for start, window in windows.items()
        if window.max() < 4
    }
    least = min(totals.values(), default=math.inf)
    return least, [start for start, total in totals.items() if total == least]


def crowding(positions, lowest, highest, window):
    ranges = [set(range(low, high + 1)) for low, high in zip(lowest, highest, strict=True)]
    chance = np.mean([len(set(window) & places) / len(places) for places in ranges])
    return stats.binom.sf(sum(position in window for position in positions) - 1, len(positions), chance)


def centrality(positions, lowest, highest):
    reaches = [reach for reach in (5, 10, 25, 50, 100, 250) if reach < max(highest)] or [5]
    tails = [crowding(positions, lowest, highest, range(-reach, reach + 1)) for reach in reaches]
    return min(min(tails) * len(tails), 1)


def profile_coverage(before, after, middles, step):
    """For each bin, the sequences' bases that lie in it, in units of a whole bin."""
    places = [place for left, right in zip(before, after, strict=True) for place in range(-left, right)]
    return [sum(0 <= place - middle + step // 2 < step for place in places) / step for middle in middles]


def positional_bias(positions, lowest, highest):
    starts = [start for start in range(min(lowest) - 24, max(highest) + 1) if start % 25 == 0]
    tails = [crowding(positions, lowest, highest, range(start, start + 50)) for start in starts]
    return min(min(tails) * len(tails), 1)
