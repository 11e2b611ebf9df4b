"""`motifdb analyse`."""

import io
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

FAMILIES_OF_ONE, MANY_SETS = 10, 12
"""The terminal shows so many families of a single set. Of more sets than this, it shows only each one's first."""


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
    """From one or several sets of peaks or genes to one page: new motifs, known ones, and where they lie."""
    from motifdb.output.describe import discovered_with_matches, leading_families

    runs = catalog.analyse(*inputs, to=output, **options)
    if output is None:
        catalog.report(*runs, to=Path(re.sub(r"[^\w.-]", "_", runs[0].name).lstrip(".") + ".html"))
    elif path_of(output) is None:
        return  # The page has gone to standard output, and nothing may follow it there.
    sets = len(runs[-1].parameters.get("sets", ()))
    most = 1 if sets > MANY_SETS else None if sets else FAMILIES_OF_ONE
    _show(catalog, "Discovered motifs", discovered_with_matches(runs), "None is significant.")
    heading = "Known motifs, by family" + ": the first of each set" * (most == 1)
    _show(catalog, f"\n{heading}", leading_families(runs[-1], most), "No family stands out.")


def _show(catalog: Catalog, heading: str, query: tuple[str, list[object]], otherwise: str) -> None:
    catalog.export_sql(*query, to=(table := io.StringIO()))
    has_rows = table.getvalue().count("\n") > 2
    print(heading, table.getvalue().rstrip() if has_rows else otherwise, sep="\n")
