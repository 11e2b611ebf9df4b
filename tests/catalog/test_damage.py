"""Lost and changed files, and catalogs that several users share."""

import os
import random
import shutil
import stat
import tempfile
from pathlib import Path

import duckdb
import pytest

from motifdb import UsageError
from motifdb.catalog.storage.database import HEADERS
from motifdb.catalog.storage.files import DATABASE, SPARE
from motifdb.catalog.storage.snapshot import Snapshot


def flip(path, place):
    content = bytearray(path.read_bytes())
    content[place] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    "harm", [Path.unlink, lambda path: path.write_bytes(b"x" * 20_000)], ids=["lost", "overwritten"]
)
def test_nothing_starts_afresh_over_the_data_and_the_spare_restores_the_database(motifdb, toy, catalog, harm):
    hits = motifdb("scan", toy.word, "--format", "bed").out
    harm(catalog.path / DATABASE)
    files = sorted(catalog.path.rglob("*"))
    for command in (["list"], ["ingest", "motifs", "ACGT"], ["check", "--clean"]):
        outcome = motifdb.attempt(*command)
        assert outcome.status == 1 and "check --recover" in outcome.err
    assert sorted(catalog.path.rglob("*")) == files
    motifdb("check", "--recover")
    assert motifdb("export", "scan").out == hits


def test_an_older_releases_data_are_protected_without_a_spare(motifdb, catalog):
    shutil.unpack_archive(Path(__file__).with_name("format-1.tar.xz"), filter="data")
    (catalog.path / DATABASE).unlink()
    assert "from a backup" in motifdb.attempt("ingest", "motifs", "ACGT").err
    assert not (catalog.path / DATABASE).exists()


def test_clean_keeps_the_runs_that_an_older_copy_of_the_database_lacks(motifdb, toy, catalog):
    older = (catalog.path / DATABASE).read_bytes()
    motifdb("scan", toy.word)
    (catalog.path / DATABASE).write_bytes(older)
    outcome = motifdb.attempt("check", "--clean")
    assert "database does not know" in outcome.out and list(catalog.path.glob("data/*/hit-*"))


@pytest.mark.slow
def test_a_flipped_bit_never_changes_an_answer(motifdb, toy, catalog):
    right = motifdb("scan", toy.word, "--format", "bed").out
    [bases], rng = catalog.path.glob("data/*/bases-*"), random.Random(0)
    size = bases.stat().st_size
    for place in [*rng.sample(range(size), 4), *rng.sample(range(40), 3), *rng.sample(range(size - 200, size), 8)]:
        flip(bases, place)
        assert "damaged" in motifdb.attempt("export", "genome").err
        outcome = motifdb.attempt("scan", toy.word, "--name", f"at{place}", "--format", "bed")
        assert outcome.out == right or (outcome.status == 1 and "damaged" in outcome.err)
        flip(bases, place)


@pytest.mark.parametrize(
    ("role", "readers"),
    [
        ("hit", [["export", "scan"], ["modules", "scan"], ["report", "scan"]]),
        ("kmer", [["export", "k"], ["words", "regulon.txt", "--background", "k"]]),
    ],
)
def test_whatever_reads_a_file_whole_notices_a_flipped_bit(motifdb, toy, catalog, role, readers):
    motifdb("scan", toy.word)
    motifdb("ingest", "kmers", "-k", 3, "--name", "k")
    flip(next(catalog.path.glob(f"data/*/{role}-*")), 60)
    assert all("is damaged" in motifdb.refuses(*command) for command in readers)


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: flip(path, -2)], ids=["lost", "flipped"])
def test_a_damaged_run_blocks_only_itself_and_is_repaired_in_place(motifdb, toy, catalog, harm):
    first = ["scan", toy.word, "--name", "a", "--format", "bed"]
    hits, [path] = motifdb(*first).out, catalog.path.glob("data/*/hit-*")
    motifdb("modules", "a")
    other = motifdb("scan", "TGACTCA", "--name", "b", "--format", "bed").out
    harm(path)
    assert motifdb("export", "b").out == other and "is damaged" in motifdb.refuses("export", "a")
    for query in ("FROM hits", "FROM hits WHERE run_id = 4", "FROM hits WHERE run_id = 7 OR score > 0"):
        assert "is damaged" in motifdb.refuses("sql", query)
    assert (
        len(motifdb.rows("FROM hits WHERE run_id = 7")) == other.count("\n") and not motifdb("sql", "FROM motifs").err
    )
    assert len(catalog.sql("FROM hits WHERE score > ? AND run_id = ?", [0, 7])) == other.count("\n")
    runs = catalog.list()
    outcome = motifdb(*first)
    assert outcome.out == hits and "Repaired scan 'a'" in outcome.err
    assert catalog.check() == [] and catalog.list().equals(runs) and not path.parent.exists()


def test_a_genome_is_repaired_under_the_runs_that_use_it(motifdb, toy, catalog):
    flip(next(catalog.path.glob("data/*/bases-*")), 5000)
    assert "Repaired genome" in motifdb("scan", toy.word, "--genome", "genome.fa").err
    assert catalog.check() == [] and len(motifdb.rows("FROM genes")) == 120


