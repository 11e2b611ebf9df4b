"""The commands that read a catalog or look after it."""

import sys
from typing import Annotated

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS
from motifdb.commands.shared import CatalogPath, Output, TableFormat, group, output_format, stored_names
from motifdb.errors import printable
from motifdb.output.destination import write_text

app = group()

Names = Annotated[list[str], typer.Argument(help="Stored names or run ids.", autocompletion=stored_names)]


@app.command(epilog='Example: motifdb sql "SELECT motif_name, count(*) FROM hits GROUP BY ALL"')
def sql(
    query: Annotated[str, typer.Argument(help="One read-only statement, or - to read it from standard input.")],
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Query the catalog's views."""
    Catalog(catalog).export_sql(sys.stdin.read() if query == "-" else query, format=format, to=output)


@app.command(epilog="Example: motifdb views > views.sql && duckdb -init views.sql")
def views(catalog: CatalogPath = None) -> None:
    """Print SQL that gives another DuckDB client the views."""
    write_text([Catalog(catalog).views()], None)


@app.command("list", epilog="Example: motifdb list motifs")
def list_runs(
    kind: Annotated[str | None, typer.Argument(help="Only one kind: genome, regions, motifs, scan, ...")] = None,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """List what is stored, one run a line."""
    from motifdb.output.describe import listing

    Catalog(catalog).export_sql(*listing(kind), format=format, to=output)


@app.command(epilog="Example: motifdb show MA0265.3")
def show(
    name: Annotated[
        str, typer.Argument(help="A stored name, a run id, a motif or a gene.", autocompletion=stored_names)
    ],
    catalog: CatalogPath = None,
) -> None:
    """Describe a run or a motif, or tell what binds near a gene."""
    write_text([Catalog(catalog).show(name)], None)


@app.command(epilog="Example: motifdb export upstream -o upstream.fasta")
def export(
    names: Names,
    format: Annotated[
        str | None,
        output_format("meme, jaspar, transfac, homer, svg, bed, gff, fimo, fasta, tsv, parquet, ...", *KINDS),
    ] = None,
    chrom_names: Annotated[
        str | None, typer.Option(help="Name chromosomes as ucsc, ensembl, a file or a stored region set does.")
    ] = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Write what is stored in a standard format."""
    Catalog(catalog).export(*names, format=format, to=output, chrom_names=chrom_names)


@app.command(epilog="Example: motifdb remove scan-2")
def remove(
    names: Names,
    dependants: Annotated[
        bool, typer.Option("--dependants", "--dependents", help="Also delete the runs that were made from them.")
    ] = False,
    missing_ok: Annotated[bool, typer.Option("--missing-ok", help="Pass over a name that is not stored.")] = False,
    catalog: CatalogPath = None,
) -> None:
    """Delete runs or collections."""
    Catalog(catalog).remove(*names, dependants=dependants, missing_ok=missing_ok)


@app.command(epilog="Example: motifdb check --clean")
def check(
    clean: Annotated[bool, typer.Option("--clean", help="Delete the files of interrupted runs.")] = False,
    recover: Annotated[bool, typer.Option("--recover", help="Restore a lost database from its spare copy.")] = False,
    catalog: CatalogPath = None,
) -> None:
    """Verify checksums and references. Exits with 1 if there is a problem."""
    if problems := Catalog(catalog).check(clean=clean, recover=recover):
        write_text((f"{printable(problem)}\n" for problem in problems), None)
        raise typer.Exit(1)
