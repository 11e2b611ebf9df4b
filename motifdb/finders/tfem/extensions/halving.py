"""Our search from many starts to one motif, in place of the paper's `best_of_starts`.

1. Successive halving, here by fifths: give every start a few iterations of EM, keep the best, and give those more.
2. Hill climbing: let each survivor change its width, phase and symmetry, for as long as that helps.
3. Run the best to convergence.

The fits differ in width and symmetry, so they are ranked by their Bayes factors throughout.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.dna.motif import symmetrised
from motifdb.finders.tfem.em import MAX_ITERATIONS, run_em
from motifdb.finders.tfem.extensions.bayes_factor import log_bayes_factor
from motifdb.finders.tfem.model import ScoredFit, TfemModel, TfemParameters
from motifdb.finders.tfem.sequences import EncodedSequences

ROUND_ITERATIONS = (3, 10)
"""The iterations of EM in each round of successive halving."""

REDUCTION = 5
"""One fit in this many survives a round."""

MOVE_ITERATIONS = 3
"""The iterations after which a move of the hill climb is judged."""


@dataclass(frozen=True, eq=False)
class SuccessiveHalving:
    """The search within these `widths` and `symmetries`, the values that `palindrome` may take."""

    data: EncodedSequences
    model: TfemModel
    widths: range
    symmetries: Sequence[bool]
    pool: Executor

    def best_fit(self, starts: Sequence[TfemParameters]) -> ScoredFit:
        """The fit with the greatest Bayes factor."""
        for iterations in ROUND_ITERATIONS:
            ranked = sorted(self._run(starts, iterations), key=_score, reverse=True)
            starts = [candidate.fit for candidate in ranked[: -(-len(ranked) // REDUCTION)]]
        best = max(map(self._hill_climb, starts), key=_score)
        return self._run([best.fit], MAX_ITERATIONS)[0]

    def _run(self, starts: Sequence[TfemParameters], iterations: int) -> list[ScoredFit]:
        """Run EM from each start, in parallel, and score the fits."""

        def run(start: TfemParameters) -> ScoredFit:
            fit = run_em(self.data, self.model, start, iterations)
            return ScoredFit(fit, log_bayes_factor(fit, self.model, len(self.data.windows(start.width).bounds)))

        return list(self.pool.map(run, starts))

    def _hill_climb(self, current: TfemParameters) -> ScoredFit:
        """Make the best move for as long as it beats staying in place."""
        for _ in range(self.widths[-1]):
            moves = [move for move in self._moves(current) if self.data.has_room(move.width)]
            tried = self._run([current, *moves], MOVE_ITERATIONS)
            best = max(tried, key=_score)
            if best is tried[0]:
                break
            current = best.fit
        return best

    def _moves(self, current: TfemParameters) -> Iterator[TfemParameters]:
        """Move either end or both by a column, or change the symmetry."""
        ends = [(1, 1), (-1, -1)] if current.palindrome else [(1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1)]
        for left, right in ends:
            if current.width + left + right in self.widths:
                yield TfemParameters(self._resized(current.matrix, left, right), current.rate, current.palindrome)
        if current.palindrome and False in self.symmetries:
            yield TfemParameters(current.matrix, current.rate, palindrome=False)
        if not current.palindrome and True in self.symmetries:
            yield TfemParameters(self._folded(current.matrix), current.rate, palindrome=True)

    def _resized(self, matrix: Floats, left: int, right: int) -> Floats:
        """With so many columns of background added at each end, or taken away if negative."""
        flank = np.tile(self.data.base_frequencies, (max(left, right, 0), 1))
        return np.vstack([flank, matrix, flank])[len(flank) - left : len(flank) + len(matrix) + right]

    def _folded(self, matrix: Floats) -> Floats:
        """The palindrome about the centre where the matrix best agrees with its other strand."""
        centred = matrix - self.data.base_frequencies
        agreement = centred @ centred[::-1, ::-1].T
        shift = max(range(-(len(matrix) // 2), len(matrix) // 2 + 1), key=agreement.trace)
        width = len(matrix) + abs(shift)
        excess = -(-max(width - self.widths[-1], 0) // 2)
        if width - 2 * excess not in self.widths:
            shift = excess = 0
        wide = self._resized(matrix, max(shift, 0) - excess, max(-shift, 0) - excess)
        return symmetrised(wide)


def _score(candidate: ScoredFit) -> float:
    return candidate.score
