"""`--threads` bounds every step of one call, and of no other."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info

from motifdb import UsageError
from motifdb.catalog.storage import database, snapshot
from motifdb.options import thread_count
from motifdb.threads import bounded
from motifdb.workers import in_order


@pytest.fixture(autouse=True)
def many_cores(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)


def test_one_thread_bounds_every_pool_and_every_query_of_an_analysis(catalog, toy, monkeypatch):
    Path("peaks.bed").write_text("".join(f"chrI\t{start}\t{start + 100}\n" for start in range(250, 60_000, 1500)))
    pools, queries, start_pool = [], [], ThreadPoolExecutor.__init__

    def noted_pool(pool, count, **more):
        pools.append(count)
        start_pool(pool, count, **more)

    def connect():
        connection = database.connect()
        queries.append(connection.execute("SELECT current_setting('threads')").fetchone()[0])
        return connection

    monkeypatch.setattr(snapshot, "connect", connect)
    monkeypatch.setattr(ThreadPoolExecutor, "__init__", noted_pool)
    catalog.analyse("peaks.bed", known="TGACGCAT", motifs=1, threads=1)
    assert set(pools) == set(queries) == {1}
    assert thread_count(None) == 8


def test_calls_in_other_threads_keep_their_own_bounds():
    together = threading.Barrier(2)

    def call(threads):
        with bounded(threads):
            together.wait()
            seen = thread_count(None), set(in_order(lambda _: thread_count(None), range(4)))
            together.wait()
        return seen

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(call, [2, 3])) == [(2, {1}), (3, {1})]


def test_blas_is_bounded_and_then_restored_by_calls_that_overlap(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)

    def blas():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    usual, first, second = blas(), bounded(1), bounded(3)
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        one.submit(first.__enter__).result()
        assert one.submit(blas).result() <= {1}
        other.submit(second.__enter__).result()
        one.submit(first.__exit__, None, None, None).result()
        other.submit(second.__exit__, None, None, None).result()
    assert blas() == usual


def test_a_bad_bound_is_refused(catalog):
    with pytest.raises(UsageError, match="--threads must be at least 1"):
        catalog.scan("ACGT", threads=0)
