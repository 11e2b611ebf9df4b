"""SGD_features.tab: one row per feature, 1-based, with start after stop on the Crick (minus) strand."""

import re

from motifdb.formats.annotation.gene_models import GeneModel, Transcript, annotation, biotype_of
from motifdb.formats.records import Annotation
from motifdb.formats.source import Source
from motifdb.formats.tables import cells, delimited

_ROW = re.compile(r'^"?S\d{9}"?[\t,;]"?[A-Za-z][^\t,;\n]*([\t,;].*?){7}', re.MULTILINE)
_STRANDS = {"W": "+", "C": "-"}
_CHROMOSOMES = {"17": "Mito"}


def recognises(source: Source) -> bool:
    return bool(_ROW.search(source.head)) and bool(re.search(r'\d"?[\t,;]"?[WC]\b', source.head))


def read_annotation(source: Source) -> Annotation:
    """The genes that have a place in the reference. Only CDS rows set a start codon, and no intron moves an anchor."""
    models: list[GeneModel] = []
    coding: list[tuple[str, int, int]] = []
    for line, fields in delimited.read_rows(source):
        sgdid, kind, _, name, symbol, aliases, parent, _, chrom, first, last, strand = (fields + [""] * 12)[:12]
        if kind not in ("ORF", "CDS") and not biotype_of(kind):
            continue
        if not (first or last or strand) and len(fields) > 12:
            continue
        start, stop = sorted(cells.position(source, end, line) for end in (first, last))
        if strand not in _STRANDS or not start:
            raise source.error("expected positions from 1 in columns 10 and 11, and strand W or C in column 12", line)
        if kind == "CDS":
            coding.append((parent, start - 1, stop))
            continue
        chrom = source.checked_name(_CHROMOSOMES.get(chrom, chrom), line)
        names = [*map(str.strip, aliases.split("|")), sgdid]
        biotype, whole = biotype_of(kind) or "protein_coding", Transcript(spans=[(start - 1, stop)])
        models.append(GeneModel(name or sgdid, chrom, _STRANDS[strand], symbol, names, biotype, [whole]))
    named = {model.name: model for model in models}
    for parent, start, stop in coding:
        if parent in named:
            named[parent].transcripts[0].coding.append((start, stop))
    return annotation(source, models, {}, {})
