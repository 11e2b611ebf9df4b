"""The measures of accuracy, for a benchmark folder that has `answers.meme`, `sites.tsv` or `test/`.

They are those by which the peers' figures were taken; docs/methods/accuracy.md defines them.
"""

import csv
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from motifdb import Motif
from motifdb.dna.alphabet import encode
from motifdb.dna.background import MarkovModel
from motifdb.dna.sequences import SequenceSet
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source
from motifdb.scan.occupancy import auroc, occupancy

Results = Mapping[str, Sequence[Motif]]
"""Each set's motifs, best first."""

FEWEST_SHARED, KNOWN_PART, FOUND_PART, FURTHEST = 5, 0.6, 0.5, 0.25


def records(path: Path) -> dict[str, str]:
    return {record.name: b"".join(record.blocks).decode() for record in read_sequences(Source(path))}


def _bits(matrix: np.ndarray) -> np.ndarray:
    return 2 + (matrix * np.log2(matrix.clip(1e-9))).sum(axis=1)


def recovers(found: Motif, known: Motif) -> bool:
    """Whether some alignment holds enough of both motifs' information, in columns that are near each other."""
    theirs = known.probabilities
    for ours in (found.probabilities, found.reverse_complement().probabilities):
        for offset in range(-len(ours), len(theirs)):
            shared = np.intersect1d(np.arange(len(theirs)), offset + np.arange(len(ours)))
            a, b = theirs[shared], ours[shared - offset]
            if (
                len(shared) >= FEWEST_SHARED
                and _bits(a).sum() >= KNOWN_PART * _bits(theirs).sum()
                and _bits(b).sum() >= FOUND_PART * _bits(ours).sum()
            ):
                distances = np.linalg.norm(a - b, axis=1) / np.sqrt(2)
                if np.average(distances, weights=np.maximum(_bits(a), _bits(b)) + 1e-9) <= FURTHEST:
                    return True
    return False


def _recovered(folder: Path, results: Results) -> Iterator[list[float]]:
    answers = defaultdict(list)
    for block in (folder / "answers.meme").read_text().split("MOTIF ")[1:]:  # One name may have several matrices.
        rows = [line.split() for line in block.splitlines()[1:] if line.strip()[:1].isdigit()]
        answers[block.split()[0]].append(Motif(np.array(rows, float)))
    for name, motifs in results.items():
        yield [any(recovers(motif, known) for known in answers[name]) for motif in motifs[:3]] or [0]


def _best_windows(motif: Motif, texts: Mapping[str, str], composition: np.ndarray) -> set[tuple[str, int]]:
    """The bases of the motif's `nsites` best windows that do not overlap."""
    count, width = round(motif.nsites), motif.width
    odds = np.log((count * motif.probabilities + composition) / ((count + 1) * composition))
    ranked = []
    for name, text in texts.items():
        if len(text) >= width:
            windows = np.lib.stride_tricks.sliding_window_view(encode(text), width)
            tables = (np.pad(strand, ((0, 0), (0, 1)), constant_values=-99) for strand in (odds, odds[::-1, ::-1]))
            scores = np.max([table[np.arange(width), windows].sum(axis=1) for table in tables], axis=0).round(6)
            ranked += [(-score, name, start) for start, score in enumerate(scores.tolist())]
    taken: set[tuple[str, int]] = set()
    for _, name, start in sorted(ranked):
        bases = {(name, place) for place in range(start, start + width)}
        if len(taken) < count * width and taken.isdisjoint(bases):
            taken |= bases
    return taken


def _phi(folder: Path, results: Results) -> Iterator[list[float]]:
    known = defaultdict(set)
    for name, sequence, start, stop in list(
        csv.reader((folder / "sites.tsv").read_text().splitlines(), delimiter="\t")
    )[1:]:
        known[name].update((sequence, place) for place in range(int(start), int(stop)))
    composition = MarkovModel.fit(SequenceSet.from_texts(records(folder / "background.fa.gz").values()), 0).composition
    for name, motifs in results.items():
        predicted = [_best_windows(motif, records(folder / f"{name}.fa"), composition) for motif in motifs[:3]]
        yield [len(bases & known[name]) / len(bases | known[name]) for bases in predicted] or [0]


def _auroc(folder: Path, results: Results) -> Iterator[list[float]]:
    for name, motifs in results.items():
        files = (folder / "test" / f"{name}{part}.fa.gz" for part in ("", ".negatives"))
        sides = [SequenceSet.from_texts(records(file).values()) for file in files]
        yield [
            auroc(*(occupancy(motif.probabilities + 0.001, side.codes, side.offsets).totals for side in sides))
            for motif in motifs[:3]
        ] or [0.5]


def scores(folder: Path, results: Results) -> dict[str, np.ndarray]:
    """For each measure that the folder allows, a row for each set: the first motif's figure, and the best of three."""
    measures = (("answers.meme", "recovered", _recovered), ("sites.tsv", "phi", _phi), ("test", "AUROC", _auroc))
    return {
        name: np.array([(figures[0], max(figures)) for figures in measure(folder, results)], float)
        for needed, name, measure in measures
        if (folder / needed).exists()
    }


def summary(figures: Mapping[str, np.ndarray]) -> dict[str, str]:
    """Recovered sets are counted, and the other measures are averaged."""
    return {
        name: "{:.0f} / {:.0f}".format(*rows.sum(axis=0))
        if name == "recovered"
        else "{:.3f} / {:.3f}".format(*rows.mean(axis=0))
        for name, rows in figures.items()
    }
