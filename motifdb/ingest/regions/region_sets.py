"""Ingesting region sets, whichever way they are given."""

from collections.abc import Iterable
from statistics import fmean
from typing import Any, Literal

from motifdb.catalog.contents.regions import has_sequence, summit_counts
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import Given, as_file, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.errors import UsageError, some
from motifdb.formats.readers import region_format
from motifdb.formats.regions.table import ORIGINS, recognise
from motifdb.formats.source import Source
from motifdb.formats.tables.results import WholeResult, compares, log_fold_change, whole_result
from motifdb.ingest.genome.placement import Aliases
from motifdb.ingest.genome.sequence import optional_genome, resolve_genome
from motifdb.ingest.in_memory import as_given
from motifdb.ingest.regions.genes_or_intervals import Reading, choose_reading
from motifdb.ingest.regions.intervals import ingest_intervals, place_stored_intervals
from motifdb.ingest.regions.ranked import ranked_genes, ranked_intervals
from motifdb.ingest.regions.regulons import ingest_gene_list, read_genes, store_genes, values_by_gene
from motifdb.ingest.regions.sequences import ingest_fasta

RegionInput = Given | Iterable[Any]
"""A file, a stored name, a frame, some sequences, or some gene names."""

Use = Literal["set", "store", "test"]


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
    use: Use = "set",
) -> Run:
    """The whole result of a comparison is ranked if it is to be stored or tested, unless `format` makes it a set.

    Otherwise it is a set that can be scanned or be a background. Its parameter `whole` keeps it from being tested.
    """
    kind = region_format(source, format)
    # FASTA needs no genome, and nor does the choice of a reading, so a choice among several is not forced.
    is_unchosen = unplaced or (genome is None and len(change.current("genome")) > 1)
    layout = recognise(source, format) if kind in ("table", "bed") else None
    reading = Reading(as_genes=layout is None)
    if layout and not format:
        reading = choose_reading(change, layout, None if is_unchosen else optional_genome(change, genome))
    if kind == "bed" and not layout:
        raise source.unexpected("BED, with a chromosome, a start and an end on each line")
    if flank is not None and reading.as_genes:
        raise source.error("--flank widens intervals, but this is a gene list or FASTA")
    if kind == "fasta":
        return ingest_fasta(change, source, None if is_unchosen else optional_genome(change, genome), name)

    may_be_whole = not (format or unplaced) and change.current("genome")
    if layout and not reading.as_genes:
        is_result = may_be_whole and compares(layout.table.header)
        result = whole_result(layout.table, None, layout.taken) if is_result else None
        if by := _ranking_column(source, result, use, "bed", may_rank=not (flank or aliases)):
            return ranked_intervals(
                change, layout, resolve_genome(change, genome), by, **_naming(source, by, name, use)
            )
        placed_on = None if unplaced else optional_genome(change, genome)
        return ingest_intervals(change, layout, placed_on, name, flank, aliases, _marks(result, format))

    genes, lookup = read_genes(change, source, genome, upstream, reading.column)
    result = whole_result(genes.table, summit_counts(change, lookup.regions)[0]) if may_be_whole else None
    if by := _ranking_column(source, result, use, "genes", may_rank=not aliases):
        return ranked_genes(change, genes, lookup, by, **_naming(source, by, name, use))
    naming: dict[str, Any] = {"name": name, "default_name": source.stem, "inputs": [source]}
    column = log_fold_change(genes.table)
    changes = {} if column is None else values_by_gene(genes, lookup.genes, column, lenient=True)
    scores = {gene: fmean(values) for gene, values in changes.items()}
    return store_genes(change, lookup, genes.names(), source.label, _marks(result, None), scores, **naming)


def _ranking_column(source: Source, result: WholeResult | None, use: Use, format: str, *, may_rank: bool) -> str | None:
    """The column that ranks a whole result, or None if the table is to be stored as a set."""
    if result and result.by and use != "set" and may_rank:
        return result.by
    if result and use == "test":
        raise source.error(
            f"the table is not one set: {result.reason}. Give `enrich` or `analyse` the column to rank by, with "
            f"--by; it has {some(result.columns, 12)}. To take all its rows as one set, store them first with "
            f"`motifdb ingest regions --format {format}`"
        )
    return None


def _naming(source: Source, by: str, name: str | None, use: Use) -> dict[str, Any]:
    if use == "store":
        return {"name": name, "default_name": source.stem, "content": "under the file's own name"}
    return {"default_name": f"{source.stem}-{by}"}


def _marks(result: WholeResult | None, format: str | None) -> dict[str, object]:
    """The parameters that tell this reading of a file from its others."""
    format = (format or "").lower()
    if format in ORIGINS:
        return {"origin": ORIGINS[format]}
    return {"whole": True} if result else {"format": format} if format == "narrowpeak" else {}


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
