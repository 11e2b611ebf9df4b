"""Windows of one length, as the rows of an array of codes."""

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.jit import kernel

BATCH_BASES = 200_000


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


@kernel
def _cut(codes: Codes, starts: Ints, lowest: Ints, ends: Ints, windows: Codes) -> None:
    for row in range(len(windows)):
        for place in range(max(starts[row], lowest[row]), min(starts[row] + windows.shape[1], ends[row])):
            windows[row, place - starts[row]] = codes[place]
