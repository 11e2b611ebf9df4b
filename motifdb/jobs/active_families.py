"""Storing what an activity says of families: the most variable ones, and each group's markers, with their members."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifdb.analysis.deviations import Shuffles
from motifdb.analysis.markers import GroupMarkers, group_markers
from motifdb.analysis.members import likeliest_members
from motifdb.analysis.shortlist import Evidence
from motifdb.analysis.variability import ScoreSums
from motifdb.catalog.contents.activities import store_columns
from motifdb.catalog.runs.draft import Draft
from motifdb.dna.arrays import Ints
from motifdb.dna.tails import corrected
from motifdb.errors import plural, some
from motifdb.jobs.answer import NAMED_MEMBERS, Question
from motifdb.significance import SIGNIFICANT, SMALLEST_EVALUE


class ActiveFamilies:
    """Only the question's `motifs` were scored. Here each is known by its place among those, which is its slot."""

    def __init__(self, question: Question, shuffles: Shuffles, sums: ScoreSums, motifs: Ints) -> None:
        self._question, self._shuffles, self._sums, self._motifs = question, shuffles, sums, motifs
        self._names = np.array(question.families, object)[motifs]
        self._families = np.unique(self._names, return_inverse=True)[1]
        factors = question.factors()
        self._factors = [factors[motif] for motif in motifs]

    def store_variability(self, draft: Draft) -> str:
        """Store each motif's row, and return a phrase for the summary."""
        variability, pvalues = self._sums.variability[self._motifs], self._sums.pvalues()[self._motifs]
        qvalues, rank = corrected(pvalues), np.argsort(-variability, kind="stable").argsort()
        up = np.ones(len(rank), np.int64)
        # The excess variance stands in for the log of the p-value, so that a family's most variable motif leads it.
        evidence = Evidence(rank, up, 1 - variability**2, qvalues < SIGNIFICANT, up > 0, up > 0)
        leaders, members = self._leaders(evidence, evidence.leaders(self._families).tolist())
        draft.insert(
            "compared_motif", slot=range(len(rank)), motif_id=np.array(self._question.chosen.ids)[self._motifs].tolist()
        )
        columns = {
            "slot": np.arange(len(rank)),
            "rank": rank + 1,
            "family": self._names,
            "members": members,
            "leads_family": np.isin(np.arange(len(rank)), leaders),
            "peaks": self._shuffles.holders.sum(axis=0, dtype=np.int64)[self._motifs],
            "variability": variability,
            "pvalue": np.maximum(pvalues, SMALLEST_EVALUE),
            "qvalue": qvalues,
        }
        store_columns(draft, "variation", [columns])
        varied = [self._names[motif] for motif in leaders if evidence.significant[motif]]
        if not varied:
            return "no family varies beyond chance"
        return f"{len(varied):,} {'family varies' if len(varied) == 1 else 'families vary'} ({some(varied, 3)})"

    def store_markers(self, draft: Draft, groups: Sequence[str], pooled: NDArray[Any]) -> str:
        """Store each motif's row for each group that has counts, and return a phrase for the summary."""
        found = group_markers(self._shuffles, pooled, self._sums, self._motifs, self._families)
        tables = [self._marker_columns(number, groups[number], markers) for number, markers in found]
        store_columns(draft, "marker", tables)
        marked = sum(table["listed"].any() for table in tables)
        return f"markers for {marked:,} of {plural(len(tables), 'group')}"

    def _marker_columns(self, number: int, group: str, markers: GroupMarkers) -> Mapping[str, NDArray[Any]]:
        slots, explained = np.arange(len(self._motifs)), np.full(len(self._motifs), "", object)
        for motif, reason in markers.reasons.items():
            cause = self._names[reason] if isinstance(reason, int) else reason
            explained[self._families == self._families[motif]] = cause or ""
        listed = [motif for motif, reason in markers.reasons.items() if reason is None]
        leaders, members = self._leaders(markers.evidence, listed)
        return {
            "slot": slots,
            "group_number": np.full(len(slots), number + 1),
            "label": np.full(len(slots), group, object),
            "rank": markers.evidence.rank + 1,
            "members": members,
            "mean_z": markers.mean,
            "effect": markers.effect,
            "pooled_z": markers.pooled_z,
            "qvalue": markers.qvalue,
            "listed": np.isin(slots, leaders),
            "explained_by": explained,
        }

    def _leaders(self, evidence: Evidence, chosen: Iterable[int]) -> tuple[list[int], NDArray[Any]]:
        """The chosen motifs, or the relatives that expression points to, and by motif their families' members."""
        order = evidence.best_first()
        leaders, members = [], np.full(len(order), "", object)
        for motif in chosen:
            own = np.r_[motif, order[(self._families[order] == self._families[motif]) & (order != motif)]]
            leader, named = likeliest_members(own, evidence, self._factors, self._question.level)
            leaders.append(leader)
            members[own] = ", ".join(named[:NAMED_MEMBERS])
        return leaders, members
