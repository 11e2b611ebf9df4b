"""The sites of each run, placed along the sequences of a report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import pyarrow as pa

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.kinds import BIN
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import BASES
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError
from motifdb.output.report.sequences import searched_by

MOST_SITES = 200_000
"""The most sites that a track keeps. Its motifs take turns to add their best, so the rarer ones stay whole."""

_STORED = "SELECT motif_id, factor, chrom, start, stop, strand, sequence, NULL AS score, NULL AS pvalue FROM sites"
SOURCES = {
    "discover": _STORED,
    "sites": _STORED,
    "scan": "SELECT motif_id, NULL AS factor, chrom, start, stop, strand, NULL AS sequence, score, pvalue FROM hits",
}
"""The kinds of run that make a track, and their sites."""

# A site belongs to each frame that holds its middle. The bins make that an equality join.
_PLACE = f"""
    CREATE OR REPLACE TEMP TABLE placed AS
    WITH site AS (SELECT *, (start + stop) // 2 AS middle FROM ({{source}} WHERE run_id = ?)),
         binned AS (SELECT *, unnest(range(greatest(first, 0) // {BIN}, last // {BIN} + 1)) AS bin FROM frames)
    SELECT s.* EXCLUDE (middle), row, if(reverse, last - stop, start - first) AS along, reverse
    FROM site s JOIN binned f ON f.chrom = s.chrom AND bin = middle // {BIN} AND middle >= first AND middle < last
"""

_KEPT = """
    SELECT chrom, start, stop, strand, row, along, reverse, motif_id, factor, sequence, score, pvalue FROM (
        SELECT *, row_number() OVER (PARTITION BY motif_id, factor ORDER BY score DESC, row, start, strand) AS turn
        FROM placed ORDER BY turn, motif_id, factor LIMIT ?
    ) ORDER BY ALL
"""


class SiteCounts(NamedTuple):
    sites: int = 0
    sequences: int = 0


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
    """A run's sites in the sequences: `tallies` counts them all by motif, and `marks` holds those that are kept."""

    run: Run
    marks: list[Mark]
    tallies: dict[int | None, SiteCounts]

    @property
    def total(self) -> int:
        return sum(tally.sites for tally in self.tallies.values())

    @classmethod
    def load(cls, snapshot: Snapshot, run: Run, regions: RegionSet, motifs: Mapping[int, Motif]) -> Self:
        unplaced = run.kind == "sites" and not snapshot.genome_of(run)
        home = snapshot.genome_of(run) or searched_by(snapshot, run)
        if not unplaced and home != (regions.genome or regions.run):
            raise UsageError(f"The {run} lies on the {home}, so it cannot be drawn on the {regions.run}.")
        snapshot.connection.register("frames", pa.Table.from_pylist(list(_frames(regions, unplaced))))
        snapshot.connection.execute(_PLACE.format(source=SOURCES[run.kind]), [run.run_id])
        counts = snapshot.rows("SELECT motif_id, count(*), count(DISTINCT row) FROM placed GROUP BY ALL")
        marks = _marks(snapshot.rows(_KEPT, MOST_SITES), regions.assembly, motifs)
        return cls(run, list(marks), {motif_id: SiteCounts(*tally) for motif_id, *tally in counts})


def _marks(rows: list[tuple[Any, ...]], assembly: Assembly, motifs: Mapping[int, Motif]) -> Iterator[Mark]:
    """A hit is stored with its score and a discovered site with its letters. Each gets here what it lacks."""
    both_strands = assembly.base_counts + assembly.base_counts[::-1] + 1
    scores = {key: motif.log_odds(both_strands / both_strands.sum()).scores.tolist() for key, motif in motifs.items()}
    for chrom, start, stop, strand, row, along, reverse, motif_id, factor, letters, score, pvalue in rows:
        if score is not None:
            letters = assembly.fetch(assembly.index[chrom], start, stop, strand == "-")
        elif motif_id in scores:
            score = _score(scores[motif_id], letters)
        side = {"+": "-", "-": "+"}.get(strand, strand) if reverse else strand
        rounded = score and round(score, 2), pvalue and float(f"{pvalue:.2g}")
        yield Mark(row, along, stop - start, side, motif_id, factor, letters, *rounded)


def _frames(regions: RegionSet, by_name: bool) -> Iterator[dict[str, object]]:
    """The stretch of coordinates that each sequence shows.

    A region across a circle's origin has a second one, a turn earlier. Unplaced sites may count along a region that
    they name.
    """
    assembly = regions.assembly
    for row, (name, (sequence, start, stop, reverse)) in enumerate(zip(regions.names, regions.intervals, strict=True)):
        chrom, length = assembly.names[sequence], int(assembly.lengths[sequence])
        for turn in (0, length) if stop > length else (0,):
            yield {"row": row, "chrom": chrom, "first": start - turn, "last": stop - turn, "reverse": reverse}
        if by_name and name not in assembly.index:
            yield {"row": row, "chrom": name, "first": 0, "last": stop - start, "reverse": False}


def _score(matrix: list[list[float]], letters: str | None) -> float | None:
    """None for a site that is not a word of the motif's width, as another program's may not be."""
    if letters is None or len(letters) != len(matrix) or not set(letters) <= set(BASES):
        return None
    return sum(column[BASES.index(letter)] for column, letter in zip(matrix, letters, strict=True))
