"""Do more of the input's sequences hold a site than the background's, when like is compared with like?

Sequences are sorted into bands of GC content, and each band gives a 2 x 2 table: input or background, with a site or
without. The test is Fisher's exact test summed over the bands (Birch 1964), so it keeps each band's totals fixed and
needs no large background.

A longer sequence has a better chance of holding a site by luck, but a longer peak need hold no more of the sites that
made it a peak. So where the sides differ in length, a difference counts only as far as it holds both ways: with sites
spread evenly over all the bases, and with length ignored. If 100-base inputs meet a 200-base background of which 20%
hold a site, any share from about 10% to 20% is no difference.

Where the inputs with a site could number only a few values, the bands' distributions are convolved. Otherwise the tail
comes from the saddlepoint approximation of Skovgaard (1987) with a continuity correction. That is close unless nearly
every band has only a handful of sequences, and such bands leave few values.
"""

import math
from collections.abc import Sequence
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
    """Indexed by comparison, by cell, and by INPUT or BACKGROUND."""


class Sides(NamedTuple):
    """One comparison: some rows of a pool of sequences, against one of the backgrounds less its rows `left_out`.

    Where the background holds places several times, chance differences vary `inflation` times as much as its size
    suggests. The logs of the p-values are divided by that, as Rao and Scott (1981) divide a chi-square.
    """

    inputs: Ints
    background: int = 0
    left_out: Ints = np.empty(0, np.int64)
    inflation: float = 1.0


class Difference(NamedTuple):
    """For each comparison: how many inputs and background sequences hold a site, and how many inputs were expected.

    `fold` is Mantel and Haenszel's ratio of the shares, which weighs the bands as the test does. It is `observed`
    over `expected`, unless no background holds a site: it then counts one, and is a lower bound. `log_excess` and
    `log_lack` are the logs of the chances of at least so many inputs, and of at most so many.
    """

    observed: Ints
    background_observed: Ints
    expected: Floats
    fold: Floats
    log_excess: Floats
    log_lack: Floats


