"""Over-represented words: each word's count in a region set against its frequency in a background."""

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.tails import binomial_tail, log_poisson_tail
from motifdb.dna.words import reverse_complements


def over_representation(counts: Ints, chances: Floats, k: int, strands: int) -> tuple[Ints, dict[str, Floats | Ints]]:
    """The words that occur, and their statistics. On two strands a word stands for its reverse complement too."""
    windows, tested = counts.sum(), np.arange(4**k)
    if strands == 2:
        mirrors = reverse_complements(k)
        distinct = mirrors != tested
        counts, chances = counts + counts[mirrors] * distinct, chances + chances[mirrors] * distinct
        tested = tested[tested <= mirrors]
    seen = tested[counts[tested] > 0]
    count, chance = counts[seen], chances[seen]
    expected = windows * chance
    pvalue = binomial_tail(count, windows, chance)
    log_pvalue = np.log(pvalue, where=pvalue > 0, out=log_poisson_tail(count, expected))  # Poisson's, past underflow.
    return seen, {
        "count": count,
        "expected": expected,
        "pvalue": pvalue,
        "sig": -log_pvalue / np.log(10) - np.log10(len(tested)),
        "z": (count - expected) / np.sqrt(expected * (1 - chance)),
        "chi2": (count - expected) ** 2 / expected,
    }
