"""What a report shows of enrichments: each motif's shares, the curve of its positions, and the table of families."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.contents.regions import summit_counts
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import require_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif
from motifdb.output.figures.curve import Curve
from motifdb.output.report.sequences import gene_anchor
from motifdb.significance import SIGNIFICANT


class Shares(NamedTuple):
    """A row of the `enrichments` view. One of format 1 has no counts for its background."""

    motif_id: int
    sequences: int
    observed: int
    share: float
    background_sequences: int | None
    background_observed: int | None
    background_share: float | None
    fold: float | None
    threshold: float
    qvalue: float
    depletion_qvalue: float | None
    centrality: float | None
    family: str | None
    explained_by: str | None
    effect: float | None
    shares_by_value: list[float] | None


class Family(NamedTuple):
    """A family's best motif, and the names of its other significant ones."""

    motif: Motif
    shares: Shares
    curve: Curve | None
    others: list[str]


@dataclass(frozen=True)
class EnrichmentRows:
    """One enrichment's rows by motif, best first. `origin` says what its positions count from."""

    snapshot: Snapshot
    run: Run
    shares: dict[int, Shares]
    origin: str

    @classmethod
    def load(cls, snapshot: Snapshot, run: Run) -> Self:
        query = f"SELECT {', '.join(Shares._fields)} FROM enrichments WHERE run_id = ? ORDER BY rank"
        [regions] = require_runs(snapshot, run.parameters["regions"], REGION_SETS)
        if run.parameters.get("anchor") == "centre":
            origin = "summit" if summit_counts(snapshot, regions)[1] else "centre"
        else:
            origin = gene_anchor(snapshot, regions) or "3\N{PRIME} end"
        return cls(snapshot, run, {row[0]: Shares(*row) for row in snapshot.rows(query, run.run_id)}, origin)

    def curves(self, motif_ids: Sequence[int]) -> dict[int, Curve | None]:
        query = """SELECT motif_id, position, sites, sequences FROM site_positions
                   WHERE run_id = ? AND motif_id IN (SELECT unnest(?::BIGINT[])) ORDER BY ALL"""
        bins = defaultdict(list)
        for motif_id, position, sites, sequences in self.snapshot.rows(query, self.run.run_id, list(motif_ids)):
            bins[motif_id].append((position, sites, sequences))
        return {motif_id: Curve.of(bins[motif_id]) for motif_id in motif_ids}

    @cached_property
    def enriched(self) -> list[Shares]:
        return [row for row in self.shares.values() if row.qvalue < SIGNIFICANT]

    @cached_property
    def depleted(self) -> list[Shares]:
        rows = reversed(self.shares.values())
        return [row for row in rows if row.depletion_qvalue is not None and row.depletion_qvalue < SIGNIFICANT]

    def families(self, rows: Sequence[Shares], most: int) -> tuple[list[Family], int]:
        """The first families among these rows, and how many there are in all."""
        members = defaultdict(list)
        for row in rows:
            members[row.family or row.motif_id].append(row.motif_id)
        shown = list(members.values())[:most]
        leaders = [ids[0] for ids in shown]
        names, curves = dict(self.snapshot.rows("SELECT motif_id, name FROM motifs")), self.curves(leaders)
        families = [
            Family(motif, self.shares[ids[0]], curves[ids[0]], [*dict.fromkeys(names[member] for member in ids)][1:])
            for ids, motif in zip(shown, load_motifs(self.snapshot, leaders), strict=True)
        ]
        return families, len(members)
