"""Writes the archive that pins the newest catalog format: `python -m tests.catalog.make_fixture`.

Run it once for each new format. The archive of a released format is never replaced.
"""

import json
import random
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from motifdb import Catalog
from motifdb.catalog.storage.schema import MIGRATIONS
from motifdb.catalog.views.definitions import VIEWS


def write_inputs():
    rng = random.Random(0)
    flanks = ["".join(rng.choices("ACGT", k=92)) for _ in range(40)]
    Path("genome.fa").write_text(
        ">chrI\n" + "".join(f + ("TGACGCAT" if i < 8 else f[:8]) for i, f in enumerate(flanks))
    )
    rows = (f"chrI\t.\tCDS\t{100 * i + 111}\t{100 * i + 130}\t.\t+\t0\tID=g{i}\n" for i in range(38))
    Path("genes.gff").write_text("##gff-version 3\n" + "".join(rows))
    Path("sites.bed").write_text("".join(f"chrI\t{100 * i + 92}\t{100 * i + 100}\tFAC\t0\t+\n" for i in range(6)))
    Path("v.vcf").write_text("##fileformat=VCFv4.2\nI\t94\trs1\tG\tC,GTT\n")
    Path("values.tsv").write_text("gene\tchange\n" + "".join(f"g{i}\t{(i < 8) + i % 3}\n" for i in range(38)))
    Path("regulon.txt").write_text("\n".join(f"g{i}" for i in range(7)))
    peaks = (f"chrI\t{100 * i + 70}\t{100 * i + 120}\tp{i}\t0\t.\t{i + 0.5}\t-1\t-1\t26\n" for i in (3, 0, 5, 1, 4, 2))
    Path("peaks.narrowPeak").write_text("".join(peaks))
    counts = (f"chrI\t{100 * i + 60}\t{100 * i + 130}\t{9 * (i < 8) + i % 5}\t{3 + i % 4}\n" for i in range(38))
    Path("counts.tsv").write_text("chrom\tstart\tend\ta\tb\n" + "".join(counts))
    for name, word in (("bound.fa", "TGACGCAT"), ("free.fa", "")):
        texts = ("".join(rng.choices("ACGT", k=60)) for _ in range(60))
        Path(name).write_text("".join(f">s{i}\n{t[:26]}{word or t[26:34]}{t[34:]}\n" for i, t in enumerate(texts)))


def fill(catalog):
    write_inputs()
    catalog.ingest_genome("genome.fa")
    catalog.ingest_genes("genes.gff")
    catalog.ingest_upstream(length=60)
    catalog.ingest_kmers(k=2)
    catalog.ingest_sites("sites.bed")
    catalog.discover("regulon.txt", finder="prism", motifs=1, name="found")
    catalog.scan("found", "TGACNCA")
    catalog.modules("scan", window=200, min_sites=2)
    catalog.modules("scan", pairs=True, qvalue=1)
    catalog.evaluate("found", against="sites")
    catalog.compare("found", against="TGACNCA", qvalue=1)
    catalog.cluster("found", "TGACNCA")
    catalog.enrich("regulon", motifs="found")
    catalog.words("regulon", k=2)
    catalog.enrich("peaks.narrowPeak", motifs="found", size=30)
    catalog.evaluate("found", regions="peaks.narrowPeak", size=30)
    catalog.variants("v.vcf", "found")
    catalog.enrich("values.tsv", by="change", motifs="found")
    catalog.enrich("regulon", "peaks.narrowPeak", motifs="found")
    catalog.activity("counts.tsv", motifs="found")
    catalog.train("bound.fa", background="free.fa", known="found", name="model")
    catalog.predict("model", "peaks.narrowPeak")
    catalog.variants("v.vcf", "found", model="model", name="modelled")


def contents(catalog, view):
    columns = catalog.sql(f"FROM {view}").columns
    texts = ", ".join(f'"{name}"::TEXT' for name in columns)
    return {"columns": columns, "rows": catalog.sql(f"SELECT {texts} FROM {view} ORDER BY ALL").rows()}


if __name__ == "__main__":
    archive = Path(__file__).resolve().with_name(f"format-{len(MIGRATIONS)}")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        catalog = Catalog("catalog.motifdb")
        fill(catalog)
        Path("views.json").write_text(json.dumps({view: contents(catalog, view) for view in VIEWS}))
        shutil.make_archive(str(archive), "xztar")
