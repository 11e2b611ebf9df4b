"""The options of `ingest`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from motifdb.declarations.shared import (
    OnGenome,
    Placed,
    Promoters,
    Replacing,
    Stored,
)
from motifdb.options import Options, declaration, option

if TYPE_CHECKING:
    from motifdb.catalog.runs.lookup import Given, Reference


@declaration
class _Read(Options):
    format: str | None = option(None, str, "The input's format, where its content does not show it.")


@declaration
class _MayBeUnplaced(Placed):
    unplaced: bool = option(False, bool, "Store it without a genome, as for another organism.")


@declaration
class _Collected(Replacing):
    collection: str | None = option(
        None, str, "The collection to add to. Default: one for each file.", flags=("--collection", "--name")
    )


@declaration
class _FromSites(Options):
    from_sites: Reference | None = option(
        None, str, "A stored collection of known sites, to take in place of a file.", metavar="COLLECTION", stored=True
    )
    factor: str | None = option(None, str, "The factor whose sites --from-sites takes.")


@declaration
class GenomeOptions(_Read, Stored):
    pass


@declaration
class GenesOptions(_MayBeUnplaced, _Read, Stored):
    pass


@declaration
class UpstreamOptions(OnGenome, Stored):
    length: int | None = option(
        None, int, "How many bases to take. It is 800 if only --anchor or --downstream is given."
    )
    anchor: str | None = option(None, str, "Where each region ends: start-codon, or tss for the transcription start.")
    downstream: int | None = option(
        None, int, "How many bases to take after the anchor too. It is 0 if only --anchor or --length is given."
    )
    transcript: str = option(
        "main",
        str,
        "main for the one that the annotation marks as MANE Select, canonical or principal, where it marks one, "
        "or first for the most 5' start of any.",
    )
    operon_gap: int | None = option(
        None, int, "Genes on one strand that lie at most this far apart share their first one's region. Try 70."
    )
    stop_at_gene: bool = option(False, bool, "End a region early where it meets another gene.")


@declaration
class RegionsOptions(_FromSites, _MayBeUnplaced, Promoters, _Read, Stored):
    flank: int | None = option(
        None, int, "Take this many bases on each side of a summit, or add them to each side of an interval without one."
    )


@declaration
class MotifsOptions(_FromSites, _Read, _Collected):
    pass


@declaration
class SitesOptions(_MayBeUnplaced, _Read, _Collected):
    pass


@declaration
class KmersOptions(_Read, Stored):
    k: int | None = option(
        None, int, "The word length, up to 12 for counting. Default: the file's, or 6.", flags=("-k",)
    )
    source: Given | None = option(
        None, str, "The genome or region set to count. Default: the only genome.", flags=("--from",), stored=True
    )
