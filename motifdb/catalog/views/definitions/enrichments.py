"""The views of enrichments."""

from motifdb.catalog.runs.subqueries import OWN_SETS, POINT, with_nearest_gene

_TARGETS = f"""
    WITH numbered AS (
        SELECT s.*, x.* EXCLUDE (run_id, score), {POINT} AS point,
               row_number() OVER (PARTITION BY s.run_id, x.run_id ORDER BY x.rowid) AS ordinal
        FROM store.region x JOIN (
            SELECT e.run_id, t.key, t.set_key, r.run_id AS set_id, r.name AS set_name,
                   if({OWN_SETS}, g.name, NULL) AS genome
            FROM (SELECT DISTINCT key, set_key FROM store.target) t JOIN store.run e USING (key)
            JOIN store.run r ON r.key = t.set_key LEFT JOIN store.run g ON g.run_id = r.genome_id
        ) s ON x.run_id = s.set_id
    )
    FROM store.target JOIN numbered USING (key, set_key, ordinal)
"""
"""Each enrichment numbers its own sets, so that a query for one run touches no other regions."""

VIEWS = {
    # An enrichment of format 1 has no counts for its background, and no families.
    "enrichments": """
        SELECT e.run_id, coalesce(e.region_set, r.parameters ->> 'regions') AS region_set, e.rank, motif_id,
               m.accession, m.name, m.consensus, sequences, observed, expected, fold,
               pvalue, qvalue, threshold, specificity, positional_bias, position,
               background_sequences, background_observed, observed / sequences AS share,
               background_observed / background_sequences AS background_share,
               depletion_pvalue, depletion_qvalue, centrality, family, explained_by, leads_family, effect,
               CASE WHEN effect > 0 THEN if(shares_by_value IS NULL, 'enriched', 'high')
                    WHEN effect < 0 THEN if(shares_by_value IS NULL, 'depleted', 'low') END AS direction,
               shares_by_value, members, listed, coalesce(set_number, 1) AS set_number
        FROM store.enrichment e JOIN store.run r USING (run_id) JOIN motifs m USING (motif_id)
    """,
    "members": """
        SELECT run_id, coalesce(region_set, r.parameters ->> 'regions') AS region_set, family, rank, factor,
               expression, change
        FROM store.member JOIN store.run r USING (run_id)
    """,
    # A peak's gene is the one with the nearest start.
    "targets": f"""
        SELECT run_id, coalesce(nullif(label, ''), set_name) AS region_set, family, rank, name AS region,
               coalesce(t.gene, g.gene) AS gene, if(t.gene IS NULL, g.symbol, t.symbol) AS symbol,
               score, value, chrom, start, stop
        FROM ({with_nearest_gene(_TARGETS)}) t
    """,
    "site_positions": """
        SELECT e.run_id, e.motif_id, m.name AS motif_name, p.position, p.sites, p.sequences
        FROM store.position p JOIN store.run r USING (key)
        JOIN store.enrichment e ON e.run_id = r.run_id AND e.rank = p.rank JOIN motifs m USING (motif_id)
    """,
}
