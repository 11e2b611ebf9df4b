"""Generated genomes of 12 Mb to 3 Gb: time and memory of ingest and scan, and the cost of a narrow query.

Also one matrix on a 250 Mb chromosome beside lightmotif, and 100,000 scaffolds beside one sequence of as many bases.
The 3 Gb run needs about 12 GB of disk in the temporary folder.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import MOTIFDB, PEERS, data_folder, median, on_fresh_copy, print_table, timed
from motifdb import Catalog

BLOCK = 1_000_000
LONGEST = 250
FULL_PASS = "SELECT count(*), sum(start), sum(score), min(qvalue) FROM hits"
ONE_LOCUS = "FROM hits WHERE motif_name = 'SRF' AND chrom = 'chr1' AND start BETWEEN 5000000 AND 6000000"


def blocks(rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Megabases of 41% GC. A tenth is diverged lower-case copies of one repeat; each has a microsatellite and a gap."""
    letters = np.repeat(np.frombuffer(b"ACGT", np.uint8), [76, 52, 52, 76])
    repeat = letters[rng.integers(256, size=300)]
    while True:
        block = letters[np.frombuffer(rng.bytes(BLOCK), np.uint8)]
        copies = block[:999_000].reshape(333, 3000)[:, :300]
        copies[:] = np.where(rng.random(copies.shape) < 0.1, copies, repeat) | 32
        block[1000:1400] = np.tile(np.frombuffer(b"ca", np.uint8), 200)
        block[500_000 : 500_000 + rng.integers(40_000)] = ord("N")
        yield block


def write_genome(path: Path, megabases: int, scaffolds_per_block: int = 0) -> None:
    with path.open("wb") as file:
        for number, block in zip(range(megabases), blocks(np.random.default_rng(0)), strict=False):
            if scaffolds_per_block:
                pieces = enumerate(block.reshape(scaffolds_per_block, -1))
                file.writelines(b">s%d_%d\n%b\n" % (number, i, piece.tobytes()) for i, piece in pieces)
                continue
            if number % LONGEST == 0:
                file.write(b">chr%d\n" % (number // LONGEST + 1))
            file.write(np.pad(block.reshape(-1, 80), ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes())


def query_seconds(catalog: Catalog, query: str) -> float:
    began = time.perf_counter()
    if catalog.sql(query).is_empty():
        raise RuntimeError(f"no rows for {query}")
    return time.perf_counter() - began


def genome_row(scratch: Path, megabases: int, scaffolds_per_block: int = 0) -> list[str]:
    fasta, catalog = scratch / "genome.fa", Catalog(scratch / "catalog")
    shutil.rmtree(catalog.path, ignore_errors=True)
    write_genome(fasta, megabases, scaffolds_per_block)
    catalog.ingest_motifs(data_folder() / "motifs/jaspar2026_vertebrates.meme", collection="vertebrates")
    commands = ["ingest", "genome", fasta], ["ingest", "kmers", "-k", 8], ["scan", "vertebrates"]
    steps = [timed(*MOTIFDB, "--catalog", catalog.path, *command) for command in commands]
    hits = catalog.sql("SELECT sum(hits) FROM scans").item()
    size = sum(path.stat().st_size for path in catalog.path.glob("data/*/hit-*"))
    row = [f"{megabases:,} Mb" + (f" in {megabases * scaffolds_per_block:,} scaffolds" if scaffolds_per_block else "")]
    row += [*(f"{step.seconds:.1f} s, {step.megabytes:,.0f} MB" for step in steps), f"{hits:,}, {size / 1e9:.2f} GB"]
    if scaffolds_per_block:
        return [*row, ""]
    full, narrow = query_seconds(catalog, FULL_PASS), sorted(query_seconds(catalog, ONE_LOCUS) for _ in range(5))[2]
    return [*row, f"{narrow:.2f} s of {full:.1f} s ({narrow / full:.1%})"]


def one_matrix(scratch: Path) -> None:
    fasta, matrix, catalog = scratch / "genome.fa", scratch / "one.meme", Catalog(scratch / "one")
    write_genome(fasta, LONGEST)
    catalog.ingest_motifs(data_folder() / "motifs/jaspar2026_fungi.meme")
    catalog.export("MA0265.3", to=matrix)
    ingest = timed(*MOTIFDB, "--catalog", catalog.path, "ingest", "genome", fasta).seconds
    ours = median(on_fresh_copy(catalog.path, "scan", "MA0265.3") for _ in range(3)).seconds
    theirs = median(timed(*PEERS, "lightmotif", matrix, fasta) for _ in range(3)).seconds
    print(
        f"\nOne matrix on {LONGEST} Mb: motifdb {ours:.2f} s after {ingest:.2f} s of ingest; lightmotif {theirs:.2f} s."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabases", type=int, nargs="*", default=[12, 120, 3000])
    sizes = parser.parse_args().megabases
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        one_matrix(scratch)
        cases = [*((size,) for size in sizes), (100,), (100, 1000)]
        header = ["Genome", "Ingest", "Count 8-mers", "Scan", "Hits", "One locus, of a full pass"]
        print_table(header, (genome_row(scratch, *case) for case in cases))


if __name__ == "__main__":
    main()
