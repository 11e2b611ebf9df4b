"""The short answer of `enrich`: is it right, short, and empty where there is nothing?

python -m benchmarks.answers [planted] [null] [encode] [speed] [blood] [induction] [--sets 20] [--seed 0]
"""

import argparse
import logging
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import data_folder, median, on_fresh_copy, print_table, yardstick, yeast_catalog
from benchmarks.peaks import Windows, stored
from benchmarks.planted import fasta, with_sites
from motifdb import Catalog, Run
from motifdb.analysis.factors import factors_of

Rows = Iterator[list[object]]

WINDOWS = 2000


def short_answers(catalog: Catalog, run: Run) -> dict[str, pl.DataFrame]:
    """The listed rows of each set that has any, best first."""
    rows = catalog.sql("FROM enrichments WHERE run_id = ? AND listed ORDER BY rank", [run.run_id])
    return {label: own for (label,), own in rows.partition_by("region_set", as_dict=True).items()}


def listed(catalog: Catalog, run: Run) -> list[str]:
    return [family for rows in short_answers(catalog, run).values() for family in rows["family"]]


def families(catalog: Catalog, collection: str) -> pl.DataFrame:
    catalog.ingest_motifs(collection)
    query = "SELECT family, accession, motif_name FROM families WHERE collection = ? ORDER BY motif_id"
    return catalog.sql(query, [collection])


def planted(scratch: Path, sets: int, rng: np.random.Generator) -> Rows:
    """Sites are drawn from JASPAR's matrices, each motif's into half of the windows, against matched background."""
    catalog, windows = stored(scratch, "human"), Windows("human")
    family_of = dict(families(catalog, "jaspar:vertebrates").select("accession", "family").rows())
    motifs = catalog.motifs("jaspar:vertebrates")
    yield ["Motifs planted", "Sets", "As many families listed", "Exactly their own", "The other sets"]
    for count in (1, 2):
        as_many, others = 0, []
        for number in range(sets):
            own: set[str] = set()
            while len(own) < count:
                chosen = [motifs[index] for index in rng.choice(len(motifs), count, replace=False)]
                own = {family_of[motif.accession] for motif in chosen}
            texts = [
                windows.texts[name][start:stop].decode() for name, start, stop in windows.draw(WINDOWS, "equal", rng)
            ]
            for motif in chosen:
                texts = with_sites(texts, motif, 0.5, None, rng)
            (file := scratch / f"planted{count}-{number}.fa").write_text(fasta(texts))
            found = listed(catalog, catalog.enrich(file, genome="hg19_chr20_chrX"))
            as_many += len(found) == count
            if set(found) != own:
                others.append(
                    f"{' + '.join(f'{m.name} ({family_of[m.accession]})' for m in chosen)}: {', '.join(found)}"
                )
        yield [count, sets, as_many, sets - len(others), "; ".join(others)]


def null(scratch: Path, sets: int, rng: np.random.Generator) -> Rows:
    catalog, windows = stored(scratch, "human"), Windows("human")
    file = data_folder() / "human/dnase_K562.narrowPeak.gz"
    peaks = pl.read_csv(file, separator="\t", has_header=False)[:, :3]
    peaks.columns = ["chrom", "start", "end"]

    def random_set(number: int) -> Run:
        kind = ("equal", "unequal", "summits")[number % 3]
        return catalog.enrich(windows.write(scratch / f"null{number}.bed", int(rng.choice([200, 2000])), kind, rng))

    def random_groups(number: int) -> Run:
        count = (2, 3, 8, 20)[number % 4]
        labels = rng.choice(count, len(peaks), p=rng.dirichlet([2] * count))
        return catalog.enrich(peaks.with_columns(cluster=labels), group="cluster")

    def random_halves(number: int) -> Run:
        is_first = rng.random(len(peaks)) < (0.5, 0.1)[number % 2]
        return catalog.enrich(peaks.filter(is_first), background=peaks.filter(~is_first))

    yield ["Input", "Runs", "That list any family"]
    for label, run in (
        ("Random windows", random_set),
        ("Real peaks in 2 to 20 random groups", random_groups),
        ("Some real peaks against the others", random_halves),
    ):
        yield [label, sets, sum(bool(listed(catalog, run(number))) for number in range(sets))]


