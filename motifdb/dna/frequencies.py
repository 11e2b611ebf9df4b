"""The share of a background's windows that match IUPAC patterns, counted or modelled."""

from typing import Protocol

import numpy as np

from motifdb.dna.alphabet import SIZES, reverse_complement_patterns
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.background import MarkovModel
from motifdb.dna.sequences import SequenceSet, count_windows
from motifdb.dna.suffixes import DEPTH, SuffixIndex
from motifdb.jit import kernel


class Frequencies(Protocol):
    def __call__(self, patterns: Codes, /) -> Floats:
        """For each row of `patterns`, the chance that a window matches it on the given strand."""


def on_strands(frequencies: Frequencies, patterns: Codes, strands: int) -> Floats:
    """The chance that a window matches on one strand, or on either of two. One that matches both ways counts once."""
    if strands == 1:
        return frequencies(patterns)
    flipped = reverse_complement_patterns(patterns)
    forward, reverse, both = frequencies(np.concatenate([patterns, flipped, patterns & flipped])).reshape(3, -1)
    either: Floats = forward + reverse - both
    return either


class CountedFrequencies:
    """Exact shares, for patterns of up to `suffixes.DEPTH` positions."""

    def __init__(self, sequences: SequenceSet) -> None:
        self._index = SuffixIndex(sequences.codes)
        self._windows = np.maximum(count_windows(sequences.codes, np.arange(DEPTH + 1)), 1)

    def __call__(self, patterns: Codes) -> Floats:
        return self._index.count(patterns) * self.resolution(patterns.shape[1])

    def resolution(self, width: int) -> float:
        """The share of a single window."""
        return 1 / int(self._windows[width])


class MarkovFrequencies:
    """Exact probabilities under a Markov chain, which starts with a word drawn from its own frequencies."""

    def __init__(self, model: MarkovModel) -> None:
        models = [model]
        while models[-1].order:
            models.append(MarkovModel(models[-1].frequencies.reshape(-1, 4).sum(axis=1)))
        self._order = model.order
        self._transitions = np.concatenate([each.transitions() for each in reversed(models)], dtype=np.float64)

    def __call__(self, patterns: Codes) -> Floats:
        room = 4 ** min(self._order + 1, patterns.shape[1])
        totals = np.empty(len(patterns))
        scratch = np.empty(room, np.int64), np.empty(room)
        _sum_paths(np.array(patterns, order="C"), SIZES, self._transitions, self._order, *scratch, totals)
        return totals


@kernel
def _sum_paths(
    patterns: Codes, sizes: Ints, transitions: Floats, order: int, contexts: Ints, weights: Floats, totals: Floats
) -> None:
    """The forward algorithm, over only the contexts that a pattern allows.

    `transitions` stacks the tables of orders 0 to `order`. `contexts[:live]` lists the last `order` bases of the words
    so far alphabetically, with their chances in `weights`, so those that differ in their oldest base alone lie a fixed
    stride apart.
    """
    for row in range(len(patterns)):
        contexts[0], weights[0], live, table = 0, 1.0, 1, 0
        for column in range(patterns.shape[1]):
            symbol = patterns[row, column]
            slot = live * sizes[symbol]
            for state in range(live - 1, -1, -1):  # Backwards, so that the list can grow in place.
                context, weight = contexts[state], weights[state]
                for base in range(3, -1, -1):
                    if symbol >> base & 1:
                        slot -= 1
                        contexts[slot] = (context << 2 | base) & (1 << 2 * order) - 1
                        weights[slot] = weight * transitions[table + context, base]
            live *= sizes[symbol]
            if column < order:
                table += 1 << 2 * column
            elif live:
                stride = live // sizes[patterns[row, column - order]]
                for state in range(live - 1, stride - 1, -1):
                    weights[state - stride] += weights[state]
                live = stride
        totals[row] = 0.0
        for state in range(live):
            totals[row] += weights[state]
