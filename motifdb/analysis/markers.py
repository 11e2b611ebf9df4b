"""The families that mark a group of cells or samples.

The effect is the group's mean z less that of the other cells. A test over cells would call any effect significant,
since cells of one sample are not replicates. So the group's counts are pooled and scored as one sample, which asks
whether the motif's peaks differ from other peaks.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from motifdb.analysis.deviations import Shuffles
from motifdb.analysis.shortlist import Evidence, Remainder, reasons
from motifdb.analysis.variability import DECIMALS, ScoreSums
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.tails import corrected
from motifdb.significance import SIGNIFICANT

LEAST_EFFECT = 0.1

LEAST_ERRORS = 4
"""An effect must be so many standard errors. A random group may well hold a few more cells of one type than the rest
do, and its pooled counts then truly differ."""


@dataclass(frozen=True, eq=False)
class GroupMarkers:
    """One group's results by motif. `reasons` is as `shortlist.reasons` gives it."""

    mean: Floats
    effect: Floats
    pooled_z: Floats
    qvalue: Floats
    evidence: Evidence
    reasons: dict[int, int | str | None]


def group_markers(
    shuffles: Shuffles, pooled: Floats, sums: ScoreSums, motifs: Ints, families: Ints
) -> Iterator[tuple[int, GroupMarkers]]:
    """For each group that has counts in `pooled`, which is by group and peak.

    Only `motifs` are tested, and `families` are theirs. `sums` may have a further group, of the cells in none.
    """
    peaks = np.arange(pooled.shape[1])
    scores = [shuffles.deviations(np.zeros_like(peaks), peaks, row, 1) for row in pooled]
    z, kurtosis = (np.array([each[field][0, motifs] for each in scores]) for field in (1, 2))
    log_pvalues = _log_tail(z := z.round(DECIMALS), kurtosis).round(DECIMALS)
    qvalues = corrected(np.exp(log_pvalues))
    for group, counts in enumerate(pooled):
        if not sums.samples[group]:
            continue
        mean, effect, error = (values[motifs] for values in _against_the_rest(sums, group))
        effect = effect.round(DECIMALS)
        significant = (qvalues[group] < SIGNIFICANT) & (effect > LEAST_ERRORS * error)
        rank, up = np.argsort(-effect, kind="stable").argsort(), np.ones(len(motifs), np.int64)
        evidence = Evidence(rank, up, log_pvalues[group], significant, up > 0, effect >= LEAST_EFFECT)
        allowance = _PeakAllowance(shuffles, counts, motifs, kurtosis[group], effect)
        why = reasons(evidence, families, allowance)
        yield group, GroupMarkers(mean, effect, z[group], qvalues[group], evidence, why)


def _against_the_rest(sums: ScoreSums, group: int) -> tuple[Floats, Floats, Floats]:
    """The group's mean z, its effect, and the effect's standard error, which is 0 if no group has two samples."""
    sizes = sums.samples
    own, rest, mean = sizes[group], sizes.sum() - sizes[group], sums.z[group] / sizes[group]
    scatter = np.maximum(sums.squares - sums.z**2 / np.maximum(sizes, 1)[:, None], 0)
    within = scatter.sum(axis=0) / max(sizes.sum() - np.count_nonzero(sizes), 1)
    error = np.sqrt(np.maximum(scatter[group] / max(own - 1, 1), within) / own + within / rest)
    return mean, mean - (sums.z.sum(axis=0) - sums.z[group]) / rest, error


def _log_tail(z: Floats, kurtosis: Floats) -> Floats:
    """The upper tail of a gamma curve that is as skewed as the kurtosis allows, by Wilson and Hilferty's cube root."""
    from scipy.special import log_ndtr

    skew = np.sqrt(np.maximum(kurtosis, 1e-12))
    return np.asarray(log_ndtr(-np.minimum(z, 6 / skew * (np.cbrt(1 + skew * z / 2) - 1) + skew / 6)))


class _PeakAllowance:
    """A regression over peaks of one group's pooled residuals, in which each listed motif is projected out.

    Residuals and motifs are centred within bins, and weighted so that a motif's plain product with them is its z.
    """

    def __init__(self, shuffles: Shuffles, counts: Floats, motifs: Ints, kurtosis: Floats, effect: Floats) -> None:
        self._shuffles, self._motifs, self._kurtosis, self._effect = shuffles, motifs, kurtosis, effect
        bins, residuals = shuffles.peaks.bin, self._centred(counts - counts.sum() * shuffles.peaks.share)
        self._spread = np.sqrt(np.bincount(bins, residuals**2) / np.maximum(shuffles.sizes - 1, 1))[bins]
        self._residuals = residuals / np.where(self._spread > 0, self._spread, 1)
        self._listed: dict[int, Floats] = {}

    def _centred(self, values: Floats | Flags) -> Floats:
        bins = self._shuffles.peaks.bin
        return np.asarray(values - (np.bincount(bins, values) / self._shuffles.sizes)[bins])

    def _parts(self, motif: int) -> tuple[Floats, Floats]:
        """The motif's column, of length 1, and what the listed ones leave of it."""
        whole = self._centred(self._shuffles.holds(int(self._motifs[motif]))) * self._spread
        whole /= np.linalg.norm(whole)
        return whole, whole - sum(other * (other @ whole) for other in self._listed.values())

    def remainder(self, motif: int, sign: int) -> Remainder:
        whole, own = self._parts(motif)
        taken = {key: float((other @ whole) * (other @ self._residuals)) for key, other in self._listed.items()}
        left = float(own @ self._residuals)
        share, z = left / float(whole @ self._residuals), left / math.sqrt(max(float(own @ own), 1e-9))
        log_pvalue = float(_log_tail(np.array(z), self._kurtosis[motif]))
        cause = max(taken, key=taken.__getitem__, default=None)
        return Remainder(share, log_pvalue, share * self._effect[motif] >= LEAST_EFFECT, cause)

    def allow_for(self, motif: int, sign: int) -> None:
        _, own = self._parts(motif)
        self._listed[motif] = own / np.linalg.norm(own)
