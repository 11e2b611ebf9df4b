"""The stored tables, as the migrations that build them.

Every table but `meta` starts with the run that wrote the row, and rows change only with their run. A released
migration is never edited: a new format appends one.
"""

from collections.abc import Callable
from pathlib import Path

from duckdb import DuckDBPyConnection

from motifdb.catalog.storage.input_paths import locate_inputs
from motifdb.errors import UsageError
from motifdb.version import __version__

MIGRATIONS: list[str | Callable[[DuckDBPyConnection, Path], str]] = [
    """
    CREATE SCHEMA store;
    CREATE TABLE store.meta (format INTEGER, written_by TEXT, last_run_id BIGINT, last_motif_id BIGINT);
    INSERT INTO store.meta VALUES (0, NULL, 0, 0);

    -- `key` marks the run's rows in Parquet files, which are written before the run has its id.
    CREATE TABLE store.run (
        run_id BIGINT, kind TEXT, name TEXT, genome_id BIGINT, fingerprint TEXT, key BIGINT, parameters TEXT,
        inputs TEXT, seed BIGINT, version TEXT, started TIMESTAMP, seconds DOUBLE, summary TEXT, notes TEXT[]
    );
    CREATE TABLE store.dependency (run_id BIGINT, needs_id BIGINT);
    CREATE TABLE store.file (run_id BIGINT, role TEXT, path TEXT, bytes BIGINT, sha256 TEXT);

    -- `first_byte` places the sequence in its run's file of bases.
    CREATE TABLE store.sequence (
        run_id BIGINT, name TEXT, length BIGINT, first_byte BIGINT, circular BOOLEAN, aliases TEXT[], description TEXT
    );
    CREATE TABLE store.composition (run_id BIGINT, a BIGINT, c BIGINT, g BIGINT, t BIGINT);

    -- What an annotation says of a sequence: its other names, and whether it is a circle.
    CREATE TABLE store.sequence_remark (run_id BIGINT, chrom TEXT, circular BOOLEAN, aliases TEXT[]);
    CREATE TABLE store.gene (
        run_id BIGINT, gene TEXT, chrom TEXT, start BIGINT, stop BIGINT, strand TEXT, tss BIGINT, start_codon BIGINT,
        symbol TEXT, aliases TEXT[], biotype TEXT
    );
    CREATE TABLE store.region (
        run_id BIGINT, name TEXT, chrom TEXT, start BIGINT, stop BIGINT, strand TEXT, gene TEXT, symbol TEXT
    );

    -- `counts` holds A, C, G and T for the first position, then for the second, and so on.
    CREATE TABLE store.motif (
        run_id BIGINT, motif_id BIGINT, rank INTEGER, accession TEXT, name TEXT, finder TEXT, width INTEGER,
        consensus TEXT, nsites DOUBLE, information DOUBLE, score DOUBLE, evalue DOUBLE, tf_class TEXT, pattern TEXT,
        exact BOOLEAN, counts DOUBLE[], details TEXT
    );
    CREATE TABLE store.site (
        run_id BIGINT, motif_id BIGINT, accession TEXT, factor TEXT, tf_class TEXT, gene TEXT, region TEXT, chrom TEXT,
        start BIGINT, stop BIGINT, strand TEXT, sequence TEXT, placement TEXT, details TEXT
    );
    CREATE TABLE store.factor (run_id BIGINT, accession TEXT, name TEXT, tf_class TEXT);
    CREATE TABLE store.evaluation (
        run_id BIGINT, subject_id BIGINT, motif_id BIGINT, factor TEXT, ntp BIGINT, nfp BIGINT, nfn BIGINT, ntn BIGINT,
        stp BIGINT, sfp BIGINT, sfn BIGINT
    );
    CREATE TABLE store.compared_motif (run_id BIGINT, slot BIGINT, motif_id BIGINT);
    CREATE TABLE store.clustered_motif (
        run_id BIGINT, motif_id BIGINT, cluster INTEGER, representative BOOLEAN, similarity DOUBLE, shift INTEGER,
        strand TEXT
    );
    CREATE TABLE store.enrichment (
        run_id BIGINT, motif_id BIGINT, rank INTEGER, sequences BIGINT, observed BIGINT, expected DOUBLE,
        threshold DOUBLE, pvalue DOUBLE, qvalue DOUBLE, specificity DOUBLE, positional_bias DOUBLE, position BIGINT
    );
    CREATE TABLE store.classifier (
        run_id BIGINT, tf_class TEXT, factors BIGINT, sites BIGINT, accuracy DOUBLE, sensitivity DOUBLE,
        specificity DOUBLE
    );
    CREATE TABLE store.classifier_weight (run_id BIGINT, tf_class TEXT, feature TEXT, weight DOUBLE);
    CREATE TABLE store.motif_pair (
        run_id BIGINT, motif_id BIGINT, partner_id BIGINT, gap INTEGER, strands TEXT, places BIGINT, expected DOUBLE,
        pvalue DOUBLE, qvalue DOUBLE
    );
    CREATE TABLE store.kmer_table (run_id BIGINT, k INTEGER, canonical BOOLEAN, counted BOOLEAN);
    CREATE TABLE store.scanned_motif (
        run_id BIGINT, motif_id BIGINT, key BIGINT, width INTEGER, windows BIGINT, hits BIGINT, threshold DOUBLE,
        reachable BOOLEAN
    );
    """,
    """
    ALTER TABLE store.region ADD COLUMN summit BIGINT;
    ALTER TABLE store.region ADD COLUMN score DOUBLE;

    ALTER TABLE store.enrichment ADD COLUMN background_sequences BIGINT;
    ALTER TABLE store.enrichment ADD COLUMN background_observed BIGINT;
    ALTER TABLE store.enrichment ADD COLUMN depletion_pvalue DOUBLE;
    ALTER TABLE store.enrichment ADD COLUMN depletion_qvalue DOUBLE;
    ALTER TABLE store.enrichment ADD COLUMN centrality DOUBLE;
    ALTER TABLE store.enrichment ADD COLUMN family TEXT;
    ALTER TABLE store.enrichment ADD COLUMN explained_by TEXT;

    CREATE TABLE store.prediction (
        run_id BIGINT, motif_id BIGINT, auroc DOUBLE, sequences BIGINT, background_sequences BIGINT
    );
    """,
    """
    -- When an annotation that was stored already was last put back in force.
    ALTER TABLE store.run ADD COLUMN renewed TIMESTAMP;

    ALTER TABLE store.gene ADD COLUMN main_tss BIGINT;
    ALTER TABLE store.gene ADD COLUMN main_start_codon BIGINT;
    ALTER TABLE store.gene ADD COLUMN identifiers TEXT[];

    ALTER TABLE store.enrichment ADD COLUMN effect DOUBLE;
    ALTER TABLE store.enrichment ADD COLUMN shares_by_value DOUBLE[];
    """,
    """
    -- Marks the latest transaction, so that an interrupted one can tell whether it was committed.
    ALTER TABLE store.meta ADD COLUMN last_change TEXT;
    -- The name that a run had before a later version took it. It is null while the run is current.
    ALTER TABLE store.run ADD COLUMN former_name TEXT;
    -- Whether the user loaded these motifs as known ones, or set the rule of these upstream regions.
    ALTER TABLE store.run ADD COLUMN chosen BOOLEAN;
    UPDATE store.run SET chosen = kind = 'motifs' OR kind = 'upstream' AND NOT (
        regexp_full_match(name, 'upstream(-[0-9]+)?')
        AND parameters = '{"length": 800, "anchor": "start-codon", "stop_at_gene": false}'
    );
    -- Upstream regions that were made again for a later annotation give way to the new set.
    UPDATE store.run SET former_name = name WHERE run_id IN (
        SELECT a.run_id FROM store.run a JOIN store.run b USING (kind, genome_id, parameters)
        WHERE kind = 'upstream' AND b.run_id > a.run_id AND regexp_full_match(b.name, 'upstream-[0-9]+')
    );
    -- Gene lists used the rule of a genome's first set, and now use its last set. So that one becomes the last.
    UPDATE store.run SET renewed = sets.latest + INTERVAL 1 MICROSECOND FROM (
        SELECT genome_id, arg_min(parameters, coalesce(renewed, started)) AS rule,
               max(coalesce(renewed, started)) AS latest
        FROM store.run WHERE kind = 'upstream' GROUP BY genome_id
    ) sets WHERE kind = 'upstream' AND run.genome_id = sets.genome_id AND parameters = sets.rule;
    """,
    lambda connection, folder: (
        f"""
    -- Whether the run's input is read again when it is next given, because the reader of such files has been mended.
    ALTER TABLE store.run ADD COLUMN doubted BOOLEAN;
    UPDATE store.run SET doubted = true WHERE
        kind = 'regions' AND inputs <> '[]' AND (parameters ->> 'given_as') IN ('intervals', 'genes')
        OR kind = 'genes' AND version < '0.4'
        OR kind = 'upstream' AND version < '0.4' AND (parameters ->> 'stop_at_gene') = 'true'
        OR kind = 'upstream' AND version < '0.5' AND (parameters ->> 'operon_gap') IS NOT NULL;
    -- Whether a file of bases lacks the checksums of its blocks, so that only its whole can be verified.
    ALTER TABLE store.file ADD COLUMN lacks_block_checksums BOOLEAN;
    UPDATE store.file SET lacks_block_checksums = true
    WHERE role = 'bases' AND run_id IN (SELECT run_id FROM store.run WHERE version < '0.4');
    -- Which file the run was read from, as `files.file_key` gives it.
    ALTER TABLE store.run ADD COLUMN file_key TEXT;
    UPDATE store.run SET file_key = inputs ->> '$[0].path';
    {locate_inputs(connection, folder)}
    """
    ),
    """
    -- `region_set` labels one of several sets, and is null in a run of one.
    ALTER TABLE store.enrichment ADD COLUMN region_set TEXT;
    ALTER TABLE store.enrichment ADD COLUMN set_number INTEGER;
    ALTER TABLE store.enrichment ADD COLUMN fold DOUBLE;
    ALTER TABLE store.enrichment ADD COLUMN members TEXT;
    ALTER TABLE store.enrichment ADD COLUMN leads_family BOOLEAN;
    ALTER TABLE store.enrichment ADD COLUMN listed BOOLEAN;
    UPDATE store.enrichment SET
        fold = CASE WHEN background_sequences IS NULL THEN observed / nullif(expected, 0)
                    WHEN observed + background_observed > 0
                    THEN (observed / sequences) / (greatest(background_observed, 1) / background_sequences) END,
        leads_family = family IS NULL
            OR (run_id, rank) IN (SELECT run_id, min(rank) FROM store.enrichment GROUP BY run_id, family);
    UPDATE store.enrichment SET listed = leads_family AND explained_by IS NULL AND qvalue < 0.05;
    CREATE TABLE store.member (
        run_id BIGINT, region_set TEXT, family TEXT, rank INTEGER, factor TEXT, expression DOUBLE, change DOUBLE
    );
    """,
]
"""Each is a script, or a function that writes one for the catalog in a folder."""

ID_COLUMNS = {"run_id": "run", "genome_id": "run", "needs_id": "run", "subject_id": "run", "motif_id": "motif"}
"""The columns that hold an id, and what it is the id of."""


def migrate(connection: DuckDBPyConnection, folder: Path) -> list[str]:
    """Bring the current database, empty or of any known format, up to the newest. Returns the scripts that it ran."""
    stored, written_by = 0, None
    if connection.execute(
        "FROM duckdb_schemas() WHERE database_name = current_database() AND schema_name = 'store'"
    ).fetchall():
        [(stored, written_by)] = connection.execute("SELECT format, written_by FROM store.meta").fetchall()
    if stored > len(MIGRATIONS):
        raise UsageError(
            f"The catalog {folder} has format {stored}, written by motifdb {written_by}, but motifdb {__version__} "
            f"reads formats up to {len(MIGRATIONS)}. Upgrade motifdb."
        )
    scripts = []
    for number, migration in enumerate(MIGRATIONS[stored:], stored + 1):
        scripts.append(migration if isinstance(migration, str) else migration(connection, folder))
        connection.execute(scripts[-1])
        connection.execute("UPDATE store.meta SET format = ?, written_by = ?", [number, __version__])
    return scripts
