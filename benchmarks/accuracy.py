"""Run a finder over benchmark folders, and score its first motif and the best of its first three.

    python -m benchmarks.accuracy encode dapseq harbison collectf tompa
    python -m benchmarks.accuracy harbison --finder priority --option prior=discriminative

A benchmark is the name of one in the data folder, or a path. If it names a genome, each set is given as a peak file on
that genome. Otherwise it is given as FASTA, with the folder's background.
"""

import argparse
import ast
import random
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks.harness import data_folder
from benchmarks.scoring import scores, summary
from motifdb import Catalog, Motif


def _some_peaks(file: Path, count: int, folder: Path) -> Path:
    lines = random.Random(0).sample(file.read_text().splitlines(), count)
    (folder / file.name).write_text("\n".join(lines) + "\n")
    return folder / file.name


def discovered(folder: Path, peaks: int | None = None, **options: Any) -> dict[str, list[Motif]]:
    """Each set's motifs, from `Catalog.discover` with these options. So many `peaks` of each are drawn at random."""
    with tempfile.TemporaryDirectory() as scratch:
        catalog = Catalog(Path(scratch, "catalog"))
        if (folder / "genome.txt").exists():
            catalog.ingest_genome(data_folder() / (folder / "genome.txt").read_text().strip())
            files = sorted([*folder.glob("*.narrowPeak"), *folder.glob("*.bed")])
            files = [_some_peaks(file, peaks, Path(scratch)) for file in files] if peaks else files
        else:
            files, options = sorted(folder.glob("*.fa")), {"background": folder / "background.fa.gz", **options}
        return {file.stem: catalog.motifs(*catalog.discover(file, **options)) for file in files}


def accuracy(benchmark: str, verbose: bool = False, **options: Any) -> dict[str, str]:
    """The mean time is for discovery in one process, with start-up left out."""
    folder, began = (
        Path(benchmark) if "/" in benchmark else data_folder() / "benchmarks" / benchmark,
        time.perf_counter(),
    )
    results = discovered(folder, **options)
    seconds, figures = (time.perf_counter() - began) / len(results), scores(folder, results)
    for row, name in enumerate(results if verbose else ()):
        print(name, *(f"{measure} {rows[row].round(3)}" for measure, rows in figures.items()), sep="\t")
    return {"sets": str(len(results)), **summary(figures), "seconds a set": f"{seconds:.2f}"}


def _option(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    with suppress(ValueError, SyntaxError):
        return name, value if "-" in value else ast.literal_eval(value)
    return name, value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("benchmarks", nargs="+", help="encode, dapseq, harbison, collectf, tompa or a path")
    parser.add_argument("--finder", default="auto")
    parser.add_argument("--option", type=_option, action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--peaks", type=int, help="use only so many peaks of each set")
    parser.add_argument("--verbose", action="store_true", help="print each set's result")
    arguments = parser.parse_args()
    options = {"finder": arguments.finder, "peaks": arguments.peaks, **dict(arguments.option)}
    for benchmark in arguments.benchmarks:
        print(benchmark, accuracy(benchmark, arguments.verbose, **options))


if __name__ == "__main__":
    main()
