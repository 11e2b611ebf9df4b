"""Genes or regions that each have a value, stored as a region set whose scores are those values."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from motifdb.catalog.assembly import store_sequences
from motifdb.catalog.change import Change
from motifdb.catalog.draft import Draft
from motifdb.catalog.genes import gene_names
from motifdb.catalog.lookup import Given
from motifdb.catalog.regions import store_gene_regions, store_whole_sequences
from motifdb.catalog.runs import Run
from motifdb.errors import plural, some
from motifdb.formats.bed import read_regions
from motifdb.formats.gene_list import gene_column
from motifdb.formats.readers import read_sequences, region_format
from motifdb.formats.records import SequenceRecord
from motifdb.formats.region_table import RegionTable, recognise
from motifdb.formats.source import Source
from motifdb.formats.tables import cell, real_number
from motifdb.formats.values import ValueTable
from motifdb.ingest.gene_names import GeneIndex
from motifdb.ingest.genes_or_intervals import Reading, choose_reading
from motifdb.ingest.genome import resolve_genome
from motifdb.ingest.intervals import store_intervals
from motifdb.ingest.regulons import resolve_names, upstream_set

log = logging.getLogger(__name__)


def ingest_ranked(change: Change, source: Source, by: str, genome: Given | None, upstream: Given | None) -> Run:
    if region_format(source) == "fasta":
        return _ranked_sequences(change, source, by)
    reading = Reading(as_genes=True)
    if table := recognise(source):
        placed_on = resolve_genome(change, genome)
        if not (reading := choose_reading(change, table, placed_on)).as_genes:
            return _ranked_intervals(change, source, table, by, placed_on)
    return _ranked_genes(change, source, by, genome, upstream, reading.column)


def mention_values(source: Source, regions: Run) -> None:
    """Warn that a table with columns of values was taken as one set."""
    if regions.parameters.get("given_as") == "genes":
        values = ValueTable.of_genes(source, 300)
    elif regions.parameters.get("given_as") == "intervals" and (table := recognise(source)) and table.header:
        values = ValueTable.of_regions(source, table, 300)
        values = values if any(map(_is_change, values.numeric())) else replace(values, rows=[])
    else:
        return
    if (columns := values.numeric()) and (values.header or len(columns) == 1):
        log.warning(
            "%s is taken as one set, whatever its values. To find the motifs that go with high or low values, "
            "use `motifdb enrich --by COLUMN`. The columns are: %s.",
            source.label,
            some(columns, 12),
        )


def _is_change(heading: str) -> bool:
    """Every peak caller writes columns of numbers, so for peaks only those that compare two conditions are telling."""
    return bool(
        re.search(r"fc|fold(?!.?enrich)|change|diff|delta|ratio(?<!focus ratio)|^stat|effect", heading.casefold())
    )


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

    parameters = {"given_as": "fasta", "by": by}
    return change.run("regions", work, default_name=f"{source.stem}-{by}", parameters=parameters, inputs=[source])


def _ranked_intervals(change: Change, source: Source, table: RegionTable, by: str, genome: Run) -> Run:
    def work(draft: Draft) -> None:
        regions = read_regions(source, table)
        if by == "score" and "score" not in table.header:
            values = [region.score for region in regions]
        else:
            columns = ValueTable.of_regions(source, table)
            values = columns.values(columns.column(by))
        kept = [
            replace(region, score=value) for region, value in zip(regions, values, strict=True) if value is not None
        ]
        draft.notes += _left_out(source, by, len(values), len(kept))
        store_intervals(change, draft, source, table, kept, genome)

    parameters = {"given_as": "intervals", "flank": None, "by": by}
    return change.run(
        "regions", work, default_name=f"{source.stem}-{by}", parameters=parameters, inputs=[source], genome=genome
    )


def _ranked_genes(
    change: Change, source: Source, by: str, genome: Given | None, upstream: Given | None, known_column: int | None
) -> Run:
    regions, placed_on = upstream_set(change, genome, upstream, source.label)

    def work(draft: Draft) -> None:
        table, index = ValueTable.of_genes(source), GeneIndex(gene_names(change, placed_on))
        values = table.values(table.column(by))
        sample = [table.header] * bool(table.header) + [row.fields for row in table.rows[:1000]]
        column = gene_column(source, sample, index.__contains__) if known_column is None else known_column
        measured = [
            (cell(row.fields, column), value)
            for row, value in zip(table.rows, values, strict=True)
            if value is not None
        ]
        draft.notes += _left_out(source, by, len(values), len(measured))
        _, problems = resolve_names(index, [name for name, _ in measured], source.label, placed_on)
        by_gene = defaultdict(list)
        for name, value in measured:
            if len(found := index.find(name)) == 1:
                by_gene[found[0]].append(value)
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
        default_name=f"{source.stem}-{by}",
        parameters={"given_as": "genes", "upstream": regions.name, "by": by},
        inputs=[source],
        genome=placed_on,
        needs=[regions],
    )


def _left_out(source: Source, by: str, rows: int, kept: int) -> list[str]:
    if not kept:
        raise source.error(f"no row has a value of '{by}'")
    return [f"Left out {plural(rows - kept, 'row')} with no finite value of '{by}'."] * (rows > kept)
