"""`motifdb analyse`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from motifdb.api import Catalog
from motifdb.commands.shared import (
    BackgroundName,
    By,
    CatalogPath,
    Genes,
    Genome,
    Mask,
    Name,
    OneInput,
    Replace,
    Seed,
    Size,
    Threads,
    Upstream,
    group,
)
from motifdb.output.destination import path_of

app = group()


@app.command("analyze", hidden=True, epilog="Example: motifdb analyze genes.txt -o genes.html")
@app.command(epilog="Example: motifdb analyse peaks.narrowPeak --genome hg38.2bit -o peaks.html")
def analyse(
    inputs: OneInput,
    known: Annotated[
        list[str] | None,
        typer.Option(help="jaspar:vertebrates, jaspar:plants, ... or a file. Default: JASPAR's for the genome."),
    ] = None,
    motifs: Annotated[int, typer.Option(help="How many motifs to discover.")] = 5,
    by: By = None,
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
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The page to write. Default: the discovery's name, with .html."),
    ] = None,
    catalog: CatalogPath = None,
) -> None:
    """From peaks or genes to one page: new motifs, their known matches, enrichment and positions."""
    from motifdb.output.describe import discovered_with_matches, leading_families

    store = Catalog(catalog)
    runs = store.analyse(
        *inputs,
        known=known,
        by=by,
        motifs=motifs,
        background=background,
        size=size,
        genome=genome,
        genes=genes,
        upstream=upstream,
        mask=mask,
        seed=seed,
        threads=threads,
        name=name,
        to=output,
        replace=replace,
    )
    if output is None:
        store.report(*runs, to=Path(re.sub(r"[^\w.-]", "_", runs[0].name).lstrip(".") + ".html"))
    elif path_of(output) is None:
        return  # The page has gone to standard output, and nothing may follow it there.
    print("Discovered motifs")
    store.export_sql(*discovered_with_matches(runs))
    print("\nKnown motifs, the best of each family")
    store.export_sql(*leading_families(runs[-1], most=10))
