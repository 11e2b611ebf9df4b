"""The prior on matrices, which gives a motif its penalty for complexity.

A motif is a Markov chain over kinds of column, and each kind is a mixture of Dirichlet distributions. The constants of
the first four kinds come from `python -m benchmarks.column_prior`. JASPAR's matrices are trimmed and seldom gapped, so
the fifth kind, a spacer of plain background, is added by hand.
"""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.motif import column_bits
from motifdb.finders.options import WIDTHS
from motifdb.jit import kernel

FITTED_KINDS = ((1, 16.24, 0.17), (1, 15.76, 1.17), (2, 2.2, 0.19), (4, 0.99, 0.99))
"""For each kind, how many bases it favours, their Dirichlet weight, and that of the others."""

FITTED_STEPS = (
    (0.681, 0.139, 0.101, 0.045, 0.033),
    (0.205, 0.569, 0.013, 0.080, 0.134),
    (0.446, 0.039, 0.248, 0.096, 0.172),
    (0.146, 0.174, 0.070, 0.411, 0.200),
    (0.147, 0.404, 0.173, 0.276, 0.000),
)
"""The chance of each kind after each kind. The last row and column stand for the motif's edge."""

SPACER_WEIGHT, SPACER_OPENS, SPACER_GOES_ON = 60.0, 0.03, 0.8
COLUMN_KINDS = len(FITTED_KINDS) + 1
PALINDROMES, HALF_ENDS = 0.25, 0.15
"""The prior share of palindromes, and the chance that any column of one is the last before its centre."""


