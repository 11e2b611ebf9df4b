"""`motifdb discover`, `motifdb train-prior` and `motifdb scan`."""

from typing import Annotated

import typer

from motifdb.api import Catalog
from motifdb.commands import priority_options as priority
from motifdb.commands import tfem_options as tfem
from motifdb.commands.shared import (
    CatalogPath,
    Genome,
    Mask,
    Name,
    Output,
    Scheduler,
    TableFormat,
    Threads,
    Upstream,
    group,
)
from motifdb.output.destination import choose_format
from motifdb.output.formats import BY_KIND, TABLES

app = group()


@app.command(epilog="Example: motifdb discover genes.txt --format meme > motifs.meme")
def discover(
    inputs: Annotated[list[str], typer.Argument(help="Gene lists, BED or FASTA files, region sets, or gene names.")],
    finder: Annotated[str, typer.Option(help="auto, prism, priority, tfem, meme, streme, homer or a .toml.")] = "auto",
    background: Annotated[
        str | None,
        typer.Option(help="Regions, a genome, a k-mer table or uniform. Default: upstream regions, else the input."),
    ] = None,
    motifs: Annotated[int, typer.Option(help="How many motifs to report.")] = 5,
    seed: Annotated[int, typer.Option(help="The seed of random choices.")] = 0,
    width: Annotated[str | None, typer.Option(help="A width, or a range such as 6-12. Not for auto or prism.")] = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds that a plug-in may take. Default: 3600.")] = None,
    prior: priority.Prior = None,
    expected_class: priority.ExpectedClass = None,
    single_class: priority.SingleClass = None,
    dilution: priority.Dilution = None,
    restarts: priority.Restarts = None,
    iterations: priority.Iterations = None,
    start_from: priority.StartFrom = None,
    refine: priority.Refine = None,
    random_sets: priority.RandomSets = None,
    shape: tfem.Shape = None,
    blocks: tfem.Blocks = None,
    penalty: tfem.Penalty = None,
    lambda_: tfem.Lambda = None,
    penalise_moderate: tfem.PenaliseModerate = None,
    strands: tfem.Strands = None,
    occurrence: tfem.Occurrence = None,
    order: tfem.Order = None,
    palindrome: tfem.Palindrome = None,
    starts: tfem.Starts = None,
    windows: tfem.Windows = None,
    paper: tfem.Paper = None,
    genome: Genome = None,
    upstream: Upstream = None,
    mask: Mask = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    name: Name = None,
    format: Annotated[str | None, typer.Option(help="table, tsv, csv, json, meme, ...; bed or gff for sites.")] = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Find motifs and store them with their sites."""
    format = choose_format(format, output, BY_KIND["discover"], default=None if output else "table")
    store = Catalog(catalog)
    runs = store.discover(
        *inputs,
        finder=finder,
        background=background,
        motifs=motifs,
        seed=seed,
        width=width,
        time_limit=time_limit,
        prior=prior,
        expected_class=expected_class,
        single_class=single_class,
        dilution=dilution,
        restarts=restarts,
        iterations=iterations,
        start_from=start_from,
        refine=refine,
        random_sets=random_sets,
        shape=shape,
        blocks=blocks,
        penalty=penalty,
        lambda_=lambda_,
        penalise_moderate=penalise_moderate,
        strands=strands,
        occurrence=occurrence,
        order=order,
        palindrome=palindrome,
        starts=starts,
        windows=windows,
        paper=paper,
        genome=genome,
        upstream=upstream,
        mask=mask,
        threads=threads,
        scheduler=scheduler,
        name=name,
    )
    store.export(*runs, format=format, to=output)


@app.command(epilog="Example: motifdb train-prior jaspar:plants --class bZIP --class MYB --name plants")
def train_prior(
    sources: Annotated[list[str], typer.Argument(help="Site collections, motif collections or motif files.")],
    classes: Annotated[
        list[str] | None,
        typer.Option("--class", help="NAME or NAME=TEXT; repeat it. Default: each class with ten factors."),
    ] = None,
    background: Annotated[
        str | None,
        typer.Option(help="Regions, a genome, a k-mer table or uniform, for negatives. Default: 30 to 70% GC."),
    ] = None,
    seed: Annotated[int, typer.Option(help="The seed of random choices.")] = 0,
    genome: Genome = None,
    name: Name = None,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Train PRIORITY's classifiers of structural classes, store them, and print their accuracy."""
    format, store = choose_format(format, output, TABLES), Catalog(catalog)
    run = store.train_prior(*sources, classes=classes or (), background=background, seed=seed, genome=genome, name=name)
    query = "SELECT * EXCLUDE (run_id) FROM classifiers WHERE run_id = ? ORDER BY tf_class"
    store.export_sql(query, [run.run_id], format=format, to=output)


@app.command(epilog="Example: motifdb scan jaspar:fungi --regions upstream --pvalue 1e-5")
def scan(
    motifs: Annotated[list[str], typer.Argument(help="Collections, runs, motif names, files or IUPAC patterns.")],
    genome: Genome = None,
    regions: Annotated[str | None, typer.Option(help="Scan only this region set or file.")] = None,
    within: Annotated[str | None, typer.Option(help="Keep to these conserved or open regions, as BED.")] = None,
    pvalue: Annotated[float | None, typer.Option(help="Default: 1e-4, or a short motif's best words.")] = None,
    mismatches: Annotated[int | None, typer.Option(help="Let IUPAC patterns differ at this many positions.")] = None,
    relative_score: Annotated[float | None, typer.Option(help="From 0, the worst score, to 1, the best.")] = None,
    core_similarity: Annotated[float | None, typer.Option(help="MATCH's cut-off for the core, 0 to 1.")] = None,
    matrix_similarity: Annotated[float | None, typer.Option(help="MATCH's cut-off for the matrix, 0 to 1.")] = None,
    best: Annotated[bool, typer.Option("--best", help="Keep each motif's best hit in each region.")] = False,
    background: Annotated[
        str | None, typer.Option(help="uniform, a genome, regions or a k-mer table. Default: the genome.")
    ] = None,
    mask: Mask = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    max_hits: Annotated[float | None, typer.Option(help="Allow a scan that expects up to this many hits.")] = None,
    name: Name = None,
    format: Annotated[str | None, typer.Option(help="Print the hits: table, tsv, csv, json, bed, gff or fimo.")] = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Score motifs on both strands and store the hits."""
    chosen = choose_format(format, output, BY_KIND["scan"])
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
        background=background,
        mask=mask,
        threads=threads,
        max_hits=max_hits,
        scheduler=scheduler,
        name=name,
    )
    if format or output:
        store.export(run, format=chosen, to=output)
