"""What a cell looks like, and what the columns of a table's first rows hold."""

import re
from collections.abc import Callable, Sequence

from motifdb.formats.tables.rows import cell, real_number, whole_number

Place = tuple[int, ...]
"""The columns of the chromosome, the start and the end, or the one column that holds all three. Empty for none."""

Span = tuple[str, int, int]
"""A chromosome, a start and an end, as they are written."""

SIGNS = {"+": "+", "-": "-", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"}
STRANDS = SIGNS | {"1": "+", "+1": "+", "-1": "-", ".": ".", "*": ".", "?": ".", "": ".", "NA": "."}
HOMER_STRANDS = {"0": "+", "1": "-"}

LOCUS = re.compile(
    r"(?P<chrom>[^\s:,;\"]+?) ?[-:_.] ?(?P<start>\d+|\d{1,3}(?:,\d{3})+) ?(?:\.\.|[-:_.\N{EN DASH}]) ?"
    r"(?P<stop>\d+|\d{1,3}(?:,\d{3})+)(?:[:(_ ]?(?P<strand>[-+.*])\)?)?"
)
"""A region as one word: a browser's `chr1:1,000-2,000`, Signac's `chr1-1000-2000`, or `chr1_1000_2000(+)`."""

CHROMOSOME = re.compile(
    r"(chr|scaffold|contig|super|un_)[\w.]*|\d\d?[A-Z]?|[IVX]+|[YZW]|MT?|Mito|Pt|[A-Z]{1,6}_?\d{5,}\.\d", re.IGNORECASE
)
"""The usual names of sequences, such as `chr1`, `2L`, `IV` and `NC_000913.3`. A table may still use any other."""

NUMERIC = re.compile(r"[-+]?\d[\d.,' ]*([eE][-+]?\d+)?")
"""Anything that was meant as a number, even if it cannot be read as one."""

VOTERS = 50
"""What a column "mostly" holds is what half of this many rows hold, so a faulty row does not change the reading."""


def three_from(column: int) -> Place:
    return column, column + 1, column + 2


def span_in(fields: list[str], place: Place) -> Span | None:
    if len(place) == 1:
        locus = LOCUS.fullmatch(cell(fields, place[0]))
        chrom, *ends = locus.group("chrom", "start", "stop") if locus else ("", "", "")
    else:
        chrom, *ends = (cell(fields, column) for column in place)
    start, stop = map(whole_number, ends)
    # Split at commas, the tab-separated `chr1 5 9 a 0 + 5 9 255,0,0` has a "chromosome" of many words, 0 and 0.
    is_name = 0 < len(chrom.split()) <= 2
    return (chrom, start, stop) if is_name and start is not None and stop is not None else None


def is_locus(text: str) -> bool:
    """Names such as `mir-17-92` have the same shape, so without a colon the numbers must be those of a real peak."""
    locus = LOCUS.fullmatch(text)
    if not locus or ":" in text:
        return bool(locus)
    start, stop = (whole_number(locus[end]) or 0 for end in ("start", "stop"))
    return stop >= 100 and stop - start >= 10


def has_coordinates(fields: list[str]) -> bool:
    return any(span_in(fields, three_from(column)) for column in range(len(fields) - 2)) or any(map(is_locus, fields))


def is_faulty_bed(fields: list[str]) -> bool:
    """Whether a chromosome is followed by two numbers, valid or not: `chr4 10.000 10.400` is BED, to be refused.

    `4 1.5 2.5` is a gene's number with two fold changes, so after a bare number the end must look like a spreadsheet's
    `10.400` or `1.04E+04`.
    """
    if len(fields) < 3 or not CHROMOSOME.fullmatch(fields[0]) or not all(map(NUMERIC.fullmatch, fields[1:3])):
        return False
    return not fields[0].isdigit() or bool(re.search(r"\.\d{3}$|E", fields[2]))


class Sample(list[list[str]]):
    """The first rows of data. Columns count from 0, and a row that lacks one has an empty cell there."""

    @property
    def width(self) -> int:
        return max(map(len, self), default=0)

    def column(self, number: int) -> list[str]:
        return [cell(fields, number) for fields in self]

    def only(self, columns: Sequence[int]) -> "Sample":
        return Sample([fields[column] for column in columns if column < len(fields)] for fields in self)

    def spans(self, place: Place) -> list[Span | None]:
        return [span_in(fields, place) for fields in self]

    def mostly(self, test: Callable[[list[str]], object]) -> bool:
        voters = self[:VOTERS]
        return 2 * sum(map(bool, map(test, voters))) >= len(voters) > 0

    def mostly_in(self, column: int, test: Callable[[str], object]) -> bool:
        return self.mostly(lambda fields: test(cell(fields, column)))

    def varies(self, column: int) -> bool:
        return len(set(self.column(column))) > 1

    def is_unique(self, column: int) -> bool:
        return len(set(self.column(column))) == len(self)

    def holds_intervals(self, place: Place) -> bool:
        return self.mostly(lambda fields: (span := span_in(fields, place)) and 0 <= span[1] <= span[2])

    def holds_chromosomes(self, column: int) -> bool:
        return self.mostly_in(column, CHROMOSOME.fullmatch)

    def holds_names(self, column: int) -> bool:
        """Whether some cell is neither a number nor a mark such as `.` or `NA`."""
        filled = (text for text in self.column(column) if text not in STRANDS)
        return any(real_number(text) is None and whole_number(text) is None for text in filled)

    def holds_signs(self, column: int) -> bool:
        """Whether it holds + or -, and nothing but strands. This is the test for a strand in an unusual column."""
        texts = set(self.column(column))
        return bool(texts & SIGNS.keys()) and texts <= {*SIGNS, ".", "*"}

    def holds_strands(self, column: int) -> bool:
        """The looser test, for where BED has its strand: any +, - or full stop will do, and so will 1 and -1."""
        texts = set(self.column(column))
        return bool(texts & {*SIGNS, "."}) or ("-1" in texts and texts <= STRANDS.keys())

    def holds_summits(self, column: int, place: Place, *, offsets: bool) -> bool:
        """Whether most rows have a whole number there, and nine in ten of those lie in their peak.

        They are `offsets` from the peak's start, with -1 for none, or else positions on the chromosome.
        """
        inside = [
            -1 <= value <= span[2] - span[1] + 1 if offsets else span[1] <= value <= span[2]
            for value, span in zip(map(whole_number, self.column(column)), self.spans(place), strict=True)
            if value is not None and span
        ]
        return 2 * len(inside) > len(self) and sum(inside) >= 0.9 * len(inside)
