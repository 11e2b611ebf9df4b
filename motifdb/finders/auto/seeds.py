"""Over-represented words and spaced dyads.

A pattern is judged as a motif is: by how much likelier the sequences are if they hold extra copies of it. Suppose that
such sites are scattered at a `rate`, in units of what equal base frequencies would give. Then

    log likelihood ratio = sum over its matches of log(1 + rate x weight) - rate x usual

where a match's weight is 1 over its chance under the null model, in the same units, and `usual` is the number of
matches at equal base frequencies. The logarithm matters where GC content varies. One AATATA in a CpG island may weigh
300, and if weights were simply added up, it would pass for 300 matches.
"""

import math
from functools import cache
from typing import NamedTuple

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

EM_STEPS = 3
"""This settles a rate unless GC content is very mixed. There a ratio can come out too low, but never too high."""

U = np.uint64


class _Matches(NamedTuple):
    """For each window, the pattern that it matches, numbered as in `_canonical_words`, and its weight."""

    patterns: Ints
    weights: Floats


def best_patterns(weighted: WeightedSequences, shapes: tuple[Shape, ...], count: int) -> list[str]:
    """The patterns of these shapes that most exceed the null model's expectation on both strands, best first."""
    found = []
    for left, gap, right in shapes:
        size, ratios = left + right, log_ratios(weighted, (left, gap, right))
        leading = np.flatnonzero(ratios >= max(np.partition(ratios, -count)[-count], 1e-9))
        best = leading[np.argsort(-ratios[leading], kind="stable")[:count]]
        text = spell(_canonical_words(size)[0][best], size).tobytes().decode()
        for start, value in zip(range(0, len(text), size), ratios[best].tolist(), strict=True):
            pattern = text[start : start + left] + "N" * gap + text[start + left : start + size]
            found.append((-value, pattern))
    return [pattern for _, pattern in sorted(found)[:count]]


def log_ratios(weighted: WeightedSequences, shape: Shape) -> Floats:
    """Each canonical word's log likelihood ratio at about its likeliest rate, or 0 if it does not recur."""
    words, numbers, strands = _canonical_words(shape[0] + shape[2])
    matches = _Matches(np.empty(len(weighted.codes), np.int64), np.empty(len(weighted.codes)))
    counts, sums, free = np.zeros(len(words)), np.zeros(len(words)), np.zeros(len(words), np.int64)
    windows = _list(
        weighted.quads, weighted.null_weights, weighted.bounds, *shape, numbers, free, matches, counts, sums
    )
    usual = strands * (max(windows, 1) / len(numbers))
    # This rate is the likeliest if all of a pattern's matches weigh the same.
    rates = np.maximum(counts / usual - counts / (sums + 1e-9), 0) * (counts > 1)
    ratios, listed = np.empty(len(words)), int(counts.sum())
    _fit(_Matches(matches.patterns[:listed], matches.weights[:listed]), usual, rates, ratios)
    return ratios


@cache
def _canonical_words(size: int) -> tuple[Ints, Ints, Ints]:
    """The words that come no later than their reverse complements, and for every word its number among those.

    The third array says how many words each stands for: two, or one if it is a palindrome.
    """
    either = np.minimum(np.arange(4**size), reverse_complements(size))
    return np.unique(either, return_inverse=True, return_counts=True)


@kernel
def _list(
    quads: Codes,
    null_weights: Floats,
    bounds: Ints,
    left: int,
    gap: int,
    right: int,
    numbers: Ints,
    free: Ints,
    matches: _Matches,
    counts: Floats,
    sums: Floats,
) -> int:
    """List the matches, count them and add up their weights by pattern, and return the number of windows.

    A match that overlaps the last one counted of the same pattern is passed over.
    """
    windows = listed = 0
    for place in range(bounds[0], bounds[-1]):
        first, second = U(place), U(place + left + gap)
        weight = _weight(null_weights, first, left) * _weight(null_weights, second, right)
        pattern = U(numbers[U(quads[first] >> 2 * (4 - left) << 2 * right | quads[second] >> 2 * (4 - right))])
        windows += weight > 0
        if weight > 0 and place >= free[pattern]:
            free[pattern] = place + left + gap + right
            matches.patterns[listed], matches.weights[listed] = pattern, weight
            listed += 1
            counts[pattern] += 1
            sums[pattern] += weight
    return windows


@kernel
def _weight(null_weights: Floats, place: np.uint64, bases: int) -> float:
    fourth = null_weights[place + U(3)] if bases == 4 else 1.0
    return float(null_weights[place] * null_weights[place + U(1)] * null_weights[place + U(2)] * fourth)


@kernel
def _fit(matches: _Matches, usual: Floats, rates: Floats, ratios: Floats) -> None:
    """Improve the rates by EM, and fill in the log likelihood ratios. Until then, `ratios` holds the expected sites."""
    patterns, weights = matches
    kept = 0
    for match in range(len(patterns)):
        patterns[kept], weights[kept] = patterns[match], weights[match]
        kept += rates[U(patterns[match])] > 0
    for _ in range(EM_STEPS):
        for pattern in range(len(rates)):
            ratios[pattern] = 0.0
        for match in range(kept):
            odds = rates[U(patterns[match])] * weights[match]
            ratios[U(patterns[match])] += odds / (1 + odds)
        for pattern in range(len(rates)):
            rates[pattern] = ratios[pattern] / usual[pattern]
    for pattern in range(len(rates)):
        ratios[pattern] = -rates[pattern] * usual[pattern]
    for match in range(kept):
        ratios[U(patterns[match])] += math.log(1 + rates[U(patterns[match])] * weights[match])
