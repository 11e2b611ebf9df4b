"""What the field's programs write: their headings, their first base, and the order of their columns.

To teach motifdb a program that writes a header, add its headings to HEADINGS and a row to ORIGINS. For one that writes
none, add a row to ORDERS. Then give it a row in tests/formats/test_region_table.py.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from motifdb.formats.regions.sample import VOTERS, Sample, is_locus, span_in
from motifdb.formats.tables.rows import heading_key, real_number, whole_number

HEADINGS = {
    "chrom": "chr chrom chromosome seqnames seqname seqid contig chromosomename chromosomescaffoldname xchr xchrom "
    "peakchr peakchrom genechr",
    "start": "start chromstart peakstart startposition startpos begin genestart",
    "stop": "end stop chromend peakend endposition endpos geneend",
    "name": "name peakname peakid peak id regionid intervalid",
    "strand": "strand",
    "score": "signalvalue score peakscore foldenrichment normalizedtagcount totalsignal signal conc pileup",
    "summit": "abssummit summit peaksummit summitposition summitoffset peak",
    "width": "width length",
}
"""The headings of each role, the surest first, without case or punctuation. R makes `X.chr` of `#chr`."""

ORIGINS = (
    ("motifdb's sites and hits", "runid start stop", 0),
    ("motifdb's regions", "regionset start stop", 0),
    ("The answers to a benchmark", "set sequence start end", 0),
    ("UCSC", "chromstart chromend", 0),
    ("R, in BED's order but perhaps not its counting", "seqnames start end name score strand", None),
    ("BED with a header", "start end name score strand", 0),
    ("Bioconductor", "seqnames start end", 1),
    ("HOMER", "peakid chr start end strand", 1),
    ("HOMER's mergePeaks", "name chr start end strand stat", 1),
    ("featureCounts and SAF", "geneid chr start end strand", 1),
    ("MACS", "start end abssummit", 1),
    ("DiffBind", "start end conc", 1),
    ("BioMart, through R", "startposition endposition", 1),
    ("BioMart's web page", "genestableid genestart geneend", 1),
    ("FIMO", "sequencename start stop pvalue", 1),
    ("CollecTF", "genomeaccession sitestart siteend", 1),
)
"""A program, some headings that it writes in this order, and its number for a sequence's first base.

The first match counts, so a particular row goes above a general one. None says that these headings do not tell.
"""


def columns_headed(header: Sequence[str], role: str) -> list[int]:
    """The columns whose headings suggest this role, the surest first."""
    keys = [*map(heading_key, header)]
    return [keys.index(heading) for heading in HEADINGS[role].split() if heading in keys]


def known_origin(header: Sequence[str]) -> int | None:
    """The first base of the first program in ORIGINS whose headings are there. Others may stand between them."""
    for _, headings, origin in ORIGINS:
        unread = map(heading_key, header)  # Each `in` reads on from where the last one stopped.
        if all(heading in unread for heading in headings.split()):
            return origin
    return None


# Each test below is given the rows from the chromosome on, so that its columns have the same numbers as in BED.


def _has_second_interval(rows: Sample) -> bool:
    """`chr4 10000 10400 chr4 10100 10900 GAL1`"""
    return all(span_in(fields, (3, 4, 5)) and fields[3] == fields[0] for fields in rows)


def _is_seacr(rows: Sample) -> bool:
    """`chr4 10000 10400 812.5 10.8 chr4:10100-10150`: the total signal, the highest signal, and where that lies."""
    return all(map(is_locus, rows.column(5)))


def _is_sicer(rows: Sample) -> bool:
    """`chr4 10000 10399 85 12 1.2e-30 6.5 3e-28`: reads in sample and control, a p-value, the fold change, an FDR."""
    counts = map(whole_number, rows.column(3) + rows.column(4))
    chances = map(real_number, rows.column(5) + rows.column(7))
    return rows.width == 8 and None not in counts and all(p is not None and 0 <= p <= 1 for p in chances)


def has_signal(rows: Sample) -> bool:
    """`chr4 10000 10400 p1 1000 . 7.5 9.1 6.2`: ENCODE's formats follow the strand with a signal, a p and a q."""
    whole = Sample(fields for fields in rows[:VOTERS] if len(fields) >= 9)
    if not rows or len(rows[0]) < 9 or not rows.holds_strands(5):
        return False
    return not all(map(_has_thick_part, whole)) and not any(map(whole.holds_names, (6, 7, 8)))


def _has_thick_part(fields: list[str]) -> bool:
    """`chr4 10000 10400 p1 20 + 10050 10300 0`: plain BED has a part of the region there, for a browser to draw thick.

    `0 0` stands for no such part, except in a row of ten columns, which is a narrowPeak with no signal.
    """
    start, stop, thick_start, thick_stop = (whole_number(fields[column]) for column in (1, 2, 6, 7))
    if start is None or stop is None or thick_start is None or thick_stop is None:
        return False
    return start <= thick_start <= thick_stop <= stop or (thick_start == thick_stop == 0 and len(fields) != 10)


def _is_narrow_peak(rows: Sample) -> bool:
    """`chr4 10000 10400 p1 1000 . 7.5 9.1 6.2 100`: the tenth and last column is the summit's offset."""
    return has_signal(rows) and len(rows[0]) == 10 and whole_number(rows[0][9]) is not None


def _is_extended_narrow_peak(rows: Sample) -> bool:
    """More columns follow, so the tenth must prove to be an offset. IDR's broad peaks have a score there, as `5.00`."""
    has_decimals = any(re.search(r"[.,]\d\d", text) for text in rows.column(9))
    return has_signal(rows) and not has_decimals and rows.holds_summits(9, (0, 1, 2), offsets=True)


class Order(NamedTuple):
    """The `roles` of a program's columns, and a test for its rows.

    After the coordinates, a role is `name`, `strand`, `score`, `signal`, `offset`, `summit`, or a dash for none. A
    signal is a better score than BED's, which is a shade for a genome browser. An offset counts from the peak's start
    to its summit. A summit is a position, or a locus whose middle is taken.
    """

    program: str
    roles: str
    fits: Callable[[Sample], bool]


ORDERS = (
    Order("BEDPE, bedtools intersect", "chrom start stop", _has_second_interval),
    Order("SEACR", "chrom start stop score - summit", _is_seacr),
    Order("SICER", "chrom start stop - - - score", _is_sicer),
    Order("narrowPeak", "chrom start stop name score strand signal - - offset", _is_narrow_peak),
    Order("IDR", "chrom start stop name score strand signal - - offset", _is_extended_narrow_peak),
    Order("broadPeak", "chrom start stop name score strand signal", has_signal),
    Order("BED with a strand", "chrom start stop name score strand", lambda rows: rows.holds_strands(5)),
    Order("HOMER, SAF", "chrom start stop strand score", lambda rows: rows.holds_signs(3)),
    Order("BED without its score", "chrom start stop name strand", lambda rows: rows.holds_signs(4)),
    Order("BED", "chrom start stop name score", lambda rows: True),
)
"""The first that fits is taken."""


def roles_by_order(rows: Sample) -> list[str]:
    return next(order for order in ORDERS if order.fits(rows)).roles.split()
