"""Which of a table's first rows is its header, and where its data begin.

Peaks of March            a title, which is dropped
# called with MACS        a comment. It may be the header, if no other row is
chr    start  end         the header: a row that the reader knows, or else words above columns of values
p1     chr4   100   400   the first row of data. It has one field more, since R gives its row names no heading
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from motifdb.formats.tables.cells import MISSING, cell, is_value, trimmed
from motifdb.formats.tables.delimited import COMMENT, Row

RowTest = Callable[[list[str]], object]

PREAMBLE = 200
"""A header is looked for in this many rows."""


class Header(NamedTuple):
    """`row` is as the file has it, without any `#`. `first_line` is that of the data."""

    row: Row | None
    first_line: int
    lacks_first: bool = False
    is_comment: bool = False


def find_header(rows: Sequence[Row], is_header: RowTest, is_data: RowTest, separator: str) -> Header:
    """`is_header` and `is_data` are the rows that the reader knows for certain."""
    plain = [row for row in rows if not COMMENT.match(row.fields[0])]
    shape = _Shape([row.fields for row in plain[: PREAMBLE // 2]])
    place, start = _header_and_start([row.fields for row in plain], shape, is_header, is_data)
    first_line = plain[start].line if start < len(plain) else rows[-1].line + 1 if rows else 1
    header, data = None if place is None else plain[place], [row.fields for row in plain[start:]]

    comments = [_uncommented(row) for row in rows if row.line < first_line and COMMENT.match(row.fields[0])]
    known = [row for row in comments if is_header(row.fields)]
    # Between spaces, any sentence could have a word for each column.
    fitting = [row for row in comments[-1:] if separator != " " and shape.fits(row.fields)]
    if known and not (header and is_header(header.fields)):
        return Header(known[-1], first_line, _lacks_first(known[-1].fields, data), is_comment=True)
    if header:
        return Header(header, first_line, _lacks_first(header.fields, data))
    return Header(fitting[0] if fitting else None, first_line, is_comment=True)


class _Shape:
    """The usual width of some rows, and the columns in which most of those with any value have one."""

    def __init__(self, rows: list[list[str]]) -> None:
        found = [[column for column, text in enumerate(fields[:100]) if is_value(text)] for fields in rows]
        with_values = [fields for fields, columns in zip(rows, found, strict=True) if columns]
        with_values = with_values if 4 * len(with_values) >= min(len(rows), 20) - 4 else []
        counts = Counter(column for columns in found for column in columns if with_values)
        self.columns = [column for column, count in counts.items() if 2 * count > len(with_values)]
        widths = Counter(map(len, reversed(with_values or rows)))
        self.width = widths.most_common(1)[0][0] if widths else 0

    def values_in(self, fields: list[str]) -> int:
        """How many of those columns have a value in this row, or a mark such as NA."""
        return sum(is_value(text) or bool(MISSING.fullmatch(text)) for c in self.columns if (text := cell(fields, c)))

    def is_headed_by(self, fields: list[str]) -> bool:
        """Whether it has words above most of the values. A title has fewer."""
        shift = len(fields) == self.width - 1
        return 2 * sum(bool(cell(fields, c - shift)) for c in self.columns if c >= shift) >= max(len(self.columns), 1)

    def fits(self, fields: list[str]) -> bool:
        return len(fields) == self.width > 1 and all(fields[1:]) and not any(map(is_value, fields))


def _header_and_start(
    rows: list[list[str]], shape: _Shape, is_header: RowTest, is_data: RowTest
) -> tuple[int | None, int]:
    def may_be_data(fields: list[str]) -> bool:
        # Columns of numbers may be headed by what would otherwise be data, such as the genes that were knocked out.
        is_known = is_data(fields) and (len(trimmed(fields)) == 1 or not shape.is_headed_by(fields))
        return bool(is_known or 2 * shape.values_in(fields) >= len(shape.columns)) and not is_header(fields)

    def is_surely_data(fields: list[str]) -> bool:
        return bool(is_data(fields)) or shape.values_in(fields) == len(shape.columns) > 1

    first = next((index for index, fields in enumerate(rows) if may_be_data(fields)), len(rows))
    if known := [index for index in range(first) if is_header(rows[index])]:
        headed = (index for index in [*reversed(known), *range(known[-1], first)] if shape.is_headed_by(rows[index]))
        place = next(headed, known[-1])
        return place, max(place, known[-1]) + 1
    for index, fields in enumerate(rows[:PREAMBLE]):
        if is_header(fields) and not shape.values_in(fields):
            # Above it is a title with a number in it, or else the file was sorted with its header.
            return index, first if any(map(is_surely_data, rows[first:index])) else index + 1
    # A faulty row, such as `chr4 one five`, must not pass for a header and be lost. As data, it is refused.
    starts = {fields[0] for fields in rows[first:] if may_be_data(fields)} - {""}
    while first and rows[first - 1][0] in starts:
        first -= 1
    above = next((index for index in reversed(range(first)) if shape.is_headed_by(rows[index])), None)
    return above, first if above is None else above + 1


def _uncommented(row: Row) -> Row:
    first = row.fields[0].lstrip("#; ")
    return Row(row.line, [first, *row.fields[1:]] if first or len(row.fields) == 1 else row.fields[1:])


def _lacks_first(header: list[str], data: list[list[str]]) -> bool:
    """Whether most rows have one field more than the header, and not because they end with a separator."""
    longer = [fields for fields in data if len(fields) == len(header) + 1]
    return 2 * len(longer) > len(data) and any(trimmed(fields) == fields for fields in longer)
