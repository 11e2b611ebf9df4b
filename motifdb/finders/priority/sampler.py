"""The posterior over sites and classes at one width, and chains that sample it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import count_sites
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import word_indexes
from motifdb.finders.priority.kernels import CHUNK, CLASS, REVERSE, START, run_chain
from motifdb.finders.priority.windows import window_chances, window_sums


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the kernels read; their module gives the layout of `weights` and of a state."""

    sequences: SequenceSet
    width: int
    words: Codes
    weights: Floats
    class_pseudocounts: Floats

    @classmethod
    def of(
        cls, sequences: SequenceSet, width: int, odds: Floats, model: MarkovModel, class_pseudocounts: Floats
    ) -> Self:
        """From a prior's odds for each class and window."""
        codes, offsets = sequences.codes, sequences.offsets
        weights = np.zeros((len(odds), len(codes)))
        weights[:, : odds.shape[1]] = odds * _whole_windows(codes, width)
        no_site = 1 / (1 + 2 * np.add.reduceat(weights, offsets[:-1], axis=1))
        weights *= np.repeat(no_site, np.diff(offsets), axis=1)
        weights[:, : odds.shape[1]] /= window_chances(codes, width, model)
        weights[:, offsets[1:] - 1] = no_site
        words = word_indexes(np.pad(codes & 3, (0, width + 2 * CHUNK)), CHUNK).astype(np.uint8)
        return cls(sequences, width, words, weights, class_pseudocounts)

    @property
    def separators(self) -> Ints:
        return self.sequences.offsets[1:] - 1

    @property
    def open_starts(self) -> Flags:
        """Where a site may start."""
        starts: Flags = (self.weights > 0).all(axis=0) & (self.sequences.codes != OTHER)
        return starts

    def masked(self, codes: Codes) -> Self:
        """With no sites on the bases that `codes` masks. The other states keep their scores."""
        weights = self.weights * np.pad(_whole_windows(codes, self.width), (0, self.width - 1))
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

    def sites(self, state: Ints) -> tuple[Ints, Flags]:
        """Where a state's sites start in the codes, and which are on the other strand."""
        starts, reverse, _ = state[:, state[START] != self.separators]
        return starts, reverse == 1

    def counts(self, starts: Ints, reverse: Flags) -> Floats:
        """The count matrix of some sites."""
        return count_sites(self.sequences.codes, starts, self.width, reverse)

    def scratch(self) -> tuple[Floats, Floats, Floats]:
        """Room for the kernels' `matrix`, `tables` and `cumulative`."""
        chunks = max(-(-self.width // CHUNK), 2)
        choices = max(2 * int(self.sequences.lengths.max()) + 1, len(self.weights))
        return np.ones((2, CHUNK * chunks, 4)), np.empty((chunks, 2, 4**CHUNK)), np.empty(choices)


def _whole_windows(codes: Codes, width: int) -> Flags:
    whole: Flags = window_sums((codes == OTHER).astype(np.float32), width) == 0
    return whole


class Chain:
    """A Markov chain at `state`. `best` is the best state of its last run."""

    def __init__(self, posterior: Posterior, state: Ints, rng: np.random.Generator) -> None:
        self.posterior, self.state, self.best = posterior, state.copy(), state.copy()
        self._random = rng.integers(2**64, size=1, dtype=np.uint64)

    def run(self, iterations: int) -> Floats:
        """The score after each iteration."""
        posterior, trace = self.posterior, np.empty(iterations)
        sequences = posterior.sequences
        run_chain(
            sequences.codes,
            posterior.words,
            sequences.offsets,
            posterior.weights,
            posterior.class_pseudocounts,
            self.state,
            self.best,
            self._random,
            trace,
            np.empty((posterior.width, 4)),
            np.empty(len(posterior.weights)),
            *posterior.scratch(),
            np.empty_like(self.state),
        )
        return trace
