"""CIS-BP's matrices: lines such as `TF Name` and `Motif`, each with a value, then a table headed `Pos A C G T`."""

import logging
import re
from collections.abc import Iterator

from motifdb.dna.motif import Motif
from motifdb.errors import some
from motifdb.formats.motifs.blocks import Layout, read_blocks
from motifdb.formats.motifs.matrix import located
from motifdb.formats.source import Source

log = logging.getLogger(__name__)

ANNOTATION = re.compile(r"(TF\sName|TF|Gene|Motif|Family|Species)[\s,;]+(.*)")


def read(source: Source) -> Iterator[Motif]:
    """The database lists matrices that it may not share without their rows. They are left out."""
    blocks = list(read_blocks(source))
    withheld = []
    for block in blocks:
        matches = filter(None, map(ANNOTATION.match, block.titles))
        said = {" ".join(match[1].split()): match[2] for match in matches}
        name = said.get("TF Name") or said.get("Gene") or said.get("Motif") or source.stem
        accession = said.get("Motif") or name
        if block.heading and not block.rows and block is not blocks[-1]:
            withheld.append(accession)
            continue
        details = {key.lower(): said[key] for key in ("Gene", "Species") if key in said}
        with located(source, block.line):
            matrix = block.matrix(Layout.POSITIONS_AS_ROWS)
            yield matrix.motif(name, accession, tf_class=said.get("Family"), details=details)
    if withheld:
        log.warning("%s: left out, for having no values: %s", source.label, some(withheld))
