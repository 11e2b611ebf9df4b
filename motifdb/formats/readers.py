"""Reading genomes, genes and regions, in whichever format a file's content shows or `format` names."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import ModuleType

from motifdb.errors import UsageError
from motifdb.formats import bed, fasta, genbank, gff, sgd, twobit
from motifdb.formats.bed import read_regions
from motifdb.formats.gene_list import read_gene_list
from motifdb.formats.records import Annotation, SequenceRecord
from motifdb.formats.source import Source

__all__ = [
    "has_annotation",
    "read_annotation",
    "read_gene_list",
    "read_regions",
    "read_sequences",
    "region_format",
    "unique_names",
]

SEQUENCE_FORMATS = {"2bit": twobit, "fasta": fasta, "genbank": genbank, "embl": genbank}
ANNOTATION_FORMATS = {"gff": gff, "gff3": gff, "gtf": gff, "genbank": genbank, "embl": genbank, "sgd": sgd}
REGION_FORMATS = {"bed": "bed", "narrowpeak": "bed", "fasta": "fasta", "genes": "genes"}

_SEQUENCES = "DNA sequence as FASTA, 2bit, GenBank or EMBL"
_OTHER_KINDS = re.compile(r"\s*(MEME version|##fileformat=VCF|@\S.*\n[ACGTN]+\n\+|<[!?]|<html)", re.IGNORECASE)
_BROWSER_POSITION = re.compile(r"\s*[\w.]+:[\d,]+-[\d,]+\s")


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
    return _reader(source, format, SEQUENCE_FORMATS, _SEQUENCES) is genbank


def read_annotation(source: Source, format: str | None = None) -> Annotation:
    """The file's genes. Only GenBank and EMBL files may have none, since they are also read for their sequence."""
    reader = _reader(source, format, ANNOTATION_FORMATS, "genes as GFF3, GTF, GenBank, EMBL or SGD_features.tab")
    annotation: Annotation = reader.read_annotation(source)
    if not annotation.genes and reader is not genbank:
        raise source.error("found no genes; expected gene, transcript, exon or CDS features with names and strands")
    return annotation


def region_format(source: Source, format: str | None = None) -> str:
    """How a file gives its regions: as `fasta`, as `bed` (narrowPeak too) or as `genes`."""
    if format is not None:
        return REGION_FORMATS[_known(format, REGION_FORMATS)]
    if fasta.recognises(source):
        return "fasta"
    if genbank.recognises(source) or sgd.recognises(source) or _OTHER_KINDS.match(source.head):
        raise source.unexpected("regions as BED, narrowPeak, FASTA or a gene list")
    if bed.recognises(source):
        return "bed"
    if gff.recognises(source) or _BROWSER_POSITION.match(source.head):
        raise source.unexpected("regions as BED (chromosome, start and end in three columns), FASTA or a gene list")
    return "genes"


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
