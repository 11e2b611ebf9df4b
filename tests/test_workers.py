"""Scans and discoveries on a real Dask scheduler and workers, on loopback."""

import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from motifdb import Catalog, UsageError
from motifdb.workers import on_cluster

distributed = pytest.importorskip("distributed")

HITS = "SELECT motif_name, chrom, start, strand, score, pvalue, qvalue FROM hits ORDER BY ALL"


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", processes=True
    ) as cluster:
        yield cluster


@pytest.fixture
def scheduler(cluster):
    return cluster.scheduler_address


@pytest.fixture
def add_worker(scheduler, tmp_path):
    workers = []

    def add():
        options = [
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--host",
            "127.0.0.1",
            "--local-directory",
            tmp_path,
        ]
        workers.append(
            subprocess.Popen([sys.executable, "-m", "dask", "worker", scheduler, *options], stderr=subprocess.DEVNULL)
        )
        return workers[-1]

    yield add
    for worker in workers:
        worker.kill()
        worker.wait()


@pytest.fixture
def local_hits(toy, monkeypatch):
    """The rows of the scan that the tests run in 240 parts."""
    local = Catalog("local")
    local.scan("TGACN", toy.word, pvalue=0.01, genome="genome.fa")
    monkeypatch.setattr("motifdb.dna.chunks.CHUNK", 500)
    monkeypatch.setattr("motifdb.jobs.scan_parts.MOST_CHUNKS", 1)
    return local.sql(HITS)


def finished_parts(catalog):
    return len(list(catalog.path.glob("data/*/hit-*.parquet")))


@contextmanager
def part_way(catalog, action):
    def wait_and_act():
        deadline = time.monotonic() + 120
        while finished_parts(catalog) < 5 and time.monotonic() < deadline:
            time.sleep(0.005)
        action()

    thread = threading.Thread(target=wait_and_act)
    thread.start()
    yield
    thread.join()


@pytest.mark.slow
def test_a_scan_gives_the_local_rows_though_a_worker_is_killed(catalog, toy, scheduler, add_worker, local_hits):
    doomed, done_at_kill = add_worker(), []

    def replace_worker():
        doomed.kill()
        done_at_kill.append(finished_parts(catalog))
        add_worker()

    with part_way(catalog, replace_worker):
        catalog.scan("TGACN", toy.word, pvalue=0.01, scheduler=scheduler)
    assert 5 <= done_at_kill[0] < 240
    assert catalog.sql(HITS).equals(local_hits)
    assert catalog.check() == [] and not list(catalog.path.glob("data/*/*.tmp"))


def test_a_scan_that_loses_its_scheduler_keeps_its_parts(catalog, toy, cluster, add_worker, local_hits):
    doomed = add_worker()
    with part_way(catalog, lambda: (doomed.kill(), cluster.close())), pytest.raises(UsageError, match="was lost"):
        catalog.scan("TGACN", toy.word, pvalue=0.01, scheduler=cluster.scheduler_address)
    assert 5 <= finished_parts(catalog) < 240 and catalog.sql(HITS).is_empty()
    catalog.scan("TGACN", toy.word, pvalue=0.01)
    assert finished_parts(catalog) == 240 + 1 and catalog.sql(HITS).equals(local_hits)


def test_discovery_of_many_inputs_gives_the_local_motifs(catalog, toy, scheduler, add_worker):
    add_worker()
    Path("half.txt").write_text("\n".join(toy.regulon[:4]))
    inputs, query = ["regulon.txt", "half.txt"], "FROM sites JOIN motifs USING (motif_id) ORDER BY ALL"
    runs = catalog.discover(*inputs, finder="prism", scheduler=scheduler)
    remote = catalog.sql(query).select("name", "consensus", "score", "chrom", "start")
    catalog.remove(*runs)
    catalog.discover(*inputs, finder="prism")
    assert len(remote) > 20 and catalog.sql(query).select(remote.columns).equals(remote)

    with pytest.raises(UsageError, match=r"A worker of .* failed: ZeroDivisionError"):
        list(on_cluster(divmod, [1], 0, scheduler))


def test_a_missing_scheduler_is_named(motifdb, toy, monkeypatch):
    monkeypatch.setattr("motifdb.workers.CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert f"Cannot reach a Dask scheduler at {address}" in motifdb.refuses("scan", "ACGT", "--scheduler", address)


@pytest.mark.slow
def test_a_scheduler_that_lacks_motifdb_is_named_as_the_cause(motifdb, toy):
    start = "import sys; sys.modules['motifdb'] = None; from distributed.cli.dask_scheduler import main; main()"
    options = ["--host", "127.0.0.1", "--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen([sys.executable, "-c", start, *options], stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(line.split()[-1] for line in process.stderr if "Scheduler at" in line)
            assert f"The scheduler at {address} lacks motifdb" in motifdb.refuses(
                "scan", toy.word, "--scheduler", address
            )
        finally:
            process.kill()


@pytest.mark.slow
def test_a_cluster_gives_the_local_track(catalog, peaks, scheduler, add_worker, monkeypatch):
    monkeypatch.setattr("motifdb.catalog.contents.tracks.PART_BASES", 50_000)
    catalog.export(catalog.train("peaks.narrowPeak", known=peaks.word), to="model.json")
    add_worker()
    spread = catalog.predict("model.json", scheduler=scheduler).table()
    assert len(spread) == 9600 and spread.equals(Catalog("local").predict("model.json", genome="genome.fa").table())


@pytest.mark.slow
def test_an_activity_gives_the_local_scores(catalog, cells, scheduler, add_worker, monkeypatch):
    monkeypatch.setattr("motifdb.jobs.count_blocks.PIECE", 2000)
    add_worker(), add_worker()
    results = []
    for address in (scheduler, None):
        run = catalog.activity("filtered_peak_bc_matrix", groups="clusters.csv", scheduler=address)
        assert len(list(catalog.path.glob("data/*/activity-*"))) > 5 and not list(catalog.path.glob("data/*/*.tmp"))
        results.append(
            (run.table().rows(), catalog.sql("SELECT effect, qvalue FROM activity_markers ORDER BY ALL").rows())
        )
        catalog.remove(run)
    assert results[0] == results[1]
