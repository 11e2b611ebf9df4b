"""Reading the rows of BED and of other region tables."""

from motifdb.formats.records import Region
from motifdb.formats.regions.sample import HOMER_STRANDS, LOCUS, STRANDS
from motifdb.formats.regions.table import RegionTable, recognise
from motifdb.formats.source import Source
from motifdb.formats.tables import rows as tables
from motifdb.formats.tables.rows import cell, whole_number


def read_regions(source: Source, table: RegionTable | None = None) -> list[Region]:
    table = table or recognise(source)
    if table is None or not table.sample:
        raise source.unexpected("BED, with a chromosome, a start and an end on each line")
    strands = STRANDS | HOMER_STRANDS if table.has_homer_strands else STRANDS
    return [_region(source, line, fields, table, strands) for line, fields in table.rows(source)]


def _region(source: Source, line: int, fields: list[str], table: RegionTable, strands: dict[str, str]) -> Region:
    place, strand = table.place, cell(fields, table.strand)
    if len(place) == 3 and len(fields) > max(place):
        chrom, first, last = fields[place[0]], fields[place[1]], fields[place[2]]
    elif len(place) == 1 and (locus := LOCUS.fullmatch(cell(fields, place[0]))):
        chrom, first, last, strand = locus["chrom"], locus["start"], locus["stop"], locus["strand"] or strand
    else:
        raise source.error(f"expected a chromosome, a start and an end, but found {' '.join(fields)[:60]!r}", line)
    start, stop = tables.position(source, first, line) - table.origin, tables.position(source, last, line)
    if start < 0:
        raise source.error("the region starts at 0, but the table counts from 1; give --format table-0-based", line)
    if start == stop and not table.origin:
        raise source.error(
            f"the region has no length; in BED, base {stop or 1} is {max(stop - 1, 0)} to {stop or 1}", line
        )
    if start >= stop:
        raise source.error(f"the region runs from {first} to {last}; expected start < end on either strand", line)
    if strand not in strands:
        raise source.error(f"the strand is {strand[:20]!r}; expected +, - or a full stop", line)
    name = cell(fields, table.name) or (fields[place[0]] if len(place) == 1 else "")
    return Region(
        source.checked_name(chrom, line),
        start,
        stop,
        strands[strand],
        None if name in ("", ".") else source.checked_name(name, line),
        None if table.summit is None else _summit(source, line, cell(fields, table.summit), table, start, stop),
        line,
        tables.real_number(cell(fields, table.score)),
    )


def _summit(source: Source, line: int, text: str, table: RegionTable, start: int, stop: int) -> int | None:
    """Some peak callers count from 1, and so give the last base an offset equal to the peak's width."""
    value = whole_number(text)
    if value is None and (highest := LOCUS.fullmatch(text)):  # SEACR gives the stretch where the signal is highest.
        middle = sum(tables.position(source, highest[end], line) for end in ("start", "stop")) // 2
        return min(max(middle, start), stop - 1)
    if value == -1 or (table.header and text in ("", "NA")):
        return None
    first = 0 if table.summit_is_offset else start + table.origin
    if value is None or not 0 <= value - first <= stop - start:
        expected = f"{'an offset' if table.summit_is_offset else 'a position'} from {first} to {first + stop - start}"
        raise source.error(f"the summit is {text[:20]!r}; expected {expected}, or -1", line)
    return min(start + value - first, stop - 1)
