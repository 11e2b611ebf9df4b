"""Reading the rows of BED and of other region tables."""

from collections.abc import Sequence

import numpy as np
from numpy.dtypes import StringDType

from motifdb.dna.arrays import Floats, Ints, Strings
from motifdb.errors import plural
from motifdb.formats import limits
from motifdb.formats.records import without_collecting
from motifdb.formats.regions.columns import STRAND_SIGNS, Regions
from motifdb.formats.regions.evidence import HOMER_STRANDS, STRANDS
from motifdb.formats.regions.table import RegionTable, recognise
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import LOCUS, is_locus, position
from motifdb.formats.tables.columns import coded
from motifdb.formats.tables.table import Table

_NO_SUMMIT = ("-1", "-1.0", "\N{MINUS SIGN}1")


@without_collecting()
def read_regions(source: Source, layout: RegionTable | None = None) -> Regions:
    layout = layout or recognise(source)
    if layout is None or not layout.table.sample:
        raise source.unexpected("BED, with a chromosome, a start and an end on each line")
    chroms, chrom, start, stop, signs = _places(layout)
    summits, strands, names = _summits(layout, start, stop), _strands(layout, signs), _names(layout)
    return Regions(chroms, chrom, start, stop, strands, names, summits, layout.table.lines, _scores(layout))


def _places(layout: RegionTable) -> tuple[list[str], Ints, Ints, Ints, list[str]]:
    """The distinct chromosomes; and each row's chromosome, start and stop, with its sign if it is written as a word."""
    table, place, roles = layout.table, layout.place, layout.roles
    if len(place) == 1:
        texts, first, last, signs = _loci(table, place[0])
        chroms, chrom = coded(texts)
    else:
        first, last, signs = table.positions(place[1]), table.positions(place[2]), []
        chroms, chrom = table.coded(place[0])
    if not all(chroms) or max(map(len, chroms)) > limits.MAX_NAME:
        _refuse_names(table, [chroms[code] for code in chrom.tolist()])
    start, stop = first - layout.origin, last + ("last" in roles)
    table.refuse(
        start < 0, lambda _: "the region starts at 0, but the table counts from 1; give --format table-0-based"
    )
    table.refuse(start >= stop, lambda row: _why_empty(first[row], last[row]))
    if "open" in roles:
        start, stop = _open_parts(table, roles["open"], start, stop)
    return chroms, chrom, start, stop, signs


def _why_empty(first: int, last: int) -> str:
    if first == last:
        return f"the region has no length; in BED, base {last or 1} is {max(last - 1, 0)} to {last or 1}"
    return f"the region runs from {first} to {last}; expected start < end on either strand"


def _loci(table: Table, column: int) -> tuple[list[str], Ints, Ints, list[str]]:
    """The chromosomes, starts, ends and strands in words such as `chr1:100-200(+)`."""
    chroms, starts, stops, signs = [], [], [], []
    for line, text in zip(table.lines.tolist(), table.texts(column), strict=True):
        if not (locus := LOCUS.fullmatch(text)):
            raise table.source.error(f"expected a region such as chr1:100-200, but found {text[:60]!r}", line)
        chroms.append(locus["chrom"])
        starts.append(position(table.source, locus["start"], line))
        stops.append(position(table.source, locus["stop"], line))
        signs.append(locus["strand"])
    return chroms, np.array(starts), np.array(stops), signs


def _refuse_names(table: Table, names: Sequence[str]) -> None:
    for name, line in zip(names, table.lines.tolist(), strict=True):
        table.source.checked_name(name, line)


def _texts(layout: RegionTable, role: str) -> list[str]:
    return layout.table.texts(layout.roles[role]) if role in layout.roles else [""] * len(layout.table.lines)


def _names(layout: RegionTable) -> Strings:
    """A region that is written as one word has that as its name, for want of another."""
    table, column = layout.table, layout.roles.get("name")
    names = np.zeros(len(table.lines), StringDType()) if column is None else table.strings(column)
    if len(layout.place) == 1:
        names = np.where(names == "", table.strings(layout.place[0]), names)
    if np.strings.str_len(names).max() > limits.MAX_NAME:
        _refuse_names(table, [name or "." for name in names.tolist()])
    names[names == "."] = ""
    return names


def _strands(layout: RegionTable, signs: list[str]) -> Ints:
    """HOMER, whose rows start with their names, may write 0 for + and 1 for -."""
    if signs:
        texts, codes = coded(sign or text for sign, text in zip(signs, _texts(layout, "strand"), strict=True))
    elif "strand" in layout.roles:
        texts, codes = layout.table.coded(layout.roles["strand"])
    else:
        texts, codes = [""], np.zeros_like(layout.table.lines)
    is_homer = layout.roles.get("name") == 0 and ("0" in texts or (not layout.table.header and "-1" not in texts))
    meanings = STRANDS | HOMER_STRANDS if is_homer else STRANDS
    known = [STRAND_SIGNS.index(meanings[text]) if text in meanings else -1 for text in texts]
    strands: Ints = np.array(known, np.int8)[codes]
    layout.table.refuse(
        strands < 0, lambda row: f"the strand is {texts[codes[row]][:20]!r}; expected +, - or a full stop"
    )
    return strands


def _scores(layout: RegionTable) -> Floats:
    table = layout.table
    scores = table.numbers(layout.roles["score"]) if "score" in layout.roles else np.full(len(table.lines), np.nan)
    if infinite := int(np.isinf(scores).sum()):
        table.source.note(f"left out {plural(infinite, 'infinite score')}")
    return np.where(np.isinf(scores), np.nan, scores)


def _open_parts(table: Table, column: int, start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """A region that has none stays whole."""
    first, last = table.positions(column), table.positions(column + 1)
    has_part = (start <= first) & (first < last) & (last <= stop)
    return np.where(has_part, first, start), np.where(has_part, last, stop)


def _summits(layout: RegionTable, start: Ints, stop: Ints) -> Ints:
    """Positions, or -1 for none. Some peak callers count from 1, and so give the last base the peak's width."""
    table, is_offset = layout.table, "offset" in layout.roles
    if (column := layout.roles.get("offset", layout.roles.get("summit"))) is None:
        return np.full(len(start), -1)
    if table.mostly(column, is_locus):  # SEACR gives the stretch where the signal is highest.
        _, first, last, _ = _loci(table, column)
        return np.clip((first + last) // 2, start, stop - 1)
    given = table.positions(column, (*_NO_SUMMIT, "", "NA") if table.header else _NO_SUMMIT)
    lowest = np.zeros_like(start) if is_offset else start + layout.origin
    highest, kind = lowest + stop - start, "an offset" if is_offset else "a position"
    table.refuse(
        (given >= 0) & ((given < lowest) | (given > highest)),
        lambda row: f"the summit is '{given[row]}'; expected {kind} from {lowest[row]} to {highest[row]}, or -1",
    )
    is_from_macs_1 = is_offset and bool(table.headed("tags"))  # Its offsets always count from 1.
    return np.where(given < 0, -1, np.clip(start + given - lowest - is_from_macs_1, start, stop - 1))
