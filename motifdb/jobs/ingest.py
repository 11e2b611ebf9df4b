"""The commands of `ingest`: each resolves its options, and calls the reader of its kind of input.

Each imports only its own reader, as they take longer to load than a small file takes to store.
"""

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import File, Reference
from motifdb.catalog.runs.record import Run
from motifdb.declarations.ingest import (
    GenesOptions,
    KmersOptions,
    MotifsOptions,
    RegionsOptions,
    SitesOptions,
    UpstreamOptions,
)
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError
from motifdb.formats.source import Source
from motifdb.ingest.genome.placement import load_aliases
from motifdb.ingest.genome.promoters import PromoterRule
from motifdb.ingest.genome.sequence import optional_genome, resolve_genome
from motifdb.ingest.genome.upstream import annotate, ingest_upstream

if TYPE_CHECKING:
    from motifdb.ingest.regions.region_sets import RegionInput


def genes(change: Change, file: File, options: GenesOptions) -> Run:
    genome = None if options.unplaced else optional_genome(change, options.genome)
    aliases = load_aliases(options.aliases)
    return annotate(change, [Source(file)], genome, aliases=aliases, format=options.format, name=options.name)


def upstream(change: Change, options: UpstreamOptions) -> Run:
    values, declared = {each.name: getattr(options, each.name) for each in fields(PromoterRule)}, options.declared()
    given = {name: value for name, value in values.items() if value != declared[name].default}
    return ingest_upstream(change, resolve_genome(change, options.genome), given, options.name)


def regions(change: Change, file: "RegionInput | None", options: RegionsOptions) -> Run:
    from motifdb.ingest.in_memory import InMemory, as_given
    from motifdb.ingest.regions.region_sets import ingest_regions

    if isinstance(given := as_given(file), list):
        given = InMemory("genes", "\n".join(map(str, given)).encode())
    for_files = options.flank, options.aliases, options.format, options.unplaced
    _require_one_source(options.from_sites, options.factor, given, *for_files)
    if given is None:
        from motifdb.ingest.sites.derived import ingest_site_regulon

        return ingest_site_regulon(
            change, options.from_sites, options.factor, options.genome, options.upstream, options.name
        )
    return ingest_regions(
        change,
        Source(given),
        options.genome,
        name=options.name,
        upstream=options.upstream,
        flank=options.flank,
        aliases=load_aliases(options.aliases),
        unplaced=options.unplaced,
        format=options.format,
        use="store",
    )


def motifs(change: Change, sources: Sequence[File | Motif], options: MotifsOptions) -> list[Run]:
    from motifdb.ingest.motifs.collections import ingest_motif_sources

    _require_one_source(options.from_sites, options.factor, *sources, options.format)
    if options.from_sites is None:
        runs = ingest_motif_sources(change, sources, options.collection, options.format)
    else:
        from motifdb.ingest.sites.derived import ingest_site_matrices

        runs = [ingest_site_matrices(change, options.from_sites, options.factor, options.collection)]
    for run in runs:
        change.mark_chosen(run)
    return runs


def sites(change: Change, files: Sequence[File], options: SitesOptions) -> list[Run]:
    from motifdb.ingest.sites.collections import ingest_sites

    return ingest_sites(
        change, files, options.collection, options.genome, options.aliases, options.unplaced, options.format
    )


def kmers(change: Change, file: File | None, options: KmersOptions) -> Run:
    from motifdb.ingest.backgrounds.kmers import ingest_kmers

    return ingest_kmers(change, file, options.k, options.source, options.name, options.format)


def _require_one_source(sites: Reference | None, factor: str | None, *for_files: object) -> None:
    """Refuse --factor without --from-sites, and with it any file or option for files."""
    if sites is None and factor is not None:
        raise UsageError("--factor chooses among known sites; name their collection with --from-sites.")
    if sites is not None and any(for_files):
        raise UsageError("--from-sites takes the place of a file, so give no file and no option for reading one.")
