"""Site tables: SCPD's, CollecTF's, FIMO's, our own exports, and those that people type."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from motifdb.formats.regions.programs import known_origin
from motifdb.formats.sites.columns import STRANDS
from motifdb.formats.sites.layout import Entry, is_export, read_entries, read_site_table
from motifdb.formats.sites.site import START_CODON, Site, check_length, checked_sequence, stated
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import position, whole_number
from motifdb.formats.tables.table import Table

_SCREEN_EXPORT = re.compile(r"(collection +)?run_id +motif_id ")
_GENE_SEPARATOR = re.compile(r"[,;]\s+|;|,(?!\d)")  # The comma in ARG5,6 is none.


def read(source: Source, origin: int | None = None) -> Iterator[Site]:
    if _SCREEN_EXPORT.match(source.head.lstrip()):
        raise source.error("this table is laid out for the screen; export it with --format tsv")
    return sites_in(read_site_table(source), origin)


def sites_in(table: Table, origin: int | None = None) -> Iterator[Site]:
    """`origin` is the number of a sequence's first base, if the user gave it."""
    source, entries = table.source, read_entries(table)
    placed = [entry for entry in entries if "start" in entry.cells]
    if placed and _is_relative(source, placed):
        origin = None
    elif placed and origin is None:
        origin = _origin(source, table, placed)
    default_factor = None if is_export(table) else source.stem
    for entry in entries:
        yield _site(source, entry, origin, default_factor)


def _is_relative(source: Source, entries: list[Entry]) -> bool:
    """Whether positions count from genes. Those in a table with no gene never do."""
    negative = sum(_offset(source, entry.cells["start"], entry.line) < 0 for entry in entries)
    if any("chrom" in entry.cells for entry in entries):
        return 2 * negative > len(entries) and any("gene" in entry.cells for entry in entries)
    if not negative:
        raise source.error(
            "the positions have no chromosome, and none is negative, as those before a start codon are; "
            "add a column headed chrom",
            entries[0].line,
        )
    return True


def _origin(source: Source, table: Table, entries: list[Entry]) -> int:
    """Whether the first base is 0 or 1, by the lengths of the sequences, else by the header, else by a start of 0."""
    excess = Counter[int]()
    for entry in entries:
        if {"stop", "sequence"} <= entry.cells.keys():
            start, stop = (position(source, entry.cells[role], entry.line) for role in ("start", "stop"))
            excess[len(entry.cells["sequence"]) - abs(stop - start)] += 1
    for origin in (0, 1):
        if excess[origin] > 0.75 * excess.total() and not is_export(table):
            return origin
    if (known := known_origin(table.header)) is not None:
        return known
    if any(entry.cells["start"] == "0" for entry in entries):
        return 0
    raise source.error(
        "nothing shows whether the first base is 0, as in BED, or 1, as in GFF; "
        "give --format table-0-based or --format table-1-based"
    )


def _site(source: Source, entry: Entry, origin: int | None, default_factor: str | None) -> Site:
    cells, line = entry.cells, entry.line
    sequence = checked_sequence(source, cells.get("sequence", "").strip(".-"), line)
    gene, *other_genes = dict.fromkeys(_GENE_SEPARATOR.split(cells.get("gene", "")))
    if "stop" in cells and "start" not in cells:
        raise source.error("the site has an end but no start", line)
    if not (sequence or gene or "start" in cells or "details" in cells):
        raise source.error("the row has no sequence, position or gene", line)
    details = entry.others | stated(organism=cells.get("organism"), other_genes=" ".join(other_genes))
    details |= _stored_details(source, entry)
    place: dict[str, Any] = {}
    if "start" in cells and origin is None:
        details |= _relative(source, entry, sequence)
    elif "start" in cells and origin is not None:
        place = _absolute(source, entry, sequence, origin)
    return Site(
        cells.get("factor", default_factor),
        sequence,
        gene=gene or None,
        details=details,
        accession=cells.get("accession"),
        tf_class=cells.get("tf_class"),
        region=cells.get("region"),
        **place,
    )


def _relative(source: Source, entry: Entry, sequence: str | None) -> dict[str, object]:
    ends = [_offset(source, entry.cells[role], entry.line) for role in ("start", "stop") if role in entry.cells]
    if "gene" not in entry.cells:
        raise source.error("the position counts from a start codon, but the row names no gene", entry.line)
    if len(ends) == 1 and not sequence:
        raise source.error("the site has a start, but no end and no sequence", entry.line)
    check_length(source, max(ends) - min(ends), entry.line)
    last = max(ends) if len(ends) == 2 else None
    strand = _strand(source, entry) or ("-" if ends[0] > ends[-1] else None)
    return stated(first=min(ends), last=last, anchor=START_CODON, gene_strand=strand)


def _offset(source: Source, text: str, line: int) -> int:
    if (number := whole_number(text)) is None:
        raise source.error(f"{text[:30]!r} is not a position; expected a whole number in full, as in -1250", line)
    return number


def _absolute(source: Source, entry: Entry, sequence: str | None, origin: int) -> dict[str, Any]:
    cells, line = entry.cells, entry.line
    first, strand = position(source, cells["start"], line), _strand(source, entry)
    if "stop" not in cells and not sequence:
        raise source.error("the site has a start, but no end and no sequence", line)
    last = position(source, cells["stop"], line) if "stop" in cells else first - origin + len(sequence or "")
    if first > last and strand in (None, "-"):
        first, last, strand = last, first, "-"
    if not 0 <= first - origin < last:
        raise source.error(
            f"the site runs from {first} to {last}, which is no interval when bases count from {origin}", line
        )
    check_length(source, last - first + origin, line)
    if "chrom" not in cells:
        raise source.error("the row has positions but no chromosome", line)
    chrom = source.checked_name(cells["chrom"], line)
    return {"chrom": chrom, "start": first - origin, "stop": last, "strand": strand}


def _strand(source: Source, entry: Entry) -> str | None:
    text = entry.cells.get("strand")
    if text and text.casefold() not in STRANDS:
        raise source.error(f"the strand is {text[:20]!r}; expected +, - or a full stop", entry.line)
    return text and STRANDS[text.casefold()]


def _stored_details(source: Source, entry: Entry) -> dict[str, Any]:
    """The JSON object in an export's `details`. In another table, that column is text like any other."""
    text = entry.cells.get("details", "{}")
    if not text.startswith("{"):
        return {"details": text}
    try:
        return dict(json.loads(text))
    except (ValueError, RecursionError):
        raise source.error("the details are not a JSON object", entry.line) from None
