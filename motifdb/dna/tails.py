"""Tail probabilities as natural logarithms, so that they do not underflow."""

import math

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.jit import kernel

_NEGLIGIBLE = 1e-17


def log_poisson_tail(counts: Ints, means: Floats) -> Floats:
    """log P[X >= count] for X ~ Poisson(mean), over two vectors of one length."""
    tails = np.empty(len(counts))
    _poisson_tails(np.array(counts, np.float64), np.array(means, np.float64), tails)
    return tails


@kernel
def _poisson_tails(counts: Floats, means: Floats, tails: Floats) -> None:
    """Sum the side of the distribution that lacks the mean, from its largest term outwards, in units of that term."""
    for i in range(len(counts)):
        count, mean = counts[i], means[i]
        if count <= 0:
            tails[i] = 0.0
            continue
        upper = count > mean
        j = count if upper else count - 1
        log_largest = j * math.log(mean) - mean - math.lgamma(j + 1)
        total, term = 0.0, 1.0
        while term > _NEGLIGIBLE:
            total += term
            term *= mean / (j + 1) if upper else j / mean
            j += 1 if upper else -1
        tails[i] = log_largest + math.log(total) if upper else math.log1p(-total * math.exp(log_largest))
