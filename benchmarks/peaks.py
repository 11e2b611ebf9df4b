"""The defaults on peak files: random windows that hold nothing, and two cell types.

python -m benchmarks.peaks [null] [cells] [--sets 100] [--seed 0]
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice, product
from pathlib import Path

import numpy as np

from benchmarks.harness import data_folder, print_table
from motifdb import Catalog
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source

GENOMES = {
    "human": ("human/hg19_chr20_chrX.2bit", "jaspar:vertebrates"),
    "Arabidopsis": ("arabidopsis/tair10_chr1.2bit", "jaspar:plants"),
    "yeast": ("yeast/sacCer3.2bit", "jaspar:fungi"),
    "E. coli": ("ecoli/NC_000913.3.fna.gz", "jaspar:fungi"),
}
SIZES = (50, 200, 500, 1500, 5000)
KINDS = ("equal", "unequal", "summits", "high GC", "low GC")
"""Windows of 200 bases; of 100 to 1,000; the same with summits; and the extreme fifth in GC of those of 200."""


@dataclass(frozen=True)
class NullSet:
    genome: str
    size: int
    kind: str
    file: Path


class Windows:
    """Draws windows of a genome that hold no gap."""

    def __init__(self, genome: str) -> None:
        records = read_sequences(Source(data_folder() / GENOMES[genome][0]))
        self.texts = {record.name: b"".join(record.blocks).upper() for record in records}

    def draw(self, count: int, kind: str, rng: np.random.Generator) -> list[tuple[str, int, int]]:
        names, sizes = list(self.texts), np.array([len(text) for text in self.texts.values()])
        windows: list[tuple[str, int, int]] = []
        while len(windows) < count * (5 if "GC" in kind else 1):
            length = int(100 * 10 ** rng.random()) if kind in ("unequal", "summits") else 200
            name = names[rng.choice(len(names), p=sizes / sizes.sum())]
            start = int(rng.integers(len(self.texts[name]) - length))
            if b"N" not in self.texts[name][start : start + length]:
                windows.append((name, start, start + length))
        if "GC" in kind:
            windows.sort(key=lambda w: sum(map(self.texts[w[0]][w[1] : w[2]].count, b"CG")), reverse=kind == "high GC")
        return windows[:count]

    def write(self, path: Path, count: int, kind: str, rng: np.random.Generator) -> Path:
        with path.open("w") as file:
            for name, start, stop in self.draw(count, kind, rng):
                peak = f"\t.\t0\t.\t{rng.random():.3f}\t-1\t-1\t{rng.integers(stop - start)}" * (kind == "summits")
                file.write(f"{name}\t{start}\t{stop}{peak}\n")
        return path


def null_sets(scratch: Path, count: int, seed: int) -> Iterator[NullSet]:
    """Every genome, size and kind in turn; a hundred sets hold each combination once."""
    for place, genome in enumerate(GENOMES):
        windows, rng = Windows(genome), np.random.default_rng([seed, place])
        for number, (kind, size) in enumerate(islice(cycle(product(KINDS, SIZES)), count // len(GENOMES))):
            yield NullSet(genome, size, kind, windows.write(scratch / f"null{place}-{number}.bed", size, kind, rng))


def stored(scratch: Path, genome: str) -> Catalog:
    catalog = Catalog(scratch / f"{genome}.motifdb")
    catalog.ingest_genome(data_folder() / GENOMES[genome][0])
    return catalog


def null(scratch: Path, count: int, seed: int) -> None:
    results = []
    for each in null_sets(scratch, count, seed):
        catalog = stored(scratch, each.genome)
        [found], tested = catalog.discover(each.file), catalog.enrich(each.file, motifs=GENOMES[each.genome][1])
        evalue = min((motif.evalue for motif in catalog.motifs(found)), default=np.inf)
        query = "SELECT min(qvalue), min(depletion_qvalue) FROM enrichments WHERE run_id = ?"
        results.append((each, np.array([evalue, *catalog.sql(query, [tested.run_id]).row(0)]) < 0.05))
        catalog.remove(found, tested)
    rows = []
    for group in ("All", *GENOMES, *SIZES, *KINDS):
        flags = [flagged for each, flagged in results if group in ("All", each.genome, each.size, each.kind)]
        rows.append([group, len(flags), *np.sum(flags or [[0, 0, 0]], axis=0)])
    print_table(["Sets", "Number", "With E < 0.05", "With q < 0.05", "With a depleted motif"], rows)


def cells(scratch: Path) -> None:
    catalog, rows = stored(scratch, "human"), []
    for names in (("K562", "GM12878"), ("GM12878", "K562")):
        first, second = (data_folder() / f"human/dnase_{name}.narrowPeak.gz" for name in names)
        run = catalog.enrich(first, background=second, motifs="jaspar:vertebrates")
        leading = catalog.sql(
            """SELECT family, format('{:.1f}%', 100 * share), format('{:.1f}%', 100 * background_share),
                      format('{:.0e}', qvalue)
               FROM enrichments WHERE run_id = ? AND listed AND fold > 1 ORDER BY rank LIMIT 3""",
            [run.run_id],
        )
        rows += [[" against ".join(names), *row] for row in leading.rows()]
    print_table(["Peaks", "Family", "Share", "In the other", "q"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["null", "cells"])
    parser.add_argument("--sets", type=int, default=100, help="how many sets of random windows")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if "null" in arguments.parts:
            null(Path(scratch), arguments.sets, arguments.seed)
        if "cells" in arguments.parts:
            cells(Path(scratch))


if __name__ == "__main__":
    main()
