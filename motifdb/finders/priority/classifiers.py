"""The classifiers of section 2.2, which tell a structural class's sites from background, and the features they read.

A site has 1,387 features, in the paper's four groups: the counts of the 1,364 words of 1 to 5 bases, 8 flags for
ungapped palindromes, 8 for gapped ones, and 7 for known cores.

The built-in classifiers are for the paper's three classes, but their weights are our own. They are fitted to sites
drawn from JASPAR's matrices, where the paper had TRANSFAC's sites.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from importlib import resources
from itertools import product
from typing import Self

import numpy as np

from motifdb.dna.alphabet import BASES, reverse_complement, to_bits
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.words import reverse_complements, word_indexes
from motifdb.finders.priority.model import window_sums
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import real_number
from motifdb.formats.tables.delimited import read_rows

WORD_LENGTHS = range(1, 6)
HALF_LENGTHS = range(3, 7)

CORES = ("TGASTCA", "TKACGTMA", "TTRCGYAA", "CANNTG", "RYAAAYA", "TAATKR", "RGKTCA")
"""The textbook cores of AP-1, CREB, C/EBP, bHLH, forkhead, homeodomain and nuclear receptor sites.

They stand in for the seven special features, which the paper does not list.
"""

_PALINDROMES = list(product(("ungapped", "gapped"), ("whole", "inner"), HALF_LENGTHS))

WORDS = ["".join(word) for k in WORD_LENGTHS for word in product(BASES, repeat=k)]
FEATURES = [
    *WORDS,
    *(f"{gap} {span} palindrome {half}" for gap, span, half in _PALINDROMES),
    *(f"core {core}" for core in CORES),
]

OTHER_CLASS = "other"
"""The class of the factors for which there is no classifier, the paper's class 0."""

TERMS = [*FEATURES, "intercept"]
"""What a classifier has a weight for."""


def first_word(k: int) -> int:
    """Where the words of k bases start among the features: A at 0, AA at 4, AAA at 20."""
    return ((1 << 2 * k) - 4) // 3


def mirrored_features() -> Ints:
    """For each feature, the one that takes its value on the other strand."""
    words = (first_word(k) + reverse_complements(k) for k in WORD_LENGTHS)
    return np.concatenate([*words, np.arange(len(WORDS), len(FEATURES))])


def site_features(sites: Codes) -> Ints:
    """One row of features for each row of `sites`, which hold only A, C, G and T (section 2.2)."""
    values = np.zeros((len(sites), len(FEATURES)), np.int16)
    rows, words = np.arange(len(sites))[:, None], np.zeros((len(sites), sites.shape[1] + 1), np.int64)
    for k in WORD_LENGTHS:
        words = 4 * words[:, :-1] + sites[:, k - 1 :]
        np.add.at(values, (rows, first_word(k) + words), 1)
    values[:, len(WORDS) :] = _flags(list(sites.T)).T
    return values


def _flags(columns: Sequence[Codes]) -> Flags:
    """The features after the words, one row each, of the sites whose j-th bases are `columns[j]`."""
    return np.array([*_palindromes(columns), *(_has_core(columns, core) for core in CORES)])


def _palindromes(columns: Sequence[Codes]) -> list[Flags]:
    """For each kind of palindrome, which sites hold one. TGACGTCA is an ungapped whole one of half-length 4.

    TGACTCA is a gapped whole one of half-length 3. Each stretch grows outwards from its centre, and `arm` counts the
    pairs of complementary bases from its ends in.
    """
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


def _has_core(columns: Sequence[Codes], core: str) -> Flags:
    """Which sites match an IUPAC pattern, anywhere and on either strand."""
    found = np.zeros(len(columns[0]), np.bool_)
    for pattern in map(to_bits, {core, reverse_complement(core)}):
        for start in range(len(columns) - len(core) + 1):
            allowed = (symbol >> column for symbol, column in zip(pattern, columns[start:], strict=False))
            found |= reduce(np.bitwise_and, allowed) & 1 == 1
    return found


@dataclass(frozen=True, eq=False)
class Classifiers:
    """Row k of `weights` is the classifier of `classes[k]`, over TERMS. A word and its other strand weigh the same."""

    classes: tuple[str, ...]
    weights: Floats

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, str, float]]) -> Self:
        """From a class, a term and a weight for each weight that is not zero."""
        column = {term: index for index, term in enumerate(TERMS)}
        weights: dict[str, Floats] = {}
        for tf_class, term, weight in rows:
            weights.setdefault(tf_class, np.zeros(len(TERMS)))[column[term]] = weight
        classes = tuple(sorted(weights))
        return cls(classes, np.array([weights[tf_class] for tf_class in classes]))

    def probabilities(self, codes: Codes, width: int) -> Floats:
        """For each class and each window of `codes`, the chance that it is a site. Meaningless where it holds OTHER.

        This is the logistic function of the weighted sum of `site_features`. Overlapping windows share their words, so
        the words' weights are summed along the sequence, and no window's counts are built.
        """
        bases, windows = codes & np.uint8(3), len(codes) - width + 1
        flagged = _flags([bases[column : column + windows] for column in range(width)])
        logits = np.einsum("cf,fw->cw", self.weights[:, len(WORDS) : -1], flagged) + self.weights[:, -1:]
        for k in WORD_LENGTHS[:width]:
            logits += window_sums(self.weights.take(first_word(k) + word_indexes(bases, k), axis=1), width - k + 1)
        chances: Floats = (1 + np.tanh(logits / 2)) / 2
        return chances


@cache
def built_in() -> Classifiers:
    """The bZIP, forkhead and bHLH classifiers. docs/reference/finders.md has the command that writes their file."""
    _, *lines = resources.files(__package__).joinpath("classifiers.tsv").read_text().splitlines()
    rows = (line.split("\t") for line in lines)
    return Classifiers.from_rows((tf_class, term, float(weight)) for tf_class, term, weight in rows)


_HEADER = ["tf_class", "feature", "weight"]
_LARGEST_WEIGHT = 1e6


def recognises(source: Source) -> bool:
    """Whether the file opens with the header of a table of weights."""
    return next((fields for _, fields in read_rows(source)), None) == _HEADER


def read_classifiers(source: Source) -> Classifiers:
    """From a table like classifiers.tsv, as `motifdb export` writes for a trained prior."""
    if not recognises(source):
        raise source.unexpected(f"the columns {', '.join(_HEADER)}")
    _, *rows = read_rows(source)
    terms = set(TERMS)
    weights: dict[tuple[str, str], float] = {}
    for line, fields in rows:
        weight = real_number(fields[-1])
        if len(fields) != 3 or fields[1] not in terms or weight is None or abs(weight) > _LARGEST_WEIGHT:
            raise source.error("expected a class, one of the features and its weight", line)
        if fields[0].casefold() == OTHER_CLASS:
            raise source.error(f"'{OTHER_CLASS}' stands for the classes without weights; rename this one", line)
        if (key := (source.checked_name(fields[0], line), fields[1])) in weights:
            raise source.error("this class and feature already have a weight", line)
        weights[key] = weight
    if not weights:
        raise source.error("the table has no weights")
    return Classifiers.from_rows((*key, weight) for key, weight in weights.items())
