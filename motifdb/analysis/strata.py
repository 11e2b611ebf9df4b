"""Do more of the input's sequences hold a site than the background's, when like is compared with like?

Sequences are sorted into bands of GC content, and each band gives a 2 x 2 table: input or background, with a site or
without. The test is Fisher's exact test summed over the bands (Birch 1964), so it keeps each band's totals fixed and
needs no large background. Within a band, longer sequences are allowed their better chance of holding a site.

Where the inputs with a site could number only a few values, the bands' distributions are convolved. Otherwise the tail
comes from the saddlepoint approximation of Skovgaard (1987) with a continuity correction. That is close unless nearly
every band has only a handful of sequences, and such bands leave few values.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import log_ndtr

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.jit import kernel

BANDS = 50
"""Each band is 2% of GC content wide."""

LENGTH_STEP = 1.02
"""Lengths within this factor of each other are taken as their mean."""

SCARCE = 0.2
"""A band is short of background if it has less than this much for each input."""

EXACT_VALUES = 128
"""The test is exact if the count can take at most this many values."""

INPUT, BACKGROUND = 0, 1
_UNDERFLOW = 1e-280
_STEPS = 50


class _Cells(NamedTuple):
    """Groups of sequences with one band and nearly one length. Band b has the cells `edges[b] : edges[b + 1]`."""

    edges: Ints
    length: Floats
    size: Floats
    """Indexed by cell, and by INPUT or BACKGROUND."""


class Difference(NamedTuple):
    """For each of some sets of holders: how many are inputs and background, and how many inputs were expected.

    `log_excess` and `log_lack` are the logs of the chances of at least so many inputs, and of at most so many.
    """

    observed: Ints
    background_observed: Ints
    expected: Floats
    log_excess: Floats
    log_lack: Floats


@dataclass(frozen=True, eq=False)
class GcStrata:
    """The input's sequences, which are the first `inputs`, and then the background's. `groups` has 2 x band + side."""

    inputs: int
    groups: Ints
    cells: _Cells

    @classmethod
    def of(cls, sequences: SequenceSet, inputs: int) -> Self:
        strong, lengths = gc_counts(sequences)
        bands = np.minimum(BANDS * strong.astype(np.int64) // np.maximum(lengths, 1), BANDS - 1)
        classes = (np.log(lengths + 1) / math.log(LENGTH_STEP)).astype(np.int64)
        sides = (np.arange(len(sequences)) >= inputs).astype(np.int64)
        keys, cells, totals = np.unique(bands << 16 | classes, return_inverse=True, return_counts=True)
        sizes = np.bincount(2 * cells + sides, minlength=2 * len(keys)).reshape(-1, 2).astype(np.float64)
        edges = (keys >> 16).searchsorted(np.arange(BANDS + 1))
        return cls(inputs, 2 * bands + sides, _Cells(edges, np.bincount(cells, lengths) / totals, sizes))

    def unmatched(self) -> int:
        """How many inputs lie in bands that are short of background."""
        own, others = np.bincount(self.groups, minlength=2 * BANDS).reshape(BANDS, 2).T
        return int(own[others < SCARCE * own].sum())

    def compare(self, holders: Ints, grades: Ints, levels: int, width: int) -> Difference:
        """Test nested sets of the sequences that hold a site: set i has the `holders` with a grade of at most i."""
        counts = np.bincount(2 * BANDS * grades + self.groups[holders], minlength=2 * BANDS * levels)
        tables, results = counts.reshape(levels, BANDS, 2).cumsum(axis=0), np.zeros((5, levels))
        _compare(self.cells, tables, width, np.empty((BANDS, 4)), np.empty((2, EXACT_VALUES)), results)
        exact = results[3:]
        tails = np.log(exact, where=exact > _UNDERFLOW, out=log_ndtr(-results[1:3]))
        observed = tables.sum(axis=1)
        return Difference(observed[:, INPUT], observed[:, BACKGROUND], results[0], *np.minimum(tails, 0))


@kernel
def _compare(cells: _Cells, tables: Ints, width: int, margins: Floats, scratch: Floats, results: Floats) -> None:
    """For each table of holders by band and side: the expected inputs, both tails as normal deviates, and both exactly.

    An exact tail is 0 if it is not worked out, and only then is the deviate.

    `margins` takes a row for each band that can tell anything: its inputs, its background, its holders, and the odds
    ratio that lengths alone would give.
    """
    for level in range(len(tables)):
        table, used, observed = tables[level], 0, 0.0
        expected = compared = everyone = 0.0
        for band in range(BANDS):
            inputs, others, by_inputs, by_others = _expected_holders(
                cells, band, table[band, 0] + table[band, 1], width
            )
            everyone += inputs
            if inputs and others:
                compared += inputs
                expected += min(table[band, BACKGROUND] * by_inputs / max(by_others, 1e-9), inputs)
                holders = table[band, INPUT] + table[band, BACKGROUND]
                if 0 < holders < inputs + others:
                    margins[used, 0], margins[used, 1], margins[used, 2] = inputs, others, holders
                    margins[used, 3] = _odds(by_inputs / inputs) / _odds(by_others / others)
                    used, observed = used + 1, observed + table[band, INPUT]
        results[0, level] = expected * everyone / compared if compared else np.nan
        at_least, at_most = _exact_tails(margins[:used], observed, scratch[0], scratch[1])
        results[3, level], results[4, level] = at_least, at_most
        if at_least <= _UNDERFLOW:
            results[1, level] = _deviate(margins[:used], observed - 0.5)
        if at_most <= _UNDERFLOW:
            results[2, level] = -_deviate(margins[:used], observed + 0.5)


@kernel
def _extremes(margins: Floats) -> tuple[float, float]:
    """The fewest and the most inputs with a site that some bands' totals allow."""
    lowest = highest = 0.0
    for band in range(len(margins)):
        lowest += max(margins[band, 2] - margins[band, 1], 0.0)
        highest += min(margins[band, 2], margins[band, 0])
    return lowest, highest


