"""BED and narrowPeak: 0-based, half-open intervals."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from motifdb.formats import tables
from motifdb.formats.records import Locus, Region
from motifdb.formats.source import Source
from motifdb.formats.tables import Row, whole_number

_NOT_REGIONS = ("#", "track ", "track\t", "browser ", "browser\t")
_SIGNS = {"+": "+", "-": "-", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"}
_STRANDS = _SIGNS | {"1": "+", "+1": "+", "-1": "-", ".": ".", "*": ".", "?": ".", "": "."}
_POSITION_HEADINGS = (
    {"chr", "chrom", "chromosome", "seqname", "seqnames"},
    {"start", "chromstart"},
    {"end", "stop", "chromend"},
)
_GENE_HEADING = re.compile(r"(gene([ _.]?(id|name|symbol))?|symbol|orf|locus[ _]tag)$", re.IGNORECASE)


@dataclass(frozen=True)
class _Layout:
    """Which columns hold what. `origin` is the number of a sequence's first base."""

    name: int | None
    strand: int | None
    summit: int | None
    score: int | None
    origin: int


def recognises(source: Source) -> bool:
    """Whether most of the first rows are intervals or a header says so. A table headed by genes is a gene list."""
    for _, fields in islice(tables.read_rows(source, comments=_NOT_REGIONS), 3):
        if _GENE_HEADING.match(fields[0]) and not _fits(fields):
            return False
    rows = [row.fields for row in islice(_rows(source), 50)]
    intervals = sum(_fits(row) and (whole_number(row[1]) or 0) <= (whole_number(row[2]) or 0) for row in rows)
    return any(map(_column_order, rows)) or (intervals > 0 and intervals >= (len(rows) - 2) / 2)


def read_regions(source: Source) -> list[Region]:
    headings, rows = _split_headings(list(_rows(source)))
    if not any(_fits(row.fields) for row in rows):
        raise source.unexpected("BED, with a chromosome, a start and an end on each line")
    layout = _layout([field.casefold() for field in headings], rows)
    return [_region(source, row, layout) for row in rows]


def write_loci(loci: Iterable[Locus]) -> Iterator[str]:
    """Six columns. The score of a hit is its log2 odds."""
    for locus in loci:
        name, strand = tables.one_field(locus.name), locus.strand or "."
        yield f"{locus.chrom}\t{locus.start}\t{locus.stop}\t{name}\t{locus.score or 0:g}\t{strand}\n"


def _rows(source: Source) -> Iterator[Row]:
    """The rows, with chromosome, start and end first wherever a header puts them. Spaces may stand in for tabs."""
    order: list[int] = []
    for line, fields in tables.read_rows(source, lambda row: _fits(row) or bool(_column_order(row)), _NOT_REGIONS):
        if line < 100 and not order:
            order = _column_order(fields)
        if order:
            fields = [_field(fields, column) for column in order]
        if not _fits(fields) and _fits(respaced := " ".join(fields).split()):
            fields = respaced
        yield Row(line, fields)


def _column_order(header: list[str]) -> list[int]:
    """All the columns with chromosome, start and end first, if this is a header that names those three."""
    first = [
        next((column for column, heading in enumerate(header) if heading.casefold() in names), -1)
        for names in _POSITION_HEADINGS
    ]
    return [] if -1 in first else first + [column for column in range(len(header)) if column not in first]


def _fits(fields: list[str]) -> bool:
    """Whether a row starts with a name and two numbers. A whole row split at the commas of `255,0,0` does not."""
    return len(fields) >= 3 and len(fields[0].split()) <= 2 and None not in map(whole_number, fields[1:3])


