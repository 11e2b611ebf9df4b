"""The model of sections 2.1 and 2.2, with its prior on sites, equations (2) and (3), and its score, equation (7).

Each sequence has a class, and one site or none. A state holds these, the paper's Z and c, as an int64 array with a
column for each sequence and the rows START, REVERSE and CLASS. START is a position in the codes of the whole input.
For a sequence without a site it is the separator that ends the sequence.

The paper appends each sequence's reverse complement to it. Here a window has two strands instead, which share a prior
and a background probability.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import count_sites
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import word_indexes
from motifdb.jit import kernel

START, REVERSE, CLASS = range(3)

PSEUDOCOUNT = 0.5
"""The Dirichlet prior on phi, for each base of each column (section 3.1)."""

CHUNK = 4
"""Windows are scored this many bases at a time, from tables."""

Sites = tuple[Ints, Flags]
"""Where some sites start in the codes, and which of them are on the other strand."""


class PosteriorArrays(NamedTuple):
    """A `JointPosterior` as kernels take it."""

    codes: Codes
    offsets: Ints
    words: Codes
    weights: Floats
    class_pseudocounts: Floats


@dataclass(frozen=True, eq=False)
class JointPosterior:
    """P(Z, c | X, phi_0) at one width, held as the factors that stay the same while a chain runs.

    `weights[k, j]` is P(a site starts at j on a given strand | class k) / P(the window at j | phi_0), and 0 where no
    site may start. At a separator it is P(no site | class k). So a state's posterior is in proportion to one weight for
    each sequence, times two Dirichlet integrals, over phi and over gamma.

    `words[j]` is the index of the CHUNK bases from j, and `class_pseudocounts` is the Dirichlet prior on gamma.
    """

    sequences: SequenceSet
    width: int
    words: Codes
    weights: Floats
    class_pseudocounts: Floats

    @classmethod
    def of(
        cls, sequences: SequenceSet, width: int, odds: Floats, model: MarkovModel, class_pseudocounts: Floats
    ) -> Self:
        """From the odds C / (1 - C) of each class and window, and the background phi_0."""
        codes = sequences.codes
        weights, no_site = site_prior(sequences, width, odds)
        weights[:, : odds.shape[1]] /= background_chances(codes, width, model)
        weights[:, sequences.offsets[1:] - 1] = no_site
        words = word_indexes(np.pad(codes & 3, (0, width + 2 * CHUNK)), CHUNK).astype(np.uint8)
        return cls(sequences, width, words, weights, class_pseudocounts)

    @property
    def arrays(self) -> PosteriorArrays:
        sequences = self.sequences
        return PosteriorArrays(sequences.codes, sequences.offsets, self.words, self.weights, self.class_pseudocounts)

    @property
    def separators(self) -> Ints:
        """For each sequence, the START that stands for Z_i = 0."""
        return self.sequences.offsets[1:] - 1

    @property
    def open_starts(self) -> Flags:
        """Where a site may start."""
        starts: Flags = (self.weights > 0).all(axis=0) & (self.sequences.codes != OTHER)
        return starts

    def masked(self, codes: Codes) -> Self:
        """With no sites on the bases that `codes` masks.

        The prior is not normalised again, so the other states keep their scores, and successive motifs compare.
        """
        weights = self.weights * np.pad(_unmasked_windows(codes, self.width), (0, self.width - 1))
        weights[:, self.separators] = self.weights[:, self.separators]
        return replace(self, sequences=replace(self.sequences, codes=codes), weights=weights)

    def state(self, starts: Ints, reverse: Flags, rng: np.random.Generator) -> Ints:
        """The state with the first of these sites in each sequence, and classes drawn at random."""
        state = np.zeros((3, len(self.sequences)), np.int64)
        holders, firsts = np.unique(self.sequences.locate(starts)[0], return_index=True)
        state[START] = self.separators
        state[START, holders], state[REVERSE, holders] = starts[firsts], reverse[firsts]
        shares = self.class_pseudocounts / self.class_pseudocounts.sum()
        state[CLASS] = rng.choice(len(shares), len(self.sequences), p=shares)
        return state

    def sites(self, state: Ints) -> Sites:
        """The sites of the sequences that have one in this state."""
        starts, reverse, _ = state[:, state[START] != self.separators]
        return starts, reverse == 1

    def counts(self, starts: Ints, reverse: Flags) -> Floats:
        """The count matrix of some sites, without pseudocounts."""
        return count_sites(self.sequences.codes, starts, self.width, reverse)


def site_prior(sequences: SequenceSet, width: int, odds: Floats) -> tuple[Floats, Floats]:
    """Equation (3) for each class and position, on one strand, and equation (2) for each class and sequence.

    Dividing both by the product of all 1 - C leaves a window's odds C / (1 - C) for a site, and 1 for none. Their sum
    over both strands normalises them. So three windows with odds of 1/2 give 1/8 to each of six sites, and 1/4 to none.
    A window that holds a masked base or a separator takes no part.
    """
    codes, offsets = sequences.codes, sequences.offsets
    site = np.zeros((len(odds), len(codes)))
    site[:, : odds.shape[1]] = odds * _unmasked_windows(codes, width)
    no_site = 1 / (1 + 2 * np.add.reduceat(site, offsets[:-1], axis=1))
    site *= np.repeat(no_site, np.diff(offsets), axis=1)
    return site, no_site


def background_chances(codes: Codes, width: int, model: MarkovModel) -> Floats:
    """P(window | phi_0) for each window. Meaningless where it holds OTHER.

    A window is taken alone, without the bases around it. So the rest of a sequence cancels from the ratio of the two
    likelihoods of section 2.1.1, with a site and without, which leaves P(window | phi) / P(window | phi_0).
    """
    model = model.reduced(width - 1)
    words = word_indexes(codes, model.order + 1)
    later = window_sums(np.log(model.transitions().ravel()[words[1:]]), width - model.order - 1)
    chances: Floats = model.frequencies[words[: len(later)]] * np.exp(later)
    return chances


def window_sums(values: Floats, width: int) -> Floats:
    """The sum of each `width` values in a row along the last axis: [1, 2, 3, 4] at width 3 gives [6, 9]."""
    windows = max(values.shape[-1] - width + 1, 0)
    sums = np.zeros((*values.shape[:-1], windows))
    for column in range(width):
        sums += values[..., column : column + windows]
    return sums


def _unmasked_windows(codes: Codes, width: int) -> Flags:
    unmasked: Flags = window_sums((codes == OTHER).astype(np.float32), width) == 0
    return unmasked


@kernel
def log_score(posterior: PosteriorArrays, state: Ints, base_counts: Floats, class_counts: Floats) -> float:
    """The score of section 2.4: the logarithm of equation (7) over P(X | Z = 0, phi_0).

    The paper writes (7) at particular values of phi and gamma. Here they are integrated out, as they are in (5) and
    (6), so the score is log P(X, Z, c | phi_0) / P(X | Z = 0, phi_0), and depends on the state alone.

    The state's counts, with their pseudocounts, are left in `base_counts[column, base]` and `class_counts[k]`.
    """
    codes, _, _, weights, class_pseudocounts = posterior
    reset_counts(base_counts)
    for k in range(len(class_counts)):
        class_counts[k] = class_pseudocounts[k]
    score = 0.0
    for i in range(state.shape[1]):
        count_site(codes, state[START, i], state[REVERSE, i], 1.0, base_counts)
        class_counts[state[CLASS, i]] += 1
        score += math.log(weights[state[CLASS, i], state[START, i]])  # P(Z_i | c_i), over the site's background.
    for column in range(len(base_counts)):  # P(sites | phi) P(phi), integrated over phi.
        score += _log_beta(base_counts[column]) - 4 * math.lgamma(PSEUDOCOUNT) + math.lgamma(4 * PSEUDOCOUNT)
    # The last two terms are P(c | gamma) P(gamma), integrated over gamma.
    return score + _log_beta(class_counts) - _log_beta(class_pseudocounts)


@kernel
def reset_counts(base_counts: Floats) -> None:
    """Leave only the pseudocounts."""
    for column in range(len(base_counts)):
        for base in range(4):
            base_counts[column, base] = PSEUDOCOUNT


@kernel
def count_site(codes: Codes, start: int, reverse: int, amount: float, base_counts: Floats) -> None:
    """Add `amount` to the count of each base of a site. A start at a separator is no site, and changes nothing."""
    if codes[start] != OTHER:
        width = len(base_counts)
        for column in range(width):
            base_counts[column, 3 - codes[start + width - 1 - column] if reverse else codes[start + column]] += amount


@kernel
def _log_beta(values: Floats) -> float:
    """The logarithm of the multivariate beta function, which normalises a Dirichlet with these parameters."""
    total, result = 0.0, 0.0
    for index in range(len(values)):
        total += values[index]
        result += math.lgamma(values[index])
    return result - math.lgamma(total)
