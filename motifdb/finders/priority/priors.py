"""Priors on where a site lies: for each class and window, the odds of a site on a given strand against none.

These odds are the paper's C / (1 - C), from which `site_prior` in model.py computes equations (2) and (3). `ClassPrior`
is the prior of section 2.2, and `UniformPrior` the one that section 3.2 compares it with. The others are our additions.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from motifdb.dna.arrays import Codes, Floats
from motifdb.dna.background import Background, extended, markov_model
from motifdb.dna.words import count_words, reverse_complements, word_indexes
from motifdb.finders.priority.classifiers import OTHER_CLASS, Classifiers
from motifdb.finders.priority.model import window_sums

FLAT_ODDS = 0.4 / 0.6
"""From C_ij0 = 0.4, which section 2.2 gives every window under the class that has no classifier."""

LONGEST_WORD = 8
"""The discriminative prior counts words up to this long. Longer ones are too rare in an input to have a frequency."""


class LocationPrior(Protocol):
    """What the sampler needs of a prior. One without classes counts as a single class."""

    def odds(self, codes: Codes, width: int) -> Floats:
        """One row for each class, and one column for each window of `codes`."""


def _diluted_odds(chances: Floats, dilution: float) -> Floats:
    """C / (1 - C), where C is a chance rescaled to lie from d to 1 - d (section 2.2).

    At the paper's d = 0.3, chances of 0, 1/2 and 1 give odds of 3/7, 1 and 7/3. At d = 0 the odds stop at 1e9.
    """
    diluted = dilution + (1 - 2 * dilution) * chances
    odds: Floats = diluted / np.maximum(1 - diluted, 1e-9)
    return odds


class UniformPrior:
    """Every window has the odds of OTHER_CLASS."""

    def odds(self, codes: Codes, width: int) -> Floats:
        return np.full((1, len(codes) - width + 1), FLAT_ODDS)


@dataclass(frozen=True)
class ClassPrior:
    """The paper's prior: C_ijk is classifier k's diluted output. A row for each of `classes`, even OTHER_CLASS."""

    classifiers: Classifiers
    classes: tuple[str, ...]
    dilution: float

    def odds(self, codes: Codes, width: int) -> Floats:
        modelled = _diluted_odds(self.classifiers.probabilities(codes, width), self.dilution)
        rows = dict(zip(self.classifiers.classes, modelled, strict=True))
        rows[OTHER_CLASS] = UniformPrior().odds(codes, width)[0]
        return np.array([rows[tf_class] for tf_class in self.classes])


@dataclass(frozen=True)
class DiscriminativePrior:
    """A word's odds of lying in the input rather than in a background of the same size."""

    background: Background

    @cached_property
    def _frequencies(self) -> Floats:
        return extended(markov_model(self.background, LONGEST_WORD - 1).frequencies, LONGEST_WORD)

    def odds(self, codes: Codes, width: int) -> Floats:
        """A window is no evidence for itself, so it is left out of the count. Each side gets one pseudocount."""
        k = min(width, LONGEST_WORD)
        counts = count_words(codes, k)
        expected = 2 * counts.sum() * self._frequencies.reshape(4**k, -1).sum(axis=1)
        enrichment = (counts + counts[reverse_complements(k)]) / (expected + 1)
        return FLAT_ODDS * window_sums(enrichment[None, word_indexes(codes, k)], width - k + 1) / (width - k + 1)


@dataclass(frozen=True, eq=False)
class WindowOdds:
    """A user's odds of a site, on either strand, in the `span` bases from each position of the input's codes."""

    values: Floats
    span: int

    def odds(self, codes: Codes, width: int) -> Floats:
        """A window of another width takes the mean of the given windows that it holds, or that hold it."""
        values = np.pad(self.values, (max(self.span - width, 0), 0))
        terms = abs(width - self.span) + 1
        return window_sums(values[None], terms)[:, : len(codes) - width + 1] / (2 * terms)


@dataclass(frozen=True, eq=False)
class BaseScores:
    """A user's score from 0 to 1 for each position of the input's codes, such as its conservation."""

    values: Floats


@dataclass(frozen=True)
class ScorePrior:
    """The mean score of a window's bases stands where the class prior has a classifier's output."""

    scores: BaseScores
    dilution: float

    def odds(self, codes: Codes, width: int) -> Floats:
        return _diluted_odds(window_sums(self.scores.values[None], width) / width, self.dilution)
