"""Windows of one length, as the rows of an array of codes."""

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.jit import kernel

BATCH_BASES = 200_000

MOST_UNLIKE = 0.05
"""Two sets of windows are filled alike if their shares that hold at most so many bases never differ by more."""


def batches(count: int, width: int) -> list[slice]:
    """Rows that are worked on together, few enough to stay in the processor's cache. There is always one batch."""
    size = BATCH_BASES // width + 1
    return [slice(first, first + size) for first in range(0, max(count, 1), size)]


def as_sequences(windows: Codes) -> SequenceSet:
    codes = np.pad(windows, ((0, 0), (0, 1)), constant_values=OTHER)
    return SequenceSet(codes.ravel(), np.arange(len(codes) + 1) * codes.shape[1])


def cut_windows(sequences: SequenceSet, rows: Ints, centres: Ints, width: int) -> Codes:
    """The windows whose base `width // 2` is base `centres[i]` of sequence `rows[i]`, with N past the ends."""
    windows = np.full((len(rows), width), OTHER, np.uint8)
    first = sequences.offsets[rows]
    _cut(sequences.codes, first + centres - width // 2, first, sequences.offsets[rows + 1], windows)
    return windows


def middle_windows(sequences: SequenceSet, width: int) -> Codes:
    return cut_windows(sequences, np.arange(len(sequences)), sequences.lengths // 2, width)


def filled_alike(one: Codes, other: Codes) -> tuple[Codes, Codes]:
    """Two sets of windows, with N added if that is needed so that they cannot be told apart by how much is N.

    Sequences of 101 bases differ from controls of 100 in every window. So each set is ranked by its numbers of bases,
    and a window also gets the Ns of the one that has its rank in the other set. Windows of nothing but N are dropped.
    """
    one, other = _not_empty(one), _not_empty(other)
    if not (len(one) and len(other)):
        return one, other
    counts = [np.count_nonzero(side != OTHER, axis=1) for side in (one, other)]
    shares = [np.bincount(own, minlength=one.shape[1] + 1).cumsum() / len(own) for own in counts]
    if np.abs(shares[0] - shares[1]).max() <= MOST_UNLIKE:
        return one, other
    orders = [np.argsort(own, kind="stable") for own in counts]

    def masked(side: Codes, order: Ints, opposite: Codes) -> Codes:
        partners = opposite[(2 * order.argsort() + 1) * len(opposite) // (2 * len(side))]
        return _not_empty(np.where(partners == OTHER, partners, side))

    return masked(one, orders[0], other[orders[1]]), masked(other, orders[1], one[orders[0]])


def _not_empty(windows: Codes) -> Codes:
    kept: Codes = windows[(windows != OTHER).any(axis=1)]
    return kept


@kernel
def _cut(codes: Codes, starts: Ints, lowest: Ints, ends: Ints, windows: Codes) -> None:
    for row in range(len(windows)):
        for place in range(max(starts[row], lowest[row]), min(starts[row] + windows.shape[1], ends[row])):
            windows[row, place - starts[row]] = codes[place]
