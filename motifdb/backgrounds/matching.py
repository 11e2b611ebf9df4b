"""Choosing windows of a genome that are like an input's sequences in length, GC, CpG and repeat content.

Stretches of the genome are cut into candidate windows with the input's lengths, laid end to end so that none overlap.
Windows and inputs are sorted into the cells of a grid over the four traits. Then, round after round, each input takes
one window from its own cell, or from the nearest cell that has any left. The rounds stop when too many inputs have to
go far, so that rare kinds of sequence, such as CpG islands, keep their share of the background.
"""

import math
from collections.abc import Iterator

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints, expand_ranges
from motifdb.jit import kernel, prefetch

LENGTH, GC, CPG, LOWER_CASE = range(4)
"""The columns of an array of traits. Each is a count: of A, C, G and T; of G and C; of CpG; and of lower case."""

LONGEST = 50_000
"""A longer input is matched by windows of this length."""

_GRID = (96, 101, 32, 6)
_WEIGHTS = np.array([1.5, 1.0, 1.0, 1.5])
"""The cells along each trait, and how far apart two neighbours along it are taken to be."""

NEAR = 2.5
FAR_SHARE = 0.1
"""A round is dropped, and is the last, if over this share of its windows lie more than NEAR cells from their input."""

REPEAT_WORD, REPEAT_COPIES, REPEAT_SAMPLE = 16, 6, 4_000_000
"""A word of this length is a repeat if it occurs so many times in a sample of about so many bases."""

_HASH_BITS, _AHEAD = 24, 32

_A, _C, _G, _T = np.frombuffer(b"acgt", np.uint8)
_IS_BASE = np.isin(np.arange(256), list(b"ACGTacgt"))


def traits_of(letters: Codes, offsets: Ints) -> Ints:
    """A row of traits for each sequence, of which the i-th is `letters[offsets[i] : offsets[i + 1]]`."""
    traits = np.empty((len(offsets) - 1, 4), np.int32)
    _describe_all(letters, offsets, traits)
    return traits


def is_soft_masked(letters: Codes) -> bool:
    return bool((letters >= ord("a")).mean() > 0.001)


class FrequentWords:
    """The words that a sample of a genome repeats. They stand in for lower case where a genome has none.

    They mark the abundant families, such as Alu and the satellites, which are those that could pass for a motif.
    """

    def __init__(self, sample: Codes) -> None:
        counts = np.zeros(1 << _HASH_BITS, np.uint8)
        _count_hashes(sample, counts)
        self._frequent = np.packbits(counts >= REPEAT_COPIES, bitorder="little")

    def mask(self, letters: Codes) -> None:
        """Turn to lower case each base that lies in a frequent word."""
        _lower_frequent(letters, self._frequent)


def tile(letters: Codes, lengths: Ints, first: int) -> tuple[Ints, Ints]:
    """The starts and traits of windows that hold only A, C, G and T, with `lengths` taken in turn from `first` on."""
    room = len(letters) * len(lengths) // int(lengths.sum()) + len(lengths)
    starts, traits = np.empty(room, np.int64), np.empty((room, 4), np.int32)
    count = _tile(letters, lengths, first, starts, traits)
    return starts[:count].copy(), traits[:count].copy()


