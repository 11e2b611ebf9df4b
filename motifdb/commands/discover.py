"""`motifdb discover` and `motifdb train-prior`."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS, TABLES
from motifdb.commands.shared import (
    BackgroundName,
    CatalogPath,
    Genes,
    Genome,
    Mask,
    Name,
    Output,
    Replace,
    Scheduler,
    Seed,
    Size,
    TableFormat,
    Threads,
    Upstream,
    group,
    output_format,
)
from motifdb.finders.options import Option
from motifdb.finders.registry import OPTIONS
from motifdb.options import flag
from motifdb.output.destination import choose_format

app = group()


def _spelling(name: str, option: Option) -> str:
    """A flag that is on by default, or left to the finder, also has a form that turns it off."""
    negatable = option.kind is bool and option.default is not False
    return f"{flag(name)}/{flag('no_' + name)}" if negatable else flag(name)


def _with_finder_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer a parameter for each finder's option, in place of `**finder_options`. None stands for not given."""
    declared = {name: option for finder in OPTIONS.values() for name, option in finder.declared().items()}
    *common, _ = inspect.signature(command).parameters.values()
    for name, option in declared.items():
        annotation: Any = Annotated[option.kind | None, typer.Option(_spelling(name, option), hidden=True)]
        command.__annotations__[name] = annotation
        common.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    vars(command)["__signature__"] = inspect.Signature(common)
    return command


class _HelpByFinder(TyperCommand):
    """Lists the common options first, and then each finder's under a heading of its own."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        super().format_options(ctx, formatter)
        for heading, finder in OPTIONS.items():
            with formatter.section(f"Options of {heading}"):
                formatter.write_dl([_help_row(name, option) for name, option in finder.declared().items()])


def _help_row(name: str, option: Option) -> tuple[str, str]:
    if option.kind is bool:
        return _spelling(name, option).replace("/", " / "), option.help
    default = "" if option.default is None else f"  [default: {option.default}]"
    return f"{flag(name)} <{option.kind.__name__}>", option.help + default


@app.command(cls=_HelpByFinder, epilog="Example: motifdb discover genes.txt --format meme > motifs.meme")
@_with_finder_options
def discover(
    inputs: Annotated[list[str], typer.Argument(help="Peak, FASTA or gene-list files, region sets, or gene names.")],
    finder: Annotated[str, typer.Option(help="auto, prism, priority, tfem, meme, streme, homer or a .toml.")] = "auto",
    background: BackgroundName = None,
    size: Size = None,
    motifs: Annotated[int, typer.Option(help="How many motifs to report.")] = 5,
    seed: Seed = 0,
    genome: Genome = None,
    genes: Genes = None,
    upstream: Upstream = None,
    mask: Mask = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    name: Name = None,
    replace: Replace = False,
    format: Annotated[
        str | None, output_format("table, tsv, csv, json, meme, ...; bed or gff for sites.", "discover")
    ] = None,
    output: Output = None,
    catalog: CatalogPath = None,
    **finder_options: Any,
) -> None:
    """Find motifs and store them with their sites."""
    format = choose_format(format, output, KINDS["discover"].formats, default=None if output else "table")
    store = Catalog(catalog)
    runs = store.discover(
        *inputs,
        finder=finder,
        background=background,
        motifs=motifs,
        seed=seed,
        size=size,
        genome=genome,
        genes=genes,
        upstream=upstream,
        mask=mask,
        threads=threads,
        scheduler=scheduler,
        name=name,
        replace=replace,
        **finder_options,
    )
    store.export(*runs, format=format, to=output)


@app.command(epilog="Example: motifdb train-prior jaspar:plants --class bZIP --class MYB --name plants")
def train_prior(
    sources: Annotated[list[str], typer.Argument(help="Site collections, motif collections or motif files.")],
    classes: Annotated[
        list[str] | None,
        typer.Option("--class", help="NAME or NAME=TEXT; repeat it. Default: each class with ten factors."),
    ] = None,
    background: Annotated[
        str | None,
        typer.Option(help="Regions, a genome, a k-mer table or uniform, for negatives. Default: 30 to 70% GC."),
    ] = None,
    seed: Seed = 0,
    genome: Genome = None,
    name: Name = None,
    replace: Replace = False,
    format: TableFormat = None,
    output: Output = None,
    catalog: CatalogPath = None,
) -> None:
    """Train PRIORITY's classifiers of structural classes, store them, and print their accuracy."""
    format, store = choose_format(format, output, TABLES), Catalog(catalog)
    run = store.train_prior(
        *sources, classes=classes or (), background=background, seed=seed, genome=genome, name=name, replace=replace
    )
    query = "SELECT * EXCLUDE (run_id) FROM classifiers WHERE run_id = ? ORDER BY tf_class"
    store.export_sql(query, [run.run_id], format=format, to=output)
