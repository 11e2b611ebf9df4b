"""A column's distance from each regime, and the update that trades it against the likelihood.

With a column's probabilities in falling order, the distances are:

        strong (regime 1)          moderate (regime 2)
    L1  |p - (1, 0, 0, 0)|         |p1 + p2 - 1| + p3 + p4
    L2  |p - (1, 0, 0, 0)|^2       |p - (1/2, 1/2, 0, 0)|^2
"""

import math

from motifdb.dna.arrays import Floats
from motifdb.jit import kernel

_NEWTON_STEPS = 100
_TOLERANCE = 1e-13


@kernel
def top_two(column: Floats) -> tuple[int, int]:
    """The bases with the largest and the next largest value. Of equals, the earlier comes first."""
    first, second = (1, 0) if column[1] > column[0] else (0, 1)
    for base in range(2, 4):
        if column[base] > column[first]:
            first, second = base, first
        elif column[base] > column[second]:
            second = base
    return first, second


@kernel
def penalise(matrix: Floats, norm: int, strong: float, moderate: float, penalties: Floats) -> None:
    """Set `penalties[w]` to column w's distances from the two regimes, times `strong` and `moderate`."""
    for w in range(len(matrix)):
        p = matrix[w]
        first, second = top_two(p)
        if norm == 1:
            penalties[w, 0] = strong * 2 * (1 - p[first])
            penalties[w, 1] = moderate * 2 * (1 - p[first] - p[second])
        else:
            squares = p[0] * p[0] + p[1] * p[1] + p[2] * p[2] + p[3] * p[3]
            penalties[w, 0] = strong * (squares - 2 * p[first] + 1)
            penalties[w, 1] = moderate * (squares - p[first] - p[second] + 0.5)


@kernel
def update_column(counts: Floats, norm: int, strong: float, moderate: float, centre: int, column: Floats) -> None:
    """Set `column` to the p that maximises sum(counts log p) minus the two distances times `strong` and `moderate`.

    Up to a constant, every such penalty is `curvature * sum(p^2) - sum(pull * p)`, where only the two commonest bases
    have a pull. Each p is then a falling convex function of the Lagrange multiplier, so Newton's method climbs to the
    multiplier from where the first p alone is 1. In the `centre` column of a palindrome the commonest base is tied to
    its complement, and they share their pull.
    """
    first, second = top_two(counts)
    curvature = strong + moderate if norm == 2 else 0.0
    second_pull = moderate if norm == 2 else 2 * moderate
    first_pull = 2 * strong + second_pull
    if centre:
        second = 3 - first
        first_pull = second_pull = (first_pull + second_pull) / 2
    multiplier = counts[first] - 2 * curvature  # Less the first pull, which keeps its precision at a large lambda.
    for _ in range(_NEWTON_STEPS):
        total, slope = 0.0, 0.0
        for base in range(4):
            pull = first_pull if base == first else second_pull if base == second else 0.0
            gap = multiplier + (first_pull - pull)
            root = math.sqrt(gap * gap + 8 * curvature * counts[base])
            column[base] = 2 * counts[base] / (root + gap) if gap > 0 else (root - gap) / (4 * curvature)
            total += column[base]
            slope += column[base] / root if root > 0 else 0.0
        if total - 1 < _TOLERANCE:
            break
        multiplier += (total - 1) / slope
