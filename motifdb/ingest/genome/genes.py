"""Ingesting gene annotation."""

from collections.abc import Sequence
from dataclasses import replace

from motifdb.catalog.contents.genes import (
    annotations_on,
    by_precedence,
    genes_of,
    load_annotation,
    store_annotation,
    unplaced_annotations,
)
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.errors import UsageError, plural, some
from motifdb.formats.readers import read_annotation
from motifdb.formats.records import Annotation, Gene
from motifdb.formats.source import Source
from motifdb.ingest.genome.placement import Aliases, Placement


def ingest_annotation(
    change: Change,
    sources: Sequence[Source],
    genome: Run | None,
    *,
    aliases: Aliases | None = None,
    format: str | None = None,
    name: str | None = None,
    optional: bool = False,
) -> Run:
    """Store genes on a genome, or unplaced. With `optional`, the files may turn out to hold none."""

    def work(draft: Draft) -> None:
        annotation = Annotation([])
        for source in sources:
            part = read_annotation(source, format, optional=optional)
            annotation.genes.extend(part.genes)
            annotation.circular.update(part.circular)
            annotation.aliases.update(part.aliases)
        if genome:
            _place(change, draft, annotation, genome, sources[0].label, aliases or {})
        else:
            store_annotation(draft, annotation)
            draft.summary += "; unplaced until a genome is named"

    default = f"{genome.name}-genes" if genome and (optional or sources[0].stem == genome.name) else sources[0].stem
    run = change.run(
        "genes",
        work,
        name=name,
        default_name=default,
        parameters={},
        inputs=sources,
        content=aliases,
        genome=genome,
    )
    if genome and run in (others := by_precedence(change, genome)):
        if others[-1] != run and not optional:
            change.renew(run)
        if len(others) > 1 and by_precedence(change, genome)[-1] == run:
            own = load_annotation(change, run).genes
            change.set_aside(
                *(old for old in others if old != run and _are_twins(own, load_annotation(change, old).genes))
            )
    return run


def annotations_of(change: Change, genome: Run) -> list[Run]:
    """A genome's annotations. If it has none, the newest unplaced one is checked against it and placed."""
    if placed := annotations_on(change, genome):
        return placed
    unplaced = unplaced_annotations(change)
    if not unplaced:
        raise UsageError(f"The genome '{genome.name}' has no genes. Add them with `motifdb ingest genes FILE`.")
    run = unplaced[-1]

    def work(draft: Draft) -> None:
        _place(change, draft, load_annotation(change, run), genome, str(run), {})

    name = f"{run.name}-{genome.name}"
    return [change.run("genes", work, default_name=name, parameters={}, genome=genome, needs=[run])]


def _place(change: Change, draft: Draft, annotation: Annotation, genome: Run, label: str, aliases: Aliases) -> None:
    placement = Placement(change, genome, [gene.chrom for gene in annotation.genes], annotation.aliases, aliases)
    names = placement.names
    draft.notes += placement.leftovers(label, "gene")
    kept, beyond = [], []
    for gene in annotation.genes:
        if gene.chrom in names and placement.fits(gene.chrom, gene.start, gene.stop, gene.chrom in annotation.circular):
            kept.append(gene if names[gene.chrom] == gene.chrom else replace(gene, chrom=names[gene.chrom]))
        elif gene.chrom in names:
            beyond.append(gene.gene)
    if len(beyond) > len(kept):
        raise UsageError(f"{label}: most genes lie past the end of their sequence in '{genome.name}': {some(beyond)}.")
    if beyond:
        draft.notes.append(
            f"Left out {plural(len(beyond), 'gene')} past the end of a sequence: {some(beyond)}. "
            "Is the annotation for another assembly?"
        )
    earlier = [] if change.replaces("genes") else genes_of(change, genome)
    if earlier and kept and _share_no_id(kept, earlier) and not _are_twins(kept, earlier):
        if _are_twins(earlier, kept):
            raise UsageError(
                f"{label}: '{genome.name}' already has these genes among many more, under other ids, so they would "
                "count twice. To use this file instead, remove the other annotation first."
            )
        draft.notes.append(
            f"None of these genes is among those that '{genome.name}' already has. Is the file for this organism?"
        )
    circles = {names[chrom] for chrom in annotation.circular if chrom in names}
    spellings = {ours: (theirs, *annotation.aliases.get(theirs, ())) for theirs, ours in names.items()}
    store_annotation(draft, Annotation(kept, circles, spellings))
    draft.summary += f" on {genome.name}{placement.renaming()}"


def _share_no_id(genes: list[Gene], others: list[Gene]) -> bool:
    return {gene.gene for gene in genes}.isdisjoint(gene.gene for gene in others)


def _are_twins(genes: list[Gene], others: list[Gene]) -> bool:
    """Whether two annotations give the same genes under other ids, so that together they would count them twice."""
    places = {place for gene in others for place in _landmarks(gene)}
    twins = sum(not places.isdisjoint(_landmarks(gene)) for gene in genes)
    return 2 * twins >= len(others) and _share_no_id(genes, others)


def _landmarks(gene: Gene) -> list[tuple[str, str, int]]:
    """Two annotations of one gene nearly always agree on one of these points."""
    return [
        (gene.chrom, gene.strand, point) for point in (gene.start, gene.stop, gene.start_codon) if point is not None
    ]
