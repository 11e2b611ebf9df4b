"""Excel workbooks, turned into tab-separated text so that every reader of tables can take them."""

import csv
import io
import zipfile
from collections.abc import Callable
from contextlib import suppress

from motifdb.errors import some
from motifdb.formats import limits

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Word's files and plain archives start with the same bytes as workbooks, but hold other parts."""
    if content.startswith(OLD_OFFICE):
        return "Workbook".encode("utf-16-le") in content
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.most_expanded(len(content)):
            raise ValueError(f"the file expands beyond the limit of {limits.MAX_EXPANSION}-fold")
        return any(name.startswith("xl/workbook.") for name in archive.namelist())
    return False


def as_text(content: bytes, note: Callable[[str], None]) -> bytes:
    """The first sheet that holds anything, with each cell as text. A ValueError says why it cannot be read."""
    import fastexcel
    import polars as pl

    try:
        sheets = pl.read_excel(
            content, sheet_id=0, has_header=False, infer_schema_length=0, drop_empty_rows=False, raise_if_empty=False
        )
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError) as error:
        cause = str(error).partition("\n")[0]
        raise ValueError(f"the workbook cannot be read ({cause}); save it as CSV") from None
    filled = [name for name, sheet in sheets.items() if not sheet.is_empty()]
    if len(filled) > 1:
        note(f"read the sheet '{filled[0]}', and left out {some(map(repr, filled[1:]))}")
    text = io.StringIO()
    for name in filled[:1]:
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(sheets[name].iter_rows())
    return text.getvalue().encode()
