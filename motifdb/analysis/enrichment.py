"""How unusual a motif's sites are in some sets of sequences: their number, their specificity and their position.

Each motif's best site in each sequence comes from best_sites.py. The test of their number is in strata.py, and those of
their positions are in positions.py.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from motifdb.analysis.best_sites import WEAKEST, BestSites, best_sites
from motifdb.analysis.strata import BACKGROUND, INPUT, Difference, GcStrata, Sides
from motifdb.backgrounds import ordinary
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.background import Background, MarkovModel, drawn_controls
from motifdb.dna.motif import Motif
from motifdb.dna.positions import ProfileBins, SitePlaces
from motifdb.dna.sequences import SequenceSet
from motifdb.progress import unshown
from motifdb.significance import SMALLEST_EVALUE
from motifdb.workers import in_batches

THRESHOLDS = WEAKEST * 10 ** (-np.arange(6, -1, -1) / 2)
"""The site p-values tried, from 1e-6 to the weakest. One that no site reaches is raised to the best site's."""

LEAST_FOLD, LEAST_GAP, PLAIN_GAP = 1.2, 0.01, 0.1
"""An effect is worth reading at this fold, if the shares differ by the first gap. At the second, any fold will do."""

TOP_TARGETS = 100

BATCH_CELLS = 40_000_000
"""Motifs are scanned in batches of at most this many pairs of a motif and a sequence."""


class SiteSpread(NamedTuple):
    """Where one set's sites lie. `profile` counts them in the survey's bins."""

    positional_bias: float | None
    position: int | None
    centrality: float | None
    profile: Ints


@dataclass(frozen=True, eq=False)
class Enrichment:
    """One motif's `tests`, of each set, at the site p-value `threshold`. They allow for the choice of that threshold.

    Against a model, the p-value of an excess also allows for what ordinary DNA holds. `log_plain_pvalue` does not, and
    so can still put the motifs that fail in order. Only a survey of one set measures specificity and positions.
    """

    threshold: float
    log_choices: float
    tests: Difference
    log_plain_pvalue: Floats
    specificity: float | None = None
    spread: SiteSpread | None = None


@dataclass(frozen=True, eq=False)
class PositionFrame:
    """What positions count from: `origins[i]` bases into sequence i, which is its summit or centre if `centred`.

    Positions are measured in these `sequences`, which are the inputs, or are some of them with their flanks.
    """

    sequences: SequenceSet
    origins: Ints
    centred: bool

    @property
    def after(self) -> Ints:
        return self.sequences.lengths - self.origins


