"""Whether a table that has both coordinates and gene names is meant as genes or as intervals.

A table of differential expression often gives each gene's own coordinates, and the user wants the promoters. A table
of peaks often names each peak's nearest gene, and the user wants the peaks. These questions are asked in turn, and the
first that gives an answer decides:

1. Is there a heading that only intervals have, such as `summit`?
2. Were the first three columns taken for coordinates by their looks alone? `chr4 100 250` is BED, but `GAL1 100 250`
   is a gene with two counts.
3. Does some column name stored genes that have their rows' own place or length? Then the rows are those genes.
4. Does the first column name stored genes, each once? Then the rows are those genes, whatever their coordinates.

With no genes stored, the last two cannot be asked, and the first column's heading and looks must do.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from motifdb.catalog.contents.genes import annotations_on, gene_names, genes_of, sequence_aliases
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.formats.records import Gene
from motifdb.formats.regions import evidence
from motifdb.formats.regions.table import RegionTable
from motifdb.formats.tables.cells import CHROMOSOME, cell, heading_key, is_locus
from motifdb.formats.tables.table import Table
from motifdb.ingest.genome.gene_names import GeneIndex

LOOKED_AT = 200

_GENE_HEADING = re.compile(r"\w*(gene|symbol)(id|name|symbol)?|orf|locustag")
_GENE_ID = re.compile(r"(ENS[A-Z]*[GT]\d{6,}|FBgn\d+|WBGene\d+|AT[\dCM]G\d{5}|Y[A-P][LR]\d{3}[WC]|[NX][MR]_\d+)[-.\w]*")
_PEAK_NAME = re.compile(r"peak|interval|region|merged|^chr", re.IGNORECASE)
_FOLD_CHANGE = re.compile(r"(avg)?log2?(fc|foldchange)")
_ONLY_OF_INTERVALS = "peakid peakscore summit abssummit foldenrichment signalvalue distancetotss regionset"
"""Headings that no table of genes has. The last is from motifdb's own export of regions."""


Found = dict[int, list[list[str]]]
"""The columns in which most rows name a stored gene, with the genes that each row names."""


class Reading(NamedTuple):
    """`column` holds the genes, where they are numbers that only their coordinates show to be Entrez ids."""

    as_genes: bool
    column: int | None = None


def choose_reading(snapshot: Snapshot, layout: RegionTable, genome: Run | None) -> Reading:
    if not layout.table.sample or layout.table.headed(_ONLY_OF_INTERVALS):
        return Reading(as_genes=False)
    if reading := _bed_or_counts(snapshot, layout, genome):
        return reading
    if not (genome and annotations_on(snapshot, genome)):
        return _by_looks(layout)
    columns = _columns_of_genes(layout, GeneIndex(gene_names(snapshot, genome)))
    return _by_coordinates(layout, columns, genes_of(snapshot, genome)) or _by_first_column(layout, columns)


def _bed_or_counts(snapshot: Snapshot, layout: RegionTable, genome: Run | None) -> Reading | None:
    if layout.place != evidence.BED_PLACE or layout.is_place_headed:
        return None
    table, firsts = layout.table, layout.table.first(0, LOOKED_AT)
    is_chromosome = CHROMOSOME.fullmatch(firsts[0]) and not table.mostly(0, _GENE_ID.fullmatch)
    if is_chromosome or (genome and firsts[0] in sequence_aliases(snapshot, genome)):
        return Reading(as_genes=False)
    # It starts with no sequence of the genome. If it has a header, and each row has a new name, those are genes.
    return Reading(as_genes=True) if genome and table.header and len(set(firsts)) == len(firsts) > 1 else None


def _by_looks(layout: RegionTable) -> Reading:
    if _seems_to_list_genes(layout):
        return Reading(as_genes=True)
    if _seems_to_list_expression(layout.table):
        cure = "If its rows are genes and you want their promoters, ingest the genome's annotation first"
        layout.table.source.note(f"the table was read as intervals, although it seems to name genes. {cure}")
    return Reading(as_genes=False)


def _columns_of_genes(layout: RegionTable, index: GeneIndex) -> Found:
    found = {column: [*map(index.find, layout.table.first(column, LOOKED_AT))] for column in _possible_columns(layout)}
    return {column: genes for column, genes in found.items() if 2 * sum(map(bool, genes)) >= len(genes)}


def _by_coordinates(layout: RegionTable, columns: Found, genes: Sequence[Gene]) -> Reading | None:
    table, by_id = layout.table, {gene.gene: gene for gene in genes}
    spans = [evidence.span_in(fields, layout.place) for fields in table.sample[:LOOKED_AT]]
    for column, found in columns.items():
        if column == layout.place[0] and (layout.is_bed or _holds_gene_names(table, column)):
            return Reading(as_genes=True)  # The "chromosomes" are genes, so the "coordinates" are counts.
        pairs = [(by_id.get(ids[0]), span) for ids, span in zip(found, spans, strict=True) if ids and span]
        if 2 * sum(_is_whole_gene(gene, *sorted(span[1:])) for gene, span in pairs) > len(pairs):
            return _as_genes(table, column)
    return None


