"""The commands that ask a question of motifs, hits or regions, store the answer and print it."""

import logging
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS, TABLES
from motifdb.catalog.runs.record import Run
from motifdb.commands.declared import command
from motifdb.commands.shared import OneInput, Output, TableFormat, group, output_format
from motifdb.declarations.contrasts import EnrichOptions, EvaluateOptions, WordsOptions
from motifdb.declarations.motifs import ClusterOptions, CompareOptions
from motifdb.declarations.scans import ActivityOptions, ModulesOptions
from motifdb.output.destination import choose_format

log = logging.getLogger(__name__)

app = group()

Motifs = Annotated[list[str], typer.Argument(help="Discoveries, collections, motifs, files or IUPAC patterns.")]

Regions = Annotated[str, typer.Argument(help="A region set, or a gene list, BED or FASTA file.")]


@app.command(epilog="Example: motifdb words genes.txt -k 6 | head")
@command(WordsOptions)
def words(
    catalog: Catalog, regions: Regions, format: TableFormat = None, output: Output = None, **options: Any
) -> None:
    """Rank words by their over-representation."""
    _answer(catalog, lambda: catalog.words(regions, **options), format, output)


@app.command(epilog="Example: motifdb compare genes-motifs --against jaspar:fungi")
@command(CompareOptions)
def compare(
    catalog: Catalog, queries: Motifs, format: TableFormat = None, output: Output = None, **options: Any
) -> None:
    """Find the known motifs that motifs resemble."""
    _answer(catalog, lambda: catalog.compare(*queries, **options), format, output)


@app.command(epilog="Example: motifdb cluster jaspar:fungi --similarity 0.9")
@command(ClusterOptions)
def cluster(
    catalog: Catalog, motifs: Motifs, format: TableFormat = None, output: Output = None, **options: Any
) -> None:
    """Group redundant motifs."""
    _answer(catalog, lambda: catalog.cluster(*motifs, **options), format, output)


@app.command(epilog="Example: motifdb enrich peaks.narrowPeak --motifs jaspar:vertebrates")
@command(EnrichOptions)
def enrich(
    catalog: Catalog,
    regions: OneInput,
    format: Annotated[
        str | None, output_format("table, tsv, csv, json or parquet; pdf, png or svg for the main figure.", "enrich")
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Tell which families of known motifs set some regions apart, from their background or from other sets.

    A terminal shows the short answer. A file, a pipe or --format gets every motif.
    """
    chosen = choose_format(format, output, KINDS["enrich"].formats)
    run = catalog.enrich(*regions, **options)
    if format is None and output is None and sys.stdout.isatty():
        from motifdb.output.describe import leading_families

        catalog.export_sql(*leading_families(run))
        log.info("For every motif and column: motifdb export %s", shlex.quote(run.name))
    else:
        catalog.export(run, format=chosen, to=output)


@app.command(epilog="Example: motifdb activity cells.h5ad --groups cell_type -o activity.h5ad")
@command(ActivityOptions)
def activity(
    catalog: Catalog,
    counts: Annotated[
        str,
        typer.Argument(help="Raw counts in peaks: an .h5ad file, Cell Ranger's folder or .h5, or a table of samples."),
    ],
    format: Annotated[
        str | None,
        output_format("h5ad, parquet, tsv, csv or json for every score; table, html, pdf, png or svg.", "activity"),
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Score each motif's activity in each cell or sample, from ATAC-seq counts.

    It prints the most variable families, or each group's markers. For every score, name a file such as activity.h5ad.
    """
    format = choose_format(format, output, KINDS["activity"].formats)
    if format == "h5ad":
        from motifdb.formats.counts.matrix import from_extra

        from_extra("anndata")
    catalog.export(run := catalog.activity(counts, **options), format=format, to=output)
    if format == "table":
        log.info("For every score: motifdb export %s -o activity.h5ad", shlex.quote(run.name))


@app.command(epilog="Example: motifdb modules scan --pairs")
@command(ModulesOptions)
def modules(
    catalog: Catalog,
    scan: Annotated[str, typer.Argument(help="A stored scan.")],
    motifs: Annotated[list[str] | None, typer.Argument(help="Some of its motifs. Default: all.")] = None,
    format: Annotated[
        str | None, output_format("table, tsv, csv, json or parquet; bed for windows.", "modules")
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Find windows dense in sites, or motifs that lie close or keep a spacing."""
    format = choose_format(format, output, KINDS[ModulesOptions(**options).kind].formats)
    catalog.export(catalog.modules(scan, *motifs or (), **options), format=format, to=output)


@app.command(epilog="Example: motifdb evaluate mine streme.meme --regions other_peaks.narrowPeak")
@command(EvaluateOptions)
def evaluate(
    catalog: Catalog,
    runs: Annotated[list[str], typer.Argument(help="Discoveries; with --regions, any motifs or motif files.")],
    format: TableFormat = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Measure motifs against known sites, or by how well they predict peaks."""
    _answer(catalog, lambda: catalog.evaluate(*runs, **options), format, output)


@app.command(epilog="Example: motifdb report mine scan known -o mine.html")
@command()
def report(
    catalog: Catalog,
    runs: Annotated[
        list[str],
        typer.Argument(
            help="Discoveries, enrichments, comparisons, scans, variants, activities, motifs, sites or regions."
        ),
    ],
    output: Output = None,
) -> None:
    """Write one HTML page of logos, sites and provenance.

    In a terminal, the page goes to report.html unless --output names another file.
    """
    catalog.report(*runs, to=output or (Path("report.html") if sys.stdout.isatty() else None))


def _answer(catalog: Catalog, ask: Callable[[], Run], format: str | None, output: Path | None) -> None:
    """Check where the answer goes, and only then compute and print it."""
    format = choose_format(format, output, TABLES)
    catalog.export(ask(), format=format, to=output)
