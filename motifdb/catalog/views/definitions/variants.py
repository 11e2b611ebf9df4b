"""The views of variants."""

from motifdb.catalog.runs.region_type import RegionType
from motifdb.catalog.runs.subqueries import BIN, POINT, with_nearest_gene

_WINDOWS = """
    motif_id, m.name AS motif_name,
    if(isfinite(ref_score), round(ref_score, 5), NULL) AS ref_score,
    if(isfinite(alt_score), round(alt_score, 5), NULL) AS alt_score,
    if(isfinite(e.ref_score), ref_pvalue, NULL) AS ref_pvalue,
    if(isfinite(e.alt_score), alt_pvalue, NULL) AS alt_pvalue,
    CASE WHEN slot < 0 THEN NULL WHEN NOT ref_site THEN 'makes' WHEN alt_site THEN 'keeps'
         WHEN trim(alt, 'ACGT') = '' THEN 'breaks' ELSE 'unknown' END AS effect,
    if(isfinite(e.ref_score), ref_start, NULL) AS ref_start,
    if(isfinite(e.ref_score), if(ref_reverse, '-', '+'), NULL) AS ref_strand,
    if(isfinite(e.alt_score), alt_start, NULL) AS alt_start,
    if(isfinite(e.alt_score), if(alt_reverse, '-', '+'), NULL) AS alt_strand,
    start + length(ref) AS stop
"""
"""An allele with no window, as beside a run of N, has a score of minus infinity."""

_PEAK_SETS = f"""
    SELECT v.run_id, arg_min(r.run_id, (NOT is_given, NOT is_trained_on)) AS set_id
    FROM store.run v JOIN store.run r ON r.genome_id = v.genome_id AND r.kind IN ('upstream', 'regions')
    LEFT JOIN store.run m ON m.kind = 'model' AND m.name = (v.parameters ->> 'model'),
    LATERAL (SELECT r.name IS NOT DISTINCT FROM (v.parameters ->> 'within') AS is_given,
                    r.name IS NOT DISTINCT FROM (m.parameters ->> 'input') AS is_trained_on)
    WHERE v.kind = 'variants' AND (is_given OR is_trained_on OR r.former_name IS NULL
                                   AND (r.parameters ->> 'given_as') = '{RegionType.INTERVALS}')
    GROUP BY ALL HAVING count(*) = 1 OR bool_or(is_given OR is_trained_on)
"""
"""The peaks of a variant analysis: those of `--within`, or else its model's, or else the only ones on its genome."""

_ALLELES = """SELECT a.*, r.run_id, g.genome, start AS point
              FROM store.allele a JOIN store.run r USING (key) JOIN runs g USING (run_id)"""

VIEWS = {
    "variant_effects": f"""
        SELECT r.run_id, variant, chrom, start, ref, alt, {_WINDOWS}, g.genome
        FROM store.effect e JOIN store.run r USING (key) JOIN runs g USING (run_id)
        JOIN store.compared_motif c USING (run_id, slot) JOIN motifs m USING (motif_id)
    """,
    # Of several peaks that hold a variant, the one with the nearest summit counts.
    "variant_scores": f"""
        WITH binned AS (
            SELECT s.run_id, x.* EXCLUDE (run_id), {POINT} AS point,
                   unnest(range(start // {BIN}, stop // {BIN} + 1)) AS bin
            FROM ({_PEAK_SETS}) s JOIN store.region x ON x.run_id = s.set_id
        ), peaks AS (
            SELECT a.run_id, a.chrom, a.start, ref, arg_min(x.name, (abs(x.point - a.start), x.name)) AS peak
            FROM (SELECT *, unnest(range(start // {BIN}, (start + length(ref)) // {BIN} + 1)) AS bin
                  FROM ({_ALLELES})) a
            JOIN binned x USING (run_id, chrom, bin) WHERE a.start < x.stop AND a.start + length(ref) > x.start
            GROUP BY ALL
        )
        SELECT run_id, variant, chrom, start, ref, alt, delta, pvalue,
               nullif(family, '') AS family, nullif(members, '') AS members,
               peak, g.gene, g.symbol, distance, nullif(loses, '') AS loses, nullif(gains, '') AS gains,
               row_number() OVER (PARTITION BY run_id ORDER BY abs(delta) DESC NULLS LAST, pvalue,
                                  chrom, start, ref, alt, variant) AS rank,
               {_WINDOWS}, e.genome
        FROM ({with_nearest_gene(_ALLELES)}) e LEFT JOIN peaks USING (run_id, chrom, start, ref)
        LEFT JOIN store.compared_motif c USING (run_id, slot) LEFT JOIN motifs m USING (motif_id)
    """,
}
