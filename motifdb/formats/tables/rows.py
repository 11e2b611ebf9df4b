"""Delimited tables, as programs, spreadsheets and people write them."""

import math
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from motifdb.formats import limits
from motifdb.formats.source import Source

Fits = Callable[[list[str]], bool]

_DELIMITERS = "\t;,| "
_CODE_FENCE = "```"
_DECLARATION = re.compile(r'"?sep=(.)"?[\t;, ]*$', re.IGNORECASE)
_ODD_SPACES = str.maketrans("\xa0\u2007\u2009\u202f\u3000", "     ", "\u200b\u200e\u200f\u2060")
_WHOLE_NUMBER = re.compile(r"[+-]?(\d+|\d{1,3}([, ']\d{3})+|\d{1,3}(\.\d{3}){2,})([.,]0{1,2})?", re.ASCII)
_REAL_NUMBER = re.compile(r"[+-]?(?![1-9]\d{0,2},\d{3}$)(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EXPONENT_FORM = re.compile(r"[+-]?\d(?:\.(\d+))?([eE])\+?(\d\d?)", re.ASCII)


class Row(NamedTuple):
    """The fields of the row that starts on `line`: trimmed, unquoted, and without empty ones at the end."""

    line: int
    fields: list[str]


def _has_several(fields: list[str]) -> bool:
    return len(fields) > 1


def read_rows(
    source: Source, fits: Fits = _has_several, comments: tuple[str, ...] = ("#",), delimiter: str = ""
) -> Iterator[Row]:
    """Every row that is neither blank nor starts with one of `comments`. Headers are the caller's to recognise."""
    comments = (*comments, _CODE_FENCE)
    delimiter = delimiter or choose_delimiter(source, fits, comments)
    lines = source.lines()
    for number, line in lines:
        line = line if line.isascii() else plain_spaces(line)
        if line.lstrip().startswith(comments) or ("=" in line and _DECLARATION.match(line)):
            continue
        if '"' in line:
            line = _close_quotes(source, number, line, lines, delimiter)
        fields = split(line, delimiter)
        if len(line) > limits.MAX_FIELD and max(map(len, fields), default=0) > limits.MAX_FIELD:
            raise source.error(f"a field is longer than the limit of {limits.MAX_FIELD:,} characters", number)
        if fields and not fields[0].startswith(comments):
            yield Row(number, fields)


def plain_spaces(line: str) -> str:
    """Turn non-breaking spaces into plain ones, and drop the invisible marks that pasted text carries."""
    return line if line.isascii() else line.translate(_ODD_SPACES)


def split(line: str, delimiter: str) -> list[str]:
    """The fields of one row. A space as delimiter stands for any run of white space."""
    if '"' in line:
        cells = _cell_pattern(delimiter).findall(line.strip() if delimiter == " " else line)
        fields = [(quoted.replace('""', '"') or bare).strip() for quoted, bare in cells]
    elif delimiter == " ":
        return line.split()
    else:
        fields = [*map(str.strip, line.split(delimiter))]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def one_field(text: str | None) -> str:
    """Text made fit for a tab-separated format that has no quoting. A full stop stands for nothing."""
    return text if text and text.isprintable() else " ".join((text or ".").split())


def heading_key(heading: str) -> str:
    """A heading without its case, punctuation and unit: `Start (bp)` gives `start`."""
    return re.sub(r"\([^)]*(bp|nt|cmd ?=[^)]*)\)|[^a-z0-9]", "", heading.casefold())


def cell(fields: list[str], column: int | None) -> str:
    """A row's field, or an empty text if the row is shorter or there is no such column."""
    return fields[column] if column is not None and column < len(fields) else ""


def whole_number(field: str) -> int | None:
    """The value of `1200`, `1,200`, `1200.0` or R's `1e+05`; None for anything else, such as the ambiguous `1.200`.

    A spreadsheet's `1.23E+08` has lost digits, so it gives None too. Its `2.00E+02` has not.
    """
    if len(field) > 30:
        return None
    if field.isascii() and field.isdigit():
        return int(field)
    field = field.replace("\N{MINUS SIGN}", "-")
    if match := _WHOLE_NUMBER.fullmatch(field):
        return int(re.sub(r"[, '.]", "", field[: match.end(1)]))
    if (match := _EXPONENT_FORM.fullmatch(field)) and float(field).is_integer():
        decimals, letter, exponent = match.groups("")
        return int(float(field)) if letter == "e" or len(decimals) >= int(exponent) else None
    return None


def real_number(field: str) -> float | None:
    """The finite value of `0.25`, `0,25` or `2.5e-1`; None for anything else, such as the ambiguous `1,200`."""
    field = field.replace("\N{MINUS SIGN}", "-")
    if len(field) > 400 or not _REAL_NUMBER.fullmatch(field):
        return None
    value = float(field.replace(",", "."))
    return value if math.isfinite(value) else None


def position(source: Source, field: str, line: int) -> int:
    """The coordinate in a field, refused unless it is a whole number from 0 to the limit."""
    if len(field) < 12 and field.isascii() and field.isdigit():
        return int(field)
    value = whole_number(field)
    if value is None or value < 0:
        raise source.error(f"{field[:30]!r} is not a position; expected a whole number, in full and not negative", line)
    if value > limits.MAX_POSITION:
        raise source.error(f"position {value:,} is over the limit of {limits.MAX_POSITION:,}", line)
    return value


def choose_delimiter(source: Source, fits: Fits, comments: tuple[str, ...]) -> str:
    """The delimiter that a `sep=` line declares, or else the one that fits.

    That is the first of tab, semicolon, comma, bar and space under which most of the first rows pass `fits`. Where
    none makes any row pass, it is the tab.
    """
    lines = [line for line in plain_spaces(source.head).split("\n") if line.strip()]
    if lines and (declared := _DECLARATION.match(lines[0])):
        return declared[1]
    sample = [line for line in lines if not line.lstrip().startswith(comments)][:200]
    passed = {delimiter: sum(fits(split(line, delimiter) or [""]) for line in sample) for delimiter in _DELIMITERS}
    best = max(passed.values())
    return next((delimiter for delimiter in _DELIMITERS if passed[delimiter] > best / 2), "\t")


def _close_quotes(source: Source, number: int, line: str, lines: Iterator[tuple[int, str]], delimiter: str) -> str:
    """Extend a row with the lines that follow, for as long as one of its quoted fields is open."""
    while any(_is_open(bare) for _, bare in _cell_pattern(delimiter).findall(line)):
        following = next(lines, None)
        if following is None or following[0] > number + limits.MAX_FIELD_LINES:
            raise source.error('a quotation mark (") opens a field and none closes it', number)
        line += "\n" + plain_spaces(following[1])
    return line


def _is_open(bare: str) -> bool:
    return bare.lstrip().startswith('"') and '"' not in bare.lstrip()[1:].replace('""', "")


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """Matches each field, as the inside of its quotes or else as bare text."""
    quoted = r'"((?:[^"]++|"")*+)"'
    if delimiter == " ":
        return re.compile(rf"{quoted}(?!\S)|(\S+)")
    mark = re.escape(delimiter)
    return re.compile(rf"(?: *+{quoted} *+|([^{mark}]*+))(?:{mark}|\Z)")
