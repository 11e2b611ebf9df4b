"""Sig: how far a pattern's count in the input exceeds what the background leads one to expect."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from motifdb.dna.alphabet import SIZES, reverse_complement_patterns, to_bits
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.background import Background, MarkovModel
from motifdb.dna.frequencies import CountedFrequencies, MarkovFrequencies, on_strands
from motifdb.dna.sequences import SequenceSet, count_windows
from motifdb.dna.suffixes import DEPTH, SuffixIndex
from motifdb.dna.tails import log_poisson_tail

MIN_WIDTH = 5
MAX_WIDTH = DEPTH

AMPLE_BACKGROUND = 10
"""Sig takes the background's counts as free of error, which is fair only when it is this many times the input."""

FLOOR_ORDER = 2
"""The order of the input's own Markov model, which stands in where the background's counts say too little."""

_LOG2_CHOICES = np.log2([math.comb(4, size) for size in SIZES])

Chance = Callable[[Codes, int], Floats]
"""From patterns and a number of strands to each one's chance of matching a window. Never zero."""


@dataclass(frozen=True)
class Candidate:
    """A pattern, counted on one strand or on two, and the word that it grew from."""

    pattern: str
    strands: int
    sig: float
    seed: str


def best_first(candidate: Candidate) -> tuple[float, int, str]:
    """A sort key. Of equal scores, two strands come before one."""
    return -candidate.sig, -candidate.strands, candidate.pattern


def chance_in(background: Background, sequences: SequenceSet) -> Chance:
    """The background's frequencies.

    Counted ones have the input's own Markov model as a floor. In an ample background it serves only the patterns that
    are absent, and gives them no more than one window's share.
    """
    if isinstance(background, MarkovModel):
        modelled = MarkovFrequencies(background)
        return lambda patterns, strands: on_strands(modelled, patterns, strands)

    counted = CountedFrequencies(background)
    ample = background.windows(MIN_WIDTH) >= AMPLE_BACKGROUND * sequences.windows(MIN_WIDTH)
    floor = chance_in(MarkovModel.fit(sequences, FLOOR_ORDER), sequences)

    def chance(patterns: Codes, strands: int) -> Floats:
        chances = on_strands(counted, patterns, strands)
        if not ample:
            return np.maximum(chances, floor(patterns, strands))
        if (absent := chances == 0).any():
            chances[absent] = np.minimum(floor(patterns[absent], strands), counted.resolution(patterns.shape[1]))
        return chances

    return chance


class Scorer:
    """Counts and scores patterns in one input. `patterns` are the rows of a matrix, as in `dna.alphabet`."""

    def __init__(self, codes: Codes, chance: Chance) -> None:
        self.codes = codes
        self._chance = chance
        self._known: dict[tuple[str, int], float] = {}
        self._index = SuffixIndex(codes)
        self._windows = count_windows(codes, np.arange(MAX_WIDTH + 1))

    def sites(self, patterns: Codes, strands: int) -> tuple[Ints, Ints]:
        """The row and start of each window that counts, in order. One that matches on both strands counts once."""
        keys = self._separate_matches(patterns)
        if strands == 2:
            keys = _spaced(np.concatenate([keys, self._separate_matches(reverse_complement_patterns(patterns))]), gap=1)
        return np.divmod(keys, len(self.codes))

    def counts(self, patterns: Codes, strands: int) -> Ints:
        return np.bincount(self.sites(patterns, strands)[0], minlength=len(patterns))

    def expected(self, patterns: Codes, strands: int) -> Floats:
        return self._chance(patterns, strands) * int(self._windows[patterns.shape[1]])

    def sig(self, patterns: Codes, strands: int) -> Floats:
        """-log2(P[X >= count] x the number of patterns of the same width and degeneracy): equations (2), (6), (7)."""
        tails = log_poisson_tail(self.counts(patterns, strands), self.expected(patterns, strands))
        # Summed in sorted order, so that a pattern and its reverse complement get the very same score.
        scores: Floats = -tails / math.log(2) - np.sort(_LOG2_CHOICES[patterns]).sum(axis=1)
        return scores

    def rescore(self, candidate: Candidate) -> Candidate:
        if (key := (candidate.pattern, candidate.strands)) not in self._known:
            self._known[key] = float(self.sig(to_bits(candidate.pattern)[None], candidate.strands)[0])
        return replace(candidate, sig=self._known[key])

    def _separate_matches(self, patterns: Codes) -> Ints:
        """Sorted keys, row x length + start, of the matches that do not overlap the match before them."""
        rows, starts = self._index.locate(patterns)
        return _spaced(rows * len(self.codes) + starts, gap=patterns.shape[1])


def _spaced(keys: Ints, gap: int) -> Ints:
    """The keys in order, less those that follow another by under `gap`."""
    keys = np.sort(keys)
    clear = np.ones(len(keys), np.bool_)
    clear[1:] = keys[1:] - keys[:-1] >= gap
    return keys[clear]
