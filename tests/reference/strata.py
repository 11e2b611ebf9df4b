"""The stratified test, with each band's distribution written out and the bands convolved."""

import math

import numpy as np
from scipy import optimize, stats


def exact_tails(tables, odds=None):
    """The chances of at least and of at most so many inputs with a site.

    Each table has a band's inputs and background, and then how many of each hold a site.
    """
    chances, observed = np.ones(1), 0
    for (inputs, others, own, theirs), ratio in zip(tables, odds or [1] * len(tables), strict=True):
        counts = np.arange(min(inputs, own + theirs) + 1)
        logs = stats.hypergeom.logpmf(counts, inputs + others, inputs, own + theirs) + counts * math.log(ratio)
        weights = np.exp(logs - logs.max())
        chances, observed = np.convolve(chances, weights / weights.sum()), observed + own
    return chances[observed:].sum(), chances[: observed + 1].sum()


def holders_by_length(own_lengths, other_lengths, holders, width):
    """How many of a band's holders would be inputs, and how many background, if all windows had one rate of sites."""

    def expected(rate, lengths):
        return sum(1 - math.exp(-rate * max(length - width + 1, 0)) for length in lengths)

    rate = optimize.brentq(lambda rate: expected(rate, [*own_lengths, *other_lengths]) - holders, 0, 50)
    return expected(rate, own_lengths), expected(rate, other_lengths)


def odds_by_length(own_lengths, other_lengths, holders, width):
    own, theirs = holders_by_length(own_lengths, other_lengths, holders, width)
    return own / (len(own_lengths) - own) / (theirs / (len(other_lengths) - theirs))
