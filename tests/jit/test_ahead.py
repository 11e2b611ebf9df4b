"""Compiling ahead. After a change to a kernel's arguments, `python -m tests.jit.test_ahead` writes the list again."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from motifdb.jit import ahead, kernel
from motifdb.jobs.analyse import KERNELS
from tests.jit.test_loader import Line, element, linked, weighted_sum

later = kernel(weighted_sum)

ANALYSIS = """
import sys
from motifdb import Catalog
from motifdb.jit import ahead, machine_code
catalog, load = Catalog(sys.argv[1]), machine_code.load
catalog.ingest_genome(sys.argv[2] + "/human/hg19_chr20_chrX.2bit")
machine_code.load = lambda function, given, key: print(ahead.line_for(function, given)) or load(function, given, key)
catalog.analyse(sys.argv[2] + "/benchmarks/encode/CTCF.narrowPeak", threads=1)
"""


def kernels_of_an_analysis(data):
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.check_output([sys.executable, "-c", ANALYSIS, f"{folder}/catalog", data], text=True)


@pytest.mark.slow
def test_the_list_has_nearly_all_the_kernels_of_an_analysis(data):
    used, listed = set(kernels_of_an_analysis(data).splitlines()), set(KERNELS.read_text().splitlines())
    assert len(used ^ listed) <= len(used) // 10


@linked
@pytest.mark.slow
def test_a_helper_compiles_what_is_needed_later(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    arguments = np.ones((3, 4)), Line(0.5, np.zeros(3, np.int16)), 7, np.zeros(3, np.int32)
    kinds = ahead.line_for(weighted_sum, arguments).split(" ", 1)[1]
    (listing := tmp_path / "list").write_text(f"{__name__}:later {kinds}\n{__name__}:gone []\n")
    with ahead.compiling_ahead(listing, threads=2):
        assert kernel(element)(np.arange(3), 2) == 2
        deadline = time.monotonic() + 120
        while not any(path.stat().st_size for path in tmp_path.glob("motifdb/*weighted_sum*")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
    monkeypatch.delattr("motifdb.jit.compiler.c_function")
    assert later(*arguments) == 6


@linked
def test_no_helper_starts_on_one_thread_or_when_nothing_is_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(ahead.Popen, "__init__", lambda *_, **__: pytest.fail("a helper was started"))
    for threads in (1, 2):
        with ahead.compiling_ahead(KERNELS, threads):
            assert kernel(element)(np.arange(3), 2) == 2


if __name__ == "__main__":
    Path(KERNELS).write_text(kernels_of_an_analysis(os.environ["MOTIFDB_TEST_DATA"]))
