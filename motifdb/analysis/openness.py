"""How open each peak is, judged from a few samples that may differ greatly in depth.

Peaks are shuffled among those that are equally open, and their total count is a poor measure of that. If one sample
supplies most of its noise, a peak with a high total tends to be high in that sample by chance. This is less so for the
peaks of a motif that favours strong or wide peaks, and so the motif seems more active in the other samples.

A mean that weights each sample by its precision has an error that is unrelated to the differences between the samples.
The counts are taken as negative binomial: one with the mean m has the variance m (1 + dispersion m).
"""

import numpy as np

from motifdb.dna.arrays import Floats

MOST_WEIGHTED = 100
"""Among more samples, none has much of a say in the total."""

ENOUGH_READS = 10
"""Peaks with more reads in a sample than about this say equally much of the dispersion, and those with fewer less."""

ROUNDS = 5


def one_read(values: Floats) -> float:
    """What a read adds to a sample's values, which is not 1 if they were scaled. It is the least step between them."""
    return float(max(np.diff(np.unique(np.r_[0, values])).min(), values.max() * np.finfo(np.float32).eps))


def openness(reads: Floats) -> Floats:
    """The likeliest total of each peak. `reads` is by sample and peak, and no sample or peak is empty.

    This is the plain total if the samples are equally deep, or if they differ only by the chance of counting.
    """
    shares, totals = reads.sum(axis=1, dtype=float), reads.sum(axis=0, dtype=float)
    shares /= shares.sum()
    scatter, products = _excess_scatter(reads, shares, totals)
    level, usual_share = totals, (1 - shares @ shares) / (len(shares) - 1)
    for _ in range(ROUNDS):
        say = (ENOUGH_READS + usual_share * level) ** -2.0
        dispersion = max(say @ scatter, 0) / max(say @ products, 1e-9)
        observed, expected = np.zeros((2, len(level)))
        for row, share in zip(reads, shares, strict=True):
            weight = 1 / (1 + dispersion * share * level)
            observed += weight * row
            expected += weight * share
        level = observed / expected
    return np.asarray(level)


def _excess_scatter(reads: Floats, shares: Floats, totals: Floats) -> tuple[Floats, Floats]:
    """By peak, the scatter that counting does not explain, and the sum of the products of any two samples' counts.

    On average, the first is the dispersion times the second.
    """
    scatter, products = -(len(reads) - 1) * totals, totals**2
    for row, share in zip(reads, shares, strict=True):
        scatter += (row - share * totals) ** 2 / share
        products -= row.astype(float) ** 2
    return scatter, products
