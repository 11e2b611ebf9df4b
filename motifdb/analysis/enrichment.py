"""How unusual a motif's sites are in some sequences: their number, their specificity and their position."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self

import numpy as np

from motifdb.analysis.best_sites import WEAKEST, BestSites, best_sites
from motifdb.analysis.controls import drawn_controls, gc_counts, real_controls
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.background import Background, MarkovModel
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.tails import benjamini_hochberg, binomial_tail, log_binomial_tail, log_choose
from motifdb.errors import UsageError

THRESHOLDS = WEAKEST * 10 ** (-np.arange(7) / 2)
"""The site p-values tried, from the weakest to 1e-6. One that no site reaches is raised to the best site's."""

BANDS = 50
"""Sequences are compared within bands of GC content, each 2% wide."""

LENGTH_STEP = 1.02
"""Lengths within this factor of each other are taken as their mean."""

NEWTON_STEPS = 12
TOP_TARGETS = 100
WINDOW, WINDOW_STEP = 50, 25


@dataclass(frozen=True, eq=False)
class GcStrata:
    """The input's sequences, which are the first `inputs`, and then the controls.

    Sequence i lies in cell `cells[i]`. A cell's sequences share a band of GC content and, nearly, a length.
    """

    inputs: int
    lengths: Ints
    cells: Ints
    cell_band: Ints
    cell_length: Floats
    cell_size: Ints
    cell_inputs: Ints

    @classmethod
    def of(cls, sequences: SequenceSet, inputs: int) -> Self:
        strong, lengths = gc_counts(sequences)
        bands = np.minimum(BANDS * strong.astype(np.int64) // np.maximum(lengths, 1), BANDS - 1)
        classes = (np.log(lengths + 1) / math.log(LENGTH_STEP)).astype(np.int64)
        codes, cells, sizes = np.unique(classes * BANDS + bands, return_inverse=True, return_counts=True)
        own = np.bincount(cells[:inputs], minlength=len(sizes))
        return cls(inputs, lengths, cells, codes % BANDS, np.bincount(cells, lengths) / sizes, sizes, own)

    def unmatched(self) -> int:
        """How many inputs lie in bands that have fewer controls than inputs."""
        own, everyone = (np.bincount(self.cell_band, sizes) for sizes in (self.cell_inputs, self.cell_size))
        return int(own[everyone < 2 * own].sum())

    def expected(self, holders: Ints, width: int) -> float:
        """How many inputs would hold a site, if sites fell at one rate per window on all the sequences of each band.

        Each band's rate is that at which it expects as many holders as it has. The expectation is concave in the rate,
        so Newton's steps rise to it from 0.
        """
        windows, band = np.maximum(self.cell_length - width + 1, 0), self.cell_band
        wanted, rates = np.bincount(band[self.cells[holders]], minlength=BANDS), np.zeros(BANDS)
        for _ in range(NEWTON_STEPS):
            lacking = self.cell_size * np.exp(-rates[band] * windows)
            shortfall = wanted - np.bincount(band, self.cell_size - lacking, BANDS)
            if shortfall.max() < 1e-4:
                break
            rates += shortfall / np.maximum(np.bincount(band, lacking * windows, BANDS), 1e-9)
        return float(self.cell_inputs @ -np.expm1(-rates[band] * windows))


@dataclass(frozen=True)
class Excess:
    """At the site p-value `threshold`, `observed` inputs hold a site. `log_pvalue` allows for choosing that value."""

    log_pvalue: float
    threshold: float
    observed: int
    expected: float


def excess(sites: BestSites, pool: GcStrata, width: int) -> Excess:
    """The threshold at which the inputs' excess of holders is least likely. Those that agree count as one test."""
    tests = {}
    for threshold in np.maximum(THRESHOLDS, sites.pvalue.min(initial=1)):
        holders = sites.sequence[sites.pvalue <= threshold]
        if len(holders) and len(holders) not in tests:
            observed, expected = int((holders < pool.inputs).sum()), pool.expected(holders, width)
            log_pvalue = log_binomial_tail(observed, pool.inputs, expected / pool.inputs)
            tests[len(holders)] = Excess(log_pvalue, float(threshold), observed, expected)
    best = min(tests.values(), key=lambda test: test.log_pvalue, default=Excess(0.0, WEAKEST, 0, 0.0))
    return replace(best, log_pvalue=best.log_pvalue + math.log(max(len(tests), 1)))


def group_specificity(sites: BestSites, pool: GcStrata) -> float:
    """The chance that so many of the motif's best targets in the pool are inputs (Hughes et al. 2000).

    Targets rank by their best site's p-value times their length. All that tie for the last place are kept.
    """
    weakness = sites.pvalue * pool.lengths[sites.sequence]
    targets = sites.sequence[weakness <= np.sort(weakness)[:TOP_TARGETS].max(initial=0)]
    everyone, own, drawn = len(pool.lengths), pool.inputs, len(targets)
    overlaps = np.arange((targets < own).sum(), min(own, drawn) + 1)
    ways = log_choose(own, overlaps) + log_choose(everyone - own, drawn - overlaps)
    return min(float(np.exp(ways - log_choose(everyone, drawn)).sum()), 1.0)


def positional_bias(positions: Ints, lowest: Ints, highest: Ints) -> tuple[float, int]:
    """The p-value and the middle of the window most crowded with sites, each uniform from its lowest to its highest.

    The p-value is multiplied by the number of windows tried.
    """
    first, last = int(lowest.min()), int(highest.max())
    edges = np.arange(first, last + WINDOW + 1, WINDOW_STEP)
    steps = WINDOW // WINDOW_STEP
    shares = 1 / (highest - lowest + 1)
    changes = np.bincount(np.r_[lowest, highest + 1] - first, np.r_[shares, -shares], edges[-1] - first + 1)
    expected_below = np.r_[0, changes.cumsum().cumsum()][edges - first]
    observed_below = np.sort(positions).searchsorted(edges)
    expected, observed = (below[steps:] - below[:-steps] for below in (expected_below, observed_below))
    tails = binomial_tail(observed, len(positions), expected / len(positions))
    best = np.lexsort((expected - observed, tails))[0]
    return min(float(tails[best]) * len(tails), 1.0), int(edges[best] + min(edges[best + steps], last + 1)) // 2


BATCH_CELLS = 2_000_000
"""Motifs are scanned in batches of at most this many pairs of a motif and a sequence."""


class Survey:
    """Input sequences beside their controls. Positions count from each input's centre, or else from its 3' end."""

    def __init__(self, inputs: SequenceSet, background: Background, from_centre: bool) -> None:
        self._real = isinstance(background, SequenceSet)
        if isinstance(background, SequenceSet):
            controls = real_controls(background, inputs)
        else:
            controls = drawn_controls(background, inputs)
        if not controls.windows(1):
            raise UsageError("The background holds nothing but the input. Give another --background.")
        offsets = np.r_[inputs.offsets[:-1], controls.offsets + len(inputs.codes)]
        self._sequences = SequenceSet(np.r_[inputs.codes, controls.codes], offsets)
        self._composition = MarkovModel.fit(self._sequences, 0).composition
        self._lengths = inputs.lengths
        self._anchors = inputs.lengths // 2 if from_centre else inputs.lengths
        self.pool = GcStrata.of(self._sequences, len(inputs))

    def measure(self, motifs: Sequence[Motif], threads: int) -> list[dict[str, Any]]:
        size = max(min(BATCH_CELLS // len(self._sequences), math.ceil(len(motifs) / threads)), 1)
        with ThreadPoolExecutor(threads) as workers:
            batches = (motifs[first : first + size] for first in range(0, len(motifs), size))
            return list(chain.from_iterable(workers.map(self._measure_batch, batches)))

    def _measure_batch(self, motifs: Sequence[Motif]) -> list[dict[str, Any]]:
        found = best_sites(motifs, self._sequences, self._composition)
        return [self._measure_one(sites, motif.width) for motif, sites in zip(motifs, found, strict=True)]

    def _measure_one(self, sites: BestSites, width: int) -> dict[str, Any]:
        best = excess(sites, self.pool, width)
        bias = position = None
        if best.observed:
            counted = (sites.sequence < self.pool.inputs) & (sites.pvalue <= best.threshold)
            holders = sites.sequence[counted]
            lowest = width // 2 - self._anchors[holders]
            highest = lowest + self._lengths[holders] - width
            bias, position = positional_bias(lowest + sites.start[counted], lowest, highest)
        return vars(best) | {
            "sequences": self.pool.inputs,
            "specificity": group_specificity(sites, self.pool) if self._real else None,
            "positional_bias": bias,
            "position": position,
        }


def ranked(ids: Sequence[int], measures: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Rows of the stored table. They rank by the logarithm of the p-value, which does not underflow."""
    logs = np.array([measure.pop("log_pvalue") for measure in measures])
    pvalues = np.exp(np.minimum(logs, 0))
    qvalues = benjamini_hochberg(pvalues)
    return [
        measures[i] | {"motif_id": ids[i], "rank": rank, "pvalue": float(pvalues[i]), "qvalue": float(qvalues[i])}
        for rank, i in enumerate(logs.argsort(kind="stable").tolist(), 1)
    ]
