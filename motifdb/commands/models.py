"""`motifdb train` and `motifdb predict`."""

from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS
from motifdb.commands.declared import command
from motifdb.commands.shared import OneInput, Output, TableFormat, group, stored_names
from motifdb.declarations.models import PredictOptions, TrainOptions
from motifdb.output.destination import choose_format

app = group()


@app.command(epilog="Example: motifdb train peaks.narrowPeak --genome hg38.2bit --name liver")
@command(TrainOptions)
def train(
    catalog: Catalog, inputs: OneInput, format: TableFormat = None, output: Output = None, **options: Any
) -> None:
    """Train a model that tells peaks or sequences from their background, and print what it uses."""
    chosen = choose_format(format, output, KINDS["model"].formats, default=None if output else "table")
    catalog.export(catalog.train(*inputs, **options), format=chosen, to=output)


@app.command(epilog="Example: motifdb predict liver enhancers.bed -o scores.tsv")
@command(PredictOptions)
def predict(
    catalog: Catalog,
    model: Annotated[str, typer.Argument(help="A stored model, or its file.", autocompletion=stored_names)],
    regions: Annotated[str, typer.Argument(help="A peak, FASTA or gene-list file, or a region set.")],
    format: TableFormat = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Score regions or sequences with a model."""
    chosen = choose_format(format, output, KINDS["scores"].formats)
    catalog.export(catalog.predict(model, regions, **options), format=chosen, to=output)
