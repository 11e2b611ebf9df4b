"""From the numbers in a file to counts. The functions raise ValueError, and `located` adds the file and line."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self

import numpy as np

from motifdb.dna.alphabet import BASES
from motifdb.dna.arrays import Floats
from motifdb.dna.motif import DEFAULT_NSITES, Motif, is_rna, strand_details
from motifdb.errors import some
from motifdb.formats.motifs import modisco
from motifdb.formats.motifs.log_odds import undo_log_odds
from motifdb.formats.source import Source

NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"

SUM_SLACK = 0.05
"""How far from 1 a position's probabilities may sum. Four values rounded to two decimals can be 0.02 off."""

_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@contextmanager
def located(source: Source, line: int | None) -> Iterator[None]:
    """Report a ValueError as a fault at this line of the file."""
    try:
        yield
    except ValueError as error:
        raise source.error(str(error), line) from None


def number(word: str) -> float:
    """Read a number, which may have a decimal comma, a typeset minus or a per cent sign."""
    if "," in word and _THOUSANDS.fullmatch(word):
        raise ValueError(f"the comma in {word} may mark decimals or thousands; write decimals with a point")
    try:
        return float(word.replace(",", ".").replace("\N{MINUS SIGN}", "-").removesuffix("%"))
    except ValueError:
        raise ValueError(f"expected a number, found {some([repr(word)])}") from None


def counts_up(words: list[str]) -> bool:
    """Whether the words number positions, from 0 or from 1."""
    digits = [word.removesuffix(".0").lstrip("0") or "0" for word in words]
    return any(digits == [str(start + offset) for offset in range(len(words))] for start in (0, 1))


def cut_short(is_possible: bool) -> str:
    """The end of a message, for a matrix that is too short and is the last thing in its file."""
    return "; is the file cut short?" if is_possible else ""


def check_width(stated: str | None, found: int, *, is_last: bool = False) -> None:
    """Hold a matrix to the width that its file states, if it states one."""
    if stated and number(stated) != found:
        hint = cut_short(is_last and found < number(stated))
        raise ValueError(f"the matrix should have {number(stated):g} positions, and has {found}{hint}")


def base_order(labels: Sequence[str]) -> list[int]:
    """Where A, C, G and T are among the labels of a matrix."""
    bases = [label.upper().replace("U", "T") for label in labels]
    if sorted(bases) != list(BASES):
        raise ValueError(f"expected the bases A, C, G and T once each, found {some(labels) or 'none'}")
    return [bases.index(base) for base in BASES]


@dataclass(frozen=True)
class Matrix:
    """A file's values as a (width, 4) array, and the most by which printing them may have changed one."""

    values: Floats
    rounding: float
    is_rna: bool = False

    @classmethod
    def parse(cls, positions: Sequence[Sequence[str]], labels: Sequence[str] | None = None) -> Self:
        """Read four numbers a position, in the order of `labels` or else A, C, G, T."""
        if not positions:
            raise ValueError("the matrix has no values")
        for index, position in enumerate(positions, 1):
            if len(position) != 4:
                raise ValueError(f"position {index} of the matrix needs 4 values, and has {len(position)}")
        words = list(chain.from_iterable(positions))
        try:
            values = np.fromiter(map(float, words), np.float64, len(words)).reshape(-1, 4)
        except ValueError:
            values = np.array([number(word) for word in words]).reshape(-1, 4)
        if not values.max() < 1e15:
            raise ValueError(f"the matrix holds {values.max()}, which is no count, probability or score")
        decimals = len(max(words, key=len).replace(",", ".").partition(".")[2])
        if decimals == 3:
            _refuse_thousands(words, values)
        ordered = values if labels is None else values[:, base_order(labels)]
        return cls(ordered, 0.5 * 0.1 ** min(max(decimals, 2), 12), is_rna("".join(labels or ())))

    @classmethod
    def from_mappings(cls, positions: Iterable[Mapping[str, str]]) -> Self:
        """Read positions that each give their numbers by base."""
        positions = list(positions)
        matrix = cls.parse([[[*texts.values()][at].strip() for at in base_order([*texts])] for texts in positions])
        return replace(matrix, is_rna=is_rna("".join(positions[0])))

    def scaled(self, nsites: float = DEFAULT_NSITES) -> Floats:
        """Counts from probabilities. A position gets whole counts if they would have been printed as these values."""
        if not 0 < nsites < 1e15:
            raise ValueError(f"the number of sites must be above 0 and below 1e15, not {nsites:g}")
        if self.values.min() < 0:
            raise ValueError(f"the matrix holds a negative probability. If it is TF-MoDISco's, {modisco.CURE}")
        totals = self.values.sum(axis=1, keepdims=True)
        if (errors := abs(totals - 1)).max() > SUM_SLACK:
            worst = errors.argmax()
            raise ValueError(f"the probabilities at position {worst + 1} sum to {totals[worst, 0]:g}, not to 1")
        counts = self.values * nsites
        whole = counts.round()
        fits = (abs(counts - whole).max(axis=1) <= 1.001 * self.rounding * nsites) & (whole.sum(axis=1) == nsites)
        return np.where(fits[:, None], whole, counts / totals)

    def motif(self, name: str, accession: str, *, counted: bool = False, **fields: Any) -> Motif:
        """The motif of counts, probabilities or log-odds, told apart by the values.

        A single 1 at each position is one site in a format that is `counted`, and a probability in any other.
        """
        counts = self.values
        fields["details"] = {**fields.get("details", {}), **strand_details(self.is_rna)}
        if counts.min() < 0:
            probabilities, assumed = undo_log_odds(counts)
            counts = DEFAULT_NSITES * probabilities
            fields["details"]["log_odds"] = assumed
        elif abs(counts.sum(axis=1) - 1).max() <= SUM_SLACK and not (counted and (counts == counts.round()).all()):
            counts = self.scaled()
        return Motif(counts, name, accession=accession, **fields)


def _refuse_thousands(words: list[str], values: Floats) -> None:
    """Refuse counts like 1.200 if the positions' totals agree better when the point marks thousands."""
    grouped = [bool(_THOUSANDS.fullmatch(word)) for word in words]
    expanded = np.where(np.reshape(grouped, (-1, 4)), 1000 * values, values)
    if values.min() >= 0 and np.ptp(expanded.sum(axis=1)) + 1 < np.ptp(values.sum(axis=1)):
        raise ValueError(f"the point in {words[grouped.index(True)]} seems to mark thousands; write counts without it")


def count_text(count: float) -> str:
    """The shortest text that reads back as the same count, without an exponent."""
    return np.format_float_positional(count, trim="-")


def probability_rows(motif: Motif, separator: str) -> str:
    """One line a position, with enough decimals for whole counts to be recovered."""
    decimals = max(6, len(str(round(motif.nsites))) + 1)
    return "".join(separator.join(f"{p:.{decimals}f}" for p in row) + "\n" for row in motif.probabilities.tolist())
