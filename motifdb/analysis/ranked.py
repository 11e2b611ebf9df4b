"""Which motifs go with high or low values of some sequences, such as the fold changes of genes. There is no cut-off.

1. A motif's binding in a sequence is the sum of its sites' odds, on a scale that lets no one site outweigh the rest.
2. Both the binding and the values are cleared of what length, GC content and CpG content explain.
3. The effect is the correlation of what is left. Its p-value allows for the long tails of both.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from motifdb.analysis.best_sites import summed_odds
from motifdb.analysis.shortlist import Remainder
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.progress import unshown
from motifdb.workers import in_batches

FEWEST_SEQUENCES = 20

SATURATION = 4
"""Binding grows in proportion to the sum of odds up to this many times what chance gives, and then as its logarithm."""

PER_KNOT = 150
"""The curves that are fitted to length and composition may bend once for every so many sequences."""

SITE_PVALUE = 1e-4
BINS = 7
"""For the reader, the sequences with a site at that p-value are counted in so many bins, from low values to high."""

BATCH_CELLS, CLEARED = 8_000_000, 8
"""Motifs are scanned in batches of so many pairs of a motif and a sequence, and cleared of composition so many at a
time. Larger arrays would be fresh memory for each list, which takes longer than the arithmetic."""


LEAST_EFFECT = 0.03
"""A smaller correlation is not worth reading, however long the list."""


class Associations(NamedTuple):
    """By motif: a partial correlation, its two-sided p-value, and the holders of a site, in all and in each bin."""

    effect: Floats
    log_pvalue: Floats
    observed: Ints
    shares: Floats


def binding(motifs: Sequence[Motif], sequences: SequenceSet, composition: Floats) -> tuple[Floats, Flags]:
    """By motif and sequence: the binding, and whether there is a site."""
    odds, holds = summed_odds(motifs, sequences, composition, np.full(len(motifs), SITE_PVALUE))
    return saturated(odds, gc_counts(sequences)[1]), holds


def saturated(odds: Floats, lengths: Ints) -> Floats:
    """The binding, from summed odds. By chance, the odds of a window average 1 on each of two strands."""
    found: Floats = np.log1p(odds / (SATURATION * 2 * np.maximum(lengths, 1)))
    return found


def tamed(values: Floats) -> Floats:
    """Distances from the median, on a scale that lets no one value outweigh the rest. NaN stays.

    Values that are never negative, such as counts, are first put on a log scale. In the most distant hundredth, any
    that leap to over twice the one before are then held at that. So among changes of up to 3, one of 1,000 counts as 6,
    while a tail of strong responders stays as it is.
    """
    if (values > 0).any() and not (values < 0).any():
        values = np.log1p(values / np.median(values[values > 0]))
    distances: Floats = values - np.nanmedian(values)
    sizes = np.sort(abs(distances[abs(distances) > 0]))
    tail = sizes[int(0.99 * (len(sizes) - 1)) :]
    limit = 2 * tail[:-1][tail[1:] / 2 > tail[:-1]].min(initial=np.inf)
    return distances.clip(-limit, limit)


def against_the_rest(rows: Sequence[Ints], levels: Sequence[Floats]) -> list[Floats]:
    """Columns of levels, such as counts, as differences from the mean of the others. Each has values for some rows.

    Left as they are, all would rank the rows much alike, by how strong each is everywhere. Every column first becomes
    the normal quantiles of its ranks, so that a deeper or cleaner sample is not high at all the strong peaks.
    """
    from scipy.special import ndtri

    table = np.full((len(rows), max(own.max() for own in rows) + 1), np.nan)
    for column, own, values in zip(table, rows, levels, strict=True):
        _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
        scores = ndtri((ties.cumsum() - ties / 2) / len(values))[places]
        column[own] = (scores - scores.mean()) / (scores.std() or 1)
    totals, others = np.nansum(table, axis=0), np.count_nonzero(~np.isnan(table), axis=0) - 1.0
    others[others < 1] = np.nan
    return [(column - (totals - column) / others)[own] for column, own in zip(table, rows, strict=True)]


class RankedLists:
    """Lists within a pool of sequences, which is scanned once. Each has some rows, and a value for each of them."""

    def __init__(self, pool: SequenceSet, lists: Sequence[tuple[Ints, Floats]], *, of_genes: bool = False) -> None:
        self.pool, self.composition = pool, MarkovModel.fit(pool, 0).composition
        strong, known = gc_counts(pool)
        is_cpg = np.r_[(pool.codes[:-1] == 1) & (pool.codes[1:] == 2), False]
        cpg, known = np.add.reduceat(is_cpg, pool.offsets[:-1], dtype=np.int64), np.maximum(known, 1)
        # A peak's value may follow its whole width, masked bases and all, and a masked Alu leaves its tail behind.
        widths = [] if of_genes else [np.log(np.maximum(pool.lengths, 1))]
        traits = np.array([strong / known, np.sqrt(cpg / known), np.log(known), *widths])
        self.lists = [RankedList(rows, _covariates(*traits[:, rows]), values) for rows, values in lists]

    def measure(
        self, motifs: Sequence[Motif], threads: int, advance: Callable[[int], None] = unshown
    ) -> list[Associations]:
        """For each list."""

        def measure_batch(batch: Sequence[Motif]) -> list[list[Associations]]:
            found = binding(batch, self.pool, self.composition)
            measured = [each.associate(*found) for each in self.lists]
            advance(len(batch))
            return [measured]

        batches = in_batches(measure_batch, motifs, BATCH_CELLS // len(self.pool), threads)
        return [Associations(*map(np.concatenate, zip(*own, strict=True))) for own in zip(*batches, strict=True)]

    def bindings(self, motifs: Sequence[Motif], threads: int) -> list[Floats]:
        def bind(batch: Sequence[Motif]) -> list[Floats]:
            return list(binding(batch, self.pool, self.composition)[0].astype(np.float32))

        return in_batches(bind, motifs, BATCH_CELLS // len(self.pool), threads)


class RankedList:
    """Some `rows` of a pool, each with a value. `basis` spans what their length and composition can explain."""

    def __init__(self, rows: Ints, basis: Floats, values: Floats) -> None:
        self.rows, self._basis = rows, basis
        centred = (values - values.mean()) / max(abs(values - values.mean()).max(), 1e-300)
        self._values = self.unexplained(centred)
        self.varies = bool(np.linalg.norm(self._values) > 1e-9)
        if self.varies and len(values) >= PER_KNOT:
            self._values = self.unexplained(self._values / self._spread(self._values))
        self._null = ResampledSums(self._values / self._values.std()) if self.varies else None
        edges = np.unique(np.quantile(values, np.arange(1, BINS) / BINS, method="lower"))
        self._bins = np.unique(edges.searchsorted(values), return_inverse=True)[1]  # Equal values share a bin.

    def unexplained(self, columns: Floats) -> Floats:
        rest: Floats = columns - (columns @ self._basis) @ self._basis.T
        return rest

    def _spread(self, residuals: Floats) -> Floats:
        """The usual size of a residual for such a sequence. Values may be noisier where GC content is high, say."""
        sizes = np.minimum(abs(residuals), np.quantile(abs(residuals), 0.99))
        spread: Floats = np.maximum(sizes - self.unexplained(sizes), max(sizes.mean() / 3, 1e-9))
        return spread

    def associate(self, bindings: Floats, holds: Flags) -> Associations:
        """From the binding and the holders of some motifs, in the whole pool."""
        in_bin, holds = self._bins[:, None] == np.arange(self._bins.max() + 1), holds.take(self.rows, axis=1)
        shares = np.full((len(holds), BINS), np.nan)  # Where values tie, the last bins stay empty.
        shares[:, : in_bin.shape[1]] = holds.astype(np.float32) @ in_bin.astype(np.float32) / in_bin.sum(axis=0)
        few = (bindings[first : first + CLEARED].take(self.rows, axis=1) for first in range(0, len(bindings), CLEARED))
        tests = np.array([self.test(own) for some in few for own in self.unexplained(some)])
        return Associations(tests[:, 0], tests[:, 1], holds.sum(axis=1), shares.round(4))

    def test(self, binding: Floats) -> tuple[float, float]:
        """The effect and the log of the p-value, of a binding that is already cleared of length and composition."""
        if self._null is None or (size := np.linalg.norm(binding)) < 1e-9:
            return 0.0, 0.0
        effect = float(binding @ self._values / (size * np.linalg.norm(self._values)))
        freedom = len(binding) - self._basis.shape[1]
        log_tail = self._null.log_tail(binding * (math.copysign(1, effect) / size), abs(effect) * math.sqrt(freedom))
        return effect, min(log_tail + math.log(2), 0)


class OwnBinding:
    """The `Allowance` of a list. A motif's binding is cleared of what the listed ones' explains, as in a regression."""

    def __init__(self, ranked: RankedList, bindings: Mapping[int, Floats]) -> None:
        self._ranked, self._bindings = ranked, bindings
        self._listed: list[int] = []
        self._basis = np.empty((0, len(ranked.rows)))

    def _split(self, motif: int) -> tuple[Floats, Floats, Floats]:
        """Its binding, how much of that lies along each listed motif's, and the rest."""
        whole = self._ranked.unexplained(self._bindings[motif][self._ranked.rows])
        shared = self._basis @ whole
        return whole, shared, whole - shared @ self._basis

    def allow_for(self, motif: int, sign: int) -> None:
        rest = self._split(motif)[2]
        self._listed.append(motif)
        self._basis = np.vstack([self._basis, rest / np.linalg.norm(rest)])

    def remainder(self, motif: int, sign: int) -> Remainder:
        whole, shared, rest = self._split(motif)
        effect, log_pvalue = self._ranked.test(rest)
        cause = self._listed[abs(shared).argmax()] if self._listed else None
        return Remainder(effect / self._ranked.test(whole)[0], log_pvalue, sign * effect >= LEAST_EFFECT, cause)


