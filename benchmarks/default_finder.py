"""The default finder's experiments: `null`, `parts` and `peaks`."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from Bio import SeqIO

from benchmarks.accuracy import accuracy
from benchmarks.harness import MOTIFDB, data_folder, print_table, promoters, timed
from motifdb import Catalog, Motif
from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.background import Background
from motifdb.dna.motif import matrix_likeness
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.candidates import SEARCHES
from motifdb.finders.auto.finder import PARTS
from motifdb.finders.protocol import Finder, Finding, SearchTask
from motifdb.finders.registry import make_finder
from motifdb.formats.motifs.jaspar_release import read_group


def null(arguments: argparse.Namespace) -> None:
    """How often random sets of 5 to 100 real promoters give a motif under each E-value."""
    texts, rng = promoters(arguments.promoters), np.random.default_rng(arguments.seed)
    background, finder, best = SequenceSet.from_texts(texts), make_finder(arguments.finder, {}), []
    for _ in range(arguments.sets):
        chosen = SequenceSet.from_texts(sorted(texts[i] for i in rng.choice(len(texts), rng.integers(5, 101), False)))
        findings = SearchTask(
            finder, chosen, 0, arguments.motifs, 0, arguments.threads, arguments.finder != "auto"
        ).run({0: background})
        best.append(min((finding.motif.evalue for finding in findings), default=np.inf))
    print_table(
        ["E-value under", "Share of sets"], ([e, f"{np.mean(np.array(best) < e):.1%}"] for e in (0.01, 0.05, 0.2, 1))
    )
    print(f"\nMedian {np.median(best):.2g}; the least: {', '.join(f'{e:.2g}' for e in sorted(best)[:5])}.")


class Remembering:
    """A finder that searches each input once, since most parts do not change what the other finders are given."""

    def __init__(self, finder: Finder) -> None:
        self.finder, self.found = finder, dict[bytes, list[Finding]]()

    def find(self, sequences: SequenceSet, background: Background, **settings: int) -> list[Finding]:
        if (key := sequences.codes.tobytes()) not in self.found:
            self.found[key] = self.finder.find(sequences, background, **settings)
        return self.found[key]


def parts(arguments: argparse.Namespace) -> None:
    """The three benchmarks with each part of the method switched off in turn."""
    SEARCHES.update({name: (Remembering(finder), motifs) for name, (finder, motifs) in SEARCHES.items()})

    def row(part: str) -> list[object]:
        harbison, collectf, tompa = (
            accuracy(name, without=part, motifs=arguments.motifs, threads=arguments.threads)
            for name in ("harbison", "collectf", "tompa")
        )
        return [part or "nothing", harbison["top1"], f"{collectf['phi_top1']:.2f}", f"{tompa['phi_top1']:.2f}"]

    print_table(["Without", "harbison", "collectf", "tompa"], map(row, arguments.parts or ["", *PARTS]))


def site(motif: Motif, rng: np.random.Generator) -> str:
    text = "".join(
        "ACGT"[i] for i in (rng.random((motif.width, 1)) > motif.probabilities.cumsum(axis=1)[:, :3]).sum(axis=1)
    )
    return text if rng.random() < 0.5 else reverse_complement(text)


def peaks(arguments: argparse.Namespace) -> None:
    """Real ChIP-seq peaks, and then time and memory on many: 200 random bases each, half with a CTCF site."""
    known, rng = read_group("vertebrates"), np.random.default_rng(arguments.seed)

    def rows(files: list[Path], scratch: Path) -> Iterator[list[object]]:
        for file in files:
            timing = timed(*MOTIFDB, "--catalog", scratch / file.stem, "discover", file, "--name", "found")
            first = Catalog(scratch / file.stem).motifs("found")[0]
            match = max(known, key=lambda motif: matrix_likeness(first.probabilities, motif.probabilities))
            count = sum(1 for _ in SeqIO.parse(file, "fasta"))
            yield [
                file.name,
                f"{count:,}",
                first.consensus,
                match.name,
                f"{timing.seconds:.1f}",
                f"{timing.megabytes:.0f}",
            ]

    with tempfile.TemporaryDirectory() as folder:
        ctcf, files = next(motif for motif in known if motif.name == "CTCF"), sorted(data_folder().glob("chipseq/*.fa"))
        for count in (10_000, 100_000):
            files.append(Path(folder, f"generated-{count}.fa"))
            letters = rng.choice(np.frombuffer(b"ACGT", np.uint8), (count, 200), p=[0.29, 0.21, 0.21, 0.29])
            texts = [row.tobytes().decode() for row in letters]
            texts[::2] = [text[:90] + site(ctcf, rng) + text[90 + ctcf.width :] for text in texts[::2]]
            files[-1].write_text("".join(f">peak{i}\n{text}\n" for i, text in enumerate(texts)))
        print_table(["File", "Peaks", "First motif", "Most like", "Seconds", "MB"], rows(files, Path(folder)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=["null", "parts", "peaks"])
    parser.add_argument("parts", nargs="*", help="for `parts`: only these")
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--motifs", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--finder", default="auto")
    parser.add_argument("--promoters", default="harbison", help="the benchmark whose background is drawn from")
    arguments = parser.parse_args()
    {"null": null, "parts": parts, "peaks": peaks}[arguments.experiment](arguments)


if __name__ == "__main__":
    main()
