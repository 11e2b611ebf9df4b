"""Recognising a table of regions: which rows are data, which column holds what, and whether bases count from 0 or 1.

BED is the plainest such table. Peak callers and R add headers, put an id before the coordinates, or write a region as
one word. `recognise` looks at the first rows, and answers four questions in turn:

1. Where is the header? It is the last row before the data, or a `#` line that names the coordinates.
2. Where are the coordinates? Under their headings, else in the first three columns that look like them, else in a
   column of words such as `chr1:100-200`.
3. Where are the name, strand, score and summit? Under their headings, else where a known program puts them.
4. What is the first base? A width column tells, and so do the headings of a known program. Otherwise it is assumed.

For example, R's `write.table` gives the row names no heading, and Bioconductor's `seqnames` counts from 1:

    "seqnames"  "start"  "end"  "score"
    "peak7"     "chr4"   10001  10400    35      is the region 'peak7', chr4 10000-10400, with a score of 35.

This file has the four steps. programs.py lists the headings, first bases and column orders of known programs, and
sample.py has the tests of what a column holds. bed.py then reads the rows, and ingest/regions/genes_or_intervals.py
settles whether a table with coordinates is meant as genes.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from weakref import WeakKeyDictionary

from motifdb.formats.regions.programs import columns_headed, known_origin, roles_by_order
from motifdb.formats.regions.sample import (
    CHROMOSOME,
    HOMER_STRANDS,
    NUMERIC,
    VOTERS,
    Place,
    Sample,
    has_coordinates,
    is_faulty_bed,
    is_locus,
    span_in,
    three_from,
)
from motifdb.formats.source import Source
from motifdb.formats.tables import rows as tables
from motifdb.formats.tables.rows import Row, cell, heading_key, whole_number

SAMPLE_ROWS = 1000
"""The number of rows that are looked at."""

PREAMBLE = 200
"""A header is looked for in this many titles, and in as many `#` lines."""

BED_PLACE = three_from(0)
_NOT_DATA = ("#", "track ", "track\t", "browser ", "browser\t")


@dataclass(frozen=True)
class RegionTable:
    """How to read a file. Each role has the number of its column, from 0, or None.

    `header` has a heading for each column, or is empty. The data begin on `first_line`, and `sample` has their first
    rows. `origin` is the number of a sequence's first base, and `is_assumed` says that nothing in the file shows it.
    """

    delimiter: str
    header: list[str]
    first_line: int
    sample: Sample
    place: Place
    name: int | None = None
    strand: int | None = None
    score: int | None = None
    summit: int | None = None
    summit_is_offset: bool = True
    has_homer_strands: bool = False
    origin: int = 0
    is_assumed: bool = False

    @property
    def is_bed(self) -> bool:
        """Whether it has no header, and starts with the coordinates."""
        return not self.header and self.place == BED_PLACE

    @property
    def is_place_headed(self) -> bool:
        """Whether the header says where the coordinates are. Otherwise they were told by their looks."""
        return bool(_headed_place(self.header))

    def label(self, column: int) -> str:
        """A column as a message names it."""
        return repr(heading) if (heading := cell(self.header, column)) else f"column {column + 1}"

    def rows(self, source: Source) -> Iterator[Row]:
        """The data, without a header that recurs where files were joined."""
        headers = (self.header, self.header[1:])
        return (r for r in _rows(source, self.delimiter) if r.line >= self.first_line and r.fields not in headers)


_recognised: WeakKeyDictionary[Source, RegionTable | None] = WeakKeyDictionary()


def recognise(source: Source) -> RegionTable | None:
    """The table's layout, or None if it has no coordinates."""
    if source not in _recognised:
        _recognised[source] = _lay_out(source)
    return _recognised[source]


