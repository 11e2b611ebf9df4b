"""The test of a motif that has no real background, but only a model.

Real DNA holds words that no Markov model expects: runs of purines, the remains of transposons, common codons. In a
large enough set of random windows, each of them beats the model by any margin that one likes. But none is frequent.
So the null hypothesis is widened to "this is ordinary DNA", in which a motif may have three times the sites that the
model gives it, and one more in every 3,000 bases. A motif must have more sites than that, or they must gather at the
middle of the sequences, which in random windows nothing does.

With 1,000 sequences of 200 bases, of which the model gives 2% a site, ordinary DNA may thus give 12% one.
"""

import math

import numpy as np

from motifdb.backgrounds.independent import IndependentSequences
from motifdb.dna.arrays import Floats, Ints, expand_ranges
from motifdb.dna.background import MarkovModel, drawn_controls
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.dna.tails import binomial_tail, log_binomial_tail
from motifdb.scan.occupancy import occupancy

FOLD, BASES_PER_SITE = 3.0, 3000
"""Round figures that just cover the commonest motifs of random human and Arabidopsis windows."""

PIECE, MOST_BASES = 250, 1_000_000
"""Sites are counted by pieces of at most this length, in a sample of at most so many bases."""


def log_excess(holders: Ints, sequences: int, modelled_shares: Floats, mean_length: float) -> float:
    """The log of the chance of so many sequences with a site in ordinary DNA, at the best of some site thresholds."""
    shares = 1 - (1 - modelled_shares) ** FOLD * math.exp(-mean_length / BASES_PER_SITE)
    tails = binomial_tail(holders, sequences, shares)
    best = np.lexsort((shares * sequences / np.maximum(holders, 1), tails))[0]
    return log_binomial_tail(holders[best], sequences, shares[best])


class OrdinaryDna:
    """An input without its copies, in short pieces, beside like pieces that are drawn from a model."""

    def __init__(self, sequences: SequenceSet, model: MarkovModel, seed: int) -> None:
        sample = IndependentSequences.of(sequences).sequences.sample(MOST_BASES, seed)
        counts = -(-sample.lengths // PIECE)
        owner, number = expand_ranges(np.zeros_like(counts), counts)
        starts = sample.offsets[owner] + sample.lengths[owner] * number // counts[owner]
        self._inputs = SequenceSet(sample.codes, np.r_[starts, len(sample.codes)])
        self._controls = drawn_controls(model, sample, seed, MOST_BASES)
        laps = np.arange(0, len(self._controls.codes), len(sample.codes))
        self._control_bounds = np.r_[(laps[:, None] + starts).ravel(), len(self._controls.codes)]

    def log_pvalue(self, matrix: Floats) -> float:
        """For a matrix of probabilities, by its occupancy of each piece."""
        inputs = -np.sort(-occupancy(4 * matrix, self._inputs.codes, self._inputs.offsets).totals)
        controls = np.sort(occupancy(4 * matrix, self._controls.codes, self._control_bounds).totals)
        shares = (len(controls) - controls.searchsorted(inputs) + 0.5) / (len(controls) + 1)
        length = float(gc_counts(self._inputs)[1].mean())
        return log_excess(np.arange(1, len(inputs) + 1), len(inputs), shares, length)
