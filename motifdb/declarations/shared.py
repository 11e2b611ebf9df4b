"""The options that several commands take."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from motifdb.options import Options, declaration, option

if TYPE_CHECKING:
    from motifdb.catalog.runs.lookup import File, Given, Reference


@declaration
class Replacing(Options):
    replace: bool = option(False, bool, "Take the place of what has this name, and remove what was made from that.")


@declaration
class Stored(Replacing):
    name: str | None = option(None, str, "The name to store it under.")


@declaration
class OnGenome(Options):
    genome: Given | None = option(
        None,
        str,
        "A genome file or a stored genome. It is needed only if the catalog has none or several.",
        stored=True,
    )


@declaration
class Placed(OnGenome):
    aliases: File | None = option(
        None, str, "A table whose rows each list the names of one sequence, such as UCSC's chromAlias.", metavar="FILE"
    )


@declaration
class Promoters(Options):
    upstream: Reference | None = option(
        None, str, "The upstream regions that gene names stand for. Default: the genome's newest set.", stored=True
    )


@declaration
class Expressed(Options):
    expressed: Any = option(
        None,
        str,
        "A table of expression, or a list of expressed genes, by which each family's likeliest members are chosen.",
        metavar="FILE",
    )


@declaration
class Masked(Options):
    mask: bool = option(False, bool, "Skip lower-case bases.")


@declaration
class Seeded(Options):
    seed: int = option(0, int, "The seed of random choices.", between=(0, 2**32 - 1))


@declaration
class Threaded(Options):
    threads: int | None = option(
        None,
        int,
        "How many threads to use. Results do not depend on it. Default: one for each core.",
        between=(1, None),
    )


@declaration
class Distributed(Options):
    scheduler: str | None = option(None, str, "Run on the Dask cluster at this address.", metavar="ADDRESS")
