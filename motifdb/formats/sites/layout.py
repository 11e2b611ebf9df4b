"""A site table cut into entries, whose cells are known by their roles."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from motifdb.formats.sites import columns
from motifdb.formats.sites.columns import MISSING, Columns
from motifdb.formats.source import Source
from motifdb.formats.tables.rows import Row, heading_key, read_rows

log = logging.getLogger(__name__)

_RULE = re.compile(r"[-=:]*")
_FORMULA_GUARD = re.compile(r"^'(?=[-+=@])")
_NOT_KEPT = ("collection", "run_id", "motif_id", "genome", "placement")
"""The columns of an export that describe the catalog that it came from."""


@dataclass(frozen=True)
class Entry:
    """One row's filled cells: by role, and those without a role by heading."""

    line: int
    cells: dict[str, str]
    others: dict[str, str]


@dataclass(frozen=True)
class Table:
    """`headings` are the header's keys, if there is a header."""

    headings: list[str]
    entries: list[Entry]


def text_rows(source: Source) -> Iterator[Row]:
    """The rows of a text table, with its comments, since one may be the header."""
    for line, fields in read_rows(source, _fits, comments=("track ", "browser ")):
        if not _RULE.fullmatch("".join(fields)):
            yield Row(line, fields)


def has_table_marks(source: Source) -> bool:
    """Whether the first rows have what BED lacks: a header, a section, a sequence or a negative position."""
    rows = [row.fields for row in islice(text_rows(source), 50) if not _is_comment(row)]
    if not rows:
        return False
    found = columns.by_content(rows, sectioned=False)
    marked = any(columns.by_header(fields) or fields[0].startswith(">") for fields in rows)
    is_bed_name = found.get("sequence") == 3 and found.get("strand") == 5  # As a pattern's hits are called.
    return marked or ("sequence" in found and not is_bed_name) or ("start" in found and "chrom" not in found)


def lay_out(source: Source, given: Iterable[Row]) -> Table:
    rows = list(given)
    place = _header_place(rows)
    header = [] if place is None else rows[place].fields
    headings = [heading_key(heading) for heading in header]
    exported = "runid" in headings
    body = [
        row
        for number, row in enumerate(rows)
        if (place is None or number > place or _section(row))
        and row.fields != header
        and (exported or not _is_comment(row))
    ]
    sectioned = list(_with_sections(body)) if not exported else [(None, row) for row in body]
    if not header:
        sectioned = _without_title([(factor, _split_spans(row)) for factor, row in sectioned])
    if not sectioned:
        raise source.error("the table holds no sites")
    sample = [row.fields for _, row in sectioned[:1000]]
    roles = _named_roles(header, sample) if header else _guessed_roles(source, sample, sectioned[0][0] is not None)
    width = len(header) or max(map(len, sample))
    for _, row in sectioned:
        if len(row.fields) > width:
            raise source.error(f"the row has {len(row.fields)} columns, but the table has {width}", row.line)
    names = header or [f"column {i + 1}" for i in range(width)]
    extra = {i: name for i, name in enumerate(names) if i not in roles.values() and name}
    extra = {i: name for i, name in extra.items() if not (exported and name in _NOT_KEPT)}
    return Table(headings, [_entry(row, factor, roles, extra, exported) for factor, row in sectioned])


def _fits(fields: list[str]) -> bool:
    return len(fields) > 1 and (any(map(columns.is_value, fields)) or bool(columns.by_header(fields)))


def _is_comment(row: Row) -> bool:
    return row.fields[0].startswith("#")


def _section(row: Row) -> str | None:
    """The factor on a `>FACTOR` line, which may go on with free text."""
    words = " ".join(row.fields)[1:].split() if row.fields[0].startswith(">") else []
    return words[0] if words else None


def _header_place(rows: list[Row]) -> int | None:
    """The last header before the data. A comment is one only if it has as many columns as the data."""
    place = None
    for number, row in enumerate(rows[:200]):
        if _is_comment(row):
            following = next((other.fields for other in rows[number:] if not _is_comment(other)), [])
            if place is None and len(row.fields) == len(following) and columns.by_header(row.fields):
                place = number
        elif columns.by_header(row.fields):
            place = number
        elif sum(map(columns.is_value, row.fields)) > (place is None) or any(map(columns.is_bases, row.fields)):
            break
    return place


def _with_sections(rows: list[Row]) -> Iterator[tuple[str | None, Row]]:
    factor = None
    for row in rows:
        if row.fields[0].startswith(">"):
            factor = _section(row)
        else:
            yield factor, row


def _split_spans(row: Row) -> Row:
    return Row(row.line, [part for cell in row.fields for part in columns.split_span(cell)])


def _without_title(rows: list[tuple[str | None, Row]]) -> list[tuple[str | None, Row]]:
    """Drop a line of text above the first row that has a sequence or a position."""
    return rows[1:] if rows and not any(map(columns.is_value, rows[0][1].fields)) else rows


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
