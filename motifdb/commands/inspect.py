"""The commands that read a catalog or look after it."""

import sys
from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS
from motifdb.commands.declared import command
from motifdb.commands.shared import Output, TableFormat, group, output_format, stored_names
from motifdb.declarations.stored import CheckOptions, ExportOptions, RemoveOptions
from motifdb.errors import printable
from motifdb.output.destination import write_text

app = group()

Names = Annotated[list[str], typer.Argument(help="Stored names or run ids.", autocompletion=stored_names)]


@app.command(epilog='Example: motifdb sql "SELECT motif_name, count(*) FROM hits GROUP BY ALL"')
@command()
def sql(
    catalog: Catalog,
    query: Annotated[str, typer.Argument(help="One read-only statement, or - to read it from standard input.")],
    format: TableFormat = None,
    output: Output = None,
) -> None:
    """Query the catalog's views."""
    catalog.export_sql(sys.stdin.read() if query == "-" else query, format=format, to=output)


@app.command(epilog="Example: motifdb views > views.sql && duckdb -init views.sql")
@command()
def views(catalog: Catalog) -> None:
    """Print SQL that gives another DuckDB client the views."""
    write_text([catalog.views()], None)


@app.command("list", epilog="Example: motifdb list motifs")
@command()
def list_runs(
    catalog: Catalog,
    kind: Annotated[str | None, typer.Argument(help="Only one kind: genome, regions, motifs, scan, ...")] = None,
    format: TableFormat = None,
    output: Output = None,
) -> None:
    """List what is stored, one run a line."""
    from motifdb.output.describe import listing

    catalog.export_sql(*listing(kind), format=format, to=output)


@app.command(epilog="Example: motifdb show MA0265.3")
@command()
def show(
    catalog: Catalog,
    name: Annotated[
        str, typer.Argument(help="A stored name, a run id, a motif or a gene.", autocompletion=stored_names)
    ],
) -> None:
    """Describe a run or a motif, or tell what binds near a gene."""
    write_text([catalog.show(name)], None)


@app.command(epilog="Example: motifdb export upstream -o upstream.fasta")
@command(ExportOptions)
def export(
    catalog: Catalog,
    names: Names,
    format: Annotated[
        str | None,
        output_format("meme, jaspar, transfac, homer, bed, gff, fimo, fasta, tsv, pdf, png, svg, ...", *KINDS),
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Write what is stored in a standard format, or as a figure."""
    catalog.export(*names, format=format, to=output, **options)


@app.command(epilog="Example: motifdb remove scan-2")
@command(RemoveOptions)
def remove(catalog: Catalog, names: Names, **options: Any) -> None:
    """Delete runs or collections."""
    catalog.remove(*names, **options)


@app.command(epilog="Example: motifdb check --clean")
@command(CheckOptions)
def check(catalog: Catalog, **options: Any) -> None:
    """Verify checksums and references. Exits with 1 if there is a problem."""
    if problems := catalog.check(**options):
        write_text((f"{printable(problem)}\n" for problem in problems), None)
        raise typer.Exit(1)
