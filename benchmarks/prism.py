"""The PRISM paper's two experiments: regulons diluted with unrelated promoters, and random sets of genes."""

import csv
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.harness import data_folder, print_table, promoters, yeast_catalog
from motifdb.analysis.evaluate import agreement
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.prism import Prism
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source
from motifdb.ingest.backgrounds.arguments import load_background

DILUTIONS, TRIALS = (0, 0.5, 1, 2, 4), 3
SIZES, SETS = (3, 5, 10, 20), 40


def best_phi(texts: dict[str, str], known: set[tuple[str, int, int]], background: SequenceSet) -> float:
    """The best of the first three motifs, as in the paper."""
    names, phis = list(texts), [0.0]
    for found in Prism().find(SequenceSet.from_texts(texts.values()), background, motifs=3, seed=0, threads=1):
        places = zip(found.sequence.tolist(), found.start.tolist(), strict=True)
        counts = agreement({(names[i], start, start + found.motif.width) for i, start in places}, known, 0)
        phis.append(counts["ntp"] / (counts["ntp"] + counts["nfp"] + counts["nfn"]))
    return max(phis)


def dilution(rng: np.random.Generator) -> None:
    folder, others, known = data_folder() / "benchmarks/tompa", promoters("tompa"), defaultdict(set)
    with (folder / "sites.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            known[row["set"]].add((row["sequence"], int(row["start"]), int(row["end"])))
    background, phis = SequenceSet.from_texts(others), defaultdict(list)
    for fasta in sorted(folder.glob("*r.fa")):
        texts = {record.name: b"".join(record.blocks).decode() for record in read_sequences(Source(fasta))}
        for times in DILUTIONS:
            for _ in range(TRIALS if times else 1):
                extra = {f"other{i}": others[i] for i in rng.choice(len(others), round(times * len(texts)), False)}
                phis[times].append(best_phi(texts | extra, known[fasta.stem], background))
    print_table(
        ["Unrelated promoters per real one", *phis], [["Mean phi", *(f"{np.mean(v):.2f}" for v in phis.values())]]
    )


def random_sets(rng: np.random.Generator) -> None:
    with tempfile.TemporaryDirectory() as folder, Snapshot(yeast_catalog(Path(folder)).path) as snapshot:
        background = load_background(snapshot, snapshot.runs_of(["upstream"])[0], mask=False)
    sigs = []
    for size in np.repeat(SIZES, SETS):
        genes = SequenceSet.joined(background[i] for i in rng.choice(len(background), size, False))
        found = Prism().find(genes, background, motifs=1, seed=0, threads=1)
        sigs.append(found[0].motif.score if found else 0)
    shares = (f"{np.mean(np.array(sigs) >= level):.0%}" for level in (20, 30))
    print_table(["Sets", "Mean top Sig", "20 or more", "30 or more"], [[len(sigs), f"{np.mean(sigs):.1f}", *shares]])


if __name__ == "__main__":
    dilution(np.random.default_rng(0))
    random_sets(np.random.default_rng(0))
