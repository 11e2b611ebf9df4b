import errno
import logging
import random
from pathlib import Path

import pytest

from motifdb import Catalog
from motifdb.jobs.scan_parts import ScanPart
from tests.catalog.hazards import Trial, can_mount, crowd, state

HITS = "SELECT motif_name, chrom, start, strand, score, pvalue, qvalue FROM hits ORDER BY ALL"


each_command = pytest.mark.parametrize(
    "arguments",
    [
        pytest.param(["ingest", "genome", "genome.fa", "--name", "again"], marks=pytest.mark.slow),
        pytest.param(["discover", "regulon.txt", "--finder", "prism"], marks=pytest.mark.slow),
        ["scan", "TGACN"],
    ],
    ids=lambda arguments: arguments[0],
)


def cut_finely(monkeypatch):
    monkeypatch.setattr("motifdb.dna.chunks.CHUNK", 10_000)
    monkeypatch.setattr("motifdb.jobs.scan_parts.MOST_CHUNKS", 1)


@each_command
def test_a_killed_command_or_a_quota_leaves_all_or_nothing(catalog, toy, arguments):
    trial = Trial(catalog.path, arguments)
    trial.kill(random.Random(arguments[0]))
    assert not trial.limit_files(2000)


@each_command
@pytest.mark.slow
def test_a_full_disk_leaves_all_or_nothing(catalog, toy, arguments):
    if not can_mount(catalog.path):
        pytest.skip("this user cannot mount a private file system")
    trial = Trial(catalog.path, arguments)
    assert not trial.fill_disk(0)
    assert trial.fill_disk(100), "there is room for the log of the commit, though not to merge it into the database"


@pytest.mark.slow
def test_eight_jobs_share_a_new_catalog(catalog, toy):
    shared = Path("shared").absolute()
    words = [f"TGAC{a}{b}" for a in "AC" for b in "ACGT"]
    assert crowd(shared, [["scan", word, "--genome", "genome.fa"] for word in words]) > 0
    assert Catalog(shared).sql("SELECT count(*) FROM chromosomes").item() == 2
    assert sorted(Catalog(shared).sql("SELECT DISTINCT motif_name FROM hits")["motif_name"]) == words
    assert len(list(shared.glob("data/*"))) == 9 and Catalog(shared).check() == []


def fail_at(monkeypatch, part_number, error):
    scan = ScanPart.scan

    def failing(part, *arguments):
        if part.output.name == f"hit-{part_number:05}.parquet":
            raise error
        return scan(part, *arguments)

    monkeypatch.setattr(ScanPart, "scan", failing)


def test_a_workers_exception_leaves_nothing(catalog, toy, monkeypatch):
    cut_finely(monkeypatch)
    before = state(catalog.path)
    fail_at(monkeypatch, 7, ZeroDivisionError())
    with pytest.raises(ZeroDivisionError):
        catalog.scan("TGACN")
    assert state(catalog.path) == before and len(list(catalog.path.glob("data/*"))) == 1


@pytest.mark.parametrize("part", [0, 12])
def test_a_part_that_cannot_be_synced_fails_the_scan(motifdb, toy, monkeypatch, part):
    def sync(path):
        if path.name.startswith(f"hit-{part:05}"):
            raise OSError(errno.EIO, "Input/output error")

    cut_finely(monkeypatch)
    monkeypatch.setattr("motifdb.catalog.storage.files.sync", sync)
    assert "Input/output error" in motifdb.refuses("scan", "TGACN", "--threads", 2)


def test_an_interrupted_scan_resumes_from_its_finished_parts(catalog, toy, monkeypatch, caplog):
    cut_finely(monkeypatch)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_at(patch, 7, KeyboardInterrupt())
        catalog.scan("TGACN", "GGNNCC", pvalue=0.01, threads=1)
    finished = {path: path.stat().st_mtime_ns for path in catalog.path.glob("data/*/hit-*.parquet")}
    assert len(finished) >= 7 and catalog.sql(HITS).is_empty()

    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        fail_at(patch, 0, ZeroDivisionError())
        catalog.scan("TGACN", "GGNNCC", pvalue=0.01, threads=1)
    assert all(path.exists() for path in finished)

    with caplog.at_level(logging.INFO, "motifdb"):
        catalog.scan("GGNNCC", "TGACN", pvalue=0.01)
    assert " of 13 parts are done" in caplog.text
    assert {path: path.stat().st_mtime_ns for path in finished} == finished
    fresh = Catalog("fresh")
    fresh.scan("TGACN", "GGNNCC", pvalue=0.01, genome="genome.fa")
    assert catalog.sql(HITS).equals(fresh.sql(HITS))


def test_a_scan_does_not_resume_from_the_parts_of_one_with_another_name(catalog, toy, monkeypatch):
    cut_finely(monkeypatch)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_at(patch, 7, KeyboardInterrupt())
        catalog.scan("TGACN", name="first", threads=1)
    catalog.scan("TGACN", name="second")
    copies = sum(text[:-1].count("TGAC") + text[1:].count("GTCA") for text in toy.chromosomes.values())
    assert catalog.sql(HITS).height == copies


def test_ctrl_c_in_a_scans_last_statements_keeps_its_parts(catalog, toy, monkeypatch):
    def store_totals(*_):
        raise RuntimeError("Query interrupted")  # As DuckDB reports it; test_signals.py has the real thing.

    monkeypatch.setattr("motifdb.jobs.scan._store_totals", store_totals)
    with pytest.raises(KeyboardInterrupt):
        catalog.scan("TGACN")
    assert list(catalog.path.glob("data/*/hit-*.parquet")) and catalog.sql(HITS).is_empty()
