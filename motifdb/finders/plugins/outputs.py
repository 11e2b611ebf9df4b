"""A program's output: motifs in any format that we read, with the sites that MEME, ELPH and GFF list."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from motifdb.dna.motif import Motif
from motifdb.errors import some
from motifdb.formats.annotation import gff
from motifdb.formats.motifs.readers import READERS, read_motifs
from motifdb.formats.source import Source

FORMATS = ("gff", "elph", *READERS)

_MEME_TABLE = re.compile(r"\s*Motif .* sites sorted by position p-value")
_MEME_SITE = re.compile(r"(\S+)\s+(?:([+-])\s+)?(\d+)\s+\d\.\d+e[+-]\d+\s")
_ELPH_SITE = re.compile(r"\s*\d+\s+(\d+)\s[a-z\s]*([A-Z]+)\s.*\s(\S+)\s*")


class ReportedSite(NamedTuple):
    """0-based and half-open on the given strand of the sequence with this FASTA name."""

    sequence: str
    start: int
    stop: int
    reverse: bool


class ReportedMotif(NamedTuple):
    """A motif, its sites, or both."""

    motif: Motif | None
    sites: Sequence[ReportedSite] = ()
    name: str = ""


def read_output(source: Source, format: str) -> list[ReportedMotif]:
    if format == "gff":
        return _read_gff(source)
    if format == "elph":
        return _read_elph(source)
    motifs = read_motifs(source, format)
    tables = _meme_tables(source) if format == "meme" else []
    if len(tables) != len(motifs):
        return [ReportedMotif(motif, name=motif.name) for motif in motifs]
    return [
        ReportedMotif(
            motif,
            [ReportedSite(name, start, start + motif.width, reverse) for name, start, reverse in rows],
            motif.name,
        )
        for motif, rows in zip(motifs, tables, strict=True)
    ]


def _read_gff(source: Source) -> list[ReportedMotif]:
    """Each row is a site. Rows of one name make a motif, and motifs rank in the order of their first rows."""
    sites = defaultdict(list)
    for row in gff.Features(source):
        name = row.first("motif", "Name") or row.kind
        sites[name].append(ReportedSite(row.chrom, row.start, row.stop, row.strand == "-"))
    return [ReportedMotif(None, own, name) for name, own in sites.items()]


def _read_elph(source: Source) -> list[ReportedMotif]:
    """The first table of sites, which is the one that the matrix was counted from."""
    lines, sites = source.lines(), []
    if not any(text.split()[:2] == ["Seq.no", "Pos"] for _, text in lines):
        raise source.unexpected("ELPH's table of sites")
    for line, text in lines:
        if not text.strip():
            break
        if not (row := _ELPH_SITE.fullmatch(text)):
            raise source.error(f"expected a site, found {some([repr(text.strip())])}", line)
        start = int(row[1]) - 1
        sites.append(ReportedSite(row[3], start, start + len(row[2]), reverse=False))
    if not sites:
        raise source.error("the table of sites is empty")
    return [ReportedMotif(None, sites)]


def _meme_tables(source: Source) -> list[list[tuple[str, int, bool]]]:
    """For each motif of MEME's full text, its sites' sequences, starts and strands. The third rule ends a table."""
    tables: list[list[tuple[str, int, bool]]] = []
    rules_left = 0
    for _, text in source.lines():
        if _MEME_TABLE.match(text):
            tables.append([])
            rules_left = 3
        elif rules_left and text.startswith("---"):
            rules_left -= 1
        elif rules_left and (row := _MEME_SITE.match(text)):
            tables[-1].append((row[1], int(row[3]) - 1, row[2] == "-"))
    return tables
