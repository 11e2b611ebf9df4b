"""Ingesting known binding sites."""

import hashlib
from collections import Counter
from collections.abc import Sequence

from motifdb.catalog.contents.known_sites import runs_of_file, store_sites
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import File, Given, runs_of_path
from motifdb.catalog.runs.record import Run
from motifdb.errors import UsageError, plural
from motifdb.formats.sites.readers import read_sites
from motifdb.formats.sites.transfac import FactorEntry
from motifdb.formats.source import Source
from motifdb.ingest.genome.placement import load_aliases
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.motifs.factors import Factors
from motifdb.ingest.sites.placement import PlacedSites, place_anywhere, place_on


def ingest_sites(
    change: Change,
    files: Sequence[File],
    collection: str | None,
    genome: Given | None,
    aliases: File | None,
    unplaced: bool,
    format: str | None,
) -> list[Run]:
    """One run for each file."""
    if not files:
        raise UsageError("Give at least one file of sites.")
    if unplaced and genome is not None:
        raise UsageError("Give --genome or --unplaced, not both.")
    contents = [(source, *read_sites(source, format)) for source in map(Source, files)]
    factors = Factors(change, collection, (entry for _, _, entries in contents for entry in entries))
    named = None if genome is None else resolve_genome(change, genome)
    other_names = load_aliases(aliases) or {}
    runs = []
    for source, given, entries in contents:
        sites = [factors.describe_site(site) for site in given]
        if unplaced or not sites:
            placed = PlacedSites(sites)
        elif named:
            placed = place_on(change, named, sites, other_names, source.label)
        else:
            placed = place_anywhere(change, sites, other_names, source.label)
        runs.append(_store(change, source, placed, entries, collection))
    return runs


def _store(
    change: Change, source: Source, placed: PlacedSites, factors: list[FactorEntry], collection: str | None
) -> Run:
    """A file that is in the collection already, with another result, is stored as a revision that replaces it.

    An edited file takes the place of its earlier version, if they have a factor in common.
    """
    earlier = runs_of_file(change, source.sha256, collection or (source.stem if change.replaces("sites") else None))
    last = earlier[-1] if earlier else None
    result = hashlib.sha256(repr((placed.sites, placed.genome and placed.genome.name)).encode()).hexdigest()[:16]
    replaces = last if last and last.parameters["result"] != result else None
    revision = last.parameters["revision"] + bool(replaces) if last else 1

    def work(draft: Draft) -> None:
        store_sites(draft, placed.sites, placed.placements())
        draft.insert_rows("factor", (entry._asdict() for entry in factors))
        draft.summary = (
            _summary(placed) if placed.sites else f"the names and classes of {plural(len(factors), 'factor')}"
        )
        draft.summary += f"; replaces run {replaces.run_id}" if replaces else ""
        draft.notes += placed.notes
        for old in (run for run in from_file if run not in versions):
            draft.notes.append(f"The {old} keeps the other sites that this file once held. --replace empties it first.")

    adds, own = collection and not change.replaces("sites"), {site.factor for site in placed.sites}
    from_file = [run for run in runs_of_path(change, "sites", source.label, collection) if adds and run not in earlier]
    versions = [run for run in from_file if own & {factor for (factor,) in change.stored("site", run, "factor")}]
    run = change.run(
        "sites",
        work,
        name=last.name if last and not last.former_name else collection,
        default_name=source.stem,
        parameters={"revision": revision, "result": result},
        inputs=[source],
        genome=placed.genome,
    )
    for old in versions:
        change.supersede(old)
    return run


def _summary(placed: PlacedSites) -> str:
    counts = Counter(placed.placements())
    factors = len({site.factor for site in placed.sites} - {None})
    head = f"{plural(len(placed.sites), 'site')} of {plural(factors, 'factor')}"
    if not placed.genome:
        return f"{head}, unplaced"
    outcome = ", ".join(f"{counts[placement]:,} {placement}" for placement in ("exact", "moved", "unplaced"))
    return f"{head} on {placed.genome.name}: {outcome}{placed.renaming}"
