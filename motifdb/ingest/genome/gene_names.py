"""Finding genes by the names that people use for them."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from motifdb.errors import closest, some
from motifdb.formats.chromosome_names import is_spare_sequence

SUGGESTED = 50
"""How many unknown names of one list get suggestions, which are slow to find."""

_VERSIONED = re.compile(r"(ens[a-z]*\d{6,}|[nxyw][mrp]_\d{6,})\.\d+(_\d+)?(_par_y)?|(?:geneid:)?(\d+)(\.0)?")
"""An id with its version, with the suffix of GENCODE's lifted or Y-linked genes, or as a number with decimals."""

_ID_AND_SYMBOL = re.compile(r"([^|\s,;]+)\|([^|\s,;]+(?:,\d)?)|(ENS[A-Z]*\d{6,}[.\d]*)_(\S+)")
"""As StringTie writes `MSTRG.7|UME1`, TCGA `TP53|7157`, and RSEM `ENSG00000141510.11_TP53`."""

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_LOCAL_MONTHS = {"okt": "oct", "dez": "dec", "mrz": "mar", "mär": "mar", "sept": "sep"}
_STEMS = {"mar": ["mar", "marc", "march", "marchf", "mtarc"], "sep": ["sep", "sept", "septin"]}
"""Symbols that a spreadsheet takes for each month, with those that have since replaced them."""

_DAY_FIRST = re.compile(r"(?P<day>\d\d?)[-/. ]+(?P<month>[^\W\d]{3,4})\.?([-/. ]\d{2,4})?")
_MONTH_FIRST = re.compile(r"(?P<month>[^\W\d]{3,4})[-/. ]+(?P<day>\d\d?)")
_ISO_DATE = re.compile(r"\d{4}-(\d\d)-(\d\d)([ t]00:00(:00)?)?")
_NUMERIC_DATE = re.compile(r"(\d\d?)([/.])(\d\d?)\2(?:\d{4}|\d\d)")


Level = dict[str, list[tuple[str, str]]]
"""From a name's key to each (name, gene) that has it."""


class GeneNames(NamedTuple):
    gene: str
    symbol: str | None
    aliases: Sequence[str]
    identifiers: Sequence[str] | None = ()
    chrom: str = ""


@dataclass(frozen=True)
class Resolved:
    """The distinct genes that a list names, in its order, and a remark on each name that gave no single gene."""

    genes: list[str]
    problems: list[str]


