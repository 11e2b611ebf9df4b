"""Ungapped alignment of one matrix with many, on both strands."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.columns import side_by_side
from motifdb.dna.motif import Motif
from motifdb.jit import kernel


@dataclass(frozen=True, eq=False)
class Alignments:
    """The best alignment with each target. Query column i faces column i + `shift` of the target's given strand."""

    score: NDArray[Any]
    shift: Ints
    reverse: Flags


@dataclass(frozen=True, eq=False)
class Targets:
    """The columns of matrices and of their reverse complements, as `side_by_side` lays them out."""

    columns: Floats
    starts: Ints
    places: Ints
    widths: Ints

    @classmethod
    def of(cls, motifs: Sequence[Motif]) -> Self:
        return cls.of_matrices([motif.probabilities for motif in motifs])

    @classmethod
    def of_matrices(cls, given: Sequence[Floats]) -> Self:
        return cls(*side_by_side(given, [matrix[::-1, ::-1] for matrix in given]), np.array([*map(len, given)]))

    def align(self, scores: NDArray[Any]) -> Alignments:
        """Maximise the sum of `scores[i, c]`, for query column i facing `columns[:, c]`. An overhang scores 0."""
        best, sums = np.empty((2, self.starts[1]), np.result_type(scores, np.int32))
        shifts = np.empty(len(best), np.int32)
        _slide(scores, self.starts, sums, best, shifts)
        reverse = best[self.places + 1] > best[self.places]
        return Alignments(best[self.places + reverse], shifts[self.places + reverse], reverse)


@kernel
def _slide(scores: NDArray[Any], starts: Ints, sums: NDArray[Any], best: NDArray[Any], shifts: Ints) -> None:
    """Try each shift on all the matrices that it overlaps, which are the first so many. Ties keep the lowest shift."""
    width, widest = len(scores), len(starts) - 1
    for shift in range(1 - width, widest):
        first = max(shift, 0)
        overlapped = starts[first + 1] - starts[first]
        for matrix in range(overlapped):
            sums[matrix] = 0
        for position in range(first, min(shift + width, widest)):
            facing = scores[position - shift, starts[position] : starts[position + 1]]
            for matrix in range(len(facing)):
                sums[matrix] += facing[matrix]
        for matrix in range(overlapped):
            if sums[matrix] > best[matrix] or shift == 1 - width:
                best[matrix], shifts[matrix] = sums[matrix], shift
