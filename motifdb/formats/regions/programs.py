"""What the field's programs write: their headings, their first base, and the order of their columns.

To teach motifdb a program that writes a header, add its headings to HEADINGS and a row to ORIGINS. For one that writes
none, add a row to ORDERS. Then give it a row in tests/formats/regions/test_region_table.py.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from motifdb.formats.regions import evidence
from motifdb.formats.regions.evidence import BED_PLACE, holds_signs, holds_strands, span_in
from motifdb.formats.tables.cells import cell, heading_key, is_locus, is_number, real_number, whole_number
from motifdb.formats.tables.table import VOTERS, Table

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


def known_origin(header: Sequence[str]) -> int | None:
    """The first base of the first program in ORIGINS whose headings are there. Others may stand between them."""
    for _, headings, origin in ORIGINS:
        unread = map(heading_key, header)  # Each `in` reads on from where the last one stopped.
        if all(heading in unread for heading in headings.split()):
            return origin
    return None


# Each test below is given the rows from the chromosome on, so that its columns have the same numbers as in BED.


def _has_second_interval(rows: Table) -> bool:
    """`chr4 10000 10400 chr4 10100 10900 GAL1`"""
    return all(span_in(fields, (3, 4, 5)) and fields[3] == fields[0] for fields in rows.sample)


def _is_seacr(rows: Table) -> bool:
    """`chr4 10000 10400 812.5 10.8 chr4:10100-10150`: the total signal, the highest signal, and where that lies."""
    return all(map(is_locus, rows.first(5)))


def _is_sicer(rows: Table) -> bool:
    """`chr4 10000 10399 85 12 1.2e-30 6.5 3e-28`: reads in sample and control, a p-value, the fold change, an FDR."""
    counts = map(whole_number, rows.first(3) + rows.first(4))
    chances = map(real_number, rows.first(5) + rows.first(7))
    return rows.width == 8 and None not in counts and all(p is not None and 0 <= p <= 1 for p in chances)


def _has_windows(rows: Table, size: int) -> bool:
    """SICER joins windows, and gives the last base of the last one: `10000 10399` for two of 200 bases."""
    return all(start % size == (stop + 1) % size == 0 for _, start, stop in evidence.spans(rows, BED_PLACE))


def _has_one_number(rows: Table) -> bool:
    return rows.width == 4 and rows.holds_numbers(3) and not evidence.holds_names(rows, 3)


def _has_decimals(rows: Table) -> bool:
    """Whole numbers in the fourth column may number the peaks, but `85.33` is no name."""
    return any(is_number(text) and whole_number(text) is None for text in rows.first(3))


def _holds_counts(rows: Table, *columns: int) -> bool:
    numbers = (whole_number(text) for column in columns for text in rows.first(column, 200) if text)
    return all(number is not None and number >= 0 for number in numbers)


def _has_measures(rows: Table) -> bool:
    """`chr4 10000 10400 p1 1000 . 7.5 9.1 6.2`: ENCODE's formats follow the strand with a signal, a p and a q."""
    if len(rows.sample[0]) < 9 or not holds_strands(rows, 5):
        return False
    is_plain_bed = all(_has_thick_part(fields) for fields in rows.sample[:VOTERS] if len(fields) >= 9)
    return not is_plain_bed and not any(evidence.holds_names(rows, column) for column in (6, 7, 8))


def _has_thick_part(fields: list[str]) -> bool:
    """`chr4 10000 10400 p1 20 + 10050 10300 0`: plain BED has a part of the region there, for a browser to draw thick.

    `0 0` stands for no such part, except in a row of ten columns, which is a narrowPeak with no signal.
    """
    start, stop, thick_start, thick_stop = (whole_number(fields[column]) for column in (1, 2, 6, 7))
    if start is None or stop is None or thick_start is None or thick_stop is None:
        return False
    return start <= thick_start <= thick_stop <= stop or (thick_start == thick_stop == 0 and len(fields) != 10)


