"""Each motif's best score in each sequence, with no threshold, so that every window must be added up."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.columns import side_by_side
from motifdb.dna.sequences import SequenceSet
from motifdb.jit import kernel


class ScoreColumns(NamedTuple):
    """Matrices and their reverse complements, as `side_by_side` lays them out, with a row for each code."""

    scores: Floats
    starts: Ints
    places: Ints

    @classmethod
    def of(cls, matrices: Sequence[Floats], one_strand: Sequence[bool]) -> Self:
        others = [own if single else own[::-1, ::-1] for own, single in zip(matrices, one_strand, strict=True)]
        scores, starts, places = side_by_side(matrices, others)
        return cls(np.vstack([scores, np.full(starts[-1], -np.inf, np.float32)]), starts, places)

    def best(self, sequences: SequenceSet) -> Floats:
        """By sequence and motif. It is NaN where no window holds only A, C, G and T."""
        found = np.empty((len(sequences), len(self.places)), np.float32)
        _best(self, sequences.codes, sequences.offsets, np.empty((2, self.starts[1]), np.float32), found)
        return found


@kernel
def _best(columns: ScoreColumns, codes: Codes, offsets: Ints, scratch: Floats, found: Floats) -> None:
    scores, starts, places = columns
    sums, best = scratch[0], scratch[1]
    for sequence in range(len(found)):
        end = offsets[sequence + 1] - 1  # The separator, which scores minus infinity.
        for matrix in range(len(best)):
            best[matrix] = -np.inf
        for start in range(offsets[sequence], end):
            first = scores[codes[start]]
            for matrix in range(len(sums)):
                sums[matrix] = first[matrix]
            for position in range(1, min(len(starts) - 1, end - start + 1)):
                facing = scores[codes[start + position], starts[position] : starts[position + 1]]
                for matrix in range(len(facing)):
                    sums[matrix] += facing[matrix]
            for matrix in range(len(sums)):
                best[matrix] = max(best[matrix], sums[matrix])
        for motif in range(len(places)):
            score = max(best[places[motif]], best[places[motif] + 1])
            found[sequence, motif] = score if score > -np.inf else np.nan
