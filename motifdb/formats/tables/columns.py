"""The cells of a table's body, held as rows of text or as a polars frame.

polars takes 0.12 s to load, which is a third of a small command. So the csv module, which has cut the first rows of
every table anyway, goes on to the end of a short one. polars parses the long ones.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.formats.tables.cells import plain_spaces, trimmed
from motifdb.formats.tables.delimited import COMMENT, Row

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

    def is_typed(self, column: int) -> bool:
        return False

    def plain_numbers(self, column: int, *, whole: bool = False) -> Floats:
        """The cells that are spelt as Python would spell a number, and NaN for the others."""
        is_plain = str.isdecimal if whole else _PLAIN_NUMBER.fullmatch
        return np.array([float(text) if is_plain(text) else np.nan for text in self.texts(column)], np.float64)

    def coded(self, column: int) -> Coded:
        return coded(self.texts(column))


class FrameColumns:
    """The same methods, for a frame. Its columns of numbers never become text, unless text is asked for."""

    def __init__(self, frame: "pl.DataFrame", lines: Ints) -> None:
        self._frame, self.lines = frame, lines

    def rows(self) -> list[Row]:
        columns = map(self.texts, range(self._frame.width))
        return [Row(line, trimmed(fields)) for line, *fields in zip(self.lines.tolist(), *columns, strict=True)]

    def texts(self, column: int) -> list[str]:
        return self._as_text(column).to_list()

    def is_typed(self, column: int) -> bool:
        return column < self._frame.width and self._frame.dtypes[column].is_numeric()

    def plain_numbers(self, column: int, *, whole: bool = False) -> Floats:
        if self.is_typed(column):
            return self._frame.to_series(column).cast(float).to_numpy(writable=True)
        return self._as_text(column).cast(int if whole else float, strict=False).cast(float).to_numpy(writable=True)

    def coded(self, column: int) -> Coded:
        import polars as pl

        cells = self._as_text(column)
        distinct = cells.unique(maintain_order=True)
        return distinct.to_list(), cells.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)

    def _as_text(self, column: int) -> "pl.Series":
        if column >= self._frame.width:
            return self._frame.to_series().clear(self._frame.height).cast(str).fill_null("")
        cells = self._frame.to_series(column)
        if cells.dtype.is_float():
            return cells.fill_nan(None).cast(str).str.strip_suffix(".0").fill_null("")
        return cells.cast(str).str.strip_chars().fill_null("")


def without_comments(frame: "pl.DataFrame", first_line: int, header: list[str]) -> FrameColumns:
    """The rows that hold data. Joined files repeat their header."""
    import polars as pl

    first = pl.first().cast(str).str.strip_chars().fill_null("")
    is_blank = pl.all_horizontal(pl.all().is_null())
    headings = [pl.nth(column).cast(str).eq_missing(text) for column, text in enumerate(header) if text]
    is_repeat = pl.all_horizontal(headings) if headings and len(header) <= frame.width else False
    is_data = ~(is_blank | first.str.contains(f"^(?:{COMMENT.pattern})") | is_repeat)
    kept = frame.select(is_data).to_series()
    return FrameColumns(frame.filter(kept), first_line + np.flatnonzero(kept.to_numpy()))


def parse(content: bytes, separator: str, first_line: int, width: int) -> "pl.DataFrame | None":
    """A row of text cells for each line from `first_line` on, or None if the table is too untidy for polars.

    That is one with rows wider than `width`, stray quotation marks, line breaks in its fields, uneven spaces, or
    lines that are neither data nor comments after `#`.
    """
    import polars as pl

    content = content if content.isascii() else plain_spaces(content.decode()).encode()
    *_, body = content.split(b"\n", first_line - 1)
    uneven = (b"\t", b"  ") if separator == " " else (separator.encode() + b' "',)
    if not separator.isascii() or body[:1] == b" " or any(text in body for text in uneven) or _ODD_LINE.search(body):
        return None
    schema = {str(column): pl.String for column in range(width)}
    with suppress(pl.exceptions.PolarsError):
        frame = pl.read_csv(body, has_header=False, separator=separator, schema=schema)
        starts = (frame.to_series(column) for column in range(min(width, 3)) if separator == "\t")
        if frame.height == body.count(b"\n") and not any(cells.str.contains(r"\S +\d").any() for cells in starts):
            return frame
    return None
