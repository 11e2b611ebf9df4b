"""Gene lists: names one to a line, separated by commas or spaces, or in one column of a table."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

from motifdb.formats.source import Source
from motifdb.formats.tables.cells import cell, is_number, trimmed
from motifdb.formats.tables.table import Table, read_table

log = logging.getLogger(__name__)

IsGene = Callable[[str], bool]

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


@dataclass(frozen=True)
class GeneTable:
    """A table with its column of genes. `is_gene` knows numbers only if they are Entrez's ids here."""

    table: Table
    column: int
    is_gene: IsGene

    @property
    def has_heading(self) -> bool:
        """Whether its column is headed by no more than a word such as `gene`."""
        return bool(_HEADING.fullmatch(cell(self.table.header, self.column)))

    def names(self) -> list[str]:
        """The names as typed, unknown and repeated ones included."""
        table, is_gene, source = self.table, self.is_gene, self.table.source
        rows = [cells for _, fields in table.rows() if any(cells := _rejoin(_without_remark(fields), is_gene))]
        if is_gene(cell(table.header, self.column)) and source.frame is not None:
            rows.insert(0, table.header)  # The frame was read from a list with no header.
        if self._describes_genes(rows[:1000]):
            names = [name for cells in rows for name in _cell_names(cell(cells, self.column), is_gene)]
            if any(is_gene(text) for cells in rows[:1000] for text in cells[:50] if text != cell(cells, self.column)):
                log.info(
                    "%s: took the genes from column %d, and ignored the other columns.", source.label, self.column + 1
                )
        else:
            names = [name for cells in rows for text in cells for name in _names(text, is_gene)]
        if not any(_NUMBER.fullmatch(name) and is_gene(name) for name in names):
            names = [name for name in names if not _NUMBER.fullmatch(name)] or names
        if not names:
            raise source.error("found no gene names; expected one name to a line, or a table with a column of names")
        return [source.checked_name(name) for name in names]

    def _describes_genes(self, rows: list[list[str]]) -> bool:
        """Whether the other columns say something about the genes, rather than list more of them."""
        header, is_gene, width = self.table.header, self.is_gene, max(map(len, rows), default=0)
        others = [[cell(row, c) for row in rows if cell(row, c)] for c in range(min(width, 50)) if c != self.column]
        if not (texts := [text for other in others for text in other]):
            return len(header) > 1
        if len(header) > 1 and width - len(header) in (0, 1) and any(map(_HEADING.search, header)):
            return True
        if len(rows) == 1:
            return any(_NUMBER.fullmatch(text) and not is_gene(text) for text in texts) and not _are_numbers(rows[0])
        if self.table.separator in ("\t", "") and not any(text.endswith((",", ";")) for text in self.table.first(0)):
            return True
        full = [other for other in others if len(other) >= max(2, len(rows) / 2)]
        is_descriptive = any(len(set(other)) == 1 or not any(map(is_gene, other)) for other in full)
        return is_descriptive or 2 * sum(_starts_with_gene(text, is_gene) for text in texts) < len(texts)


def read_gene_table(source: Source, is_known: IsGene, column: int | None = None) -> GeneTable:
    """`is_known` tells genes from headings and other cells. If it knows no word of the file, the words' shapes decide.

    `column` is that of Entrez's ids, if the caller knows it.
    """
    is_known = cache(is_known)
    is_name: IsGene = cache(lambda word: not _NUMBER.fullmatch(word) and is_known(word))
    has_names = any(is_name(word) for line in source.head.split("\n") for word in _names(line, is_name))
    is_gene = is_name if has_names else lambda word: is_name(word) or _has_name_shape(word)
    table = read_table(
        source, partial(_is_heading, is_gene=is_gene), lambda fields: _starts_with_gene(fields[0], is_gene)
    )
    if column is not None or (column := _entrez_column(table, is_known, is_name)) is not None:
        return GeneTable(table, column, is_known)
    return GeneTable(table, _name_column(table, is_gene), is_gene)


