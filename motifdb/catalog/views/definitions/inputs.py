"""The views of the runs themselves, and of genomes, regions, motifs, sites, k-mers and priors."""

from motifdb.catalog.runs.subqueries import CURRENT_GENES, CURRENT_SITES, MOTIFS, OWN_SETS, POINT, with_nearest_gene

_POINTS = f"""SELECT x.*, {POINT} AS point
              FROM regions x JOIN store.run r USING (run_id) WHERE {OWN_SETS} AND x.genome IS NOT NULL"""

VIEWS = {
    "runs": """
        SELECT r.run_id, r.kind, r.name, g.name AS genome, r.summary, r.parameters, r.seed, r.inputs, r.version,
               r.started, r.seconds, r.notes
        FROM store.run r LEFT JOIN store.run g ON g.run_id = r.genome_id ORDER BY r.run_id
    """,
    "chromosomes": """
        SELECT r.name AS genome, s.name AS chrom, s.length, s.description
        FROM store.sequence s JOIN store.run r USING (run_id) WHERE r.kind = 'genome'
        ORDER BY r.run_id, s.first_byte
    """,
    "genes": f"""
        SELECT r.name AS genome, gene, symbol, chrom, start, stop, strand, biotype, aliases, tss,
               start_codon, g.run_id, main_tss, main_start_codon, identifiers
        FROM ({CURRENT_GENES}) g LEFT JOIN store.run r ON r.run_id = g.genome_id
    """,
    # Only a filter on the window's partition is applied before the numbering, so that has the set's name too.
    "regions": """
        SELECT r.name AS region_set, x.name, x.chrom, x.start, x.stop, x.strand, x.gene, x.symbol, r.genome,
               r.run_id, x.summit, x.score,
               row_number() OVER (PARTITION BY r.run_id, r.name ORDER BY x.rowid) AS ordinal
        FROM store.region x JOIN runs r USING (run_id) ORDER BY r.run_id, x.rowid
    """,
    "region_genes": f"""
        SELECT region_set, name AS region, g.gene, g.symbol, distance, ordinal, chrom, start, stop
        FROM ({with_nearest_gene(_POINTS)}) ORDER BY run_id, ordinal
    """,
    "motifs": f"{MOTIFS} ORDER BY m.motif_id",
    "motif_columns": """
        SELECT motif_id, position, counts[4 * position + 1] AS a, counts[4 * position + 2] AS c,
               counts[4 * position + 3] AS g, counts[4 * position + 4] AS t
        FROM (SELECT motif_id, counts, unnest(range(width)) AS position FROM store.motif)
    """,
    "families": """
        SELECT m.collection, f.family, motif_id, m.name AS motif_name, m.accession
        FROM store.family f JOIN motifs m USING (motif_id) ORDER BY m.collection, f.family, motif_id
    """,
    "sites": f"""
        SELECT r.name AS collection, s.run_id, s.motif_id, s.factor, s.gene, s.chrom, s.start, s.stop, s.strand,
               s.sequence, r.genome, s.region, s.accession, s.tf_class, s.placement, s.details
        FROM ({CURRENT_SITES}) s JOIN runs r USING (run_id)
    """,
    "kmers": """
        SELECT r.name AS kmer_table, t.k, w.kmer, if(t.counted, w.count, NULL) AS count, w.frequency, t.canonical,
               r.run_id
        FROM store.kmer w JOIN store.run r USING (key) JOIN store.kmer_table t USING (run_id)
    """,
    "classifiers": "SELECT r.name AS prior, c.* FROM store.classifier c JOIN store.run r USING (run_id)",
    "classifier_weights": """
        SELECT r.name AS prior, w.* FROM store.classifier_weight w JOIN store.run r USING (run_id)
    """,
}
