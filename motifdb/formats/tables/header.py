"""Which of a table's first rows is its header, and where its data begin.

For example:

    Peaks of March            a title, which is dropped
    # called with MACS        a comment. It may be the header, if no other row is
    chr    start  end         the header: a row that the reader knows, or else words above columns of values
    p1     chr4   100   400   the first row of data. It has one field more, since R gives its row names no heading
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from motifdb.formats.tables.cells import MISSING, cell, is_value, trimmed
from motifdb.formats.tables.delimited import COMMENT, Row

RowTest = Callable[[list[str]], object]

PREAMBLE = 200
"""A header is looked for in this many rows."""

_VOTERS = 40
_OF_NAMES = re.compile(r"gene|(gene.?)?(id|name|symbol)|orf", re.IGNORECASE)
_DECIMAL = re.compile(r"-?\d+[.,]\d+")


class Header(NamedTuple):
    """`fields` are as the file has them, without any `#`. `first_line` is that of the data."""

    fields: list[str]
    first_line: int
    lacks_first: bool = False
    is_comment: bool = False


def find_header(rows: Sequence[Row], is_header: RowTest, is_data: RowTest, separator: str) -> Header:
    """`is_header` and `is_data` are the rows that the reader knows."""
    plain = [row for row in rows if not COMMENT.match(row.fields[0])][:PREAMBLE]
    shape = _Shape([row.fields for row in plain])
    place, start = _header_and_start(shape, is_header, is_data)
    first_line = plain[start].line if start < len(plain) else max((row.line for row in plain or rows), default=0) + 1
    header = [] if place is None else plain[place].fields

    comments = [_uncommented(row.fields) for row in rows if row.line < first_line and COMMENT.match(row.fields[0])]
    # Between spaces, any sentence could have a word for each column.
    candidates = [fields for fields in comments[-1:] if separator != " " and shape.fits(fields)]
    candidates += [
        fields for fields in comments if shape.is_headed_by(fields) and len(fields) > 1 and is_header(fields)
    ]
    if is_comment := bool(candidates) and not shape.is_headed_by(header) and len(trimmed(header)) < 2:
        header = candidates[-1]
    return Header(trimmed(header), first_line, bool(header) and shape.has_row_names(header, start), is_comment)


class _Shape:
    """The usual width of some rows, and the columns in which most of those with any value have one."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.rows, first = rows, rows[:_VOTERS]
        found = [
            [column for column, text in enumerate(fields[:50]) if is_value(text) or text == "NA"] for fields in first
        ]
        with_values = [fields for fields, columns in zip(first, found, strict=True) if columns]
        if 4 * len(with_values) < min(len(rows), 20) - 4:  # They are strays, as in a list of names.
            found, with_values = [], []
        counts = Counter(column for columns in found for column in columns)
        self.columns = [column for column, count in counts.items() if 2 * count > len(with_values)]
        widths = Counter(map(len, reversed(with_values or first)))
        self.width = widths.most_common(1)[0][0] if widths else 0

    def values_in(self, fields: list[str]) -> int:
        """How many of those columns have a value in this row, or a mark such as NA."""
        return sum(is_value(text) or bool(MISSING.fullmatch(text)) for c in self.columns if (text := cell(fields, c)))

    def is_headed_by(self, fields: list[str]) -> bool:
        """Whether it has words above at least half of the values. A title has fewer."""
        shift = len(fields) == self.width - 1
        return 2 * sum(bool(cell(fields, c - shift)) for c in self.columns if c >= shift) >= max(len(self.columns), 1)

    def fits(self, fields: list[str]) -> bool:
        return len(fields) == self.width > 1 and all(fields[1:]) and not any(map(is_value, fields))

    def has_row_names(self, header: list[str], start: int) -> bool:
        """Whether the rows have one field more than the header, and not because they end with a separator.

        It is the last heading that is missing, if one such as `gene` would otherwise come to stand over decimals.
        """
        data, last = self.rows[start:], len(trimmed(header))
        filled = sum(len(trimmed(fields)) == last + 1 for fields in data)
        named = ([cell(row, c) for row in data] for c, heading in enumerate(header, 1) if _OF_NAMES.fullmatch(heading))
        if not filled or any(2 * len([*filter(_DECIMAL.fullmatch, texts)]) > len(data) for texts in named):
            return False
        is_padded = bool(self.columns) and 2 * filled > len(data)  # As a spreadsheet saves R's header.
        return is_padded or 2 * sum(len(fields) == len(header) + 1 for fields in data) > len(data)


def _header_and_start(shape: _Shape, is_header: RowTest, is_data: RowTest) -> tuple[int | None, int]:
    """The numbers of the header's row, if there is one, and of the first row of data."""
    rows, starts = shape.rows, Counter(fields[0] for fields in shape.rows)

    def is_known_header(fields: list[str]) -> bool:
        is_value_of_column = fields[0] and starts[fields[0]] > max(len(rows) / 2, 2)  # As the biotype `gene` is.
        return not is_value_of_column and bool(is_header(fields))

    def may_be_data(fields: list[str]) -> bool:
        if 2 * shape.values_in(fields) >= len(shape.columns):
            return not is_known_header(fields)
        # Columns of numbers may be headed by what would otherwise be data, such as genes that were knocked out.
        has_headings = shape.is_headed_by(fields) and not any(re.search(r"\b\d", text) for text in fields[1:])
        return (len(trimmed(fields)) == 1 or not has_headings) and bool(is_data(fields)) and not is_known_header(fields)

    def is_row_names_header(fields: list[str]) -> bool:
        return len(fields) == shape.width - 1 and not any(map(is_value, fields))

    def is_surely_data(fields: list[str]) -> bool:
        return bool(is_data(fields)) or shape.values_in(fields) == len(shape.columns) > 1

    first = next((index for index, fields in enumerate(rows) if may_be_data(fields)), len(rows))
    if known := [index for index in range(first) if is_known_header(rows[index])]:
        # If the last of them is a mere title, a header in unknown words may follow it.
        following = range(known[-1], first) if len(trimmed(rows[known[-1]])) == 1 else ()
        place = next((index for index in reversed(following) if shape.is_headed_by(rows[index])), known[-1])
        return place, place + 1
    for index, fields in enumerate(rows):
        if is_known_header(fields) and not shape.values_in(fields):
            # Above it is a title with a number in it, or else the file was sorted with its header.
            return index, first if any(map(is_surely_data, rows[first:index])) else index + 1
    # A faulty row, such as `chr4 one five`, must not pass for a header and be lost. As data, it is refused.
    data_starts = {fields[0] for fields in rows[first:] if first and fields[0] and shape.values_in(fields)}
    while first and rows[first - 1][0] in data_starts and not is_row_names_header(rows[first - 1]):
        first -= 1
    above = next((index for index in reversed(range(first)) if shape.is_headed_by(rows[index])), None)
    return above, first if above is None else above + 1


def _uncommented(fields: list[str]) -> list[str]:
    first = fields[0].lstrip("#; ")
    return [first, *fields[1:]] if first or len(fields) == 1 else fields[1:]