@kernel
def _exact_tails(margins: Floats, observed: float, chances: Floats, weights: Floats) -> tuple[float, float]:
    """The chances of at least and of at most `observed`, or zeros if `chances` is too short for the distribution."""
    lowest, highest = _extremes(margins)
    if highest - lowest >= len(chances):
        return 0.0, 0.0
    chances[0], values = 1.0, 1
    for band in range(len(margins)):
        spread = _band_chances(margins[band : band + 1], weights)
        for total in range(values + spread - 1, -1, -1):
            chance = 0.0
            for own in range(max(total - values + 1, 0), min(total, spread) + 1):
                chance += weights[own] * chances[total - own]
            chances[total] = chance
        values += spread
    at_least = at_most = 0.0
    for total in range(values):
        at_least += chances[total] * (lowest + total >= observed)
        at_most += chances[total] * (lowest + total <= observed)
    return at_least, at_most


@kernel
def _band_chances(margins: Floats, weights: Floats) -> int:
    """One band's noncentral hypergeometric distribution, from its lowest count on. Returns the last index filled."""
    inputs, others, holders, ratio = margins[0, 0], margins[0, 1], margins[0, 2], margins[0, 3]
    lowest, highest = _extremes(margins)
    spread, largest, total = int(highest - lowest), 0.0, 0.0
    weights[0] = 0.0
    for step in range(spread):
        held = lowest + step
        rise = ratio * (inputs - held) * (holders - held) / ((held + 1) * (others - holders + held + 1))
        weights[step + 1] = weights[step] + math.log(rise)
        largest = max(largest, weights[step + 1])
    for step in range(spread + 1):
        weights[step] = math.exp(weights[step] - largest)
        total += weights[step]
    for step in range(spread + 1):
        weights[step] /= total
    return spread


