"""The sites of each run, placed along the sequences of a report and counted."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.subqueries import BIN
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Ints
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError
from motifdb.output.report.sequences import searched_by

MOST_SEQUENCES = 7000
"""No more are drawn. That is enough for every gene of yeast."""

MOST_IN_SEQUENCE = 1000
"""A sequence with more sites keeps only the best of each motif."""

BATCH = 1_000_000
"""A scan's motifs are counted in batches, of about this many pairs of a motif and a sequence."""

# A stored site has letters and no score. One that is not a word of its motif's width gets none.
_STORED = """
    SELECT run_id, motif_id, factor, chrom, start, stop, strand, sequence, NULL AS pvalue,
           if(len(sequence) = len(odds) AND regexp_full_match(sequence, '[ACGT]+'),
              list_sum(list_transform(odds, lambda bases, i: bases[strpos('ACGT', sequence[i])])), NULL) AS score
    FROM sites LEFT JOIN log_odds USING (motif_id)
"""
_HITS = "SELECT run_id, motif_id, NULL AS factor, chrom, start, stop, strand, NULL AS sequence, pvalue, score FROM hits"
SOURCES = {"discover": _STORED, "sites": _STORED, "scan": _HITS}
"""The kinds of run that make a track, and their sites."""

# A site belongs to each frame that holds its middle. The bins make that an equality join.
_PLACED = f"""
    WITH site AS (SELECT *, (start + stop) // 2 AS middle FROM ({{source}}) WHERE run_id = $1),
         binned AS (SELECT *, unnest(range(greatest(first, 0) // {BIN}, last // {BIN} + 1)) AS bin FROM frames),
         placed AS (
             SELECT s.*, row, if(reverse, last - stop, start - first) AS along, reverse
             FROM site s JOIN binned f
             ON f.chrom = s.chrom AND bin = middle // {BIN} AND middle >= first AND middle < last
         )
"""
_COUNTED = """
    SELECT coalesce(motif_id, 0), row, count(*), coalesce(max(score), 0) FROM placed
    WHERE $2 IS NULL OR motif_id BETWEEN $2 AND $3 GROUP BY ALL
"""
# Sites that score alike are sampled from all along the sequence. The first of them would seem to gather at its start.
_KEPT = """
    SELECT row, motif_id, unnest(best, recursive := true) FROM (
        SELECT row, motif_id, max_by(
            struct_pack(along, chrom, start, stop, strand, reverse, factor, sequence, score, pvalue),
            (score, hash(along), strand, factor), $2
        ) AS best FROM placed WHERE $3 IS NULL OR motif_id IS NULL OR list_contains($3, motif_id) GROUP BY ALL
    ) ORDER BY ALL
"""


class SiteCounts(NamedTuple):
    """For a scan, `threshold` is the p-value of its weakest possible hit."""

    sites: int = 0
    sequences: int = 0
    threshold: float | None = None


class Mark(NamedTuple):
    """A site on the sequence in this row, whose own strand `start` and `strand` refer to.

    A known site has a factor in place of a motif, and no score.
    """

    row: int
    start: int
    width: int
    strand: str
    motif_id: int | None
    factor: str | None
    letters: str | None
    score: float | None
    pvalue: float | None


