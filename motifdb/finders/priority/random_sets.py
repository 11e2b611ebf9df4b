"""Random sets like the input, and the p-value of a score among theirs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Ints
from motifdb.dna.background import Background, MarkovModel
from motifdb.dna.sequences import SequenceSet

LEAST_SURPLUS = 5
"""Sets are cut from real background only if it is this many times the input. Otherwise they would be much alike."""


def random_set(like: SequenceSet, background: Background, model: MarkovModel, rng: np.random.Generator) -> SequenceSet:
    """Sequences with the lengths and masked positions of `like`: stretches of the background, or else of the model."""
    pool = background.codes[background.codes != OTHER] if isinstance(background, SequenceSet) else like.codes[:0]
    if len(pool) < LEAST_SURPLUS * len(like.codes):
        return model.draw_like(like, rng)
    bases = pool[_disjoint_stretches(np.diff(like.offsets), len(pool), rng)]
    return replace(like, codes=np.where(like.codes == OTHER, like.codes, bases))


def _disjoint_stretches(lengths: Ints, room: int, rng: np.random.Generator) -> Ints:
    """The positions of stretches of these lengths, placed at random below `room`, one stretch after another."""
    slack = rng.integers(room - lengths.sum() + 1, size=len(lengths))
    order = np.argsort(slack, kind="stable")
    slack[order] += np.cumsum(lengths[order]) - lengths[order]
    positions: Ints = np.repeat(slack - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    return positions


def pvalue(score: float, random_scores: Sequence[float]) -> float:
    """The chance that one more random set scores as high, if scores are normal with unknown mean and spread."""
    from scipy.special import stdtr

    sets = len(random_scores)
    spread = max(float(np.std(random_scores, ddof=1)) * (1 + 1 / sets) ** 0.5, 1e-6)
    return float(stdtr(sets - 1, (np.mean(random_scores) - score) / spread))