def _lay_out(source: Source) -> RegionTable | None:
    delimiter = tables.choose_delimiter(source, _is_header_or_data, _NOT_DATA)
    rows = list(islice(_rows(source, delimiter), SAMPLE_ROWS))

    header, data = _split_header(rows)
    sample = Sample(row.fields for row in data)
    header = header or _commented_header(source, delimiter, sample)
    if _has_row_names(header, sample):
        header = ["", *header]

    if not (place := _place(header, sample)):
        return None
    table = RegionTable(delimiter, header, data[0].line if data else rows[-1].line + 1, sample, place)
    return _with_origin(_with_roles(table))


def _rows(source: Source, delimiter: str) -> Iterator[Row]:
    """Spaces may stand in for some of a BED row's tabs."""
    for row in tables.read_rows(source, comments=_NOT_DATA, delimiter=delimiter):
        if " " in "".join(row.fields[:3]) and not has_coordinates(row.fields):
            words = " ".join(row.fields).split()
            yield Row(row.line, words) if span_in(words, BED_PLACE) else row
        else:
            yield row


def _is_header_or_data(fields: list[str]) -> bool:
    return has_coordinates(fields) or bool(_headed_place(fields)) or is_faulty_bed(fields)


# 1. The header


def _split_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The header, which may be empty, and the rows of data. Titles above them are dropped."""
    for index, row in enumerate(rows[:PREAMBLE]):
        if _headed_place(row.fields):
            return row.fields, rows[index + 1 :]
    if (first := _first_row_of_data(rows)) == 0:
        return [], rows
    # The row above has unknown headings, such as `V1 V2 V3`, or it is a title. A header has three cells, or in a
    # narrower table one for each column but the row names.
    above, needed = rows[first - 1].fields, min(3, len(rows[first].fields) - 1)
    return above if len(above) >= needed else [], rows[first:]


def _first_row_of_data(rows: list[Row]) -> int:
    """The first row with coordinates, or the first of the faulty rows just above it. It is 0 if none has any.

    A row such as `chr4 10O00 10400` must not pass for a title and be lost. As data, it is refused by its line.
    """
    first = next((index for index, row in enumerate(rows) if _is_header_or_data(row.fields)), 0)
    chromosomes = {row.fields[0] for row in rows[first:]}

    def is_faulty(fields: list[str]) -> bool:
        return fields[0] in chromosomes or any(text[:1].isdigit() for text in fields[1:3])

    while first and is_faulty(rows[first - 1].fields):
        first -= 1
    return first


def _commented_header(source: Source, delimiter: str, sample: Sample) -> list[str]:
    """A `#` line that names the coordinates, or else the last one, if it has a word for each column."""
    lines = [line for line in tables.plain_spaces(source.head).split("\n") if line.startswith(("#", '"#'))]
    comments = [tables.split(re.sub(r'^("?)#+ *', r"\1", line), delimiter) for line in lines[:PREAMBLE]]
    if naming := [fields for fields in comments if _headed_place(fields)]:
        return next((header for header in naming if _fits_data(header, sample)), [])
    if not comments or not sample or delimiter == " ":  # Between spaces, any sentence could have as many words.
        return []
    last = comments[-1]
    return last if len(last) == len(sample[0]) > 1 and not any(map(NUMERIC.fullmatch, last)) else []


def _fits_data(header: list[str], sample: Sample) -> bool:
    """HOMER's pos2bed.pl moves the columns to their order in BED, and copies the old header unchanged."""
    places = _headed_place(header), _headed_place(["", *header])  # The second allows for row names.
    return not sample or any(span_in(fields, place) for place in places for fields in sample[:VOTERS])


def _has_row_names(header: list[str], sample: Sample) -> bool:
    """Whether a header that is one heading short lacks its first, as R writes it, and not its last.

    chr   start  end                    chr   start  end
    7     chr4   10000  10400           chr4  10000  10400  peak7
    """
    if not header or sample.width != len(header) + 1 or not sample.is_unique(0):
        return False
    if _place_by_looks(sample) == BED_PLACE and not sample[0][0].isdigit():
        return False
    place = _place(["", *header], sample)
    return place not in ((), BED_PLACE) and sample.holds_intervals(place)


