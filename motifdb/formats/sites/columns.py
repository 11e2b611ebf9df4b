"""Which column of a site table holds what, told from its header or else from its content."""

import re
from collections.abc import Callable, Sequence

from motifdb.formats.tables.cells import BASES, SPAN, heading_key, is_value, whole_number

Columns = dict[str, int]
"""The column of each role."""

_HEADINGS = {
    "factor": "factor tf tfname factorname transcriptionfactor regulator motifaltid motifname motif patternname set "
    "motifid name",
    "gene": "orf orfname systematicname locustag regulatedgeneslocustags gene genename geneid targetgene target "
    "regulatedgenes",
    "sequence": "matchedsequence sitesequence bindingsite sequence seq site",
    "chrom": "chrom chr chromosome seqnames seqname seqid sequencename contig genomeaccession",
    "start": "start chromstart sitestart startposition startpos begin from left",
    "stop": "stop end chromend siteend endposition endpos stopposition to right",
    "span": "position positions pos location coordinates",
    "strand": "strand sitestrand orientation",
    "accession": "accession siteid id motifid",
    "tf_class": "tfclass class",
    "region": "region",
    "organism": "organism species",
    "details": "details",
}
"""The headings of each role, the surest first."""

STRANDS = {
    **dict.fromkeys(("+", "1", "+1", "f", "d", "w", "plus", "forward"), "+"),
    **dict.fromkeys(("-", "\N{MINUS SIGN}", "\N{EN DASH}", "-1", "r", "c", "minus", "reverse"), "-"),
    **dict.fromkeys((".", "*", "?"), "."),
}
MISSING = ("", "NA", "N/A", "n/a", "#N/A", "NULL")

_NUMERIC = re.compile(r"\W*\d[\W\d]*([eE][-+]?\d+)?")
"""Also numbers that are no valid position, so that they are refused and not taken for names."""

_YEAST_ORF = re.compile(r"Y[A-P][LR]\d{3}[WC](-[A-Z])?", re.IGNORECASE)


def by_header(header: Sequence[str]) -> Columns:
    """The roles that a row names. They are none unless the row is a header."""
    keys = [heading_key(heading) for heading in header]
    columns: Columns = {}
    for role, headings in _HEADINGS.items():
        for heading in headings.split():
            if heading in keys and keys.index(heading) not in columns.values():
                columns.setdefault(role, keys.index(heading))
    telling = {"sequence", "start", "span", "gene"} & columns.keys()
    is_header = telling and len(columns) >= min(2, len(header)) and not any(map(is_value, header))
    return columns if is_header else {}


def by_content(rows: Sequence[Sequence[str]], sectioned: bool) -> Columns:
    """Bases are the sequence, and the first two numbers the positions. Names are chromosome, factor and gene."""
    table = [[row[i] for row in rows if i < len(row) and row[i] not in MISSING] for i in range(max(map(len, rows)))]

    def mostly(test: Callable[[str], object]) -> list[int]:
        return [i for i, cells in enumerate(table) if 2 * sum(map(bool, map(test, cells))) > len(cells)]

    sequences, numbers = mostly(BASES.fullmatch), mostly(_NUMERIC.fullmatch)
    strands = mostly(lambda cell: cell in STRANDS and not cell[-1].isalnum())
    names = [i for i, cells in enumerate(table) if cells and i not in (*sequences, *numbers, *strands)]
    relative = any(cell[0] in "-\N{MINUS SIGN}" for i in numbers[:2] for cell in table[i])
    if not relative and numbers[:3] == [0, 1, 2]:  # Numbered chromosomes.
        names.insert(0, numbers.pop(0))
    columns = dict(zip(("start", "stop"), numbers, strict=False))
    columns |= {role: found[-1] for role, found in (("sequence", sequences), ("strand", strands)) if found}
    if numbers and not relative and numbers[0] - 1 in names:
        columns["chrom"] = names.pop(names.index(numbers[0] - 1))
    if orfs := [i for i in mostly(_YEAST_ORF.fullmatch) if i in names]:
        columns["gene"] = names.pop(names.index(orfs[0]))
    only_gene = sectioned or (relative and len(names) == 1 and not orfs)
    return dict(zip(("gene",) if only_gene else ("factor", "gene"), names, strict=False)) | columns


def split_span(cell: str) -> list[str]:
    """The two ends in `(-450,-434)`, `-450..-434` or `-450 to -434`, or else the cell alone. `-1,280` is one number."""
    span = SPAN.fullmatch(cell) if whole_number(cell) is None else None
    return list(span.groups()) if span else [cell]
