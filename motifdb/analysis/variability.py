"""Whether a motif's z-scores vary more than those of shuffled peaks would.

The sum of the squares of n independent z-scores would follow chi-square with n degrees of freedom. But samples of one
type rise and fall together for any set of peaks, so that four replicates of two conditions have little more than one
degree. How much they do is measured on *decoys*, which are random sets of peaks that are scored like motifs.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.analysis.deviations import Deviations
from motifdb.dna.arrays import Floats, Ints

DECOYS, DECOY_SHARE = 48, 0.1

TOLERANCE = 1.03
"""A spread is tested against this, and not against 1, since bins leave a trace of bias that many cells would show."""

DECIMALS = 4
"""What motifs are ranked by is rounded, so that those with the same peaks tie, and keep their collection's order."""


def decoy_sites(peaks: int) -> tuple[Ints, Ints]:
    """Pairs of a peak and a decoy that it holds. They are the same every time."""
    peak, decoy = np.nonzero(np.random.default_rng(0).random((peaks, DECOYS), np.float32) < DECOY_SHARE)
    return peak.astype(np.int32), decoy.astype(np.int32)


@dataclass(frozen=True, eq=False)
class ScoreSums:
    """All that is kept of the z-scores of some samples. The first three are by group, and then by motif."""

    samples: Ints
    z: Floats
    squares: Floats
    kurtosis: Floats
    decoy_products: Floats

    @classmethod
    def of(cls, scores: Deviations, group: Ints, groups: int) -> Self:
        """The last columns of the scores are the decoys'."""
        z, decoys = scores.z[:, :-DECOYS], scores.z[:, -DECOYS:]
        members = (group == np.arange(groups)[:, None]).astype(float)
        kurtosis = scores.kurtosis[:, :-DECOYS].sum(axis=0)
        return cls(np.bincount(group, minlength=groups), members @ z, members @ z**2, kurtosis, decoys.T @ decoys)

    def __add__(self, other: Self) -> Self:
        return type(self)(*(own + vars(other)[name] for name, own in vars(self).items()))

    @property
    def variability(self) -> Floats:
        """Each motif's root mean square z, which is about 1 for shuffled peaks."""
        return np.asarray(np.sqrt(self.squares.sum(axis=0) / self.samples.sum()).round(DECIMALS))

    def pvalues(self) -> Floats:
        """From the chi-square curve that has the mean, variance and skew of the shuffles' sum of squares.

        With R the samples' correlations, the last two are 2 tr R^2 and 8 tr R^3, and more where reads are few. The
        product of two decoys' z-scores has the mean square tr R^2, and those of three in a ring multiply to tr R^3.
        """
        from scipy.special import chdtrc

        count, products = self.samples.sum(), self.decoy_products - np.diag(np.diag(self.decoy_products))
        scale = max(np.trace(self.decoy_products) / DECOYS, 1e-9) / count
        second = max((products**2).sum() / (DECOYS * (DECOYS - 1)) / scale**2, count)
        third = np.trace(products @ products @ products) / (DECOYS * (DECOYS - 1) * (DECOYS - 2)) / scale**3
        widening = 1 + self.kurtosis / count / 2
        variance, skew = 2 * second * widening, 8 * np.clip(third, second**2 / count, second**1.5) * widening**2
        freedom = 8 * variance**3 / skew**2
        standard = (self.squares.sum(axis=0) / TOLERANCE**2 - count) / np.sqrt(variance)
        return np.asarray(chdtrc(freedom, np.maximum(freedom + standard * np.sqrt(2 * freedom), 0)))
