"""Where in a peak its sites lie: anywhere, or gathered at the summit more or less tightly.

The search has four placings, in this order. Under the tightest, a site at the summit of a 101-base peak is about four
times as likely as under the first, and a site at either end 0.3 times.
"""

import math
from collections.abc import Sequence

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.sequences import SequenceSet

SPREADS = (8, 16, 32)
SCATTERED = 0.3
"""If sites gather, their distances from the summits have one of these standard deviations, but for this share."""

ANYWHERE = 0


def log_priors(spreads: Sequence[int]) -> Floats:
    """Sites are as likely to lie anywhere as to gather, and each spread is as likely as another."""
    priors: Floats = np.log([1 / 2, *[1 / (2 * len(spreads))] * len(spreads)])
    return priors


LOG_PRIORS = log_priors(SPREADS)


def nearness(distances: Floats | Ints, first: Floats, last: Floats, spreads: Sequence[int] = SPREADS) -> Floats:
    """For each placing, how much likelier a site is at each distance from its summit than if it lay anywhere.

    Each site has room between the distances `first` and `last`.
    """
    # A logistic law stands in for the normal, as its density and its integral are both simple.
    scales = np.array(spreads)[:, None] * math.sqrt(3) / math.pi
    density = (1 - np.tanh(distances / (2 * scales)) ** 2) / (4 * scales)
    within = (np.tanh(last / (2 * scales)) - np.tanh(first / (2 * scales))) / 2
    gathered = SCATTERED + (1 - SCATTERED) * density * (last - first) / np.maximum(within, 1e-9)
    return np.vstack([np.ones(len(distances)), gathered])


def nearness_of_places(sequences: SequenceSet, summits: Ints) -> Floats:
    """The `nearness` of every place in the sequences' codes."""
    sequence, start = sequences.locate(np.arange(len(sequences.codes)))
    first = -summits[sequence] - 0.5
    return nearness(start - summits[sequence], first, first + sequences.lengths[sequence])