def match(inputs: Ints, candidates: Ints, copies: int, rng: np.random.Generator) -> Ints:
    """The rows of the chosen candidates, in order: up to `copies` for each input, and the same number for each."""
    wanted, demand = np.unique(_cells(inputs), return_counts=True)
    order = rng.permutation(len(candidates))
    keys = _cells(candidates)[order].astype(np.int64) * len(candidates) + np.arange(len(candidates))
    keys.sort()
    cells, firsts, stock = np.unique(keys // len(candidates), return_index=True, return_counts=True)
    left = stock.copy()
    for number, (taken, far) in zip(range(copies), _rounds(wanted, demand, cells, stock), strict=False):
        if number and far > FAR_SHARE * len(inputs):
            break
        left -= taken
    rows = expand_ranges(firsts, firsts + stock - left)[1]
    return np.sort(order[keys[rows] % len(candidates)])


def _cells(traits: Ints) -> Ints:
    """A step is 15% in length, 1% in GC and a fifth in lower case. For CpG, it is half the spread of a count."""
    length = np.maximum(traits[:, LENGTH], 1).astype(np.float32)
    steps = (
        np.log(np.minimum(length, LONGEST)) / math.log(1.15),
        100 * traits[:, GC] / length,
        4 * np.sqrt(100 * traits[:, CPG] / length),
        5 * traits[:, LOWER_CASE] / length,
    )
    cells: Ints = np.ravel_multi_index([(step + 0.5).astype(np.int32) for step in steps], _GRID)
    return cells


def _rounds(wanted: Ints, demand: Ints, cells: Ints, stock: Ints) -> Iterator[tuple[Ints, int]]:
    """For each round, how many windows it takes from each cell, and how many inputs find none near."""
    places = np.column_stack(np.unravel_index(cells, _GRID)) * _WEIGHTS
    homes = np.column_stack(np.unravel_index(wanted, _GRID)) * _WEIGHTS
    own = np.minimum(cells.searchsorted(wanted), len(cells) - 1)
    exact, left = cells[own] == wanted, stock.copy()
    while left.any():
        before, at_home = left.copy(), np.minimum(left[own], demand) * exact
        np.subtract.at(left, own, at_home)
        far = _take_nearest(homes, demand - at_home, places, left)
        yield before - left, far


@kernel
def _take_nearest(homes: Floats, lacking: Ints, places: Floats, left: Ints) -> int:
    """Fill what each home lacks from the nearest places with windows `left`. Returns how many were far or missing."""
    far = 0
    for home in range(len(homes)):
        needed = lacking[home]
        while needed:
            nearest, least = -1, np.inf
            for place in range(len(places)):
                if left[place]:
                    square = 0.0
                    for trait in range(4):
                        square += (places[place, trait] - homes[home, trait]) ** 2
                    if square < least:
                        nearest, least = place, square
            taken = needed if nearest < 0 else min(needed, left[nearest])
            if nearest >= 0:
                left[nearest] -= taken
            needed -= taken
            far += taken * (least > NEAR * NEAR)
    return far


@kernel
def _describe(letters: Codes, traits: Ints) -> None:
    """Written as comparisons in plain loops, which the compiler turns into vector code."""
    known = strong = lower = cpg = np.int32(0)
    for place in range(len(letters)):
        letter = np.uint8(letters[place] | np.uint8(32))
        is_strong = (letter == _C) | (letter == _G)
        is_known = is_strong | (letter == _A) | (letter == _T)
        known, strong = np.int32(known + is_known), np.int32(strong + is_strong)
        lower = np.int32(lower + (is_known & (letter == letters[place])))
    following = letters[1:]
    for place in range(len(following)):
        cpg = np.int32(cpg + ((np.uint8(letters[place] | 32) == _C) & (np.uint8(following[place] | 32) == _G)))
    traits[LENGTH], traits[GC], traits[CPG], traits[LOWER_CASE] = known, strong, cpg, lower


@kernel
def _describe_all(letters: Codes, edges: Ints, traits: Ints) -> None:
    for row in range(len(traits)):
        _describe(letters[edges[row] : edges[row + 1]], traits[row])


@kernel
def _tile(letters: Codes, lengths: Ints, turn: int, starts: Ints, traits: Ints) -> int:
    """After a window that meets a gap, the next begins where that gap ends."""
    start = count = misfits = 0
    while count < len(starts) and misfits < len(lengths):
        length = lengths[turn % len(lengths)]
        turn += 1
        if start + length > len(letters):
            misfits += 1
            continue
        _describe(letters[start : start + length], traits[count])
        if traits[count, LENGTH] == length:
            starts[count] = start
            start, count = start + length, count + 1
        else:
            while _IS_BASE[letters[start]]:
                start += 1
            while start < len(letters) and not _IS_BASE[letters[start]]:
                start += 1
    return count


@kernel
def _rolled(word: np.uint32, letter: np.uint8) -> tuple[np.uint32, np.uint32]:
    """The word with one more base, and its hash. Bits 1 and 2 of a letter tell A, C, G and T apart, in either case."""
    longer = np.uint32(word << np.uint32(2) | np.uint32(letter >> 1 & 3))
    return longer, np.uint32(np.uint32(longer * np.uint32(0x9E3779B1)) >> np.uint32(32 - _HASH_BITS))


@kernel
def _count_hashes(letters: Codes, counts: Codes) -> None:
    """A word further on is hashed too, so that its count is in the cache by the time that it is wanted."""
    word, coming, known = np.uint32(0), np.uint32(0), 0
    for place in range(len(letters)):
        coming, hashed = _rolled(coming, letters[min(place + _AHEAD, len(letters) - 1)])
        prefetch(counts, hashed)
        letter = letters[place]
        word, hashed = _rolled(word, letter)
        known = known + 1 if _IS_BASE[letter] else 0
        counts[hashed] += (known >= REPEAT_WORD) & (counts[hashed] < REPEAT_COPIES)


@kernel
def _lower_frequent(letters: Codes, frequent: Codes) -> None:
    word, known = np.uint32(0), 0
    for last in range(len(letters)):
        word, hashed = _rolled(word, letters[last])
        known = known + 1 if _IS_BASE[letters[last]] else 0
        if known >= REPEAT_WORD and frequent[hashed >> np.uint32(3)] >> (hashed & np.uint32(7)) & 1:
            for place in range(last - REPEAT_WORD + 1, last + 1):
                letters[place] |= 32
