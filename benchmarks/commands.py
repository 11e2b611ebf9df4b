"""Every command and its Python method, on a small input, a usual one, and one of ten times that size.

    python -m benchmarks.commands [JOB...] [--usual 5000] [--seed 0]

The size is the number of peaks. Genes, variants, sites and cells are in proportion. Half of the peaks lie on sites of
three factors, and the rest anywhere. Growth is the large input's CPU time over the usual one's, so 10 is linear. The
peers are timed by `benchmarks.speed`, `.strings`, `.compare` and `.activity`, since each needs its own kind of input.
"""

import argparse
import io
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy import io as matrix_market
from scipy import sparse

from benchmarks.harness import on_fresh_copy, print_table
from benchmarks.peaks import Windows, stored
from benchmarks.planted import fasta
from motifdb import Catalog
from motifdb.options import flag

SMALL, KNOWN = 200, "jaspar:vertebrates"
FACTORS = ("MA0139.2", "MA0035.5", "MA0099.4")


class Job(NamedTuple):
    """A method of `Catalog`, which is also a command, with its arguments."""

    method: str
    arguments: tuple[str, ...] = ()
    options: dict[str, Any] = {}  # noqa: RUF012

    def words(self) -> Iterator[str]:
        yield from self.method.replace("ingest_", "ingest ").replace("_", "-").split()
        yield from self.arguments
        for name, value in self.options.items():
            spelt = {"to": "-o", "source": "--from", "k": "-k", "classes": "--class"}.get(name) or flag(name)
            for each in value if isinstance(value, list) else [value]:
                yield from [spelt] if each is True else [spelt, str(each)]


JOBS = {
    "ingest genome": Job("ingest_genome", ("other.fa",)),
    "ingest genes": Job("ingest_genes", ("other.gtf",)),
    "ingest upstream": Job("ingest_upstream", (), {"length": 500}),
    "ingest regions": Job("ingest_regions", ("b.bed",)),
    "ingest motifs": Job("ingest_motifs", ("jaspar:plants",)),
    "ingest sites": Job("ingest_sites", ("sites.bed",)),
    "ingest kmers": Job("ingest_kmers", (), {"source": "a", "k": 6}),
    "analyse": Job("analyse", ("a",), {"to": "out.html"}),
    "discover": Job("discover", ("a",)),
    "enrich": Job("enrich", ("a",), {"seed": 1}),
    "enrich --group": Job("enrich", ("table.tsv",), {"group": "kind"}),
    "enrich --by": Job("enrich", ("table.tsv",), {"by": "change"}),
    "words": Job("words", ("a",)),
    "scan": Job("scan", (KNOWN,), {"regions": "b.bed"}),
    "matrix": Job("matrix", ("scan",), {"to": "out.mtx"}),
    "modules": Job("modules", ("scan", *FACTORS)),
    "modules --pairs": Job("modules", ("scan",), {"pairs": True}),
    "evaluate": Job("evaluate", FACTORS, {"regions": "a"}),
    "compare": Job("compare", FACTORS),
    "cluster": Job("cluster", (KNOWN,)),
    "train-prior": Job("train_prior", (KNOWN,), {"classes": ["bZIP", "bHLH"]}),
    "train": Job("train", ("a",), {"seed": 1}),
    "predict": Job("predict", ("model", "b.bed")),
    "variants": Job("variants", ("v.vcf",)),
    "variants --model": Job("variants", ("v.vcf",), {"model": "model"}),
    "mutate": Job("mutate", ("chr20:1000001-1000300",)),
    "activity": Job("activity", ("cells",)),
    "report of a scan": Job("report", ("scan",), {"to": "out.html"}),
    "export of hits": Job("export", ("scan",), {"to": "out.bed"}),
    "export of a figure": Job("export", ("a-enrichment",), {"to": "out.pdf"}),
    "sql": Job("sql", ("SELECT count(DISTINCT gene) FROM gene_hits WHERE motif_name = 'CTCF'",)),
    "show": Job("show", ("g7",)),
    "list": Job("list"),
    "views": Job("views"),
    "check": Job("check"),
    "remove": Job("remove", ("scan",)),
}


