"""`motifdb train` and `motifdb predict`."""

from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS
from motifdb.commands.declared import command
from motifdb.commands.shared import OneInput, Output, group, output_format, stored_names
from motifdb.declarations.models import PredictOptions, TrainOptions
from motifdb.output.destination import choose_format

app = group()


@app.command(epilog="Example: motifdb train peaks.narrowPeak --genome hg38.2bit --name liver")
@command(TrainOptions)
def train(
    catalog: Catalog,
    inputs: OneInput,
    format: Annotated[
        str | None, output_format("table, tsv or csv for its terms, or json for the model itself.", "model")
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Train a model that tells peaks or sequences from their background, and print what it uses."""
    chosen = choose_format(format, output, KINDS["model"].formats, default=None if output else "table")
    catalog.export(catalog.train(*inputs, **options), format=chosen, to=output)


@app.command(epilog="Example: motifdb predict liver enhancers.bed -o scores.tsv")
@command(PredictOptions)
def predict(
    catalog: Catalog,
    model: Annotated[str, typer.Argument(help="A stored model, or its file.", autocompletion=stored_names)],
    regions: Annotated[
        str | None,
        typer.Argument(help="A file or set of regions, or one sequence, region or gene. Default: the whole genome."),
    ] = None,
    format: Annotated[
        str | None, output_format("table, tsv, csv, json or parquet; bedgraph or bigwig for a genome.", "track")
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Score regions or sequences with a model, or make its track along a genome."""
    chosen = choose_format(format, output, KINDS["track" if regions is None else "scores"].formats)
    run = catalog.predict(model, regions, **options)
    if regions is not None or format or output:
        catalog.export(run, format=chosen, to=output)