class Survey:
    """A pool of sequences that is scanned once, and the comparisons that are made within it."""

    def __init__(self, pool: SequenceSet, strata: GcStrata, *, real: bool = True) -> None:
        self.pool, self.strata, self.real = pool, strata, real
        self.composition = MarkovModel.fit(pool, 0).composition
        self._scanned = pool
        self._input_shares = strata.input_shares(THRESHOLDS)

    def measure(
        self, motifs: Sequence[Motif], threads: int, advance: Callable[[int], None] = unshown
    ) -> list[Enrichment]:
        def measure_batch(batch: Sequence[Motif]) -> list[Enrichment]:
            found = best_sites(batch, self._scanned, self.composition)
            measured = [self._measure(sites, motif.width) for motif, sites in zip(batch, found, strict=True)]
            advance(len(batch))
            return measured

        return in_batches(measure_batch, motifs, BATCH_CELLS // len(self._scanned), threads)

    def _measure(self, sites: BestSites, width: int) -> Enrichment:
        return self._tested(sites.sequence, sites.pvalue, width)[0]

    def _tested(self, holders: Ints, pvalues: Floats, width: int) -> tuple[Enrichment, Ints]:
        """The tests at the best threshold, and the holders at each. Thresholds that agree count as one test."""
        thresholds = np.maximum(THRESHOLDS, pvalues.min()) if len(pvalues) else THRESHOLDS[-1:]
        grades = (pvalues > thresholds[:, None]).sum(axis=0, dtype=np.uint8)  # Quicker than a search among so few.
        tables = self.strata.tables(holders, grades, len(thresholds))
        counts = np.einsum("slbx->slx", tables)
        best = self._clearest(tables, counts)
        tests = self.strata.compare(tables[:, best], width)
        log_choices = math.log(len(set(counts.sum(axis=(0, 2)).tolist())))
        tests = tests._replace(log_excess=tests.log_excess + log_choices, log_lack=tests.log_lack + log_choices)
        return Enrichment(float(thresholds[best]), log_choices, tests, tests.log_excess), counts

    def _clearest(self, tables: Ints, counts: Ints) -> int:
        """The threshold at which the sets differ most from their backgrounds, by a rough G statistic summed over them.

        Only what passes the least fold counts in full. In many peaks, the weakest sites can be the most significant at
        a fold of 1.1, while the strong ones have a fold worth reading.
        """
        inputs, others = (self.strata.sizes[:, side, None] for side in (INPUT, BACKGROUND))
        own, theirs = counts[..., INPUT], counts[..., BACKGROUND]
        holders = tables[..., INPUT] + tables[..., BACKGROUND]
        expected = np.einsum("slb,slb->sl", holders, self._input_shares[:, -tables.shape[1] :])
        seen = np.array([own, theirs, inputs - own, others - theirs])
        fitted = np.maximum(seen + (expected - own) * np.array([1, -1, -1, 1])[:, None, None], 1e-9)
        ratios = seen / fitted
        log_fold = np.log(np.maximum(ratios[0], 1e-9) / np.maximum(ratios[1], 1e-9))
        beyond = np.maximum(1 - math.log(LEAST_FOLD) / np.maximum(abs(log_fold), 1e-9), 0.1)
        sign = 1 if self.real else np.sign(log_fold)
        return int((sign * xlogy(seen, ratios).sum(axis=0) * beyond**2).sum(axis=0).argmax())


class SingleSurvey(Survey):
    """One set beside its controls, which are the real background or are drawn from a model."""

    def __init__(self, inputs: SequenceSet, background: Background, frame: PositionFrame, seed: int = 0) -> None:
        controls = background if isinstance(background, SequenceSet) else drawn_controls(background, inputs, seed)
        pool = inputs + controls
        strata = GcStrata.of(pool, [Sides(np.arange(len(inputs)))], [np.arange(len(inputs), len(pool))])
        super().__init__(pool, strata, real=isinstance(background, SequenceSet))
        self._frame, self._first_placed = frame, 0
        if frame.sequences is not inputs:
            self._scanned, self._first_placed = pool + frame.sequences, len(pool)
        self._mean_length, self._after = inputs.windows(1) / len(inputs), frame.after
        self.bins = ProfileBins.of(frame.origins, frame.after)

    def _measure(self, sites: BestSites, width: int) -> Enrichment:
        pooled = slice(sites.sequence.searchsorted(len(self.pool)))
        holders, pvalues = sites.sequence[pooled], sites.pvalue[pooled]
        found, [counts] = self._tested(holders, pvalues, width)
        spread, tests = self._spread(sites, found.threshold, width), found.tests
        if not self.real:
            log_ordinary = self._log_ordinary(counts, spread) + found.log_choices
            tests = tests._replace(log_excess=np.maximum(tests.log_excess, log_ordinary))
        specificity = self._specificity(holders, pvalues, width) if self.real else None
        return replace(found, tests=tests, specificity=specificity, spread=spread)

    def _log_ordinary(self, counts: Ints, spread: SiteSpread) -> float:
        """The log of the chance that the sites are so many, or so central, in ordinary DNA."""
        [(inputs, controls)] = self.strata.sizes.tolist()
        shares = (counts[:, BACKGROUND] + 0.5) / (controls + 1)
        chance = ordinary.log_excess(counts[:, INPUT], inputs, shares, self._mean_length)
        return min(chance, math.log(max(1 if spread.centrality is None else spread.centrality, SMALLEST_EVALUE)))

    def _specificity(self, holders: Ints, pvalues: Floats, width: int) -> float:
        """The chance that so many of the motif's best targets are inputs, after Hughes et al. (2000).

        Targets rank by their best site. All that tie for the last place are kept.
        """
        last = np.partition(pvalues, TOP_TARGETS - 1)[TOP_TARGETS - 1] if len(pvalues) > TOP_TARGETS else np.inf
        targets = holders[pvalues <= last]
        return math.exp(self.strata.compare_holders(targets, width).log_excess[0])

    def _spread(self, sites: BestSites, threshold: float, width: int) -> SiteSpread:
        """A site's position is that of its middle."""
        origins, first = self._frame.origins, self._first_placed
        rows = np.arange(*sites.sequence.searchsorted([first, first + len(origins)]))
        rows = rows[sites.pvalue[rows] <= threshold]
        holders = sites.sequence[rows] - first
        lowest = width // 2 - origins[holders]
        places = SitePlaces(lowest + sites.start[rows], lowest, self._after[holders] - width + width // 2)
        bias, position = places.bias() if len(rows) else (None, None)
        centrality = places.centrality() if self._frame.centred and len(rows) else None
        return SiteSpread(bias, position, centrality, self.bins.count(places.positions))


def is_large(observed: Ints, expected: Floats, sequences: Ints) -> Flags:
    """Whether a difference in either direction is worth reading."""
    more, fewer = np.maximum(observed, expected), np.minimum(observed, expected)
    gap = (more - fewer) / sequences
    large: Flags = (gap >= PLAIN_GAP) | ((gap >= LEAST_GAP) & (more >= LEAST_FOLD * fewer))
    return large


def shrunk_log_fold(observed: Ints, expected: Floats, sequences: Ints) -> Floats:
    """The log2 fold, with one sequence and the least gap added to each side, so that rare sites give no wild value."""
    added = 1 + LEAST_GAP * sequences
    effect: Floats = np.log2((observed + added) / (expected + added))
    return effect
