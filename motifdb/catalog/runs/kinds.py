"""Each kind of run, described once: what it is called, its views, and how it is listed and exported.

A new stored command needs its `Kind` here, its job, its `Catalog` method and its command. If it stores rows in a new
table and not in Parquet files, it also needs a migration. The views' columns are a promise: add to them, but never
rename or drop one. This module imports no library, so that a command can check a format before it does any work.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from motifdb.catalog.runs.region_type import RegionType
from motifdb.catalog.runs.subqueries import CURRENT_GENES, CURRENT_SITES, MOTIFS, OWN_SETS, POINT, with_nearest_gene

TABLES = ("table", "tsv", "csv", "json", "parquet")
MOTIF_FORMATS = ("meme", "jaspar", "transfac", "homer")
FIGURE_FORMATS = ("svg", "pdf", "png")
MATRIX_FORMATS = ("tsv", "csv", "parquet", "mtx")
_TSV_FIRST = ("tsv", "table", "csv", "json", "parquet")


@dataclass(frozen=True)
class Kind:
    noun: str
    """What such a run stores. Kinds that store the same thing share their names."""

    rows: str
    """The query that lists or exports the runs whose ids are in `$1`. For motifs, `$1` holds the ids of motifs."""

    formats: tuple[str, ...] = TABLES
    """What it can be exported as, the default first."""

    loci: str | None = None
    """For BED and GFF, its columns in the order of `formats.records.Locus`."""

    views: Mapping[str, str] = field(default_factory=dict)
    """The views that it brings. They may use `runs`, and the views of the kinds before it."""

    files: Mapping[str, str] = field(default_factory=dict)
    """The roles of the Parquet files that those views read as `store.<role>`, with their columns."""

    ingested: bool = False
    """Whether every release reuses it. What is computed is reused only by the release that computed it."""

    collects: bool = False
    """Whether several runs can add to one name."""


KINDS: dict[str, Kind] = {}
_RUNS = "run_id IN (SELECT unnest($1))"

RUNS_VIEW = """
    SELECT r.run_id, r.kind, r.name, g.name AS genome, r.summary, r.parameters, r.seed, r.inputs, r.version,
           r.started, r.seconds, r.notes
    FROM store.run r LEFT JOIN store.run g ON g.run_id = r.genome_id ORDER BY r.run_id
