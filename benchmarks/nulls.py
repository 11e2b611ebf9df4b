"""How often real sequence that holds nothing gives a significant result: `python -m benchmarks.nulls [JOB...]`."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import data_folder, print_table
from motifdb import Catalog
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source

GENOMES = {"vertebrates": "human/hg19_chr20_chrX.2bit", "plants": "arabidopsis/tair10_chr1.2bit"}
SHAPES = [(200, 100), (200, 1000), (500, 200), (1000, 500), (2000, 101), (5000, 200), (10_000, 200)]
"""The number of windows in a set, and their length."""


def random_windows(chromosomes: dict[str, str], count: int, length: int, rng: np.random.Generator) -> pl.DataFrame:
    """Windows without N. Every other set keeps to the last half of a chromosome, so that more of them overlap."""
    names, rows, lowest = list(chromosomes), [], rng.choice([0, 0.5])
    while len(rows) < count:
        chrom = names[0] if lowest else names[rng.integers(len(names))]
        start = int(rng.integers(lowest * len(chromosomes[chrom]), len(chromosomes[chrom]) - length - 100))
        if "N" not in (text := chromosomes[chrom][start : start + length]):
            rows.append((chrom, start, start + length, text))
    return pl.DataFrame(rows, ["chrom", "start", "end", "text"], orient="row")


def significant(table: pl.DataFrame) -> bool:
    columns = [name for name in ("evalue", "qvalue") if name in table.columns]
    return bool((table[columns[0]] < 0.05).any())


def discover(catalog: Catalog, windows: pl.DataFrame, group: str, rng: np.random.Generator) -> bool:
    return significant(catalog.discover(windows["text"])[0].table())


def enrich(catalog: Catalog, windows: pl.DataFrame, group: str, rng: np.random.Generator) -> bool:
    return significant(catalog.enrich(windows["text"], motifs=f"jaspar:{group}").table())


def matched(catalog: Catalog, windows: pl.DataFrame, group: str, rng: np.random.Generator) -> bool:
    return significant(catalog.enrich(windows.drop("text"), motifs=f"jaspar:{group}").table())


def ranked(catalog: Catalog, windows: pl.DataFrame, group: str, rng: np.random.Generator) -> bool:
    """A third of the windows, each three times with nearly the same value, and moved by up to half its length."""
    places = windows.drop("text").head(len(windows) // 3).with_columns(change=rng.normal(size=len(windows) // 3))
    thrice, reach = pl.concat([places] * 3), min((windows["end"][0] - windows["start"][0]) // 2, 100)
    shifts = pl.Series(rng.integers(reach, size=len(thrice)))
    table = thrice.with_columns(
        pl.col("start", "end") + shifts, pl.col("change") + pl.Series(rng.normal(0, 0.1, len(thrice)))
    )
    return significant(catalog.enrich(table, by="change", motifs=f"jaspar:{group}").table())


def pairs(catalog: Catalog, windows: pl.DataFrame, group: str, rng: np.random.Generator) -> bool:
    scan = catalog.scan(f"jaspar:{group}", regions=windows.drop("text"))
    return significant(catalog.modules(scan, pairs=True).table())


Job = Callable[[Catalog, pl.DataFrame, str, np.random.Generator], bool]
JOBS: dict[str, Job] = {job.__name__: job for job in (discover, enrich, matched, ranked, pairs)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=list(JOBS), help=f"Some of {', '.join(JOBS)}. Default: all.")
    parser.add_argument("--sets", type=int, default=5, help="How many sets of each shape.")
    parser.add_argument("--seed", type=int, default=0)
    given, rows = parser.parse_args(), []
    for group, path in GENOMES.items():
        records = read_sequences(Source(data_folder() / path))
        chromosomes = {record.name: b"".join(record.blocks).decode().upper() for record in records}
        for name in given.jobs:
            rng, counts = np.random.default_rng(given.seed), []
            for shape in SHAPES:
                counts.append(0)
                for _ in range(given.sets):
                    with tempfile.TemporaryDirectory() as scratch:
                        catalog = Catalog(Path(scratch, "catalog"))
                        if name not in ("discover", "enrich"):
                            catalog.ingest_genome(data_folder() / path)
                        counts[-1] += JOBS[name](catalog, random_windows(chromosomes, *shape, rng), group, rng)
            rows.append([name, Path(path).parent, *counts, f"{sum(counts)} of {given.sets * len(SHAPES)}"])
    print_table(["Job", "Genome", *(f"{count:,} of {length:,}" for count, length in SHAPES), "All"], sorted(rows))


if __name__ == "__main__":
    main()
