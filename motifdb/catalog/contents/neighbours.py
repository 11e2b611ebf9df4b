"""The joins behind `modules`: from a scan's hits to sites, and which sites lie near which.

Of a chain of overlapping hits, on either strand, only the best counts as a site.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa

from motifdb.analysis.modules import FEWEST, NEARBY, PairTest
from motifdb.analysis.tiles import STRATA, Tiles
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Flags, Ints
from motifdb.errors import UsageError


def chained(rows: str, partition: str) -> str:
    """SQL for a table's rows with `chain`, which numbers the runs of overlapping intervals in each partition."""
    return f"""(
        SELECT *, count(*) FILTER (reach <= start) OVER (PARTITION BY {partition} ORDER BY start) AS chain
        FROM (SELECT *, max(stop) OVER (PARTITION BY {partition} ORDER BY start ROWS BETWEEN UNBOUNDED PRECEDING
                                        AND 1 PRECEDING) AS reach FROM {rows})
    )"""


@dataclass(frozen=True)
class ScannedHits:
    """The hits of some motifs in one scan, in a snapshot that has the views."""

    snapshot: Snapshot
    scan: Run
    motif_ids: list[int]

    def make_sites(self, *, per_motif: bool) -> int:
        """Make the table `site`, from the chains of each motif's hits or of all motifs' together, and count them.

        `two_way` says that the chain has hits on both strands. A tie between strands goes by the parity of the start.
        """
        partition = "motif_id, chrom" if per_motif else "chrom"
        self.snapshot.rows(
            f"""CREATE TEMP TABLE site AS
                WITH chosen AS (
                    SELECT motif_id, chrom, start, stop, strand = '-' AS reverse, pvalue FROM hits
                    WHERE run_id = ? AND motif_id IN (SELECT unnest(?))
                )
                SELECT chrom, min(reverse) <> max(reverse) AS two_way,
                       unnest(arg_min({{'motif_id': motif_id, 'start': start, 'stop': stop, 'reverse': reverse}},
                                      (pvalue, start, reverse = (start % 2 = 0), motif_id)))
                FROM {chained("chosen", partition)} GROUP BY {partition}, chain""",
            self.scan.run_id,
            self.motif_ids,
        )
        return int(self.snapshot.value("SELECT count(*) FROM site"))

    def site_starts(self, chroms: list[str]) -> tuple[Ints, Ints]:
        """Each site's sequence, by its place in `chroms`, and its start."""
        numbered = "SELECT unnest($1) AS chrom, unnest(range(len($1))) AS sequence"
        sequence, start = self.snapshot.arrays(
            f"SELECT sequence, start FROM site JOIN ({numbered}) USING (chrom)", chroms
        )
        return sequence, start

    def count_sites(self) -> tuple[int, float]:
        """Make the sites of all the motifs together. Gives their number, and that of the places that were scanned."""
        query = "SELECT max(windows) / 2 FROM scans WHERE run_id = ? AND motif_id IN (SELECT unnest(?))"
        places = self.snapshot.value(query, self.scan.run_id, self.motif_ids)
        return self.make_sites(per_motif=False), places

    def dense_windows(self, window: int, least: int) -> dict[str, Any]:
        """The columns of the modules, once the sites are made. `densest` is the most sites in one of their windows.

        A window opens at each site and holds the sites that start in it. Dense windows that overlap make one module.
        """
        return self.snapshot.connection.execute(_MODULES, {"window": window, "least": least}).fetchnumpy()