def _is_heading(fields: list[str], is_gene: IsGene) -> bool:
    """Whether a row is a title, or a header that has a word such as `gene`."""
    first, *others = trimmed(fields)
    if _HEADING.fullmatch(first) and not is_gene(first):
        return True  # The other columns may be headed by numbers, or by genes that were knocked out.
    is_word = first.isalpha() and any(map(_HEADING.fullmatch, others))
    if any(is_gene(word) or (_has_name_shape(word) and not is_word) for word in _names(first, is_gene)[:1]):
        return False  # An unknown gene must be reported.
    if any(map(_NUMBER.fullmatch, others)):
        return bool(_HEADING.search(first)) or (not first and _are_numbers(others))
    is_title = not others and " " in first
    is_header = _HEADING.search(first) or any(_HEADING.search(text) for text in others if " " not in text)
    words = _names(" ".join(fields), is_gene)
    return bool(is_title or is_header) and 2 * sum(map(is_gene, words)) <= len(words)


def _name_column(table: Table, is_gene: IsGene) -> int:
    """The first column with at least half as many different genes as the richest. One gene repeated is no list.

    It gives way to one that it copies with suffixes, and if it is headed otherwise, to one headed `gene` or the like.
    """
    columns = [column for column in range(min(table.width, 100)) if not table.holds_numbers(column)] or [0]
    genes = {column: [text for text in table.first(column) if _starts_with_gene(text, is_gene)] for column in columns}
    counts = {column: 0 if len(texts) > 1 == len(set(texts)) else len(set(texts)) for column, texts in genes.items()}
    if (original := table.original_names()) and genes.get(original):
        return original
    first, *others = [column for column in columns if 2 * counts[column] >= max(counts.values())]
    if (heading := cell(table.header, first)) and not _HEADING.search(heading):
        headed = (c for c in others if _HEADING.fullmatch(cell(table.header, c)) and len(genes[c]) >= len(genes[first]))
        return next(headed, first)
    return first


def _entrez_column(table: Table, is_known: IsGene, is_name: IsGene) -> int | None:
    """Nearly every count or row number is some gene's Entrez id, so numbers are genes only where genes are expected.

    That is under a heading such as `gene`, or else at the start of a row, and only in a table with few names of genes.
    """
    rows = [_names(" ".join(fields[:50]), is_known) for fields in table.sample[:200]]
    numbered = sum(any(is_number(word) and is_known(word) for word in words) for words in rows)
    if 2 * sum(any(map(is_name, words)) for words in rows) >= numbered:
        return None
    expected = [column for column, heading in enumerate(table.header) if _ENTREZ_HEADING.search(heading)]
    if not expected and 2 * sum(any(map(_has_name_shape, words[:2])) for words in rows) <= len(rows):
        expected = [column for column, heading in enumerate(table.header) if _HEADING.search(heading)]
        expected = expected or [int(table.width > 1 and _numbers_rows(table.first(0)))]
    return next((column for column in expected if table.mostly(column, lambda text: text[:1].isdigit())), None)


def _numbers_rows(texts: list[str]) -> bool:
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    return len(numbers) > 1 and numbers[0] <= 1 and all(after == before + 1 for before, after in pairwise(numbers))


def _are_numbers(words: list[str]) -> bool:
    return all(word.isdecimal() for word in words)


def _has_name_shape(word: str) -> bool:
    return bool(_NAME_SHAPE.fullmatch(word)) and not _SEPARATORS.search(word) and not _HEADING.search(word)


def _without_remark(fields: list[str]) -> list[str]:
    """The fields before a `#`."""
    for index, text in enumerate(fields):
        if "#" in text and _REMARK.search(text):
            return trimmed([*fields[:index], _REMARK.sub("", text).strip()])
    return fields


def _rejoin(words: list[str], is_gene: IsGene) -> list[str]:
    """Mend names such as ARG5,6 that were split at their comma."""
    joined: list[str] = []
    for word in words:
        if joined and word.isdigit() and "|" not in joined[-1] and is_gene(f"{joined[-1]},{word}"):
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


def _cell_names(text: str, is_gene: IsGene) -> list[str]:
    """The names in a cell of the gene column: all its words if they are mostly genes, else the first."""
    words = _names(text, is_gene)
    is_unmixed = _are_numbers(words) or not any(map(_NUMBER.fullmatch, words))
    return words if is_unmixed and 2 * sum(map(is_gene, words[1:])) >= len(words) - 1 else words[:1]


def _starts_with_gene(text: str, is_gene: IsGene) -> bool:
    return any(map(is_gene, _names(text, is_gene)[:1]))
