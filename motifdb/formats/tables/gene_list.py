"""Gene lists: names one to a line, separated by commas or spaces, or in one column of a table."""

import logging
import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise, zip_longest

from motifdb.formats.source import Source
from motifdb.formats.tables import rows as tables

log = logging.getLogger(__name__)

IsGene = Callable[[str], bool]
Cells = list[str]

_COMMENTS = ("#", ";", "//")
_SEPARATORS = re.compile(r"[\s,;|]+")
_REMARK = re.compile(r"(^|\s)#(?![A-Z]).*", re.DOTALL)
_DECORATION = "\"'[]{}\u2018\u2019\u201c\u201d"
_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?%?", re.IGNORECASE)
_NAME_SHAPE = re.compile(r"[A-Za-z]\S*\d\S*|[a-z]{3}[A-Z]|[A-Z]{3,8}")
_ENTREZ_HEADING = re.compile(r"entrez|gene[ _.]?id", re.IGNORECASE)
_HEADING = re.compile(
    r"(?<![a-z])(gene|name|symbol|orf|id|entrez|identifier|locus|systematic|accession|target|feature|list|regulon)"
    r"(s|id|name|symbol|list)?(?![a-z0-9])|^(x|v1|column ?1)$",
    re.IGNORECASE,
)


def read_gene_list(source: Source, is_gene: IsGene) -> list[str]:
    """The names as typed, unknown and repeated ones included.

    `is_gene` tells names from headers and extra columns. If it knows no word of the file, the words' shapes decide.
    """
    is_gene = cache(is_gene)
    if not (has_numbers := _lists_numbers(source, is_gene)):
        is_gene = _without_numbers(is_gene)
    if not any(is_gene(name) for line in source.head.split("\n") for name in _names(line, is_gene)):
        is_gene = _either(is_gene, _has_name_shape)
    rows = _rows(source, is_gene)
    column = _gene_column(rows, is_gene)
    headings = _count_headings(rows, column, is_gene)
    header, rows = rows[headings - 1] if headings else [], rows[headings:]
    if _is_table(source, header, rows, column, is_gene):
        names = [name for cells in rows if cells != header for name in _cell_names(tables.cell(cells, column), is_gene)]
        if any(is_gene(cell) for cells in rows for cell in cells if cell != tables.cell(cells, column)):
            log.info("%s: took the genes from column %d, and ignored the other columns.", source.label, column + 1)
    else:
        names = [name for cells in rows for cell in cells for name in _names(cell, is_gene)]
    if not has_numbers and not all(map(_NUMBER.fullmatch, names)):
        names = [name for name in names if not _NUMBER.fullmatch(name)]
    if not names:
        raise source.error("found no gene names; expected one name to a line, or a table with a column of names")
    return [source.checked_name(name) for name in names]


def is_gene_heading(text: str) -> bool:
    return bool(_HEADING.fullmatch(text) or _ENTREZ_HEADING.fullmatch(text))


def gene_column(source: Source, rows: list[Cells], is_gene: IsGene) -> int:
    """Which column of a table, given with any header, holds the genes."""
    is_gene = cache(is_gene)
    return _gene_column(rows, is_gene if _lists_numbers(source, is_gene) else _without_numbers(is_gene))


def _lists_numbers(source: Source, is_gene: IsGene) -> bool:
    """Whether the genes are given by Entrez's numbers. Otherwise a count or a row's number must not pass for one.

    Where the genes are expected, under a heading such as `gene` or else at a row's start, there must be numbers.
    """
    lines = [words for line in source.head.split("\n")[:200] if (words := _names(line, is_gene))]
    named = sum(any(not _NUMBER.fullmatch(word) and is_gene(word) for word in words) for words in lines)
    numbered = sum(any(_NUMBER.fullmatch(word) and is_gene(word) for word in words) for words in lines)
    if 2 * named >= numbered:
        return False
    header, *rows = lines
    shift = int(len(lines[-1]) == len(header) + 1)  # R gives its row names no heading.
    expected = [column + shift for column, heading in enumerate(header) if _HEADING.search(heading)]
    if any(map(_ENTREZ_HEADING.search, header)):
        return True
    if 2 * sum(any(map(_has_name_shape, words[:2])) for words in rows) > len(lines):
        return False
    cells = ([tables.cell(words, column) for words in rows] for column in expected or [0])
    return any(2 * sum(bool(_NUMBER.fullmatch(word)) for word in words) >= len(rows) for words in cells)


def _without_numbers(is_gene: IsGene) -> IsGene:
    return cache(lambda name: not _NUMBER.fullmatch(name) and is_gene(name))


def _either(first: IsGene, second: IsGene) -> IsGene:
    return lambda name: first(name) or second(name)


def _has_name_shape(word: str) -> bool:
    return bool(_NAME_SHAPE.fullmatch(word)) and not _SEPARATORS.search(word) and not _HEADING.search(word)


def _rows(source: Source, is_gene: IsGene) -> list[Cells]:
    """The cells of each row, without a remark after `#`."""

    def fits(fields: Cells) -> bool:
        return len(fields) > 1 and any(_starts_with_gene(field, is_gene) for field in fields)

    rows = []
    for _, fields in tables.read_rows(source, fits, _COMMENTS):
        end = next((index for index, field in enumerate(fields) if _REMARK.search(field)), len(fields))
        cells = fields[:end] + [text for field in fields[end : end + 1] if (text := _REMARK.sub("", field).strip())]
        if any(cells):
            rows.append(_rejoin(cells, is_gene))
    return rows


