"""Catalogs that earlier releases wrote, under this one. Each archive also holds the files that were ingested."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from motifdb.catalog.storage.schema import MIGRATIONS
from tests.catalog.hazards import state

KILLED_AT_A_MIGRATION = """
import os, signal, sys
from motifdb import Catalog
from motifdb.catalog.storage.schema import MIGRATIONS

def killing(connection, folder):
    if connection.execute("SELECT current_database()").fetchall() == [("disk",)]:
        print(*connection.execute("SELECT format FROM store.meta").fetchone(), flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    return "SELECT 1"

MIGRATIONS.insert(int(sys.argv[1]), killing)
Catalog().ingest_motifs("TTGACA")
"""


def unpack(format):
    shutil.unpack_archive(Path(__file__).with_name(f"format-{format}.tar.xz"), filter="data")


def on_disk(catalog, statement):
    with duckdb.connect(catalog.path / "catalog.duckdb") as connection:
        return connection.execute(statement).fetchall()


def names(catalog):
    return dict(catalog.list().select("name", "run_id").rows())


def require_whole(catalog):
    for view, expected in json.loads(Path("views.json").read_text()).items():
        columns = ", ".join(f'"{name}"::TEXT' for name in expected["columns"])
        assert [list(row) for row in catalog.sql(f"SELECT {columns} FROM {view} ORDER BY ALL").rows()] == expected[
            "rows"
        ]
    assert catalog.check() == []


@pytest.mark.parametrize(
    "format", [1, *(pytest.param(n + 1, marks=pytest.mark.slow) for n in range(1, len(MIGRATIONS)))]
)
def test_a_catalog_of_each_format_opens_whole_and_is_whole_once_migrated(catalog, format):
    unpack(format)
    require_whole(catalog)
    assert on_disk(catalog, "SELECT format FROM store.meta") == [(format,)]
    catalog.remove(catalog.scan("found.1", background="uniform"))
    assert on_disk(catalog, "SELECT format FROM store.meta") == [(len(MIGRATIONS),)]
    require_whole(catalog)


@pytest.mark.parametrize("reached", [2, len(MIGRATIONS)])
def test_a_kill_in_the_middle_of_the_migrations_leaves_the_old_format(catalog, reached):
    unpack(1)
    before = state(catalog.path)
    done = subprocess.run([sys.executable, "-c", KILLED_AT_A_MIGRATION, str(reached)], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (-signal.SIGKILL, f"{reached}\n"), done.stderr
    assert on_disk(catalog, "SELECT format FROM store.meta") == [(1,)] and state(catalog.path) == before
    catalog.ingest_motifs("TTGACA")
    assert on_disk(catalog, "SELECT format FROM store.meta") == [(len(MIGRATIONS),)] and catalog.check() == []


def test_an_enrichment_of_format_1_is_shown_before_and_after_a_write(motifdb, catalog):
    unpack(1)
    [(observed, sequences)] = motifdb.rows("SELECT observed, sequences FROM enrichments")
    before = motifdb("report", "regulon-enrichment").out, motifdb("report", "found", "regulon-enrichment").out
    assert f"<em>{100 * observed / sequences:.1f}%</em>" in before[1] and 'class="background"' not in before[1]
    assert "Enrichment of discovered motifs" in before[0] and "Fisher" not in before[0]
    assert "found.1" in motifdb("show", "regulon-enrichment").out

    new = catalog.enrich("regulon", motifs="found")
    assert catalog.sql("SELECT background_sequences FROM enrichments ORDER BY run_id").rows() == [(None,), (31,)]
    assert motifdb("report", "found", "regulon-enrichment-v1").out == before[1].replace("-enrichment", "-enrichment-v1")
    catalog.remove("regulon-enrichment-v1", new)
    assert catalog.check() == []


@pytest.mark.parametrize("format", [1, 3])
def test_a_named_discovery_runs_again_and_keeps_the_old_one(catalog, format):
    unpack(format)
    old = names(catalog)["found"]
    [new] = catalog.discover("regulon.txt", finder="prism", motifs=1, name="found")
    assert (names(catalog)["found-v1"], names(catalog)["found"]) == (old, new.run_id)


@pytest.mark.parametrize("format", [3, 4])
def test_files_that_were_read_rightly_stay_as_they_are(catalog, format):
    unpack(format)
    before = names(catalog)
    assert catalog.ingest_genes("genes.gff").reused
    assert catalog.ingest_regions("peaks.narrowPeak").reused and catalog.ingest_regions("regulon.txt").reused
    assert names(catalog) == before


def test_genes_in_another_order_are_the_same_set(catalog):
    """As they were in earlier releases, whose results are otherwise not known again."""
    unpack(3)
    genes = sorted(Path("regulon.txt").read_text().split())
    first = catalog.scan("CACGTG", regions=genes, name="mine")
    assert catalog.scan("CACGTG", regions=genes[::-1], name="mine").run_id == first.run_id


def test_a_file_that_was_misread_is_read_again_once(catalog):
    unpack(3)
    on_disk(catalog, "UPDATE store.region SET summit = start WHERE summit IS NOT NULL")
    old = names(catalog)["peaks"]
    run = catalog.ingest_regions("peaks.narrowPeak")
    assert run.name == "peaks" and set(run.table()["summit"] - run.table()["start"]) == {26}
    assert names(catalog)["peaks-v1"] == old and catalog.ingest_regions("peaks.narrowPeak").reused


def test_an_edited_file_is_known_as_a_later_version_from_another_folder(catalog, monkeypatch):
    unpack(3)
    Path("peaks.narrowPeak").write_text("chrI\t10\t90\n")
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert catalog.ingest_regions("../peaks.narrowPeak").name == "peaks" and "peaks-v1" in names(catalog)