_MODULES = f"""
    WITH dense AS (
        SELECT chrom, start, max(stop) OVER ahead AS stop, count(*) OVER ahead AS sites FROM site
        WINDOW ahead AS (PARTITION BY chrom ORDER BY start RANGE BETWEEN CURRENT ROW AND $window - 1 FOLLOWING)
        QUALIFY sites >= $least
    ), module AS (
        SELECT chrom, min(start) AS start, max(stop) AS stop, max(sites) AS densest
        FROM {chained("dense", "chrom")} GROUP BY chrom, chain
    )
    SELECT m.chrom, m.start, m.stop, count(*) AS sites, densest, string_agg(DISTINCT name, ',' ORDER BY name) AS motifs
    FROM site s ASOF JOIN module m ON s.chrom = m.chrom AND s.start >= m.start JOIN motifs USING (motif_id)
    WHERE s.stop <= m.stop GROUP BY ALL ORDER BY ALL
"""

MOST_PAIRS = 100_000_000


# A motif is a palindrome if most of its sites are hit on both strands. Its sites then have the strand '.'.
_PLACED = """
    CREATE TEMP TABLE placed AS
    WITH slot AS (SELECT unnest($1) AS motif_id, unnest(range(len($1)))::INTEGER AS motif),
         ending AS (SELECT stretch, max(stop) AS stop FROM tile GROUP BY stretch)
    SELECT motif, s.start, s.stop, t.tile, t.stretch, t.stratum,
           if(avg(two_way::INTEGER) OVER (PARTITION BY motif) > 0.5, 0, if(reverse, -1, 1))::TINYINT AS sense
    FROM site s ASOF JOIN tile t ON s.chrom = t.chrom AND s.start >= t.start
    JOIN ending e USING (stretch) JOIN slot USING (motif_id) WHERE s.stop <= e.stop
"""

# Strands are those seen when the pair is read so that motif a is on the left. Bins make the range join an equality.
_NEIGHBOURS = """
    WITH chosen AS (FROM placed WHERE motif IN (SELECT unnest($2::INTEGER[]))),
         binned AS (SELECT *, unnest([stop // ($1 + 1), stop // ($1 + 1) + 1]) AS bin FROM chosen)
    SELECT least(x.motif, y.motif) AS a, greatest(x.motif, y.motif) AS b, (y.start - x.stop)::INTEGER AS gap,
           (x.motif, -x.sense) > (y.motif, y.sense) AS turned,
           if(turned, -y.sense, x.sense) AS sense_a, if(turned, -x.sense, y.sense) AS sense_b,
           if(x.motif > y.motif, y.tile, x.tile) AS tile_a, if(x.motif > y.motif, x.tile, y.tile) AS tile_b,
           x.start, y.stop
    FROM binned x JOIN chosen y ON y.stretch = x.stretch AND y.start // ($1 + 1) = x.bin
    WHERE y.start - x.stop BETWEEN 0 AND $1
"""

_PLACES = "least(count(DISTINCT tile_a), count(DISTINCT tile_b))"
"""Pairs are counted by the tiles that they lie in, so that a clump of sites counts once."""

_SPACINGS = f"""
    WITH spacing AS (SELECT a, b, sense_a, sense_b, gap, {_PLACES} AS places FROM neighbour GROUP BY ALL)
    SELECT *, sum(places) OVER (PARTITION BY a, b, sense_a, sense_b ORDER BY gap
                                RANGE BETWEEN {NEARBY} PRECEDING AND {NEARBY} FOLLOWING)::BIGINT
    FROM spacing QUALIFY places >= {FEWEST} ORDER BY ALL
"""

