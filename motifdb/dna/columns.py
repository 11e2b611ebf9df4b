"""Many matrices laid out so that one loop over their columns serves them all."""

from collections.abc import Sequence

import numpy as np

from motifdb.dna.arrays import Floats, Ints


def side_by_side(matrices: Sequence[Floats], partners: Sequence[Floats]) -> tuple[Floats, Ints, Ints]:
    """`columns`, `starts` and `places`, for matrices that each have a partner of their width, such as the other strand.

    `columns` has a row for each base. It holds every matrix's first column, widest matrix first, then from `starts[1]`
    every second column, and so on. Matrix m is at `places[m]` in that order, and its partner is the next.
    """
    order = np.argsort([-len(matrix) for matrix in matrices], kind="stable")
    both = [own[index] for index in order.tolist() for own in (matrices, partners)]
    positions = np.concatenate([np.arange(len(matrix)) for matrix in both])
    columns = np.concatenate(both)[positions.argsort(kind="stable")].T.astype(np.float32, order="C")
    return columns, np.r_[0, np.bincount(positions).cumsum()], 2 * order.argsort()
