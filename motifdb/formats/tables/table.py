"""The one way to read a table, whether it is text, a workbook or a frame.

`read_table` finds the separator and the header from the first rows. The caller gives the columns their roles, by
heading or else by what the first rows hold, and then asks for whole columns by type:

    table = read_table(source, is_header=lambda fields: "SNP" in fields)
    names = table.texts(table.headed("snp rsid")[0])
    positions = table.positions(table.headed("bp pos position")[0])
    effects = table.numbers(table.column("BETA"))

Columns and rows count from 0. The rest of the file is read only once a whole column is asked for. A cell that cannot
be read as its type is refused, with the file, the line and the value.
"""

import re
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import accumulate, filterfalse, islice, takewhile
from typing import TYPE_CHECKING

import numpy as np

from motifdb.dna.arrays import Flags, Floats, Ints, Strings
from motifdb.errors import UsageError, closest, some
from motifdb.formats import limits
from motifdb.formats.records import without_collecting
from motifdb.formats.source import Source
from motifdb.formats.tables import cells, columns
from motifdb.formats.tables.cells import INFINITE, MISSING, cell, heading_key, is_number, trimmed
from motifdb.formats.tables.columns import Coded, FrameColumns, TextColumns
from motifdb.formats.tables.delimited import COMMENT, Row, separator_of, split_rows
from motifdb.formats.tables.header import Header, RowTest, find_header
from motifdb.formats.tables.workbook import Sheet

if TYPE_CHECKING:
    import polars as pl

SAMPLE_ROWS = 1000

LONG_TABLE = 2_000_000
"""The bytes of text from which polars is quicker than the csv module, although it must first be loaded."""

VOTERS = 50
"""What a column "mostly" holds is what half of this many rows hold, so a faulty row does not change the reading."""

_SUFFIX = re.compile(r"[-._]*\d*")