def _rejoin(words: list[str], is_gene: IsGene) -> list[str]:
    """Mend names such as ARG5,6 that were split at their comma."""
    joined: list[str] = []
    for word in words:
        if joined and word.isdigit() and is_gene(f"{joined[-1]},{word}"):
            joined[-1] += f",{word}"
        else:
            joined.append(word)
    return joined


def _names(text: str, is_gene: IsGene) -> list[str]:
    """The words of free text, without the quotes and brackets of a pasted list."""
    if is_gene(text):
        return [text]
    words = [word if is_gene(word) else word.strip(_DECORATION) for word in _SEPARATORS.split(text)]
    return _rejoin([word for word in words if word], is_gene)


def _cell_names(cell: str, is_gene: IsGene) -> list[str]:
    """The names in a cell of the gene column: all its words if they are mostly genes, else the first."""
    words = _names(cell, is_gene)
    is_list = 2 * sum(map(is_gene, words[1:])) >= len(words) - 1 and (
        _are_numbers(words) or not any(map(_NUMBER.fullmatch, words))
    )
    return words if is_list else words[:1]


def _starts_with_gene(cell: str, is_gene: IsGene) -> bool:
    return any(map(is_gene, _names(cell, is_gene)[:1]))


def _columns(rows: list[Cells]) -> list[list[str]]:
    """The filled cells of each column, over the first rows."""
    return [[cell for cell in column if cell] for column in zip_longest(*rows[:1000], fillvalue="")]


def _gene_column(rows: list[Cells], is_gene: IsGene) -> int:
    """The first column with at least half as many different genes as the richest. One gene repeated is no list."""
    headings = rows[0] if rows else []
    rows = [cells for cells in rows if is_gene(cells[0]) or not _HEADING.match(cells[0])]
    genes = [[cell for cell in column if _starts_with_gene(cell, is_gene)] for column in _columns(rows)]
    counts = [0 if len(cells) > 1 == len(set(cells)) else len(set(cells)) for cells in genes]
    if any(_NUMBER.fullmatch(cell) for cells in genes for cell in cells[:1]):
        shift = len(counts) - len(headings)  # R gives its row names no heading.
        for pattern in (_ENTREZ_HEADING, _HEADING):
            named = [column + shift for column, heading in enumerate(headings) if pattern.search(heading)]
            if filled := [column for column in named if 0 <= column < len(counts) and counts[column]]:
                return filled[0]
        counts = [0 if _numbers_rows(cells) else count for cells, count in zip(_columns(rows), counts, strict=True)]
    richest = max(counts, default=0)
    return next((column for column, count in enumerate(counts) if 2 * count >= richest), 0)


def _numbers_rows(cells: list[str]) -> bool:
    numbers = [int(cell) for cell in cells if cell.isdecimal()]
    return len(numbers) > 1 and numbers[0] <= 1 and all(after == before + 1 for before, after in pairwise(numbers))


def _are_numbers(words: list[str]) -> bool:
    return all(word.isdecimal() for word in words)


def _count_headings(rows: list[Cells], column: int, is_gene: IsGene) -> int:
    """How many rows come before the data: those up to the last title or header above the first gene."""
    count = 0
    for index, (cells, following) in enumerate(zip(rows[:10], [*rows[1:11], []], strict=False)):
        words = _names(" ".join(cells), is_gene)
        if len(cells) > 1 and _HEADING.fullmatch(tables.cell(cells, column)) and any(map(_NUMBER.fullmatch, following)):
            return index + 1  # The other columns may be headed by genes too, as knock-outs are.
        if _starts_with_gene(tables.cell(cells, column), is_gene) or 2 * sum(map(is_gene, words)) > len(words):
            break
        if any(map(_has_name_shape, _names(tables.cell(cells, column), is_gene)[:1])):
            break  # An unknown gene, which must be reported.
        if _is_heading(cells, following, column):
            count = index + 1
    return count


def _is_heading(cells: Cells, following: Cells, column: int) -> bool:
    """Whether a row without genes has a heading's words, has words over a row of numbers, or is a title."""
    if _HEADING.search(tables.cell(cells, column)):
        return True
    if any(map(_NUMBER.fullmatch, cells)):
        return False
    is_title = len(cells) == 1 and " " in cells[0] and bool(following)
    is_header = any(_HEADING.search(cell) for cell in cells if " " not in cell)
    return is_title or is_header or any(map(_NUMBER.fullmatch, following))


def _is_table(source: Source, header: Cells, rows: list[Cells], column: int, is_gene: IsGene) -> bool:
    """Whether the other columns say something about the genes, rather than list more of them."""
    others = [cells for index, cells in enumerate(_columns(rows)) if index != column and cells]
    cells = [cell for other in others for cell in other]
    if not cells:
        return any(len(_names(tables.cell(row, column), is_gene)) > 1 for row in rows[1:]) and len(header) > 1
    if len(header) > 1 and max(map(len, rows)) - len(header) in (0, 1) and any(map(_HEADING.search, header)):
        return True
    if len(rows) == 1:
        return any(_NUMBER.fullmatch(cell) and not is_gene(cell) for cell in cells) and not _are_numbers(rows[0])
    if "\t" in source.head and not re.search(r"[,;]\t", source.head):
        return True
    full = [other for other in others if len(other) >= max(2, min(len(rows), 1000) / 2)]
    is_descriptive = any(len(set(other)) == 1 or not any(map(is_gene, other)) for other in full)
    return is_descriptive or 2 * sum(_starts_with_gene(cell, is_gene) for cell in cells) < len(cells)
