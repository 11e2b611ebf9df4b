"""The experiments of the TFEM paper, and the finder's CPU time.

    python -m benchmarks.tfem decoy flanks time

decoy   A real motif and a decoy with the same columns in another order are planted in each sequence. Which is found?
flanks  Known E. coli sites are given ever more of the genome on either side. How many are still found?
time    The defaults on 50 to 500 sequences of 500 bases.
"""

import argparse
import csv
import gzip
import re
import tempfile
import time
from pathlib import Path

import numpy as np
from Bio import SeqIO

from benchmarks.harness import data_folder, print_table
from motifdb import Catalog
from motifdb.dna.alphabet import decode
from motifdb.dna.background import MarkovModel
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.tfem.finder import Tfem

UNIFORM = MarkovModel(np.full(4, 0.25))

DECOY_LENGTH = 100
DECOY_LAMBDAS = (0, 10, 20, 50, 100, 200)
DECOY_MOTIFS = {
    "GAL4": ("1(3),2(11),1(3)", "bimodal"),
    "ABF1": ("1(4),2(5),1(3)", "bimodal"),
    "PHO4": ("2(3),1(4),2(3)", "unimodal"),
}

FLANK_LENGTHS = (100, 200, 400, 800, 1600)
FLANK_RUNS = ((1, 0), (100, 0), (100, 10), (100, 20), (100, 30), (100, 100))
"""Starts and lambda."""
FLANK_FACTORS = {"CRP": (16, "bimodal"), "Fur": (19, "unimodal"), "RutR": (16, "bimodal")}


def shares_found(finder: Tfem, texts: list[str], background: MarkovModel, centres: np.ndarray) -> np.ndarray:
    """For each row of `centres`, which has a site's centre in each text, the share that the first motif covers."""
    for found in finder.find(SequenceSet.from_texts(texts), background, motifs=1, seed=0, threads=1):
        offsets = centres[:, found.sequence] - found.start
        return ((offsets >= 0) & (offsets < found.motif.width)).sum(axis=1) / len(texts)
    return np.zeros(len(centres))


def decoy_set(counts: np.ndarray, rng: np.random.Generator) -> tuple[list[str], np.ndarray]:
    """Random sequences, each with a real site and its permuted copy, and the centres of both as (2, sequences).

    The real sites have exactly these counts, with each column dealt out independently.
    """
    width = len(counts)
    sites = np.column_stack([rng.permutation(np.repeat(np.arange(4), column)) for column in counts])
    codes = rng.integers(4, size=(len(sites), DECOY_LENGTH), dtype=np.uint8)
    places = np.sort(rng.integers(DECOY_LENGTH - 2 * width + 1, size=(2, len(sites))), axis=0)
    places[1] += width
    places = rng.permuted(places, axis=0)
    for starts, planted in zip(places, (sites, sites[:, rng.permutation(width)]), strict=True):
        np.put_along_axis(codes, starts[:, None] + np.arange(width), planted, axis=1)
    return [decode(row) for row in codes], places + width // 2


def contest(counts: np.ndarray, finder: Tfem, sets: int) -> np.ndarray:
    """The percentages of sets in which half of the real sites are found, and half of the decoy's."""
    trials = (decoy_set(counts, np.random.default_rng(seed)) for seed in range(sets))
    return 100 * np.mean([shares_found(finder, texts, UNIFORM, centres) >= 0.5 for texts, centres in trials], axis=0)


def decoy(sets: int = 100) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        catalog = Catalog(Path(scratch, "catalog"))
        catalog.ingest_motifs(data_folder() / "motifs/scpd_matrix.meme")
        matrices = dict(zip(DECOY_MOTIFS, catalog.motifs(*DECOY_MOTIFS), strict=True))

    def row(name: str, fixed: bool) -> list[str]:
        counts, (blocks, shape) = matrices[name].counts.round().astype(int), DECOY_MOTIFS[name]
        layout = {"blocks": blocks} if fixed else {"shape": shape, "width": len(counts)}
        wins = (contest(counts, Tfem(paper=True, starts=20, lambda_=value, **layout), sets) for value in DECOY_LAMBDAS)
        return [name, "fixed, L1" if fixed else "variable, L2", *(f"{real:.0f} / {false:.0f}" for real, false in wins)]

    header = ["Motif", "Change points", *(f"λ = {value}" for value in DECOY_LAMBDAS)]
    print_table(header, (row(name, fixed) for fixed in (True, False) for name in DECOY_MOTIFS))


def site_centres(factor: str) -> np.ndarray:
    """The genome position of the first known site in each of the factor's regions."""
    with (data_folder() / "benchmarks/collectf/sites.tsv").open() as table:
        sites = [site for site in csv.DictReader(table, delimiter="\t") if site["set"] == factor]
    centres = {site["sequence"]: (int(site["start"]) + int(site["end"])) // 2 for site in reversed(sites)}
    return np.array([int(re.split("[:-]", region)[1]) + centre for region, centre in centres.items()])


def flanks(draws: int = 5) -> None:
    with gzip.open(data_folder() / "ecoli/NC_000913.3.fna.gz", "rt") as fasta:
        genome = str(SeqIO.read(fasta, "fasta").seq)
    background = MarkovModel.fit(SequenceSet.from_texts([genome]), 3)

    def found(finder: Tfem, centres: np.ndarray, length: int, seed: int) -> float:
        before = np.random.default_rng(seed).integers(15, length - 15, size=len(centres))
        texts = [genome[start : start + length] for start in centres - before]
        return shares_found(finder, texts, background, before[None])[0]

    def rows(factor: str) -> list[list[object]]:
        (width, shape), centres = FLANK_FACTORS[factor], site_centres(factor)
        finders = {
            (starts, value): Tfem(paper=True, width=width, shape=shape, starts=starts, lambda_=value)
            for starts, value in FLANK_RUNS
        } | {("defaults", value): Tfem(lambda_=value) for value in (0, 20)}
        return [
            [f"{factor} ({len(centres)})", *label]
            + [round(100 * np.mean([found(finder, centres, n, seed) for seed in range(draws)])) for n in FLANK_LENGTHS]
            for label, finder in finders.items()
        ]

    header = ["Factor (sites)", "Starts", "λ", *(f"L = {length}" for length in FLANK_LENGTHS)]
    print_table(header, (row for factor in FLANK_FACTORS for row in rows(factor)))


def cpu_time() -> None:
    def seconds(sequences: int) -> str:
        codes = np.random.default_rng(0).integers(4, size=(sequences, 500), dtype=np.uint8)
        codes[::2, 100:110] = codes[0, 100:110]
        began = time.process_time()
        Tfem().find(SequenceSet.from_texts(map(decode, codes)), UNIFORM, motifs=5, seed=0, threads=1)
        return f"{time.process_time() - began:.1f}"

    seconds(2)  # Loads the kernels.
    print_table(["Sequences of 500 bases", "CPU seconds"], ([count, seconds(count)] for count in (50, 150, 500)))


def main() -> None:
    experiments = {"decoy": decoy, "flanks": flanks, "time": cpu_time}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("experiments", nargs="+", choices=experiments)
    for name in parser.parse_args().experiments:
        experiments[name]()


if __name__ == "__main__":
    main()
