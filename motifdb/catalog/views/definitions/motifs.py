"""The views of what is learnt about motifs: words, matches, clusters and evaluations."""

VIEWS = {
    "words": """
        SELECT r.run_id, r.parameters ->> 'regions' AS region_set, kmer, count, expected, pvalue, sig, z, chi2
        FROM store.word JOIN store.run r USING (key)
    """,
    "matches": """
        WITH slots AS (SELECT c.*, m.accession, m.name FROM store.compared_motif c JOIN motifs m USING (motif_id))
        SELECT r.run_id, q.accession AS query, t.accession AS target, q.name AS query_name, t.name AS target_name,
               a.rank, pvalue, evalue, qvalue, shift, overlap, if(reverse, '-', '+') AS strand,
               q.motif_id AS query_id, t.motif_id AS target_id, family, similarity,
               coalesce(choice, a.rank) AS choice
        FROM store.alignment a LEFT JOIN store.choice USING (key, query, rank) JOIN store.run r USING (key)
        JOIN slots q ON q.run_id = r.run_id AND q.slot = a.query
        JOIN slots t ON t.run_id = r.run_id AND t.slot = a.target
    """,
    "clusters": """
        SELECT c.run_id, cluster, motif_id, m.accession, m.name, m.consensus, representative,
               round(similarity, 5) AS similarity, shift, strand
        FROM store.clustered_motif c JOIN motifs m USING (motif_id)
    """,
    "evaluations": """
        SELECT e.run_id, r.name AS discovery, e.factor, e.motif_id, m.rank, ntp / (ntp + nfp + nfn) AS phi,
               ntp / (ntp + nfn) AS nsn, ntn / nullif(ntn + nfp, 0) AS nsp, ntp / nullif(ntp + nfp, 0) AS nppv,
               (ntp::DOUBLE * ntn - nfn::DOUBLE * nfp)
                   / nullif(sqrt((ntp + nfn)::DOUBLE * (ntn + nfp) * (ntp + nfp) * (ntn + nfn)), 0) AS ncc,
               stp / (stp + sfn) AS ssn, stp / nullif(stp + sfp, 0) AS sppv, (ssn + sppv) / 2 AS sasp,
               ntp, nfp, nfn, ntn, stp, sfp, sfn
        FROM store.evaluation e JOIN store.run r ON r.run_id = e.subject_id LEFT JOIN store.motif m USING (motif_id)
    """,
    "predictions": """
        SELECT p.run_id, r.parameters ->> 'regions' AS region_set, motif_id, m.collection, m.name, m.consensus,
               p.auroc, p.sequences, p.background_sequences
        FROM store.prediction p JOIN store.run r USING (run_id) JOIN motifs m USING (motif_id)
    """,
}
