"""Whether `variants` names the right family, whether its p-values are uniform, and how long it takes."""

import argparse
import gzip
import random
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.harness import data_folder, median, on_fresh_copy, print_table, yardstick, yeast_catalog
from motifdb import Catalog
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source

GENOME, PEAKS = "human/hg19_chr20_chrX.2bit", "human/dnase_K562.narrowPeak.gz"
LEVELS = (0.001, 0.01, 0.05, 0.5)

NAMED = """
    WITH e AS (
        SELECT *, upper(motif_name) LIKE if(variant LIKE 'CTCF%', 'CTCF%', 'SPI%') AS is_own,
               family = if(variant LIKE 'CTCF%', 'CTCF', 'ETS') AS is_right, ref_score - alt_score AS loss
        FROM variant_effects JOIN families USING (motif_id, motif_name)
    ), by_score AS (
        SELECT variant, arg_max(is_right, loss) AS is_right FROM e GROUP BY ALL HAVING bool_or(is_own AND loss > 2)
    )
    SELECT split_part(variant, '_', 1) AS pairs, count(*), count_if(family = if(variant LIKE 'CTCF%', 'CTCF', 'ETS')),
           count_if(is_right)
    FROM variant_scores JOIN by_score USING (variant) GROUP BY ALL ORDER BY ALL
"""


def write_vcf(path: Path, rows: Iterable[tuple[object, ...]]) -> Path:
    path.write_text("##fileformat=VCFv4.2\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows))
    return path


def accuracy(scratch: Path) -> Iterator[list[object]]:
    """Less bound alleles of CTCF or SPI1 that cost one of its sites over 2 bits. The sample has 400 of each."""
    with gzip.open(data_folder() / "chipseq/allele_pairs.tsv.gz", "rt") as file:
        pairs = [line.split() for line in file][1:]
    rng, sample = random.Random(0), []
    pairs = [pair for pair in pairs if len(pair[3]) == len(pair[4]) and sum(map(str.__ne__, *pair[3:])) == 1]
    for factor in ("CTCF", "SPI1"):
        own = [pair for pair in pairs if pair[0] == factor]
        sample += rng.sample(own, min(400, len(own)))
    for label, chosen in (("sample", sample), ("others", [pair for pair in pairs if pair not in sample])):
        records = [(f"{factor}_{i}", int(at), more, less) for i, (factor, _, at, more, less) in enumerate(chosen)]
        (genome := scratch / f"{label}.fa").write_text("".join(f">{name}\n{more}\n" for name, _, more, _ in records))
        rows = ((name, at, name, more[at - 1], less[at - 1]) for name, at, more, less in records)
        catalog = Catalog(scratch / label)
        catalog.variants(write_vcf(scratch / "pairs.vcf", rows), "jaspar:vertebrates", genome=genome)
        yield from ([f"{factor}, {label}", *counts] for factor, *counts in catalog.sql(NAMED).rows())


def human(scratch: Path) -> tuple[Catalog, Path, Path]:
    """A catalog with a model of K562's peaks, and 100,000 random substitutions in its genome and in those peaks."""
    catalog, rng = Catalog(scratch / "human.motifdb"), random.Random(1)
    catalog.ingest_genome(data_folder() / GENOME)
    catalog.train(catalog.ingest_regions(data_folder() / PEAKS, name="peaks"), name="model")
    texts = {each.name: b"".join(each.blocks).decode() for each in read_sequences(Source(data_folder() / GENOME))}

    def substitutions(name: str, spans: list[tuple[str, int, int]]) -> Path:
        drawn = rng.choices(spans, [stop - start for _, start, stop in spans], k=120_000)
        places = ((chrom, rng.randrange(start, stop)) for chrom, start, stop in drawn)
        bases = [(chrom, at + 1, ".", ref) for chrom, at in places if (ref := texts[chrom][at].upper()) != "N"]
        rows = sorted((*base, rng.choice("ACGT".replace(base[3], ""))) for base in bases[:100_000])
        return write_vcf(scratch / f"{name}.vcf", rows)

    peaks = catalog.sql("SELECT chrom, start, stop FROM regions WHERE region_set = 'peaks'").rows()
    whole = [(chrom, 0, len(text)) for chrom, text in texts.items()]
    return catalog, substitutions("anywhere", whole), substitutions("inside", peaks)


def calibration(scratch: Path) -> Iterator[list[object]]:
    catalog, anywhere, inside = human(scratch)
    for label, file, within in (
        ("The genome", anywhere, None),
        ("Peaks, with `--within`", inside, "peaks"),
        ("Peaks, without it", inside, None),
    ):
        for model in (None, "model"):
            pvalues = catalog.variants(file, model=model, within=within).table()["pvalue"]
            yield [label, "a model" if model else "sites", *(f"{(pvalues <= level).mean():.2g}" for level in LEVELS)]


def speed(scratch: Path) -> Iterator[list[object]]:
    yeast, (catalog, anywhere, _) = yeast_catalog(scratch), human(scratch)
    yeast.ingest_motifs("jaspar:fungi")
    unit, strains = yardstick(scratch), data_folder() / "yeast/BY_RM.vcf.gz"
    for label, folder, arguments in (
        ("45,543 variants of yeast, 193 motifs", yeast.path, ["variants", strains]),
        ("100,000 human variants, 1,019 motifs", catalog.path, ["variants", anywhere]),
        ("The same, with a model", catalog.path, ["variants", anywhere, "--model", "model"]),
        ("`mutate` on 1,000 human bases", catalog.path, ["mutate", "chr20:1000001-1001000"]),
    ):
        took = median(on_fresh_copy(folder, *arguments) for _ in range(3))
        yield [label, f"{took.seconds:.1f}", f"{took.seconds / unit:.1f}", f"{took.megabytes:,.0f}"]


TABLES = {
    "accuracy": (accuracy, ["Pairs", "Variants", "Right family", "By the largest loss of raw score"]),
    "calibration": (calibration, ["Random substitutions in", "Scored by", *(f"p ≤ {level}" for level in LEVELS)]),
    "speed": (speed, ["Job", "Seconds", "Yardsticks", "MB"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=TABLES)
    rows, header = TABLES[parser.parse_args().what]
    with tempfile.TemporaryDirectory() as folder:
        print_table(header, rows(Path(folder)))


if __name__ == "__main__":
    main()
