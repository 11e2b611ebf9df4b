"""What the page and the figures show of a stored activity."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from motifdb.catalog.contents.activities import read_scores
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Floats
from motifdb.dna.motif import Motif
from motifdb.significance import SIGNIFICANT

MOST_FAMILIES, FEWEST_FAMILIES = 40, 10
"""A heat map of so many families fills a page. If fewer than ten stand out, the nearest make up that number."""

FEW_SAMPLES = 60
"""So many samples can each have a column of a heat map."""


class ActiveFamily(NamedTuple):
    """A family's leading motif. `size` is its variability, or for a marker of a `group` its effect."""

    family: str
    members: str
    motif_id: int
    slot: int
    peaks: int
    size: float
    qvalue: float
    group: str | None = None


class ActivityRows:
    def __init__(self, snapshot: Snapshot, run: Run) -> None:
        self.snapshot, self.run, self.noun = snapshot, run, run.parameters["of"]

    def _families(self, query: str) -> list[ActiveFamily]:
        return [ActiveFamily(*row) for row in self.snapshot.rows(query, self.run.run_id)]

    @cached_property
    def by_variability(self) -> list[ActiveFamily]:
        return self._families(
            """SELECT family, members, motif_id, slot, peaks, variability, qvalue FROM activity_motifs
               WHERE run_id = ? AND leads_family ORDER BY rank"""
        )

    @property
    def variable(self) -> list[ActiveFamily]:
        return [row for row in self.by_variability if row.qvalue < SIGNIFICANT]

    @cached_property
    def sizes(self) -> dict[str, int]:
        """How many samples each group has, in the groups' order."""
        query = """SELECT sample_group, count(*) FROM activity_samples
                   JOIN (SELECT DISTINCT run_id, sample_group, group_number FROM activity_markers)
                   USING (run_id, sample_group) WHERE run_id = ? GROUP BY ALL ORDER BY min(group_number)"""
        return dict(self.snapshot.rows(query, self.run.run_id))

    @cached_property
    def markers(self) -> dict[str, list[ActiveFamily]]:
        """Each group's, with the largest effect first."""
        listed = self._families(
            """SELECT k.family, k.members, motif_id, slot, peaks, effect, k.qvalue, sample_group
               FROM activity_markers k JOIN activity_motifs USING (run_id, motif_id)
               WHERE run_id = ? AND listed ORDER BY k.rank"""
        )
        return {group: [row for row in listed if row.group == group] for group in self.sizes}

    @cached_property
    def leading(self) -> list[ActiveFamily]:
        """Each group's first marker, then each one's second, and so on. Without groups, the most variable families."""
        if not self.sizes:
            rows = self.variable + [row for row in self.by_variability if row not in self.variable]
            return rows[: np.clip(len(self.variable), FEWEST_FAMILIES, MOST_FAMILIES)]
        turns = (sorted(filter(None, rows), key=lambda row: -row.size) for rows in zip_longest(*self.markers.values()))
        families = defaultdict(list)
        for row in chain.from_iterable(turns):
            families[row.family].append(row)
        marking = [max(rows, key=lambda row: row.size) for rows in families.values()][:MOST_FAMILIES]
        nearest = self._families(
            """SELECT k.family, k.motif_name, motif_id, slot, peaks, effect, k.qvalue, sample_group
               FROM activity_markers k JOIN activity_motifs USING (run_id, motif_id) WHERE run_id = ?
               QUALIFY row_number() OVER (PARTITION BY k.family ORDER BY pooled_z DESC, slot, group_number) = 1
               ORDER BY pooled_z DESC, slot"""
        )
        return (marking + [row for row in nearest if row.family not in families])[: max(len(marking), FEWEST_FAMILIES)]

    @cached_property
    def samples(self) -> tuple[list[str], list[str | None], Floats]:
        """Their names, their groups, and their places on the embedding."""
        query = "SELECT sample, sample_group, x, y FROM activity_samples WHERE run_id = ? ORDER BY ordinal"
        names, groups, *points = zip(*self.snapshot.rows(query, self.run.run_id), strict=True)
        return list(names), list(groups), np.array(points, float).T

    @property
    def figures(self) -> list[str]:
        """The main one comes first."""
        has_heatmap = self.sizes or len(self.samples[0]) <= FEW_SAMPLES
        has_points = np.isfinite(self.samples[2]).all(axis=1).any()
        return [*["heatmap"] * bool(has_heatmap), *["embedding"] * bool(has_points), "variability"]

    def motifs(self, rows: Sequence[ActiveFamily]) -> list[Motif]:
        return load_motifs(self.snapshot, [row.motif_id for row in rows])

    def effects(self, rows: Sequence[ActiveFamily]) -> Floats:
        """By family and group."""
        query = """SELECT motif_id, list(effect ORDER BY group_number) FROM activity_markers
                   WHERE run_id = ? AND motif_id IN (SELECT unnest(?::BIGINT[])) GROUP BY ALL"""
        found = dict(self.snapshot.rows(query, self.run.run_id, [row.motif_id for row in rows]))
        return np.array([found[row.motif_id] for row in rows])

    def scores(self, rows: Sequence[ActiveFamily]) -> Floats:
        """z by family and sample."""
        motifs = self.snapshot.value("SELECT count(*) FROM activity_motifs WHERE run_id = ?", self.run.run_id)
        blocks = read_scores(self.snapshot, self.run, "z", motifs)
        return np.concatenate([block[:, [row.slot for row in rows]] for block in blocks]).T
