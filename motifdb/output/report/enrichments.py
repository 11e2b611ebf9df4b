"""What a page and a figure show of an enrichment: each set's families, with their members, targets and positions."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from motifdb.analysis.shortlist import SMALL_EFFECT, WEAK_EVIDENCE
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.contents.regions import summit_counts
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import find_motif_ids, motif_runs, require_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif
from motifdb.jobs.contrast import is_discovery_in
from motifdb.output.figures.curve import Curve
from motifdb.output.report.methods import background_name
from motifdb.output.report.sequences import gene_anchor
from motifdb.significance import SIGNIFICANT

FEWEST_POINTS = 5
"""Fewer families than this make no volcano worth leading with."""

MOST_ROWS, MOST_UNLISTED, MOST_TARGETS = 600, 5000, 2000
"""A page has room for about so many listed families, others and targets. The first three of each always show."""

EFFECT = "coalesce(effect, log2((observed + 1 + sequences / 100) / (expected + 1 + sequences / 100)))"
"""A set's effect is its shrunk log2 fold. An older catalog's rows have none, and the view shows them as they were."""


class Shares(NamedTuple):
    """A row of the `enrichments` view. One of format 1 has no counts for its background, and no family."""

    region_set: str
    rank: int
    motif_id: int
    name: str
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
    family: str
    members: list[str]
    explained_by: str | None
    listed: bool
    effect: float | None
    shares_by_value: list[float] | None

    @property
    def is_up(self) -> bool:
        """Whether the evidence is for enrichment, or for high values."""
        return (self.effect or 0) >= 0 if self.depletion_qvalue is None else self.qvalue <= self.depletion_qvalue

    @property
    def chance(self) -> float:
        """The q-value in that direction."""
        return min(self.qvalue, math.inf if self.depletion_qvalue is None else self.depletion_qvalue)

    @property
    def reason(self) -> str:
        """Why a significant family is not listed."""
        if self.explained_by is None:
            return "it is depleted, and only enrichment was sought"
        return _REASONS.get(self.explained_by, f"it adds little to {self.explained_by}")


_REASONS = {SMALL_EFFECT: "its effect is small", WEAK_EVIDENCE: "its evidence is weak for so many families"}
_COMPUTED = {
    "family": "coalesce(family, name)",
    "members": "string_split(coalesce(members, name), ', ')",
    "effect": EFFECT,
}
_SHARES = f"SELECT {', '.join(_COMPUTED.get(name, name) for name in Shares._fields)} FROM enrichments WHERE run_id = ?"


def fold_text(fold: float) -> str:
    return f"{fold:.{0 if fold >= 20 else 1 if fold >= 2 else 2}f}"


class FamilyMember(NamedTuple):
    factor: str
    expression: float | None = None
    change: float | None = None


class FamilyTarget(NamedTuple):
    """`total` counts all the targets of its family."""

    region: str
    gene: str | None
    score: float
    value: float | None
    place: str | None
    total: int


@dataclass(frozen=True)
class SetAnswer:
    """One set's families, each as the row of the motif that leads it, best first."""

    name: str
    leaders: list[Shares]

    @cached_property
    def listed(self) -> list[Shares]:
        return [row for row in self.leaders if row.listed]

    @cached_property
    def unlisted(self) -> list[Shares]:
        """Those that are significant all the same."""
        return [row for row in self.leaders if not row.listed and row.chance < SIGNIFICANT]


