"""Groups of redundant motifs, by average linkage.

Likeness is `dna.motif.matrix_likeness`, computed here for all pairs at once. Unlike a p-value of `compare`, it
does not depend on the other motifs, so it serves for a handful of discoveries as well as for a whole database.
"""

from collections.abc import Sequence

import numpy as np

from motifdb.analysis.alignment import Alignments, Targets
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.motif import Motif

SAME_MOTIF = 0.75
"""The likeness from which searches in two sets have found the same motif, although its flanks may differ."""

DECIMALS = 5
"""Likeness is rounded, so that copies of a matrix have exactly 1."""

BLOCK = 128
"""Matrices are multiplied so many at a time, each with others of about its own width."""


def likeness_table(motifs: Sequence[Motif]) -> Floats:
    """The cosine between each two matrices' departures from equal frequencies, at their best shift and strand."""
    products = best_products([motif.probabilities - 0.25 for motif in motifs])
    norms = np.sqrt(np.maximum(products.diagonal(), 1e-12))
    products /= norms
    products /= norms[:, None]
    np.fill_diagonal(products, 1)
    likeness: Floats = products.clip(0, 1, out=products).round(DECIMALS, out=products)
    return likeness


def best_products(matrices: Sequence[Floats], others: Sequence[Floats] | None = None) -> Floats:
    """The largest dot product of each matrix with each of the others, or of the same, over all shifts and both strands.

    An overhang adds nothing. For one shift, the products of two blocks of matrices are one multiplication of arrays.
    """
    rows = _blocks(matrices)
    columns = rows if others is None else _blocks(others)
    products = np.empty((len(matrices), len(others or matrices)), matrices[0].dtype)
    for number, (our_places, ours) in enumerate(rows):
        strands, width = np.concatenate([ours, ours[:, ::-1]]), ours.shape[1]
        for their_places, theirs in columns[number if others is None else 0 :]:
            best = np.zeros((len(strands), len(theirs)), products.dtype)
            for shift in range(4 - width, theirs.shape[1], 4):
                first, last = max(shift, 0), min(shift + width, theirs.shape[1])
                np.maximum(best, strands[:, first - shift : last - shift] @ theirs[:, first:last].T, out=best)
            products[np.ix_(our_places, their_places)] = best = np.maximum(*np.split(best, 2))
            if others is None:
                products[np.ix_(their_places, our_places)] = np.maximum(best, best.T) if theirs is ours else best.T
    return products


def _blocks(matrices: Sequence[Floats]) -> list[tuple[Ints, Floats]]:
    """Blocks with their matrices' places. A row is a flat matrix and then zeros. Backwards it is the other strand."""
    order, blocks = np.argsort([len(matrix) for matrix in matrices], kind="stable"), list[tuple[Ints, Floats]]()
    for places in np.split(order, range(BLOCK, len(order), BLOCK)):
        block = np.zeros((len(places), matrices[places[-1]].size), matrices[0].dtype)
        for row, place in zip(block, places.tolist(), strict=True):
            row[: matrices[place].size] = matrices[place].ravel()
        blocks.append((places, block))
    return blocks


def average_linkage(likeness: Floats, least: float) -> list[Ints]:
    """Join the two most alike groups while their mean likeness is at least this. The largest group comes first.

    A chain leads from a group to its nearest, and on, until two are each other's nearest and can be joined. SciPy
    does the same, but takes longer to import than all of JASPAR takes to group.
    """
    means = likeness.copy()
    np.fill_diagonal(means, -np.inf)
    growing, finished, chain = {row: [row] for row in range(len(means))}, [], list[int]()
    while growing:
        chain = chain or [next(iter(growing))]
        nearest = int(means[last := chain[-1]].argmax())
        if means[last, nearest] < least - 1e-9:
            finished.append(np.sort(growing.pop(chain.pop())))
        elif len(chain) > 1 and means[last, chain[-2]] == means[last, nearest]:
            chain, kept = chain[:-2], chain[-2]
            ours, theirs = len(growing[kept]), len(growing[last])
            means[kept] = means[:, kept] = (ours * means[kept] + theirs * means[last]) / (ours + theirs)
            growing[kept] += growing.pop(last)
        else:
            chain.append(nearest)
            continue
        means[:, last] = -np.inf
    return sorted(finished, key=lambda group: (-len(group), group[0]))


def align_centred(motif: Motif, targets: Targets) -> Alignments:
    """Departures sum to 0 in each column, so only one side of the product needs centring."""
    return targets.align((motif.probabilities - 0.25).astype(np.float32) @ targets.columns)
