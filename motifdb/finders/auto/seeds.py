"""Over-represented words and spaced dyads.

A pattern with n matches is judged by the Poisson log likelihood ratio

    n x log(n / expected) - n + expected

where `expected` is the number of windows times the pattern's chance under the null model. That chance varies with the
local GC content, so the geometric mean over the matches stands for it. One AATATA in a CpG island may be 300 times
rarer than the others, and if rarities were simply added up, it would pass for 300 matches.
"""

import math
from functools import cache

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.words import reverse_complements, spell
from motifdb.finders.evidence.null_model import WeightedSequences
from motifdb.jit import kernel

Shape = tuple[int, int, int]
"""The bases before a gap, in it and after it. Each half has 3 or 4."""

WORDS = ((3, 0, 3), (4, 0, 3), (4, 0, 4))
DYADS = tuple((3, gap, 3) for gap in range(1, 15))
LONG_DYADS = tuple((4, gap, 4) for gap in range(1, 13))

U = np.uint64


def best_patterns(weighted: WeightedSequences, shapes: tuple[Shape, ...], count: int) -> list[str]:
    """The patterns of these shapes that most exceed the null model's expectation on both strands, best first."""
    found = []
    for left, gap, right in shapes:
        size, ratios = left + right, log_ratios(weighted, (left, gap, right))
        leading = np.flatnonzero(ratios >= 1e-9)  # Partitioning is slow among many equal zeros.
        if len(leading) > count:
            leading = leading[ratios[leading] >= np.partition(ratios[leading], -count)[-count]]
        best = leading[np.argsort(-ratios[leading], kind="stable")[:count]]
        text = spell(_canonical_words(size)[0][best], size).tobytes().decode()
        for start, value in zip(range(0, len(text), size), ratios[best].tolist(), strict=True):
            pattern = text[start : start + left] + "N" * gap + text[start + left : start + size]
            found.append((-value, pattern))
    return [pattern for _, pattern in sorted(found)[:count]]


def log_ratios(weighted: WeightedSequences, shape: Shape) -> Floats:
    """Each canonical word's log likelihood ratio, or 0 unless it recurs more often than expected."""
    words, numbers, strands = _canonical_words(shape[0] + shape[2])
    counts, log_weights, free = np.zeros(len(words)), np.zeros(len(words)), np.zeros(len(words), np.int64)
    windows = _count(weighted.quads, weighted.null_weights, weighted.bounds, *shape, numbers, free, counts, log_weights)
    recurring, ratios = np.flatnonzero(counts > 1), np.zeros(len(words))
    observed = counts[recurring]
    expected = strands[recurring] * max(windows, 1) / len(numbers) * np.exp(-log_weights[recurring] / observed)
    ratios[recurring] = np.where(observed > expected, observed * np.log(observed / expected) - observed + expected, 0)
    return ratios


@cache
def _canonical_words(size: int) -> tuple[Ints, Ints, Ints]:
    """The words that come no later than their reverse complements, and for every word its number among those.

    The third array says how many words each stands for: two, or one if it is a palindrome.
    """
    either = np.minimum(np.arange(4**size), reverse_complements(size))
    return np.unique(either, return_inverse=True, return_counts=True)


@kernel
def _count(
    quads: Codes,
    null_weights: Floats,
    bounds: Ints,
    left: int,
    gap: int,
    right: int,
    numbers: Ints,
    free: Ints,
    counts: Floats,
    log_weights: Floats,
) -> int:
    """Count each pattern's matches, add up the logs of their null weights, and return the number of windows.

    A match that overlaps the last one counted of the same pattern is passed over.
    """
    windows = 0
    for place in range(bounds[0], bounds[-1]):
        first, second = U(place), U(place + left + gap)
        weight = _weight(null_weights, first, left) * _weight(null_weights, second, right)
        pattern = U(numbers[U(quads[first] >> 2 * (4 - left) << 2 * right | quads[second] >> 2 * (4 - right))])
        windows += weight > 0
        if weight > 0 and place >= free[pattern]:
            free[pattern] = place + left + gap + right
            counts[pattern] += 1
            log_weights[pattern] += math.log(weight)
    return windows


@kernel
def _weight(null_weights: Floats, place: np.uint64, bases: int) -> float:
    fourth = null_weights[place + U(3)] if bases == 4 else 1.0
    return float(null_weights[place] * null_weights[place + U(1)] * null_weights[place + U(2)] * fourth)
