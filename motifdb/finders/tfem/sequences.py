"""The sequences X as the kernels read them, and the part of the E-step that no iteration changes.

The posterior of a site in a window is in proportion to g Pr(X_i | Y_ik = 1). Dividing by the sequence's probability in
the background cancels every base outside the window, and leaves

    (the window's probability under the matrix) x g / (its probability in the background)

The part after the matrix is the window's weight, and is computed once for each width.

Extension: two strands and a Markov background. Both end here, as more windows and other weights, so EM knows of
neither. The paper's model is one strand and order 0.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.background import MarkovModel
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import word_indexes
from motifdb.finders.options import WIDEST

WORD = 4
"""A window is scored this many columns at a time."""


@dataclass(frozen=True, eq=False)
class Windows:
    """The windows of one width. Those of the i-th sequence that has any start in `range(*bounds[i])`.

    A window's weight is g over its probability in the background, where g is 1 / its sequence's number of windows. One
    that holds anything but A, C, G and T has weight 0 and is not counted. `composition` counts those sequences' bases.
    """

    width: int
    weights: Floats
    bounds: Ints
    composition: Floats

    @cached_property
    def longest(self) -> int:
        """The most window starts that one sequence spans."""
        return int(np.diff(self.bounds).max())


class EncodedSequences:
    """The sequences end to end in `codes`, each followed by its reverse complement if `strands` is 2.

    `bases` is `codes` with A for OTHER, and `words[j]` is the index of the WORD bases from j. All three run on past
    the last window. `reverse` marks the positions on a reverse complement, and `windows(width)` gives the `Windows`.
    """

    def __init__(self, sequences: SequenceSet, background: MarkovModel, strands: int) -> None:
        self._offsets = strands * sequences.offsets
        sequence = np.repeat(np.arange(len(sequences)), np.diff(self._offsets))
        along = np.arange(len(sequence)) - self._offsets[sequence]
        length = sequences.lengths[sequence]
        # Extension: the reverse strand. With one strand no position is `reverse`, and `codes` is the input's.
        self.reverse: Flags = (along > length) & (along <= 2 * length)
        self._origin = sequences.offsets[sequence] + np.where(self.reverse, 2 * length - along, along.clip(max=length))

        codes = sequences.codes[self._origin]
        codes = np.where(self.reverse & (codes != OTHER), 3 - codes, codes)
        self.codes: Codes = np.append(codes, np.full(WIDEST + WORD, OTHER, np.uint8))
        self.bases: Codes = (self.codes & 3).astype(np.uint8)
        self.words: Codes = word_indexes(self.bases, WORD).astype(np.uint8)
        self.background, self.base_frequencies, self.strands = background, background.composition, strands
        self._others = _running_sum(self.codes == OTHER)
        self._composition = np.bincount(5 * sequence + codes, minlength=5 * len(sequences)).reshape(-1, 5)[:, :4]
        self._markov_terms = cache(self._log_markov_terms)
        self.windows = cache(self._windows)

    def has_room(self, width: int) -> bool:
        """Whether any window of this width holds only A, C, G and T."""
        return bool((self._others[width:] == self._others[:-width]).any())

    def input_starts(self, starts: Ints, width: int) -> Ints:
        """Where the windows at these positions of `codes` start in the codes of the input."""
        origins: Ints = self._origin[starts + (width - 1) * self.reverse[starts]]
        return origins

    def _windows(self, width: int) -> Windows:
        """The weights, with the paper's uniform g as the division by `counts`."""
        size = self._offsets[-1]
        whole = self._others[width : size + width] == self._others[:size]
        counts = np.diff(_running_sum(whole)[self._offsets])
        # Extension: a Markov background. At order 0, `log_chance` is the sum of log p_0 over the window.
        order = min(self.background.order, width - 1)
        first, steps = self._markov_terms(order)
        log_chance = first[:size] + steps[width - order : size + width - order] - steps[1 : size + 1]
        weights = whole * np.exp(-log_chance) / np.repeat(np.maximum(counts, 1), np.diff(self._offsets))
        bounds = np.column_stack([self._offsets[:-1], self._offsets[1:] - width])[counts > 0]
        return Windows(width, weights, bounds, self._composition[counts > 0].sum(axis=0, dtype=np.float64))

    def _log_markov_terms(self, order: int) -> tuple[Floats, Floats]:
        """The log frequency of the `order + 1` bases from each position, and the running sum of log transitions."""
        model, words = self.background.reduced(order), word_indexes(self.bases, order + 1)
        return np.log(model.frequencies)[words], _running_sum(np.log(model.transitions()).ravel()[words])


def _running_sum(values: Floats | Flags) -> Floats:
    """Element j is the sum of the values before j."""
    return np.append(0.0, np.cumsum(values))