# 2. The coordinates


def _place(header: list[str], sample: Sample) -> Place:
    return _headed_place(header) or _place_by_looks(sample)


def _headed_place(header: list[str]) -> Place:
    if len(header) < 3 or header[1].isdigit():  # A row of data is no header, whatever words it holds.
        return ()
    found = [columns_headed(header, role) for role in ("chrom", "start", "stop")]
    return tuple(columns[0] for columns in found) if all(found) else ()


def _place_by_looks(sample: Sample) -> Place:
    if sample.holds_intervals(BED_PLACE):
        return three_from(1) if _has_id_then_numbered_chromosome(sample) else BED_PLACE
    if sample.mostly(is_faulty_bed) and not sample.holds_intervals(three_from(1)):
        return BED_PLACE
    # One or two ids may come first. A name and two counts look much the same, so more proof is asked for.
    for first in (1, 2):
        has_proof = sample.holds_chromosomes(first) or sample.holds_signs(first + 3)
        if has_proof and sample.holds_intervals(three_from(first)):
            return three_from(first)
    return next(((column,) for column in range(sample.width) if sample.mostly_in(column, is_locus)), ())


def _has_id_then_numbered_chromosome(sample: Sample) -> bool:
    """HOMER's `4-1 4 10001 10400` could also be BED, for bases 4 to 10,001 of a sequence named `4-1`.

    It is not, if every row has a new "sequence", with no usual name, and a long "region" that starts just past 0.
    """
    has_ids = sample.is_unique(0) and not sample.mostly_in(
        0, lambda text: CHROMOSOME.fullmatch(text) and not text.isdigit()
    )
    is_long = sample.mostly(lambda fields: (whole_number(cell(fields, 2)) or 0) > 1000 and fields[1] != "0")
    return has_ids and is_long and sample.holds_chromosomes(1) and sample.holds_intervals(three_from(1))


# 3. The other columns. For each role the headings are asked first, and then the order of the columns.


def _with_roles(table: RegionTable) -> RegionTable:
    if _is_bare_homer(table):
        return replace(table, name=0, strand=4, score=5, has_homer_strands=True)
    ordered = _by_order(table)
    summit, is_offset = _summit(table, ordered)
    name, strand, score = _name(table, ordered), _strand(table, ordered), _score(table, ordered)
    table = replace(table, name=name, strand=strand, score=score, summit=summit, summit_is_offset=is_offset)
    return replace(table, has_homer_strands=name == 0 and strand is not None and "0" in table.sample.column(strand))


def _is_bare_homer(table: RegionTable) -> bool:
    """`peak7 chr4 10001 10400 0`: with no header, only its 0 and 1 for + and - show a file of HOMER's peaks."""
    if table.header or not table.sample or table.place != three_from(1):
        return False
    return set(table.sample.column(4)) <= HOMER_STRANDS.keys()


def _by_order(table: RegionTable) -> dict[str, int]:
    """The column of each role, going by the known program whose rows look like these."""
    sample, first = table.sample, table.place[0]
    if not sample or table.place != three_from(first):
        return {}
    columns = list(range(first, sample.width))
    if table.is_place_headed and "V4" in table.header[first + 3 :]:
        # R numbers the columns of a headerless file. ChIPseeker keeps `V4` and the rest, but puts others before them.
        columns[3:] = range(table.header.index("V4"), sample.width)
    return dict(zip(roles_by_order(sample.only(columns)), columns, strict=False))


def _starts_with_ids(table: RegionTable) -> bool:
    """Whether a table with no header has names before its coordinates, as HOMER's and SAF files do."""
    return not table.header and len(table.place) == 3 and table.place[0] > 0 and table.sample.holds_names(0)