def _by_first_column(layout: RegionTable, columns: Found) -> Reading:
    table = layout.table
    gene_name_columns = [column for column in columns if _holds_gene_names(table, column)]
    if 0 in gene_name_columns:
        # Peaks that are named after their nearest genes repeat some, or else they come from featureCounts.
        firsts = table.first(0, LOOKED_AT)
        if len(set(firsts)) == len(firsts) and (_lists_exons(layout) or not _is_from_feature_counts(table)):
            return _as_genes(table, 0)
        return _as_intervals(table, "the coordinates are not those of the genes")
    if gene_name_columns or not _seems_to_list_genes(layout):
        return Reading(as_genes=False)
    if table.mostly(0, _GENE_ID.fullmatch) or _lists_exons(layout):
        return Reading(as_genes=True)  # They will be refused as unknown, which is better than gene bodies.
    return _as_intervals(table, "they are not genes of this genome")


def _possible_columns(layout: RegionTable) -> list[int]:
    """The columns that may hold genes. BED's names never do, unless fold changes follow them."""
    table, place = layout.table, layout.place
    if layout.is_bed:
        return [0]
    if _keys(table)[3:6] == ["name", "score", "strand"] and not _has_fold_changes(table):
        return []
    has_chromosomes = any(map(CHROMOSOME.fullmatch, table.first(place[0], LOOKED_AT)))
    taken = (*(place if has_chromosomes else place[1:]), layout.roles.get("strand"))
    return [column for column in range(table.width) if column not in taken]


def _holds_gene_names(table: Table, column: int) -> bool:
    """Nearly every small number is some gene's Entrez id, so numbers count only where the heading says so."""
    is_headed = re.search("entrez|geneid", heading_key(cell(table.header, column)))
    return evidence.holds_names(table, column) or bool(is_headed)


def _is_whole_gene(gene: Gene | None, start: int, stop: int) -> bool:
    """Another release of the annotation moves a gene's ends, and another assembly moves it but keeps its length."""
    if gene is None:
        return False
    shared, joint = min(stop, gene.stop) - max(start, gene.start), max(stop, gene.stop) - min(start, gene.start)
    return 2 * shared > joint or abs((stop - start) - (gene.stop - gene.start)) <= 1 + (stop - start) / 50


def _lists_exons(layout: RegionTable) -> bool:
    """featureCounts gives a gene's exons as `chr1;chr1 100;900 200;950`."""
    return any(";" in chromosomes for chromosomes in layout.table.first(layout.place[0]))


def _starts_with_peak_names(table: Table) -> bool:
    return table.mostly(0, lambda text: _PEAK_NAME.search(text) or is_locus(text))


def _seems_to_list_genes(layout: RegionTable) -> bool:
    """The best guess without any genes to look up. featureCounts heads its peaks `Geneid` too."""
    table = layout.table
    is_headed = _GENE_HEADING.fullmatch(cell(_keys(table), 0)) and not _is_from_feature_counts(table)
    has_genes = table.mostly(0, _GENE_ID.fullmatch) or bool(is_headed and not _starts_with_peak_names(table))
    return not layout.is_bed and (has_genes or _lists_exons(layout))


def _seems_to_list_expression(table: Table) -> bool:
    """Whether it has fold changes, and a column of genes by its heading or as R's row names."""
    keys = _keys(table)
    has_row_names = keys[:1] == [""] and evidence.holds_names(table, 0) and not _starts_with_peak_names(table)
    has_gene_column = any(
        _GENE_HEADING.fullmatch(key) and not table.mostly(c, is_locus) for c, key in enumerate(keys) if c
    )
    return _has_fold_changes(table) and (has_row_names or has_gene_column)


def _has_fold_changes(table: Table) -> bool:
    return any(map(_FOLD_CHANGE.fullmatch, _keys(table)))


def _is_from_feature_counts(table: Table) -> bool:
    return _keys(table)[:5] == ["geneid", "chr", "start", "end", "strand"]


def _keys(table: Table) -> list[str]:
    return [*map(heading_key, table.header)]


def _as_genes(table: Table, column: int) -> Reading:
    table.source.note(
        f"the table has both genes and coordinates. It was read as the genes in {table.label(column)}, and "
        "gives their promoters. For the intervals themselves, ingest it with --format bed"
    )
    return Reading(True, None if _holds_gene_names(table, column) else column)


def _as_intervals(table: Table, reason: str) -> Reading:
    table.source.note(
        f"the table was read as intervals, although {table.label(0)} seems to name genes: {reason}. "
        "For the genes' promoters, ingest it with --format genes"
    )
    return Reading(as_genes=False)