@dataclass(frozen=True)
class SiteTrack:
    """A run's sites in the sequences.

    `tallies` counts them by motif and `totals` by sequence. `leaders` has each motif's best sequences, best first.
    Known sites go under motif 0.
    """

    snapshot: Snapshot
    run: Run
    regions: RegionSet
    motifs: Mapping[int, Motif]
    tallies: dict[int, SiteCounts]
    leaders: dict[int, Ints]
    totals: Ints

    @classmethod
    def load(cls, snapshot: Snapshot, run: Run, regions: RegionSet, motifs: Mapping[int, Motif]) -> Self:
        track = cls(snapshot, run, regions, motifs, {}, {}, np.zeros(len(regions.names), np.int64))
        home = snapshot.genome_of(run) or searched_by(snapshot, run)
        if not track.is_unplaced and home != (regions.genome or regions.run):
            raise UsageError(f"The {run} lies on the {home}, so it cannot be drawn on the {regions.run}.")
        track._count()
        return track

    @cached_property
    def is_unplaced(self) -> bool:
        return self.run.kind == "sites" and not self.snapshot.genome_of(self.run)

    @property
    def total(self) -> int:
        return int(self.totals.sum())

    def _count(self) -> None:
        query = """SELECT motif_id, threshold, sum(least(hits, ?)) OVER (ORDER BY motif_id) // ? FROM scans
                   WHERE run_id = ? ORDER BY motif_id"""
        scanned = self.snapshot.rows(query, len(self.totals), BATCH, self.run.run_id)
        self.tallies.update({motif_id: SiteCounts(threshold=threshold) for motif_id, threshold, _ in scanned})
        batches = [[row[0] for row in rows] for _, rows in groupby(scanned, key=lambda row: row[2])]
        placed = self._placed(np.arange(len(self.totals)))
        for batch in batches or [[None]]:
            ids, rows, counts, best = self.snapshot.arrays(placed + _COUNTED, self.run.run_id, batch[0], batch[-1])
            np.add.at(self.totals, rows, counts)
            for motif_id in np.unique(ids).tolist():
                own = np.flatnonzero(ids == motif_id)
                tally = self.tallies.get(motif_id, SiteCounts())
                self.tallies[motif_id] = tally._replace(sites=int(counts[own].sum()), sequences=len(own))
                self.leaders[motif_id] = rows[own[np.lexsort((rows[own], -counts[own], -best[own]))[:MOST_SEQUENCES]]]

    def excess(self, motif_id: int) -> float:
        """How far a scanned motif's hits exceed chance, as a log likelihood ratio of the sequences that have one.

        A few long sequences would all have one, so there the hits themselves are counted.
        """
        sites, sequences, threshold = self.tallies.get(motif_id, SiteCounts())
        if not (sites and threshold):
            return -np.inf
        lengths, counts = self._lengths
        means = 2 * threshold * np.maximum(lengths - self.motifs[motif_id].width + 1, 1)
        found, expected = sequences, float(-counts @ np.expm1(-means))
        if expected > counts.sum() / 2:
            found, expected = sites, float(counts @ means)
        return float(np.sign(found - expected) * (found * np.log(found / expected) - found + expected))

    @cached_property
    def _lengths(self) -> tuple[Ints, Ints]:
        return np.unique(self.regions.intervals.lengths, return_counts=True)

    def marks(self, rows: Ints, only: Sequence[int] | None = None) -> list[Mark]:
        """The sites of these sequences, which are numbered in the order given.

        The motifs share a crowded sequence's room. With `only` a few motifs, each of them has it all.
        """
        assembly, most, marks = self.regions.assembly, MOST_IN_SEQUENCE, []
        numbers, crowded = dict(zip(rows.tolist(), range(len(rows)), strict=True)), self.totals[rows] > most
        share = max(most // max(len(self.leaders), 1), 1) if only is None else most
        for own, each in ((rows[~crowded], most), (rows[crowded], share)):
            sites = self.snapshot.rows(self._placed(own) + _KEPT, self.run.run_id, each, only) if len(own) else []
            for row, motif_id, along, chrom, start, stop, strand, reverse, factor, letters, score, pvalue in sites:
                if self.run.kind == "scan":
                    letters = assembly.fetch(assembly.index[chrom], start, stop, strand == "-")
                side = {"+": "-", "-": "+"}.get(strand, strand) if reverse else strand
                rounded = score and round(score, 2), pvalue and float(f"{pvalue:.2g}")
                marks.append(Mark(numbers[row], along, stop - start, side, motif_id, factor, letters, *rounded))
        return marks

    def _placed(self, rows: Ints) -> str:
        """The head of a query, which gives it the run's sites in these sequences as `placed`."""
        connection, counts = self.snapshot.connection, self.regions.assembly.base_counts
        both_strands = counts + counts[::-1] + 1
        scored = self.motifs if self.run.kind == "discover" else {}
        odds = [motif.log_odds(both_strands / both_strands.sum()).scores.tolist() for motif in scored.values()]
        columns = [pa.array(list(scored), pa.int64()), pa.array(odds, pa.list_(pa.list_(pa.float64())))]
        connection.register("log_odds", pa.Table.from_arrays(columns, ["motif_id", "odds"]))
        connection.register("frames", pa.Table.from_pylist(list(_frames(self.regions, rows, self.is_unplaced))))
        return _PLACED.format(source=SOURCES[self.run.kind])


def excess(tracks: Sequence[SiteTrack], motif_id: int) -> float:
    return max((track.excess(motif_id) for track in tracks), default=-np.inf)


def _frames(regions: RegionSet, rows: Ints, by_name: bool) -> Iterator[dict[str, object]]:
    """The stretch of coordinates that each of these sequences shows.

    A region across a circle's origin has a second one, a turn earlier. Unplaced sites may count along a region that
    they name.
    """
    assembly = regions.assembly
    for row, (sequence, start, stop, reverse) in zip(rows.tolist(), regions.intervals[rows], strict=True):
        chrom, length = assembly.names[sequence], int(assembly.lengths[sequence])
        for turn in (0, length) if stop > length else (0,):
            yield {"row": row, "chrom": chrom, "first": start - turn, "last": stop - turn, "reverse": reverse}
        if by_name and (name := regions.names[row]) not in assembly.index:
            yield {"row": row, "chrom": name, "first": 0, "last": stop - start, "reverse": False}
