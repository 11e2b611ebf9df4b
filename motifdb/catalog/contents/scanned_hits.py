"""A scan's hits as `modules` reads them: motif by motif, or joined into dense windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Flags, Floats, Ints

HELD_HITS = 1 << 21


def chained(rows: str) -> str:
    """SQL for a table's rows with `chain`, which numbers the runs of overlapping intervals on each sequence."""
    return f"""(
        SELECT *, count(*) FILTER (reach <= start) OVER (PARTITION BY chrom ORDER BY start) AS chain
        FROM (SELECT *, max(stop) OVER (PARTITION BY chrom ORDER BY start ROWS BETWEEN UNBOUNDED PRECEDING
                                        AND 1 PRECEDING) AS reach FROM {rows})
    )"""


@dataclass(frozen=True)
class ScannedHits:
    """The hits of some motifs in one scan, in a snapshot that has the views."""

    snapshot: Snapshot
    scan: Run
    motif_ids: list[int]

    def counts(self) -> Ints:
        """Each motif's number of hits."""
        query = "SELECT hits FROM scans WHERE run_id = ? AND motif_id IN (SELECT unnest(?)) ORDER BY motif_id"
        counts: Ints = self.snapshot.arrays(query, self.scan.run_id, self.motif_ids)[0]
        return counts

    def by_motif(self, chroms: list[str], origins: Ints) -> Iterator[tuple[Ints, Flags, Floats]]:
        """Each motif's starts, strands and p-values, on a line where `chroms[i]` begins at `origins[i]`."""
        line = pa.Table.from_arrays([parquet.texts(chroms), parquet.numbers(origins)], ["chrom", "origin"])
        self.snapshot.connection.register("line", line)
        query = """SELECT origin + start, strand = '-', pvalue FROM hits JOIN line USING (chrom)
                   WHERE run_id = ? AND motif_id IN (SELECT unnest(?)) ORDER BY motif_id"""
        counts = self.counts()
        for batch in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(counts.cumsum() // HELD_HITS)) + 1):
            columns = self.snapshot.arrays(query, self.scan.run_id, [self.motif_ids[slot] for slot in batch])
            yield from zip(*(np.split(column, counts[batch].cumsum()[:-1]) for column in columns), strict=True)

    def count_sites(self) -> tuple[int, float]:
        """Make the table `site`. Gives the number of sites, and that of the places that were scanned.

        Of a chain of overlapping hits, of any motif and on either strand, only the best counts as a site.
        """
        self.snapshot.rows(
            f"""CREATE TEMP TABLE site AS
                WITH chosen AS (FROM hits WHERE run_id = ? AND motif_id IN (SELECT unnest(?)))
                SELECT chrom, unnest(arg_min({{'motif_id': motif_id, 'start': start, 'stop': stop}},
                                             (pvalue, start, (strand = '-') = (start % 2 = 0), motif_id)))
                FROM {chained("chosen")} GROUP BY chrom, chain""",
            self.scan.run_id,
            self.motif_ids,
        )
        query = "SELECT max(windows) / 2 FROM scans WHERE run_id = ? AND motif_id IN (SELECT unnest(?))"
        places = self.snapshot.value(query, self.scan.run_id, self.motif_ids)
        return int(self.snapshot.value("SELECT count(*) FROM site")), places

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
        FROM {chained("dense")} GROUP BY chrom, chain
    )
    SELECT m.chrom, m.start, m.stop, count(*) AS sites, densest, string_agg(DISTINCT name, ',' ORDER BY name) AS motifs
    FROM site s ASOF JOIN module m ON s.chrom = m.chrom AND s.start >= m.start JOIN motifs USING (motif_id)
    WHERE s.stop <= m.stop GROUP BY ALL ORDER BY ALL
"""