def write_inputs(catalog: Catalog, windows: Windows, size: int, rng: np.random.Generator) -> None:
    query = "SELECT chrom, start - 100, start + 100 FROM hits WHERE start > 100 ORDER BY hash(chrom, start, ?) LIMIT ?"
    bound = catalog.sql(query, [int(rng.integers(1 << 30)), size // 2]).rows()
    own, others = (bound + windows.draw(size - len(bound), "equal", rng), windows.draw(size, "equal", rng))
    for name, places in (("a.bed", own), ("b.bed", others)):
        Path(name).write_text("".join(f"{chrom}\t{start}\t{stop}\n" for chrom, start, stop in places))
    table = pl.DataFrame(own, ["chrom", "start", "end"], orient="row")
    is_bound = np.arange(size) < len(bound)
    table = table.with_columns(kind=4 * is_bound + rng.integers(4, size=size), change=is_bound + rng.normal(size=size))
    table.write_csv("table.tsv", separator="\t")
    Path("other.fa").write_text(fasta(windows.texts[chrom][start:stop].decode() for chrom, start, stop in others))
    Path("sites.bed").write_text("".join(f"{c}\t{s}\t{s + 12}\tF{s % 20}\t0\t+\n" for c, s, _ in others))
    for name, places, prefix in (("genes.gtf", own, "g"), ("other.gtf", others, "h")):
        rows = (
            f'{chrom}\t.\texon\t{start + 1}\t{stop}\t.\t+\t.\tgene_id "{prefix}{i}"; transcript_id "{prefix}{i}.1";\n'
            for i, (chrom, start, stop) in enumerate(places)
        )
        Path(name).write_text("".join(rows))
    bases = ((chrom, start, chr(windows.texts[chrom][start])) for chrom, start, _ in others)
    lines = (f"{chrom}\t{start + 1}\t.\t{base}\t{'C' if base == 'A' else 'A'}\n" for chrom, start, base in bases)
    Path("v.vcf").write_text("##fileformat=VCFv4.2\n" + "".join(lines))
    write_cells(Path("cells"), max(size // 5, 10), min(size, 5000), rng)


def write_cells(folder: Path, cells: int, peaks: int, rng: np.random.Generator) -> None:
    """A tenth of the peaks have a count in each cell."""
    folder.mkdir()
    counts = sparse.random_array((peaks, cells), density=0.1, rng=rng, data_sampler=lambda size: np.ones(size))
    matrix_market.mmwrite(folder / "matrix.mtx", counts.astype(np.int32))
    (folder / "peaks.bed").write_text("".join(Path("b.bed").read_text().splitlines(keepends=True)[:peaks]))
    (folder / "barcodes.tsv").write_text("".join(f"cell{number}\n" for number in range(cells)))


def prepared(base: Catalog, sites: Catalog, windows: Windows, size: int, rng: np.random.Generator) -> Catalog:
    """In the working folder: the inputs, and a catalog with all that the jobs read."""
    write_inputs(sites, windows, size, rng)
    catalog = Catalog(shutil.copytree(base.path, "base.motifdb"))
    catalog.ingest_genes("genes.gtf")
    catalog.ingest_upstream()
    catalog.scan(KNOWN, regions="a.bed", name="scan")
    catalog.enrich("a")
    catalog.train("a", name="model")
    return catalog


def in_python(catalog: Catalog, job: Job) -> float:
    shutil.rmtree("copy.motifdb", ignore_errors=True)
    method = getattr(Catalog(shutil.copytree(catalog.path, "copy.motifdb")), job.method)
    with redirect_stdout(io.StringIO()):
        began = time.perf_counter()
        method(*job.arguments, **job.options)
        return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", default=list(JOBS), help="the jobs, as the table names them")
    parser.add_argument("--usual", type=int, default=5000, help="the usual number of peaks")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    rng, windows, sizes = np.random.default_rng(given.seed), Windows("human"), (SMALL, given.usual, 10 * given.usual)
    commands, calls = {}, {}
    with tempfile.TemporaryDirectory() as scratch:
        base = stored(Path(scratch), "human")
        base.ingest_motifs(KNOWN)
        sites = Catalog(shutil.copytree(base.path, Path(scratch, "sites")))
        sites.scan(*FACTORS)
        for size in sizes:
            with chdir(tempfile.mkdtemp(dir=scratch)):
                catalog = prepared(base, sites, windows, size, rng)
                for name in given.jobs:
                    if size == SMALL:
                        in_python(catalog, JOBS[name])  # It loads the modules, and compiles the kernels.
                    if size <= given.usual:
                        calls[name, size] = in_python(catalog, JOBS[name])
                    commands[name, size] = on_fresh_copy(catalog.path, *JOBS[name].words())

    def row(name: str) -> list[str]:
        small, usual, large = (commands[name, size] for size in sizes)
        seconds = [small.seconds, usual.seconds, large.seconds, *(calls[name, size] for size in sizes[:2])]
        growth = large.cpu_seconds / usual.cpu_seconds
        return [name, *(f"{each:.2f}" for each in seconds), f"{large.megabytes:,.0f}", f"{growth:.1f}"]

    header = [*(f"Command, {size:,}" for size in sizes), *(f"Python, {size:,}" for size in sizes[:2])]
    print_table(["Seconds", *header, "Most MB", "Growth"], map(row, given.jobs))


if __name__ == "__main__":
    main()
