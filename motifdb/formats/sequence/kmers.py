"""K-mer tables: words beside counts or frequencies, as Jellyfish, KMC, Weeder, RSAT and MEME write them."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from motifdb.dna.words import MAX_TABLE_K, KmerTable, other_strand, spell
from motifdb.errors import some
from motifdb.formats.source import Source
from motifdb.formats.tables import rows as tables
from motifdb.options import require_choice

FORMATS = ("table", "rsat", "meme", "jellyfish-fasta")

Entry = tuple[int, str, str]
"""A line number, a word and its value."""

_WORD = re.compile(r"[ACGTUacgtu]+")
_DIGITS = str.maketrans("ACGTUacgtu", "0123301233")
_NUMBER = re.compile(r"(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_DUMP = re.compile(r"\s*(>\d+\s+[ACGTacgt]{1,31}\s+){1,50}")
_COMMENTS = ("#", ";")
_COUNT_HEADINGS = ("occ", "count", "counts", "occurrences")
_FREQUENCY_HEADINGS = ("obs_freq", "observed_freq", "frequency", "freq")


def recognises(source: Source) -> bool:
    """Whether the file is a table of words. A dump in FASTA must hold words of one length."""
    if dump := _DUMP.match(source.head):
        rest = source.head[dump.end() :]
        return len({len(word) for word in dump[0].split()[1::2]}) == 1 and (not rest or dump[0].count(">") == 50)
    rows = [row.fields for row in islice(tables.read_rows(source, _fits, _COMMENTS), 20)]
    return sum(map(_fits, rows)) >= max(len(rows) - 2, 1)


def read_table(source: Source, k: int | None = None, format: str | None = None) -> KmerTable:
    """The table of k-mers. Where a file has several lengths, as MEME's has, the default is the longest."""
    if format is not None:
        require_choice("--format", format, FORMATS)
    is_dump = format == "jellyfish-fasta" if format else source.head.lstrip().startswith(">")
    words: dict[int, array[int]] = defaultdict(lambda: array("q"))
    values: dict[int, array[float]] = defaultdict(lambda: array("d"))
    for line, word, value in _dump_entries(source) if is_dump else _row_entries(source):
        if not _WORD.fullmatch(word):
            raise source.error(f"{word[:40]!r} is not a word of A, C, G and T", line)
        if len(word) > MAX_TABLE_K:
            raise source.error(f"the word has {len(word):,} bases; the limit on k is {MAX_TABLE_K}", line)
        words[len(word)].append(int(word.translate(_DIGITS), 4))
        values[len(word)].append(_value(source, value, line))
    if not words:
        raise source.unexpected("a k-mer table, with a word and its count or frequency on each line")
    if len(words) > 1 and any(len(found) != 4**length for length, found in words.items()):
        raise source.error(f"the words have {some(sorted(words))} bases; expected one length, or every word of each")
    if k is not None and k not in words:
        raise source.error(f"-k is {k}, but the words have {some(sorted(words))} bases")
    k = k or max(words)
    return _table(source, k, np.array(words[k]), np.array(values[k]))


def _fits(fields: list[str]) -> bool:
    return bool(_WORD.fullmatch(fields[0])) and any(map(_is_number, fields[1:]))


def _is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field)) or tables.whole_number(field) is not None


def _value(source: Source, field: str, line: int) -> float:
    whole = None if field.startswith("0,") else tables.whole_number(field)
    value = whole if whole is not None else float(field.replace(",", ".")) if _NUMBER.fullmatch(field) else -1
    if not 0 <= value < 1e15:
        raise source.error(f"{field[:30]!r} is not a count or a frequency", line)
    return value


def _dump_entries(source: Source) -> Iterator[Entry]:
    lines = ((number, text) for number, line in source.lines() if (text := line.strip()))
    for number, header in lines:
        _, word = next(lines, (0, ""))
        if not header.startswith(">") or not word:
            raise source.error("expected '>COUNT' with a word on the next line", number)
        yield number, word, header[1:].strip()


def _row_entries(source: Source) -> Iterator[Entry]:
    """The value is in the column headed as counts, or else as frequencies, or else in the only column of numbers."""
    commented = re.search(r"^[#;]\s*(seq\t.*)", source.head, re.MULTILINE)  # RSAT's header
    headings = commented[1].lower().split() if commented else []
    column = None
    for line, fields in tables.read_rows(source, _fits, _COMMENTS):
        if column is None and not _WORD.fullmatch(fields[0]) and not any(map(_is_number, fields[1:2])):
            headings = [field.lower() for field in fields]
            continue
        if column is None:
            numeric = [i for i, field in enumerate(fields) if i and _is_number(field)]
            named = [
                i for name in _COUNT_HEADINGS + _FREQUENCY_HEADINGS for i in numeric if headings[i : i + 1] == [name]
            ]
            counts = [i for i in numeric if fields[i].isdigit()]
            if len(choices := named[:1] or (numeric if len(numeric) == 1 else counts)) != 1:
                raise source.error("cannot tell which column holds the counts; head it with the word count", line)
            column = choices[0]
        if len(fields) <= column:
            raise source.error("the word has no count", line)
        yield line, fields[0], fields[column]


def _table(source: Source, k: int, words: np.ndarray, values: np.ndarray) -> KmerTable:
    order = words.argsort()
    words, values = words[order], values[order]
    if len(repeated := words[1:][words[1:] == words[:-1]]):
        raise source.error(f"the word {spell(repeated[:1], k).tobytes().decode()} is listed twice")
    if not values.any():
        raise source.error("every count is zero")
    mirrors = other_strand(words, k)
    # By chance, 10 words would all come before their reverse complements once in a thousand tables.
    canonical = bool((words <= mirrors).all() and (words < mirrors).sum() >= min(10, (4**k - 2**k) // 2))
    words, values = words[values > 0], values[values > 0]
    counts = values.astype(np.int64) if (values % 1 == 0).all() else None
    return KmerTable(k, words, values / values.sum(), counts, canonical)
