"""`motifdb scan`, `motifdb matrix` and `motifdb variants`."""

from typing import Annotated

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS, MATRIX_FORMATS
from motifdb.commands.shared import (
    Aliases,
    CatalogPath,
    Genome,
    Mask,
    Name,
    Output,
    Replace,
    Scheduler,
    TableFormat,
    Threads,
    group,
    output_format,
    stored_names,
)
from motifdb.output.destination import choose_format

app = group()

Motifs = Annotated[list[str], typer.Argument(help="Collections, runs, motif names, files or IUPAC patterns.")]
Composition = Annotated[
    str | None,
    typer.Option(help="uniform, a genome, regions or a k-mer table. Default: the genome, or uniform for short FASTA."),
]


@app.command(epilog="Example: motifdb scan jaspar:fungi --regions upstream --pvalue 1e-5")
def scan(
    motifs: Motifs,
    genome: Genome = None,
    regions: Annotated[
        str | None, typer.Option(help="Scan only this region set or file.", autocompletion=stored_names)
    ] = None,
    within: Annotated[str | None, typer.Option(help="Keep to these conserved or open regions, as BED.")] = None,
    pvalue: Annotated[float | None, typer.Option(help="Default: 1e-4, or a short motif's best words.")] = None,
    mismatches: Annotated[int | None, typer.Option(help="Let IUPAC patterns differ at this many positions.")] = None,
    relative_score: Annotated[float | None, typer.Option(help="From 0, the worst score, to 1, the best.")] = None,
    core_similarity: Annotated[float | None, typer.Option(help="MATCH's cut-off for the core, 0 to 1.")] = None,
    matrix_similarity: Annotated[float | None, typer.Option(help="MATCH's cut-off for the matrix, 0 to 1.")] = None,
    best: Annotated[bool, typer.Option("--best", help="Keep each motif's best hit in each region.")] = False,
    strand: Annotated[
        str | None, typer.Option(help="both, or given for each region's own. Default: both, except for RNA motifs.")
    ] = None,
    background: Composition = None,
    mask: Mask = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    max_hits: Annotated[float | None, typer.Option(help="Allow a scan that expects up to this many hits.")] = None,
    name: Name = None,
    replace: Replace = False,
    format: Annotated[
        str | None, output_format("Print the hits: table, tsv, csv, json, bed, gff or fimo.", "scan")
    ] = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Score motifs along a genome or regions, and store the hits."""
    chosen = choose_format(format, output, KINDS["scan"].formats)
    store = Catalog(catalog)
    run = store.scan(
        *motifs,
        genome=genome,
        regions=regions,
        within=within,
        pvalue=pvalue,
        mismatches=mismatches,
        relative_score=relative_score,
        core_similarity=core_similarity,
        matrix_similarity=matrix_similarity,
        best=best,
        strand=strand,
        background=background,
        mask=mask,
        threads=threads,
        max_hits=max_hits,
        scheduler=scheduler,
        name=name,
        replace=replace,
    )
    if format or output:
        store.export(run, format=chosen, to=output)


@app.command(epilog="Example: motifdb matrix scan -o counts.mtx")
def matrix(
    scan: Annotated[str, typer.Argument(help="A stored scan.", autocompletion=stored_names)],
    value: Annotated[str, typer.Option(help="count, or score for the best hit's.")] = "count",
    regions: Annotated[str | None, typer.Option(help="The rows. Default: the regions that were scanned.")] = None,
    format: Annotated[
        str | None, typer.Option(help="tsv, csv, parquet or mtx.", autocompletion=lambda: MATRIX_FORMATS)
    ] = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Write a scan as a table of regions by motifs."""
    Catalog(catalog).matrix(scan, value=value, regions=regions, format=format, to=output or "-")


@app.command(epilog="Example: motifdb variants strain.vcf.gz jaspar:fungi -o effects.tsv")
def variants(
    file: Annotated[str, typer.Argument(help="A VCF file, or - for standard input.")],
    motifs: Motifs,
    genome: Genome = None,
    pvalue: Annotated[float | None, typer.Option(help="What either allele must reach. Default: as for scan.")] = None,
    background: Composition = None,
    aliases: Aliases = None,
    name: Name = None,
    replace: Replace = False,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Find the sites that variants break or make, and store them."""
    chosen, store = choose_format(format, output, KINDS["variants"].formats), Catalog(catalog)
    run = store.variants(
        file, *motifs, genome=genome, pvalue=pvalue, background=background, aliases=aliases, name=name, replace=replace
    )
    if format or output:
        store.export(run, format=chosen, to=output)