def _has_p_and_q(rows: Table) -> bool:
    """As -log10, no q exceeds its p. Either may be -1, for none."""
    pairs = zip(map(real_number, rows.first(7)), map(real_number, rows.first(8)), strict=True)
    return all(p is None or q is None or p == -1 or q <= p for p, q in pairs)


def _is_broad_peak(rows: Table) -> bool:
    """Whole numbers, or more than three, may as well be the read counts that `bedtools multicov` appends."""
    return _has_measures(rows) and not _holds_counts(rows, 6, 7, 8) and (rows.width == 9 or _has_p_and_q(rows))


def _is_narrow_peak(rows: Table) -> bool:
    """`chr4 10000 10400 p1 1000 . 7.5 9.1 6.2 100`: the tenth column is the summit's offset.

    It must prove to be one if it follows whole numbers, or if more columns follow. IDR's broad peaks have `5.00` there.
    """
    if not _has_measures(rows) or not (shares := evidence.summit_shares(rows, 9, BED_PLACE, offsets=True)):
        return False
    if _holds_counts(rows, 6, 7, 8):
        return max(shares) <= 1 and evidence.are_central(shares) and _has_p_and_q(rows)
    if len(rows.sample[0]) > 10:
        return evidence.are_inside(shares) and not any(text.endswith((".00", ",00")) for text in rows.first(9))
    return len(shares) < 20 or evidence.are_central(shares)


def _is_gapped_peak(rows: Table) -> bool:
    """BED's twelve columns, whose last lists blocks from 0, and then a signal, a p and a q."""
    has_blocks = rows.mostly(11, lambda text: text.split(",")[0] == "0") and _holds_counts(rows, 6, 7, 9)
    return rows.width == 15 and has_blocks and rows.holds_numbers(12) and not _holds_counts(rows, 12, 13, 14)


def _is_hmmratac(rows: Table) -> bool:
    """It has no p and no q. Its thick part is the open chromatin, and the rest is the nucleosomes on each side."""
    return _is_gapped_peak(rows) and all(cell(fields, 13) == cell(fields, 14) == "-1" for fields in rows.sample)


class Order(NamedTuple):
    """The `roles` of a program's columns, and a test for its rows.

    A role is a key of HEADINGS, a dash for none, or one of these:

    - `signal` is a better score than BED's, which is a shade for a genome browser.
    - `offset` counts from the peak's start to its summit. `summit` is a position, or a locus whose middle is taken.
    - `last` is an end that counts from 0 and is part of the region.
    - `open` and the next column hold the part of the region that is taken in its place.
    """

    program: str
    roles: str
    fits: Callable[[Table], bool]


NARROW_PEAK = Order("narrowPeak, IDR", "chrom start stop name score strand signal - - offset", _is_narrow_peak)
ORDERS = (
    Order("BEDPE, bedtools intersect", "chrom start stop", _has_second_interval),
    Order("SEACR", "chrom start stop score - summit", _is_seacr),
    Order("SICER", "chrom start last - - - score", lambda rows: _is_sicer(rows) and _has_windows(rows, 10)),
    Order("SICER, with BED's ends", "chrom start stop - - - score", _is_sicer),
    Order("SICER's islands", "chrom start last score", lambda rows: _has_one_number(rows) and _has_windows(rows, 50)),
    Order("bedGraph", "chrom start stop score", lambda rows: _has_one_number(rows) and _has_decimals(rows)),
    NARROW_PEAK,
    Order("HMMRATAC", "chrom start stop name score strand open - - - - - signal", _is_hmmratac),
    Order("gappedPeak", "chrom start stop name score strand - - - - - - signal", _is_gapped_peak),
    Order("broadPeak", "chrom start stop name score strand signal", _is_broad_peak),
    Order("BED with a strand", "chrom start stop name score strand", lambda rows: holds_strands(rows, 5)),
    Order("HOMER, SAF", "chrom start stop strand score", lambda rows: holds_signs(rows, 3)),
    Order("BED without its score", "chrom start stop name strand", lambda rows: holds_signs(rows, 4)),
    Order("BED", "chrom start stop name score", lambda rows: True),
)
"""The first that fits is taken."""