def _covariates(*traits: Floats) -> Floats:
    """An orthonormal basis for a constant and for a curve in each trait. Few sequences allow only lines."""
    columns = [np.ones(len(traits[0]))]
    for trait in traits:
        knots = np.quantile(trait, np.linspace(0, 1, min(len(trait) // PER_KNOT, 8) + 2)[:-1])
        columns += [np.maximum(trait - knot, 0) for knot in knots]  # A line that may bend at each knot.
    basis, sizes, _ = np.linalg.svd(np.column_stack(columns), full_matrices=False)
    return np.ascontiguousarray(basis[:, sizes > 1e-8 * sizes[0]])


class ResampledSums:
    """The chance that a weighted sum is large, when its terms are drawn at random from some values.

    A few genes with huge fold changes make such sums far from normal, so a t test would give false discoveries. This is
    the saddlepoint approximation in Barndorff-Nielsen's form, which follows the values' own tails. It works from
    K(t), the log of the mean of exp(t x value), which is tabulated with its two derivatives.
    """

    def __init__(self, values: Floats) -> None:
        """The values have a mean of 0 and a variance of 1."""
        points, counts = _thinned(values)
        self._grid = np.sinh(np.linspace(-10, 10, 2001)) / 100
        exponents = self._grid[:, None] * points
        tilted = counts * np.exp(exponents - (highest := exponents.max(axis=1))[:, None])
        totals = tilted.sum(axis=1)
        self._log_mean, self._mean = highest + np.log(totals / counts.sum()), tilted @ points / totals
        self._variance = np.maximum(tilted @ points**2 / totals - self._mean**2, 1e-12)

    def log_tail(self, weights: Floats, total: float) -> float:
        """The log of the chance of reaching `total`, for weights whose squares sum to 1."""
        from scipy.optimize import brentq
        from scipy.special import log_ndtr

        if total < 1:
            return float(log_ndtr(-total))
        weights, counts = _thinned(weights)

        def summed(table: Floats, tilt: float, power: int) -> float:
            return float(counts * weights**power @ np.interp(tilt * weights, self._grid, table))

        most = 100 / abs(weights).max()
        tilt = (
            most
            if summed(self._mean, most, 1) <= total
            else brentq(lambda t: summed(self._mean, t, 1) - total, 0, most)
        )
        root = math.sqrt(max(2 * (tilt * total - summed(self._log_mean, tilt, 0)), 1e-12))
        spread = tilt * math.sqrt(summed(self._variance, tilt, 2))
        return float(log_ndtr(-root - math.log(spread / root) / root))


def _thinned(values: Floats, most: int = 1000) -> tuple[Floats, Floats]:
    """Many values as the means of narrow bins, and how many each bin holds."""
    if len(values) <= most:
        return values, np.ones(len(values))
    bins = ((values - values.min()) / np.ptp(values) * 4 * most).astype(np.int64)
    counts = np.bincount(bins).astype(np.float64)
    return np.bincount(bins, values)[counts > 0] / counts[counts > 0], counts[counts > 0]
