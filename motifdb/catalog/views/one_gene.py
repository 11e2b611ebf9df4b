"""The regions whose nearest gene is a given one, found without joining all regions to all genes."""

from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.catalog.runs.subqueries import FIRST_BASE, GIVEN_AS, OWN_SETS, POINT, with_nearest_gene
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.query import Rows

_BESIDE = f"""
    WITH starts AS (SELECT {FIRST_BASE} AS base FROM genes WHERE genome = $genome AND chrom = $chrom)
    SELECT coalesce(max(base) FILTER (base < $base), -1), coalesce(min(base) FILTER (base > $base), $end) FROM starts
"""
_BETWEEN = f"""
    SELECT r.name AS region_set, $genome AS genome, x.name, chrom, {POINT} AS point
    FROM store.region x JOIN store.run r USING (run_id)
    WHERE r.kind = 'regions' AND {OWN_SETS} AND {GIVEN_AS} <> '{RegionType.GENES}' AND r.former_name IS NULL
      AND genome_id = $genome_id AND chrom = $chrom AND start <= $last AND {POINT} BETWEEN $first AND $last
"""
_NEIGHBOURS = f"(FROM genes WHERE chrom = $chrom AND {FIRST_BASE} BETWEEN $first AND $last)"
_PEAKS = f"""
    SELECT region_set, name AS region, distance FROM ({with_nearest_gene(_BETWEEN, _NEIGHBOURS)})
    WHERE g.gene = $gene ORDER BY abs(distance), region, region_set
"""


def nearest_regions(snapshot: Snapshot, genome: Run, gene: str, chrom: str, base: int) -> Rows:
    """The gene's rows of `region_genes`. Only regions between its two neighbours' starts can be among them.

    `base` is its first transcribed base. Gene lists, and sets that were set aside, are left out.
    """
    place = {"genome": genome.name, "chrom": chrom}
    [(first, last)] = Rows(snapshot.connection, _BESIDE, place | {"base": base, "end": 1 << 62})
    between = {"genome_id": genome.run_id, "first": first, "last": last, "gene": gene}
    return Rows(snapshot.connection, _PEAKS, place | between)
