"""Region sets given as genes."""

from collections.abc import Mapping, Sequence

from motifdb.catalog.contents.genes import gene_names
from motifdb.catalog.contents.regions import store_gene_regions
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Given, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.errors import UsageError, plural, some
from motifdb.formats.readers import read_gene_list
from motifdb.formats.source import Source
from motifdb.ingest.genome.gene_names import GeneIndex
from motifdb.ingest.genome.sequence import optional_genome
from motifdb.ingest.genome.upstream import default_upstream


def ingest_gene_list(
    change: Change,
    genes: Source | Sequence[str],
    genome: Given | None,
    upstream: Given | None = None,
    name: str | None = None,
    default_name: str = "genes",
    notes: Sequence[str] = (),
    names: Sequence[str] = (),
    marks: Mapping[str, object] | None = None,
) -> Run:
    """Store the upstream regions of the genes in a file or a list.

    A file's `names` may have been read already. `marks` are further parameters of the run.
    """
    source = genes if isinstance(genes, Source) else None
    label = source.label if source else "The gene list"
    if source and genome is None and upstream is None and not change.current("genome"):
        label += f", which holds {some(read_gene_list(source, lambda name: False), 3)},"
    regions, placed_on = upstream_set(change, genome, upstream, label)
    index = GeneIndex(gene_names(change, placed_on))
    names = names or (read_gene_list(genes, index.__contains__) if isinstance(genes, Source) else genes)
    found, problems = resolve_names(index, names, label, placed_on)

    def work(draft: Draft) -> None:
        stored = store_gene_regions(draft, regions, found)
        if not stored:
            raise UsageError(f"{label}: none of the genes has a region in the {regions}.")
        draft.summary = f"the regions of {plural(len(stored), 'gene')} in {regions.name}"
        draft.notes += notes
        if problems:
            draft.notes.append(f"Left out {plural(len(problems), 'name')}: {_listed(problems)}")
        draft.notes += copies_note(index, names)
        if missing := sorted({*found} - {*stored}):
            draft.notes.append(f"Left out {plural(len(missing), 'gene')} with no upstream region: {some(missing, 10)}.")

    return change.run(
        "regions",
        work,
        name=name,
        default_name=source.stem if source else default_name,
        parameters={"given_as": RegionType.GENES, "upstream": regions.name, **(marks or {})},
        inputs=[source] if source else [],
        content=[sorted(found), sorted(problems)],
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
