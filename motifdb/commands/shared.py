"""The arguments that several commands take, and the options that only the command line has."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.catalog.runs.kinds import KINDS, TABLES
from motifdb.errors import UsageError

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
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print no summaries or progress.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file, not to standard output.")]
TableFormat = Annotated[
    str | None, typer.Option(help="table, tsv, csv, json or parquet.", autocompletion=lambda: TABLES)
]
OneInput = Annotated[
    list[str],
    typer.Argument(help="A peak, FASTA or gene-list file, a region set, or gene names.", autocompletion=stored_names),
]
