"""What a window is made of, apart from any motif: its words of up to three bases, and how repetitive it is."""

from itertools import product

import numpy as np

from motifdb.dna.alphabet import BASES, OTHER, reverse_complement
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.jit import kernel

LONGEST = 4
_WORDS = ["".join(word) for k in range(1, LONGEST + 1) for word in product(BASES, repeat=k)]
_LENGTHS = np.array([len(word) for word in _WORDS])
_FIRST = _LENGTHS.searchsorted(np.arange(LONGEST + 1))
_OTHER_STRAND = np.array([_WORDS.index(reverse_complement(word)) for word in _WORDS], np.uint64)
_COUNTED = np.flatnonzero((_LENGTHS < LONGEST) & (np.arange(len(_WORDS)) <= _OTHER_STRAND))
_PAIRS = np.flatnonzero(_LENGTHS[_COUNTED] == 2)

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
    counts, sums = np.empty((len(windows), len(_COUNTED)), np.float32), np.empty((3, len(windows), LONGEST), np.float32)
    _count(windows, np.empty(len(_WORDS), np.int32), counts, sums)
    totals, *squares = np.maximum(sums, 1)
    shares = counts / totals[:, _LENGTHS[_COUNTED] - 1]
    alike = [np.log(each / totals**2) for each in squares]
    return np.column_stack([shares, np.sqrt(shares[:, _PAIRS]), *alike, sums[0, :, 0] / windows.shape[1]])


def departures(values: Floats, usual: Floats) -> Floats:
    """How far each row of `composition` is from the usual one. What is N is taken to be usual."""
    known = values[:, -1:]
    return np.column_stack([(values[:, :-1] - usual[:-1]) * known, known - usual[-1]])


@kernel
def _count(windows: Codes, tally: Ints, counts: Floats, sums: Floats) -> None:
    """`counts` has the mean of the two strands for the words that are _COUNTED. For each length of word, `sums` has
    their number, the sum of their squared counts on one strand, and that for the mean of the two."""
    for row in range(len(windows)):
        for slot in range(len(tally)):
            tally[slot] = 0
        word = run = 0
        for code in windows[row]:  # Only the longest word that ends here is tallied. It passes on to its ends below.
            word, run = (4 * word + (code & 3)) & 255, 0 if code == OTHER else min(run + 1, LONGEST)
            if run:
                tally[np.uint64(_FIRST[run] + (word & (1 << 2 * run) - 1))] += 1
        for k in range(LONGEST, 0, -1):
            total = one = both = 0
            for word in range(1 << 2 * k):
                index = np.uint64(_FIRST[k] + word)
                count = tally[index]
                if k > 1:
                    tally[np.uint64(_FIRST[k - 1] + (word & (1 << 2 * k - 2) - 1))] += count
                total, one, both = total + count, one + count * count, both + count * tally[_OTHER_STRAND[index]]
            sums[0, row, k - 1], sums[1, row, k - 1], sums[2, row, k - 1] = total, one, (one + both) / 2
        for column, counted in enumerate(_COUNTED):
            counts[row, column] = (tally[counted] + tally[_OTHER_STRAND[counted]]) / 2
