"""The views of models, and of what they predict."""

VIEWS = {
    "model_terms": """
        SELECT r.run_id, r.name AS model, t.family, c.motif_id, nullif(t.name, '') AS motif_name,
               nullif(t.place, '') AS place, if(t.place = '', NULL, t.weight) AS weight, t.importance
        FROM store.term t JOIN store.run r USING (key) LEFT JOIN store.compared_motif c USING (run_id, slot)
    """,
    "model_scores": """
        SELECT r.run_id, r.parameters ->> 'model' AS model, r.parameters ->> 'regions' AS region_set, ordinal,
               s.name, round(s.score, 4) AS score
        FROM store.score s JOIN store.run r USING (key)
    """,
    "model_tracks": """
        SELECT r.run_id, r.parameters ->> 'model' AS model, g.genome, chrom, start, stop,
               round(score::DOUBLE, 2) AS score
        FROM store.bin JOIN store.run r USING (key) JOIN runs g USING (run_id)
    """,
}
