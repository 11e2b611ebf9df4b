"""The views of motif activity."""

VIEWS = {
    "activity_samples": """
        SELECT r.run_id, s.name AS sample, nullif(label, '') AS sample_group, counts, x, y, ordinal
        FROM store.specimen s JOIN store.run r USING (key)
    """,
    "activity_motifs": """
        SELECT r.run_id, v.rank, family, members, motif_id, m.name AS motif_name, m.accession, peaks, variability,
               pvalue, qvalue, leads_family, slot
        FROM store.variation v JOIN store.run r USING (key) JOIN store.compared_motif c USING (run_id, slot)
        JOIN motifs m USING (motif_id)
    """,
    "activities": """
        SELECT r.run_id, sample, motif_id, motif_name, family, deviation, z, sample_group, accession, a.ordinal
        FROM store.activity a JOIN store.run r USING (key) JOIN activity_motifs v USING (run_id, slot)
        JOIN activity_samples s ON s.run_id = r.run_id AND s.ordinal = a.ordinal
    """,
    "activity_markers": """
        SELECT r.run_id, label AS sample_group, k.rank, family, nullif(k.members, '') AS members, motif_id,
               motif_name, accession, mean_z, effect, pooled_z, k.qvalue, listed,
               nullif(explained_by, '') AS explained_by, group_number
        FROM store.marker k JOIN store.run r USING (key) JOIN activity_motifs v USING (run_id, slot)
    """,
}
