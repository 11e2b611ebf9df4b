"""What ZOOPS, pseudocounts and palindromes add to an iteration of EM. The kernels of em.py call these.

ZOOPS: a sequence has a site with probability `rate`, and otherwise none. The paper's model is a rate of 1. The rate
has a Beta(2, 2) prior, which amounts to one more sequence with a site and one more without.

Pseudocounts: each column has a Dirichlet prior beside the paper's, so that no base's probability falls to 0.

Palindromes: base b in column w is tied to its complement, 3 - b, in column W - 1 - w.

The two priors count in the penalised likelihood, as EM is only sure to raise the sum that its M-step maximises.
"""

import math
from typing import NamedTuple

from motifdb.dna.arrays import Floats
from motifdb.jit import kernel

PSEUDOCOUNT = 0.25
"""Added to the expected count of each base in each column."""


class MatrixExtensions(NamedTuple):
    """The extensions that bear on the matrix. `palindrome` is 0 or 1, and the paper's model has both fields at 0."""

    pseudocount: float
    palindrome: int


@kernel
def zoops_rate(sites: float, sequences: int) -> float:
    """The M-step for the rate: its posterior mode, given the expected number of sites."""
    return (sites + 1) / (sequences + 2)


@kernel
def zoops_log_prior(rate: float) -> float:
    """The log of the rate's prior density, without its constant."""
    return math.log(rate * (1 - rate))


@kernel
def add_pseudocounts(counts: Floats, pseudocount: float) -> None:
    """Add `pseudocount` to every cell of the (width, 4) counts."""
    for w in range(len(counts)):
        for base in range(4):
            counts[w, base] += pseudocount


@kernel
def with_pseudocount_prior(log_prior: float, matrix: Floats, pseudocount: float) -> float:
    """`log_prior` plus the log Dirichlet density that the pseudocounts stand for, taken as 0 at a flat matrix."""
    for base in range(4):
        for w in range(len(matrix)):
            log_prior += pseudocount * math.log(4 * matrix[w, base])
    return log_prior


@kernel
def pool_mirrored_counts(counts: Floats) -> None:
    """Give each pair of tied cells the mean of their counts."""
    last = len(counts) - 1
    for w in range(len(counts)):
        for base in range(4):
            counts[w, base] = counts[last - w, 3 - base] = (counts[w, base] + counts[last - w, 3 - base]) / 2


@kernel
def mirror_left_half(matrix: Floats) -> None:
    """Make the right half the reverse complement of the left.

    Pooled counts do not ensure that: where two bases have equal counts, the halves may favour bases that do not pair.
    """
    last = len(matrix) - 1
    for w in range(len(matrix) // 2):
        for base in range(4):
            matrix[last - w, 3 - base] = matrix[w, base]
