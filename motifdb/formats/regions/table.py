"""Giving the columns of a table of regions their roles. A heading beats a position, and a position needs evidence.

BED is the plainest such table. Peak callers and R add headers, put an id before the coordinates, or write a region as
one word. `recognise` looks at the first rows, and answers three questions in turn:

1. Where are the coordinates? Under their headings, else in the first three columns that look like them, else in a
   column of words such as `chr1:100-200`.
2. Where are the name, strand, score and summit? Under their headings, else where a known program puts them.
3. What is the first base? The numbers may tell, and so do the headings of a known program. Otherwise it is assumed.

For example, R's `write.table` gives the row names no heading, and Bioconductor's `seqnames` counts from 1:

    "seqnames"  "start"  "end"  "score"
    "peak7"     "chr4"   10001  10400    35      is the region 'peak7', chr4 10000-10400, with a score of 35.

programs.py lists the headings, first bases and column orders of known programs, and evidence.py has the tests of what
a column holds. bed.py then reads the rows, and ingest/regions/genes_or_intervals.py settles whether a table with
coordinates is meant as genes.
"""

import re
from dataclasses import dataclass, replace

from motifdb.formats.regions import evidence
from motifdb.formats.regions.evidence import BED_PLACE, HOMER_STRANDS, Place, holds_intervals, is_unique, three_from
from motifdb.formats.regions.programs import HEADINGS, NARROW_PEAK, ORDERS, known_origin
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import CHROMOSOME, NUMBER_LIST, cell, heading_key, is_locus, is_number, whole_number
from motifdb.formats.tables.table import Table, read_table

ORIGINS = {"table-0-based": 0, "table-1-based": 1}

_SERIAL_HEADING = re.compile(r"(V|X|col|column)_?\d+|\d*", re.IGNORECASE)

Roles = dict[str, int]
"""The column of each role that the table has. programs.Order lists the roles."""


@dataclass(frozen=True)
class RegionTable:
    """`origin` is the number of a sequence's first base, and `is_assumed` says that nothing in the file shows it."""

    table: Table
    place: Place
    roles: Roles
    origin: int
    is_assumed: bool

    @property
    def is_bed(self) -> bool:
        """Whether it has no header, and starts with the coordinates."""
        return not self.table.header and self.place == BED_PLACE

    @property
    def is_place_headed(self) -> bool:
        """Whether the header says where the coordinates are. Otherwise they were told by their looks."""
        return bool(_headed_place(self.table.header))

    @property
    def taken(self) -> tuple[int | None, ...]:
        """The columns that say where a region lies."""
        return (*self.place, *map(self.roles.get, ("summit", "offset", "strand")))

    def column(self, wanted: str) -> int:
        """The column that a user names. The peaks' own score is `score`, whatever its heading."""
        is_own_score = wanted == "score" and "score" not in self.table.header and "score" in self.roles
        return self.roles["score"] if is_own_score else self.table.column(wanted)


def recognise(source: Source, format: str | None = None) -> RegionTable | None:
    """The table with its roles, or None if it has no coordinates. `format` may settle the first base, or narrowPeak."""
    table = _with_fitting_header(read_table(source, lambda fields: _headed_place(fields) or _is_numbering(fields)))
    if not (place := _headed_place(table.header) or _place_by_looks(table)):
        return None
    _refuse_data_as_header(table, place)
    format = (format or "").lower()
    roles = _roles(table, place, is_narrow_peak="narrowpeak" in format + source.label.lower().rpartition("/")[2])
    shown = ORIGINS.get(format, _shown_origin(table, place))
    return RegionTable(table, place, roles, _assumed_origin(table, place) if shown is None else shown, shown is None)


# 1. The coordinates


def _headed_place(header: list[str]) -> Place:
    if len(header) < 3 or header[1].isdigit():  # A row of data is no header, whatever words it holds.
        return ()
    keys = [*map(heading_key, header)]
    found = [[keys.index(key) for key in HEADINGS[role].split() if key in keys] for role in ("chrom", "start", "stop")]
    return tuple(columns[0] for columns in found) if all(found) else ()


def _is_numbering(header: list[str]) -> bool:
    """pandas heads the columns of a frame that has no headings with 0, 1, 2."""
    return ",".join([*filter(None, header)][:3]) == "0,1,2"


def _with_fitting_header(table: Table) -> Table:
    """Two kinds of header do not stand above their columns.

    One that is a heading short may lack its last, and not that of R's row names. And HOMER's pos2bed.pl moves the
    columns to their order in BED, but keeps the old header as a comment.
    """
    if not ((found := table.found) and table.header and table.sample):
        return table
    place = _headed_place(table.header)
    if found.lacks_first:
        is_bed = _place_by_looks(table) == BED_PLACE and not (place and table.sample[0][0].isdigit())
        if is_bed or (place and not (holds_intervals(table, place) and is_unique(table, 0))):
            table = replace(table, header=table.header[1:])
            place = _headed_place(table.header)
    is_stale = found.is_comment and place and not evidence.spans(table, place)
    return replace(table, header=[]) if is_stale or _is_numbering(table.header) else table


