"""CIS-BP's matrices: lines such as `TF Name` and `Motif`, each with a value, then a table headed `Pos A C G T`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from motifdb.dna.motif import Motif
from motifdb.errors import some
from motifdb.formats.file_kinds import binary_kind
from motifdb.formats.motifs.blocks import Layout, read_blocks
from motifdb.formats.motifs.matrix import located
from motifdb.formats.source import Source
from motifdb.formats.tables.delimited import read_rows

_INFORMATION = ("Motif_ID", "TF_Name")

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
        if block.heading and not block.rows and len(blocks) > 1:
            withheld.append(accession)
            continue
        details = {key.lower(): said[key] for key in ("Gene", "Species") if key in said}
        with located(source, block.line):
            matrix = block.matrix(Layout.POSITIONS_AS_ROWS)
            yield matrix.motif(name, accession, tf_class=said.get("Family"), details=details)
    if withheld:
        source.note(f"left out, for having no values: {some(withheld)}")


class MatrixNames(NamedTuple):
    """The factors that CIS-BP gives a matrix, those that it was measured for first, and the first one's family."""

    factors: list[str]
    family: str | None

    def applied(self, motif: Motif) -> Motif:
        details = {**motif.details, **({"other_factors": self.factors[1:]} if self.factors[1:] else {})}
        return replace(motif, name=self.factors[0], tf_class=motif.tf_class or self.family, details=details)


def is_information(source: Source) -> bool:
    """Whether this is TF_Information.txt, which names the matrices of a download. They are in files of their own."""
    return not binary_kind(source.magic) and all(
        name in _as_of_factors(source.head.partition("\n")[0]) for name in _INFORMATION
    )


def _as_of_factors(heading: str) -> str:
    """CISBP-RNA has the same table, for RNA-binding proteins."""
    return heading.replace("RBP_", "TF_")


def read_information(sources: Iterable[Source]) -> dict[str, MatrixNames]:
    """The names of each matrix, by its accession."""
    listed: dict[str, list[tuple[bool, str, str]]] = defaultdict(list)
    for source in sources:
        rows = (row.fields for row in read_rows(source))
        header = [*map(_as_of_factors, next(rows))]
        for row in (dict(zip(header, fields, strict=False)) for fields in rows):
            if (name := row.get("TF_Name", ".")) not in ("", "."):
                listed[row.get("Motif_ID", ".")].append(
                    (row.get("TF_Status", "D") != "D", name, row.get("Family_Name", ""))
                )
    ordered = {accession: sorted(factors, key=itemgetter(0)) for accession, factors in listed.items()}
    return {
        accession: MatrixNames(list(dict.fromkeys(name for _, name, _ in factors)), factors[0][2].strip(".") or None)
        for accession, factors in ordered.items()
    }
