"""Many peaks, large catalogs and tiny calls, alone or beside another checkout of the source.

    python -m benchmarks.growth [ROW...] [--beside FOLDER] [--scale 1]

The peaks are evenly spread windows of chr20 and chrX, and the motifs are the 1,019 of vertebrates. Each checkout makes
its own catalogs, and first runs each row on a small input, to compile its kernels. The ratios are the other checkout's
figures over this one's. The annotation takes 1.3 GB of the temporary folder.
"""

import argparse
import compileall
import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks import gencode
from benchmarks.harness import Timing, data_folder, print_table, timed
from benchmarks.peaks import GENOMES

KNOWN = "jaspar:vertebrates"
STRETCHES = [("chr20", 100_000, 26_000_000), ("chr20", 30_000_000, 62_800_000), ("chrX", 3_000_000, 58_000_000)]
WARM_UP = 0.02

TINY_CALLS = """
import logging, random, statistics, time
from motifdb import Catalog, Motif
logging.getLogger("motifdb").setLevel(logging.ERROR)
rng, catalog, motif = random.Random(0), Catalog("catalog.motifdb"), Motif.from_sites(["ATGACTCAT", "GTGAGTCAC"], "AP-1")
calls = []
for _ in range(21):
    began = time.perf_counter(), time.process_time()
    catalog.scan(motif, regions=["".join(rng.choices("ACGT", k=200))]).table()
    calls.append((time.perf_counter() - began[0], time.process_time() - began[1]))
print(*map(statistics.median, zip(*calls[1:])))
"""


@dataclass(frozen=True)
class Trial:
    """One checkout's commands on the catalog in the working folder. All the checkouts share the `inputs`."""

    checkout: Path
    inputs: Path
    scale: float

    def python(self, *arguments: object, settings: tuple[str, ...] = ()) -> Timing:
        return timed("env", f"PYTHONPATH={self.checkout}", *settings, sys.executable, *arguments)

    def run(self, *arguments: object, settings: tuple[str, ...] = ()) -> Timing:
        return self.python("-m", "motifdb", "--quiet", "--catalog", "catalog.motifdb", *arguments, settings=settings)

    def peaks(self, count: int, width: int = 300) -> Path:
        count, rng = max(round(count * self.scale), min(count, 500)), np.random.default_rng(0)
        if not (path := self.inputs / f"peaks{count}x{width}.narrowPeak").exists():
            step = sum(stop - start for _, start, stop in STRETCHES) // count
            places = ((chrom, at) for chrom, start, stop in STRETCHES for at in range(start, stop - step, step))
            with path.open("w") as file:
                for number, (chrom, place) in enumerate(places):
                    start, signal = place + int(rng.integers(max(step - width, 1))), 50 * rng.random()
                    file.write(
                        f"{chrom}\t{start}\t{start + width}\tp{number}\t100\t.\t{signal:.2f}\t-1\t-1\t{width // 2}\n"
                    )
        return path

    def genes(self) -> Path:
        count = max(round(60_000 * self.scale), 100)
        if not (path := self.inputs / f"genes{count}.gtf").exists():
            with path.open("w") as file:
                file.writelines(gencode.annotation(count))
        return path

    def on_scan(self, peaks: int, command: str, *options: str) -> Timing:
        self.run("scan", KNOWN, "--regions", self.peaks(peaks), "--name", "scan")
        return self.run(command, "scan", *options)

    def show(self, regions: int) -> Timing:
        self.run("ingest", "genes", self.genes())
        self.run("ingest", "regions", self.peaks(regions, 100))
        return self.run("show", "SYM77")

    def tiny_call(self) -> Timing:
        """The median of 20 calls in one process, after a first."""
        whole = self.python("-c", TINY_CALLS)
        seconds, cpu_seconds = map(float, whole.output.split())
        return replace(whole, seconds=seconds, cpu_seconds=cpu_seconds)


ROWS: dict[str, Callable[[Trial], Timing]] = {
    "pairs-20k": lambda trial: trial.on_scan(20_000, "modules", "--pairs", "-o", "pairs.tsv"),
    "pairs-200k": lambda trial: trial.on_scan(200_000, "modules", "--pairs", "-o", "pairs.tsv"),
    "analyse-200k": lambda trial: trial.run("analyse", trial.peaks(200_000)),
    "report-200k": lambda trial: trial.on_scan(200_000, "report", "-o", "page.html"),
    "ingest-1m-peaks": lambda trial: trial.run("ingest", "regions", trial.peaks(1_000_000, 100)),
    "ingest-250k-transcripts": lambda trial: trial.run("ingest", "genes", trial.genes()),
    "show-beside-7500": lambda trial: trial.show(7500),
    "show-beside-1m": lambda trial: trial.show(1_000_000),
    "stored-call": Trial.tiny_call,
    "first-analyse": lambda trial: trial.run("analyse", trial.peaks(500), settings=(f"NUMBA_CACHE_DIR={Path.cwd()}",)),
    "later-analyse": lambda trial: trial.run("analyse", trial.peaks(500)),
}

NOT_BESIDE = {"pairs-200k"}
"""Release 0.8.0 does not finish this."""


def measured(name: str, trial: Trial) -> Timing:
    def on_new_catalog(trial: Trial) -> Timing:
        with tempfile.TemporaryDirectory(dir=trial.inputs) as folder, chdir(folder):
            if name != "stored-call":
                trial.run("ingest", "genome", data_folder() / GENOMES["human"][0])
            return ROWS[name](trial)

    if name != "first-analyse":
        on_new_catalog(replace(trial, scale=min(trial.scale, WARM_UP)))
    return on_new_catalog(trial)


def cells(timings: list[Timing]) -> list[str]:
    texts = [text for t in timings for text in (f"{t.seconds:.2f}", f"{t.cpu_seconds:.2f}", f"{t.megabytes:,.0f}")]
    ours, *others = timings
    for theirs in others:
        texts += [f"{theirs.cpu_seconds / ours.cpu_seconds:.1f}", f"{theirs.megabytes / ours.megabytes:.1f}"]
    return texts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", default=list(ROWS), help=f"any of {', '.join(ROWS)}")
    parser.add_argument("--beside", type=Path, metavar="FOLDER", help="another checkout, such as an earlier release")
    parser.add_argument("--scale", type=float, default=1, help="a factor for the numbers of peaks and genes")
    given = parser.parse_args()
    if unknown := [name for name in given.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(ROWS)}")
    checkouts, header = [Path(__file__).resolve().parents[1]], ["Row", "Seconds", "CPU seconds", "MB"]
    if given.beside:
        if not (package := given.beside / "motifdb").is_dir():  # Python would take the installed package instead.
            parser.error(f"{given.beside} holds no folder motifdb")
        compileall.compile_dir(package, quiet=1)
        checkouts.append(given.beside.resolve())
        header += ["Its seconds", "Its CPU seconds", "Its MB", "CPU ratio", "MB ratio"]
    with tempfile.TemporaryDirectory() as scratch:
        trials = [Trial(checkout, Path(scratch), given.scale) for checkout in checkouts]

        def row(name: str) -> list[str]:
            texts = [name, *cells([measured(name, trial) for trial in (trials[:1] if name in NOT_BESIDE else trials)])]
            return texts + [""] * (len(header) - len(texts))

        print_table(header, [*map(row, given.rows)])  # After the commands' warnings.


if __name__ == "__main__":
    main()
