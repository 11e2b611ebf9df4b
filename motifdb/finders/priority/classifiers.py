"""Logistic classifiers that tell the sites of a structural class from background."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Self

import numpy as np

from motifdb.dna.arrays import Codes, Floats
from motifdb.dna.words import word_indexes
from motifdb.finders.priority.features import FEATURES, WORD_LENGTHS, WORDS, first_word, flags
from motifdb.finders.priority.windows import window_sums
from motifdb.formats.source import Source
from motifdb.formats.tables import read_rows, real_number

OTHER_CLASS = "other"
"""The class of the factors for which there is no classifier."""

TERMS = [*FEATURES, "intercept"]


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
        """For each class and each window of `codes`, the chance that it is a site. Meaningless where it holds OTHER."""
        bases, windows = codes & np.uint8(3), len(codes) - width + 1
        flagged = flags([bases[column : column + windows] for column in range(width)])
        logits = np.einsum("cf,fw->cw", self.weights[:, len(WORDS) : -1], flagged) + self.weights[:, -1:]
        for k in WORD_LENGTHS[:width]:
            logits += window_sums(self.weights.take(first_word(k) + word_indexes(bases, k), axis=1), width - k + 1)
        chances: Floats = (1 + np.tanh(logits / 2)) / 2
        return chances


@cache
def built_in() -> Classifiers:
    """The bZIP, forkhead and bHLH classifiers. docs/priority.md has the command that writes their file."""
    _, *lines = resources.files(__package__).joinpath("classifiers.tsv").read_text().splitlines()
    rows = (line.split("\t") for line in lines)
    return Classifiers.from_rows((tf_class, term, float(weight)) for tf_class, term, weight in rows)


_HEADER = ["tf_class", "feature", "weight"]
_LARGEST_WEIGHT = 1e6


def recognises(source: Source) -> bool:
    return next((fields for _, fields in read_rows(source)), None) == _HEADER


def read_classifiers(source: Source) -> Classifiers:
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
