"""Aligned sites, counted into a matrix: FASTA, one site a line, or JASPAR's .sites with its flanks in lower case."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from motifdb.dna.alphabet import MAX_WIDTH
from motifdb.dna.motif import Motif
from motifdb.formats.motifs.matrix import located
from motifdb.formats.source import Source

MAX_SITE = 20 * MAX_WIDTH
"""The longest site with its flanks."""

JASPAR_TITLE = re.compile(r"([A-Z]{2}\d{4}(?:\.\d+)?)\s+(\S+)\s+\d+")
_FLANKED = re.compile(r"[a-z]*([A-Z]+)[a-z]*")
_FOREIGN = re.compile(r"[^ACGTUMRWSYKVHDBN]", re.IGNORECASE | re.ASCII)


@dataclass
class TitledSequence:
    line: int
    title: str
    sequence: str = ""


def read(source: Source) -> Iterator[Motif]:
    """One motif, or in JASPAR's files one for each `>ACCESSION NAME`."""
    groups: dict[tuple[str, str], list[TitledSequence]] = {}
    for entry in read_entries(source):
        title = JASPAR_TITLE.fullmatch(entry.title)
        groups.setdefault((title[1], title[2]) if title else (source.stem, source.stem), []).append(entry)
    for (accession, name), entries in groups.items():
        sites = _aligned(source, entries)
        with located(source, entries[0].line):
            yield replace(Motif.from_sites(sites, name), accession=accession)


def read_entries(source: Source) -> list[TitledSequence]:
    """FASTA records, whose titles may repeat. Before the first title, each line is an entry."""
    entries: list[TitledSequence] = []
    titled = False
    for line, text in source.lines():
        text = text.strip()
        if text.startswith(">"):
            entries.append(TitledSequence(line, text[1:].strip()))
            titled = True
        elif text and not text.startswith(("#", ";")):
            if not titled:
                entries.append(TitledSequence(line, ""))
            entries[-1].sequence += "".join(text.split())
            if len(entries[-1].sequence) > MAX_SITE:
                raise source.error(f"a sequence of over {MAX_SITE:,} bases is not a site or a motif", entries[-1].line)
    return entries


def _aligned(source: Source, entries: list[TitledSequence]) -> list[str]:
    """The upper-case cores if all are of one length, and else the whole sequences. A gap counts as N."""
    sites = [entry.sequence.replace("-", "N") for entry in entries]
    for entry, site in zip(entries, sites, strict=True):
        if foreign := _FOREIGN.search(site):
            raise source.error(f"this site holds {foreign[0]!r}, which is not a base", entry.line)
    cores = [match[1] for match in map(_FLANKED.fullmatch, sites) if match]
    if len(cores) == len(sites) and len(set(map(len, cores))) == 1:
        return cores
    for entry, site in zip(entries, sites, strict=True):
        if len(site) != len(sites[0]):
            raise source.error(
                f"this site has {len(site):,} bases and the first has {len(sites[0]):,}; align them, "
                "or give the format iupac to read each as a motif",
                entry.line,
            )
    return sites
