"""Background sequences as long as the input's. A longer sequence has more occupancy, whatever the motif."""

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, random_rows
from motifdb.dna.background import Background, Controls, drawn_controls, markov_model
from motifdb.dna.sequences import SequenceSet, gc_counts

LIKE_LENGTHS = 0.1
"""Controls whose mean length is within this share of the input's are taken as they are."""


def controls_like(
    inputs: SequenceSet, background: Background, real: Codes | None, wanted: int, seed: int
) -> tuple[SequenceSet, bool]:
    """Up to about `wanted` sequences, and whether they are real and not drawn from a model.

    `real` holds the background's bases less the input's, if there are any. They are joined without gaps, so they are
    cut in turn to the inputs' numbers of usable bases.
    """
    rng, lengths = np.random.default_rng(seed), inputs.lengths
    if isinstance(background, Controls) and abs(background.lengths.mean() / lengths.mean() - 1) < LIKE_LENGTHS:
        return background.subset(random_rows(len(background), wanted, seed)), True
    bases = np.empty(0, np.uint8) if real is None else real[real != OTHER]
    usable = gc_counts(inputs)[1].astype(np.int64)
    edges = np.r_[0, np.tile(rng.permutation(usable), len(bases) // usable.sum() + 1).cumsum()]
    if len(chosen := np.sort(rng.permutation(edges.searchsorted(len(bases), "right") - 1)[:wanted])):
        return SequenceSet.joined(bases[edges[i] : edges[i + 1]] for i in chosen), True
    return drawn_controls(markov_model(background, 2), inputs, seed, wanted * len(inputs.codes) // len(inputs)), False
