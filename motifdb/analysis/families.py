"""The families of a collection: groups of matrices that stand for the same kind of site, each with a short name."""

from collections.abc import Iterator, Sequence

import numpy as np

from motifdb.analysis.cluster import average_linkage, best_products, likeness_table
from motifdb.analysis.factors import stem
from motifdb.analysis.family_labels import family_labels
from motifdb.analysis.structures import Binder, binders
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.formats.distinct import distinct_names

FAMILY_LIKENESS = 0.68
"""Groups join while their mean likeness is at least this."""

SAME_FACTOR, PARALOGUES, SAME_KIND, OTHER_KIND = 0.25, 0.2, 0.1, -0.08
"""What is added to two matrices' likeness for what is known of their proteins."""

CHANCE = 0.5
"""Short matrices are often alike by chance. So each gets this much more squared length, which matches nothing: a sure
base has 0.75. A word of 5 bases then has a likeness of 0.71, and not 0.79, with any word of 8 that holds it."""

COPY_LIKENESS = 0.9
"""A finder has already told its motifs apart, so only near copies of them make one family."""

MOST_LINKED = 4000
"""The table of all pairs takes 64 MB at this size."""


def families_of(motifs: Sequence[Motif]) -> list[str]:
    """The name of each motif's family. It does not depend on the order of the motifs."""
    order = sorted(range(len(motifs)), key=lambda row: (motifs[row].name, motifs[row].counts.tobytes()))
    ordered = [motifs[row] for row in order]
    proteins = binders(ordered)
    likeness = _Likeness(ordered, proteins)
    groups = sorted(_groups(likeness), key=len, reverse=True)
    names = family_labels([[(ordered[row], proteins[row]) for row in group.tolist()] for group in groups])
    labels = {order[row]: name for group, name in zip(groups, names, strict=True) for row in group.tolist()}
    return [labels[row] for row in range(len(motifs))]


def discovered_families(motifs: Sequence[Motif]) -> list[str]:
    """The families of one discovery, whose motifs come best first. Each has the name of its best motif."""
    groups = average_linkage(likeness_table(motifs), COPY_LIKENESS)
    names = distinct_names(motifs[group[0]].name for group in groups)
    labels = {row: name for group, name in zip(groups, names, strict=True) for row in group.tolist()}
    return [labels[row] for row in range(len(motifs))]


class _Likeness:
    """The cosine of `cluster`, allowing for chance and for kinship.

    Frequencies are taken in whole percents, so that their products are exact and every machine finds the same families.
    """

    def __init__(self, motifs: Sequence[Motif], proteins: Sequence[Binder]) -> None:
        self.matrices = [np.rint(100 * motif.probabilities - 25).astype(np.float32) for motif in motifs]
        self.norms = np.sqrt(np.array([np.vdot(each, each) for each in self.matrices]) + np.float32(CHANCE * 100**2))
        self.factors = _codes(["::".join(sorted(map(str.upper, protein.factors))) for protein in proteins])
        self.stems = _codes(["::".join(sorted({*map(stem, protein.factors)})) for protein in proteins])
        self.kinds = _codes([protein.kind for protein in proteins])
        self.has_kind = np.array([bool(protein.kind) for protein in proteins])
        self.has_one_kind = self.has_kind & ["::" not in protein.kind for protein in proteins]

    def between(self, rows: Ints, columns: Ints) -> Floats:
        """Each of some motifs against each of others. The first that holds of two motifs decides their kinship."""
        others = None if rows is columns else [self.matrices[column] for column in columns]
        likeness = best_products([self.matrices[row] for row in rows], others)
        likeness /= np.outer(self.norms[rows], self.norms[columns])
        kinship = {
            SAME_FACTOR: np.equal.outer(self.factors[rows], self.factors[columns]),
            PARALOGUES: np.equal.outer(self.stems[rows], self.stems[columns]),
            SAME_KIND: np.equal.outer(self.kinds[rows], self.kinds[columns]) & self.has_kind[columns],
            OTHER_KIND: np.outer(self.has_one_kind[rows], self.has_one_kind[columns]),
        }
        likeness += np.select([*kinship.values()], [*map(np.float32, kinship)], np.float32(0))
        return likeness


def _codes(texts: Sequence[str]) -> Ints:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(text, len(numbers)) for text in texts])


def _groups(likeness: _Likeness) -> Iterator[Ints]:
    """Groups by average linkage, each with its most typical member first.

    Of a large collection an even sample is linked. Every other matrix joins the group that it is most like, if it is
    like enough, and those that are left are then grouped in the same way.
    """
    left = np.arange(len(likeness.matrices))
    while len(left):
        sample = left[:: -(-len(left) // MOST_LINKED)]
        table = likeness.between(sample, sample)
        groups = [
            sample[group[np.argsort(-table[np.ix_(group, group)].sum(axis=1), kind="stable")]]
            for group in average_linkage(table, FAMILY_LIKENESS)
        ]
        linked, sizes, left = np.concatenate(groups), np.array([*map(len, groups)]), np.setdiff1d(left, sample)
        homes = np.full(len(left), -1)
        for first in range(0, len(left), MOST_LINKED):
            batch = slice(first, first + MOST_LINKED)
            means = np.add.reduceat(likeness.between(left[batch], linked), sizes.cumsum() - sizes, axis=1) / sizes
            homes[batch] = np.where(means.max(axis=1) >= FAMILY_LIKENESS, means.argmax(axis=1), -1)
        yield from (np.concatenate([group, left[homes == number]]) for number, group in enumerate(groups))
        left = left[homes < 0]
