"""The default finder's experiments: E-values on random sets, what each part adds, and speed.

python -m benchmarks.default_finder null [--finder NAME] [--sets 50]
python -m benchmarks.default_finder parts [--benchmarks NAME ...] [--without PART ...]
python -m benchmarks.default_finder speed
"""

import argparse
import statistics
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import accuracy
from benchmarks.harness import data_folder, on_fresh_copy, print_table, promoters, yardstick, yeast_catalog
from benchmarks.peaks import stored
from motifdb.dna.background import Background, MarkovModel, markov_model, supported_order
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.candidates import ENUMERATED, Candidates
from motifdb.finders.evidence.null_model import BANDS
from motifdb.finders.protocol import SearchTask
from motifdb.finders.registry import make_finder
from motifdb.jobs.discover import MODEL_ORDER

NullInput = Callable[[int, np.random.Generator], tuple[SequenceSet, Background]]


def random_bases(count: int, rng: np.random.Generator) -> tuple[SequenceSet, Background]:
    """Sequences of 30 to 200 bases, against a model of themselves, as bare FASTA has."""
    length = int(rng.integers(30, 201))
    sequences = SequenceSet.joined(MarkovModel.uniform().draw(np.array([length]), rng) for _ in range(count))
    return sequences, markov_model(sequences, supported_order(sequences, MODEL_ORDER))


@cache
def _all_promoters(benchmark: str) -> SequenceSet:
    return SequenceSet.from_texts(promoters(benchmark))


def promoters_of(benchmark: str) -> NullInput:
    def draw(count: int, rng: np.random.Generator) -> tuple[SequenceSet, Background]:
        background = _all_promoters(benchmark)
        return background.subset(rng.choice(len(background), count, replace=False)), background

    return draw


NULL_CLASSES = (
    *(("random bases", random_bases, sizes) for sizes in ((2, 4), (5, 12), (13, 100))),
    *(("yeast promoters", promoters_of("harbison"), sizes) for sizes in ((2, 4), (5, 12), (13, 100))),
    ("E. coli promoters", promoters_of("collectf"), (2, 100)),
)
"""Random genomic windows, of 50 to 5,000, are in `benchmarks.peaks`."""


def null(arguments: argparse.Namespace) -> None:
    rng = np.random.default_rng(arguments.seed)

    def row(name: str, draw: NullInput, sizes: tuple[int, int]) -> list[object]:
        least = []
        for _ in range(arguments.sets):
            sequences, background = draw(int(rng.integers(*sizes, endpoint=True)), rng)
            finder = make_finder(arguments.finder, {})
            task = SearchTask(finder, sequences, background, arguments.motifs, 0, 1)
            least.append(min((finding.motif.evalue for finding in task.run({})), default=np.inf))
        return [name, "{} to {}".format(*sizes), len(least), *(sum(e < limit for e in least) for limit in (0.05, 1))]

    print_table(["Sequences", "In a set", "Sets", "With E < 0.05", "With E < 1"], (row(*each) for each in NULL_CLASSES))


def _only_sharp(candidates: Candidates, patterns: dict[str, str], most: int, first_fits=Candidates._first_fits):
    return first_fits(candidates, patterns, most)[0], []


def _one_band(sequences: SequenceSet, composition: np.ndarray) -> np.ndarray:
    return np.full(len(sequences.codes), int(BANDS * composition[1:3].sum()), np.uint8)


PARTS = {
    "words": ("auto.candidates.ENUMERATED", [each for each in ENUMERATED if each[0] != "words"]),
    "dyads": ("auto.candidates.ENUMERATED", [each for each in ENUMERATED if each[0] != "dyads"]),
    "loose-starts": ("auto.candidates.Candidates._first_fits", _only_sharp),
    "tfem": ("auto.candidates.TFEM_BASES", 0),
    "palindromes": ("auto.candidates.Candidates.with_palindromes", lambda _, fits: fits),
    "wider-search": ("auto.candidates.Candidates.long_shots", lambda _: []),
    "repeated-sites": ("evidence.em.SHARE_PRIOR", (1.0, 1.0)),
    "gc-bands": ("evidence.null_model.gc_bands", _one_band),
    "copy-masking": ("evidence.scorer.without_copies", lambda codes: codes),
    "background-term": ("evidence.scorer.EvidenceScorer.score", lambda _, fit: fit.penalised_ratio),
    "ranking": ("auto.finder.merit", lambda finding, *_: finding.motif.score),
    "refitting": ("auto.finder.discriminating", lambda finding, scores, *_: (finding, scores)),
}
"""For each part of the method, a name in `motifdb.finders`, and the stand-in that switches the part off."""


def without(part: str | None) -> AbstractContextManager[object]:
    return patch(f"motifdb.finders.{PARTS[part][0]}", PARTS[part][1]) if part else nullcontext()


def parts(arguments: argparse.Namespace) -> None:
    def row(part: str | None) -> list[object]:
        with without(part):
            results = [accuracy(name, seed=arguments.seed, threads=arguments.threads) for name in arguments.benchmarks]
        figures = ([result[key] for key in ("recovered", "phi", "AUROC") if key in result] for result in results)
        return [part or "nothing", *(", ".join(each) for each in figures)]

    print_table(["Without", *arguments.benchmarks], map(row, arguments.without or [None, *PARTS]))


def speed(arguments: argparse.Namespace) -> None:
    """Whole processes with every default, and with the genome or the background stored."""
    with tempfile.TemporaryDirectory() as name:
        scratch, folder = Path(name), data_folder() / "benchmarks"
        yeast_catalog(scratch)  # For the yardstick.
        catalog, background = stored(scratch, "human"), folder / "harbison/background.fa.gz"
        catalog.ingest_regions(background, name="promoters")
        jobs = {
            "encode": [[file] for file in sorted(folder.glob("encode/*.narrowPeak"))],
            "harbison": [[file, "--background", "promoters"] for file in sorted(folder.glob("harbison/*.fa"))],
            "encode, with a control": [
                [file, "--background", file.parent / f"control/{file.name}.gz"]
                for file in sorted(folder.glob("encode/*.fa"))
            ],
            "YY1": [[data_folder() / "chipseq/YY1_H1-hESC_all.fa.gz"]],
        }
        for inputs in (jobs["encode"][0], *jobs["harbison"][:3]):  # Compile the kernels.
            on_fresh_copy(catalog.path, "discover", *inputs)

        def row(job: str) -> list[object]:
            timings = [on_fresh_copy(catalog.path, "discover", *inputs) for inputs in jobs[job]]
            seconds, most = statistics.mean(each.seconds for each in timings), max(each.megabytes for each in timings)
            return [job, len(timings), f"{seconds:.2f}", f"{seconds / yardstick(scratch):.2f}", f"{most:.0f}"]

        print_table(["Input", "Sets", "Mean seconds", "Yardsticks", "Most MB"], map(row, jobs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("experiment", choices=["null", "parts", "speed"])
    parser.add_argument("--sets", type=int, default=50, help="for `null`: how many of each class")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--motifs", type=int, default=5)
    parser.add_argument("--finder", default="auto")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--benchmarks", nargs="+", default=["encode", "harbison", "collectf", "tompa"])
    parser.add_argument("--without", nargs="+", choices=PARTS)
    arguments = parser.parse_args()
    {"null": null, "parts": parts, "speed": speed}[arguments.experiment](arguments)


if __name__ == "__main__":
    main()
