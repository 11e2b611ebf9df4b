"""What the first rows of a table show its columns to hold."""

from statistics import median

from motifdb.formats.tables.cells import LOCUS, MISSING, cell, is_number, whole_number
from motifdb.formats.tables.table import VOTERS, Table

Place = tuple[int, ...]
"""The columns of the chromosome, the start and the end, or the one column that holds all three. Empty for none."""

Span = tuple[str, int, int]
"""A chromosome, a start and an end, as they are written."""

BED_PLACE = (0, 1, 2)

SIGNS = {"+": "+", "-": "-", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"}
STRANDS = SIGNS | {"1": "+", "+1": "+", "-1": "-", ".": ".", "*": ".", "?": ".", "": ".", "NA": "."}
HOMER_STRANDS = {"0": "+", "1": "-"}


def three_from(column: int) -> Place:
    return column, column + 1, column + 2


def span_in(fields: list[str], place: Place) -> Span | None:
    if len(place) == 1:
        locus = LOCUS.fullmatch(cell(fields, place[0]))
        chrom, *ends = locus.group("chrom", "start", "stop") if locus else ("", "", "")
    else:
        chrom, *ends = (cell(fields, column) for column in place)
    start, stop = map(whole_number, ends)
    return (chrom, start, stop) if 0 < len(chrom.split()) <= 2 and start is not None and stop is not None else None


def spans(table: Table, place: Place, count: int | None = None) -> list[Span]:
    """Those of the first rows that have one."""
    return [span for fields in table.sample[:count] if (span := span_in(fields, place))]


def holds_intervals(table: Table, place: Place) -> bool:
    intervals = sum(0 <= start <= stop for _, start, stop in spans(table, place, VOTERS))
    return 2 * intervals >= len(table.sample[:VOTERS]) > 0


def is_unique(table: Table, column: int) -> bool:
    return len(set(table.first(column))) == len(table.sample)


def holds_names(table: Table, column: int) -> bool:
    """Whether some cell is neither a number nor a mark such as `.` or `NA`."""
    return not all(text in STRANDS or is_number(text) or MISSING.fullmatch(text) for text in table.first(column, 200))


def holds_signs(table: Table, column: int) -> bool:
    """Whether it holds + or -, and nothing but strands. This is the test for a strand in an unusual column."""
    texts = set(table.first(column))
    return bool(texts & SIGNS.keys()) and texts <= {*SIGNS, ".", "*"}


def holds_strands(table: Table, column: int) -> bool:
    """The looser test, for where BED has its strand: any +, -, full stop or star will do, and so will 1 and -1."""
    texts = set(table.first(column))
    return bool(texts & {*SIGNS, ".", "*"}) or ("-1" in texts and texts <= STRANDS.keys())


def summit_shares(table: Table, column: int, place: Place, *, offsets: bool) -> list[float]:
    """How far along its peak each whole number of the column would lie, from 0 to 1 if it is a summit.

    The numbers are taken as `offsets` from the peak's start, or else as positions. -1 means none, and gives the middle.
    """
    shares = []
    for fields in table.sample[:200]:
        if (value := whole_number(cell(fields, column))) is not None and (span := span_in(fields, place)):
            _, start, stop = span
            offset = value if offsets else value - start
            shares.append(0.5 if value == -1 else (offset + 0.5) / (abs(stop - start) + 2))
    return shares if 2 * len(shares) > len(table.sample[:200]) else []


def are_inside(shares: list[float]) -> bool:
    return sum(0 <= share <= 1 for share in shares) >= 0.9 * len(shares) > 0


def are_central(shares: list[float]) -> bool:
    """Summits gather in the middle of their peaks. Counts that merely fit into them gather at one end."""
    return bool(shares) and 0.2 <= median(shares) <= 0.8
