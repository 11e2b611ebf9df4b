"""The prior f on one column, equations (4) to (6), and the column's M-step under it, Figures 4 and 5.

-log f is a penalty: lambda times the column's distance from its regime. With the probabilities in falling order,
p1 >= p2 >= p3 >= p4, the distances are:

        strong                                  moderate
    L1  (4), regime 1: |p - (1, 0, 0, 0)|       (6), regime 2b: |p1 + p2 - 1| + p3 + p4
    L2  (5), regime 1: |p - (1, 0, 0, 0)|^2     (5), regime 2a: |p - (1/2, 1/2, 0, 0)|^2

So p = (0.7, 0.2, 0.1, 0) lies 0.6 from regime 1 and 0.2 from regime 2 under L1, and 0.14 from both under L2.
"""

import math
from typing import NamedTuple

from motifdb.dna.arrays import Floats
from motifdb.jit import kernel

_NEWTON_STEPS = 100
_TOLERANCE = 1e-13


class RegimePenalty(NamedTuple):
    """`norm` is 1 for L1 or 2 for L2. `strong` and `moderate` weigh the distances from regimes 1 and 2.

    In a model each weight is lambda, or `moderate` is 0 to leave regime 2 free as in the paper's Figure 7.
    """

    norm: int
    strong: float
    moderate: float


@kernel
def column_penalties(matrix: Floats, penalty: RegimePenalty, penalties: Floats) -> None:
    """Equations (4) to (6): set `penalties[w]` to column w's -log f in regime 1 and in regime 2, without constants.

    The L1 distances are shortened by using that a column sums to 1, and the L2 distances are multiplied out.
    """
    norm, strong, moderate = penalty
    for w in range(len(matrix)):
        p = matrix[w]
        first, second = _top_two(p)
        if norm == 1:
            penalties[w, 0] = strong * 2 * (1 - p[first])  # (4)
            penalties[w, 1] = moderate * 2 * (1 - p[first] - p[second])  # (6)
        else:
            squares = p[0] * p[0] + p[1] * p[1] + p[2] * p[2] + p[3] * p[3]
            penalties[w, 0] = strong * (squares - 2 * p[first] + 1)  # (5), delta = (1, 0, 0, 0)
            penalties[w, 1] = moderate * (squares - p[first] - p[second] + 0.5)  # (5), delta = (1/2, 1/2, 0, 0)


@kernel
def update_column(counts: Floats, penalty: RegimePenalty, self_complementary: int, column: Floats) -> None:
    """Set `column` to the p that maximises sum(n log p) minus the two weighted distances, where n is `counts`.

    The weights choose among the paper's updates. d and e are the column's posteriors of regimes 1 and 2:

        strong      moderate    L1      L2
        0           0           (3)     (3)
        lambda      0           (8)     (12)
        0           lambda      (10)    (13)
        lambda d    lambda e    (14)    (17)

    They are one problem. Up to a constant the penalty is `quadratic * sum(p^2) - sum(linear * p)`, where `linear` is 0
    for all but the two commonest bases. With a Lagrange multiplier gamma, and gap = gamma - linear, the maximum is at

        L1  p = n / gap                                          (this gamma is the paper's plus lambda)
        L2  p = (sqrt(gap^2 + 8 lambda n) - gap) / (4 lambda)    (`linear` is the paper's 2 lambda delta)

    Each p is convex and falls as gamma grows. So Newton's method, begun where the first p alone is 1, rises to the
    gamma at which they sum to 1 without passing it.
    """
    norm, strong, moderate = penalty
    first, second = _top_two(counts)
    quadratic = strong + moderate if norm == 2 else 0.0
    second_linear = moderate if norm == 2 else 2 * moderate
    first_linear = 2 * strong + second_linear
    if self_complementary:  # Extension: in a palindrome's centre the commonest base is tied to its complement.
        second = 3 - first
        first_linear = second_linear = (first_linear + second_linear) / 2
    first_gap = counts[first] - 2 * quadratic  # It stands in for gamma, which would lose precision at a large lambda.
    for _ in range(_NEWTON_STEPS):
        total, slope = 0.0, 0.0
        for base in range(4):
            linear = first_linear if base == first else second_linear if base == second else 0.0
            gap = first_gap + (first_linear - linear)
            root = math.sqrt(gap * gap + 8 * quadratic * counts[base])
            # Two forms of L2's p, each free of cancellation on its side of 0. Under L1 the first is n / gap.
            column[base] = 2 * counts[base] / (root + gap) if gap > 0 else (root - gap) / (4 * quadratic)
            total += column[base]
            slope += column[base] / root if root > 0 else 0.0
        if total - 1 < _TOLERANCE:
            break
        first_gap += (total - 1) / slope


@kernel
def _top_two(column: Floats) -> tuple[int, int]:
    """The bases with the largest and the next largest value. Of equals, the earlier comes first."""
    first, second = (1, 0) if column[1] > column[0] else (0, 1)
    for base in range(2, 4):
        if column[base] > column[first]:
            first, second = base, first
        elif column[base] > column[second]:
            second = base
    return first, second
