"""The options that several commands take."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS, TABLES
from motifdb.errors import UsageError
from motifdb.output.destination import require_not_input

_PLAIN = re.compile(r"[\w.:+-]+")
"""Only such names are completed, since a shell would split or run what others hold."""


def group(help: str | None = None, *, add_completion: bool = False, **settings: Any) -> typer.Typer:
    return typer.Typer(
        help=help,
        no_args_is_help=True,
        add_completion=add_completion,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
        **settings,
    )


_NEVER_FILES = {"output", "catalog", "format", "name", "names", "by", "factor", "scan"}


def sparing_inputs(command: Callable[..., Any], **given: Any) -> Any:
    """Run a command, unless its --output is a file that one of its other arguments names."""
    values = (value for name, value in given.items() if name not in _NEVER_FILES)
    require_not_input(
        given.get("output"), chain.from_iterable(v if isinstance(v, list | tuple) else [v] for v in values)
    )
    return command(**given)


def stored_names(context: typer.Context, incomplete: str) -> list[str]:
    """For the shell's completion: the names in the catalog that start so."""
    from motifdb.catalog.storage.snapshot import Snapshot

    folder = Catalog(context.params.get("catalog") or context.find_root().params.get("catalog")).path
    with suppress(UsageError), Snapshot(folder) as snapshot:
        return sorted(
            {
                str(run.name)
                for run in snapshot.runs_of(tuple(KINDS))
                if run.name.startswith(incomplete) and _PLAIN.fullmatch(run.name)
            }
        )
    return []


def output_format(help: str, *kinds: str) -> Any:
    """The --format option of a command that writes runs of these kinds."""
    formats = sorted({format for kind in kinds for format in KINDS[kind].formats})
    return typer.Option(help=help, autocompletion=lambda: formats)


def _before_or_after_command(context: typer.Context, path: Path | None) -> Path | None:
    return path or context.find_root().params.get("catalog")


CatalogPath = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="FOLDER",
        callback=_before_or_after_command,
        help="The catalog. Default: $MOTIFDB_CATALOG, else ./catalog.motifdb.",
    ),
]
Aliases = Annotated[str | None, typer.Option(metavar="FILE", help="A table with one sequence's names on each row.")]
Genome = Annotated[
    str | None,
    typer.Option(help="A genome file, or a stored genome if there are several.", autocompletion=stored_names),
]
Upstream = Annotated[str | None, typer.Option(help="The upstream regions for gene lists. Default: the newest.")]
Name = Annotated[str | None, typer.Option(help="The name to store it under.")]
Replace = Annotated[
    bool, typer.Option("--replace", help="Take the place of what has this name, and remove what was made from that.")
]
Mask = Annotated[bool, typer.Option("--mask", help="Skip lower-case bases.")]
Threads = Annotated[int | None, typer.Option(help="Default: every core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file, not to standard output.")]
TableFormat = Annotated[
    str | None, typer.Option(help="table, tsv, csv, json or parquet.", autocompletion=lambda: TABLES)
]
Genes = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="An annotation to load first, for gene names.", autocompletion=stored_names),
]
By = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="Rank a table's rows by this column. Default: a whole result's fold change."),
]
Seed = Annotated[int, typer.Option(help="The seed of random choices.")]
Size = Annotated[
    str | None,
    typer.Option(metavar="N|given", help="The bases to take around each summit or centre. Default: 101 for summits."),
]
BackgroundName = Annotated[
    str | None,
    typer.Option(
        help="Regions, a genome, a k-mer table, or matched, upstream, input or uniform. "
        "Default: matched windows for peaks, other promoters for genes, a model of the input for FASTA.",
        autocompletion=stored_names,
    ),
]
OneInput = Annotated[
    list[str],
    typer.Argument(help="A peak, FASTA or gene-list file, a region set, or gene names.", autocompletion=stored_names),
]
