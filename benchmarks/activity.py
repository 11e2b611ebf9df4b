"""`activity` on cells drawn from sorted blood types: its accuracy, its null, its time beside pychromvar, and its scale.

python -m benchmarks.activity [cells] [null] [bulk] [scale] [--make-cells PROGRAM] [--peer PYTHON] [--runs 25]

`--peer` is the Python of an environment that has pychromvar. `scale` needs about 8 GB of disk in the temporary folder.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv
from xopen import xopen

from benchmarks.harness import MOTIFDB, Timing, data_folder, on_fresh_copy, print_table, timed
from motifdb import Catalog

NULLS = [(2000, 1000), (2000, 50), (2, 200_000), (8, 200_000)]
"""The cells, and the reads of each."""

BULK_NULLS = [
    ((33, 1), 0.5, "raw"),
    ((1000, 10, 10, 10), 0.5, "raw"),
    ((33, 1), 0, "scaled"),
    ((100, 100, 100, 100), 0.3, "two summits"),
]
"""Each sample's reads per peak, the biological noise as a coefficient of variation, and the form of the table."""

SCALE_PEAKS, SCALE_COUNTS = 100_000, 3000


def nearest_centroid(z: np.ndarray, labels: np.ndarray) -> float:
    """The share of the second half's cells whose type has the nearest centroid in the first half."""
    half, types = len(z) // 2, np.unique(labels)
    centroids = np.array([z[:half][labels[:half] == each].mean(axis=0) for each in types])
    distances = (centroids**2).sum(axis=1) - 2 * z[half:] @ centroids.T
    return float((types[distances.argmin(axis=1)] == labels[half:]).mean())


def agreement(ours: anndata.AnnData, theirs: anndata.AnnData) -> float:
    """The median correlation over the peer's 100 most variable motifs, whose names start with their accessions."""
    columns = {".".join(name.split(".")[:2]): column for column, name in enumerate(theirs.var_names)}
    z = theirs.X[:, [columns[accession] for accession in ours.var["accession"]]]
    return float(np.median([np.corrcoef(ours.X[:, k], z[:, k])[0, 1] for k in np.argsort(-z.std(axis=0))[:100]]))


def cost(timing: Timing) -> str:
    return f"{timing.seconds:.1f} s, {timing.cpu_seconds:.1f} CPU s, {timing.megabytes:,.0f} MB"


def cells(catalog: Catalog, make_cells: Path, peer: Path | None) -> None:
    scratch = catalog.path.parent
    timed(sys.executable, make_cells, folder := scratch / "cells")
    command = "activity", folder, "-o", scratch / "ours.h5ad"
    timing = [on_fresh_copy(catalog.path, *command) for _ in range(2)][-1]
    ours, labels = anndata.read_h5ad(command[-1]), np.loadtxt(folder / "cells.tsv", str, skiprows=1)[:, 1]
    rows = [["motifdb", cost(timing), f"{nearest_centroid(ours.X, labels):.1%}"]]
    means = ours.to_df().groupby(labels).mean()
    print("Highest in:", {name: means[name].idxmax() for name in ("GATA1", "CEBPA", "EBF1")})
    if peer:
        catalog.export("human", to=scratch / "human.fa")
        catalog.export("jaspar:vertebrates", to=scratch / "motifs.jaspar")
        files = (scratch / name for name in ("human.fa", "motifs.jaspar", "theirs.h5ad"))
        timing = timed(peer, Path(__file__).with_name("pychromvar_peer.py"), folder, *files)
        theirs = anndata.read_h5ad(scratch / "theirs.h5ad")
        rows.append(["pychromvar", cost(timing), f"{nearest_centroid(theirs.X, labels):.1%}"])
        print(f"pychromvar's matching and deviations took {theirs.uns['seconds_of_matching_and_deviations']:.0f} s.")
        print(f"Median correlation with pychromvar: {agreement(ours, theirs):.3f}")
    print_table(["Program", "Time and memory", "Held-out cells named"], rows)


def findings(catalog: Catalog) -> tuple[bool, bool]:
    """Whether the catalog's one activity has a variable motif, and whether it has a marker."""
    varied = catalog.sql("SELECT min(qvalue) < 0.05 FROM activity_motifs").item()
    return varied, catalog.sql("SELECT bool_or(listed) FROM activity_markers").item()


def null_row(catalog: Catalog, make_cells: Path, count: int, reads: int, runs: int) -> list[object]:
    """Each run also has two random groups."""
    spreads, found, folder = [], [], catalog.path.parent / "null"
    for seed in range(runs):
        timed(sys.executable, make_cells, folder, "--null", "--cells", count, "--reads", reads, "--seed", seed)
        run = catalog.activity(folder, groups=np.arange(count) % 2, name="null")
        query = """SELECT stddev(z) FROM activities JOIN activity_motifs USING (run_id, motif_id)
                   WHERE run_id = ? AND peaks >= 50 GROUP BY motif_id"""
        spreads += catalog.sql(query, [run.run_id]).to_series().to_list()
        found.append(findings(catalog))
        catalog.remove(run)
    spread = f"{min(spreads):.2f} to {max(spreads):.2f}" * (count >= 100)
    return [f"{count:,}", f"{reads:,}", spread, *(f"{n} of {runs}" for n in np.sum(found, axis=0))]


