"""SQL that the views share with commands that read the tables directly: the genes, sites and motifs that count."""

from motifdb.significance import SIGNIFICANT

GIVEN_AS = "(parameters ->> 'given_as')"
"""A region set's `RegionType`."""

GENES_IN_FORCE = """
    FROM (
        SELECT r.genome_id, g.*, coalesce(r.renewed, r.started) AS since, coalesce(r.genome_id, r.run_id) AS home,
               file_key IS NOT NULL AND since < max(since) OVER (PARTITION BY home, file_key, g.gene) AS edited
        FROM store.gene g JOIN store.run r USING (run_id)
        WHERE r.former_name IS NULL
          AND (r.genome_id IS NOT NULL OR r.run_id NOT IN (SELECT needs_id FROM store.dependency))
    ) QUALIFY NOT bool_or(edited) OVER (PARTITION BY run_id)
"""
"""An annotation gives way to a later version of its file, and an unplaced one to its placed copy."""

CURRENT_GENES = f"FROM ({GENES_IN_FORCE}) QUALIFY row_number() OVER (PARTITION BY home, gene ORDER BY since DESC) = 1"
"""Where a genome's annotations share a gene, the one that was ingested last counts."""

CURRENT_SITES = """
    FROM store.site WHERE run_id NOT IN (
        SELECT run_id FROM store.run WHERE kind = 'sites'
        QUALIFY row_number() OVER (PARTITION BY name, inputs ->> '$[0].sha256' ORDER BY started DESC) > 1
    )
"""
"""Where a collection holds one file more than once, the newest run counts."""

_TRIAL = "if(m.finder IS NULL, NULL, try_cast(m.details ->> '$.trial.{}' AS DOUBLE))"
MOTIFS = f"""
    SELECT m.motif_id, coalesce(m.accession, m.name, r.name || '.' || m.rank) AS accession,
           coalesce(m.name, r.name || '.' || m.rank) AS name, r.name AS collection, m.finder, m.run_id, m.rank, m.width,
           m.consensus, m.nsites, m.information, m.score, m.evalue, m.tf_class, m.details,
           if(m.finder IS NULL, NULL, m.evalue < {SIGNIFICANT}) AS significant,
           {_TRIAL.format("auroc")} AS auroc,
           {_TRIAL.format("observed")} / {_TRIAL.format("sequences")} AS share,
           {_TRIAL.format("background_observed")} / {_TRIAL.format("background_sequences")} AS background_share
    FROM store.motif m JOIN store.run r USING (run_id)
"""


def with_nearest_gene(points: str) -> str:
    """Add the gene `g` whose start is nearest, and the `distance` after that, to rows with a genome, chrom and point.

    `base` is a gene's first transcribed base. Of genes that share it, and of two as near, the first id counts.
    """
    return f"""
        WITH starts AS (
            SELECT genome, chrom, coalesce(main_tss, tss) - (strand = '-')::INTEGER AS base,
                   arg_min({{'gene': gene, 'symbol': symbol, 'strand': strand}}, gene) AS g
            FROM genes GROUP BY ALL
        ), nearest AS (
            SELECT x.*, b.base IS NULL OR coalesce((point - a.base, a.g.gene) < (b.base - point, b.g.gene), false)
                        AND a.base IS NOT NULL AS is_left,
                   if(is_left, a.g, b.g) AS g, point - if(is_left, a.base, b.base) AS after
            FROM ({points}) x
            ASOF LEFT JOIN starts a ON a.genome = x.genome AND a.chrom = x.chrom AND x.point >= a.base
            ASOF LEFT JOIN starts b ON b.genome = x.genome AND b.chrom = x.chrom AND x.point < b.base
        )
        SELECT *, if(g.strand = '-', -after, after) AS distance FROM nearest
    """
