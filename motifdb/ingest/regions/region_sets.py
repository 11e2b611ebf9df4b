"""Ingesting region sets, whichever way they are given."""

from collections.abc import Iterable
from typing import Any, Literal

from motifdb.catalog.contents.regions import has_sequence, summit_counts
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import Given, as_file, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.errors import UsageError, some
from motifdb.formats.readers import ORIGINS, region_format
from motifdb.formats.regions import table as region_table
from motifdb.formats.regions.table import RegionTable
from motifdb.formats.source import Source
from motifdb.formats.tables.results import WholeResult, compares, whole_result
from motifdb.formats.tables.rows import cell
from motifdb.formats.tables.values import ValueTable
from motifdb.ingest.genome.placement import Aliases
from motifdb.ingest.genome.sequence import optional_genome, resolve_genome
from motifdb.ingest.in_memory import as_given
from motifdb.ingest.regions.genes_or_intervals import choose_reading
from motifdb.ingest.regions.intervals import ingest_intervals, place_stored_intervals
from motifdb.ingest.regions.ranked import ranked_genes, ranked_intervals
from motifdb.ingest.regions.regulons import ingest_gene_list, upstream_set
from motifdb.ingest.regions.sequences import ingest_fasta

RegionInput = Given | Iterable[Any]
"""A file, a stored name, a frame, some sequences, or some gene names."""


def ingest_regions(
    change: Change,
    source: Source,
    genome: Given | None = None,
    *,
    name: str | None = None,
    upstream: Given | None = None,
    flank: int | None = None,
    aliases: Aliases | None = None,
    unplaced: bool = False,
    format: str | None = None,
    use: Literal["set", "store", "test"] = "set",
) -> Run:
    """The whole result of a comparison is ranked if it is to be stored or tested, unless `format` makes it a set.

    Otherwise it is a set that can be scanned or be a background. Its parameter `whole` keeps it from being tested.
    """
    kind = region_format(source, format)
    table, notes = None if kind == "fasta" or format == "genes" else region_table.recognise(source), []
    column, marks = None, {}
    if table and format is None:
        unchosen = genome is None and len(change.current("genome")) > 1
        reading = choose_reading(change, table, None if unplaced or unchosen else optional_genome(change, genome))
        kind, notes = "genes" if reading.as_genes else "bed", [reading.doubt] if reading.doubt else []
        column = reading.column
    if flank is not None and kind != "bed":
        raise source.error("--flank widens intervals, but this is a gene list or FASTA")
    is_plain = kind != "fasta" and not (format or unplaced) and change.current("genome")
    if is_plain and (result := _whole_result(change, source, kind, table, genome, upstream)):
        if result.by and use != "set" and not (flank or aliases):
            stored = {"name": name, "default_name": source.stem, "content": "under the file's own name"}
            naming: dict[str, Any] = stored if use == "store" else {"default_name": f"{source.stem}-{result.by}"}
            if table and kind == "bed":
                return ranked_intervals(change, source, table, result.by, resolve_genome(change, genome), **naming)
            return ranked_genes(change, source, result.by, genome, upstream, column, **naming)
        if use == "test":
            raise source.error(
                f"the table is not one set: {result.reason}. Give `enrich` or `analyse` the column to rank by, with "
                f"--by; it has {some(result.columns, 12)}. To take all its rows as one set, store them first with "
                f"`motifdb ingest regions --format {kind}`"
            )
        marks = {"whole": True}
    if kind == "genes":
        names = [cell(row.fields, column) for row in table.rows(source)] if table and column is not None else []
        return ingest_gene_list(change, source, genome, upstream, name, notes=notes, names=names, marks=marks)
    if kind == "fasta":
        # FASTA is whole without a genome, so a choice among several is not forced.
        optional = unplaced or (genome is None and len(change.current("genome")) > 1)
        return ingest_fasta(change, source, None if optional else optional_genome(change, genome), name)
    origin = ORIGINS.get((format or "").lower())
    placed_on = None if unplaced else optional_genome(change, genome)
    return ingest_intervals(change, source, placed_on, name, flank, aliases, origin=origin, notes=notes, marks=marks)


def _whole_result(
    change: Change, source: Source, kind: str, table: RegionTable | None, genome: Given | None, upstream: Given | None
) -> WholeResult | None:
    if kind == "genes":
        genes = summit_counts(change, upstream_set(change, genome, upstream, source.label)[0])[0]
        return whole_result(ValueTable.of_genes(source), genes)
    return whole_result(ValueTable.of_regions(source, table), None) if table and compares(table.header) else None


def find_regions(
    change: Change, given: RegionInput, genome: Given | None, upstream: Given | None = None, *, tested: bool = False
) -> Run | None:
    """The region set, with sequence, that an argument stands for, if any."""
    if isinstance(given := as_given(given), list):
        return ingest_gene_list(change, [*map(str, given)], genome, upstream)
    if file := as_file(given):
        run = ingest_regions(change, Source(file), genome, upstream=upstream, use="test" if tested else "set")
    elif found := find_runs(change, as_reference(given), REGION_SETS):
        run = found[0]
    else:
        return None
    if not has_sequence(change, run):
        return place_stored_intervals(change, run, resolve_genome(change, genome))
    placed_on = change.genome_of(run)
    if genome is not None and placed_on and placed_on != (named := resolve_genome(change, genome)):
        raise UsageError(f"The {run} lies on the genome '{placed_on.name}', not on '{named.name}'.")
    return run


def resolve_regions(change: Change, given: RegionInput, genome: Given | None, upstream: Given | None = None) -> Run:
    if run := find_regions(change, given, genome, upstream):
        return run
    raise unknown(change, given, "file or stored region set", REGION_SETS)
