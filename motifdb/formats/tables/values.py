"""The column of numbers that ranks a table's genes or regions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from motifdb.errors import closest, some
from motifdb.formats.regions.table import RegionTable
from motifdb.formats.source import Source
from motifdb.formats.tables import rows as tables
from motifdb.formats.tables.gene_list import is_gene_heading
from motifdb.formats.tables.rows import Row, cell, heading_key, real_number

_MISSING = re.compile(r"|\.|-|n/?a|nan|null|none|[-+]?inf(inity)?|#[a-z/0]+[!?]?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?\d{1,3},\d{3}")


@dataclass(frozen=True)
class ValueTable:
    """`header` has a heading for each column, or is empty. `taken` are the columns that hold coordinates."""

    source: Source
    header: list[str]
    rows: list[Row]
    taken: Sequence[int | None] = ()

    @classmethod
    def of_regions(cls, source: Source, table: RegionTable) -> Self:
        return cls(source, table.header, list(table.rows(source)), (*table.place, table.summit, table.strand))

    @classmethod
    def of_genes(cls, source: Source) -> Self:
        """The header is the last row before any number, even behind `#`. R gives its row names no heading."""
        rows = list(tables.read_rows(source, lambda fields: len(fields) > 1 and _has_number(fields), (";", "//")))
        data = [row for row in rows if not row.fields[0].startswith("#")]
        width = max((len(row.fields) for row in data[:1000]), default=0)
        is_headed = bool(data) and (not data[0].fields[0] or is_gene_heading(data[0].fields[0]))  # As in `gene 15 30`.
        measured = (row.line for row in data[is_headed:] if _has_number(row.fields) or _is_unmeasured(row.fields))
        first = next(measured, 0)
        above = [row.fields for row in rows if row.line < first and len(row.fields) >= width - 1]
        header = [above[-1][0].lstrip("# "), *above[-1][1:]] if above else []
        return cls(
            source, [""] * (width - len(header)) + header if header else [], [r for r in data if r.line >= first]
        )

    def numeric(self) -> list[str]:
        return list(self.numeric_columns().values())

    def numeric_columns(self) -> dict[int, str]:
        """The columns of numbers with their headings, or their numbers from 1 where they have none."""
        sample = [row.fields for row in self.rows[:200]]
        columns = (column for column in range(max(map(len, sample), default=0)) if column not in self.taken)
        filled = {
            column: [text for row in sample if not _MISSING.fullmatch(text := cell(row, column))] for column in columns
        }
        return {
            column: cell(self.header, column) or str(column + 1)
            for column, texts in filled.items()
            if texts and all(map(_is_number, texts)) and (column or cell(self.header, 0))
        }

    def column(self, wanted: str) -> int:
        """By its heading, exactly or else without case and punctuation, or by its number from 1."""
        for same in (str, str.casefold, heading_key):
            found = [column for column, heading in enumerate(self.header) if heading and same(heading) == same(wanted)]
            if len(found) > 1:
                raise self.source.error(f"several columns are headed '{wanted}'; give --by the number of one")
            if found:
                return found[0]
        if wanted.isdecimal() and 0 < int(wanted) <= max((len(row.fields) for row in self.rows), default=0):
            return int(wanted) - 1
        near = closest(wanted, self.header)
        hint = (
            f"did you mean {' or '.join(near)}?"
            if near
            else f"its columns of numbers are: {some(self.numeric(), 12) or 'none'}"
        )
        raise self.source.error(f"no column is headed '{wanted}'; {hint}")

    def values(self, column: int) -> list[float | None]:
        """Each row's value, or None where it is missing or infinite. The other values show what `1,200` means."""
        texts = [cell(row.fields, column) for row in self.rows]
        has_decimal_commas = any("," in text and real_number(text) is not None for text in texts)
        values = []
        for row, text in zip(self.rows, texts, strict=True):
            value = real_number(text.replace(",", ".") if has_decimal_commas and _GROUPED.fullmatch(text) else text)
            if value is None and not _MISSING.fullmatch(text) and row.fields not in (self.header, self.header[1:]):
                raise self.source.error(f"{text[:30]!r} is not a plain number, as the values of --by must be", row.line)
            values.append(value)
        return values


def _is_number(text: str) -> bool:
    return real_number(text) is not None or bool(_GROUPED.fullmatch(text))


def _has_number(fields: list[str]) -> bool:
    return any(map(_is_number, fields))


def _is_unmeasured(fields: list[str]) -> bool:
    return len(fields) > 1 and all(_MISSING.fullmatch(text) for text in fields[1:])
