"""UniPROBE's matrices: a name, or a line like `Gene: Cbf1  Motif: ...`, then rows that start `A:` to `T:`."""

import re
from collections.abc import Iterator

from motifdb.dna.motif import Motif
from motifdb.formats.motifs.blocks import Layout, read_blocks
from motifdb.formats.motifs.matrix import located
from motifdb.formats.source import Source


def read(source: Source) -> Iterator[Motif]:
    for block in read_blocks(source):
        protein = re.match(r"(?:Gene|Protein):\s*(\S+)", block.title)
        name, accession = (protein[1], protein[1]) if protein else block.names(source.stem)
        with located(source, block.line):
            yield block.matrix(Layout.POSITIONS_AS_COLUMNS).motif(name, accession)
