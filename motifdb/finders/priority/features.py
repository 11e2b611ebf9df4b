"""The 1,387 features of a site: 1,364 word counts, then 23 flags for palindromes and known cores."""

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np

from motifdb.dna.alphabet import BASES, reverse_complement, to_bits
from motifdb.dna.arrays import Codes, Flags, Ints
from motifdb.dna.words import reverse_complements

WORD_LENGTHS = range(1, 6)
HALF_LENGTHS = range(3, 7)

CORES = ("TGASTCA", "TKACGTMA", "TTRCGYAA", "CANNTG", "RYAAAYA", "TAATKR", "RGKTCA")
"""The textbook cores of AP-1, CREB, C/EBP, bHLH, forkhead, homeodomain and nuclear receptor sites."""

_PALINDROMES = list(product(("ungapped", "gapped"), ("whole", "inner"), HALF_LENGTHS))

WORDS = ["".join(word) for k in WORD_LENGTHS for word in product(BASES, repeat=k)]
FEATURES = [
    *WORDS,
    *(f"{gap} {span} palindrome {half}" for gap, span, half in _PALINDROMES),
    *(f"core {core}" for core in CORES),
]


def first_word(k: int) -> int:
    """Where the words of k bases start among the features."""
    return ((1 << 2 * k) - 4) // 3


def mirrored_features() -> Ints:
    """For each feature, the one that takes its value on the other strand."""
    words = (first_word(k) + reverse_complements(k) for k in WORD_LENGTHS)
    return np.concatenate([*words, np.arange(len(WORDS), len(FEATURES))])


def site_features(sites: Codes) -> Ints:
    """One row of features for each row of `sites`, which hold only A, C, G and T."""
    values = np.zeros((len(sites), len(FEATURES)), np.int16)
    rows, words = np.arange(len(sites))[:, None], np.zeros((len(sites), sites.shape[1] + 1), np.int64)
    for k in WORD_LENGTHS:
        words = 4 * words[:, :-1] + sites[:, k - 1 :]
        np.add.at(values, (rows, first_word(k) + words), 1)
    values[:, len(WORDS) :] = flags(list(sites.T)).T
    return values


def flags(columns: Sequence[Codes]) -> Flags:
    """The features after the words, one row each, of the sites whose j-th bases are `columns[j]`."""
    return np.array([*_palindromes(columns), *(_holds(columns, core) for core in CORES)])


def _palindromes(columns: Sequence[Codes]) -> list[Flags]:
    """Grow each stretch outwards from its centre. `arm` counts the pairs of complementary bases from its ends in."""
    width, sites = len(columns), len(columns[0])
    found = {kind: np.zeros(sites, np.bool_) for kind in _PALINDROMES}
    for centre in range(1, 2 * width - 2):
        arm = np.zeros(sites, np.uint8)
        for first, last in zip(range((centre - 1) // 2, -1, -1), range(centre // 2 + 1, width), strict=False):
            arm = (arm + 1) * (columns[first] + columns[last] == 3)
            length = last - first + 1
            for half in HALF_LENGTHS:
                if length >= 2 * half:
                    gap, span = "gapped" if length > 2 * half else "ungapped", "whole" if length == width else "inner"
                    found[gap, span, half] |= arm == half
    return list(found.values())


def _holds(columns: Sequence[Codes], core: str) -> Flags:
    found = np.zeros(len(columns[0]), np.bool_)
    for pattern in map(to_bits, {core, reverse_complement(core)}):
        for start in range(len(columns) - len(core) + 1):
            allowed = (symbol >> column for symbol, column in zip(pattern, columns[start:], strict=False))
            found |= reduce(np.bitwise_and, allowed) & 1 == 1
    return found