def _tally(answers: dict[str, list[str]], own: dict[str, set[str]]) -> list[object]:
    """Of the sets in `own`: how many have one of their families first or in three, and the median length of a list."""
    lists = [answers.get(label, []) for label in own]
    hits = (sum(not own[label].isdisjoint(answers.get(label, [])[:top]) for label in own) for top in (1, 3))
    return [len(own), *hits, statistics.median(map(len, lists))]


_TALLY = ["Sets", "The factor's family first", "In the first three", "Median families listed"]


def _encode_files() -> list[Path]:
    return sorted((data_folder() / "benchmarks/encode").glob("*.narrowPeak"))


def encode(scratch: Path, sets: int, rng: np.random.Generator) -> Rows:
    catalog, files = stored(scratch, "human"), _encode_files()
    family_of = dict(families(catalog, "jaspar:vertebrates").select("accession", "family").rows())
    own: dict[str, set[str]] = {}
    for line in files[0].with_name("answers.meme").read_text().splitlines():
        if line.startswith("MOTIF"):
            own.setdefault(line.split()[1], set()).add(family_of[line.split()[2]])
    yield [f"ChIP-seq, with {len(set(family_of.values()))} families", *_TALLY]
    yield ["One at a time", *_tally({file.stem: listed(catalog, catalog.enrich(file)) for file in files}, own)]
    together = short_answers(catalog, catalog.enrich(*files))
    yield ["In one run", *_tally({label: rows["family"].to_list() for label, rows in together.items()}, own)]


def speed(scratch: Path, sets: int, rng: np.random.Generator) -> Rows:
    catalog, _ = stored(scratch, "human"), yeast_catalog(scratch)
    unit, command = yardstick(scratch), ("-q", "enrich", *_encode_files(), "-o", scratch / "all.tsv")
    took = median(on_fresh_copy(catalog.path, *command) for _ in range(3))
    yield ["Job", "Seconds", "Yardsticks", "MB"]
    yield ["36 sets", f"{took.seconds:.2f}", f"{took.seconds / unit:.2f} of {unit:.2f} s", f"{took.megabytes:.0f}"]


def blood(scratch: Path, sets: int, rng: np.random.Generator) -> Rows:
    catalog = stored(scratch, "human")
    answers = short_answers(catalog, catalog.enrich(data_folder() / "activity/blood_16_types.tsv.gz", by="all"))
    yield ["Cell type", "The first families that go with high values"]
    yield from (
        [label, ", ".join(rows.filter(direction="high")["family"][:3])] for label, rows in sorted(answers.items())
    )


def induction(scratch: Path, sets: int, rng: np.random.Generator) -> Rows:
    """Each column has the changes after one factor was induced, and is named for its gene."""
    catalog, file = yeast_catalog(scratch), data_folder() / "yeast/induction_15min.tsv.gz"
    known, symbols = families(catalog, "jaspar:fungi"), dict(catalog.sql("SELECT gene, symbol FROM genes").rows())
    table, run = pl.read_csv(file, separator="\t"), catalog.enrich(file, by="all")
    matrices = {
        column: own
        for column in table.columns[1:]
        if (own := [row for row in known.rows() if {column, symbols.get(column)} & {*factors_of(row[2].upper())}])
    }
    yield ["Induced factors", *_TALLY]
    for label, column, condition in (
        ("Its own matrix, among all", "accession", "true"),
        ("Its family, among all", "family", "leads_family"),
        ("Its family, in the short answer", "family", "listed"),
    ):
        query = f"""SELECT region_set, list({column} ORDER BY rank) FROM enrichments
                    WHERE run_id = ? AND {condition} GROUP BY 1"""
        own_names = {name: {row[column == "accession"] for row in own} for name, own in matrices.items()}
        yield [label, *_tally(dict(catalog.sql(query, [run.run_id]).rows()), own_names)]
    shuffled = table.with_columns(gene=rng.permutation(table["gene"].to_numpy()).astype(str))
    yield [
        "Lists with any family, when the genes are shuffled",
        len(short_answers(catalog, catalog.enrich(shuffled, by="all"))),
        "",
        "",
        "",
    ]


PARTS = {part.__name__: part for part in (planted, null, encode, speed, blood, induction)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--sets", type=int, default=20, help="how many planted or random sets of each kind")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    logging.getLogger("motifdb").setLevel(logging.ERROR)
    for part in arguments.parts:
        with tempfile.TemporaryDirectory() as scratch:
            rows = PARTS[part](Path(scratch), arguments.sets, np.random.default_rng(arguments.seed))
            print_table(next(rows), rows)


if __name__ == "__main__":
    main()
