"""`motifdb discover` and `motifdb train-prior`."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS, TABLES
from motifdb.commands.declared import command, finder_flag
from motifdb.commands.shared import Output, TableFormat, group, output_format
from motifdb.declarations.contrasts import DiscoverOptions
from motifdb.declarations.motifs import TrainPriorOptions
from motifdb.finders.registry import OPTIONS
from motifdb.options import Option, flag
from motifdb.output.destination import choose_format

app = group()


class _HelpByFinder(TyperCommand):
    """Lists the common options first, and then each finder's under a heading of its own."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        super().format_options(ctx, formatter)
        for heading, finder in OPTIONS.items():
            with formatter.section(f"Options of {heading}"):
                formatter.write_dl([_help_row(name, option) for name, option in finder.declared().items()])


def _help_row(name: str, option: Option) -> tuple[str, str]:
    if option.kind is bool:
        return finder_flag(name, option).replace("/", " / "), option.help
    default = "" if option.default is None else f"  [default: {option.default}]"
    return f"{flag(name)} <{option.kind.__name__}>", option.help + default


@app.command(cls=_HelpByFinder, epilog="Example: motifdb discover genes.txt --format meme > motifs.meme")
@command(DiscoverOptions, *OPTIONS.values())
def discover(
    catalog: Catalog,
    inputs: Annotated[list[str], typer.Argument(help="Peak, FASTA or gene-list files, region sets, or gene names.")],
    format: Annotated[
        str | None, output_format("table, tsv, csv, json, meme, ...; bed or gff for sites.", "discover")
    ] = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Find motifs and store them with their sites."""
    format = choose_format(format, output, KINDS["discover"].formats, default=None if output else "table")
    catalog.export(*catalog.discover(*inputs, **options), format=format, to=output)


@app.command(epilog="Example: motifdb train-prior jaspar:plants --class bZIP --class MYB --name plants")
@command(TrainPriorOptions)
def train_prior(
    catalog: Catalog,
    sources: Annotated[list[str], typer.Argument(help="Site collections, motif collections or motif files.")],
    format: TableFormat = None,
    output: Output = None,
    **options: Any,
) -> None:
    """Train PRIORITY's classifiers of structural classes, store them, and print their accuracy."""
    format = choose_format(format, output, TABLES)
    run = catalog.train_prior(*sources, **options)
    query = "SELECT * EXCLUDE (run_id) FROM classifiers WHERE run_id = ? ORDER BY tf_class"
    catalog.export_sql(query, [run.run_id], format=format, to=output)
