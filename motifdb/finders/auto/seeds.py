"""Over-represented words and spaced dyads."""

from functools import cache

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.words import reverse_complements, spell
from motifdb.finders.evidence.null_model import WeightedSequences
from motifdb.jit import kernel

WORDS = ((3, 0, 3), (4, 0, 3), (4, 0, 4))
DYADS = tuple((3, gap, 3) for gap in range(1, 15))
LONG_DYADS = tuple((4, gap, 4) for gap in range(1, 13))
"""Shapes, as the bases before a gap, in it and after it. Each half has 3 or 4."""

U = np.uint64


def best_patterns(weighted: WeightedSequences, shapes: tuple[tuple[int, int, int], ...], count: int) -> list[str]:
    """The patterns of these shapes that most exceed the null model's expectation on both strands, best first."""
    found = []
    for left, gap, right in shapes:
        size = left + right
        counts, weights = np.zeros(4**size), np.zeros(4**size)
        windows = _count(
            weighted.quads,
            weighted.null_weights,
            weighted.bounds,
            left,
            gap,
            right,
            np.zeros(4**size, np.int64),
            counts,
            weights,
        )
        words, mirrors = _canonical_words(size)
        own, other = counts.take(words), counts.take(mirrors)
        recurring = np.flatnonzero(own + other > 1)
        words, mirrors = words.take(recurring), mirrors.take(recurring)
        seen = own.take(recurring) + other.take(recurring) * (words != mirrors)
        # Under the null model, every word's weights add up to the same sum.
        excess = np.maximum((weights.take(words) + weights.take(mirrors)) * 4**size / (2 * max(windows, 1)), 1)
        deviance = seen * (np.log(excess) - 1 + 1 / excess)
        leading = np.flatnonzero(deviance >= (np.partition(deviance, -count)[-count] if len(words) > count else 0))
        best = leading[np.argsort(-deviance[leading], kind="stable")[:count]]
        text = spell(words[best], size).tobytes().decode()
        for start, value in zip(range(0, len(text), size), deviance[best].tolist(), strict=True):
            found.append((-value, text[start : start + left] + "N" * gap + text[start + left : start + size]))
    return [pattern for _, pattern in sorted(found)[:count]]


@cache
def _canonical_words(size: int) -> tuple[Ints, Ints]:
    """The words that come no later than their reverse complements, and those."""
    mirrors = reverse_complements(size).astype(np.int64)
    words = np.flatnonzero(np.arange(4**size) <= mirrors)
    return words, mirrors[words]


@kernel
def _count(
    quads: Codes,
    null_weights: Floats,
    bounds: Ints,
    left: int,
    gap: int,
    right: int,
    last: Ints,
    counts: Floats,
    weights: Floats,
) -> int:
    """Count each pattern, add up the null weights of its matches, and return the number of windows.

    A match that overlaps the last one counted of the same pattern is passed over.
    """
    windows = 0
    for place in range(bounds[0], bounds[-1]):
        first, second = U(place), U(place + left + gap)
        weight = _weight(null_weights, first, left) * _weight(null_weights, second, right)
        word = U(quads[first] >> 2 * (4 - left) << 2 * right | quads[second] >> 2 * (4 - right))
        windows += weight > 0
        if weight > 0 and place >= last[word]:
            last[word] = place + left + gap + right
            counts[word] += 1
            weights[word] += weight
    return windows


@kernel
def _weight(null_weights: Floats, place: np.uint64, bases: int) -> float:
    fourth = null_weights[place + U(3)] if bases == 4 else 1.0
    return float(null_weights[place] * null_weights[place + U(1)] * null_weights[place + U(2)] * fourth)
