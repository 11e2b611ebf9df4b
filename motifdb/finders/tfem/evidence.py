"""The evidence for a fit: how much likelier the input is with such a motif than without.

Penalised likelihoods cannot be compared between widths, as the penalty is a prior that lacks its normalising constant
and each column brings three free parameters. The evidence integrates the parameters out under the normalised prior, at
the expected counts (Cheeseman and Stutz's approximation).
"""

import math
from functools import cache

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.finders.tfem.model import Fit, Model
from motifdb.finders.tfem.penalty import penalise
from motifdb.jit import kernel

DIVISIONS = 16
"""A column's possible probabilities are represented by a lattice with this many steps along each edge."""

_NEGLIGIBLE = -30.0
_FLOOR = 1e-200


def evidence(fitted: Fit, model: Model, sequences: int) -> float:
    """The log Bayes factor against the background, where `sequences` had room for a site."""
    counts, copies = fitted.counts, 1
    if fitted.palindrome:
        counts, copies = counts + counts[::-1, ::-1], 2
    log_points, priors = _lattice(model.norm, model.strong, model.moderate)
    marginals = np.empty((fitted.width, 2))
    _integrate(counts, log_points, priors, np.empty(len(priors)), marginals)
    integrated, _ = model.layouts(fitted.width, fitted.palindrome).weigh(-marginals / copies)
    total = fitted.likelihood + integrated - float((fitted.counts * np.log(fitted.matrix)).sum())
    if not model.oops:
        hits, misses = fitted.sites, sequences - fitted.sites
        total += math.lgamma(hits + 1) + math.lgamma(misses + 1) - math.lgamma(sequences + 2)
        total -= hits * math.log(fitted.rate) + misses * math.log1p(-fitted.rate)
    return total


@cache
def _lattice(norm: int, strong: float, moderate: float) -> tuple[Floats, Floats]:
    """The points' log probabilities as (4, points), and each regime's prior density there as (points, 2)."""
    steps = np.indices((DIVISIONS + 1,) * 3).reshape(3, -1).T
    steps = np.column_stack([steps, DIVISIONS - steps.sum(axis=1)])
    points = np.ascontiguousarray(steps[steps[:, 3] >= 0] + 0.5) / (DIVISIONS + 2)
    penalties = np.empty((len(points), 2))
    penalise(points, norm, strong, moderate, penalties)
    density = np.exp(penalties.min(axis=0) - penalties)
    return np.log(points).T.copy(), density / density.mean(axis=0)


@kernel
def _integrate(counts: Floats, log_points: Floats, priors: Floats, likelihoods: Floats, marginals: Floats) -> None:
    """Set `marginals[w]` to the log probability of column w's counts under each regime's prior.

    That is their probability under the flat prior, which is exact, times the posterior mean of the regime's density,
    which is taken on the lattice. `likelihoods` is scratch, one for each point.
    """
    for w in range(len(counts)):
        a, c, g, t = counts[w, 0], counts[w, 1], counts[w, 2], counts[w, 3]
        for k in range(len(priors)):
            likelihoods[k] = a * log_points[0, k] + c * log_points[1, k] + g * log_points[2, k] + t * log_points[3, k]
        largest = -math.inf
        for value in likelihoods:
            largest = max(largest, value)
        total, strong, moderate = 0.0, _FLOOR, _FLOOR
        for k in range(len(priors)):
            if likelihoods[k] - largest > _NEGLIGIBLE:
                weight = math.exp(likelihoods[k] - largest)
                total += weight
                strong += weight * priors[k, 0]
                moderate += weight * priors[k, 1]
        flat = math.lgamma(a + 1) + math.lgamma(c + 1) + math.lgamma(g + 1) + math.lgamma(t + 1)
        flat += math.log(6) - math.lgamma(a + c + g + t + 4)
        marginals[w, 0], marginals[w, 1] = flat + math.log(strong / total), flat + math.log(moderate / total)
