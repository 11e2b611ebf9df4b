"""Region sets given as genes."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from motifdb.catalog.contents.genes import gene_names
from motifdb.catalog.contents.regions import store_gene_regions
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Given, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.errors import UsageError, plural, some
from motifdb.formats.source import Source
from motifdb.formats.tables.gene_list import GeneTable, read_gene_table
from motifdb.ingest.genome.gene_names import GeneIndex
from motifdb.ingest.genome.sequence import optional_genome
from motifdb.ingest.genome.upstream import default_upstream
from motifdb.ingest.regions.side_by_side import require_one_list


class GeneLookup(NamedTuple):
    """The upstream regions that names of genes stand for, and the genome in which the names are looked up."""

    regions: Run
    genome: Run
    genes: GeneIndex


def ingest_gene_list(
    change: Change,
    names: Sequence[str],
    genome: Given | None,
    upstream: Given | None = None,
    name: str | None = None,
    default_name: str = "genes",
    *,
    ordered: bool = False,
) -> Run:
    """The same genes in another order are the same set, unless it is `ordered`."""
    lookup = _lookup(change, genome, upstream, "The gene list")
    marks = {"ordered": True} if ordered else None
    return store_genes(change, lookup, names, "The gene list", marks, name=name, default_name=default_name)


def read_genes(
    change: Change, source: Source, genome: Given | None, upstream: Given | None, column: int | None
) -> tuple[GeneTable, GeneLookup]:
    label = source.label
    if genome is None and upstream is None and not change.current("genome"):
        label += f", which holds {some(read_gene_table(source, lambda name: False).names(), 3)},"
    lookup = _lookup(change, genome, upstream, label)
    genes = read_gene_table(source, lookup.genes.__contains__, column)
    require_one_list(genes, lookup.genes)
    return genes, lookup


def values_by_gene(genes: GeneTable, index: GeneIndex, column: int, *, lenient: bool = False) -> dict[str, list[float]]:
    """The finite values that each gene has in a column."""
    by_gene = defaultdict(list)
    values = genes.table.numbers(column, lenient=lenient).tolist()
    for name, value in zip(genes.table.texts(genes.column), values, strict=True):
        for gene in index.loci(name) if math.isfinite(value) else ():
            by_gene[gene].append(value)
    return by_gene


def _lookup(change: Change, genome: Given | None, upstream: Given | None, label: str) -> GeneLookup:
    regions, placed_on = upstream_set(change, genome, upstream, label)
    return GeneLookup(regions, placed_on, GeneIndex(gene_names(change, placed_on)))


def store_genes(
    change: Change,
    lookup: GeneLookup,
    names: Sequence[str],
    label: str,
    marks: Mapping[str, object] | None = None,
    scores: Mapping[str, float] | None = None,
    **naming: Any,
) -> Run:
    """`marks` are further parameters of the run, and `naming` has its names and inputs. `scores` are by gene."""
    regions, placed_on, index = lookup
    found, problems = resolve_names(index, names, label, placed_on)

    def work(draft: Draft) -> None:
        stored = store_gene_regions(draft, regions, found, [*map((scores or {}).get, found)])
        if not stored:
            raise UsageError(f"{label}: none of the genes has a region in the {regions}.")
        draft.summary = f"the regions of {plural(len(stored), 'gene')} in {regions.name}"
        if problems:
            draft.notes.append(f"Left out {plural(len(problems), 'name')}: {_listed(problems)}")
        draft.notes += copies_note(index, names)
        if missing := sorted({*found} - {*stored}):
            draft.notes.append(f"Left out {plural(len(missing), 'gene')} with no upstream region: {some(missing, 10)}.")

    return change.run(
        "regions",
        work,
        **naming,
        parameters={"given_as": RegionType.GENES, "upstream": regions.name, **(marks or {})},
        content=[found if marks and "ordered" in marks else sorted(found), sorted(problems)],
        genome=placed_on,
        needs=[regions],
    )


def upstream_set(change: Change, genome: Given | None, upstream: Given | None, label: str) -> tuple[Run, Run]:
    """The upstream regions that were named, or else the genome's newest, with their genome."""
    if upstream is None:
        if not (placed_on := optional_genome(change, genome)):
            raise UsageError(f"{label} is read as gene names, which need a genome and its genes. Ingest those first.")
        return default_upstream(change, placed_on), placed_on
    for run in find_runs(change, as_reference(upstream), ["upstream"]):
        if placed_on := change.genome_of(run):
            return run, placed_on
    raise unknown(change, upstream, "stored set of upstream regions", ["upstream"])


def resolve_names(index: GeneIndex, names: Sequence[str], label: str, genome: Run) -> tuple[list[str], list[str]]:
    resolved = index.resolve(names)
    if not resolved.genes or len(resolved.problems) > len(resolved.genes):
        raise UsageError(f"{label}: most names are not genes of '{genome.name}': {_listed(resolved.problems)}")
    return list(resolved.genes), list(resolved.problems)


def copies_note(index: GeneIndex, names: Sequence[str]) -> list[str]:
    several = [f"{name} ({len(loci)})" for name in dict.fromkeys(names) if len(loci := index.loci(name)) > 1]
    return [f"Took every locus of the genes that have several: {some(several, 10)}."] if several else []


def _listed(problems: list[str], most: int = 20) -> str:
    rest = [f"and {len(problems) - most:,} more"] if len(problems) > most else []
    return "; ".join(problems[:most] + rest)
