"""`Scanner` in Python loops, beside lightmotif in the same process: `python -m benchmarks.strings`."""

import argparse
import time
from collections.abc import Callable, Sequence

import lightmotif
import numpy as np

from benchmarks.harness import print_table
from benchmarks.peaks import Windows
from motifdb import Motif, Scanner

MANY, LOOPED = 100_000, 300


def peer(motifs: Sequence[Motif]) -> Callable[[str], int]:
    """Its matrices and thresholds are made once too."""
    prepared = []
    for motif in motifs:
        counts = dict(zip("ACGT", motif.counts.T.round().astype(int).tolist(), strict=True))
        forward = lightmotif.CountMatrix(counts).normalize(0.025).log_odds()
        prepared += [(scores, forward.score(1e-4)) for scores in (forward, forward.reverse_complement())]

    def scan(text: str) -> int:
        striped = lightmotif.stripe(text)
        return sum(len(list(lightmotif.scan(scores, striped, threshold=least))) for scores, least in prepared)

    return scan


def seconds(call: Callable[[object], object], inputs: Sequence[object]) -> float:
    """For each input, in the quickest of three rounds."""
    rounds = []
    for _ in range(3):
        began = time.perf_counter()
        for given in inputs:
            call(given)
        rounds.append(time.perf_counter() - began)
    return min(rounds) / len(inputs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    windows = Windows("human")
    drawn = windows.draw(MANY, "equal", np.random.default_rng(parser.parse_args().seed))
    texts = [windows.texts[name][start:stop].decode() for name, start, stop in drawn]
    everything = Scanner("jaspar:vertebrates")
    one = Scanner(next(motif for motif in everything.motifs if motif.name == "CTCF"))
    theirs = {scanner: seconds(peer(scanner.motifs), texts[:LOOPED]) for scanner in (everything, one)}
    rows = [
        ("One string, 1,019 matrices", seconds(everything.scan, texts[:LOOPED]), theirs[everything]),
        ("One string, one matrix", seconds(one.scan, texts[:LOOPED]), theirs[one]),
        (f"{MANY:,} strings in one call, for each", seconds(everything.scan, [texts]) / MANY, theirs[everything]),
    ]
    header = ["Strings of 200 bases", "motifdb, µs", "lightmotif, µs", "lightmotif / motifdb"]
    print_table(
        header, ([job, f"{1e6 * own:.1f}", f"{1e6 * other:.1f}", f"{other / own:.1f}"] for job, own, other in rows)
    )
    print(f"\nBest scores of 1,019 matrices in one string: {1e6 * seconds(everything.best, texts[:LOOPED]):.0f} µs")


if __name__ == "__main__":
    main()
