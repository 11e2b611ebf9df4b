"""Over-represented words: each word's count in a region set against its frequency in a background."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.tails import binomial_tail, log_binomial_tail, log_poisson_tail
from motifdb.dna.words import canonical_indexes, count_words, reverse_complements, word_indexes

Statistics = dict[str, Floats | Ints]

BATCH = 4_000_000
"""The bases whose words are sorted at a time."""


def against_frequencies(counts: Ints, chances: Floats, k: int, strands: int) -> tuple[Ints, Statistics]:
    """The words that occur, and their statistics. On two strands a word stands for its reverse complement too."""
    windows, tested = counts.sum(), _tested(k, strands)
    counts, chances = _pooled(counts, k, strands), _pooled(chances, k, strands)
    seen = tested[counts[tested] > 0]
    count, chance = counts[seen], chances[seen]
    pvalue = binomial_tail(count, windows, chance)
    log_pvalue = np.log(pvalue, where=pvalue > 0, out=log_poisson_tail(count, windows * chance))  # Past underflow.
    return seen, _statistics(count, windows, chance, pvalue, log_pvalue, len(tested))


def against_sequences(
    inputs: SequenceSet, controls: SequenceSet, k: int, strands: int, *, by_sequence: bool = False
) -> tuple[Ints, Statistics]:
    """The same, for a background that is a sample too: do the inputs hold more than their share of a word?

    A word that comes in clumps, as in a tandem repeat, varies more than a count of independent matches would. Its
    counts are divided by how much more it varies from sequence to sequence, as in a quasi-Poisson model.

    The inputs' share is that of the windows. `by_sequence` takes that of the sequences, which asks more of short ones.
    """
    tested, pooled = _tested(k, strands), inputs + controls
    ours, theirs = (_pooled(count_words(side.codes, k), k, strands) for side in (inputs, controls))
    seen = tested[ours[tested] > 0]
    count, total, windows, others = ours[seen], (ours + theirs)[seen], inputs.windows(k), max(controls.windows(k), 1)
    clumping = np.maximum(_dispersion(pooled, k, strands)[seen], 1)
    share = len(inputs) / len(pooled) if by_sequence else windows / (windows + others)
    pvalue = binomial_tail(count / clumping, total / clumping, share)
    log_pvalue = np.log(np.maximum(pvalue, 1e-300))
    for row in np.flatnonzero(pvalue < 1e-290).tolist():
        log_pvalue[row] = log_binomial_tail(count[row] / clumping[row], total[row] / clumping[row], share)
    chance = np.maximum(theirs[seen], 0.5) / others
    return seen, _statistics(count, windows, chance, pvalue, log_pvalue, len(tested))


def _tested(k: int, strands: int) -> Ints:
    words = np.arange(4**k)
    return words[words <= reverse_complements(k)] if strands == 2 else words


def _pooled(values: NDArray[Any], k: int, strands: int) -> NDArray[Any]:
    """On two strands, each word's value plus that of its reverse complement, unless it is its own."""
    if strands == 1:
        return values
    mirrors = reverse_complements(k)
    both: NDArray[Any] = values + values[mirrors] * (mirrors != np.arange(4**k))
    return both


def _dispersion(sequences: SequenceSet, k: int, strands: int) -> Floats:
    """For each word, the sum over sequences of (count - its usual rate x length) squared, over its total count."""
    lengths = sequences.lengths.astype(np.float64)
    totals, squares, products = np.zeros((3, 4**k))
    cuts = np.unique(np.r_[sequences.offsets.searchsorted(np.arange(0, len(sequences.codes), BATCH)), len(sequences)])
    for first, last in pairwise(cuts.tolist()):
        codes = sequences.codes[sequences.offsets[first] : sequences.offsets[last]]
        words = canonical_indexes(codes, k) if strands == 2 else word_indexes(codes, k)
        owners = np.repeat(np.arange(first, last), sequences.lengths[first:last] + 1)[: len(words)]
        pairs, counts = np.unique((owners << 2 * k | words)[words >= 0], return_counts=True)
        for sums, terms in ((totals, counts), (squares, counts**2), (products, counts * lengths[pairs >> 2 * k])):
            np.add.at(sums, pairs & 4**k - 1, terms.astype(np.float64))
    rates = totals / lengths.sum()
    dispersion: Floats = (squares - 2 * rates * products + rates**2 * (lengths @ lengths)) / np.maximum(totals, 1)
    return dispersion


def _statistics(
    count: Ints, windows: int, chance: Floats, pvalue: Floats, log_pvalue: Floats, tests: int
) -> Statistics:
    expected = windows * chance
    return {
        "count": count,
        "expected": expected,
        "pvalue": pvalue,
        "sig": -log_pvalue / np.log(10) - np.log10(tests),
        "z": (count - expected) / np.sqrt(expected * (1 - chance)),
        "chi2": (count - expected) ** 2 / expected,
    }
