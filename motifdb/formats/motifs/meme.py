"""The MEME suite's text formats: minimal, and the full output of MEME, STREME and DREME."""

import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from motifdb.dna.motif import DEFAULT_NSITES, Motif
from motifdb.errors import some
from motifdb.formats.motifs.blocks import is_row
from motifdb.formats.motifs.matrix import Matrix, check_width, located, number, probability_rows
from motifdb.formats.motifs.names import identifier, split_title, written_name
from motifdb.formats.source import Source

_HEADER = """MEME version 4

ALPHABET= ACGT

strands: + -

Background letter frequencies
A 0.25 C 0.25 G 0.25 T 0.25

"""
_PROBABILITIES, _LOG_ODDS = "letter-probability", "log-odds"
_KEYWORDS = ("MOTIF", "#")
_BANNERS = ("MEME - Motif discovery tool", "STREME - Sensitive", "# DREME ")
_ENDINGS = ("Stopped because", "# Stopping reason")
_SETTING = re.compile(r"\b(\w+)\s*=\s*(\S+)")
_STATISTICS = re.compile(r"\swidth\s*=\s*\d+\s+sites\s*=.*")
_DNA_ALPHABET = re.compile(r"ALPHABET\s*=\s*ACG[TU]\s*$|ALPHABET\s.*[DR]NA-LIKE|ALPHABET\s+\"[DR]NA\"", re.IGNORECASE)


@dataclass
class _Table:
    """A `letter-probability matrix:` or `log-odds matrix:` line, and the rows under it."""

    line: int
    settings: dict[str, str]
    rows: list[list[str]] = field(default_factory=list)

    def matrix(self) -> Matrix:
        check_width(self.settings.get("w"), len(self.rows))
        return Matrix.parse(self.rows)


@dataclass
class _Entry:
    """A MOTIF line, and its tables by kind."""

    line: int
    title: str
    tables: dict[str, _Table] = field(default_factory=dict)


def read(source: Source) -> Iterator[Motif]:
    for entry in _entries(source):
        name, accession = split_title(_STATISTICS.sub("", entry.title), source.stem)
        table = entry.tables.get(_PROBABILITIES) or entry.tables.get(_LOG_ODDS)
        if table is None:
            raise source.error(f"motif {some([name])} has no matrix; is the file cut short?", entry.line)
        with located(source, table.line):
            evalue = read_evalue(table.settings.get("E"))
            if _PROBABILITIES in entry.tables:
                counts = table.matrix().scaled(read_nsites(table.settings.get("nsites")))
                yield Motif(counts, name, accession=accession, evalue=evalue)
            else:
                hundredths = table.matrix()
                yield replace(hundredths, values=hundredths.values / 100).motif(name, accession, evalue=evalue)


def read_nsites(text: str | None) -> float:
    """The number of sites, which is unknown if it is missing or 0."""
    return number(text or "0") or DEFAULT_NSITES


def read_evalue(text: str | None) -> float | None:
    """An E-value. The suite writes 0 for none, which differs from one like 1e-400 that underflows to 0."""
    if not text:
        return None
    evalue = number(text)
    return evalue if 0 <= evalue < math.inf and re.match(r"[^eE]*[1-9]", text) else None


def _entries(source: Source) -> list[_Entry]:
    entries: list[_Entry] = []
    table = None
    unfinished = False
    for line, text in source.lines():
        if not (words := text.split()):
            continue
        if table and (words[0][0].isdigit() or (words[0] not in _KEYWORDS and is_row(words))):
            table.rows.append(words)
            continue
        text = text.strip()
        table = table if text.startswith("#") else None
        if words[0] == "MOTIF":
            entries.append(_Entry(line, text.removeprefix("MOTIF")))
        elif words[0] in (_PROBABILITIES, _LOG_ODDS):
            if not entries or words[0] in entries[-1].tables:
                raise source.error("this matrix has no MOTIF line of its own", line)
            table = entries[-1].tables[words[0]] = _Table(line, dict(_SETTING.findall(text)))
        elif re.match(r"ALPHABET\b", text) and not _DNA_ALPHABET.match(text):
            raise source.error("the alphabet is not ACGT or ACGU; only DNA and RNA motifs can be read", line)
        elif text.startswith(_BANNERS + _ENDINGS):
            unfinished = text.startswith(_BANNERS)
    if unfinished:
        raise source.error("the output ends before the line that says why the search stopped; is the file cut short?")
    return entries


def write(motifs: Iterable[Motif]) -> Iterator[str]:
    """The minimal format. nsites is rounded, as Biopython reads no fraction there."""
    yield _HEADER
    motifs = list(motifs)
    for motif, accession in zip(motifs, _distinct([identifier(motif) for motif in motifs]), strict=True):
        name = written_name(motif)
        nsites = max(1, round(motif.nsites))
        evalue = min(motif.evalue or 0, sys.float_info.max)
        yield f"MOTIF {accession}\n" if name == accession else f"MOTIF {accession} {name}\n"
        yield f"letter-probability matrix: alength= 4 w= {motif.width} nsites= {nsites} E= {evalue}\n"
        yield probability_rows(motif, " ") + "\n"


def _distinct(identifiers: Sequence[str]) -> Iterator[str]:
    """Number the repeats, `X`, `X_2`, `X_3`, since the suite tells motifs apart by identifier."""
    given = set(identifiers)
    copies = dict.fromkeys(given, 0)
    for word in identifiers:
        copies[word] += 1
        while copies[word] > 1 and f"{word}_{copies[word]}" in given:
            copies[word] += 1
        yield word if copies[word] == 1 else f"{word}_{copies[word]}"
