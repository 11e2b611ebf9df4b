"""A site table cut into entries, whose cells are known by their roles."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from motifdb.formats.sites import columns
from motifdb.formats.sites.columns import MISSING, Columns
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import BASES, heading_key
from motifdb.formats.tables.delimited import Row, read_rows
from motifdb.formats.tables.table import Table, read_table

log = logging.getLogger(__name__)

_FORMULA_GUARD = re.compile(r"^'(?=[-+=@])")
_NOT_KEPT = ("collection", "run_id", "motif_id", "genome", "placement")
"""The columns of an export that describe the catalog that it came from."""


@dataclass(frozen=True)
class Entry:
    """One row's filled cells: by role, and those without a role by heading."""

    line: int
    cells: dict[str, str]
    others: dict[str, str]


def read_site_table(source: Source) -> Table:
    return read_table(source, columns.by_header, lambda fields: any(map(BASES.fullmatch, fields)))


def is_export(table: Table) -> bool:
    return "runid" in map(heading_key, table.header)


def has_table_marks(table: Table) -> bool:
    """Whether the first rows have what BED lacks: a header, a section, a sequence or a negative position."""
    if not table.sample:
        return False
    found = columns.by_content(table.sample[:50], sectioned=False)
    is_headed = columns.by_header(table.header) and not (table.found and table.found.is_comment)
    is_bed_name = found.get("sequence") == 3 and found.get("strand") == 5  # As a pattern's hits are called.
    is_marked = is_headed or re.search(r"^\s*>", table.source.head, re.MULTILINE)
    return bool(is_marked) or ("sequence" in found and not is_bed_name) or ("start" in found and "chrom" not in found)


def read_entries(table: Table) -> list[Entry]:
    source, exported = table.source, is_export(table)
    header = table.header if _is_headed(table) else []
    rows = [(None, row) for row in table.rows()] if exported or not table.sample else list(_with_sections(table))
    if not header:
        rows = [(factor, _split_spans(row)) for factor, row in rows]
    if not rows:
        raise source.error("the table holds no sites")
    sample = [row.fields for _, row in rows[:1000]]
    roles = _named_roles(header, sample) if header else _guessed_roles(source, sample, rows[0][0] is not None)
    width = len(header) or max(map(len, sample))
    for _, row in rows:
        if len(row.fields) > width:
            raise source.error(f"the row has {len(row.fields)} columns, but the table has {width}", row.line)
    names = header or [f"column {i + 1}" for i in range(width)]
    extra = {i: name for i, name in enumerate(names) if i not in roles.values() and name}
    extra = {i: name for i, name in extra.items() if not (exported and name in _NOT_KEPT)}
    return [_entry(row, factor, roles, extra, exported) for factor, row in rows]


def _is_headed(table: Table) -> bool:
    """A comment is a header only if it has as many columns as the data."""
    is_stale = table.found and table.found.is_comment and any(len(row) != len(table.header) for row in table.sample[:1])
    return bool(columns.by_header(table.header)) and not is_stale


def _with_sections(table: Table) -> Iterator[tuple[str | None, Row]]:
    """Each row with the name on the last `>FACTOR` line, which may go on with free text, or precede the header."""
    above = takewhile(lambda row: row.line < table.lines[0], read_rows(table.source)) if table.found else ()
    factor = None
    for row in [*above, *table.rows()]:
        if row.fields[0].startswith(">"):
            factor = next(iter(" ".join(row.fields)[1:].split()), None)
        elif row.line >= table.lines[0]:
            yield factor, row


def _split_spans(row: Row) -> Row:
    return Row(row.line, [part for cell in row.fields for part in columns.split_span(cell)])


def _named_roles(header: list[str], sample: list[list[str]]) -> Columns:
    """Beside positions with no chromosome, a `sequence` column that holds no bases names FASTA records."""
    roles = columns.by_header(header)
    found = columns.by_content(sample, sectioned=False).get("sequence")
    if "sequence" in roles and "start" in roles and not {"chrom", "gene"} & roles.keys() and found != roles["sequence"]:
        roles["chrom"] = roles.pop("sequence")
    if "sequence" not in roles and found is not None and found not in roles.values():
        roles["sequence"] = found
    if "runid" in map(heading_key, header) and header[roles.get("accession", 0)] == "motif_id":
        roles.pop("accession", None)  # Our hits number their motifs.
    return roles


def _guessed_roles(source: Source, sample: list[list[str]], sectioned: bool) -> Columns:
    roles = columns.by_content(sample, sectioned)
    if not {"sequence", "stop"} & roles.keys():
        raise source.unexpected("sites (TRANSFAC, GFF, BED, FASTA, or a table with sequences or positions)")
    order = ", ".join(f"{column + 1} as {role}" for role, column in sorted(roles.items(), key=lambda item: item[1]))
    log.info("%s has no header: read column %s. To change that, add a header.", source.label, order)
    return roles


def _entry(row: Row, factor: str | None, roles: Columns, extra: dict[int, str], exported: bool) -> Entry:
    filled = {
        column: _FORMULA_GUARD.sub("", cell)
        for column, cell in enumerate(row.fields)
        if cell and (exported or cell not in MISSING)
    }
    cells = {role: filled[column] for role, column in roles.items() if column in filled}
    if "span" in cells and "start" not in cells:
        cells |= zip(("start", "stop"), columns.split_span(cells["span"]), strict=False)
    if factor := factor or (cells.get("accession") if "factor" in roles and not exported else None):
        cells.setdefault("factor", factor)  # FIMO leaves the name empty when a motif has only its accession.
    return Entry(row.line, cells, {name: filled[column] for column, name in extra.items() if column in filled})