class GeneIndex:
    """The genes of one genome, each given as the fields of `GeneNames`."""

    def __init__(self, genes: Iterable[Sequence[Any]]) -> None:
        self._genes = [GeneNames(*gene) for gene in genes]
        self._built: dict[int, Level] = {}

    @property
    def _levels(self) -> Iterator[Level]:
        """Systematic names, symbols, aliases and other ids, each indexed only once a name is sought there."""
        for rank in range(4):
            if rank not in self._built:
                level = self._built[rank] = defaultdict(list)
                for gene, symbol, aliases, identifiers, _ in self._genes:
                    for name in filter(None, ([gene], [symbol], aliases, identifiers or ())[rank]):
                        level[_key(name)].append((name, gene))
            yield self._built[rank]

    def __contains__(self, name: str) -> bool:
        return bool(self.find(name))

    def find(self, name: str) -> list[str]:
        """The genes of that systematic name, else of that symbol, else of that alias or id, else of that date.

        Case matters only between names that differ in nothing else, as fly's `Dl` and `dl` do. A gene on a main
        chromosome goes before its copies on Y and on alternative haplotypes.
        """
        key = _key(name)
        entries = self._entries(key) or [entry for symbol in _undated(key) for entry in self._entries(symbol)]
        if not entries and (pair := _ID_AND_SYMBOL.fullmatch(name)):
            return self._find_pair(*filter(None, pair.groups()))
        exact = [entry for entry in entries if entry[0] == name]
        genes = {gene for _, gene in exact or entries}
        genes |= {copy for known, gene in exact or entries if known == gene for copy in self._copies.get(gene, ())}
        return sorted(genes if len(genes) < 2 else genes - self._spare or genes)

    def _find_pair(self, first: str, second: str) -> list[str]:
        """The genes that the known halves of `ID|SYMBOL` agree on. Halves that name different genes are a list."""
        by_first, by_second = self.find(first), self.find(second)
        if by_first and by_second:
            return sorted({*by_first} & {*by_second})
        return by_first or by_second

    def loci(self, name: str) -> list[str]:
        """The one gene of that name, or all the copies that the annotation gave one id. Empty if it is ambiguous."""
        found = self.find(name)
        return found if len({self._originals.get(gene, gene) for gene in found}) == 1 else []

    @cached_property
    def _originals(self) -> dict[str, str]:
        """An id that recurred was numbered, as `AAA_2`, and the gene kept `AAA` as its symbol or an alias."""
        stems = ((gene, gene.gene.rpartition("_")) for gene in self._genes if "_" in gene.gene)
        return {
            gene.gene: stem
            for gene, (stem, _, number) in stems
            if number.isdigit() and stem in (gene.symbol, *gene.aliases)
        }

    @cached_property
    def _copies(self) -> dict[str, list[str]]:
        copies = defaultdict(list)
        for gene, original in self._originals.items():
            copies[original].append(gene)
        return copies

    @cached_property
    def _spare(self) -> set[str]:
        return {gene.gene for gene in self._genes if is_spare_sequence(gene.chrom)}

    def resolve(self, names: Iterable[str]) -> Resolved:
        genes: dict[str, None] = {}
        problems: list[str] = []
        for name in dict.fromkeys(names):
            if loci := self.loci(name):
                genes |= dict.fromkeys(loci)
            elif candidates := self.find(name):
                problems.append(f"{name} (ambiguous: {some(candidates)})")
            elif len(problems) < SUGGESTED and (similar := self._similar(name)):
                problems.append(f"{name} (unknown; did you mean {' or '.join(similar)}?)")
            else:
                problems.append(f"{name} (unknown)")
        return Resolved(list(genes), problems)

    def _entries(self, key: str) -> list[tuple[str, str]]:
        return next((level[key] for level in self._levels if key in level), [])

    def _similar(self, name: str) -> list[str]:
        """Close spellings, sought among names that are a letter shorter or share most of this one's start or end."""
        key = _key(name)
        forward, backward = self._sorted_keys
        near = _neighbours(forward, key) + [known[::-1] for known in _neighbours(backward, key[::-1])]
        near += filter(self._entries, (key[:place] + key[place + 1 :] for place in range(len(key))))
        return [self._entries(known)[0][0] for known in closest(key, near)]

    @cached_property
    def _sorted_keys(self) -> tuple[list[str], list[str]]:
        keys = [key for level in islice(self._levels, 3) for key in level]
        return sorted(keys), sorted(key[::-1] for key in keys)


def candidates_pattern(name: str) -> str:
    """A regular expression that all the genes match which `GeneIndex` could find for a name, and few others.

    SQL folds the case of other letters than ASCII's in its own way, so any name that has one is a candidate.
    """
    pair = _ID_AND_SYMBOL.fullmatch(name)
    keys = [_key(text) for text in (name, *filter(None, pair.groups() if pair else ()))]
    keys += [symbol for key in keys for symbol in _undated(key)]
    return "|".join([*(re.escape(key) for key in keys if key.isascii()), "[^ -~]"])


def _neighbours(keys: list[str], key: str) -> list[str]:
    place = bisect(keys, key)
    return keys[max(place - 50, 0) : place + 50]


def _key(name: str) -> str:
    key = name.strip().casefold()
    return versioned[1] or versioned[4] if (versioned := _VERSIONED.fullmatch(key)) else key


def _undated(key: str) -> list[str]:
    """The symbols that a spreadsheet would have turned into this date: `oct1` for `1-oct`."""
    if date := _DAY_FIRST.fullmatch(key) or _MONTH_FIRST.fullmatch(key):
        readings = [(_LOCAL_MONTHS.get(date["month"], date["month"]), date["day"])]
    elif date := _ISO_DATE.fullmatch(key):
        readings = [(_month(date[1]), date[2])]
    elif date := _NUMERIC_DATE.fullmatch(key):
        readings = [(_month(date[1]), date[3]), (_month(date[3]), date[1])]
    else:
        return []
    return [f"{stem}{int(day)}" for month, day in readings if month in _MONTHS for stem in _STEMS.get(month, [month])]


def _month(number: str) -> str:
    return _MONTHS[int(number) - 1] if 1 <= int(number) <= 12 else ""