@kernel
def _odds(chance: float) -> float:
    return (chance + 1e-9) / (1 - chance + 1e-9)


@kernel
def _expected_holders(cells: _Cells, band: int, holders: int, width: int) -> tuple[float, float, float, float]:
    """A band's inputs and background, and how many of each would hold a site if sites fell evenly on all their windows.

    The rate of sites is that at which the band expects as many holders as it has. The expectation is concave in the
    rate, so Newton's steps rise to it from 0.
    """
    edges, length, size = cells
    rate = inputs = others = by_inputs = by_others = 0.0
    for _ in range(_STEPS):
        inputs = others = by_inputs = by_others = slope = 0.0
        for cell in range(edges[band], edges[band + 1]):
            windows = max(length[cell] - width + 1, 0.0)
            lacking = math.exp(-rate * windows)
            inputs, others = inputs + size[cell, INPUT], others + size[cell, BACKGROUND]
            by_inputs += size[cell, INPUT] * (1 - lacking)
            by_others += size[cell, BACKGROUND] * (1 - lacking)
            slope += (size[cell, INPUT] + size[cell, BACKGROUND]) * lacking * windows
        if holders - by_inputs - by_others < 1e-4 or slope < 1e-9:
            break
        rate += (holders - by_inputs - by_others) / slope
    return inputs, others, by_inputs, by_others


@kernel
def _fitted(margins: Floats, band: int, tilt: float) -> tuple[float, float, float, float]:
    """A band's table, when its odds ratio is multiplied by `tilt`: inputs with and without a site, then background."""
    inputs, others, holders, ratio = margins[band, 0], margins[band, 1], margins[band, 2], margins[band, 3] * tilt
    linear = ratio * (inputs + holders) + others - holders
    root = math.sqrt(max(linear * linear - 4 * (ratio - 1) * ratio * inputs * holders, 0.0))
    held = 2 * ratio * inputs * holders / (linear + root) if linear > 0 else (linear - root) / (2 * (ratio - 1))
    least = 1e-12
    return max(held, least), max(inputs - held, least), max(holders - held, least), max(others - holders + held, least)


@kernel
def _deviate(margins: Floats, total: float) -> float:
    """The z for which a normal tail equals the chance that the inputs with a site number more than `total`."""
    lowest, highest = _extremes(margins)
    if not lowest < total < highest:
        return -np.inf if total < lowest else np.inf

    log_tilt = variance = 0.0
    for _ in range(_STEPS):  # Newton's method, for the odds ratio at which the total is expected.
        mean = variance = 0.0
        for band in range(len(margins)):
            a, b, c, d = _fitted(margins, band, math.exp(log_tilt))
            mean, variance = mean + a, variance + 1 / (1 / a + 1 / b + 1 / c + 1 / d)
        change = (total - mean) / variance
        if abs(change) < 1e-9:
            break
        log_tilt += min(max(change, -2.0), 2.0)

    log_ratio = log_nuisance = 0.0
    for band in range(len(margins)):
        a, b, c, d = _fitted(margins, band, math.exp(log_tilt))
        a0, b0, c0, d0 = _fitted(margins, band, 1.0)
        log_ratio += a * math.log(a / a0) + b * math.log(b / b0) + c * math.log(c / c0) + d * math.log(d / d0)
        log_nuisance += math.log((a * b / (a + b) + c * d / (c + d)) / (a0 * b0 / (a0 + b0) + c0 * d0 / (c0 + d0)))
    signed_root = math.copysign(math.sqrt(2 * max(log_ratio, 0.0)), log_tilt)
    if abs(signed_root) < 0.01:
        return signed_root
    wald = 2 * math.sinh(log_tilt / 2) * math.sqrt(variance)
    return signed_root + (math.log(wald / signed_root) + log_nuisance / 2) / signed_root
