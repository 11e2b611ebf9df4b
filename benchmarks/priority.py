"""PRIORITY's experiments: convergence, predicted classes, the classifiers, and p-values on random genes.

python -m benchmarks.priority convergence classes classifiers calibration
"""

import argparse
import logging
import re
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import data_folder, print_table
from motifdb import Catalog
from motifdb.dna.alphabet import decode
from motifdb.dna.background import MarkovModel
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.priority.classifiers import built_in
from motifdb.finders.priority.finder import Priority
from motifdb.finders.priority.model import JointPosterior
from motifdb.finders.priority.priors import ClassPrior, UniformPrior
from motifdb.finders.priority.sampler import GibbsSampler
from motifdb.finders.priority.search import random_sites
from motifdb.formats.source import Source

CLASSES = {
    "bZIP": ("GCN4", "SKO1", "MET28", "YAP5", "YAP6"),
    "bHLH": ("CBF1", "TYE7", "PHO4"),
    "forkhead": ("FKH1", "FKH2"),
    "other": ("RAP1", "REB1", "LEU3"),
}
PUBLISHED_ACCURACY = {"bZIP": "89.6%", "forkhead": "95.2%", "bHLH": "95.1%"}
NOT_FUNGI = [f"jaspar:{group}" for group in ("vertebrates", "insects", "nematodes", "plants", "urochordates")]
CHAINS, ITERATIONS = 20, 5000
RANDOM_REGULONS, GENES = 100, 20


def _file(name: str) -> Path:
    return data_folder() / "benchmarks/harbison" / name


def _sequences(name: str) -> SequenceSet:
    records = b"".join(Source(_file(name)).blocks()).decode().split(">")[1:]
    return SequenceSet.from_texts(record.partition("\n")[2].replace("\n", "") for record in records)


def convergence(_: Path) -> None:
    """Iterations from a random start until half the Gcn4 sequences that hold TGASTCA have their site on it."""
    bound, background = _sequences("GCN4.fa"), _sequences("background.fa.gz")
    centres = np.array([match.start() + 3 for match in re.finditer("TGA[CG]TCA", decode(bound.codes))])
    holders = len(set(bound.locate(centres)[0]))

    def iterations(posterior: JointPosterior, seed: int) -> float:
        rng = np.random.default_rng(seed)
        chain = GibbsSampler(posterior, posterior.state(*random_sites(posterior, rng), rng), rng)
        for iteration in range(1, ITERATIONS + 1):
            chain.run(1)
            covered = posterior.sites(chain.state)[0][:, None] + np.arange(posterior.width)
            if np.isin(covered, centres).any(axis=1).sum() >= holders / 2:
                return iteration
        return np.inf

    rows = []
    for order in (3, 6):
        for name, prior in (("uniform", UniformPrior()), ("bZIP", ClassPrior(built_in(), ("bZIP",), 0.3))):
            posterior = JointPosterior.of(
                bound, 8, prior.odds(bound.codes, 8), MarkovModel.fit(background, order), np.ones(1)
            )
            needed = np.sort([iterations(posterior, seed) for seed in range(CHAINS)])
            rows.append([order, name, f"{needed[0]:g}", f"{np.median(needed):g}", np.isinf(needed).sum()])
    print_table(["Order", "Prior", "Fastest", "Median", f"Of {CHAINS}, not in {ITERATIONS:,}"], rows)


def classes(scratch: Path) -> None:
    """The top motif and its class, without and with the factor's true class as the expected one."""
    catalog = Catalog(scratch / "classes")

    def top(factor: str, expected: str | None) -> str:
        options = {"finder": "priority", "motifs": 1, "random_sets": 0, "expected_class": expected}
        [motif] = catalog.motifs(
            *catalog.discover(_file(f"{factor}.fa"), background=_file("background.fa.gz"), **options)
        )
        return f"`{motif.consensus}` {motif.tf_class} {motif.details['class_share']:.0%}"

    rows = ([factor, true, top(factor, None), top(factor, true)] for true in CLASSES for factor in CLASSES[true])
    print_table(["Factor", "Class", "No class expected", "Its class expected"], rows)


def classifiers(scratch: Path) -> None:
    """Cross-validated accuracy with the shipped model's negatives, and with the paper's from yeast."""
    catalog, rows = Catalog(scratch / "classifiers"), []
    for label, background in (("30 to 70% GC", None), ("yeast, order 3", _file("background.fa.gz"))):
        run = catalog.train_prior(*NOT_FUNGI, classes=list(PUBLISHED_ACCURACY), background=background)
        query = "SELECT tf_class, factors, accuracy, sensitivity, specificity FROM classifiers WHERE run_id = ?"
        for tf_class, factors, *shares in catalog.sql(query, [run.run_id]).rows():
            rows.append([tf_class, factors, label, *(f"{share:.1%}" for share in shares), PUBLISHED_ACCURACY[tf_class]])
    print_table(["Class", "Matrices", "Negatives", "Accuracy", "Sensitivity", "Specificity", "Paper"], rows)


def calibration(_: Path) -> None:
    """How often the top motif of promoters drawn at random has a small p-value."""
    background, rng = _sequences("background.fa.gz"), np.random.default_rng(0)
    pvalues = []
    for seed in range(RANDOM_REGULONS):
        genes = SequenceSet.from_texts(decode(background[i]) for i in rng.choice(len(background), GENES, replace=False))
        [finding] = Priority().find(genes, background, motifs=1, seed=seed, threads=1)
        pvalues.append(finding.motif.details["pvalue"])
    rows = [[level, sum(pvalue <= level for pvalue in pvalues)] for level in (0.5, 0.05, 0.01, 0.001)]
    print_table(["p at most", f"Of {RANDOM_REGULONS} sets"], rows)


def main() -> None:
    experiments = {function.__name__: function for function in (convergence, classes, classifiers, calibration)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("experiments", nargs="+", choices=experiments)
    logging.getLogger("motifdb").setLevel(logging.ERROR)
    for name in parser.parse_args().experiments:
        with tempfile.TemporaryDirectory() as scratch:
            experiments[name](Path(scratch))


if __name__ == "__main__":
    main()