class GcStrata:
    """Comparisons within a pool of sequences. `sizes` has each one's numbers of inputs and of background sequences.

    Many sets can share one background, which is then counted once. For each set against the rest, it holds all the
    sets, and each leaves out its own rows.
    """

    def __init__(
        self, bands: Ints, cells: Ints, lengths: Floats, sides: Sequence[Sides], backgrounds: Sequence[Ints]
    ) -> None:
        """Each sequence has a band and a cell, and each cell has a length. The cells are in order of their bands."""
        self.sides, self._backgrounds, self._bands, self._cell_of = sides, backgrounds, bands, cells
        groups = [*(each.inputs for each in sides), *(each.left_out for each in sides), *backgrounds]
        order = np.argsort(members := np.concatenate(groups), kind="stable")
        self._groups = np.repeat(np.arange(len(groups)), [*map(len, groups)])[order]
        self._firsts = members[order].searchsorted(np.arange(len(bands) + 1))
        self._against = 2 * len(sides) + np.array([each.background for each in sides])
        self._inflation = np.array([each.inflation for each in sides])
        sizes = self._by_side(np.array([np.bincount(cells[rows], minlength=len(lengths)) for rows in groups]))
        self._cell_bands = np.zeros(len(lengths), np.int64)
        self._cell_bands[cells] = bands
        self._cells = _Cells(self._cell_bands.searchsorted(np.arange(BANDS + 1)), lengths, sizes.astype(np.float64))
        self.sizes: Ints = sizes.sum(axis=1)
        means = np.einsum("scx,c->sx", sizes, lengths) / np.maximum(self.sizes, 1)
        self._unlike = np.flatnonzero(means.max(axis=1) > LENGTH_STEP * means.min(axis=1))
        by_band = self._by_band(np.ones((1, 1)))[:, self._unlike, 0].transpose(1, 2, 0)
        self._of_one_length = _Cells(np.arange(BANDS + 1), np.ones(BANDS), np.ascontiguousarray(by_band))

    @classmethod
    def of(cls, pool: SequenceSet, sides: Sequence[Sides], backgrounds: Sequence[Ints]) -> Self:
        strong, lengths = gc_counts(pool)
        bands = np.minimum(BANDS * strong.astype(np.int64) // np.maximum(lengths, 1), BANDS - 1)
        classes = (np.log(lengths + 1) / math.log(LENGTH_STEP)).astype(np.int64)
        _, cells, totals = np.unique(bands << 16 | classes, return_inverse=True, return_counts=True)
        return cls(bands, cells, np.bincount(cells, lengths) / totals, sides, backgrounds)

    def only(self, which: int) -> "GcStrata":
        """One of the comparisons alone."""
        own = self.sides[which]
        backgrounds = [self._backgrounds[own.background]]
        return GcStrata(self._bands, self._cell_of, self._cells.length, [own._replace(background=0)], backgrounds)

    def _by_side(self, counts: Ints) -> Ints:
        """From counts for each group of rows to counts for each comparison, with its two sides on a last axis."""
        sets = len(self.sides)
        return np.stack([counts[:sets], counts[self._against] - counts[sets : 2 * sets]], axis=-1)

    def _by_band(self, weights: Floats) -> Floats:
        """Each band's sum of its cells' weights, by side, comparison, kind of weight and band."""
        in_band = self._cell_bands[:, None] == np.arange(BANDS)
        sums: Floats = (self._cells.size.transpose(2, 0, 1)[:, :, None] * weights) @ in_band
        return sums

    def unmatched(self) -> Ints:
        """How many inputs of each comparison lie in bands that are short of background."""
        own, others = self._by_band(np.ones((1, 1)))
        return np.array(np.sum(own * (others < SCARCE * own), axis=(1, 2)), np.int64)

    def input_shares(self, thresholds: Floats) -> Floats:
        """About what share of the holders are inputs by chance, by comparison, site p-value and band."""
        own, others = self._by_band(-np.expm1(-2 * thresholds[:, None] * self._cells.length))
        shares: Floats = own / np.maximum(own + others, 1e-300)
        return shares

    def tables(self, holders: Ints, grades: Ints, levels: int) -> Ints:
        """The distinct sequences with a site, by comparison, level, band and side. Level i takes the grades up to i."""
        counts = np.zeros((2 * len(self.sides) + len(self._backgrounds), levels + 1, BANDS), np.int64)
        _tally(holders.astype(np.int64), grades.astype(np.int64), self._firsts, self._groups, self._bands, counts)
        return self._by_side(counts[:, :levels].cumsum(axis=1))

    def compare_holders(self, holders: Ints, width: int) -> Difference:
        """A sequence counts once, however often it is given."""
        holders = np.unique(holders)
        return self.compare(self.tables(holders, np.zeros_like(holders), 1)[:, 0], width)

    def compare(self, tables: Ints, width: int) -> Difference:
        """Test each comparison's table of holders by band and side, for a motif of this width."""
        found = _tested(self._cells, tables, width)
        own, theirs = tables.sum(axis=1).T
        if len(rows := self._unlike):
            both = np.array([found[:, rows], _tested(self._of_one_length, tables[rows], 1)])
            least, most = both.min(axis=0), both.max(axis=0)
            found[:, rows] = own[rows].clip(least[0], most[0]), np.clip(1, least[1], most[1]), *most[2:]
        return Difference(own, theirs, found[0], found[1], found[2] / self._inflation, found[3] / self._inflation)


def _tested(cells: _Cells, tables: Ints, width: int) -> Floats:
    """Four rows, by comparison: the expected inputs, the fold, and the logs of both tails."""
    tables, results = np.ascontiguousarray(tables), np.zeros((6, len(tables)))
    _compare(cells, tables, width, np.empty((BANDS, 4)), np.empty((2, EXACT_VALUES)), results)
    exact = results[4:]
    results[2:4] = np.minimum(np.log(exact, where=exact > _UNDERFLOW, out=log_ndtr(-results[2:4])), 0)
    return results[:4]


def inflation(inputs: Ints, others: Ints) -> float:
    """How many times as much a difference of shares varies, when each place is held so often by each side.

    Ten replicates of one set are no surer a background than one. A place on both sides cancels, and is left to do so.
    """
    own, theirs = inputs.sum(), others.sum()
    return max(float(((inputs / own - others / theirs) ** 2).sum() / (1 / own + 1 / theirs)), 1.0)


@kernel
def _tally(holders: Ints, grades: Ints, firsts: Ints, groups: Ints, bands: Ints, counts: Ints) -> None:
    """Count each holder by group, grade and band. Row r is in the `groups[firsts[r] : firsts[r + 1]]`."""
    for holder in range(len(holders)):
        row = holders[holder]
        for member in range(firsts[row], firsts[row + 1]):
            counts[groups[member], min(grades[holder], counts.shape[1] - 1), bands[row]] += 1


@kernel
def _compare(cells: _Cells, tables: Ints, width: int, margins: Floats, scratch: Floats, results: Floats) -> None:
    """For each comparison: the expected inputs, the fold, both tails as normal deviates, and both exactly.

    An exact tail is 0 if it is not worked out, and only then is the deviate.

    `margins` takes a row for each band that can tell anything: its inputs, its background, its holders, and the odds
    ratio that lengths alone would give.
    """
    for which in range(len(tables)):
        table, used, observed = tables[which], 0, 0.0
        own = theirs = weights = everyone = controls = held = 0.0
        for band in range(BANDS):
            holders = table[band, INPUT] + table[band, BACKGROUND]
            inputs, others, by_inputs, by_others = _expected_holders(cells, which, band, holders, width)
            everyone, held = everyone + inputs, held + table[band, INPUT]
            if inputs and others:
                weight = inputs * others / (inputs + others)
                weights, controls = weights + weight, controls + others
                own += weight * table[band, INPUT] / inputs
                theirs += weight * min(table[band, BACKGROUND] * by_inputs / max(by_others, 1e-9) / inputs, 1.0)
                if 0 < holders < inputs + others:
                    margins[used, 0], margins[used, 1], margins[used, 2] = inputs, others, holders
                    margins[used, 3] = _odds(by_inputs / inputs) / _odds(by_others / others)
                    used, observed = used + 1, observed + table[band, INPUT]
        results[0, which] = held * theirs / own if own else everyone * theirs / weights if weights else np.nan
        results[1, which] = own / theirs if theirs else own * controls / weights if own else np.nan
        if held and not own:  # The inputs with a site have no background of their GC content.
            results[1, which] = np.nan
        at_least, at_most = _exact_tails(margins[:used], observed, scratch[0], scratch[1])
        results[4, which], results[5, which] = at_least, at_most
        if at_least <= _UNDERFLOW:
            results[2, which] = _deviate(margins[:used], observed - 0.5)
        if at_most <= _UNDERFLOW:
            results[3, which] = -_deviate(margins[:used], observed + 0.5)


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
def _expected_holders(
    cells: _Cells, which: int, band: int, holders: int, width: int
) -> tuple[float, float, float, float]:
    """A band's inputs and background, and how many of each would hold a site if sites fell evenly on all their windows.

    The rate of sites is that at which the band expects as many holders as it has. The expectation is concave in the
    rate, so Newton's steps rise to it from 0.
    """
    edges, length, size = cells.edges, cells.length, cells.size[which]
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
