"""IUPAC patterns such as `CGGN{11}CCG`: one a line, with or without a name beside it, or as FASTA."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from motifdb.dna.alphabet import is_pattern
from motifdb.dna.motif import Motif
from motifdb.errors import some
from motifdb.formats.motifs.aligned_sites import TitledSequence, read_entries
from motifdb.formats.motifs.matrix import located
from motifdb.formats.source import Source

_HEADINGS = frozenset({"consensus", "iupac", "motif", "pattern", "sequence"})


def read(source: Source) -> Iterator[Motif]:
    entries = read_entries(source) if re.search(r"^[ \t]*>", source.head, re.MULTILINE) else _table(source)
    for entry in entries:
        if not is_pattern(entry.sequence):
            raise source.error(f"{some([repr(entry.sequence)])} is not an IUPAC pattern", entry.line)
        with located(source, entry.line):
            motif = Motif.from_pattern(entry.sequence, entry.title)
        yield replace(motif, accession=motif.name)
    if _could_be_sites(entries):
        source.note("read each line as a motif; the format sites counts them into one matrix")


def cells(text: str) -> list[str]:
    """The cells of a line: parted by tabs, commas or semicolons if it has any, and else by spaces."""
    parts = re.split(r"[\t,;]", text.strip()) if re.search(r"[\t,;]", text.strip()) else text.split()
    return [] if text.lstrip().startswith("#") else [cell for part in parts if (cell := part.strip('" '))]


def _table(source: Source) -> list[TitledSequence]:
    """Patterns are in the column that has the most of them, or else the most plain bases. The name is beside them."""
    rows = [(line, row) for line, text in source.lines() if (row := cells(text))]
    preamble = takewhile(lambda row: not any(map(is_pattern, row)), (row for _, row in rows))
    headings = [index for index, row in enumerate(preamble, 1) if _HEADINGS.intersection(map(str.lower, row))]
    del rows[: next(iter(headings), 0)]

    def evidence(column: int) -> tuple[int, int]:
        patterns = [row[column].upper() for _, row in rows if is_pattern(row[column])]
        return len(patterns), sum(map("".join(patterns).count, "ACGT"))

    column = max([*range(min((len(row) for _, row in rows), default=0)), -1], key=evidence)
    return [TitledSequence(line, " ".join(row[:column] if column else row[1:]), row[column]) for line, row in rows]


def _could_be_sites(entries: list[TitledSequence]) -> bool:
    plain = all(not entry.title and not entry.sequence.upper().strip("ACGT") for entry in entries)
    return plain and len(entries) > 1 and len({len(entry.sequence) for entry in entries}) == 1
