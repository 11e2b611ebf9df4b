"""The commands that ask a question of motifs, hits or regions, store the answer and print it."""

import logging
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS, TABLES
from motifdb.catalog.runs.record import Run
from motifdb.commands.shared import (
    BackgroundName,
    By,
    CatalogPath,
    Genes,
    Genome,
    Mask,
    Name,
    OneInput,
    Output,
    Replace,
    Seed,
    Size,
    TableFormat,
    Threads,
    Upstream,
    group,
    output_format,
)
from motifdb.output.destination import choose_format

log = logging.getLogger(__name__)

app = group()

Motifs = Annotated[list[str], typer.Argument(help="Discoveries, collections, motifs, files or IUPAC patterns.")]

Regions = Annotated[str, typer.Argument(help="A region set, or a gene list, BED or FASTA file.")]


@app.command(epilog="Example: motifdb words genes.txt -k 6 | head")
def words(
    regions: Regions,
    background: Annotated[
        str | None, typer.Option(help="A k-mer table, regions or a genome. Default: as for enrich.")
    ] = None,
    k: Annotated[int | None, typer.Option("-k", help="The word length, up to 12. Default: the table's, or 6.")] = None,
    one_strand: Annotated[bool, typer.Option("--one-strand", help="Keep reverse complements apart.")] = False,
    genome: Genome = None,
    name: Name = None,
    replace: Replace = False,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Rank words by their over-representation."""
    answer(
        catalog,
        lambda store: store.words(
            regions, background=background, k=k, one_strand=one_strand, genome=genome, name=name, replace=replace
        ),
        format,
        output,
    )


@app.command(epilog="Example: motifdb compare genes-motifs --against jaspar:fungi")
def compare(
    queries: Motifs,
    against: Annotated[
        list[str] | None, typer.Option(help="The targets; may be repeated. Default: as for enrich's --motifs.")
    ] = None,
    qvalue: Annotated[float, typer.Option(help="Keep matches up to this q-value; 1 keeps every pair.")] = 0.5,
    threads: Threads = None,
    name: Name = None,
    replace: Replace = False,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Find the known motifs that motifs resemble."""
    answer(
        catalog,
        lambda store: store.compare(
            *queries, against=against, qvalue=qvalue, threads=threads, name=name, replace=replace
        ),
        format,
        output,
    )


@app.command(epilog="Example: motifdb cluster jaspar:fungi --similarity 0.9")
def cluster(
    motifs: Motifs,
    similarity: Annotated[float, typer.Option(help="The least mean likeness, 0 to 1, at which groups join.")] = 0.8,
    name: Name = None,
    replace: Replace = False,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Group redundant motifs."""
    answer(
        catalog, lambda store: store.cluster(*motifs, similarity=similarity, name=name, replace=replace), format, output
    )


@app.command(epilog="Example: motifdb enrich peaks.narrowPeak --motifs jaspar:vertebrates")
def enrich(
    regions: OneInput,
    motifs: Annotated[
        list[str] | None,
        typer.Option(help="The motifs to test; may be repeated. Default: the ingested ones, or JASPAR's."),
    ] = None,
    by: By = None,
    anchor: Annotated[
        str | None, typer.Option(help="Count positions from the centre or the end. Default: the end for genes only.")
    ] = None,
    background: BackgroundName = None,
    size: Size = None,
    genome: Genome = None,
    genes: Genes = None,
    upstream: Upstream = None,
    mask: Mask = False,
    seed: Seed = 0,
    threads: Threads = None,
    name: Name = None,
    replace: Replace = False,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Rank known motifs by their enrichment in regions.

    A terminal shows the best motif of each leading family. A file, a pipe or --format gets every motif.
    """
    chosen, store = choose_format(format, output, TABLES), Catalog(catalog)
    run = store.enrich(
        *regions,
        motifs=motifs,
        by=by,
        anchor=anchor,
        background=background,
        size=size,
        genome=genome,
        genes=genes,
        upstream=upstream,
        mask=mask,
        seed=seed,
        threads=threads,
        name=name,
        replace=replace,
    )
    if format is None and output is None and sys.stdout.isatty():
        from motifdb.output.describe import leading_families

        store.export_sql(*leading_families(run))
        log.info("For every motif and column: motifdb export %s", shlex.quote(run.name))
    else:
        store.export(run, format=chosen, to=output)


@app.command(epilog="Example: motifdb modules scan --pairs")
def modules(
    scan: Annotated[str, typer.Argument(help="A stored scan.")],
    motifs: Annotated[list[str] | None, typer.Argument(help="Some of its motifs. Default: all.")] = None,
    pairs: Annotated[bool, typer.Option("--pairs", help="Test pairs of motifs instead of windows.")] = False,
    window: Annotated[int, typer.Option(help="A window's length, or the widest gap in a pair.")] = 100,
    min_sites: Annotated[int | None, typer.Option(help="Default: more than chance would put in any window.")] = None,
    qvalue: Annotated[float | None, typer.Option(help="The false discovery rate of --pairs. Default: 0.05.")] = None,
    name: Name = None,
    replace: Replace = False,
    format: Annotated[
        str | None, output_format("table, tsv, csv, json or parquet; bed for windows.", "modules")
    ] = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Find windows dense in sites, or motifs that lie close or keep a spacing."""
    format, store = choose_format(format, output, KINDS["pairs" if pairs else "modules"].formats), Catalog(catalog)
    run = store.modules(
        scan, *motifs or (), pairs=pairs, window=window, min_sites=min_sites, qvalue=qvalue, name=name, replace=replace
    )
    store.export(run, format=format, to=output)


@app.command(epilog="Example: motifdb evaluate mine streme.meme --regions other_peaks.narrowPeak")
def evaluate(
    runs: Annotated[list[str], typer.Argument(help="Discoveries; with --regions, any motifs or motif files.")],
    against: Annotated[str | None, typer.Option(help="A collection or file of known sites.")] = None,
    factor: Annotated[str | None, typer.Option(help="Default: the factor named like each run's input.")] = None,
    regions: Annotated[str | None, typer.Option(help="Peaks, genes or FASTA on which to measure each AUROC.")] = None,
    background: BackgroundName = None,
    size: Size = None,
    genome: Genome = None,
    seed: Seed = 0,
    threads: Threads = None,
    name: Name = None,
    replace: Replace = False,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Measure motifs against known sites, or by how well they predict peaks."""

    def ask(store: Catalog) -> Run:
        return store.evaluate(
            *runs,
            against=against,
            factor=factor,
            regions=regions,
            background=background,
            size=size,
            genome=genome,
            seed=seed,
            threads=threads,
            name=name,
            replace=replace,
        )

    answer(catalog, ask, format, output)


@app.command(epilog="Example: motifdb report mine scan known -o mine.html")
def report(
    runs: Annotated[
        list[str], typer.Argument(help="Discoveries, enrichments, comparisons, scans, motifs, sites or regions.")
    ],
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Write one HTML page of logos, sites and provenance.

    In a terminal, the page goes to report.html unless --output names another file.
    """
    Catalog(catalog).report(*runs, to=output or (Path("report.html") if sys.stdout.isatty() else None))


def answer(catalog: Path | None, ask: Callable[[Catalog], Run], format: str | None, output: Path | None) -> None:
    """Check where the answer goes, and only then compute and print it."""
    format, store = choose_format(format, output, TABLES), Catalog(catalog)
    store.export(ask(store), format=format, to=output)
