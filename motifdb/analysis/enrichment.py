"""How unusual a motif's sites are in some sequences: their number, their specificity and their position.

Each motif's best site in each sequence comes from best_sites.py. The test of their number is in strata.py, and those of
their positions are in positions.py.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from motifdb.analysis.best_sites import WEAKEST, BestSites, best_sites
from motifdb.analysis.strata import Difference, GcStrata
from motifdb.backgrounds import ordinary
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.background import Background, MarkovModel, drawn_controls
from motifdb.dna.motif import Motif
from motifdb.dna.positions import ProfileBins, SitePlaces
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.tails import benjamini_hochberg
from motifdb.progress import unshown
from motifdb.significance import SIGNIFICANT, SMALLEST_EVALUE
from motifdb.workers import in_batches

THRESHOLDS = WEAKEST * 10 ** (-np.arange(6, -1, -1) / 2)
"""The site p-values tried, from 1e-6 to the weakest. One that no site reaches is raised to the best site's."""

TOP_TARGETS = 100

SAMPLED_INPUTS = 5000
EXPLAINED_SHARE, FEWEST_OVERLAPS = 0.5, 5
"""A motif is explained by a better one if this share of its excess of sites lie on that one's, beyond chance."""

BATCH_CELLS = 16_000_000
"""Motifs are scanned in batches of at most this many pairs of a motif and a sequence."""


@dataclass(frozen=True, eq=False)
class Enrichment:
    """At the site p-value `threshold`, so many inputs and background sequences hold a site of a motif.

    The logs of the p-values allow for the choice of that threshold. `profile` counts the sites in the survey's bins.
    `starts` places the site in each of the survey's sampled inputs, with -1 for none.

    Against a model, depletion cannot be tested, and `log_pvalue` also allows for what ordinary DNA holds.
    `log_plain_pvalue` does not, and so can still put the motifs that fail in order.
    """

    threshold: float
    observed: int
    background_observed: int
    expected: float | None
    log_pvalue: float
    log_plain_pvalue: float
    log_depletion_pvalue: float | None
    specificity: float | None
    positional_bias: float | None
    position: int | None
    centrality: float | None
    profile: Ints
    starts: Ints


@dataclass(frozen=True, eq=False)
class PositionFrame:
    """What positions count from: `origins[i]` bases into sequence i, which is its summit or centre if `centred`.

    With `flanked`, positions are measured in those sequences, which reach further than the inputs do.
    """

    origins: Ints
    centred: bool
    flanked: SequenceSet | None = None


