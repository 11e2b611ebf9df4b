"""UCSC's gene tables (genePred, as in refGene, refFlat and knownGene) and BED12: one row for each transcript."""

import operator
import re
from itertools import islice

from motifdb.formats.annotation.gene_models import GeneModel, Transcript, annotation, joined_isoforms
from motifdb.formats.records import Annotation
from motifdb.formats.source import Source
from motifdb.formats.tables import cells, delimited
from motifdb.formats.tables.cells import cell

_LIST = re.compile(r"\d+(,\d+)*,?")

_SLACK = 3
"""The bases by which a row's bounds may disagree, as when a converter counts from 1 or adds the stop codon."""


def recognises(source: Source) -> bool:
    return any(_strand_column(row.fields) for row in islice(delimited.read_rows(source), 3))


def read_annotation(source: Source) -> Annotation:
    """Transcripts are of one gene if they have its name. Without names of genes, their shared splice sites tell."""
    models: dict[tuple[str, str, str], GeneModel] = {}
    for line, fields in delimited.read_rows(source):
        if not (column := _strand_column(fields)):
            if models or any(field.isdigit() for field in fields):
                raise source.error("expected a row of a UCSC gene table or of BED12", line)
            continue
        chrom, gene, transcript = (
            _from_bed(source, line, fields) if column == 5 else _from_table(source, line, fields, column)
        )
        name, key = gene or transcript.name, (source.checked_name(chrom, line), fields[column])
        symbol = None if not gene or gene.startswith("ENS") else gene
        models.setdefault((*key, name), GeneModel(name, *key, symbol)).transcripts.append(transcript)
    return annotation(source, joined_isoforms(models.values()), {}, {})


def _strand_column(fields: list[str]) -> int:
    """2 in genePred, 3 where a bin or a gene's name comes first, 5 in BED12, and 0 in anything else."""
    for strand, lists in ((2, 8), (3, 9), (5, 10)):
        has_strand = len(fields) > lists + 1 and fields[strand] in ("+", "-", ".")
        if has_strand and all(map(_LIST.fullmatch, fields[lists - 1 : lists + 2])):
            return strand
    return 0


def _positions(source: Source, line: int, field: str) -> list[int]:
    return [cells.position(source, text, line) for text in field.split(",") if text]


def _from_table(source: Source, line: int, fields: list[str], strand: int) -> tuple[str, str, Transcript]:
    name, chrom = fields[strand - 2 : strand]
    starts, stops = _positions(source, line, fields[strand + 6]), _positions(source, line, fields[strand + 7])
    transcript = _transcript(source, line, name, starts, stops, fields[strand + 1 : strand + 5])
    is_extended = cell(fields, strand + 10) in ("cmpl", "incmpl", "unk", "none") or cell(fields, strand + 8) == "0"
    transcript.is_partial = cell(fields, strand + (11 if fields[strand] == "-" else 10)) == "incmpl"
    if strand == 3 and not fields[0].isdigit():
        return chrom, fields[0], transcript
    if not is_extended:
        transcript.identifiers += fields[strand + 8 :]
    return chrom, cell(fields, strand + 9) if is_extended else "", transcript


def _from_bed(source: Source, line: int, fields: list[str]) -> tuple[str, str, Transcript]:
    first, sizes = cells.position(source, fields[1], line), _positions(source, line, fields[10])
    starts = [first + offset for offset in _positions(source, line, fields[11])]
    stops = [start + size for start, size in zip(starts, sizes, strict=False)]
    return fields[0], "", _transcript(source, line, fields[3], starts, stops, fields[1:3] + fields[6:8])


def _transcript(
    source: Source, line: int, name: str, starts: list[int], stops: list[int], bounds: list[str]
) -> Transcript:
    """`bounds` are the start and end of the transcript, and then those of its coding sequence."""
    exons = list(zip(starts, stops, strict=False))
    if len(starts) != len(stops) or any(map(operator.ge, starts, stops)):
        raise source.error("the starts and ends of the exons do not pair up", line)
    first, last, start, stop = (cells.position(source, bound, line) for bound in bounds)
    if abs(min(starts) - first) > _SLACK or abs(max(stops) - last) > _SLACK:
        raise source.error(f"the exons do not span the transcript, from {first} to {last}; is the row damaged?", line)
    if start < stop and (start < first - _SLACK or stop > last + _SLACK):
        raise source.error(f"the coding sequence lies outside the transcript, from {first} to {last}", line)
    return Transcript(source.checked_name(name, line), exons, [(start, stop)] if start < stop else [])