def _refuse_data_as_header(table: Table, place: Place) -> None:
    """A frame read without `header=None` has its first peak there, and so has a file whose first row is faulty."""
    first, *ends = (cell(table.header, column) for column in place)
    if CHROMOSOME.fullmatch(first) and ends and all(text[:1].isdigit() for text in ends):
        raise table.source.error(f"the header seems to be a row of data: {' '.join(table.header)[:60]!r}")


def _place_by_looks(table: Table) -> Place:
    if holds_intervals(table, BED_PLACE):
        return three_from(1) if _has_id_then_numbered_chromosome(table) else BED_PLACE
    if _is_faulty_bed(table) and not holds_intervals(table, three_from(1)):
        return BED_PLACE
    # One or two ids may come first. A name and two counts look much the same, so more proof is asked for.
    for first in (1, 2):
        has_proof = table.mostly(first, CHROMOSOME.fullmatch) or evidence.holds_signs(table, first + 3)
        if has_proof and holds_intervals(table, three_from(first)):
            return three_from(first)
    columns = [table.original_names() or 0, *range(min(table.width, 100))]
    return next(((column,) for column in columns if table.mostly(column, is_locus)), ())


def _is_faulty_bed(table: Table) -> bool:
    """Whether chromosomes are followed by two numbers, valid or not: `chr4 10.000 10.400` is BED, to be refused.

    `4 1.5 2.5` is a gene's number with two fold changes, so after a bare number the end must look like a spreadsheet's
    `10.400` or `1.04E+04`.
    """
    if not (table.mostly(0, CHROMOSOME.fullmatch) and table.mostly(1, is_number) and table.mostly(2, is_number)):
        return False
    return not table.mostly(0, str.isdigit) or table.mostly(2, lambda text: re.search(r"\.\d{3}$|E", text))


def _has_id_then_numbered_chromosome(table: Table) -> bool:
    """HOMER's `4-1 4 10001 10400` could also be BED, for bases 4 to 10,001 of a sequence named `4-1`.

    It is not, if every row has a new "sequence", with no usual name, and a long "region" that starts just past 0.
    """
    has_ids = not table.mostly(0, lambda text: CHROMOSOME.fullmatch(text) and not text.isdigit())
    has_chromosomes = table.mostly(1, lambda text: CHROMOSOME.fullmatch(text) and text != "0")
    is_long = table.mostly(2, lambda text: (whole_number(text) or 0) > 1000)
    return has_ids and is_unique(table, 0) and has_chromosomes and is_long and holds_intervals(table, three_from(1))


# 2. The other columns. For each role the headings are asked first, and then the order of the columns.


def _roles(table: Table, place: Place, *, is_narrow_peak: bool) -> Roles:
    if _is_bare_homer(table, place):
        return {"name": 0, "strand": 4} | ({"score": 5} if _holds_scores(table, 5) else {})
    ordered = _by_order(table, place, is_narrow_peak)
    # A column with no heading, or a serial one such as `V5`, may go by its position. One headed `FDR` may not.
    unheaded = {role: c for role, c in ordered.items() if _SERIAL_HEADING.fullmatch(cell(table.header, c))}
    candidates = {
        "name": _names(table, place, ordered),
        "strand": _strands(table, ordered, unheaded),
        "score": _scores(table, ordered, unheaded),
    }
    roles: Roles = {role: unheaded[role] for role in ("last", "open") if role in unheaded}
    roles |= {role: columns[0] for role, columns in candidates.items() if columns}
    return roles | _summit(table, place, ordered, unheaded)


def _is_bare_homer(table: Table, place: Place) -> bool:
    """`peak7 chr4 10001 10400 0`: with no header, only its 0 and 1 for + and - show a file of HOMER's peaks."""
    return not table.header and place == three_from(1) and set(table.first(4)) <= HOMER_STRANDS.keys()


def _by_order(table: Table, place: Place, is_narrow_peak: bool) -> Roles:
    """The column of each role, going by the known program whose rows look like these."""
    if not table.sample or place != three_from(first := place[0]):
        return {}
    columns = list(range(first, min(table.width, first + 30)))
    if _headed_place(table.header) and "V4" in table.header[first + 3 :]:
        # R numbers the columns of a headerless file. ChIPseeker keeps `V4` and the rest, but puts others before them.
        columns[3:] = range(table.header.index("V4"), table.width)
    sample = [[fields[column] for column in columns if column < len(fields)] for fields in table.sample]
    rows = replace(table, header=[], sample=sample)
    is_named = is_narrow_peak and rows.width == 10 and rows.mostly(9, lambda text: whole_number(text) is not None)
    order = NARROW_PEAK if is_named else next(order for order in ORDERS if order.fits(rows))
    return dict(zip(order.roles.split(), columns, strict=False))


