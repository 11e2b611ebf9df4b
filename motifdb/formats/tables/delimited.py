"""Text cut into rows of fields. The csv module does the cutting, once the separator is chosen."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from motifdb.formats import limits
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import CHROMOSOME, LOCUS, NUMBER_LIST, is_number, is_value, plain_spaces, trimmed

COMMENT = re.compile(r"#|;|//|```")
"""How the first field of a comment starts."""

_DECLARATION = re.compile(r'"?sep=([^"\n])"?[\t;, ]*$', re.IGNORECASE)
_FOR_BROWSER = r'[\s"]*(track(\W*$|\W+\w+=)|browser\W+(position|hide|dense|pack|squish|full)\b)'
_NO_ROW = re.compile(rf"[-=:|,;\s]*$|{_DECLARATION.pattern}|{_FOR_BROWSER}", re.IGNORECASE)
_INTERVAL = re.compile(r"(\S+)\s+\d+\s+\d+(\s|$)")

csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE))


class Row(NamedTuple):
    """The trimmed and unquoted fields of the row that starts on `line`."""

    line: int
    fields: list[str]


def read_rows(source: Source) -> Iterator[Row]:
    """Every row but comments, without its empty fields at the end. This is for formats that have no header."""
    for line, fields in split_rows(source, separator_of(source)):
        if not COMMENT.match(fields[0]):
            yield Row(line, trimmed(fields))


def split_rows(source: Source, separator: str) -> Iterator[Row]:
    """Every row that holds anything, comments too."""
    lines = source.lines()

    def continued(number: int, line: str) -> Iterator[str]:
        """The csv module asks for more lines only while a quoted field is open."""
        yield line
        if not COMMENT.match(line):
            yield from (plain_spaces(text) for _, text in islice(lines, limits.MAX_FIELD_LINES))
            raise source.error('a quotation mark (") opens a field and none closes it', number)

    for number, line in lines:
        if _NO_ROW.match(line := plain_spaces(line)):
            continue
        if separator == ";" and line.startswith("; "):
            fields = [line]
        else:
            fields = _unquoted(continued(number, line), separator) if '"' in line else split(line, separator)
        if separator == "\t" and " " in line and _has_spaces_for_tabs(line, fields):
            fields = line.split()
        if len(line) > limits.MAX_FIELD and max(map(len, fields)) > limits.MAX_FIELD:
            raise source.error(f"a field is longer than the limit of {limits.MAX_FIELD:,} characters", number)
        if any(fields):
            yield Row(number, fields)


def split(line: str, separator: str) -> list[str]:
    """The fields of one line. A space as separator stands for any run of white space."""
    if '"' in line:
        return _unquoted([line], separator)
    return line.split() if separator == " " else [*map(str.strip, line.split(separator))]


def _unquoted(lines: Iterable[str], separator: str) -> list[str]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    return [*map(str.strip, next(reader))]


def _has_spaces_for_tabs(line: str, fields: list[str]) -> bool:
    """As a row of BED may have, after it was edited by hand. The spaces in `chr1  55 222  55 522` mark thousands."""
    if not (start := _INTERVAL.match(line)) or " " not in start[0].rstrip() or not all(fields[:3]):
        return False
    has_thousands = len(fields) > 2 and " " not in fields[0] and is_number(fields[1]) and is_number(fields[2])
    return len(fields) == 1 or (bool(CHROMOSOME.fullmatch(start[1])) and not has_thousands)


def separator_of(source: Source) -> str:
    """What a `sep=` line declares, else the tab if the first lines have tabs, else what lays bare their values.

    Both commas and spaces divide `chr1 100 200 255,0,0`, but commas leave most of its numbers inside a word.
    Where several do about as well, the order is semicolon, comma, bar and space.
    """
    lines = [line for line in plain_spaces(source.head).split("\n") if line.strip()]
    if lines and (declared := _DECLARATION.match(lines[0])):
        return declared[1]
    lines = list(islice(filter(_may_hold_data, lines), 50))
    if 3 * sum("\t" in line.strip() for line in lines) > len(lines):
        return "\t"
    if any("," in line for line in lines) and all(LOCUS.fullmatch(line.strip()) for line in lines):  # `chr1:1-60,000`
        return "\t"
    bared = {}
    for separator in ";,| ":
        rows = [fields for line in lines if len(fields := split(line, separator)) > 1]
        if 3 * len(rows) >= len(lines) > 0:
            [(width, _)] = Counter(map(len, rows)).most_common(1)
            bared[separator] = _bared(text for fields in rows if len(fields) == width for text in fields[:50])
    bared["\t"] = _bared(map(str.strip, lines))  # One column, as of `chr1:1,000-2,000`.
    return next(separator for separator, size in bared.items() if 3 * size >= 2 * max(bared.values()))


def _may_hold_data(line: str) -> bool:
    """A semicolon starts a comment, or else follows an empty first field."""
    return not _NO_ROW.match(line) and (not COMMENT.match(line.lstrip('" ')) or bool(re.match(r";\S.*;|;;", line)))


def _bared(texts: Iterable[str]) -> int:
    return sum(len(text) + 1 for text in texts if is_value(text) or NUMBER_LIST.fullmatch(text))
