"""What a stored scan covered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from motifdb.catalog.contents.regions import RegionSet, Stretch
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import require_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.subqueries import MOTIFS
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.intervals import Intervals


@dataclass(frozen=True)
class ScannedRegions:
    """A genome or region set, and perhaps a second set on the same genome that every base of a hit must lie in."""

    target: Run
    within: Run | None

    @classmethod
    def of_scan(cls, snapshot: Snapshot, scan: Run) -> Self:
        def stored(parameter: str) -> Run:
            kinds = ["genome"] if parameter == "genome" else REGION_SETS
            return require_runs(snapshot, scan.parameters[parameter], kinds)[0]

        target = stored("genome" if "genome" in scan.parameters else "regions")
        return cls(target, stored("within") if "within" in scan.parameters else None)

    def __str__(self) -> str:
        return self.target.name + (f" within {self.within.name}" if self.within else "")

    @property
    def runs(self) -> list[Run]:
        return [self.target, *([self.within] if self.within else [])]

    @property
    def parameters(self) -> dict[str, str]:
        roles = ("genome" if self.target.kind == "genome" else "regions", "within")
        return {role: run.name for role, run in zip(roles, self.runs, strict=False)}

    def load(self, snapshot: Snapshot, near: Stretch | None = None) -> tuple[RegionSet, Intervals]:
        """The target's regions, and the intervals to scan, in order and without overlaps."""
        regions = RegionSet.load(snapshot, self.target, near)
        if self.within is None:
            return regions, regions.union()
        allowed = RegionSet.load(snapshot, self.within, near).union()
        joined = replace(allowed, stop=allowed.stop + 1).merged()  # Intervals that touch become one.
        return regions, regions.union().overlaps(replace(joined, stop=joined.stop - 1), regions.assembly.first_bytes)

    def covers(self, snapshot: Snapshot, chrom: str, start: int, stop: int) -> int:
        """How many bases of a stretch were scanned."""
        regions, intervals = self.load(snapshot, (chrom, start, stop))
        own = intervals[intervals.sequence == regions.assembly.index[chrom]]
        return int((own.stop.clip(start, stop) - own.start.clip(start, stop)).sum())


def scans_with_hits(snapshot: Snapshot, motif_ids: Sequence[int]) -> list[Run]:
    """The committed scans that found any of these motifs, or others of the same names."""
    if not snapshot.value("SELECT count(*) FROM store.scanned_motif WHERE run_id > 0"):
        return []
    found = f"""FROM store.scanned_motif s JOIN ({MOTIFS}) m USING (motif_id) WHERE s.run_id > 0 AND hits > 0
                AND name IN (SELECT name FROM ({MOTIFS}) WHERE motif_id IN (SELECT unnest(?)))"""
    return snapshot.runs(f"run_id IN (SELECT s.run_id {found})", list(motif_ids))


def scanned_motifs(snapshot: Snapshot, scan: Run) -> list[tuple[int, str, str, int]]:
    """The key, name, accession and width of each motif of a scan, in the order in which they were stored."""
    query = f"""SELECT key, name, accession, s.width FROM store.scanned_motif s JOIN ({MOTIFS}) USING (motif_id)
                WHERE s.run_id = ? ORDER BY motif_id"""
    return snapshot.rows(query, scan.run_id)
