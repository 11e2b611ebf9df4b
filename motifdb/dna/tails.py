"""Tail probabilities, and their correction for multiple tests.

Each tail is P[X >= count]. The `log_` forms give natural logarithms, and stay exact where the plain ones underflow.
scipy is imported only by what uses it, since a scan and PRISM need none of that.
"""

import math

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.jit import kernel
from motifdb.significance import SMALLEST_EVALUE

_NEGLIGIBLE = 1e-17


def binomial_tail(counts: Floats | Ints | float, trials: Floats | Ints | float, chances: Floats | float) -> Floats:
    """Counts and trials need not be whole."""
    from scipy.special import betainc

    return np.where(
        counts > 0, betainc(np.where(counts > 0, counts, 1), trials - counts + 1, np.clip(chances, 0, 1)), 1.0
    )


def log_binomial_tail(count: float, trials: float, chance: float) -> float:
    """Past underflow the terms fall so fast that a geometric series bounds them closely."""
    if (tail := float(binomial_tail(count, trials, chance))) > 1e-290:
        return math.log(tail)
    chance = max(chance, 1e-300)
    largest = float(log_choose(trials, count)) + count * math.log(chance) + (trials - count) * math.log1p(-chance)
    return largest - math.log1p(-(trials - count) / (count + 1) * chance / (1 - chance))


def log_choose(total: float, chosen: float) -> Floats:
    from scipy.special import gammaln

    ways: Floats = gammaln(total + 1) - gammaln(chosen + 1) - gammaln(total - chosen + 1)
    return ways


def poisson_tail(counts: Ints, means: Floats | float) -> Floats:
    """For counts of at least 1."""
    from scipy.special import gammainc

    tails: Floats = gammainc(counts, means)
    return tails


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


def benjamini_hochberg(pvalues: Floats) -> Floats:
    """For each p-value its q-value, the lowest false discovery rate at which it is accepted."""
    order, tests = np.argsort(pvalues), len(pvalues)
    qvalues = np.empty(tests)
    qvalues[order] = tallied_qvalues(pvalues[order], np.ones(tests, np.int64), np.array([0, tests]), np.array([tests]))
    return qvalues


def corrected(pvalues: Floats) -> Floats:
    """The q-values of an array of any shape. None is 0, even where a p-value has underflowed."""
    qvalues: Floats = np.maximum(benjamini_hochberg(pvalues.ravel()), SMALLEST_EVALUE)
    return qvalues.reshape(pvalues.shape)


def tallied_qvalues(pvalues: Floats, counts: Ints, edges: Ints, tests: Ints) -> Floats:
    """Benjamini and Hochberg's q-values for several families of tests, of which only the best need be listed.

    Family f made `tests[f]` tests. Its ascending p-values are `pvalues[edges[f] : edges[f + 1]]`, and `counts` says
    how many tests gave each. A p-value that none gave gets 1.
    """
    qvalues = np.ones(len(pvalues))
    _step_up(pvalues, counts, edges, tests, qvalues)
    return qvalues


@kernel
def _step_up(pvalues: Floats, counts: Ints, edges: Ints, tests: Ints, qvalues: Floats) -> None:
    """From each family's worst p-value to its best, the least of p x tests / rank so far."""
    for family in range(len(tests)):
        rank, least = 0, 1.0
        for i in range(edges[family], edges[family + 1]):
            rank += counts[i]
        for i in range(edges[family + 1] - 1, edges[family] - 1, -1):
            if counts[i]:
                least = qvalues[i] = min(least, pvalues[i] * tests[family] / rank)
                rank -= counts[i]
