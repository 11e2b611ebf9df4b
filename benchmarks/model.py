"""Trained models on other peaks, on random windows, and timed: `python -m benchmarks.model accuracy|null|speed`."""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import data_folder, on_fresh_copy, print_table, yardstick, yeast_catalog
from benchmarks.nulls import GENOMES, random_windows
from motifdb import Catalog
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source
from motifdb.scan.occupancy import auroc

SHAPES = [(20, 101), (50, 500), (100, 101), (200, 200), (500, 101), (2000, 101)]
"""The number of windows in a set, and their length."""


def chromosomes_of(group: str) -> dict[str, str]:
    records = read_sequences(Source(data_folder() / GENOMES[group]))
    return {record.name: b"".join(record.blocks).decode() for record in records}


def accuracy(scratch: Path) -> None:
    """The mean AUROC on each set's other peaks."""
    rows = []
    for benchmark, group in (("encode", "vertebrates"), ("dapseq", "plants")):
        folder, catalog, areas = data_folder() / "benchmarks" / benchmark, Catalog(scratch / benchmark), []
        for peaks in sorted(folder.glob("*.fa")):
            model = catalog.train(peaks, background=folder / f"control/{peaks.name}.gz", known=f"jaspar:{group}")
            tests = (folder / f"test/{peaks.stem}{side}.fa.gz" for side in ("", ".negatives"))
            areas.append(auroc(*(catalog.predict(model, test).table()["score"].to_numpy() for test in tests)))
        rows.append((benchmark, len(areas), f"{np.mean(areas):.3f}"))
    print_table(["Benchmark", "Sets", "AUROC"], rows)


def null(scratch: Path, seed: int, sets: int) -> None:
    """Each set is trained on as bare FASTA, against other random windows, and on its genome."""
    rng, tried, fooled = np.random.default_rng(seed), Counter[str](), Counter[str]()
    for group in GENOMES:
        chromosomes, catalog = chromosomes_of(group), Catalog(scratch / group)
        catalog.ingest_genome(data_folder() / GENOMES[group])
        for count, length in SHAPES * sets:
            windows = random_windows(chromosomes, 4 * count, length, rng)
            own, others = windows.head(count), windows.tail(-count)
            inputs = {
                "bare FASTA": (own["text"], None),
                "against controls": (own["text"], others["text"]),
                "on the genome": (own.drop("text"), None),
            }
            for how, (regions, background) in inputs.items():
                run = catalog.train(regions, background=background, known=f"jaspar:{group}")
                tried[how] += 1
                if not any("has learnt nothing:" in note for note in run.notes):
                    fooled[how] += 1
                    print(group, count, length, how, run.summary, *run.notes, sep="\t", flush=True)
    print_table(
        ["Random windows", "Sets", "Models that claim to have learnt"], ((h, tried[h], fooled[h]) for h in tried)
    )


def speed(scratch: Path, seed: int) -> None:
    yeast_catalog(scratch)
    unit, data, chr20 = yardstick(scratch), data_folder(), chromosomes_of("vertebrates")["chr20"]
    (scratch / "chr20.fa").write_text(f">chr20\n{chr20}\n")
    places = np.sort(np.random.default_rng(seed).integers(len(chr20), size=110_000))
    rows = [("chr20", at + 1, ".", chr20[at], "CA"[chr20[at] == "C"]) for at in places.tolist() if chr20[at] != "N"]
    pl.DataFrame(rows[:100_000], orient="row").write_csv(scratch / "snps.vcf", separator="\t", include_header=False)
    catalog, encode = Catalog(scratch / "human"), data / "benchmarks/encode"
    catalog.ingest_genome(scratch / "chr20.fa")
    catalog.ingest_motifs("jaspar:vertebrates")
    catalog.train(encode / "CTCF.fa", background=encode / "control/CTCF.fa.gz", name="model")
    commands = {
        "Training on 500 peaks": ["train", encode / "MYC.fa", "--background", encode / "control/MYC.fa.gz"],
        "Training on 18,328 peaks": ["train", data / "chipseq/YY1_H1-hESC_all.fa.gz", "--genome", "chr20"],
        "A track of chromosome 20, as bedGraph": ["predict", "model", "-o", scratch / "track.bedgraph"],
        "100,000 variants": ["variants", scratch / "snps.vcf", "--model", "model", "-o", scratch / "variants.tsv"],
    }
    timings = ((name, on_fresh_copy(catalog.path, *command)) for name, command in commands.items())
    print_table(
        ["Task", "Seconds", "CPU seconds", "Yardsticks", "MB"],
        (
            (n, f"{t.seconds:.1f}", f"{t.cpu_seconds:.1f}", f"{t.seconds / unit:.1f}", round(t.megabytes))
            for n, t in timings
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["accuracy", "null", "speed"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sets", type=int, default=2, help="random sets of each shape, in each genome")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.task == "accuracy":
            accuracy(Path(scratch))
        elif arguments.task == "null":
            null(Path(scratch), arguments.seed, arguments.sets)
        else:
            speed(Path(scratch), arguments.seed)


if __name__ == "__main__":
    main()