@pytest.mark.parametrize(("mode", "shared"), [(0o2775, True), (0o755, False)])
def test_new_files_are_as_open_to_the_group_as_the_catalogs_folder(catalog, mode, shared):
    catalog.path.mkdir()
    catalog.path.chmod(mode)
    Path("g.fa").write_text(">c\nACGTACGT\n")
    before = os.umask(0o077)
    try:
        catalog.scan("ACGT", genome="g.fa")
    finally:
        os.umask(before)
    modes = {path.name: path.stat().st_mode & 0o060 for path in catalog.path.rglob("*")}
    assert SPARE in modes and set(modes.values()) == {(stat.S_IRGRP | stat.S_IWGRP) * shared}


def test_sql_cannot_turn_on_a_log_that_writes_a_file(motifdb, toy):
    call = "enable_profiling(format := 'json', save_location := 'regulon.txt')"
    for query in (f"FROM {call}", f"PIVOT (SELECT 1 AS a, 2 AS b FROM {call}) ON a USING sum(b)"):
        assert "read-only" in motifdb.refuses("sql", query)
    assert Path("regulon.txt").read_text().split() == toy.regulon


@pytest.mark.parametrize("then", ["recover", "write"])
def test_an_older_database_never_costs_the_newer_spare(motifdb, toy, catalog, then):
    older = (catalog.path / "catalog.duckdb").read_bytes()
    motifdb("scan", toy.word)
    (catalog.path / "catalog.duckdb").write_bytes(older)
    if then == "write":
        assert "knows later runs" in motifdb("ingest", "motifs", "CACGTG").err
        next(catalog.path.glob("newer-*")).replace(catalog.path / "catalog.duckdb")
    else:
        motifdb("check", "--recover")
    assert motifdb.rows("SELECT count(*) > 0 FROM hits") == [(True,)]


def test_a_damaged_spare_is_not_restored(motifdb, toy, catalog):
    for name in ("catalog.duckdb", "catalog.spare"):
        (catalog.path / name).write_bytes(bytes(100))
    with pytest.raises(UsageError, match="cannot be read either"):
        catalog.check(recover=True)


def test_showing_a_gene_does_not_hide_a_lost_scan(motifdb, toy, catalog):
    motifdb("scan", toy.word)
    next(catalog.path.glob("data/*/hit-*")).unlink()
    assert "damaged" in motifdb.refuses("show", toy.regulon[0])


def damage_regions(path):
    """Flip a bit in the block that holds the regions' names, which opening the catalog does not read."""
    with duckdb.connect(path, read_only=True) as connection:
        query = "SELECT max(block_id) FROM pragma_storage_info('store.region') WHERE column_name = 'name'"
        [(block,)] = connection.execute(query).fetchall()
    flip(path, HEADERS + (block << 18) + 100)


@pytest.fixture
def named_peaks(motifdb, toy):
    rng = random.Random(0)
    Path("many.bed").write_text("".join(f"chr1\t5\t9\t{rng.randbytes(400).hex()}\n" for _ in range(1000)))
    motifdb("ingest", "regions", "many.bed", "--unplaced")


def test_a_damaged_block_that_no_query_reads_never_reaches_the_spare(motifdb, catalog, named_peaks):
    damage_regions(catalog.path / DATABASE)
    spare = (catalog.path / SPARE).read_bytes()
    assert "check --recover" in motifdb.attempt("ingest", "motifs", "ACGT").err
    assert (catalog.path / SPARE).read_bytes() == spare
    motifdb("check", "--recover")
    assert len(motifdb("export", "many").out.splitlines()) == 1000


def test_a_command_reads_only_the_blocks_that_it_needs_but_check_reads_all(motifdb, catalog, named_peaks):
    damage_regions(catalog.path / DATABASE)
    shutil.copy(catalog.path / DATABASE, catalog.path / SPARE)
    assert "many" in motifdb("list").out
    assert "is damaged, as is its spare" in motifdb.attempt("export", "many").err
    assert "Cannot open the catalog" in motifdb.attempt("check").err


@pytest.mark.parametrize("has_room", [True, False])
def test_a_snapshot_outlives_a_removal_and_leaves_no_file(motifdb, catalog, named_peaks, monkeypatch, has_room):
    scratch = Path("scratch").absolute()
    if has_room:
        scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    with Snapshot(catalog.path) as snapshot:
        catalog.remove("many")
        catalog.ingest_motifs("ACGT")
        assert snapshot.value("SELECT sum(length(name)) FROM store.region") == 800_000
        assert not list(scratch.glob("*"))


def test_a_change_that_is_only_in_the_log_is_read(catalog, toy):
    with duckdb.connect(catalog.path / DATABASE) as connection:
        connection.execute("PRAGMA disable_checkpoint_on_shutdown; UPDATE store.run SET summary = 'logged'")
    assert (catalog.path / f"{DATABASE}.wal").exists()
    assert {*catalog.sql("SELECT summary FROM runs")["summary"]} == {"logged"}
