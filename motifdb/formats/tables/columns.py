"""The cells of a table's body, held as rows of text or as polars' columns.

polars takes 0.12 s to load, which is a third of a small command. So the csv module, which has cut the first rows of
every table anyway, goes on to the end of a short one. polars parses the long ones.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import DTypeLike, NDArray

from motifdb.dna.arrays import Floats, Ints, Strings
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import plain_spaces, trimmed
from motifdb.formats.tables.delimited import COMMENT, Row
from motifdb.formats.tables.header import Header

if TYPE_CHECKING:
    import polars as pl

_PLAIN_NUMBER = re.compile(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?", re.ASCII)
_ODD_LINE = re.compile(rb'\n("?track|"?browser|;? |[-=:|,;" \t]+\n)')


Coded = tuple[list[str], Ints]
"""A column's distinct texts in the order in which they appear, and the index there of each cell's."""


def coded(texts: Iterable[str]) -> Coded:
    codes: dict[str, int] = {}
    cells = np.array([codes.setdefault(text, len(codes)) for text in texts], np.int64)
    return list(codes), cells


class TextColumns:
    def __init__(self, rows: Iterable[Row]) -> None:
        self._rows = list(rows)
        self.lines: Ints = np.array([line for line, _ in self._rows], np.int64)

    def rows(self) -> list[Row]:
        return [Row(line, trimmed(fields)) for line, fields in self._rows]

    def texts(self, column: int) -> list[str]:
        return [fields[column] if column < len(fields) else "" for _, fields in self._rows]

    def strings(self, column: int) -> Strings:
        return np.array(self.texts(column), StringDType())

    def is_typed(self, column: int) -> bool:
        return False

    def plain_numbers(self, column: int, *, whole: bool = False) -> Floats:
        """The cells that are spelt as Python would spell a number, and NaN for the others."""
        is_plain = str.isdecimal if whole else _PLAIN_NUMBER.fullmatch
        return np.array([float(text) if is_plain(text) else np.nan for text in self.texts(column)], np.float64)

    def coded(self, column: int) -> Coded:
        return coded(self.texts(column))


class FrameColumns:
    """The same methods, for polars' columns. Those of numbers never become text, unless text is asked for.

    `pieces` gives a column as one or more stretches of rows, so that only the results take room for all the rows.
    """

    def __init__(self, pieces: Callable[[int], Iterable["pl.Series"]], are_typed: list[bool], lines: Ints) -> None:
        self._pieces, self._are_typed, self._width, self.lines = pieces, are_typed, len(are_typed), lines

    def rows(self) -> list[Row]:
        columns = map(self.texts, range(self._width))
        return [Row(line, trimmed(fields)) for line, *fields in zip(self.lines.tolist(), *columns, strict=True)]

    def texts(self, column: int) -> list[str]:
        return [*chain.from_iterable(cells.to_list() for cells in self._as_text(column))]

    def strings(self, column: int) -> Strings:
        return self._joined((cells.to_list() for cells in self._as_text(column)), StringDType())

    def is_typed(self, column: int) -> bool:
        return column < self._width and self._are_typed[column]

    def plain_numbers(self, column: int, *, whole: bool = False) -> Floats:
        parsed = (cells.cast(int if whole else float, strict=False) for cells in self._as_text(column))
        pieces = self._pieces(column) if self.is_typed(column) else parsed
        return self._joined((cells.cast(float).to_numpy() for cells in pieces), np.float64)

    def coded(self, column: int) -> Coded:
        import polars as pl

        codes: dict[str, int] = {}

        def codes_of(cells: pl.Series) -> Ints:
            distinct = cells.unique(maintain_order=True)
            own = np.array([codes.setdefault(text, len(codes)) for text in distinct.to_list()], np.int64)
            return own.take(cells.cast(pl.Enum(distinct)).to_physical().to_numpy())

        cells = self._joined(map(codes_of, self._as_text(column)), np.int64)
        return list(codes), cells

    def _joined(self, pieces: Iterable[Any], kind: DTypeLike) -> NDArray[Any]:
        joined, first = np.empty(len(self.lines), kind), 0
        for piece in pieces:
            joined[first : first + len(piece)] = piece
            first += len(piece)
        return joined

    def _as_text(self, column: int) -> Iterator["pl.Series"]:
        for cells in self._pieces(column if column < self._width else 0):
            if column >= self._width:
                yield cells.clear(len(cells)).cast(str).fill_null("")
            elif cells.dtype.is_float():
                yield cells.fill_nan(None).cast(str).str.strip_suffix(".0").fill_null("")
            else:
                yield cells.cast(str).str.strip_chars().fill_null("")


def without_comments(frame: "pl.DataFrame", first_line: int, header: list[str]) -> FrameColumns:
    frame, lines = _data(frame, first_line, header)
    return FrameColumns(lambda column: [frame.to_series(column)], [kind.is_numeric() for kind in frame.dtypes], lines)


def _data(frame: "pl.DataFrame", first_line: int, header: list[str]) -> tuple["pl.DataFrame", Ints]:
    """The rows that hold data, and their lines. Joined files repeat their header."""
    import polars as pl

    first = pl.first().cast(str).str.strip_chars().fill_null("")
    is_blank = pl.all_horizontal(pl.all().is_null())
    headings = [pl.nth(column).cast(str).eq_missing(text) for column, text in enumerate(header) if text]
    is_repeat = pl.all_horizontal(headings) if headings and len(header) <= frame.width else False
    is_data = ~(is_blank | first.str.contains(f"^(?:{COMMENT.pattern})") | is_repeat)
    kept = frame.select(is_data).to_series()
    return frame.filter(kept), first_line + np.flatnonzero(kept.to_numpy())


def parse(source: Source, separator: str, found: Header, width: int) -> FrameColumns | None:
    """The rows of a long table that hold data, or None if it is too untidy for polars.

    A frame of text takes 16 bytes for each cell, or three times the size of a file of peaks. So the file is parsed in
    pieces, and each column of a piece is kept as one text, such as `100\\n250\\n900`, until that column is asked for.
    """
    import polars as pl

    passages = (text.split(b"\n", max(found.first_line - line, 0))[-1] for line, text in source.passages())
    packed = bytearray()  # One large block goes back to the system when it is freed. Many small ones do not.
    edges, lines, first_line = [0], [], found.first_line
    while taken := [*islice(passages, 2 + width // 50)]:  # Each column of each piece has a cost of its own.
        if (frame := _frame(b"".join(taken), separator, width)) is None:
            return None
        rows, their_lines = _data(frame, first_line, found.fields)
        first_line += frame.height
        lines.append(their_lines)
        for text in rows.select(pl.all().fill_null("").str.join("\n")).row(0) if rows.height else ():
            packed += text.encode()
            edges.append(len(packed))

    def cells(column: int) -> Iterator[pl.Series]:
        for start, stop in zip(edges[column::width], edges[column + 1 :: width], strict=False):
            yield pl.Series([packed[start:stop].decode()]).str.split("\n")[0]

    return FrameColumns(cells, [False] * width, np.concatenate(lines))


def _frame(text: bytes, separator: str, width: int) -> "pl.DataFrame | None":
    """A row of text cells for each line, or None if they are untidy.

    Untidy are rows wider than `width`, stray quotation marks, line breaks in fields, uneven spaces, and lines that
    are neither data nor comments after `#`.
    """
    import polars as pl

    header = separator.join(map(str, range(width))).encode()  # So the first line is read like any other.
    text = header + b"\n" + (text if text.isascii() else plain_spaces(text.decode()).encode())
    uneven = (b"\t", b"  ") if separator == " " else (separator.encode() + b' "',)
    if not separator.isascii() or any(odd in text for odd in uneven) or _ODD_LINE.search(text):
        return None
    with suppress(pl.exceptions.PolarsError):
        frame = pl.read_csv(text, separator=separator, infer_schema=False)
        starts = (frame.to_series(column) for column in range(min(width, 3)) if separator == "\t")
        if frame.height == text.count(b"\n") - 1 and not any(cells.str.contains(r"\S +\d").any() for cells in starts):
            return frame
    return None
