"""chromVAR's bias-corrected deviations and z-scores (Schep et al. 2017), with the background worked out exactly.

A peak's *residual* in a cell is its count, less the cell's depth times the peak's share of all counts. A motif's raw
deviation is the sum of its peaks' residuals, over their expected count. Its background is that sum after the peaks have
been shuffled within *bins* of like GC content and openness.

If a motif has m of a bin's N peaks, a shuffle draws m residuals without replacement. Their sum has the mean m times the
bin's mean, and the variance m (1 - m / N) times the bin's variance. The bins add up, so no shuffle need be made.
"""

import heapq
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.jit import kernel

SITE_PVALUE = 5e-5
"""chromVAR's threshold."""

MOST_BINS, SMALLEST_BIN = 1000, 16


def peak_bins(gc: Floats, openness: Floats) -> Ints:
    """Each peak's bin. The bin that is most spread out is halved, again and again, across its longer side.

    As in chromVAR, distances are Mahalanobis's: the two measures are made uncorrelated, and given the same spread.
    """
    level = _standardised(np.log(openness))
    points = np.column_stack([level, _standardised(gc - level * (level @ gc) / len(gc))])
    queue, finished = [(0.0, 0, np.arange(len(gc)))], list[Ints]()
    while queue and len(queue) + len(finished) < MOST_BINS:
        *_, rows = heapq.heappop(queue)
        if (is_low := _lower_part(points[rows])) is None:
            finished.append(rows)
            continue
        for part in (rows[is_low], rows[~is_low]):
            heapq.heappush(queue, (-float(points[part].var(axis=0).sum()) * len(part), int(part[0]), part))
    bins = np.empty(len(gc), np.int32)
    for number, members in enumerate([*finished, *(rows for *_, rows in queue)]):
        bins[members] = number
    return bins


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / max(float(values.std()), 1e-6))


def _lower_part(points: Floats) -> Flags | None:
    """The cut is as near to the mean as leaves no part too small. Equal points stay together."""
    for values in (
        points.T[np.argsort(-points.var(axis=0).round(9), kind="stable")] if len(points) >= 2 * SMALLEST_BIN else ()
    ):
        ordered = np.sort(values)
        below, above = ordered[SMALLEST_BIN - 1 : -SMALLEST_BIN], ordered[SMALLEST_BIN : 1 - SMALLEST_BIN]
        if len(cuts := ((below + above) / 2)[above - below > 1e-9]):
            return np.asarray(values < cuts[np.abs(cuts - values.mean()).argmin()])
    return None


class BinnedPeaks(NamedTuple):
    """Peak p has `share[p]` of all counts, lies in `bin[p]`, and holds the motifs `held[edges[p] : edges[p + 1]]`."""

    share: Floats
    bin: Ints
    edges: Ints
    held: Ints


class Deviations(NamedTuple):
    """By sample and motif. `kurtosis` bounds the background's excess kurtosis, which is large where reads are few."""

    deviation: Floats
    z: Floats
    kurtosis: Floats


@dataclass(frozen=True, eq=False)
class Shuffles:
    """All the shuffles of the peaks within their bins. `holders` counts each motif's peaks, by bin and motif."""

    peaks: BinnedPeaks
    sizes: Ints
    holders: Floats
    motif_shares: Floats

    @classmethod
    def of(cls, totals: Floats, bins: Ints, peak: Ints, motif: Ints, motifs: int) -> Self:
        """`peak` and `motif` pair each peak with the motifs that it holds."""
        share, sizes, order = totals / totals.sum(), np.bincount(bins), np.argsort(peak, kind="stable")
        edges = np.r_[0, np.bincount(peak, minlength=len(bins)).cumsum()]
        holders = np.bincount(bins[peak].astype(np.int64) * motifs + motif, minlength=len(sizes) * motifs)
        held = motif[order].astype(np.uint16) if motifs <= 1 << 16 else motif[order]
        shares = np.bincount(motif, share[peak], motifs).astype(float)
        return cls(BinnedPeaks(share, bins, edges, held), sizes, holders.reshape(-1, motifs).astype(np.float32), shares)

    @property
    def weights(self) -> Floats:
        """By bin and motif, m (1 - m / N). A motif in no peak, or in every one, has none."""
        return np.asarray(self.holders * (1 - self.holders / self.sizes[:, None]), np.float32)

    def holds(self, motif: int) -> Flags:
        found = np.zeros(len(self.peaks.bin), np.bool_)
        found[self.peaks.edges.searchsorted(np.flatnonzero(self.peaks.held == motif), "right") - 1] = True
        return found

    def deviations(self, sample: Ints, peak: Ints, count: Floats, samples: int) -> Deviations:
        """Of some samples, from their counts, with no pair of a sample and a peak given twice.

        Where a sample has no read in any bin that a motif has peaks in, there is nothing to compare, and z is 0.
        """
        share, bins, weights = self.peaks.share, self.peaks.bin, self.weights
        depth = np.bincount(sample, count, samples).astype(float)
        observed, powers = np.zeros((samples, len(self.motif_shares))), np.zeros((samples, len(self.sizes), 3))
        _add_counts(
            sample.astype(np.int32), peak.astype(np.int32), count.astype(float), depth, self.peaks, observed, powers
        )
        first, second, fourth = (
            (powers[..., column] + np.outer((-depth) ** power, np.bincount(bins, share**power))) / self.sizes
            for column, power in enumerate((1, 2, 4))
        )
        spread = np.maximum(second - first**2, 0) * self.sizes / np.maximum(self.sizes - 1, 1)
        # In this unit the fourth powers fit single precision, whatever the counts' scale.
        rounding = 1e-6 * depth[:, None] / len(share) + 1e-30
        unit = np.maximum(np.sqrt(spread.mean(axis=1, keepdims=True)), rounding)
        mean = first.astype(np.float32) @ self.holders
        variance = ((spread / unit**2).astype(np.float32) @ weights).astype(float)
        tails = (fourth / unit**4 * (powers[..., 0] > 0)).astype(np.float32) @ weights
        expected = np.outer(depth, self.motif_shares)
        variance[(tails <= 0) | (variance < 1e-12) | (unit == rounding)] = np.inf
        excess = observed - expected - mean
        deviation = excess / np.where(expected > 0, expected, np.inf)
        return Deviations(deviation, excess / unit / np.sqrt(variance), tails / variance**2)


@kernel
def _add_counts(
    sample: Ints, peak: Ints, count: Floats, depth: Floats, peaks: BinnedPeaks, observed: Floats, powers: Floats
) -> None:
    """Add each count to its sample's motifs in `observed`.

    By sample and bin, `powers` gets what the counts add to the sums of the residuals, of their squares and of their
    fourth powers, over what those would be with no reads.
    """
    for i in range(len(count)):
        own, where, value = sample[i], peak[i], count[i]
        row = observed[own]
        for motif in peaks.held[peaks.edges[where] : peaks.edges[where + 1]]:
            row[motif] += value
        expected, sums = depth[own] * peaks.share[where], powers[own, peaks.bin[where]]
        square, without = (value - expected) * (value - expected), expected * expected
        sums[0] += value
        sums[1] += square - without
        sums[2] += square * square - without * without
