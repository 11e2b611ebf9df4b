import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from motifdb import Catalog, UsageError, __version__
from motifdb.catalog.runs.change import Change
from motifdb.catalog.storage import schema
from motifdb.declarations.scans import ScanOptions
from motifdb.ingest.genome.sequence import ingest_genome
from motifdb.jobs.scan import scan

PROMISED = {
    "runs": "run_id kind parameters version started seconds",
    "chromosomes": "genome chrom length",
    "genes": "genome gene symbol chrom start stop strand",
    "regions": "region_set name chrom start stop strand",
    "kmers": "kmer_table k kmer count frequency",
    "motifs": "motif_id accession name collection finder run_id rank width consensus nsites information score evalue "
    "tf_class",
    "motif_columns": "motif_id position a c g t",
    "sites": "collection run_id motif_id factor gene chrom start stop strand sequence",
    "hits": "run_id motif_id motif_name chrom start stop strand score pvalue qvalue",
    "gene_hits": "run_id motif_id motif_name chrom start stop strand score pvalue qvalue gene symbol distance",
}


def test_views_have_their_promised_columns_when_empty(catalog):
    catalog.ingest_motifs("ACGT")
    for view, columns in PROMISED.items():
        assert set(columns.split()) <= set(catalog.sql(f"FROM {view}").columns)


def test_a_run_records_its_provenance(catalog, toy):
    [(inputs, version)] = catalog.sql("SELECT inputs, version FROM runs WHERE kind = 'genome'").rows()
    assert json.loads(inputs) == [
        {
            "file": "genome.fa",
            "sha256": hashlib.sha256(Path("genome.fa").read_bytes()).hexdigest(),
            "path": "../genome.fa",
        }
    ]
    assert version == __version__
    [run] = catalog.discover("regulon.txt", finder="prism", seed=7)
    assert catalog.sql("SELECT seed FROM runs WHERE run_id = ?", [run.run_id]).item() == 7
    assert run.parameters["background"] == "upstream"


def test_a_repeated_run_returns_the_stored_one(catalog, toy):
    first = catalog.scan(toy.word, threads=1)
    hits = catalog.sql("SELECT count(*) FROM hits").item()
    again = catalog.scan(toy.word, threads=2, genome="genome.fa")
    assert (again, again.reused, first.reused) == (first, True, False)
    assert catalog.sql("SELECT count(*) FROM hits").item() == hits > 0
    assert catalog.scan(toy.word, background="uniform") != first


def test_another_release_reuses_what_was_ingested_but_computes_again(catalog, toy, monkeypatch):
    scanned = catalog.scan(toy.word)
    monkeypatch.setattr("motifdb.catalog.runs.change.__version__", "99")
    assert catalog.ingest_genome("genome.fa", name="genome").reused
    assert catalog.scan(toy.word) != scanned


def test_a_named_run_can_be_asked_for_again_after_an_upgrade(motifdb, toy, monkeypatch):
    motifdb("scan", toy.word, "--name", "mine")
    assert "Already stored" in motifdb("scan", toy.word, "--name", "mine").err
    monkeypatch.setattr("motifdb.catalog.runs.change.__version__", "99")
    motifdb("scan", toy.word, "--name", "mine")
    assert motifdb.rows("SELECT name, version = '99' FROM runs WHERE kind = 'scan'") == [
        ("mine-v1", False),
        ("mine", True),
    ]
    assert "already called 'mine'" in motifdb.refuses("scan", "TGACN", "--name", "mine")


def test_different_files_of_one_name_get_different_names(motifdb):
    for folder, text in (("a", "ACGT"), ("b", "GGCC")):
        Path(folder).mkdir()
        Path(folder, "peaks.fa").write_text(f">p\n{text}\n")
        motifdb("ingest", "regions", f"{folder}/peaks.fa")
    assert motifdb.rows("SELECT name FROM runs") == [("peaks",), ("peaks-2",)]
    assert "already called 'peaks'" in motifdb.refuses("ingest", "regions", "b/peaks.fa", "--name", "peaks")


def test_files_add_to_a_named_collection(catalog):
    catalog.ingest_motifs("ACGT", collection="mine")
    catalog.ingest_motifs("GGCC", "ACGT", collection="mine")
    assert [motif.name for motif in catalog.motifs("mine")] == ["ACGT", "GGCC"]


@pytest.mark.parametrize("place", ["moved", "it's a [new] *place/x=1"])
def test_a_moved_catalog_works(catalog, toy, place):
    catalog.scan(toy.word)
    before = catalog.sql("FROM hits ORDER BY ALL")
    Path(place).parent.mkdir(exist_ok=True)
    moved = Catalog(shutil.move(catalog.path, place))
    assert moved.sql("FROM hits ORDER BY ALL").equals(before)
    assert not moved.scan(toy.word, pvalue=1e-3).reused
    assert moved.check() == []


