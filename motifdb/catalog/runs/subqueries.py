"""SQL that the views share with commands that read the tables directly: the genes, sites and motifs that count."""

from motifdb.catalog.runs.region_type import RegionType
from motifdb.significance import SIGNIFICANT

GIVEN_AS = "(parameters ->> 'given_as')"
"""A region set's `RegionType`."""

OWN_SETS = (
    f"r.kind IN ('upstream', 'regions') AND (r.parameters ->> 'given_as') IS DISTINCT FROM '{RegionType.MATCHED}'"
)
"""The region sets `r` that a user brought, unlike the backgrounds that were drawn for them."""

GENES_IN_FORCE = """
    WITH annotation AS (
        SELECT run_id, genome_id, file_key, coalesce(renewed, started) AS since, coalesce(genome_id, run_id) AS home
        FROM store.run WHERE kind = 'genes' AND former_name IS NULL
            AND (genome_id IS NOT NULL OR run_id NOT IN (SELECT needs_id FROM store.dependency))
    )
    SELECT genome_id, g.*, since, home FROM store.gene g JOIN annotation USING (run_id) WHERE run_id NOT IN (
        SELECT a.run_id FROM annotation a JOIN annotation b USING (home, file_key)
        JOIN store.gene x ON x.run_id = a.run_id JOIN store.gene y ON y.run_id = b.run_id AND y.gene = x.gene
        WHERE a.since < b.since
    )
"""
"""An annotation gives way to a later version of its file, and an unplaced one to its placed copy."""

CURRENT_GENES = f"FROM ({GENES_IN_FORCE}) QUALIFY row_number() OVER (PARTITION BY home, gene ORDER BY since DESC) = 1"
"""Where a genome's annotations share a gene, the one that was ingested last counts."""

POINT = "coalesce(summit, (start + stop) // 2)"
"""Where a region is taken to lie."""

BIN = 1024
"""The views join hits to regions through bins of this many bases, which makes a range join an equality join."""

FIRST_BASE = "coalesce(main_tss, tss) - (strand = '-')::INTEGER"
"""A gene's first transcribed base."""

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


def with_nearest_gene(points: str, genes: str = "genes") -> str:
    """Add the gene `g` whose start is nearest, and the `distance` after that, to rows with a genome, chrom and point.

    Of genes that share their first base, and of two as near, the first id counts.
    """
    return f"""
        WITH starts AS (
            SELECT genome, chrom, {FIRST_BASE} AS base,
                   arg_min({{'gene': gene, 'symbol': symbol, 'strand': strand}}, gene) AS g
            FROM {genes} GROUP BY ALL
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
