"""Exact counts and positions of IUPAC patterns, from the sorted suffixes of a sequence.

A suffix is packed into one key: its first `DEPTH` bases at two bits each, padded with A from the first OTHER on, above
five bits that say how many of those bases are real. So the keys that start with a word of w bases form one run, and
any that match only thanks to their padding lie before `word | w`.

Patterns come as the rows of one (patterns, width) array of indexes into `alphabet.IUPAC`.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Ints, first_above
from motifdb.jit import kernel

DEPTH = 29
"""The widest pattern that can be looked up."""

_LENGTH_BITS = 5
_LENGTH = (1 << _LENGTH_BITS) - 1
_KEY_BITS = 2 * DEPTH + _LENGTH_BITS
_KEYS_PER_WORD = 512


class SuffixIndex:
    """Takes 8 bytes a base to count, and 8 more once it is asked for positions."""

    def __init__(self, codes: Codes) -> None:
        self._codes = codes
        self._keys = _sorted_keys(codes)

    @cached_property
    def _starts(self) -> Ints:
        return np.argsort(suffix_keys(self._codes))

    def count(self, patterns: Codes) -> Ints:
        """How many windows match each pattern, on the given strand, overlaps included."""
        return self._search(patterns, np.empty(0, np.int64))

    def locate(self, patterns: Codes) -> tuple[Ints, Ints]:
        """The pattern's row and the window's start for every match, by row but in no order within one."""
        counts = self.count(patterns)
        slots = np.empty(counts.sum(), np.int64)
        self._search(patterns, slots)
        return np.repeat(np.arange(len(patterns)), counts), self._starts[slots]

    def _search(self, patterns: Codes, slots: Ints) -> Ints:
        if patterns.shape[1] > DEPTH:
            raise ValueError(f"a pattern of {patterns.shape[1]} positions is wider than the index's {DEPTH}")
        counts = np.zeros(len(patterns), np.int64)
        _descend(self._keys, np.array(patterns, order="C"), np.empty((4 * DEPTH, 4), np.int64), counts, slots)
        return counts


def suffix_keys(codes: Codes) -> Ints:
    """The key of the suffix at each position."""
    keys = np.empty(len(codes), np.int64)
    _pack(_frozen(codes), keys)
    return keys


def _sorted_keys(codes: Codes) -> Ints:
    """The keys are dealt out by their first bases, a few hundred to a word, and then each word's keys are sorted.

    One sort of them all would be simpler, but NumPy splits a long array with an instruction that is slow on AMD Zen 4.
    """
    bits = max((len(codes) // _KEYS_PER_WORD).bit_length(), 1)
    keys, ends = np.empty(len(codes), np.int64), np.zeros(2**bits + 1, np.int64)
    _deal(_frozen(codes), _KEY_BITS - bits, ends, keys)
    for start, end in pairwise([0, *ends.tolist()]):
        keys[start:end].sort()
    return keys


def _frozen(codes: Codes) -> Codes:
    """One compiled version then serves arrays of either kind."""
    frozen = np.ascontiguousarray(codes).view()
    frozen.flags.writeable = False
    return frozen


@kernel
def _earlier(key: int, code: int) -> int:
    """Each key is the next position's, with one base pushed in at the top."""
    bases, length = key >> _LENGTH_BITS + 2 | int(code) << 2 * (DEPTH - 1), min((key & _LENGTH) + 1, DEPTH)
    return 0 if code == OTHER else bases << _LENGTH_BITS | length


@kernel
def _pack(codes: Codes, keys: Ints) -> None:
    key = 0
    for i in range(len(codes) - 1, -1, -1):
        keys[i] = key = _earlier(key, codes[i])


@kernel
def _deal(codes: Codes, shift: int, ends: Ints, keys: Ints) -> None:
    """A counting sort by `key >> shift`. Afterwards `ends` has where each value's keys end."""
    key = 0
    for code in codes[::-1]:
        key = _earlier(key, code)
        ends[(key >> shift) + 1] += 1
    for word in range(1, len(ends)):
        ends[word] += ends[word - 1]
    key = 0
    for code in codes[::-1]:
        key = _earlier(key, code)
        keys[ends[key >> shift]] = key
        ends[key >> shift] += 1


@kernel
def _descend(keys: Ints, patterns: Codes, stack: Ints, counts: Ints, slots: Ints) -> None:
    """Walk each pattern's words depth first, leaving out those that no key starts with.

    A row of `stack` is a word's length, the word as a key, and the start and stop of the keys that begin with it.
    The matching keys' indexes are written to `slots`, unless that is empty.
    """
    filled = 0
    for row in range(len(patterns)):
        stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 0, 0, 0, len(keys)
        top = 1
        while top:
            top -= 1
            depth, word, start, stop = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
            if depth == patterns.shape[1]:
                counts[row] += stop - start
                for slot in range(start, stop if len(slots) else start):
                    slots[filled] = slot
                    filled += 1
                continue
            step = 1 << _KEY_BITS - 2 * (depth + 1)
            for base in range(4):
                if patterns[row, depth] >> base & 1:
                    longer = word + base * step
                    first = first_above(keys, longer + depth, start, stop)
                    start = first_above(keys, longer + (step - 1), first, stop)
                    if first < start:
                        stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3] = depth + 1, longer, first, start
                        top += 1