"""

KINDS["genome"] = Kind(
    noun="genome",
    rows=f"FROM chromosomes WHERE genome IN (SELECT name FROM runs WHERE {_RUNS})",
    formats=("fasta", *TABLES),
    ingested=True,
    views={
        "chromosomes": """
            SELECT r.name AS genome, s.name AS chrom, s.length, s.description
            FROM store.sequence s JOIN store.run r USING (run_id) WHERE r.kind = 'genome'
            ORDER BY r.run_id, s.first_byte
        """,
    },
)

KINDS["genes"] = Kind(
    noun="annotation",
    rows=f"SELECT * EXCLUDE (run_id) FROM store.gene WHERE {_RUNS} ORDER BY chrom, start, gene",
    formats=("bed", *TABLES),
    loci="chrom, start, stop, strand, gene",
    ingested=True,
    views={
        "genes": f"""
            SELECT r.name AS genome, gene, symbol, chrom, start, stop, strand, biotype, aliases, tss,
                   start_codon, g.run_id, main_tss, main_start_codon, identifiers
            FROM ({CURRENT_GENES}) g LEFT JOIN store.run r ON r.run_id = g.genome_id
        """,
    },
)

KINDS["upstream"] = Kind(
    noun="region set",
    rows=f"SELECT * EXCLUDE (run_id) FROM regions WHERE {_RUNS} ORDER BY region_set, chrom, start, stop, name",
    formats=("bed", "narrowpeak", "fasta", *TABLES),
    loci="chrom, start, stop, strand, name, score",
    ingested=True,
    views={
        # Only a filter on the window's partition is applied before the numbering, so that has the set's name too.
        "regions": """
            SELECT r.name AS region_set, x.name, x.chrom, x.start, x.stop, x.strand, x.gene, x.symbol, r.genome,
                   r.run_id, x.summit, x.score,
                   row_number() OVER (PARTITION BY r.run_id, r.name ORDER BY x.rowid) AS ordinal
            FROM store.region x JOIN runs r USING (run_id) ORDER BY r.run_id, x.rowid
        """,
    },
)

_POINTS = f"""SELECT x.*, {POINT} AS point
              FROM regions x JOIN store.run r USING (run_id) WHERE {OWN_SETS} AND x.genome IS NOT NULL"""

KINDS["regions"] = replace(
    KINDS["upstream"],
    views={
        "region_genes": f"""
            SELECT region_set, name AS region, g.gene, g.symbol, distance, ordinal, chrom, start, stop
            FROM ({with_nearest_gene(_POINTS)}) ORDER BY run_id, ordinal
        """,
    },
)
REGION_SETS = ("upstream", "regions")

KINDS["motifs"] = Kind(
    noun="motif collection",
    rows="FROM motifs WHERE motif_id IN (SELECT unnest($1::BIGINT[])) ORDER BY list_position($1, motif_id)",
    formats=(*MOTIF_FORMATS, *FIGURE_FORMATS, *TABLES),
    ingested=True,
    collects=True,
    views={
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
    },
)

_SITE_LOCI = "chrom, start, stop, strand, coalesce(factor, accession), NULL, sequence, gene"
KINDS["discover"] = Kind(
    noun="motif collection",
    rows=KINDS["motifs"].rows,
    formats=(*MOTIF_FORMATS, *FIGURE_FORMATS, "bed", "gff", *TABLES),
    loci=_SITE_LOCI,
)
MOTIF_SETS = ("motifs", "discover")

KINDS["sites"] = Kind(
    noun="site collection",
    rows=f"FROM sites WHERE {_RUNS} ORDER BY chrom, start, stop, factor, sequence",
    formats=("bed", "gff", *TABLES, *FIGURE_FORMATS),
    loci=_SITE_LOCI,
    ingested=True,
    collects=True,
    views={
        "sites": f"""
            SELECT r.name AS collection, s.run_id, s.motif_id, s.factor, s.gene, s.chrom, s.start, s.stop, s.strand,
                   s.sequence, r.genome, s.region, s.accession, s.tf_class, s.placement, s.details
            FROM ({CURRENT_SITES}) s JOIN runs r USING (run_id)
        """,
    },
)

KINDS["kmers"] = Kind(
    noun="k-mer table",
    rows=f"SELECT kmer, count, frequency FROM kmers WHERE {_RUNS} ORDER BY run_id, kmer",
    formats=_TSV_FIRST,
    ingested=True,
    files={"kmer": "key BIGINT, kmer TEXT, count BIGINT, frequency DOUBLE"},
    views={
        "kmers": """
            SELECT r.name AS kmer_table, t.k, w.kmer, if(t.counted, w.count, NULL) AS count, w.frequency, t.canonical,
                   r.run_id
            FROM store.kmer w JOIN store.run r USING (key) JOIN store.kmer_table t USING (run_id)
        """,
    },
)

KINDS["prior"] = Kind(
    noun="class prior",
    rows=f"""SELECT tf_class, feature, weight FROM classifier_weights WHERE {_RUNS}
             ORDER BY run_id, tf_class, weight DESC, feature""",
    formats=_TSV_FIRST,
    views={
        "classifiers": "SELECT r.name AS prior, c.* FROM store.classifier c JOIN store.run r USING (run_id)",
        "classifier_weights": """
            SELECT r.name AS prior, w.* FROM store.classifier_weight w JOIN store.run r USING (run_id)
        """,
    },
)

BIN = 1024
"""The views join hits to regions through bins of this many bases, which makes a range join an equality join."""


KINDS["scan"] = Kind(
    noun="scan",
    rows=f"FROM hits WHERE {_RUNS} ORDER BY chrom, start, motif_id, strand, run_id",
    formats=("bed", "gff", "fimo", *TABLES, *FIGURE_FORMATS),
    loci="chrom, start, stop, strand, motif_name, score, NULL AS letters, NULL AS gene, pvalue, qvalue",
    files={
        "hit": "key BIGINT, chrom TEXT, start BIGINT, reverse BOOLEAN, deficit INTEGER, score FLOAT",
        "level": "key BIGINT, deficit INTEGER, pvalue DOUBLE, qvalue DOUBLE",
    },
    views={
        "scans": """
            SELECT s.run_id, s.motif_id, m.name AS motif_name, s.hits, s.windows, s.threshold, s.reachable
            FROM store.scanned_motif s JOIN motifs m USING (motif_id)
        """,
        "hits": """
            SELECT s.run_id, s.motif_id, m.name AS motif_name, h.chrom, h.start, h.start + s.width AS stop,
                   if(h.reverse, '-', '+') AS strand, round(h.score::DOUBLE, 5) AS score, l.pvalue, l.qvalue, r.genome
            FROM store.hit h JOIN store.level l USING (key, deficit) JOIN store.scanned_motif s USING (key)
            JOIN motifs m USING (motif_id) JOIN runs r ON r.run_id = s.run_id
        """,
        # A region that crosses a circle's origin appears a second time, shifted back by the circle's length.
        "gene_hits": f"""
            WITH upstream AS (
                SELECT r.name AS region_set, g.name AS genome, x.gene, x.symbol, x.chrom, x.strand, x.start, x.stop,
                       coalesce((r.parameters ->> 'downstream')::BIGINT, 0) AS downstream,
                       unnest(if(x.stop > c.length, [0, c.length], [0])) AS shift
                FROM store.region x JOIN store.run r USING (run_id) JOIN store.run g ON g.run_id = r.genome_id
                JOIN store.sequence c ON c.run_id = g.run_id AND c.name = x.chrom
                WHERE r.kind = 'upstream' AND r.former_name IS NULL
            ), binned AS (
                SELECT * REPLACE (start - shift AS start, stop - shift AS stop),
                       unnest(range(greatest(start - shift, 0) // {BIN}, (stop - shift) // {BIN} + 1)) AS bin
                FROM upstream
            )
            SELECT h.*, u.gene, u.symbol,
                   if(u.strand = '-', h.start - u.start, u.stop - h.stop) - u.downstream AS distance, u.region_set
            FROM hits h JOIN binned u ON u.genome = h.genome AND u.chrom = h.chrom AND u.bin = h.start // {BIN}
                                     AND h.start >= u.start AND h.stop <= u.stop
            WHERE h.run_id NOT IN (SELECT run_id FROM store.run WHERE former_name IS NOT NULL)
        """,
        # The regions of FASTA that is not placed on a genome hold only the hits of their own scans.
        "region_hits": f"""
            WITH scanned AS (
                SELECT s.run_id AS scan_id, coalesce(s.genome_id, d.needs_id) AS home
                FROM store.run s LEFT JOIN (store.dependency d JOIN store.run n ON n.run_id = d.needs_id)
                    ON s.genome_id IS NULL AND d.run_id = s.run_id AND n.kind = 'regions'
                    AND n.name = (s.parameters ->> 'regions')
                WHERE s.kind = 'scan'
            ), placed AS (
                SELECT x.*, coalesce(r.genome_id, r.run_id) AS home, {POINT} AS point,
                       unnest(if(x.stop > c.length, [0, c.length], [0])) AS shift
                FROM regions x JOIN store.run r USING (run_id)
                JOIN store.sequence c ON c.run_id = coalesce(r.genome_id, r.run_id) AND c.name = x.chrom
                WHERE {OWN_SETS}
            ), binned AS (
                SELECT * REPLACE (start - shift AS start, stop - shift AS stop, point - shift AS point),
                       unnest(range(greatest(start - shift, 0) // {BIN}, (stop - shift) // {BIN} + 1)) AS bin
                FROM placed
            )
            SELECT h.*, x.region_set, x.name AS region,
                   if(x.strand = '-', x.point - (h.start + h.stop - 1) // 2, (h.start + h.stop) // 2 - x.point)
                       AS "offset",
                   x.ordinal
            FROM hits h JOIN scanned s ON s.scan_id = h.run_id
            JOIN binned x ON x.home = s.home AND x.chrom = h.chrom AND x.bin = h.start // {BIN}
                             AND h.start >= x.start AND h.stop <= x.stop
        """,
    },
)

KINDS["model"] = Kind(
    noun="model",
    rows=f"SELECT * EXCLUDE (run_id, model, motif_id) FROM model_terms WHERE {_RUNS} ORDER BY run_id, importance DESC",
    formats=("json", "table", "tsv", "csv", "parquet", *FIGURE_FORMATS),
    files={"term": "key BIGINT, slot BIGINT, family TEXT, name TEXT, place TEXT, weight DOUBLE, importance DOUBLE"},
    views={
        "model_terms": """
            SELECT r.run_id, r.name AS model, t.family, c.motif_id, nullif(t.name, '') AS motif_name,
                   nullif(t.place, '') AS place, if(t.place = '', NULL, t.weight) AS weight, t.importance
            FROM store.term t JOIN store.run r USING (key) LEFT JOIN store.compared_motif c USING (run_id, slot)
        """,
    },
)

KINDS["scores"] = Kind(
    noun="score table",
    rows=f"""SELECT name, score, symbol FROM model_scores
             LEFT JOIN (SELECT region_set, gene AS name, min(symbol) AS symbol FROM regions GROUP BY ALL)
             USING (region_set, name) WHERE {_RUNS} ORDER BY run_id, ordinal""",
    files={"score": "key BIGINT, ordinal BIGINT, name TEXT, score DOUBLE"},
    views={
        "model_scores": """
            SELECT r.run_id, r.parameters ->> 'model' AS model, r.parameters ->> 'regions' AS region_set, ordinal,
                   s.name, round(nullif(s.score, 'NaN'), 4) AS score
            FROM store.score s JOIN store.run r USING (key)
        """,
    },
)

_EFFECT = "key BIGINT, slot BIGINT, variant TEXT, chrom TEXT, start BIGINT, ref TEXT, alt TEXT, " + ", ".join(
    f"{allele}_score DOUBLE, {allele}_pvalue DOUBLE, {allele}_start BIGINT, {allele}_reverse BOOLEAN, "
    f"{allele}_site BOOLEAN"
    for allele in ("ref", "alt")
)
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

EFFECT_ROWS = f"""SELECT * EXCLUDE (run_id, motif_id, genome) FROM variant_effects WHERE {_RUNS}
                  ORDER BY run_id, chrom, start, ref, alt, variant, motif_id"""

KINDS["track"] = Kind(
    noun="track",
    rows=f"SELECT chrom, start, stop, score FROM model_tracks WHERE {_RUNS} ORDER BY run_id, chrom, start",
    formats=("bedgraph", "bigwig", *TABLES),
    files={"bin": "key BIGINT, chrom TEXT, start BIGINT, stop BIGINT, score FLOAT"},
    views={
        "model_tracks": """
            SELECT r.run_id, r.parameters ->> 'model' AS model, g.genome, chrom, start, stop,
                   round(score::DOUBLE, 2) AS score
            FROM store.bin JOIN store.run r USING (key) JOIN runs g USING (run_id)
        """,
    },
)

KINDS["variants"] = Kind(
    noun="variant analysis",
    rows=f"SELECT * EXCLUDE (run_id, motif_id, genome) FROM variant_scores WHERE {_RUNS} ORDER BY run_id, rank",
    formats=(*TABLES, *FIGURE_FORMATS),
    files={
        "effect": _EFFECT,
        "allele": f"{_EFFECT}, delta DOUBLE, pvalue DOUBLE, family TEXT, members TEXT, loses TEXT, gains TEXT",
    },
    views={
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
    },
)

KINDS["words"] = Kind(
    noun="word table",
    rows=f"SELECT * EXCLUDE (run_id, region_set) FROM words WHERE {_RUNS} ORDER BY run_id, sig DESC, kmer",
    files={
        "word": "key BIGINT, kmer TEXT, count BIGINT, expected DOUBLE, pvalue DOUBLE, sig DOUBLE, z DOUBLE, chi2 DOUBLE"
    },
    views={
        "words": """
            SELECT r.run_id, r.parameters ->> 'regions' AS region_set, kmer, count, expected, pvalue, sig, z, chi2
            FROM store.word JOIN store.run r USING (key)
        """,
    },
)

KINDS["compare"] = Kind(
    noun="comparison",
    rows=f"SELECT * EXCLUDE (run_id, query_id, target_id) FROM matches WHERE {_RUNS} ORDER BY run_id, query_id, rank",
    formats=(*TABLES, *FIGURE_FORMATS),
    files={
        "alignment": "key BIGINT, query BIGINT, target BIGINT, rank BIGINT, pvalue DOUBLE, evalue DOUBLE, "
        "qvalue DOUBLE, shift INTEGER, overlap BIGINT, reverse BOOLEAN",
        "choice": "key BIGINT, query BIGINT, rank BIGINT, family TEXT, similarity DOUBLE, choice BIGINT",
    },
    views={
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
    },
)

KINDS["cluster"] = Kind(
    noun="clustering",
    rows=f"""SELECT * EXCLUDE (run_id, motif_id) FROM clusters WHERE {_RUNS}
             ORDER BY run_id, cluster, representative DESC, similarity DESC, motif_id""",
    views={
        "clusters": """
            SELECT c.run_id, cluster, motif_id, m.accession, m.name, m.consensus, representative,
                   round(similarity, 5) AS similarity, shift, strand
            FROM store.clustered_motif c JOIN motifs m USING (motif_id)
        """,
    },
)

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

KINDS["enrich"] = Kind(
    noun="enrichment",
    rows=f"""SELECT * EXCLUDE (run_id, region_set, motif_id), region_set FROM enrichments WHERE {_RUNS}
             ORDER BY run_id, set_number, NOT listed, NOT leads_family, explained_by IS NOT NULL, rank""",
    formats=(*TABLES, *FIGURE_FORMATS),
    files={
        "position": "key BIGINT, rank BIGINT, position BIGINT, sites BIGINT, sequences DOUBLE",
        "target": "key BIGINT, set_key BIGINT, rank BIGINT, ordinal BIGINT, score DOUBLE, value DOUBLE, label TEXT, "
        "family TEXT",
    },
    views={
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
                   score, nullif(value, 'NaN') AS value, chrom, start, stop
            FROM ({with_nearest_gene(_TARGETS)}) t
        """,
        "site_positions": """
            SELECT e.run_id, e.motif_id, m.name AS motif_name, p.position, p.sites, p.sequences
            FROM store.position p JOIN store.run r USING (key)
            JOIN store.enrichment e ON e.run_id = r.run_id AND e.rank = p.rank JOIN motifs m USING (motif_id)
        """,
    },
)

KINDS["evaluate"] = Kind(
    noun="evaluation",
    rows=f"SELECT * EXCLUDE (run_id, motif_id) FROM evaluations WHERE {_RUNS} ORDER BY discovery, rank",
    views={
        "evaluations": """
            SELECT e.run_id, r.name AS discovery, e.factor, e.motif_id, m.rank, ntp / (ntp + nfp + nfn) AS phi,
                   ntp / (ntp + nfn) AS nsn, ntn / nullif(ntn + nfp, 0) AS nsp, ntp / nullif(ntp + nfp, 0) AS nppv,
                   (ntp::DOUBLE * ntn - nfn::DOUBLE * nfp)
                       / nullif(sqrt((ntp + nfn)::DOUBLE * (ntn + nfp) * (ntp + nfp) * (ntn + nfn)), 0) AS ncc,
                   stp / (stp + sfn) AS ssn, stp / nullif(stp + sfp, 0) AS sppv, (ssn + sppv) / 2 AS sasp,
                   ntp, nfp, nfn, ntn, stp, sfp, sfn
            FROM store.evaluation e JOIN store.run r ON r.run_id = e.subject_id LEFT JOIN store.motif m USING (motif_id)
        """,
    },
)

KINDS["predict"] = Kind(
    noun="prediction",
    rows=f"SELECT * EXCLUDE (run_id, motif_id) FROM predictions WHERE {_RUNS} ORDER BY run_id, auroc DESC, motif_id",
    views={
        "predictions": """
            SELECT p.run_id, r.parameters ->> 'regions' AS region_set, motif_id, m.collection, m.name, m.consensus,
                   p.auroc, p.sequences, p.background_sequences
            FROM store.prediction p JOIN store.run r USING (run_id) JOIN motifs m USING (motif_id)
        """,
    },
)

KINDS["modules"] = Kind(
    noun="module set",
    rows=f"SELECT * EXCLUDE (run_id, genome) FROM modules WHERE {_RUNS} ORDER BY run_id, pvalue, chrom, start",
    formats=(*TABLES, "bed"),
    loci="chrom, start, stop, NULL AS strand, motifs, sites",
    files={
        "module": "key BIGINT, chrom TEXT, start BIGINT, stop BIGINT, sites BIGINT, motifs TEXT, pvalue DOUBLE, "
        "evalue DOUBLE"
    },
    views={
        "modules": """
            SELECT r.run_id, chrom, start, stop, sites, motifs, pvalue, evalue, g.genome
            FROM store.module JOIN store.run r USING (key) JOIN runs g USING (run_id)
        """,
    },
)

KINDS["pairs"] = Kind(
    noun="pair table",
    rows=f"""SELECT * EXCLUDE (run_id, motif_id, partner_id) FROM motif_pairs WHERE {_RUNS}
             ORDER BY run_id, pvalue, places DESC, motif_id, partner_id, gap, strands""",
    views={
        "motif_pairs": """
            SELECT p.run_id, p.motif_id, m.name AS motif_name, p.partner_id, n.name AS partner_name,
                   if(p.gap IS NULL, 'close', 'spacing') AS test, p.gap, p.strands, p.places, p.expected,
                   p.pvalue, p.qvalue
            FROM store.motif_pair p JOIN motifs m USING (motif_id) JOIN motifs n ON n.motif_id = p.partner_id
        """,
    },
)

KINDS["activity"] = Kind(
    noun="motif activity",
    rows=f"""SELECT sample, sample_group, motif_name, accession, family, deviation, z FROM activities WHERE {_RUNS}
             ORDER BY run_id, ordinal, motif_id""",
    formats=(*TABLES, "h5ad", "html", *FIGURE_FORMATS),
    files={
        "activity": "key BIGINT, ordinal INTEGER, slot INTEGER, deviation FLOAT, z FLOAT",
        "specimen": "key BIGINT, ordinal BIGINT, name TEXT, counts DOUBLE, label TEXT, x DOUBLE, y DOUBLE",
        "variation": "key BIGINT, slot BIGINT, rank BIGINT, family TEXT, members TEXT, leads_family BOOLEAN, "
        "peaks BIGINT, variability DOUBLE, pvalue DOUBLE, qvalue DOUBLE",
        "marker": "key BIGINT, slot BIGINT, group_number BIGINT, label TEXT, rank BIGINT, members TEXT, mean_z DOUBLE, "
        "effect DOUBLE, pooled_z DOUBLE, qvalue DOUBLE, listed BOOLEAN, explained_by TEXT",
    },
    views={
        "activity_samples": """
            SELECT r.run_id, s.name AS sample, nullif(label, '') AS sample_group, counts, nullif(x, 'NaN') AS x,
                   nullif(y, 'NaN') AS y, ordinal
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
    },
)


def namesakes(kind: str) -> list[str]:
    """The kinds of run that share their names with this one."""
    return [other for other in KINDS if KINDS[other].noun == KINDS[kind].noun]
