"""Reading genomes, genes and regions, in whichever format a file's content shows or `format` names."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import ModuleType

from motifdb.errors import UsageError
from motifdb.formats.annotation import genbank, genepred, gff, gff_genes, sgd
from motifdb.formats.records import Annotation, SequenceRecord, without_collecting
from motifdb.formats.regions.table import ORIGINS
from motifdb.formats.sequence import fasta, sets, twobit
from motifdb.formats.source import Source

SEQUENCE_FORMATS = {"2bit": twobit, "fasta": fasta, "genbank": genbank, "embl": genbank, "gff": gff, "gff3": gff}
ANNOTATION_FORMATS = {
    **dict.fromkeys(("gff", "gff3", "gtf"), gff_genes),
    **dict.fromkeys(("genbank", "embl"), genbank),
    "sgd": sgd,
    **dict.fromkeys(("genepred", "bed12"), genepred),
}
REGION_FORMATS = {**dict.fromkeys(("bed", "narrowpeak", *ORIGINS), "bed"), "fasta": "fasta", "genes": "genes"}

_SEQUENCES = "DNA sequence as FASTA, 2bit, GenBank, EMBL, or GFF3 with a ##FASTA part"
_GENES = "genes as GFF3, GTF, GenBank, EMBL, a UCSC gene table, BED12 or SGD_features.tab"
_OTHER_KINDS = re.compile(r"\s*(MEME version|##fileformat=VCF|<[!?]|<html)", re.IGNORECASE)


def read_sequences(source: Source, format: str | None = None) -> Iterator[SequenceRecord]:
    """The file's sequences, streamed. Read each record's blocks before asking for the next record."""
    return unique_names(_reader(source, format, SEQUENCE_FORMATS, _SEQUENCES).read_sequences(source), source)


def unique_names(records: Iterable[SequenceRecord], source: Source | None = None) -> Iterator[SequenceRecord]:
    """Pass records on, and refuse a name that comes twice or a lack of any record."""
    refusal: Callable[[str], UsageError] = source.error if source else UsageError
    seen = set()
    for record in records:
        if record.name in seen:
            raise refusal(f"two sequences are named {record.name!r}; rename or remove one (a name ends at a space)")
        seen.add(record.name)
        yield record
    if not seen:
        raise refusal("found no sequence")


def has_annotation(source: Source, format: str | None = None) -> bool:
    """Whether a file of sequences is in a format that can hold genes too."""
    return _reader(source, format, SEQUENCE_FORMATS, _SEQUENCES) in (genbank, gff)


def read_annotation(source: Source, format: str | None = None, *, optional: bool = False) -> Annotation:
    """The file's genes. With `optional`, as for a file that is also read for its sequence, it may have none."""
    reader = _reader(source, format, ANNOTATION_FORMATS, _GENES)
    with without_collecting():
        annotation: Annotation = reader.read_annotation(source)
    if not (annotation.genes or optional):
        raise source.error("found no genes; expected gene, transcript, exon or CDS features with names and strands")
    return annotation


def region_format(source: Source, format: str | None = None) -> str:
    """How a file gives its regions: as `fasta` (any sequences) or as a `table`, of intervals or of genes.

    Where `format` settles which of the two, it is `bed` or `genes`.
    """
    if format is not None:
        return REGION_FORMATS[_known(format, REGION_FORMATS)]
    if source.frame is not None:
        return "table"
    if sets.recognises(source):
        return "fasta"
    if any(other.recognises(source) for other in (genbank, sgd, gff)) or _OTHER_KINDS.match(source.head):
        raise source.unexpected("regions as BED, a table of peaks, FASTA or a gene list")
    return "table"


def _reader(source: Source, format: str | None, formats: Mapping[str, ModuleType], expected: str) -> ModuleType:
    if format is not None:
        return formats[_known(format, formats)]
    for reader in formats.values():
        if reader.recognises(source):
            return reader
    raise source.unexpected(expected)


def _known(format: str, formats: Mapping[str, object]) -> str:
    if format.lower() not in formats:
        raise UsageError(f"unknown format {format!r}; choose from {', '.join(formats)}")
    return format.lower()
