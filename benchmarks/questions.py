"""The speed of `matrix` on real data."""

import argparse
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.harness import MOTIFDB, data_folder, median, on_fresh_copy, print_table, timed
from motifdb import Catalog


def matrix_rows(scratch: Path) -> Iterator[list[str]]:
    catalog, peaks = Catalog(scratch / "human.motifdb"), scratch / "peaks.bed"
    catalog.ingest_genome(data_folder() / "human/hg19_chr20_chrX.2bit")
    catalog.ingest_motifs(data_folder() / "motifs/jaspar2026_vertebrates.meme", collection="known")
    starts = np.random.default_rng(0).integers(3_000_000, 62_000_000, 100_000)
    peaks.write_text("".join(f"{('chr20', 'chrX')[i % 2]}\t{s}\t{s + 300}\n" for i, s in enumerate(starts)))
    catalog.ingest_regions(peaks)
    timings = defaultdict(list)
    for _ in range(5):  # In turns, so that a slow spell of the machine falls on all alike.
        timings["The scan"].append(on_fresh_copy(catalog.path, "scan", "known", "--regions", "peaks"))
        for value, suffix in product(("count", "score"), ("mtx", "tsv", "parquet")):
            command = [*MOTIFDB, "--catalog", scratch / "copy.motifdb", "matrix", "scan", "--value", value]
            timings[f"{value.capitalize()}s as `.{suffix}`"].append(timed(*command, "-o", scratch / f"matrix.{suffix}"))
            (scratch / f"matrix.{suffix}").unlink()
    for job, took in zip(timings, map(median, timings.values()), strict=True):
        yield [job, f"{took.seconds:.2f}", f"{took.megabytes:,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["matrix"])
    parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print_table(["100,000 peaks by 1,019 motifs", "Seconds", "MB"], matrix_rows(Path(folder)))


if __name__ == "__main__":
    main()
