"""Scan a FASTA file with MEME-format matrices using another scanner, and print the number of hits.

    python -m benchmarks.peers lightmotif|memelite|MOODS MOTIFS.meme GENOME.fa [PVALUE]

Each peer is driven by its fastest documented route, on both strands, and stores nothing. This module
imports nothing of motifdb, so that its time is the peer's alone.
"""

import re
import sys
from pathlib import Path


def read_matrices(path: str) -> list[list[list[float]]]:
    """Counts, as one list for each of A, C, G and T."""
    matrices = []
    for block in Path(path).read_text().split("letter-probability")[1:]:
        head, *lines = block.splitlines()
        width, nsites = (int(re.findall(rf"\b{key}= *(\d+)", head)[0]) for key in ("w", "nsites"))
        rows = [[float(value) * nsites for value in line.split()] for line in lines[:width]]
        matrices.append([list(column) for column in zip(*rows, strict=True)])
    return matrices


def read_sequences(path: str) -> list[str]:
    return [record.partition("\n")[2].replace("\n", "").upper() for record in Path(path).read_text().split(">")[1:]]


def with_lightmotif(motifs: str, genome: str, pvalue: float) -> int:
    import lightmotif

    sequences = [lightmotif.stripe(text) for text in read_sequences(genome)]
    hits = 0
    for matrix in read_matrices(motifs):
        counts = lightmotif.CountMatrix(
            {base: [round(n) for n in row] for base, row in zip("ACGT", matrix, strict=True)}
        )
        forward = counts.normalize(0.025).log_odds()
        threshold = forward.score(pvalue)
        for scores in (forward, forward.reverse_complement()):
            hits += sum(1 for sequence in sequences for _ in lightmotif.scan(scores, sequence, threshold=threshold))
    return hits


def with_memelite(motifs: str, genome: str, pvalue: float) -> int:
    import memelite

    return sum(len(table) for table in memelite.fimo(motifs, genome, threshold=pvalue))


def with_moods(motifs: str, genome: str, pvalue: float) -> int:
    import MOODS.scan
    import MOODS.tools

    background = MOODS.tools.flat_bg(4)
    forward = [MOODS.tools.log_odds(matrix, background, 0.1) for matrix in read_matrices(motifs)]
    thresholds = [MOODS.tools.threshold_from_p(matrix, background, pvalue) for matrix in forward]
    scanner = MOODS.scan.Scanner(7)
    scanner.set_motifs(forward + [MOODS.tools.reverse_complement(m) for m in forward], background, thresholds * 2)
    return sum(len(hits) for text in read_sequences(genome) for hits in scanner.scan(text))


PEERS = {"lightmotif": with_lightmotif, "memelite": with_memelite, "MOODS": with_moods}

if __name__ == "__main__":
    peer, motifs, genome, pvalue = [*sys.argv[1:], "1e-4"][:4]
    print(PEERS[peer](motifs, genome, float(pvalue)))