def _split_headings(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The header, if any, and the rows of data. A title or header has no digits where positions belong."""
    chroms = {row.fields[0] for row in rows[:1000] if _fits(row.fields)}
    headings: list[list[str]] = []
    for row in rows:
        if row.fields[0] in chroms or any(field[:1].isdigit() for field in row.fields[1:3]):
            break
        headings.append(row.fields)
    header = headings[-1] if headings and len(headings[-1]) >= 3 else []
    return header, [row for row in rows[len(headings) :] if row.fields != header]


def _layout(header: list[str], rows: list[Row]) -> _Layout:
    """Columns are BED's own unless a header names them. A width of end - start + 1 shows a 1-based table."""
    named = {heading: column for column, heading in enumerate(header)}
    strand = named.get("strand", next((column for column in (5, 3, 4) if _holds_strands(rows, column)), None))
    width = named.get("width", named.get("length"))
    name = named.get("name", None if 3 in (strand, width, named.get("score")) else 3)
    is_one_based = width is not None and all(_is_inclusive(row.fields, width) for row in rows)
    is_narrow_peak = _is_narrow_peak(rows)
    score = named.get("signalvalue", named.get("score", None if header or 4 in (strand, width) else 4))
    if is_narrow_peak and any(_field(row.fields, 6) not in ("-1", "0", ".") for row in rows):
        score = 6  # The signal. The fifth column is a shade for a genome browser, and is often the same for every peak.
    return _Layout(name, strand, 9 if is_narrow_peak else None, score, int(is_one_based))


def _holds_strands(rows: list[Row], column: int) -> bool:
    values = {_field(row.fields, column) for row in rows}
    if column < 5:
        return "+" in values and values <= {"+", "-", "."}
    return bool(values & {*_SIGNS, "."}) or ("-1" in values and values <= _STRANDS.keys())


def _is_inclusive(fields: list[str], width: int) -> bool:
    start, stop, size = (whole_number(_field(fields, column)) or 0 for column in (1, 2, width))
    return size == stop - start + 1


def _is_narrow_peak(rows: list[Row]) -> bool:
    """Ten columns with an offset in the last. In plain BED the seventh and eighth would be positions in the region."""
    fields = rows[0].fields
    if len(fields) != 10 or whole_number(fields[9]) is None:
        return False
    start, stop, thick_start, thick_stop = (whole_number(fields[column]) for column in (1, 2, 6, 7))
    return not (thick_start and thick_stop and (start or 0) <= thick_start <= thick_stop <= (stop or 0))


def _field(fields: list[str], column: int | None) -> str:
    return fields[column] if column is not None and column < len(fields) else ""


def _region(source: Source, row: Row, layout: _Layout) -> Region:
    line, fields = row
    if len(fields) < 3:
        raise source.error(f"expected a chromosome, a start and an end, but found {' '.join(fields)[:60]!r}", line)
    start, stop = tables.position(source, fields[1], line) - layout.origin, tables.position(source, fields[2], line)
    if start == stop:
        raise source.error(
            f"the region has no length; in BED, base {stop or 1} is {max(stop - 1, 0)} to {stop or 1}", line
        )
    if not 0 <= start < stop:
        raise source.error(f"the region runs from {start} to {stop}; expected 0 <= start < end on either strand", line)
    strand = _field(fields, layout.strand)
    if strand not in _STRANDS:
        raise source.error(f"the strand is {strand[:20]!r}; expected +, - or a full stop", line)
    name = _field(fields, layout.name)
    return Region(
        source.checked_name(fields[0], line),
        start,
        stop,
        _STRANDS[strand],
        None if name in ("", ".") else source.checked_name(name, line),
        None if layout.summit is None else _summit(source, line, _field(fields, layout.summit), start, stop),
        line,
        tables.real_number(_field(fields, layout.score)),
    )


def _summit(source: Source, line: int, text: str, start: int, stop: int) -> int | None:
    """Some peak callers count from 1, and so give the last base an offset equal to the peak's width."""
    offset = whole_number(text)
    if offset is None or not -1 <= offset <= stop - start:
        raise source.error(f"the summit is {text[:20]!r}; expected an offset from 0 to {stop - start}, or -1", line)
    return None if offset == -1 else min(start + offset, stop - 1)