def bulk_row(catalog: Catalog, depths: tuple[int, ...], noise: float, form: str, runs: int) -> list[object]:
    """Every sample follows the mean of the blood types. The first half of them are one group."""
    blood = pd.read_csv(data_folder() / "activity/blood_16_types.tsv.gz", sep="\t")
    peaks, level, found = blood.iloc[:, :3], blood.iloc[:, 3:].mean(axis=1).to_numpy() + 0.2, []
    if form == "two summits":
        peaks = pd.concat([peaks, peaks.assign(start=peaks["start"] + 260, end=peaks["end"] + 260)])
    for rng in map(np.random.default_rng, range(runs)):
        rates = np.outer(depths, level / level.mean())
        rates *= rng.gamma(noise**-2, noise**2, rates.shape) if noise else 1
        counts = rng.poisson(np.tile(rates, len(peaks) // len(level)))
        if form == "scaled":
            counts = (counts * counts.mean() / counts.mean(axis=1, keepdims=True)).round(2)
        table = peaks.assign(**{f"sample{n}": row for n, row in enumerate(counts)})
        run = catalog.activity(table, groups=2 * np.arange(len(depths)) // len(depths), name="null")
        found.append(findings(catalog))
        catalog.remove(run)
    return [", ".join(map(str, depths)), noise, form, *(f"{n} of {runs}" for n in np.sum(found, axis=0))]


def write_atlas(folder: Path, count: int) -> None:
    """Cells of ten types, each with counts in 3,000 of 100,000 windows of chromosome 20, in Cell Ranger's layout."""
    rng = np.random.default_rng(0)
    folder.mkdir()
    starts = np.r_[100_000:26_000_000:550, 30_000_000:62_900_000:550][:SCALE_PEAKS]
    (folder / "peaks.bed").write_text("".join(f"chr20\t{start}\t{start + 500}\n" for start in starts))
    (folder / "barcodes.tsv").write_text("".join(f"cell{cell}\n" for cell in range(count)))
    (folder / "types.tsv").write_text("".join(f"cell{cell}\ttype{cell % 10}\n" for cell in range(count)))
    weights = rng.lognormal(0, 1, SCALE_PEAKS) * rng.lognormal(0, 0.5, (10, SCALE_PEAKS))
    pools = np.array([rng.choice(SCALE_PEAKS, 1 << 21, p=own / own.sum()) for own in weights], np.int32)
    with xopen(folder / "matrix.mtx.gz", "wb", compresslevel=1, threads=0) as file:
        file.write(
            b"%%%%MatrixMarket matrix coordinate integer general\n%d %d %d\n"
            % (SCALE_PEAKS, count, count * SCALE_COUNTS)
        )
        for first in range(0, count, 1000):
            drawn = (np.unique(rng.choice(pools[cell % 10], SCALE_COUNTS * 3 // 2)) for cell in range(1000))
            peaks = np.concatenate([np.sort(rng.permutation(own)[:SCALE_COUNTS]) for own in drawn])
            columns = [peaks + 1, np.repeat(np.arange(1, 1001) + first, SCALE_COUNTS), rng.integers(1, 3, len(peaks))]
            csv.write_csv(pa.table(columns, list("ijx")), file, csv.WriteOptions(include_header=False, delimiter=" "))


def scale_row(catalog: Catalog, count: int) -> list[str]:
    scratch = catalog.path.parent
    write_atlas(folder := scratch / "atlas", count)
    timing = on_fresh_copy(catalog.path, "activity", folder, "--groups", folder / "types.tsv", "-o", scratch / "a.h5ad")
    shutil.rmtree(folder)
    export = timed(
        *MOTIFDB, "--catalog", scratch / "copy.motifdb", "export", "atlas-activity", "-o", scratch / "a.parquet"
    )
    return [f"{count:,}", cost(timing), cost(export)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["cells", "null"])
    parser.add_argument("--make-cells", type=Path, default=data_folder().parent / "tools/make_cells.py")
    parser.add_argument("--peer", type=Path)
    parser.add_argument("--runs", type=int, default=25)
    parser.add_argument("--cells", type=int, nargs="*", default=[10_000, 30_000, 100_000], help="For scale.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        catalog = Catalog(Path(folder) / "human.motifdb")
        catalog.ingest_genome(data_folder() / "human/hg19_chr20_chrX.2bit", name="human")
        catalog.ingest_motifs("jaspar:vertebrates")
        if "cells" in options.parts:
            cells(catalog, options.make_cells, options.peer)
        if "scale" in options.parts:
            print_table(["Cells", "To .h5ad", "Then to Parquet"], (scale_row(catalog, n) for n in options.cells))
        if "null" in options.parts:
            header = ["Cells", "Reads", "Spread of z", "Runs with a variable motif", "Runs with a marker"]
            print_table(header, (null_row(catalog, options.make_cells, *case, options.runs) for case in NULLS))
        if "bulk" in options.parts:
            header = ["Reads per peak", "Noise", "Table", "Runs with a variable motif", "Runs with a marker"]
            print_table(header, (bulk_row(catalog, *case, options.runs) for case in BULK_NULLS))


if __name__ == "__main__":
    main()
