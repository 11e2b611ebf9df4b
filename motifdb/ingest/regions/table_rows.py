"""The distinct genes or peaks of a table as one stored set, and which of them each row of the table stands for."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from motifdb.catalog.contents.regions import summit_counts
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Given
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.regions.table import RegionTable, recognise
from motifdb.formats.source import Source
from motifdb.formats.tables.gene_list import GeneTable
from motifdb.formats.tables.table import Table
from motifdb.ingest.genome.placement import Placement
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.regions.genes_or_intervals import Reading, choose_reading
from motifdb.ingest.regions.intervals import store_intervals
from motifdb.ingest.regions.regulons import GeneLookup, read_genes, store_genes

_NOT_ONE_SET = {"whole": True}


@dataclass(frozen=True, eq=False)
class Links:
    """Row `rows[i]` of the table stands for region `regions[i]` of the run.

    A row with an unknown gene has no link, and one whose gene has several loci has several.
    """

    run: Run
    rows: Ints
    regions: Ints

    def gather(self, chosen: Flags, values: Floats) -> tuple[Ints, Floats]:
        """The distinct regions of the table's chosen rows, each with the mean of its rows' values."""
        links = chosen[self.rows]
        regions, owners = np.unique(self.regions[links], return_inverse=True)
        return regions, np.bincount(owners, values[self.rows[links]]) / np.bincount(owners)


@dataclass(frozen=True, eq=False)
class TableRows:
    """A table of genes or of peaks.

    `keys` are the columns that say which gene or peak a row is about, and `taken` all that say where it lies. `column`
    finds a column that the user names. `store` is told which columns hold groups or values, and so are no names or
    summits. If the rows are genes, `genome_genes` is the number that the genome has.
    """

    table: Table
    noun: str
    keys: Sequence[int]
    taken: Collection[int | None]
    column: Callable[[str], int]
    store: Callable[[Collection[int | None]], Links]
    genome_genes: int | None = None


def read_rows(change: Change, source: Source, genome: Given | None, upstream: Given | None) -> TableRows:
    reading = Reading(as_genes=True)
    if layout := recognise(source):
        placed_on = resolve_genome(change, genome)
        if not (reading := choose_reading(change, layout, placed_on)).as_genes:
            store = partial(_store_peaks, change, layout, placed_on)
            return TableRows(layout.table, "region", layout.place, layout.taken, layout.column, store)
    genes, lookup = read_genes(change, source, genome, upstream, reading.column)
    table, taken = genes.table, [genes.column, *(layout.taken if layout else ())]
    return TableRows(
        table,
        "gene",
        [genes.column],
        taken,
        table.column,
        lambda _: _store_genes(change, genes, lookup),
        summit_counts(change, lookup.regions)[0],
    )


def _store_genes(change: Change, genes: GeneTable, lookup: GeneLookup) -> Links:
    source, names = genes.table.source, genes.table.texts(genes.column)
    distinct = [source.checked_name(name) for name in dict.fromkeys(names) if name]
    run = store_genes(change, lookup, distinct, source.label, _NOT_ONE_SET, default_name=source.stem, inputs=[source])
    numbers = {gene: number for number, (gene,) in enumerate(change.stored("region", run, "gene"))}
    loci = {name: [numbers[gene] for gene in lookup.genes.loci(name) if gene in numbers] for name in distinct}
    pairs = [(row, region) for row, name in enumerate(names) for region in loci.get(name, ())]
    return Links(run, *np.array(pairs, np.int64).reshape(-1, 2).T)


def _store_peaks(change: Change, layout: RegionTable, genome: Run, used: Collection[int | None]) -> Links:
    roles = {role: c for role, c in layout.roles.items() if role != "score" and (c not in used or role == "strand")}
    layout, source = replace(layout, roles=roles), layout.table.source
    regions = read_regions(source, layout)
    places = [(region.chrom, region.start, region.stop, region.strand, region.summit) for region in regions]
    distinct = {place: row for row, place in enumerate(places)}

    def work(draft: Draft) -> None:
        store_intervals(change, draft, layout, regions.subset(np.array([*distinct.values()])), genome)

    parameters = {"given_as": RegionType.INTERVALS, "flank": None, **_NOT_ONE_SET}
    run = change.run(
        "regions", work, default_name=source.stem, parameters=parameters, inputs=[source], content=roles, genome=genome
    )
    known = Placement(change, genome, [chrom for chrom, *_ in distinct]).names
    numbers = {place: number for number, place in enumerate(place for place in distinct if place[0] in known)}
    found = np.array([numbers.get(place, -1) for place in places])
    return Links(run, np.flatnonzero(found >= 0), found[found >= 0])
