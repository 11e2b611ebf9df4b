"""What the text of one cell means, as programs, spreadsheets and people spell it."""

import math
import re
from collections.abc import Collection, Iterable, Sequence

from motifdb.formats import limits
from motifdb.formats.source import Source

MISSING = re.compile(r"|\.|-|n/?a|<na>|nan|null|none|#[a-z/0]+[!?]?", re.IGNORECASE)
INFINITE = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)

CHROMOSOME = re.compile(
    r"(chr|scaffold|contig|super|un_)[\w.]*|\d\d?[A-Z]?|[IVX]+|[YZW]|MT?|Mito|Pt|[A-Z]{1,6}_?\d{5,}\.\d", re.IGNORECASE
)
"""The usual names of sequences, such as `chr1`, `2L`, `IV` and `NC_000913.3`. A table may still use any other."""

LOCUS = re.compile(
    r"(?P<chrom>[^\s:,;\"]+?) ?[-:_.] ?(?P<start>\d+|\d{1,3}(?:,\d{3})+) ?(?:\.\.|[-:_.\N{EN DASH}]) ?"
    r"(?P<stop>\d+|\d{1,3}(?:,\d{3})+)(?:[:(_ ]?(?P<strand>[-+.*])\)?)?"
)
"""A region as one word: a browser's `chr1:1,000-2,000`, Signac's `chr1-1000-2000`, or `chr1_1000_2000(+)`."""

SPAN = re.compile(r"[(\[]?\s*([-+\N{MINUS SIGN}]?\d+)\s*(?:,|\.\.|to|:|\s)\s*([-+\N{MINUS SIGN}]?\d+)\s*[)\]]?")
"""Two positions in one cell: `(-450,-434)`, `-450..-434` or `-450 to -434`."""

NUMBER_LIST = re.compile(r"[\d.]+(,[\d.]+)+,?")

BASES = re.compile(r"[ACGTUN]{5,}|(?=(?:.*?[ACGT]){6})[ACGTMRWSYKVHDBN]{8,100}", re.IGNORECASE)

_ODD_SPACES = str.maketrans("\xa0\u2007\u2009\u202f\u3000", "     ", "\u200b\u200e\u200f\u2060")
_WHOLE_NUMBER = re.compile(r"[+-]?(\d+|\d{1,3}([, ']\d{3})+|\d{1,3}(\.\d{3}){2,})([.,]0{1,2})?", re.ASCII)
_EXPONENT_FORM = re.compile(r"[+-]?\d(?:\.(\d+))?([eE])\+?(\d\d?)", re.ASCII)
_REAL_NUMBERS = {
    ".": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII),
    ",": re.compile(r"[+-]?(\d+|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?([eE][+-]?\d+)?", re.ASCII),
}
_PLAINLY = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def cell(fields: Sequence[str], column: int | None) -> str:
    """A row's field, or an empty text if the row is shorter or there is no such column."""
    return fields[column] if column is not None and column < len(fields) else ""


def trimmed(fields: list[str]) -> list[str]:
    """A row without its empty fields at the end."""
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


def plain_spaces(line: str) -> str:
    """Turn non-breaking spaces into plain ones, and drop the invisible marks that pasted text carries."""
    return line if line.isascii() else line.translate(_ODD_SPACES)


def one_field(text: str | None) -> str:
    """Text made fit for a tab-separated format that has no quoting. A full stop stands for nothing."""
    return text if text and text.isprintable() else " ".join((text or ".").split())


def heading_key(heading: str) -> str:
    """A heading without its case, punctuation and unit: `Start (bp)` gives `start`."""
    return re.sub(r"\([^)]*(bp|nt|cmd ?=[^)]*)\)|[^a-z0-9]", "", heading.casefold())


def whole_number(text: str) -> int | None:
    """The value of `1200`, `1,200`, `1200.0` or R's `1e+05`; None for anything else, such as the ambiguous `1.200`.

    A spreadsheet's `1.23E+08` has lost digits, so it gives None too. Its `2.00E+02` has not.
    """
    if len(text) > 30:
        return None
    if text.isascii() and text.isdigit():
        return int(text)
    text = text.replace("\N{MINUS SIGN}", "-")
    if match := _WHOLE_NUMBER.fullmatch(text):
        return int(re.sub(r"[, '.]", "", text[: match.end(1)]))
    if (match := _EXPONENT_FORM.fullmatch(text)) and float(text).is_integer():
        decimals, letter, exponent = match.groups("")
        return int(float(text)) if letter == "e" or len(decimals) >= int(exponent) else None
    return None


def position(source: Source, text: str, line: int) -> int:
    """The coordinate in a cell, refused unless it is a whole number from 0 to the limit."""
    if len(text) < 12 and text.isascii() and text.isdigit():
        return int(text)
    if not text:
        raise source.error("the row lacks a position", line)
    value = whole_number(text)
    if value is None or value < 0:
        raise source.error(f"{text[:30]!r} is not a position; expected a whole number, in full and not negative", line)
    if value > limits.MAX_POSITION:
        raise source.error(f"position {value:,} is over the limit of {limits.MAX_POSITION:,}", line)
    return value


def real_number(text: str, marks: Collection[str] = ()) -> float | None:
    """The finite value of `0.25`, `0,25`, `2.5e-1` or `1,139.27`, and otherwise None.

    `marks` are the decimal marks that the cell's neighbours show. `1,200` has a value only if they show just one.
    """
    text = text.replace("\N{MINUS SIGN}", "-")
    fitting = _fitting_marks(text)
    if len(fitting) == 2 and len(marks) == 1:
        fitting = [*marks]
    if not fitting or (len(fitting) == 2 and "," in text):
        return None
    value = float(text.translate(_PLAINLY[fitting[0]]))
    return value if math.isfinite(value) else None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show for certain: a point in `2.5` and `1,139.27`, but none in `1,200`."""
    fitting = (_fitting_marks(text.replace("\N{MINUS SIGN}", "-")) for text in texts)
    return {marks[0] for marks in fitting if len(marks) == 1}


def marks_beside_hundreds(texts: Collection[str]) -> set[str]:
    """Among whole numbers such as `850`, a comma in `1,200` marks thousands, and so does a point in `1.200`."""
    if not any(len(text) == 3 and text.isdigit() for text in texts):
        return set()
    return {
        mark for mark, other in ((".", ","), (",", ".")) if any(other in text and is_number(text) for text in texts)
    }


def _fitting_marks(text: str) -> list[str]:
    return [mark for mark, spelling in _REAL_NUMBERS.items() if spelling.fullmatch(text)]


def is_number(text: str) -> bool:
    text = text.replace("\N{MINUS SIGN}", "-")
    return bool(_REAL_NUMBERS["."].fullmatch(text) or _REAL_NUMBERS[","].fullmatch(text) or INFINITE.fullmatch(text))


def is_locus(text: str) -> bool:
    """Names such as `mir-17-92` have the same shape, so without a colon the numbers must be those of a real peak."""
    locus = LOCUS.fullmatch(text)
    if not locus or ":" in text:
        return bool(locus)
    start, stop = (whole_number(locus[end]) or 0 for end in ("start", "stop"))
    return stop >= 100 and stop - start >= 10


def is_value(text: str) -> bool:
    """Whether a cell is a number, a place or a sequence, as headings seldom are."""
    return is_number(text) or bool(SPAN.fullmatch(text) or BASES.fullmatch(text)) or is_locus(text[:200])