def test_overlapping_writers_settle_ids_names_and_twins(catalog, toy):
    Path("other").mkdir()
    Path("other/genome.fa").write_text(">x\nTGACGCATAAAA\n")
    with Change(catalog.path) as slow:
        result = scan(slow, [toy.word, "GGGGCCCC"], ScanOptions(genome=ingest_genome(slow, ["other/genome.fa"])))
        catalog.ingest_motifs("TTTTAAAA", toy.word)
        Path("genome.fna").write_text(">y\nACGT\n")
        catalog.ingest_genome("genome.fna")
        [stored] = slow.commit([result])
    assert catalog.sql("SELECT motif_id, name FROM motifs").rows() == [(1, "TTTTAAAA"), (2, toy.word), (3, "GGGGCCCC")]
    assert catalog.sql("SELECT run_id, motif_id, genome, chrom FROM hits").rows() == [
        (stored.run_id, 2, "genome-3", "x")
    ]
    assert catalog.check() == []


def test_a_run_fails_if_what_it_needs_was_removed_meanwhile(catalog, toy):
    catalog.ingest_motifs(toy.word, collection="mine")
    with pytest.raises(UsageError, match="'mine' was removed"), Change(catalog.path) as slow:
        result = scan(slow, ["mine"], ScanOptions())
        catalog.remove("mine")
        slow.commit([result])
    assert len(list(catalog.path.glob("data/*"))) == 1


def test_a_lock_is_waited_for_and_its_holder_named(catalog, monkeypatch):
    catalog.ingest_motifs("ACGT")
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); input()"
    command = [sys.executable, "-c", script, catalog.path / "catalog.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        monkeypatch.setenv("MOTIFDB_LOCK_SECONDS", "0.2")
        assert len(catalog.list()) == 1
        with pytest.raises(UsageError, match=f"held by .*PID {holder.pid}"):
            catalog.ingest_motifs("GGCC")
        monkeypatch.delenv("MOTIFDB_LOCK_SECONDS")
        holder.stdin.write(b"\n")
        holder.stdin.flush()
        catalog.ingest_motifs("GGCC")
    assert len(catalog.list()) == 2


def test_old_duckdb_clients_can_open_the_file(catalog):
    catalog.ingest_motifs("ACGT")
    with duckdb.connect(catalog.path / "catalog.duckdb", read_only=True) as connection:
        query = "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'catalog'"
        assert connection.execute(query).fetchall() == [("v1.0.0+",)]


def test_an_older_catalog_is_read_as_it_is_and_migrated_on_a_write(catalog, toy, monkeypatch):
    known = schema.MIGRATIONS
    monkeypatch.setattr(schema, "MIGRATIONS", [*known, "ALTER TABLE store.gene ADD COLUMN added INTEGER DEFAULT 5"])
    before = (catalog.path / "catalog.duckdb").read_bytes()
    assert catalog.sql("SELECT sum(added) FROM store.gene").item() == 600
    assert (catalog.path / "catalog.duckdb").read_bytes() == before

    catalog.ingest_upstream()
    monkeypatch.setattr(schema, "MIGRATIONS", known)
    with pytest.raises(UsageError, match=f"has format {len(known) + 1}, written by motifdb {__version__}.*Upgrade"):
        catalog.list()


def test_a_run_follows_its_input_when_another_writer_takes_the_name(catalog, toy):
    for folder, start in (("a", 0), ("b", 15000)):
        Path(folder).mkdir()
        Path(folder, "peaks.bed").write_text(f"chrI\t{start}\t{start + 1000}\n")
    with Change(catalog.path) as slow:
        result = scan(slow, [toy.word], ScanOptions(regions="b/peaks.bed"))
        catalog.ingest_regions("a/peaks.bed")
        [stored] = slow.commit([result])
    assert stored.parameters["regions"] == "peaks-2"
    assert {catalog.scan(toy.word, regions=given).run_id for given in ("b/peaks.bed", "peaks-2")} == {stored.run_id}


def test_a_name_freed_and_chosen_again_shares_no_rows(catalog):
    for file, text in (("w.tsv", "AA 1\n"), ("w.txt", "CC 2\n")):
        Path(file).write_text(text)
        catalog.ingest_kmers(file)
    catalog.remove("w")
    catalog.ingest_kmers("w.txt", name="w")
    assert catalog.sql("SELECT kmer_table, count FROM kmers ORDER BY 1").rows() == [("w", 2), ("w-2", 2)]
