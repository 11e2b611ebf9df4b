"""The MEME suite's text formats: minimal, and the full output of MEME, STREME and DREME."""

import math
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from motifdb.dna.motif import DEFAULT_NSITES, Motif, strand_details
from motifdb.errors import some
from motifdb.formats.distinct import distinct_names
from motifdb.formats.motifs import modisco
from motifdb.formats.motifs.blocks import is_row
from motifdb.formats.motifs.matrix import Matrix, check_width, cut_short, located, number, probability_rows
from motifdb.formats.motifs.names import identifier, split_title, written_name
from motifdb.formats.source import Source

_HEADER = """MEME version 4

ALPHABET= ACGT

strands: {}

Background letter frequencies
A 0.25 C 0.25 G 0.25 T 0.25

"""
_PROBABILITIES, _LOG_ODDS = "letter-probability", "log-odds"
_ONLY_DNA = "; only DNA and RNA motifs can be read"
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

    def matrix(self, *, is_last: bool) -> Matrix:
        check_width(self.settings.get("w"), len(self.rows), is_last=is_last)
        return Matrix.parse(self.rows)


@dataclass
class _Entry:
    """A MOTIF line, and its tables by kind."""

    line: int
    title: str
    one_strand: bool
    tables: dict[str, _Table] = field(default_factory=dict)


def read(source: Source) -> Iterator[Motif]:
    entries = _entries(source)
    for entry in entries:
        is_last, details = entry is entries[-1], strand_details(entry.one_strand)
        name, accession = split_title(_STATISTICS.sub("", entry.title), source.stem)
        table = entry.tables.get(_PROBABILITIES) or entry.tables.get(_LOG_ODDS)
        if table is None:
            raise source.error(f"motif {some([name])} has no matrix{cut_short(is_last)}", entry.line)
        with located(source, table.line):
            evalue = read_evalue(table.settings.get("E"))
            if _PROBABILITIES in entry.tables:
                matrix = table.matrix(is_last=is_last)
                modisco.refuse_softmax(name, matrix.values)
                counts = matrix.scaled(read_nsites(table.settings.get("nsites")))
                yield Motif(counts, name, accession=accession, evalue=evalue, details=details)
            else:
                hundredths = table.matrix(is_last=is_last)
                yield replace(hundredths, values=hundredths.values / 100).motif(
                    name, accession, evalue=evalue, details=details
                )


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
    unfinished = one_strand = is_rna_file = False
    alphabet = None
    for line, text in source.lines():
        if not (words := text.split()):
            continue
        if table and (words[0][0].isdigit() or (words[0] not in _KEYWORDS and is_row(words))):
            table.rows.append(words)
            continue
        text = text.strip()
        table = table if text.startswith("#") else None
        if alphabet is not None and words[0] not in ("MOTIF", "strands:", "Background"):
            alphabet = _defining(source, line, text, alphabet)
        elif words[0] == "MOTIF":
            alphabet = None
            entries.append(_Entry(line, text.removeprefix("MOTIF"), one_strand or is_rna_file))
        elif words[0] in (_PROBABILITIES, _LOG_ODDS):
            if not entries or words[0] in entries[-1].tables:
                raise source.error("this matrix has no MOTIF line of its own", line)
            table = entries[-1].tables[words[0]] = _Table(line, dict(_SETTING.findall(text)))
        elif re.match(r"ALPHABET\b", text):
            alphabet = _alphabet_name(source, line, text)
            is_rna_file = bool(re.search(r'ACGU|RNA-LIKE|"RNA"', text, re.IGNORECASE))
        elif words[0].lower() == "strands:":
            one_strand, alphabet = "+" in text and "-" not in text, None
        elif text.startswith(_BANNERS + _ENDINGS):
            unfinished = text.startswith(_BANNERS)
    if unfinished:
        raise source.error("the output ends before the line that says why the search stopped; is the file cut short?")
    return entries


def _alphabet_name(source: Source, line: int, text: str) -> str | None:
    """The name of an alphabet whose letters the next lines define, or None for the plain `ALPHABET= ACGT`."""
    name = re.search(r'"([^"]*)"', text)
    if not _DNA_ALPHABET.match(text):
        raise source.error(f"the alphabet{f' {name[0]}' if name else ''} is not ACGT or ACGU{_ONLY_DNA}", line)
    return None if "=" in text else name[1] if name else ""


def _defining(source: Source, line: int, text: str, alphabet: str) -> str | None:
    """Check one line of an alphabet's definition, such as `A "Adenine" CC0000 ~ T`. None says that it has ended."""
    if text.startswith(("END ALPHABET", "*")):
        return None
    definition = re.sub(r'"[^"]*"', "", text)
    letters = [] if "=" in definition or text.startswith("#") else [part.split()[:1] for part in definition.split("~")]
    if extra := [letter for [letter] in filter(None, letters) if len(letter) == 1 and letter not in "ACGTUacgtu"]:
        raise source.error(f"the custom alphabet '{alphabet}' has the further letter {extra[0]}{_ONLY_DNA}", line)
    return alphabet


def write(motifs: Iterable[Motif]) -> Iterator[str]:
    """The minimal format. nsites is rounded, as Biopython reads no fraction there."""
    motifs = list(motifs)
    one_strand = bool(motifs) and all(motif.one_strand for motif in motifs)
    yield _HEADER.format("+" if one_strand else "+ -")
    for motif, accession in zip(motifs, distinct_names([identifier(motif) for motif in motifs]), strict=True):
        if motif.one_strand != one_strand:
            one_strand = motif.one_strand
            yield "strands: +\n\n" if one_strand else "strands: + -\n\n"
        name = written_name(motif)
        nsites = max(1, round(motif.nsites))
        evalue = min(motif.evalue or 0, sys.float_info.max)
        yield f"MOTIF {accession}\n" if name == accession else f"MOTIF {accession} {name}\n"
        yield f"letter-probability matrix: alength= 4 w= {motif.width} nsites= {nsites} E= {evalue}\n"
        yield probability_rows(motif, " ") + "\n"