class Survey:
    """Input sequences beside their controls, which are the real background or are drawn from a model."""

    def __init__(self, inputs: SequenceSet, background: Background, frame: PositionFrame, seed: int = 0) -> None:
        self._real, self._frame = isinstance(background, SequenceSet), frame
        controls = background if isinstance(background, SequenceSet) else drawn_controls(background, inputs, seed)
        pooled = inputs + controls
        self.controls, self.strata = len(controls), GcStrata.of(pooled, len(inputs))
        self._composition = MarkovModel.fit(pooled, 0).composition
        self._sequences = pooled if frame.flanked is None else pooled + frame.flanked
        self._pooled, self._first_placed = len(pooled), 0 if frame.flanked is None else len(pooled)
        self._after = (inputs if frame.flanked is None else frame.flanked).lengths - frame.origins
        self._mean_length = inputs.windows(1) / len(inputs)
        self._stride = -(-len(inputs) // SAMPLED_INPUTS)
        self._sampled_lengths = inputs.lengths[:: self._stride]
        self.bins = ProfileBins.of(frame.origins, self._after)

    def measure(
        self, motifs: Sequence[Motif], threads: int, advance: Callable[[int], None] = unshown
    ) -> list[Enrichment]:
        def measure_batch(batch: Sequence[Motif]) -> list[Enrichment]:
            found = best_sites(batch, self._sequences, self._composition)
            measured = [self._measure(sites, motif.width) for motif, sites in zip(batch, found, strict=True)]
            advance(len(batch))
            return measured

        return in_batches(measure_batch, motifs, BATCH_CELLS // len(self._sequences), threads)

    def _measure(self, sites: BestSites, width: int) -> Enrichment:
        """Take the threshold at which input and background differ most. Those that agree count as one test."""
        pooled = slice(sites.sequence.searchsorted(self._pooled))
        holders, pvalues = sites.sequence[pooled], sites.pvalue[pooled]
        thresholds = np.maximum(THRESHOLDS, pvalues.min()) if len(pvalues) else THRESHOLDS[-1:]
        tests = self.strata.compare(holders, thresholds.searchsorted(pvalues), len(thresholds), width)
        log_choices = math.log(len(set((tests.observed + tests.background_observed).tolist())))
        best = int((np.minimum(tests.log_excess, tests.log_lack) if self._real else tests.log_excess).argmin())
        places = self._places(sites, float(thresholds[best]), width)
        bias, position = places.bias() if len(places.positions) else (None, None)
        starts = np.full(len(self._sampled_lengths), -1, np.int32)
        sampled = (holders < self.strata.inputs) & (holders % self._stride == 0) & (pvalues <= thresholds[best])
        starts[holders[sampled] // self._stride] = sites.start[pooled][sampled]
        centrality = places.centrality() if self._frame.centred and len(places.positions) else None
        log_pvalue = float(tests.log_excess[best]) + log_choices
        return Enrichment(
            float(thresholds[best]),
            int(tests.observed[best]),
            int(tests.background_observed[best]),
            None if math.isnan(tests.expected[best]) else float(tests.expected[best]),
            log_pvalue if self._real else max(log_pvalue, self._log_ordinary(tests, centrality) + log_choices),
            log_pvalue,
            float(tests.log_lack[best]) + log_choices if self._real else None,
            self._specificity(holders, pvalues, width) if self._real else None,
            bias,
            position,
            centrality,
            self.bins.count(places.positions),
            starts,
        )

    def _log_ordinary(self, tests: Difference, centrality: float | None) -> float:
        """The log of the chance that the sites are so many, or so central, in ordinary DNA."""
        shares = (tests.background_observed + 0.5) / (self.controls + 1)
        frequent = ordinary.log_excess(tests.observed, self.strata.inputs, shares, self._mean_length)
        return frequent if centrality is None else min(frequent, math.log(max(centrality, SMALLEST_EVALUE)))

    def explanations(self, enriched: Sequence[tuple[Enrichment, int]]) -> list[int | None]:
        """For some enrichments with their motifs' widths, best first, the index of a better one that explains each.

        A piece of CTCF's long site looks like the whole site of several other factors. Those are enriched in CTCF's
        peaks, but only because their sites lie on CTCF's.
        """
        found: list[int | None] = []
        for own, width in enriched:
            holds = own.starts >= 0
            excess = holds.sum() * (1 - (own.expected or 0) / max(own.observed, 1))
            overlaps = {}
            for index in (index for index, cause in enumerate(found) if cause is None):
                other, other_width = enriched[index]
                both, reach = holds & (other.starts >= 0), max(width, other_width) / 2
                near = abs(own.starts + width / 2 - other.starts - other_width / 2)[both] <= reach
                by_chance = np.minimum((2 * reach + 1) / (self._sampled_lengths[both] - width + 1), 1).sum()
                overlaps[index] = (near.sum() - by_chance) / max(1 - by_chance / max(holds.sum(), 1), 0.1)
            likeliest = max(overlaps, key=overlaps.__getitem__, default=None)
            explained = likeliest is not None and overlaps[likeliest] >= max(EXPLAINED_SHARE * excess, FEWEST_OVERLAPS)
            found.append(likeliest if explained else None)
        return found

    def _specificity(self, holders: Ints, pvalues: Floats, width: int) -> float:
        """The chance that so many of the motif's best targets are inputs, after Hughes et al. (2000).

        Targets rank by their best site. All that tie for the last place are kept.
        """
        targets = holders[pvalues <= np.sort(pvalues)[:TOP_TARGETS].max(initial=0)]
        return math.exp(self.strata.compare(targets, np.zeros_like(targets), 1, width).log_excess[0])

    def _places(self, sites: BestSites, threshold: float, width: int) -> SitePlaces:
        """A site's position is that of its middle."""
        origins, first = self._frame.origins, self._first_placed
        rows = np.arange(*sites.sequence.searchsorted([first, first + len(origins)]))
        rows = rows[sites.pvalue[rows] <= threshold]
        holders = sites.sequence[rows] - first
        lowest = width // 2 - origins[holders]
        return SitePlaces(lowest + sites.start[rows], lowest, self._after[holders] - width + width // 2)


def ranking(enrichments: Sequence[Enrichment]) -> Ints:
    """The most enriched first and the most depleted last. Logarithms keep the order where p-values underflow."""
    excess, plain = np.array([(each.log_pvalue, each.log_plain_pvalue) for each in enrichments]).T
    lack = np.array([each.log_depletion_pvalue or 0 for each in enrichments])
    fails = benjamini_hochberg(np.exp(np.minimum(excess, 0))) >= SIGNIFICANT
    return np.lexsort((plain, np.minimum(np.where(fails, plain, excess), 0) - np.minimum(lack, 0), fails))