_OVERLAPS = """
    WITH binned AS (SELECT *, unnest(range(start // 16, (stop - 1) // 16 + 1)) AS bin FROM placed)
    SELECT x.motif, y.motif, count(*) FROM binned x JOIN binned y USING (stretch, bin)
    WHERE x.motif < y.motif AND x.start < y.stop AND y.start < x.stop AND greatest(x.start, y.start) // 16 = bin
    GROUP BY ALL
"""


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The sites that lie on the tiles, and their pairs. Motifs are numbered by their place in the list of ids.

    `sites` counts each motif's sites in each stratum.
    """

    snapshot: Snapshot
    sites: Ints
    palindromes: Flags
    window: int

    @classmethod
    def join(cls, hits: ScannedHits, tiles: Tiles, chroms: list[str], window: int) -> Self:
        """Once each motif's sites are made."""
        snapshot = hits.snapshot
        snapshot.connection.register("tile", _tile_table(tiles, chroms))
        snapshot.rows(_PLACED, hits.motif_ids)
        sites, palindromes = np.zeros((len(hits.motif_ids), STRATA), np.int64), np.zeros(len(hits.motif_ids), np.bool_)
        motif, stratum, plain, count = snapshot.arrays(
            "SELECT motif, stratum, sense = 0, count(*) FROM placed GROUP BY ALL"
        )
        sites[motif, stratum], palindromes[motif] = count, plain
        if (pairs := float(sites.sum()) ** 2 * (window + 1) / max(tiles.bases.sum(), 1)) > MOST_PAIRS:
            raise UsageError(
                f"The {hits.scan} has about {pairs:,.0f} pairs of sites this close, and the limit is {MOST_PAIRS:,}. "
                "Name fewer motifs, narrow --window, or scan with a stricter threshold."
            )
        query = f"CREATE TEMP TABLE neighbour AS SELECT * EXCLUDE (turned, start, stop) FROM ({_NEIGHBOURS})"
        snapshot.rows(query, window, list(range(len(sites))))
        return cls(snapshot, sites, palindromes, window)

    def pairs(self) -> list[Any]:
        """Motif a, motif b, and the number of places where they are neighbours."""
        query = f"SELECT a, b, {_PLACES} AS places FROM neighbour GROUP BY ALL HAVING places >= {FEWEST} ORDER BY ALL"
        return self.snapshot.arrays(query)

    def spacings(self) -> list[Any]:
        """Motifs a and b, their strands as 1, -1 or 0, a gap, the places with it, and those with it or a nearby one."""
        return self.snapshot.arrays(_SPACINGS)

    def places(self, spacings: Sequence[PairTest], most: int) -> list[Any]:
        """Up to `most` places of each spacing: its index, a tile, the sites' extent, and whether it reads backwards."""
        query = f"""
            WITH wanted AS (SELECT unnest($3) AS a, unnest($4) AS b, unnest($5) AS gap, unnest($6) AS strands,
                                   unnest(range(len($3))) AS spacing),
                 one_a_tile AS (
                     SELECT spacing, tile_a, unnest(min({{'start': start, 'stop': stop, 'turned': turned}}))
                     FROM ({_NEIGHBOURS}) JOIN wanted USING (a, b, gap)
                     WHERE strands = '-.+'[sense_a + 2] || '-.+'[sense_b + 2] GROUP BY spacing, tile_a
                 )
            FROM one_a_tile QUALIFY row_number() OVER (PARTITION BY spacing ORDER BY hash(tile_a)) <= $7 ORDER BY ALL"""
        columns = [[getattr(test, name) for test in spacings] for name in ("a", "b", "gap", "strands")]
        return self.snapshot.arrays(query, self.window, sorted({*columns[0], *columns[1]}), *columns, most)

    def overlaps(self) -> dict[tuple[int, int], int]:
        """For motifs a < b, how often a site of one overlaps a site of the other."""
        return {(a, b): count for a, b, count in self.snapshot.rows(_OVERLAPS)}


def _tile_table(tiles: Tiles, chroms: list[str]) -> pa.Table:
    places = tiles.places
    numbers = {
        "tile": np.arange(len(places), dtype=np.int32),
        "start": places.start,
        "stop": places.stop,
        "stretch": tiles.stretch,
        "stratum": tiles.stratum,
    }
    chrom = pa.DictionaryArray.from_arrays(parquet.numbers(places.sequence), parquet.texts(chroms), safe=False)
    return pa.Table.from_arrays([chrom, *map(parquet.numbers, numbers.values())], ["chrom", *numbers])
