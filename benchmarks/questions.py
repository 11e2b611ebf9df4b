"""`matrix`, `variants` and `enrich --by` on real data: their speed, and how often the induced factor is found."""

import argparse
import gzip
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import MOTIFDB, data_folder, median, on_fresh_copy, print_table, timed, yardstick, yeast_catalog
from motifdb import Catalog
from motifdb.analysis.ranked import RankedList
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.tails import benjamini_hochberg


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


def variant_rows(scratch: Path) -> Iterator[list[str]]:
    catalog = yeast_catalog(scratch)
    catalog.ingest_motifs(data_folder() / "motifs/jaspar2026_fungi.meme", collection="known")
    unit, real, larger = yardstick(scratch), data_folder() / "yeast/BY_RM.vcf.gz", scratch / "larger.vcf"
    lines = gzip.decompress(real.read_bytes()).decode().splitlines(keepends=True)
    rows = [line for line in lines if not line.startswith("#")]
    larger.write_text("".join(lines + 9 * rows))
    for file, count in ((real, len(rows)), (larger, 10 * len(rows))):
        took = median(on_fresh_copy(catalog.path, "variants", file, "known") for _ in range(3))
        yield [
            f"{count:,}",
            f"{took.seconds:.2f}",
            f"{took.seconds / unit:.2f} of {unit:.2f} s",
            f"{took.megabytes:,.0f}",
        ]


def ranked_rows(scratch: Path, seed: int) -> Iterator[list[object]]:
    catalog, rng = yeast_catalog(scratch), np.random.default_rng(seed)
    table = pl.read_csv(data_folder() / "yeast/induction_15min.tsv.gz", separator="\t").sort("gene")
    motifs = catalog.motifs(catalog.ingest_motifs(data_folder() / "motifs/jaspar2026_fungi.meme"))
    symbols, run = dict(catalog.sql("SELECT gene, symbol FROM genes").rows()), catalog.ingest_regions(table["gene"])
    with Snapshot(catalog.path) as snapshot:
        regions = RegionSet.load(snapshot, run)
        sequences = SequenceSet.from_texts(regions.assembly.texts(regions.intervals))
    assert regions.genes == table["gene"].to_list()
    ranks, false_lists = [], 0
    for factor in table.columns[1:]:
        real, shuffled = (
            np.array([each.log_pvalue for each in RankedList(sequences, values).measure(motifs, 2)])
            for values in (table[factor].to_numpy(), rng.permutation(table[factor].to_numpy()))
        )
        false_lists += benjamini_hochberg(np.exp(shuffled)).min() < 0.05
        if own := [i for i, motif in enumerate(motifs) if motif.name.upper() in (factor, symbols.get(factor))]:
            ranks.append(1 + (real < real[own].min()).sum())
    yield [len(ranks), ranks.count(1), sum(rank <= 3 for rank in ranks), f"{false_lists} of {table.width - 1}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["matrix", "variants", "ranked"])
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.what == "matrix":
            print_table(["100,000 peaks by 1,019 motifs", "Seconds", "MB"], matrix_rows(Path(folder)))
        elif arguments.what == "variants":
            print_table(["Variants", "Seconds", "Yardsticks", "MB"], variant_rows(Path(folder)))
        else:
            header = ["Factors with a matrix", "Theirs first", "In the top three", "Shuffled lists with any q < 0.05"]
            print_table(header, ranked_rows(Path(folder), arguments.seed))


if __name__ == "__main__":
    main()
