"""Stored known sites."""

import json
from collections.abc import Sequence
from dataclasses import fields, replace

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.subqueries import CURRENT_SITES
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.formats.sites.site import Site

_COLUMNS = [field.name for field in fields(Site) if field.name != "details"]


def store_sites(draft: Draft, sites: Sequence[Site], placements: Sequence[str]) -> None:
    sites = [replace(site, strand=".") if site.chrom and not site.strand else site for site in sites]
    draft.insert(
        "site",
        placement=placements,
        details=[json.dumps(dict(site.details), sort_keys=True) for site in sites],
        **{column: [getattr(site, column) for site in sites] for column in _COLUMNS},
    )


def load_sites(snapshot: Snapshot, run: Run) -> list[Site]:
    """The sites of a run, or none if a later run has replaced it."""
    rows = snapshot.rows(f"SELECT details, {', '.join(_COLUMNS)} FROM ({CURRENT_SITES}) WHERE run_id = ?", run.run_id)
    return [replace(Site(*row), details=json.loads(details)) for details, *row in rows]


def runs_of_file(snapshot: Snapshot, sha256: str, collection: str | None) -> list[Run]:
    """The runs that stored the sites of the file with this checksum, in one collection or in any."""
    condition = "kind = 'sites' AND (inputs ->> '$[0].sha256') = ? AND name = coalesce(?, name)"
    return snapshot.runs(condition, sha256, collection)


def load_factors(snapshot: Snapshot, collection: str | None) -> list[tuple[str, str | None, str | None]]:
    """The accession, name and class of each factor of a collection, oldest first."""
    return snapshot.rows(
        """SELECT f.accession, f.name, f.tf_class FROM store.factor f JOIN store.run r USING (run_id)
           WHERE r.name = ? ORDER BY r.started""",
        collection,
    )


def genes_after(snapshot: Snapshot, regions: Run, genome: Run, sites: Sequence[Site]) -> list[str]:
    """The genes whose upstream regions hold any of the sites, also across a circle's origin."""
    return snapshot.column(
        """SELECT DISTINCT x.gene
           FROM (SELECT unnest($1::TEXT[]) AS chrom, unnest($2::BIGINT[]) AS start, unnest($3::BIGINT[]) AS stop) s
           JOIN store.region x ON x.run_id = $4 AND x.chrom = s.chrom
           JOIN store.sequence c ON c.run_id = $5 AND c.name = s.chrom
           WHERE (s.start >= x.start AND s.stop <= x.stop) OR s.stop + c.length <= x.stop""",
        *([getattr(site, column) for site in sites] for column in ("chrom", "start", "stop")),
        regions.run_id,
        genome.run_id,
    )