@dataclass(frozen=True, eq=False)
class Table:
    """`header` has the headings, or is empty; that of R's row names is "". `sample` has the first rows, as text."""

    source: Source
    header: list[str]
    sample: list[list[str]]
    read_body: Callable[[], TextColumns | FrameColumns] = field(repr=False)
    found: Header | None = None
    separator: str = ""

    # What the first rows show

    @cached_property
    def width(self) -> int:
        return max(map(len, [self.header, *self.sample]))

    def first(self, column: int, count: int = SAMPLE_ROWS) -> list[str]:
        """The column's first cells."""
        return [cell(fields, column) for fields in self.sample[:count]]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        voters = self.first(column, VOTERS)
        return 2 * sum(map(bool, map(test, voters))) >= len(voters) > 0

    def holds_numbers(self, column: int) -> bool:
        """Whether most of its first cells that are not missing are numbers."""
        filled = list(islice((text for text in self.first(column) if not MISSING.fullmatch(text)), VOTERS))
        return 2 * sum(map(is_number, filled)) > len(filled)

    def headed(self, headings: str) -> list[int]:
        """The columns that have one of these headings, in the order given. They are spelt as `heading_key` does."""
        keys = [*map(heading_key, self.header)]
        return [keys.index(heading) for heading in headings.split() if heading in keys]

    def column(self, wanted: str) -> int:
        """The column that a user names: exactly, or else without case and punctuation, or by its number from 1."""
        for same in (str, str.casefold, heading_key):
            found = [column for column, heading in enumerate(self.header) if heading and same(heading) == same(wanted)]
            if len(found) > 1:
                raise self.source.error(f"several columns are headed '{wanted}'; give the number of one")
            if found:
                return found[0]
        if wanted.isdecimal() and 0 < int(wanted) <= self.width:
            return int(wanted) - 1
        if near := closest(wanted, self.header):
            raise self.source.error(f"no column is headed '{wanted}'; did you mean {' or '.join(near)}?")
        numeric = some(self.numeric_columns().values(), 12) or "none"
        raise self.source.error(f"no column is headed '{wanted}'; its columns of numbers are: {numeric}")

    def numeric_columns(self) -> dict[int, str]:
        """The columns of numbers, but for row names, with their headings or else their numbers from 1."""
        numeric = (c for c in range(self.width) if (c or cell(self.header, 0)) and self.holds_numbers(c))
        return {column: cell(self.header, column) or str(column + 1) for column in numeric}

    def original_names(self) -> int | None:
        """The column that the first one copies, if any. R makes `MET31` or `MET3.1` of a repeated row name, `MET3`."""
        for column in range(1, min(len(self.header), VOTERS)):
            pairs = list(zip(self.first(0), self.first(column), strict=True))
            is_copied = all(
                text and name.startswith(text) and _SUFFIX.fullmatch(name, len(text)) for name, text in pairs
            )
            if is_copied and (self.header[column] == "gene" or any(name == text for name, text in pairs)):
                return column
        return None

    def label(self, column: int) -> str:
        """A column as a message names it."""
        return repr(heading) if (heading := cell(self.header, column)) else f"column {column + 1}"

    # Whole columns

    @cached_property
    def _body(self) -> TextColumns | FrameColumns:
        with without_collecting():
            return self.read_body()

    def forget_columns(self) -> None:
        """Free the memory of the file's cells. They are read again if a whole column is asked for."""
        vars(self).pop("_body", None)

    @property
    def lines(self) -> Ints:
        """The line that each row starts on."""
        return self._body.lines

    def error(self, message: str, row: int) -> UsageError:
        return self.source.error(message, int(self.lines[row]))

    def refuse(self, is_faulty: Flags, explain: Callable[[int], str]) -> None:
        """Raise the error of the first faulty row, if there is one."""
        if is_faulty.any():
            raise self.error(explain(row := int(is_faulty.argmax())), row)

    def rows(self) -> list[Row]:
        """All the rows as text, without their empty fields at the end."""
        return self._body.rows()

    def texts(self, column: int) -> list[str]:
        return self._body.texts(column)

    def strings(self, column: int) -> Strings:
        return self._body.strings(column)

    def coded(self, column: int) -> Coded:
        return self._body.coded(column)

    def groups(self, column: int) -> dict[str, Ints]:
        """The rows that have each of the column's texts."""
        texts, codes = self.coded(column)
        return dict(zip(texts, np.split(codes.argsort(stable=True), np.bincount(codes).cumsum()), strict=False))

    def positions(self, column: int, absent: Collection[str] = ()) -> Ints:
        """Whole numbers from 0 to the largest coordinate, and -1 for the texts that are said to mean `absent`."""
        values = self._body.plain_numbers(column, whole=True)
        odd = np.flatnonzero(~((values >= 0) & (values <= limits.MAX_POSITION) & (values == np.floor(values))))
        if len(odd):
            texts, codes = self.coded(column)
            spelt = np.full(len(texts), -1)
            for row in np.sort(odd[np.unique(codes[odd], return_index=True)[1]]).tolist():  # Each text's first row
                if (text := texts[codes[row]]) not in absent:
                    spelt[codes[row]] = cells.position(self.source, text, int(self.lines[row]))
            values[odd] = spelt[codes[odd]]
        return values.astype(np.int64)

    def numbers(self, column: int, *, lenient: bool = False, usual_mark: str = "") -> Floats:
        """NaN where a cell is missing, as `NA` is. With `lenient`, as for a mere guess, also where it is no number.

        The column shows whether `1,200` has a decimal comma, as in `511,63`. If it does not, the other columns
        may, or else the caller's `usual_mark`.
        """
        values = self._body.plain_numbers(column)
        if self._body.is_typed(column):
            return values
        if not lenient:
            self._refuse_shifted_rows(column)
        odd = np.flatnonzero(~np.isfinite(values)).tolist()
        texts = self.texts(column) if odd else []
        marks = (
            cells.decimal_marks(self.first(column, VOTERS))
            or cells.decimal_marks(texts[row] for row in odd)
            or self._decimal_marks
            or cells.marks_beside_hundreds(self.first(column))
            or set(usual_mark)
        )
        if marks == {","}:  # Then `1.200` is no plain number either.
            texts, odd = self.texts(column), list(range(len(values)))
        for row in odd:
            values[row] = self._number(texts[row], marks, row, lenient)
        return values

    def _number(self, text: str, marks: set[str], row: int, lenient: bool) -> float:
        if (value := cells.real_number(text, marks)) is not None:
            return value
        if INFINITE.fullmatch(text):
            return float(text)
        if lenient or MISSING.fullmatch(text):
            return np.nan
        if is_number(text) and "," in text:
            raise self.error(f"{text[:30]!r} may have a decimal comma or mark thousands; write it without either", row)
        raise self.error(f"{text[:30]!r} is not a number; write NA for a missing one", row)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        firsts = (self.first(column, VOTERS) for column in range(min(self.width, 50)))
        numeric = (texts for texts in firsts if all(is_number(text) or MISSING.fullmatch(text) for text in texts))
        return cells.decimal_marks(text for texts in numeric for text in texts)

    def _refuse_shifted_rows(self, column: int) -> None:
        """An unquoted comma, as in `ARG5,6` or `2,5`, pushes the numbers after it into the next column of text."""
        if self.separator == "," and self.header and any(extra := self.texts(width := len(self.header))):
            filled = (c for c in range(column + 1, width) if not self.mostly(c, MISSING.fullmatch))
            for row, text in enumerate(self.texts(next(filterfalse(self.holds_numbers, filled), width))):
                if extra[row] and (is_number(text) or text == "NA"):
                    raise self.error("the row has more fields than the header; quote any that holds a comma", row)


