"""TRANSFAC matrices, also as JASPAR and RSAT write them."""

from collections.abc import Iterable, Iterator

from motifdb.dna.motif import Motif, strand_details
from motifdb.formats.motifs.matrix import Matrix, count_text, counts_up, located
from motifdb.formats.motifs.names import join_classes, one_line, written_name
from motifdb.formats.source import Source
from motifdb.formats.transfac_records import Record, read_records

_CLASS, _ONE_STRAND = "tf_class:", "strands:+"


def read(source: Source) -> Iterator[Motif]:
    for record in read_records(source):
        name = next(filter(None, map(record.first, ("NA", "ID", "AC", "DE"))), source.stem)
        accession = record.first("AC") or record.first("ID") or name
        classes = [text.removeprefix(_CLASS) for text in record.texts("CC") if text.startswith(_CLASS)]
        tf_class = join_classes(";".join(classes).split(";"))
        with located(source, record.line):
            yield _matrix(record).motif(name, accession, counted=True, tf_class=tf_class, details=_details(record))


def _matrix(record: Record) -> Matrix:
    headings = record.texts("P0") + record.texts("PO")
    if not headings:
        raise ValueError("this record has no P0 line, so it is not a matrix")
    if len(headings) > 1:
        raise ValueError("this record has more than one matrix; end each with //")
    rows = [field for field in record.fields if field.key[0].isdigit()]
    if not counts_up([row.key for row in rows]):
        raise ValueError("the rows of the matrix are not numbered in order; is one missing?")
    return Matrix.parse([_without_consensus(row.text.split()) for row in rows], _without_consensus(headings[0].split()))


def _without_consensus(words: list[str]) -> list[str]:
    """SwissRegulon adds each position's information after it."""
    return words[:4] if len(words) in (5, 6) and words[4].isalpha() else words


def _details(record: Record) -> dict[str, object]:
    details = {
        "id": record.first("ID") if record.first("NA") else None,
        "factors": [factor._asdict() for factor in record.factors()],
        "sites": [text.partition(";")[0] for text in record.texts("BS")],
        **strand_details(_ONE_STRAND in record.texts("CC")),
    }
    return {key: value for key, value in details.items() if value}


def write(motifs: Iterable[Motif]) -> Iterator[str]:
    for motif in motifs:
        name = written_name(motif)
        yield f"AC  {one_line(motif.accession or '') or name}\nXX\nID  {name}\nXX\n"
        yield _row("P0", "ACGT") + "\n"
        for position, (counts, symbol) in enumerate(zip(motif.counts.tolist(), motif.consensus, strict=True), 1):
            yield _row(f"{position:02}", [*map(count_text, counts), symbol]) + "\n"
        yield "XX\n"
        for factor in motif.details.get("factors", ()):
            yield f"BF  {one_line('; '.join(filter(None, (factor['accession'], factor['name']))))};\n"
        if motif.tf_class:
            yield f"CC  {_CLASS}{one_line(motif.tf_class)}\n"
        if motif.one_strand:
            yield f"CC  {_ONE_STRAND}\n"
        yield "//\n"


def _row(key: str, cells: Iterable[str]) -> str:
    return key + "".join(f"  {cell:>5}" for cell in cells)
