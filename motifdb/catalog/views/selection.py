"""What some names stand for, as rows of the views."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from motifdb.catalog.runs.kinds import EFFECT_ROWS, KINDS, MOTIF_SETS
from motifdb.catalog.runs.lookup import Reference, find_motif_ids, find_runs, motif_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.query import Rows
from motifdb.errors import UsageError

_OF_SETS = "* EXCLUDE (effect, direction, shares_by_value, members, listed, set_number, region_set), effect, direction"
_OF_RANKED = (
    "rank, accession, name, consensus, direction, effect, pvalue, qvalue, sequences, observed, family, leads_family"
)
"""The columns that an enrichment of a ranked list fills."""

SCORES_AT_ONCE = 1 << 21


@dataclass(frozen=True)
class Selection:
    """Runs that store one kind of thing. For motifs, `motif_ids` says which of the runs' are meant."""

    snapshot: Snapshot
    runs: list[Run]
    motif_ids: list[int]
    whole: bool
    by_motif: bool = False

    @classmethod
    def of(cls, snapshot: Snapshot, references: Sequence[Reference], *, mixed: bool = False) -> Self:
        """Only a figure can be of `mixed` kinds, as hits are drawn along regions."""
        if not references:
            raise UsageError("Give at least one stored name or run.")
        runs, ids, whole = [], [], True
        for reference in references:
            if found := find_runs(snapshot, reference):
                ids += find_motif_ids(snapshot, reference) if found[0].kind in MOTIF_SETS else []
            elif motif := find_motif_ids(snapshot, reference):
                found = motif_runs(snapshot, motif)
                ids, whole = ids + motif, False
            else:
                raise unknown(snapshot, reference, "stored name, run or motif", tuple(KINDS))
            runs += found
        if len(nouns := dict.fromkeys(KINDS[run.kind].noun for run in runs)) > 1 and not mixed:
            raise UsageError(f"Give one kind of thing at a time, not a {' and a '.join(nouns)}.")
        return cls(snapshot, list({run.run_id: run for run in runs}.values()), list(dict.fromkeys(ids)), whole)

    @classmethod
    def of_motifs(cls, snapshot: Snapshot, references: Sequence[Reference]) -> Self:
        selection = cls.of(snapshot, references)
        if selection.kind not in MOTIF_SETS:
            raise UsageError(f"The {selection.runs[0]} holds no motifs.")
        return selection

    @property
    def kind(self) -> str:
        return self.runs[0].kind

    @property
    def is_ranked(self) -> bool:
        """Whether they are variant analyses with a score for each allele, which those of old catalogs lack."""
        return all(self.snapshot.files("allele", run) for run in self.runs)

    @property
    def query(self) -> str:
        is_by_motif = self.kind == "variants" and (self.by_motif or not self.is_ranked)
        return EFFECT_ROWS if is_by_motif else KINDS[self.kind].rows

    def rows(self) -> Rows:
        ids = self.motif_ids if self.kind in MOTIF_SETS else [run.run_id for run in self.runs]
        rows = Rows(self.snapshot.connection, self.query, [ids])
        if self.kind == "activity" and len(ids) == 1:
            return self._scores()
        if self.kind == "enrich" and len(ranked := {"by" in run.parameters for run in self.runs}) == 1:
            columns = f"{_OF_RANKED if True in ranked else _OF_SETS}, members, listed"
            is_many = any("sets" in run.parameters for run in self.runs)
            return rows.select(f"region_set, {columns}" if is_many else f"{columns}, region_set")
        return rows

    def _scores(self) -> Rows:
        """Sorting all the rows of an atlas would take many gigabytes, so they come in stretches of samples."""
        run_id = self.runs[0].run_id
        last = self.snapshot.value("SELECT max(ordinal) FROM activity_samples WHERE run_id = ?", run_id)
        motifs = self.snapshot.value("SELECT count(*) FROM activity_motifs WHERE run_id = ?", run_id)
        step = SCORES_AT_ONCE // motifs + 1
        query = self.query.replace("WHERE", "WHERE ordinal BETWEEN $2 AND $3 AND")
        stretches = [[[run_id], first, first + step - 1] for first in range(1, last + 1, step)]
        return Rows(self.snapshot.connection, query, [[run_id], 1, last], stretches)

    def motif_sites(self) -> Rows:
        query = """SELECT s.* REPLACE (m.name AS factor) FROM sites s JOIN motifs m USING (motif_id)
                   WHERE motif_id IN (SELECT unnest($1::BIGINT[])) ORDER BY motif_id, chrom, start, strand"""
        return Rows(self.snapshot.connection, query, [self.motif_ids])
