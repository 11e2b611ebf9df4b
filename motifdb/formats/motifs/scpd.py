"""SCPD's matrices: `>NAME` with free text after it, then rows labelled A, T, G and C."""

from collections.abc import Iterator

from motifdb.dna.motif import Motif
from motifdb.formats.motifs.blocks import Layout, read_blocks
from motifdb.formats.motifs.matrix import located
from motifdb.formats.source import Source


def read(source: Source) -> Iterator[Motif]:
    for block in read_blocks(source):
        name, *notes = block.title.split() or [source.stem]
        details = {"description": " ".join(notes)} if notes else {}
        with located(source, block.line):
            yield block.matrix(Layout.POSITIONS_AS_COLUMNS).motif(name, name, counted=True, details=details)
