"""What the benchmarks share: the data, timed processes, the yardstick and tables."""

import compileall
import logging
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import motifdb
from motifdb import Catalog
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source

logging.getLogger("motifdb").setLevel(logging.ERROR)

MOTIFDB = [sys.executable, "-m", "motifdb", "--quiet"]
PEERS = [sys.executable, str(Path(__file__).with_name("peers.py"))]


def data_folder() -> Path:
    if not (folder := os.environ.get("MOTIFDB_TEST_DATA")):
        sys.exit("Set MOTIFDB_TEST_DATA to the folder of benchmark data; see docs/methods/benchmarks.md.")
    return Path(folder).resolve()


def promoters(benchmark: str) -> list[str]:
    """The sequences of a benchmark's background."""
    records = read_sequences(Source(data_folder() / "benchmarks" / benchmark / "background.fa.gz"))
    return [b"".join(record.blocks).decode() for record in records]


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    output: str
    cpu_seconds: float


_LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(f"\\n{time.perf_counter() - began} {usage.ru_maxrss / 1024} {usage.ru_utime + usage.ru_stime}", end="")
sys.exit(status != 0)
"""
"""A process starts with its parent's peak memory, so the commands are started by one that is small."""


@cache
def _compile_bytecode() -> None:
    """An installed package has it, and without it every command would take a tenth of a second longer."""
    compileall.compile_dir(Path(motifdb.__file__).parent, quiet=1)


def timed(*command: object) -> Timing:
    """The wall time and peak memory of a whole process, which must succeed."""
    _compile_bytecode()
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    if (done := subprocess.run(launch, stdout=subprocess.PIPE, text=True, check=False)).returncode:
        sys.exit(f"Failed: {command}")
    output, _, measures = done.stdout.rpartition("\n")
    seconds, megabytes, cpu_seconds = map(float, measures.split())
    return Timing(seconds, megabytes, output, cpu_seconds)


def median(timings: Iterable[Timing]) -> Timing:
    runs = list(timings)
    seconds, cpu_seconds = (
        statistics.median(getattr(run, name) for run in runs) for name in ("seconds", "cpu_seconds")
    )
    return Timing(seconds, max(run.megabytes for run in runs), runs[0].output, cpu_seconds)


def on_fresh_copy(catalog: Path, *arguments: object) -> Timing:
    """Time a command on a copy of a catalog, since a repeated run would only be looked up."""
    copy = catalog.with_name("copy.motifdb")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(catalog, copy)
    return timed(*MOTIFDB, "--catalog", copy, *arguments)


def yeast_catalog(scratch: Path) -> Catalog:
    """The yeast genome with genes and upstream regions. Its FASTA is written beside it as yeast.fa."""
    catalog = Catalog(scratch / "yeast.motifdb")
    catalog.ingest_genome(data_folder() / "yeast/sacCer3.2bit", name="yeast")
    catalog.ingest_genes(data_folder() / "yeast/SGD_features.tab")
    catalog.ingest_upstream()
    catalog.export("yeast", to=scratch / "yeast.fa")
    return catalog


def yardstick(scratch: Path, repeats: int = 3) -> float:
    """The seconds that lightmotif takes to scan yeast with the fungal matrices. Call `yeast_catalog` first."""
    command = *PEERS, "lightmotif", data_folder() / "motifs/jaspar2026_fungi.meme", scratch / "yeast.fa"
    return median(timed(*command) for _ in range(repeats)).seconds


def print_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(map(str, header))} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
