"""K-mer tables: words beside counts or frequencies, as Jellyfish, KMC, Weeder, RSAT and MEME write them."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from motifdb.dna.words import MAX_TABLE_K, KmerTable, other_strand, spell
from motifdb.errors import some
from motifdb.formats.source import Source
from motifdb.formats.tables import table as tables
from motifdb.formats.tables.cells import heading_key, is_number, real_number
from motifdb.options import require_choice

FORMATS = ("table", "rsat", "meme", "jellyfish-fasta")

Entry = tuple[int, str, float]
"""A line number, a word and its value."""

_WORD = re.compile(r"[ACGTUacgtu]+")
_DIGITS = str.maketrans("ACGTUacgtu", "0123301233")
_DUMP = re.compile(r"\s*(>\d+\s+[ACGTacgt]{1,31}\s+){1,50}")
_HEADINGS = "occ count counts occurrences obsfreq observedfreq frequency freq"
"""Those of the values, with counts before frequencies."""


def recognises(source: Source) -> bool:
    """Whether the file is a table of words. A dump in FASTA must hold words of one length."""
    if dump := _DUMP.match(source.head):
        rest = source.head[dump.end() :]
        return len({len(word) for word in dump[0].split()[1::2]}) == 1 and (not rest or dump[0].count(">") == 50)
    rows = tables.read_table(source, _is_header, _starts_with_word).sample[:20]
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
        if not 0 <= value < 1e15:
            fault = "the word has no count" if np.isnan(value) else f"'{value:g}' is not a count or a frequency"
            raise source.error(fault, line)
        words[len(word)].append(int(word.translate(_DIGITS), 4))
        values[len(word)].append(value)
    if not words:
        raise source.unexpected("a k-mer table, with a word and its count or frequency on each line")
    if len(words) > 1 and any(len(found) != 4**length for length, found in words.items()):
        raise source.error(f"the words have {some(sorted(words))} bases; expected one length, or every word of each")
    if k is not None and k not in words:
        raise source.error(f"-k is {k}, but the words have {some(sorted(words))} bases")
    k = k or max(words)
    return _table(source, k, np.array(words[k]), np.array(values[k]))


def _starts_with_word(fields: list[str]) -> bool:
    return bool(_WORD.fullmatch(fields[0]))


def _fits(fields: list[str]) -> bool:
    return _starts_with_word(fields) and any(map(is_number, fields[1:]))


def _is_header(fields: list[str]) -> bool:
    return any(heading_key(heading) in _HEADINGS.split() for heading in fields[1:])


def _dump_entries(source: Source) -> Iterator[Entry]:
    lines = ((number, text) for number, line in source.lines() if (text := line.strip()))
    for number, header in lines:
        _, word = next(lines, (0, ""))
        count = real_number(header[1:].strip(), ".")
        if not header.startswith(">") or count is None or not word:
            raise source.error("expected '>COUNT' with a word on the next line", number)
        yield number, word, count


def _row_entries(source: Source) -> Iterator[Entry]:
    """The value is in the column headed as counts, or else as frequencies, or else in the only column of numbers."""
    table = tables.read_table(source, _is_header, _starts_with_word)
    numeric = [column for column in range(1, table.width) if table.holds_numbers(column)]
    named = [column for column in table.headed(_HEADINGS) if column in numeric]
    counts = [column for column in numeric if table.mostly(column, str.isdigit)]
    if len(choices := named[:1] or (numeric if len(numeric) == 1 else counts)) == 1:
        yield from zip(table.lines, table.texts(0), table.numbers(choices[0], usual_mark="."), strict=True)
    elif numeric:
        raise table.error("cannot tell which column holds the counts; head it with the word count", 0)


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
