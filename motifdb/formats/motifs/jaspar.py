"""JASPAR's format: `>ACCESSION NAME`, then a row of counts for each base, with or without labels and brackets."""

from collections.abc import Iterable, Iterator

from motifdb.dna.alphabet import BASES
from motifdb.dna.motif import Motif
from motifdb.formats.motifs.blocks import Layout, read_blocks
from motifdb.formats.motifs.matrix import count_text, located
from motifdb.formats.motifs.names import identifier, written_name
from motifdb.formats.source import Source


def read(source: Source) -> Iterator[Motif]:
    for block in read_blocks(source):
        with located(source, block.line):
            yield block.matrix(Layout.POSITIONS_AS_COLUMNS).motif(*block.names(source.stem), counted=True)


def write(motifs: Iterable[Motif]) -> Iterator[str]:
    """The format's only mark of a motif for one strand is RNA's letter U."""
    for motif in motifs:
        yield f">{identifier(motif)}\t{written_name(motif)}\n"
        for base, counts in zip("ACGU" if motif.one_strand else BASES, motif.counts.T.tolist(), strict=True):
            yield f"{base}  [ {' '.join(count_text(count).rjust(6) for count in counts)} ]\n"