@dataclass(frozen=True)
class EnrichmentRows:
    """One enrichment. Each part is read when it is first asked for."""

    snapshot: Snapshot
    run: Run

    @property
    def is_ranked(self) -> bool:
        return "by" in self.run.parameters

    @property
    def is_pair(self) -> bool:
        """Whether two sets were compared with each other."""
        return len(self.sets) == 2 and not self.is_ranked and self.run.parameters["background"] == "rest"

    @property
    def is_sparse(self) -> bool:
        return len(self.sets[0].leaders) < FEWEST_POINTS

    @cached_property
    def sets(self) -> list[SetAnswer]:
        leaders: dict[str, list[Shares]] = {name: [] for name in self.run.parameters.get("sets", ())}
        for row in self._rows("AND leads_family"):
            leaders.setdefault(row.region_set, []).append(row)

        def place(row: Shares) -> tuple[bool, float]:
            """Depleted motifs are ranked last, with the best at the very end."""
            return (False, row.rank * (1 if row.is_up or self.is_ranked else -1)) if row.listed else (True, row.chance)

        return [SetAnswer(name, sorted(rows, key=place)) for name, rows in leaders.items() if rows]

    @cached_property
    def shares(self) -> dict[int, Shares]:
        """Every motif's row, if there is just one set."""
        return {} if "sets" in self.run.parameters else {row.motif_id: row for row in self._rows()}

    def _rows(self, condition: str = "") -> list[Shares]:
        return [Shares(*row) for row in self.snapshot.rows(f"{_SHARES} {condition} ORDER BY rank", self.run.run_id)]

    @cached_property
    def _regions(self) -> Run:
        """Those of a run of one set."""
        return require_runs(self.snapshot, self.run.parameters["regions"], REGION_SETS)[0]

    @cached_property
    def fitted(self) -> set[int]:
        """Those of `shares` whose motifs were discovered in these very sequences."""
        runs = [run for run in motif_runs(self.snapshot, list(self.shares)) if is_discovery_in(run, self._regions)]
        return {key for run in runs for key in find_motif_ids(self.snapshot, run) if key in self.shares}

    def is_about(self, motif_ids: Collection[int]) -> bool:
        """Whether it only gives positions to these motifs. It is a test of any that was not found in its sequences."""
        return not self.is_ranked and bool(self.shares) and self.shares.keys() <= self.fitted.intersection(motif_ids)

    def sides(self, answer: SetAnswer) -> tuple[str, str]:
        """What a negative and a positive effect favour."""
        if self.is_ranked:
            by = self.run.parameters["by"]
            return (f"low {by}", f"high {by}") if isinstance(by, str) else ("low values", "high values")
        if self.is_pair:
            return next(each.name for each in self.sets if each is not answer), answer.name
        return self.background, answer.name

    def heading(self, answer: SetAnswer, is_up: bool) -> str:
        """For the listed families of one direction."""
        if not self.is_ranked:
            return f"{'Enriched' if is_up else 'Depleted'} in {answer.name}"
        side = self.sides(answer)[is_up]
        return f"With {side} in {answer.name}" if len(self.sets) > 1 else f"With {side}"

    @cached_property
    def background(self) -> str:
        return "the other set" if self.is_pair else background_name(self.snapshot, self.run)

    @cached_property
    def origin(self) -> str:
        """What its positions count from. A run of several sets has none."""
        if "sets" in self.run.parameters:
            return ""
        if self.run.parameters.get("anchor") == "centre":
            return "summit" if summit_counts(self.snapshot, self._regions)[1] else "centre"
        return gene_anchor(self.snapshot, self._regions) or "3\N{PRIME} end"

    def curves(self, motif_ids: Sequence[int]) -> dict[int, Curve | None]:
        query = """SELECT motif_id, position, sites, sequences FROM site_positions
                   WHERE run_id = ? AND motif_id IN (SELECT unnest(?::BIGINT[])) ORDER BY ALL"""
        bins = defaultdict(list)
        for motif_id, position, sites, sequences in self.snapshot.rows(query, self.run.run_id, list(motif_ids)):
            bins[motif_id].append((position, sites, sequences))
        return {motif_id: Curve.of(bins[motif_id]) for motif_id in motif_ids}

    def motifs(self, rows: Sequence[Shares]) -> list[Motif]:
        return load_motifs(self.snapshot, [row.motif_id for row in rows])

    def shown(self, answer: SetAnswer) -> list[tuple[bool, list[Shares]]]:
        """The listed families that there is room for: those that are up, and then those that are down."""
        rows = answer.listed[: max(MOST_ROWS // len(self.sets), 3)]
        return [(is_up, side) for is_up in (True, False) if (side := [row for row in rows if row.is_up == is_up])]

    def shown_unlisted(self, answer: SetAnswer) -> list[Shares]:
        return answer.unlisted[: max(MOST_UNLISTED // len(self.sets), 3)]

    def members(self, row: Shares) -> list[FamilyMember]:
        return self._members.get((row.region_set, row.family)) or [FamilyMember(name) for name in row.members]

    @cached_property
    def _members(self) -> dict[tuple[str, str], list[FamilyMember]]:
        query = """SELECT region_set, family, factor, expression, change FROM members
                   SEMI JOIN (FROM enrichments WHERE run_id = $1 AND listed) USING (region_set, family)
                   WHERE run_id = $1 ORDER BY rank"""
        members = defaultdict(list)
        for region_set, family, *facts in self.snapshot.rows(query, self.run.run_id):
            members[region_set, family].append(FamilyMember(*facts))
        return members

    def targets(self, row: Shares) -> list[FamilyTarget]:
        """Those of a depleted family lie in the background."""
        holder = row.region_set if row.is_up or self.is_ranked else str(self.run.parameters["background"])
        return self._targets.get((holder, row.family), [])

    @cached_property
    def _targets(self) -> dict[tuple[str, str], list[FamilyTarget]]:
        most = min(max(MOST_TARGETS // max(sum(len(each.listed) for each in self.sets), 1), 3), 10)
        query = """SELECT region_set, family, region, coalesce(symbol, gene), score, value,
                          chrom || ':' || start || '-' || stop, count(*) OVER (PARTITION BY region_set, family)
                   FROM targets WHERE run_id = ? QUALIFY rank <= ? ORDER BY rank"""
        targets = defaultdict(list)
        for region_set, family, *facts in self.snapshot.rows(query, self.run.run_id, most):
            targets[region_set, family].append(FamilyTarget(*facts))
        return targets

    @cached_property
    def placed(self) -> list[tuple[Shares, Curve]]:
        """The rows whose positions are worth a figure: all of them for discovered motifs, or else the enriched."""
        rows = (
            list(self.shares.values()) if self.is_of_discovered else [row for row in self.sets[0].listed if row.is_up]
        )
        curves = self.curves([row.motif_id for row in rows])
        return [(row, curve) for row in rows if (curve := curves[row.motif_id])]

    @cached_property
    def is_of_discovered(self) -> bool:
        query = """SELECT bool_and(finder IS NOT NULL) FROM motifs
                   WHERE motif_id IN (SELECT motif_id FROM enrichments WHERE run_id = ?)"""
        return bool(self.snapshot.column(query, self.run.run_id)[0])

    @cached_property
    def figures(self) -> list[str]:
        """The names of its figures, the main one first."""
        is_contrast = len(self.sets) == 1 or self.is_pair
        has = {
            "volcano": is_contrast,
            "heatmap": len(self.sets) > 1,
            "families": any(each.listed for each in self.sets),
            "positions": bool(self.placed),
        }
        return sorted(
            (name for name in has if has[name]),
            key=lambda name: (
                not (name == "positions" and self.is_of_discovered),
                name == "volcano" and self.is_sparse,
            ),
        )