def read_table(source: Source, is_header: RowTest = lambda _: False, is_data: RowTest = lambda _: False) -> Table:
    """The two tests say which rows the caller knows for a header or for data. The others are told by their values.

    Titles, comments, blank rows and repeats of the header are left out.
    """
    if source.frame is not None:
        return _of_frame(source, source.frame)
    sheet = source.sheet if source.sheet and source.sheet.texts.width > 1 else None  # One column may hold CSV.
    separator = "" if sheet else separator_of(source)
    first_rows = _first_of_sheet(sheet) if sheet else _first_of_text(source, separator)
    found = find_header(first_rows, is_header, is_data, separator)
    for line, fields in takewhile(lambda row: row.line < found.first_line, first_rows):
        if trimmed(fields) != found.fields and any(map(cells.is_value, fields)) and not COMMENT.match(fields[0]):
            source.note(f"left out line {line} as a title, although it holds a value")
    sample = list(_data(first_rows, found))

    def read_body() -> TextColumns | FrameColumns:
        if sheet:
            return columns.without_comments(sheet.typed(found.first_line - 1), found.first_line, found.fields)
        is_long = sample and any(size > LONG_TABLE for size in accumulate(map(len, source.blocks())))
        if is_long and (body := columns.parse(source, separator, found, max(len(fields) for _, fields in sample))):
            return body
        return TextColumns(_data(split_rows(source, separator), found))

    header = [""] * found.lacks_first + [heading.replace("\n", " ") for heading in found.fields]
    return Table(source, header, [trimmed(fields) for _, fields in sample], read_body, found, separator)


def _first_of_text(source: Source, separator: str) -> list[Row]:
    """The first rows. However many comments stand above them, they do not take their place."""
    rows, comments = split_rows(source, separator), deque[Row](maxlen=SAMPLE_ROWS)
    for row in rows:
        if not COMMENT.match(row.fields[0]):
            return [*comments, row, *islice(rows, SAMPLE_ROWS - 1)]
        comments.append(row)
    return list(comments)


def _first_of_sheet(sheet: Sheet) -> list[Row]:
    rows = (Row(line, [text or "" for text in row]) for line, row in enumerate(sheet.texts[:SAMPLE_ROWS].rows(), 1))
    return [row for row in rows if any(row.fields)]


def _data(rows: Iterable[Row], found: Header) -> Iterator[Row]:
    """Joined files repeat their header."""
    heading = cell(found.fields, 0)
    for row in rows:
        is_repeat = row.fields[0] == heading and trimmed(row.fields) == found.fields
        if row.line >= found.first_line and not is_repeat and not COMMENT.match(row.fields[0]):
            yield row


def _of_frame(source: Source, frame: "pl.DataFrame") -> Table:
    """A row's line is the one that it would have in a file. polars names columns that had no header `column_1`."""
    has_header = not all(name.startswith("column_") for name in frame.columns)
    header = frame.columns * has_header
    sample = columns.without_comments(frame.head(SAMPLE_ROWS), 1 + has_header, header).rows()
    body = partial(columns.without_comments, frame, 1 + has_header, header)
    return Table(source, header, [fields for _, fields in sample], body)
