"""`motifdb analyse`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.commands.declared import command
from motifdb.commands.shared import OneInput, group
from motifdb.declarations.contrasts import AnalyseOptions
from motifdb.output.destination import path_of

app = group()


@app.command("analyze", hidden=True, epilog="Example: motifdb analyze genes.txt -o genes.html")
@app.command(epilog="Example: motifdb analyse peaks.narrowPeak --genome hg38.2bit -o peaks.html")
@command(AnalyseOptions)
def analyse(
    catalog: Catalog,
    inputs: OneInput,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The page to write. Default: the discovery's name, with .html."),
    ] = None,
    **options: Any,
) -> None:
    """From peaks or genes to one page: new motifs, their known matches, enrichment and positions."""
    from motifdb.output.describe import discovered_with_matches, leading_families

    runs = catalog.analyse(*inputs, to=output, **options)
    if output is None:
        catalog.report(*runs, to=Path(re.sub(r"[^\w.-]", "_", runs[0].name).lstrip(".") + ".html"))
    elif path_of(output) is None:
        return  # The page has gone to standard output, and nothing may follow it there.
    print("Discovered motifs")
    catalog.export_sql(*discovered_with_matches(runs))
    print("\nKnown motifs, the best of each family")
    catalog.export_sql(*leading_families(runs[-1], most=10))
