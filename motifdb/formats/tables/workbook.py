"""Excel workbooks."""

import io
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from motifdb.errors import some
from motifdb.formats import limits

if TYPE_CHECKING:
    import polars as pl

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_NUMBER_CELL = r"^-?(0|[1-9]\d*)(\.\d{0,8}[1-9])?$"
"""How fastexcel spells a number. It also reads text such as `10.000` and `TRUE` as numbers, which this tells apart."""


@dataclass(frozen=True)
class Sheet:
    """Each cell as text, and also as a number if it is one. The rows are the sheet's, from its first."""

    texts: "pl.DataFrame"
    numbers: "pl.DataFrame"

    def typed(self, skipped: int) -> "pl.DataFrame":
        """The rows after the first `skipped`, in which a column that holds only numbers is one of floats."""
        pairs = zip(self.texts[skipped:], self.numbers[skipped:], strict=True)
        return self.texts[skipped:].with_columns(
            numbers for texts, numbers in pairs if texts.null_count() == numbers.null_count()
        )

    def as_text(self) -> bytes:
        """Tab-separated lines, for the formats that are not tables, such as a matrix pasted into a sheet."""
        return self.texts.write_csv(separator="\t", include_header=False).encode() if self.texts.height else b""


def is_workbook(content: bytes) -> bool:
    """Word's files and plain archives start with the same bytes as workbooks, but hold other parts."""
    if content.startswith(OLD_OFFICE):
        return "Workbook".encode("utf-16-le") in content
    with suppress(zipfile.BadZipFile, NotImplementedError), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.most_expanded(len(content)):
            raise ValueError(f"the file expands beyond the limit of {limits.MAX_EXPANSION}-fold")
        return any(name.startswith("xl/workbook.") for name in archive.namelist())
    return False


def first_sheet(content: bytes, note: Callable[[str], None]) -> Sheet:
    """The first visible sheet that holds anything. A ValueError says why the workbook cannot be read."""
    import fastexcel

    try:
        book = fastexcel.read_excel(content)
        sheets = [book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string") for name in book.sheet_names]
        filled = [sheet for sheet in sheets if sheet.visible == "visible" and sheet.height]
        if not filled:
            raise ValueError("the workbook has no visible sheet that holds anything")
        texts = filled[0].to_polars()
        numbers = book.load_sheet(filled[0].name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    except fastexcel.FastExcelError as error:
        cause = str(error).partition("\n")[0]
        raise ValueError(f"the workbook cannot be read ({cause}); save it as CSV") from None
    if len(filled) > 1:
        note(f"read the sheet '{filled[0].name}', and left out {some(repr(sheet.name) for sheet in filled[1:])}")
    return _exact(texts, numbers)


def _exact(texts: "pl.DataFrame", numbers: "pl.DataFrame") -> Sheet:
    """fastexcel's texts are rounded to nine decimals, which makes 0 of a small p-value, so they are spelt again."""
    import polars as pl

    texts = texts.select(pl.all().str.replace_all("\xa0", " ").str.strip_chars().replace("", None))
    numbers = numbers.select(pl.when(text.str.contains(_NUMBER_CELL)).then(text.name) for text in texts)
    exact = (
        pl.when(number != number.floor()).then(number.cast(pl.String)).otherwise(text).alias(text.name)
        for text, number in zip(texts, numbers, strict=True)
    )
    return Sheet(texts.select(exact), numbers)
