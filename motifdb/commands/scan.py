"""`motifdb scan`, `motifdb matrix`, `motifdb variants` and `motifdb mutate`."""

import logging
import shlex
from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS, MATRIX_FORMATS
from motifdb.commands.declared import command
from motifdb.commands.shared import Output, group, output_format, stored_names
from motifdb.declarations.scans import MatrixOptions, MutateOptions, ScanOptions, VariantsOptions
from motifdb.output.destination import choose_format, path_of

log = logging.getLogger(__name__)

app = group()

Motifs = Annotated[list[str], typer.Argument(help="Collections, runs, motif names, files or IUPAC patterns.")]


@app.command(epilog="Example: motifdb scan jaspar:fungi --regions upstream --pvalue 1e-5")
@command(ScanOptions)
def scan(
    catalog: Catalog,
    motifs: Motifs,
    sequence: Annotated[
        str | None,
        typer.Option(metavar="BASES", help="Print the hits in this sequence, best first, and store nothing."),
    ] = None,
    format: Annotated[
        str | None, output_format("Print the hits: table, tsv, csv, json, bed, gff or fimo.", "scan")
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Score motifs along a genome or regions, and store the hits."""
    if sequence is not None:
        from motifdb.commands.pasted import scan_pasted

        scan_pasted(catalog, motifs, sequence, options, format, output)
        return
    chosen = choose_format(format, output, KINDS["scan"].formats)
    run = catalog.scan(*motifs, **options)
    if format or output:
        catalog.export(run, format=chosen, to=output)


@app.command(epilog="Example: motifdb matrix scan -o counts.mtx")
@command(MatrixOptions)
def matrix(
    catalog: Catalog,
    scan: Annotated[str, typer.Argument(help="A stored scan.", autocompletion=stored_names)],
    format: Annotated[
        str | None, typer.Option(help="tsv, csv, parquet or mtx.", autocompletion=lambda: MATRIX_FORMATS)
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Write a scan as a table of regions by motifs."""
    catalog.matrix(scan, format=format, to=output or "-", **options)


@app.command(epilog="Example: motifdb variants snps.vcf.gz --within peaks.narrowPeak -o ranked.tsv")
@command(VariantsOptions)
def variants(
    catalog: Catalog,
    file: Annotated[
        str, typer.Argument(help="VCF, a GWAS table, BED, a name such as chr1:1000:A:G, or - for standard input.")
    ],
    motifs: Annotated[list[str] | None, typer.Argument(help="What to look for. Default: the known motifs.")] = None,
    by_motif: Annotated[bool, typer.Option("--by-motif", help="Write a row for each allele and motif.")] = False,
    format: Annotated[
        str | None, output_format("table, tsv, csv, json or parquet; pdf, png or svg for the figure.", "variants")
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Rank variants by the sites that they break or make, or by a model.

    It prints the leading alleles. --output or --format gets them all.
    """
    chosen = choose_format(format, output, KINDS["variants"].formats)
    run = catalog.variants(file, *motifs or (), **options)
    if format or output or by_motif:
        catalog.export(run, format=chosen, to=output, by_motif=by_motif)
    else:
        from motifdb.output.describe import leading_alleles

        catalog.export_sql(*leading_alleles(run))
        log.info("For every allele and column: motifdb export %s -o alleles.tsv", shlex.quote(run.name))


@app.command(epilog="Example: motifdb mutate chr5:1,295,200-1,295,300 -o bases.pdf")
@command(MutateOptions)
def mutate(
    catalog: Catalog,
    sequence: Annotated[
        str, typer.Argument(help="Up to 5,000 bases: DNA letters, a FASTA file, a region, or a gene for its promoter.")
    ],
    other: Annotated[str | None, typer.Argument(help="A second version of it, to compare with.")] = None,
    format: Annotated[
        str | None,
        output_format("pdf, png or svg for the figure; table, tsv, csv, json or parquet for a table.", "variants"),
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Show which bases and sites matter, or which sites differ between two sequences.

    It prints the sites. --output or --format writes the figure, or else a table: of every substitution in one sequence,
    or of the sites of two.
    """
    found = catalog.mutate(sequence, other, format=format, to=output, **options)
    if path_of(output) or not (format or output):
        found.write(None, None)