@dataclass(frozen=True, eq=False)
class ColumnPrior:
    """Component i has the Dirichlet weights `alphas[i]` and belongs to `kinds[i]`.

    `offsets[i]` is the log of its share of that kind times its normalising constant. A motif may have any of the
    `widths`.
    """

    alphas: Floats
    offsets: Floats
    kinds: Ints
    steps: Floats
    composition: Floats
    widths: range

    @classmethod
    def of(cls, composition: Floats, widths: range = WIDTHS) -> Self:
        components = [
            (kind, [high if base in chosen else low for base in range(4)])
            for kind, (favoured, high, low) in enumerate(FITTED_KINDS)
            for chosen in combinations(range(4), favoured)
        ]
        components.append((COLUMN_KINDS - 1, (SPACER_WEIGHT * composition).tolist()))
        kinds, alphas = np.array([kind for kind, _ in components]), np.array([alpha for _, alpha in components])
        constants = [math.lgamma(sum(alpha)) - sum(map(math.lgamma, alpha)) for alpha in alphas.tolist()]

        steps = np.insert(np.insert(np.array(FITTED_STEPS), COLUMN_KINDS - 1, 0, axis=0), COLUMN_KINDS - 1, 0, axis=1)
        steps[: COLUMN_KINDS - 1] *= 1 - SPACER_OPENS
        steps[: COLUMN_KINDS - 1, COLUMN_KINDS - 1] = SPACER_OPENS
        steps[COLUMN_KINDS - 1] = (1 - SPACER_GOES_ON) * steps[COLUMN_KINDS]
        steps[COLUMN_KINDS - 1, COLUMN_KINDS - 1] = SPACER_GOES_ON
        return cls(alphas, constants - np.log(np.bincount(kinds))[kinds], kinds, steps, composition, widths)

    def posterior(self, counts: Floats, palindrome: bool) -> tuple[float, Floats]:
        """The log probability of aligned sites with these counts, and the mean of the matrices that fit them."""
        pooled = fold(counts) if palindrome else np.array(counts)
        shares, emissions, scale = self._emissions(pooled)
        matrix = np.empty_like(pooled)
        chain = np.empty((2, len(pooled), COLUMN_KINDS))
        evidence = _smooth(
            pooled, self.alphas, self.kinds, shares, emissions, self.steps, int(palindrome), chain, matrix
        )
        if palindrome:
            matrix = np.concatenate([matrix, matrix[: len(counts) // 2][::-1, ::-1]])
        return evidence + float(scale.sum()) + _log_share(palindrome), matrix

    def best_span(self, counts: Floats, costs: Floats, palindrome: bool) -> tuple[float, int, int]:
        """Which columns of a frame make the likeliest motif, and its log odds against their log probabilities `costs`.

        A palindrome is centred on the frame.
        """
        width = len(counts)
        if palindrome:
            counts, costs = fold(counts), (costs + costs[::-1])[: (width + 1) // 2]
            costs[-1] /= 1 + width % 2
        _, emissions, scale = self._emissions(counts)
        least, most = self.widths[0], self.widths[-1]
        limits = ((least + width % 2 + 1) // 2, (most + width % 2) // 2) if palindrome else (least, most)
        span = np.zeros(2, np.int64)
        odds = _best_span(
            emissions, scale - costs, self.steps, *limits, int(palindrome), np.empty((2, COLUMN_KINDS)), span
        )
        return odds + _log_share(palindrome), int(span[0]), int(width - span[0] if palindrome else span[1])

    def within_widths(self, matrix: Floats) -> Floats:
        """The matrix, padded with plain columns if it is too narrow, or cut to its best columns if it is too wide."""
        lacking, most = max(self.widths[0] - len(matrix), 0), self.widths[-1]
        if len(matrix) > most:
            first = int(np.convolve(column_bits(matrix, self.composition), np.ones(most), "valid").argmax())
            return matrix[first : first + most]
        return np.vstack([*[self.composition] * (lacking // 2), matrix, *[self.composition] * ((lacking + 1) // 2)])

    def _emissions(self, counts: Floats) -> tuple[Floats, Floats, Floats]:
        width = len(counts)
        shares, emissions, scale = np.empty((width, len(self.kinds))), np.zeros((width, COLUMN_KINDS)), np.empty(width)
        _emit(np.ascontiguousarray(counts), self.alphas, self.offsets, self.kinds, shares, emissions, scale)
        return shares, emissions, scale


def fold(counts: Floats) -> Floats:
    """The first half of a palindrome, holding the counts of both halves. A middle column is made symmetric."""
    folded: Floats = (counts + counts[::-1, ::-1])[: (len(counts) + 1) // 2]
    folded[-1] /= 1 + len(counts) % 2
    return folded


def _log_share(palindrome: bool) -> float:
    """A palindrome's share is split between odd and even widths. Any other motif is also found as its mirror image."""
    return math.log(PALINDROMES / 2 if palindrome else 2 * (1 - PALINDROMES))


@kernel
def _emit(
    counts: Floats, alphas: Floats, offsets: Floats, kinds: Ints, shares: Floats, emissions: Floats, scale: Floats
) -> None:
    """The probability of each column's counts under each component and each kind, in units of exp(`scale`)."""
    for column in range(len(counts)):
        scale[column] = -np.inf
        for component in range(len(kinds)):
            log, total = offsets[component], 0.0
            for base in range(4):
                log += math.lgamma(counts[column, base] + alphas[component, base])
                total += counts[column, base] + alphas[component, base]
            shares[column, component] = log - math.lgamma(total)
            scale[column] = max(scale[column], shares[column, component])
        for component in range(len(kinds)):
            shares[column, component] = math.exp(max(shares[column, component] - scale[column], -200.0))
            emissions[column, kinds[component]] += shares[column, component]


@kernel
def _advance(before: Floats, first: bool, emissions: Floats, steps: Floats, after: Floats) -> float:
    """One step of the forward algorithm, scaled to sum to 1. Returns the log of the scale."""
    total = 0.0
    for kind in range(COLUMN_KINDS):
        arriving = steps[COLUMN_KINDS, kind] if first else 0.0
        for previous in range(0 if first else COLUMN_KINDS):
            arriving += before[previous] * steps[previous, kind]
        after[kind] = arriving * emissions[kind]
        total += after[kind]
    for kind in range(COLUMN_KINDS):
        after[kind] /= total
    return math.log(total)


@kernel
def _log_ending(forward: Floats, steps: Floats, palindrome: int) -> float:
    total = 0.0
    for kind in range(COLUMN_KINDS):
        total += forward[kind] * (HALF_ENDS if palindrome else steps[kind, COLUMN_KINDS])
    return math.log(total)


@kernel
def _smooth(
    counts: Floats,
    alphas: Floats,
    kinds: Ints,
    shares: Floats,
    emissions: Floats,
    steps: Floats,
    palindrome: int,
    chain: Floats,
    matrix: Floats,
) -> float:
    """Forward-backward over the kinds: fill in the posterior mean matrix, and return the log probability."""
    width, forward, backward = len(counts), chain[0], chain[1]
    evidence = 0.0
    for column in range(width):
        evidence += _advance(forward[column - 1], column == 0, emissions[column], steps, forward[column])
    for column in range(width - 1, -1, -1):
        total = 0.0
        for kind in range(COLUMN_KINDS):
            onward = (HALF_ENDS if palindrome else steps[kind, COLUMN_KINDS]) if column == width - 1 else 0.0
            for following in range(COLUMN_KINDS if column < width - 1 else 0):
                onward += steps[kind, following] * emissions[column + 1, following] * backward[column + 1, following]
            backward[column, kind] = onward
            total += onward * forward[column, kind]
        for kind in range(COLUMN_KINDS):
            backward[column, kind] /= total
        for base in range(4):
            matrix[column, base] = 0.0
        for component in range(len(kinds)):
            kind, size = kinds[component], 0.0
            weight = (
                forward[column, kind] * backward[column, kind] * shares[column, component] / emissions[column, kind]
            )
            for base in range(4):
                size += counts[column, base] + alphas[component, base]
            for base in range(4):
                matrix[column, base] += weight * (counts[column, base] + alphas[component, base]) / size
    return evidence + _log_ending(forward[width - 1], steps, palindrome)


@kernel
def _best_span(
    emissions: Floats, gains: Floats, steps: Floats, least: int, most: int, palindrome: int, chain: Floats, span: Ints
) -> float:
    """Try each first and last column, write the best to `span`, and return its log odds. A half ends with the frame."""
    best = -np.inf
    for first in range(len(gains)):
        odds = 0.0
        for last in range(first, min(first + most, len(gains))):
            forward = chain[last & 1]
            odds += gains[last] + _advance(chain[~last & 1], last == first, emissions[last], steps, forward)
            if last - first + 1 >= least and (not palindrome or last == len(gains) - 1):
                ended = odds + _log_ending(forward, steps, palindrome)
                if ended > best:
                    best, span[0], span[1] = ended, first, last + 1
    return best
