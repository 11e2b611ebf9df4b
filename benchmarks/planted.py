"""Known motifs, planted weakly and sparsely in real sequence. The sets are written as a benchmark folder.

    python -m benchmarks.planted FOLDER [--sets 60] [--seed 0]
    python -m benchmarks.accuracy FOLDER/*

The motifs are JASPAR's for vertebrates, insects and plants. Each base of a site is random with a chance of 1 in 20.
"""

import argparse
import gzip
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.harness import promoters
from benchmarks.peaks import Windows
from motifdb import Motif
from motifdb.dna.alphabet import reverse_complement
from motifdb.formats.motifs.jaspar_release import read_group

KINDS = {
    "promoters": (None, (15, 80), (0.3, 0.8)),
    "human": ("human", (100, 500), (0.05, 0.3)),
    "Arabidopsis": ("Arabidopsis", (100, 500), (0.05, 0.3)),
    "few": (None, (5, 15), (0.8, 1.0)),
}
"""For each kind of set: the genome of its windows, or None for yeast promoters; its size; and the share with a site."""

NOISE = 0.05
PEAK_LENGTH, BACKGROUND_WINDOWS = 101, 10_000
SPREADS = (12, 20, 30)
"""The standard deviations of a site's distance from the middle of a window, one of which each set takes."""


def site(motif: Motif, rng: np.random.Generator) -> str:
    chances = (1 - NOISE) * motif.probabilities + NOISE / 4
    text = "".join("ACGT"[base] for base in (rng.random((motif.width, 1)) > chances.cumsum(axis=1)[:, :3]).sum(axis=1))
    return text if rng.random() < 0.5 else reverse_complement(text)


def with_sites(texts: list[str], motif: Motif, share: float, spread: int | None, rng: np.random.Generator) -> list[str]:
    """Without a `spread`, a site may lie anywhere."""
    planted = list(texts)
    for index in rng.choice(len(texts), round(share * len(texts)), replace=False):
        text, room, start = texts[index], len(texts[index]) - motif.width, -1
        while not 0 <= start <= room:
            start = round(rng.normal(room / 2, spread)) if spread else int(rng.integers(room + 1))
        planted[index] = text[:start] + site(motif, rng) + text[start + motif.width :]
    return planted


def fasta(texts: Iterable[str]) -> str:
    return "".join(f">s{number}\n{text}\n" for number, text in enumerate(texts))


def windows_of(genome: str, count: int, rng: np.random.Generator) -> list[str]:
    windows = Windows(genome)
    drawn = windows.draw(count, "equal", rng)
    return [windows.texts[name][start : start + PEAK_LENGTH].decode() for name, start, _ in drawn]


def write_sets(folder: Path, kind: str, count: int, motifs: list[Motif], rng: np.random.Generator) -> None:
    folder.mkdir(parents=True)
    genome, sizes, shares = KINDS[kind]
    if genome:
        pool, background = windows_of(genome, 50_000, rng), windows_of(genome, BACKGROUND_WINDOWS, rng)
    else:
        pool = background = [text for text in promoters("harbison") if len(text) >= 100]
    (folder / "background.fa.gz").write_bytes(gzip.compress(fasta(background).encode()))
    answers = ["MEME version 4\n"]
    for number in range(count):
        motif, name = motifs[rng.integers(len(motifs))], f"set{number:03}"
        texts = [pool[index] for index in rng.choice(len(pool), rng.integers(*sizes), replace=False)]
        spread = int(rng.choice(SPREADS)) if genome else None
        (folder / f"{name}.fa").write_text(fasta(with_sites(texts, motif, rng.uniform(*shares), spread, rng)))
        answers.append(f"MOTIF {name}\nletter-probability matrix: alength= 4 w= {motif.width} nsites= 20")
        answers += [" ".join(f"{chance:.6f}" for chance in column) for column in motif.probabilities]
    (folder / "answers.meme").write_text("\n".join(answers) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", type=int, default=60, help="how many of each kind")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    motifs = [motif for group in ("vertebrates", "insects", "plants") for motif in read_group(group)]
    for place, kind in enumerate(KINDS):
        rng = np.random.default_rng([arguments.seed, place])
        write_sets(arguments.folder / kind, kind, arguments.sets, motifs, rng)


if __name__ == "__main__":
    main()
