"""Each kind of run, described once: what it is called, its files, and how it is listed and exported.

A new stored command needs its `Kind` here, its views in `views/definitions`, its job, its `Catalog` method and its
command. If it stores rows in a new table and not in Parquet files, it also needs a migration. This module imports no
library, so that a command can check a format before it does any work.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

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

    files: Mapping[str, str] = field(default_factory=dict)
    """The roles of the Parquet files that the views read as `store.<role>`, with their columns."""

    ingested: bool = False
    """Whether every release reuses it. What is computed is reused only by the release that computed it."""

    collects: bool = False
    """Whether several runs can add to one name."""


KINDS: dict[str, Kind] = {}
_RUNS = "run_id IN (SELECT unnest($1))"

KINDS["genome"] = Kind(
    noun="genome",
    rows=f"FROM chromosomes WHERE genome IN (SELECT name FROM runs WHERE {_RUNS})",
    formats=("fasta", *TABLES),
    ingested=True,
)

KINDS["genes"] = Kind(
    noun="annotation",
    rows=f"SELECT * EXCLUDE (run_id) FROM store.gene WHERE {_RUNS} ORDER BY chrom, start, gene",
    formats=("bed", *TABLES),
    loci="chrom, start, stop, strand, gene",
    ingested=True,
)

KINDS["upstream"] = KINDS["regions"] = Kind(
    noun="region set",
    rows=f"SELECT * EXCLUDE (run_id) FROM regions WHERE {_RUNS} ORDER BY region_set, chrom, start, stop, name",
    formats=("bed", "narrowpeak", "fasta", *TABLES),
    loci="chrom, start, stop, strand, name, score",
    ingested=True,
)
REGION_SETS = ("upstream", "regions")

KINDS["motifs"] = Kind(
    noun="motif collection",
    rows="FROM motifs WHERE motif_id IN (SELECT unnest($1::BIGINT[])) ORDER BY list_position($1, motif_id)",
    formats=(*MOTIF_FORMATS, *FIGURE_FORMATS, *TABLES),
    ingested=True,
    collects=True,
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
)

KINDS["kmers"] = Kind(
    noun="k-mer table",
    rows=f"SELECT kmer, count, frequency FROM kmers WHERE {_RUNS} ORDER BY run_id, kmer",
    formats=_TSV_FIRST,
    ingested=True,
    files={"kmer": "key BIGINT, kmer TEXT, count BIGINT, frequency DOUBLE"},
)

KINDS["prior"] = Kind(
    noun="class prior",
    rows=f"""SELECT tf_class, feature, weight FROM classifier_weights WHERE {_RUNS}
             ORDER BY run_id, tf_class, weight DESC, feature""",
    formats=_TSV_FIRST,
)

KINDS["scan"] = Kind(
    noun="scan",
    rows=f"FROM hits WHERE {_RUNS} ORDER BY chrom, start, motif_id, strand, run_id",
    formats=("bed", "gff", "fimo", *TABLES, *FIGURE_FORMATS),
    loci="chrom, start, stop, strand, motif_name, score, NULL AS letters, NULL AS gene, pvalue, qvalue",
    files={
        "hit": "key BIGINT, chrom TEXT, start BIGINT, reverse BOOLEAN, deficit INTEGER, score FLOAT",
        "level": "key BIGINT, deficit INTEGER, pvalue DOUBLE, qvalue DOUBLE",
    },
)

KINDS["model"] = Kind(
    noun="model",
    rows=f"SELECT * EXCLUDE (run_id, model, motif_id) FROM model_terms WHERE {_RUNS} ORDER BY run_id, importance DESC",
    formats=("json", "table", "tsv", "csv", "parquet", *FIGURE_FORMATS),
    files={"term": "key BIGINT, slot BIGINT, family TEXT, name TEXT, place TEXT, weight DOUBLE, importance DOUBLE"},
)

KINDS["scores"] = Kind(
    noun="score table",
    rows=f"""SELECT name, score, symbol FROM model_scores
             LEFT JOIN (SELECT region_set, gene AS name, min(symbol) AS symbol FROM regions GROUP BY ALL)
             USING (region_set, name) WHERE {_RUNS} ORDER BY run_id, ordinal""",
    files={"score": "key BIGINT, ordinal BIGINT, name TEXT, score DOUBLE"},
)

_EFFECT = "key BIGINT, slot BIGINT, variant TEXT, chrom TEXT, start BIGINT, ref TEXT, alt TEXT, " + ", ".join(
    f"{allele}_score DOUBLE, {allele}_pvalue DOUBLE, {allele}_start BIGINT, {allele}_reverse BOOLEAN, "
    f"{allele}_site BOOLEAN"
    for allele in ("ref", "alt")
)
EFFECT_ROWS = f"""SELECT * EXCLUDE (run_id, motif_id, genome) FROM variant_effects WHERE {_RUNS}
                  ORDER BY run_id, chrom, start, ref, alt, variant, motif_id"""

KINDS["track"] = Kind(
    noun="track",
    rows=f"SELECT chrom, start, stop, score FROM model_tracks WHERE {_RUNS} ORDER BY run_id, chrom, start",
    formats=("bedgraph", "bigwig", *TABLES),
    files={"bin": "key BIGINT, chrom TEXT, start BIGINT, stop BIGINT, score FLOAT"},
)

KINDS["variants"] = Kind(
    noun="variant analysis",
    rows=f"SELECT * EXCLUDE (run_id, motif_id, genome) FROM variant_scores WHERE {_RUNS} ORDER BY run_id, rank",
    formats=(*TABLES, *FIGURE_FORMATS),
    files={
        "effect": _EFFECT,
        "allele": f"{_EFFECT}, delta DOUBLE, pvalue DOUBLE, family TEXT, members TEXT, loses TEXT, gains TEXT",
    },
)

KINDS["words"] = Kind(
    noun="word table",
    rows=f"SELECT * EXCLUDE (run_id, region_set) FROM words WHERE {_RUNS} ORDER BY run_id, sig DESC, kmer",
    files={
        "word": "key BIGINT, kmer TEXT, count BIGINT, expected DOUBLE, pvalue DOUBLE, sig DOUBLE, z DOUBLE, chi2 DOUBLE"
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
)

KINDS["cluster"] = Kind(
    noun="clustering",
    rows=f"""SELECT * EXCLUDE (run_id, motif_id) FROM clusters WHERE {_RUNS}
             ORDER BY run_id, cluster, representative DESC, similarity DESC, motif_id""",
)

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
)

KINDS["evaluate"] = Kind(
    noun="evaluation",
    rows=f"SELECT * EXCLUDE (run_id, motif_id) FROM evaluations WHERE {_RUNS} ORDER BY discovery, rank",
)

KINDS["predict"] = Kind(
    noun="prediction",
    rows=f"SELECT * EXCLUDE (run_id, motif_id) FROM predictions WHERE {_RUNS} ORDER BY run_id, auroc DESC, motif_id",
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
)

KINDS["pairs"] = Kind(
    noun="pair table",
    rows=f"""SELECT * EXCLUDE (run_id, motif_id, partner_id) FROM motif_pairs WHERE {_RUNS}
             ORDER BY run_id, pvalue, places DESC, motif_id, partner_id, gap, strands""",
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
)


def namesakes(kind: str) -> list[str]:
    """The kinds of run that share their names with this one."""
    return [other for other in KINDS if KINDS[other].noun == KINDS[kind].noun]
