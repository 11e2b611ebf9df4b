"""The Bayes factor of a fit: how much likelier the input is with such a motif than without.

Penalised likelihoods cannot be compared between widths, as the penalty is a prior that lacks its normalising constant
and each column brings three free parameters. The Bayes factor integrates the parameters out under the normalised
prior, at the expected counts (Cheeseman and Stutz's approximation).
"""

import math
from functools import cache

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.finders.tfem.change_points import change_point_posterior
from motifdb.finders.tfem.model import TfemFit, TfemModel
from motifdb.finders.tfem.regimes import RegimePenalty, column_penalties
from motifdb.jit import kernel

DIVISIONS = 16
"""A column's possible probabilities are represented by a lattice with this many steps along each edge."""

_NEGLIGIBLE = -30.0
_FLOOR = 1e-200


def log_bayes_factor(fit: TfemFit, model: TfemModel, sequences: int) -> float:
    """The log Bayes factor against the background, where `sequences` had room for a site.

    It is the fit's likelihood, with the probability of the expected counts at the fitted matrix exchanged for their
    marginal probability. Under ZOOPS the same is done for the number of sites, with a flat prior on the rate.
    """
    counts, copies = fit.counts, 1
    if fit.palindrome:
        counts, copies = counts + counts[::-1, ::-1], 2
    log_points, priors = _lattice(model.penalty)
    marginals = np.empty((fit.width, 2))
    _integrate(counts, log_points, priors, np.empty(len(priors)), marginals)
    change_points = model.change_point_prior(fit.width, fit.palindrome)
    integrated = change_point_posterior(change_points.arrays, -marginals / copies, np.empty(len(change_points.shapes)))
    total = fit.likelihood + integrated - float((fit.counts * np.log(fit.matrix)).sum())
    if not model.oops:
        hits, misses = fit.expected_sites, sequences - fit.expected_sites
        total += math.lgamma(hits + 1) + math.lgamma(misses + 1) - math.lgamma(sequences + 2)
        total -= hits * math.log(fit.rate) + misses * math.log1p(-fit.rate)
    return total


@cache
def _lattice(penalty: RegimePenalty) -> tuple[Floats, Floats]:
    """The points' log probabilities as (4, points), and each regime's prior density there as (points, 2).

    The density is f of equations (4) to (6), divided by its mean over the lattice in place of their constants.
    """
    steps = np.indices((DIVISIONS + 1,) * 3).reshape(3, -1).T
    steps = np.column_stack([steps, DIVISIONS - steps.sum(axis=1)])
    points = np.ascontiguousarray(steps[steps[:, 3] >= 0] + 0.5) / (DIVISIONS + 2)
    penalties = np.empty((len(points), 2))
    column_penalties(points, penalty, penalties)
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
