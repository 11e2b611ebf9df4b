"""What a window is made of, apart from any motif: its words of up to three bases, and how repetitive it is."""

from itertools import product

import numpy as np

from motifdb.dna.alphabet import BASES, OTHER, reverse_complement
from motifdb.dna.arrays import Codes, Floats
from motifdb.jit import kernel

LONGEST = 4
_WORDS = ["".join(word) for k in range(1, LONGEST + 1) for word in product(BASES, repeat=k)]
_LENGTHS = np.array([len(word) for word in _WORDS])
_OTHER_STRAND = np.array([_WORDS.index(reverse_complement(word)) for word in _WORDS])
_BY_LENGTH = (_LENGTHS[:, None] == np.arange(1, LONGEST + 1)).astype(np.float32)
_COUNTED = np.flatnonzero((_LENGTHS < LONGEST) & (np.arange(len(_WORDS)) <= _OTHER_STRAND))
_PAIRS = _COUNTED[_LENGTHS[_COUNTED] == 2]

SHORT_WORDS = int((_LENGTHS[_COUNTED] <= 2).sum())
"""So many of the first columns are single bases and pairs."""

PRIOR_WIDTHS = np.repeat([0.07, 0.25, 0.15, 1], [len(_COUNTED), len(_PAIRS), 2 * LONGEST, 1])
"""For each column of `composition`, the change in log odds that one standard deviation may be expected to make."""


def composition(windows: Codes) -> Floats:
    """A row for each window, which is the same for its other strand. The columns are:

    - the frequency of each word of 1 to 3 bases, with its reverse complement;
    - the square root of that of each pair, since the first few CpG say more than later ones;
    - for 1 to 4 bases, the log of the chance that two of the words are the same, on one strand and on either;
    - last, the share of the window that is not N.
    """
    counts = np.zeros((len(windows), len(_WORDS)), np.float32)
    _count(windows, counts)
    totals = np.maximum(counts @ _BY_LENGTH, 1)
    both = (counts + counts.take(_OTHER_STRAND, axis=1)) / 2
    alike = [np.log(np.maximum((each * each) @ _BY_LENGTH, 1) / totals**2) for each in (counts, both)]
    shares, pairs = both[:, _COUNTED] / totals[:, _LENGTHS[_COUNTED] - 1], both[:, _PAIRS] / totals[:, 1:2]
    known = counts[:, :OTHER].sum(axis=1) / windows.shape[1]
    return np.column_stack([shares, np.sqrt(pairs), *alike, known])


def departures(values: Floats, usual: Floats) -> Floats:
    """How far each row of `composition` is from the usual one. What is N is taken to be usual."""
    known = values[:, -1:]
    return np.column_stack([(values[:, :-1] - usual[:-1]) * known, known - usual[-1]])


@kernel
def _count(windows: Codes, counts: Floats) -> None:
    for row in range(len(windows)):
        word = run = 0
        for place in range(windows.shape[1]):
            code = windows[row, place]
            word, run = (4 * word + (code & 3)) & 255, 0 if code == OTHER else run + 1
            for k in range(1, LONGEST + 1):
                if run >= k:
                    size = 1 << 2 * k
                    counts[row, np.uint64((size - 4) // 3 + (word & size - 1))] += 1
