"""Genes or regions that each have a value, stored as a region set whose scores are those values."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from statistics import fmean
from typing import Any

import numpy as np

from motifdb.catalog.contents.assembly import store_sequences
from motifdb.catalog.contents.regions import store_gene_regions, store_whole_sequences
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Given
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.errors import plural, some
from motifdb.formats.readers import region_format
from motifdb.formats.records import SequenceRecord
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.regions.table import RegionTable, recognise
from motifdb.formats.sequence.sets import read_sequences
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import real_number
from motifdb.formats.tables.gene_list import GeneTable
from motifdb.formats.tables.results import stacking_column
from motifdb.formats.tables.table import Table
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.regions.genes_or_intervals import Reading, choose_reading
from motifdb.ingest.regions.intervals import store_intervals
from motifdb.ingest.regions.regulons import GeneLookup, copies_note, read_genes, resolve_names, values_by_gene


def ingest_ranked(change: Change, source: Source, by: str, genome: Given | None, upstream: Given | None) -> Run:
    if region_format(source) == "fasta":
        return _ranked_sequences(change, source, by)
    reading, naming = Reading(as_genes=True), {"default_name": f"{source.stem}-{by}"}
    if layout := recognise(source):
        placed_on = resolve_genome(change, genome)
        if not (reading := choose_reading(change, layout, placed_on)).as_genes:
            return ranked_intervals(change, layout, placed_on, by, **naming)
    genes, lookup = read_genes(change, source, genome, upstream, reading.column)
    return ranked_genes(change, genes, lookup, by, **naming)


def _ranked_sequences(change: Change, source: Source, by: str) -> Run:
    """The value follows the name, as in `>peak7 2.5`."""

    def work(draft: Draft) -> None:
        values: list[float | None] = []

        def records() -> Iterator[SequenceRecord]:
            for record in read_sequences(source):
                values.append(real_number((record.description or "").partition(" ")[0]))
                yield record

        store_sequences(draft, records())
        if not (kept := len(values) - values.count(None)):
            raise source.error("--by needs a number after each sequence's name, as in '>peak7 2.5', or else a table")
        draft.notes += _left_out(source, by, len(values), kept)
        store_whole_sequences(draft, values)

    parameters = {"given_as": RegionType.FASTA, "by": by}
    return change.run("regions", work, default_name=f"{source.stem}-{by}", parameters=parameters, inputs=[source])


def ranked_intervals(change: Change, layout: RegionTable, genome: Run, by: str, **naming: Any) -> Run:
    source = layout.table.source

    def work(draft: Draft) -> None:
        _require_one_list(layout.table, layout.place)
        scored = read_regions(source, replace(layout, roles=layout.roles | {"score": layout.column(by)}))
        kept = scored.subset(~np.isnan(scored.score))
        draft.notes += _left_out(source, by, len(scored), len(kept))
        store_intervals(change, draft, layout, kept, genome)
        draft.summary += f"; scored by {by}"

    parameters = {"given_as": RegionType.INTERVALS, "flank": None, "by": by}
    return change.run("regions", work, parameters=parameters, inputs=[source], genome=genome, **naming)


def ranked_genes(change: Change, genes: GeneTable, lookup: GeneLookup, by: str, **naming: Any) -> Run:
    (regions, placed_on, index), table, source = lookup, genes.table, genes.table.source

    def work(draft: Draft) -> None:
        column = table.column(by)
        _require_one_list(table, [genes.column])
        measured = list(compress(table.texts(genes.column), np.isfinite(table.numbers(column))))
        draft.notes += _left_out(source, by, len(table.lines), len(measured))
        _, problems = resolve_names(index, measured, source.label, placed_on)
        by_gene = values_by_gene(genes, index, column)
        draft.notes += copies_note(index, measured)
        stored = store_gene_regions(draft, regions, list(by_gene), [*map(fmean, by_gene.values())])
        draft.summary = f"the regions of {plural(len(stored), 'gene')} in {regions.name}, scored by {by}"
        if problems:
            draft.notes.append(f"Left out {plural(len(problems), 'name')}: {some(problems, 10)}")
        if repeated := [gene for gene, own in by_gene.items() if len(own) > 1]:
            draft.notes.append(
                f"Took the mean value of {plural(len(repeated), 'gene')} with several rows: {some(repeated)}."
            )

    return change.run(
        "regions",
        work,
        **naming,
        parameters={"given_as": RegionType.GENES, "upstream": regions.name, "by": by},
        inputs=[source],
        genome=placed_on,
        needs=[regions],
    )


def _require_one_list(table: Table, keys: Sequence[int]) -> None:
    if (column := stacking_column(table, keys)) is not None:
        raise table.source.error(
            f"the same rows are listed again for each value of {table.label(column)}. To rank each by itself, give "
            "that column to `enrich` or `analyse` as --group"
        )


def _left_out(source: Source, by: str, rows: int, kept: int) -> list[str]:
    if not kept:
        raise source.error(f"no row has a value of '{by}'")
    return [f"Left out {plural(rows - kept, 'row')} with no finite value of '{by}'."] * (rows > kept)
