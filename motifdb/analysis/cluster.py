"""Groups of redundant motifs, by average linkage.

Likeness is `dna.motif.matrix_likeness`, computed here for all pairs at once. Unlike a p-value of `compare`, it
does not depend on the other motifs, so it serves for a handful of discoveries as well as for a whole database.
"""

from collections.abc import Sequence

import numpy as np

from motifdb.analysis.alignment import Alignments, Targets
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.motif import Motif

FAMILY_LIKENESS = 0.7
"""Matrices this alike find mostly the same sites, even where one has a partner's half as well."""

DECIMALS = 5
"""Likeness is rounded, so that copies of a matrix have exactly 1."""


def likeness_table(motifs: Sequence[Motif]) -> Floats:
    """The cosine between each two matrices' departures from equal frequencies, at their best shift and strand."""
    targets = Targets.of(motifs)
    products = np.array([align_centred(motif, targets).score for motif in motifs])
    norms = np.sqrt(np.maximum(products.diagonal(), 1e-12))
    products /= norms
    products /= norms[:, None]
    np.fill_diagonal(products, 1)
    likeness: Floats = products.clip(0, 1, out=products).round(DECIMALS, out=products)
    return likeness


def average_linkage(likeness: Floats, least: float) -> list[Ints]:
    """Join the two most alike groups while their mean likeness is at least this. The largest group comes first."""
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import squareform

    if len(likeness) == 1:
        return [np.zeros(1, np.int64)]
    labels = fcluster(linkage(1 - squareform(likeness, checks=False), "average"), 1 - least, "distance")
    return sorted((np.flatnonzero(labels == label) for label in set(labels)), key=lambda group: (-len(group), group[0]))


def align_centred(motif: Motif, targets: Targets) -> Alignments:
    """Departures sum to 0 in each column, so only one side of the product needs centring."""
    return targets.align((motif.probabilities - 0.25).astype(np.float32) @ targets.columns)


def families(motifs: Sequence[Motif]) -> list[str]:
    """The family of each of some motifs, given best first. A family is named after its best three members.

    The best motif that has no family starts one, and takes in all the others that are like it or have its name.
    """
    targets = Targets.of(motifs)
    norms = np.array([max(float(np.linalg.norm(motif.probabilities - 0.25)), 1e-6) for motif in motifs])
    names = np.unique([motif.name.casefold() for motif in motifs], return_inverse=True)[1]
    labels, free = [""] * len(motifs), np.ones(len(motifs), np.bool_)
    for leader in range(len(motifs)):
        if free[leader]:
            alike = align_centred(motifs[leader], targets).score >= FAMILY_LIKENESS * norms[leader] * norms
            members = np.flatnonzero(free & (alike | (names == names[leader]))).tolist()
            label = "/".join(list(dict.fromkeys(motifs[member].name for member in members))[:3])
            free[members] = False
            for member in members:
                labels[member] = label
    return labels
