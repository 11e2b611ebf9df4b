"""Sites as bare sequences: FASTA, one site a line, or JASPAR's .sites."""

import re
from collections.abc import Iterator
from itertools import pairwise

from motifdb.formats.motifs.aligned_sites import JASPAR_TITLE, read_entries
from motifdb.formats.sites.site import Site, checked_sequence, stated
from motifdb.formats.source import Source

_LETTERS = re.compile(r"[A-Za-z-]+")
_NARROWEST_WRAP = 50


def recognises(source: Source) -> bool:
    """Whether titles are followed by letters alone. Several short lines under one title are a factor's section."""
    lines = [text for line in source.head.split("\n") if (text := line.strip()) and not text.startswith(("#", ";"))]
    if not (lines and lines[0].startswith(">")):
        return False
    listed = any(">" not in (one[0], two[0]) and len(one) < _NARROWEST_WRAP for one, two in pairwise(lines))
    return not listed and all(line.startswith(">") or _LETTERS.fullmatch(line) for line in lines[:10])


def read(source: Source) -> Iterator[Site]:
    """The factor is the one in JASPAR's `>ACCESSION NAME NUMBER`, or else the file's name."""
    for entry in read_entries(source):
        if sequence := checked_sequence(source, entry.sequence, entry.line):
            if title := JASPAR_TITLE.fullmatch(entry.title):
                yield Site(title[2], sequence, accession=title[1], details=stated(aligned_in=title[1]))
            else:
                yield Site(source.stem, sequence, accession=entry.title or None)