def _starts_with_ids(table: Table, place: Place) -> bool:
    """Whether a table with no header has names before its coordinates, as HOMER's and SAF files do."""
    return not table.header and len(place) == 3 and place[0] > 0 and evidence.holds_names(table, 0)


def _names(table: Table, place: Place, ordered: Roles) -> list[int]:
    """Under a header, numbers are names only if they are headed `name`. Otherwise they may be counts or row numbers."""
    by_order = [ordered["name"]] if "name" in ordered else []
    if not table.header:
        return [0] if _starts_with_ids(table, place) else by_order
    has_row_names = is_unique(table, 0) and table.original_names() not in place
    free = (c for c in [*table.headed(HEADINGS["name"]), *[0] * has_row_names, *by_order] if c not in place)
    return [c for c in free if evidence.holds_names(table, c) or heading_key(cell(table.header, c)) == "name"]


def _strands(table: Table, ordered: Roles, unheaded: Roles) -> list[int]:
    """Under another heading, such as `direction`, it takes + or - to show a strand. 1 and -1 do not."""
    is_shown = "strand" in unheaded or ("strand" in ordered and evidence.holds_signs(table, ordered["strand"]))
    return table.headed(HEADINGS["strand"]) + ([ordered["strand"]] if is_shown else [])


def _scores(table: Table, ordered: Roles, unheaded: Roles) -> list[int]:
    """Those that vary come first. Many peak files have a score of 1000 in every row, or a signal of -1."""
    columns = [c for c in table.headed(HEADINGS["score"]) if any(re.search(r"\d", text) for text in table.first(c))]
    if "signal" in ordered and not set(table.first(ordered["signal"])) <= {"-1", "0", "."}:
        columns.append(ordered["signal"])
    if "score" in unheaded and _holds_scores(table, unheaded["score"]):
        columns.append(unheaded["score"])
    return sorted(columns, key=lambda column: len(set(table.first(column))) == 1)


def _holds_scores(table: Table, column: int) -> bool:
    """`bedtools merge` lists the scores of all that it joined, as `5,10,3`."""
    has_lists = any(NUMBER_LIST.fullmatch(text) and not is_number(text) for text in table.first(column))
    return table.holds_numbers(column) and not has_lists


def _summit(table: Table, place: Place, ordered: Roles, unheaded: Roles) -> Roles:
    """A column of positions has the role `summit`, and one of offsets from the peaks' starts has `offset`."""
    for column in table.headed(HEADINGS["summit"]):
        # `peak` is narrowPeak's word for the offset, and goes with a signal. Elsewhere it numbers the peaks.
        is_sure = heading_key(table.header[column]) != "peak"
        if is_sure and evidence.are_inside(evidence.summit_shares(table, column, place, offsets=False)):
            return {"summit": column}
        may_be_offset = is_sure or "signal" in ordered or table.headed("signalvalue")
        if may_be_offset and evidence.are_inside(evidence.summit_shares(table, column, place, offsets=True)):
            return {"offset": column}
    return {role: unheaded[role] for role in ("offset", "summit") if role in unheaded}


# 3. The first base


def _shown_origin(table: Table, place: Place) -> int | None:
    if not table.header and place == BED_PLACE:
        return 0
    spans = evidence.spans(table, place)
    if any(start == 0 for _, start, _ in spans):
        return 0
    for column in table.headed(HEADINGS["width"]):  # A width is end - start, plus 1 where bases count from 1.
        rows = ((whole_number(cell(fields, column)), evidence.span_in(fields, place)) for fields in table.sample)
        if (excess := {width - (span[2] - span[1]) for width, span in rows if width and span}) in ({0}, {1}):
            return excess.pop()
    if len(place) == 3 and (known := known_origin(table.header)) is not None:
        return known
    # Single bases such as 150 to 150, and tiles such as 1001 to 2000, can only count from 1.
    are_points = spans and all(start == stop for _, start, stop in spans)
    are_tiles = len(spans) >= 5 and all(start % 10 == 1 and stop % 10 == 0 for _, start, stop in spans)
    return 1 if are_points or are_tiles else None


def _assumed_origin(table: Table, place: Place) -> int:
    """Genome browsers, HOMER, SAF and R count from 1. Anything else is taken to be BED with a header."""
    from_browser = len(place) == 1
    from_homer = _starts_with_ids(table, place) or _is_bare_homer(table, place)
    from_pandas = table.first(0, 1) == ["0"]  # It writes row names too, but numbers them from 0.
    from_r = table.header[:1] == [""] and bool(_headed_place(table.header)) and not from_pandas
    return int(from_browser or from_homer or from_r)