def _name(table: RegionTable, ordered: dict[str, int]) -> int | None:
    """Under a header, numbers are names only if they are headed `name`. Otherwise they may be counts or row numbers."""
    header, sample = table.header, table.sample
    if not header:
        return 0 if _starts_with_ids(table) else ordered.get("name")
    candidates = [*columns_headed(header, "name"), 0 if sample.is_unique(0) else None, ordered.get("name")]
    free = (column for column in candidates if column is not None and column not in table.place)
    return _first(c for c in free if sample.holds_names(c) or heading_key(cell(header, c)) == "name")


def _strand(table: RegionTable, ordered: dict[str, int]) -> int | None:
    """Under another heading, such as `direction`, it takes + or - to show a strand. 1 and -1 do not."""
    candidates = columns_headed(table.header, "strand")
    if (column := ordered.get("strand")) and (_order_may_decide(table, column) or table.sample.holds_signs(column)):
        candidates.append(column)
    return _first(candidates)


def _score(table: RegionTable, ordered: dict[str, int]) -> int | None:
    """The surest column that varies. Many peak files have a score of 1000 in every row, or a signal of -1."""
    candidates = columns_headed(table.header, "score")
    if "signal" in ordered and not set(table.sample.column(ordered["signal"])) <= {"-1", "0", "."}:
        candidates.append(ordered["signal"])
    if "score" in ordered and _order_may_decide(table, ordered["score"]):
        candidates.append(ordered["score"])
    return _first([*filter(table.sample.varies, candidates), *candidates])


def _summit(table: RegionTable, ordered: dict[str, int]) -> tuple[int | None, bool]:
    """The column, and whether it holds offsets from the peaks' starts rather than positions."""
    keys, sample = [*map(heading_key, table.header)], table.sample
    for column in columns_headed(table.header, "summit"):
        if keys[column] != "peak" and sample.holds_summits(column, table.place, offsets=False):
            return column, False
        # `peak` is narrowPeak's word for the offset, and goes with a signal. Elsewhere it numbers the peaks.
        is_summit = keys[column] != "peak" or "signal" in ordered or "signalvalue" in keys
        if is_summit and sample.holds_summits(column, table.place, offsets=True):
            return column, True
    for role in ("offset", "summit"):
        if role in ordered and _order_may_decide(table, ordered[role]):
            return ordered[role], role == "offset"
    return None, True


def _order_may_decide(table: RegionTable, column: int) -> bool:
    """Whether the column has no heading, or a serial one such as `V5`. One like `FDR` overrules the order."""
    return bool(re.fullmatch(r"((V|X|col|column)_?\d+|\d*)", cell(table.header, column), re.IGNORECASE))


def _first(columns: Iterable[int | None]) -> int | None:
    return next((column for column in columns if column is not None), None)


# 4. The first base


def _with_origin(table: RegionTable) -> RegionTable:
    shown = _shown_origin(table)
    return replace(table, origin=_assumed_origin(table) if shown is None else shown, is_assumed=shown is None)


def _shown_origin(table: RegionTable) -> int | None:
    if table.is_bed:
        return 0
    spans = table.sample.spans(table.place)
    if any(span and span[1] == 0 for span in spans):
        return 0
    for column in columns_headed(table.header, "width"):  # A width is end - start, plus 1 where bases count from 1.
        widths = map(whole_number, table.sample.column(column))
        excess = {width - (span[2] - span[1]) for width, span in zip(widths, spans, strict=True) if width and span}
        if excess in ({0}, {1}):
            return excess.pop()
    return known_origin(table.header) if len(table.place) == 3 else None


def _assumed_origin(table: RegionTable) -> int:
    """Genome browsers, HOMER, SAF and R count from 1. Anything else is taken to be BED with a header."""
    from_browser = len(table.place) == 1
    from_homer = _starts_with_ids(table) or _is_bare_homer(table)
    from_pandas = table.sample.column(0)[:1] == ["0"]  # It writes row names too, but numbers them from 0.
    from_r = table.header[:1] == [""] and table.is_place_headed and not from_pandas
    return int(from_browser or from_homer or from_r)
