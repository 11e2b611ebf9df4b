"""Refining a sampled motif by expectation maximisation, with the share of sequences that hold a site set free.

The sampler's priors put a site in nearly every sequence. That lets a motif form, but where few sequences hold it, the
others blur its matrix and its score.
"""

import math

import numpy as np

from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.finders.priority.kernels import CHUNK, PSEUDOCOUNT, accumulate, clear_counts, fill_tables
from motifdb.finders.priority.sampler import Posterior
from motifdb.jit import kernel

STEPS = 10


def refined(posterior: Posterior, tf_class: int, counts: Floats) -> tuple[tuple[Ints, Flags], float]:
    """The sites and score of the motif that grows from `counts` under one class's prior.

    The sites are the likeliest of their sequences, and as many as are expected. The score is the log likelihood
    ratio against no motif, summed over all placings of sites, less the Bayesian information criterion's penalty.
    """
    sequences, matrix, share = posterior.sequences, counts + PSEUDOCOUNT, 0.5
    held, chances, choices = np.empty(len(sequences)), np.empty(len(sequences)), np.empty(len(sequences), np.int64)
    fixed = posterior.words, sequences.offsets, posterior.weights[tf_class]
    scratch = posterior.scratch()
    for _ in range(STEPS):
        log_ratio = _update(*fixed, share, matrix, held, chances, choices, np.zeros_like(scratch[1]), *scratch)
        share = float(held.sum() + 1) / (len(sequences) + 2)
    likeliest = np.sort(np.argsort(-chances, kind="stable")[: round(float(held.sum()))])
    penalty = (3 * posterior.width + 1) / 2 * math.log(len(sequences))
    return (choices[likeliest] >> 1, choices[likeliest] & 1 == 1), log_ratio - penalty


@kernel
def _update(
    words: Codes,
    offsets: Ints,
    weights: Floats,
    share: float,
    counts: Floats,
    held: Floats,
    chances: Floats,
    choices: Ints,
    seen: Floats,
    matrix: Floats,
    tables: Floats,
    cumulative: Floats,
) -> float:
    """Replace `counts` with those expected under them, and return their log likelihood ratio.

    Sequence i holds a site with the chance `held[i]`. Its likeliest, `choices[i]`, is twice the start plus the strand,
    and has the chance `chances[i]`. `seen`, all zeros at first, takes the expected count of each entry of `tables`. The
    other arrays are as in the sampler, with `weights` for a single class.
    """
    fill_tables(counts, matrix, tables)
    log_ratio = 0.0
    for i in range(len(offsets) - 1):
        first, separator = offsets[i], offsets[i + 1] - 1
        last = accumulate(words[first:], weights[first : separator + 1], tables, cumulative)
        held[i] = chances[i] = 0.0
        if last == 0 or weights[separator] == 1:
            continue
        scale = share / (1 - weights[separator])
        ratio = 1 - share + scale * cumulative[last - 1]
        log_ratio += math.log(ratio)
        unit, before = scale / ratio, 0.0
        held[i] = unit * cumulative[last - 1]
        for choice in range(last):
            chance, before = unit * (cumulative[choice] - before), cumulative[choice]
            for chunk in range(len(seen)):
                seen[chunk, choice & 1, words[first + (choice >> 1) + CHUNK * chunk]] += chance
            if chance > chances[i]:
                chances[i], choices[i] = chance, 2 * first + choice
    _count_bases(seen, counts)
    return log_ratio


@kernel
def _count_bases(seen: Floats, counts: Floats) -> None:
    """Turn counts of words, laid out as the sampler's tables, into counts of bases with their pseudocounts."""
    clear_counts(counts)
    for column in range(len(counts)):
        chunk, place = divmod(column, CHUNK)
        for word in range(seen.shape[2]):
            base = word >> 2 * (CHUNK - 1 - place) & 3
            counts[column, base] += seen[chunk, 0, word]
            counts[len(counts) - 1 - column, 3 - base] += seen[chunk, 1, word]
