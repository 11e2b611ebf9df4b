"""From many starts to one motif."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.dna.motif import symmetrised
from motifdb.finders.tfem.em import fit
from motifdb.finders.tfem.evidence import evidence
from motifdb.finders.tfem.model import Estimate, Fit, Model
from motifdb.finders.tfem.text import Text

MAX_ITERATIONS = 200

HEATS = (3, 10)
"""The iterations in each heat, after which the best fifth of the fits go on."""

TRIAL = 3
"""The iterations after which a shift or a change of width is judged."""


@dataclass(frozen=True, eq=False)
class ScoredFit:
    """A fit, and the natural logarithm that it is ranked by."""

    fitted: Fit
    score: float


def exhaustive(text: Text, model: Model, starts: Sequence[Estimate], pool: Executor) -> ScoredFit:
    """The paper's search: run every start to convergence, and take the highest penalised likelihood."""
    fits = pool.map(partial(fit, text, model, iterations=MAX_ITERATIONS), starts)
    return max((ScoredFit(fitted, float(fitted.trace[-1])) for fitted in fits), key=_score)


@dataclass(frozen=True, eq=False)
class Race:
    """A search that drops poor starts early, and lets the last few change their width, phase and symmetry."""

    text: Text
    model: Model
    widths: range
    symmetries: Sequence[bool]
    pool: Executor

    def winner(self, starts: Sequence[Estimate]) -> ScoredFit:
        """The fit with the most evidence."""
        for iterations in HEATS:
            field = sorted(self._run(starts, iterations), key=_score, reverse=True)
            starts = [candidate.fitted for candidate in field[: -(-len(field) // 5)]]
        best = max(map(self._climb, starts), key=_score)
        return self._run([best.fitted], MAX_ITERATIONS)[0]

    def _run(self, starts: Sequence[Estimate], iterations: int) -> list[ScoredFit]:
        def run(start: Estimate) -> ScoredFit:
            fitted = fit(self.text, self.model, start, iterations)
            return ScoredFit(fitted, evidence(fitted, self.model, len(self.text.windows(start.width).bounds)))

        return list(self.pool.map(run, starts))

    def _climb(self, current: Estimate) -> ScoredFit:
        """Make the best move for as long as it beats staying in place."""
        for _ in range(self.widths[-1]):
            moves = [move for move in self._moves(current) if self.text.has_room(move.width)]
            tried = self._run([current, *moves], TRIAL)
            best = max(tried, key=_score)
            if best is tried[0]:
                break
            current = best.fitted
        return best

    def _moves(self, current: Estimate) -> Iterator[Estimate]:
        """Move either end or both by a column, or change the symmetry."""
        ends = [(1, 1), (-1, -1)] if current.palindrome else [(1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1)]
        for left, right in ends:
            if current.width + left + right in self.widths:
                yield Estimate(self._resized(current.matrix, left, right), current.rate, current.palindrome)
        if current.palindrome and False in self.symmetries:
            yield Estimate(current.matrix, current.rate, palindrome=False)
        if not current.palindrome and True in self.symmetries:
            yield Estimate(self._folded(current.matrix), current.rate, palindrome=True)

    def _resized(self, matrix: Floats, left: int, right: int) -> Floats:
        """With so many columns of background added at each end, or taken away if negative."""
        flank = np.tile(self.text.background.composition, (max(left, right, 0), 1))
        return np.vstack([flank, matrix, flank])[len(flank) - left : len(flank) + len(matrix) + right]

    def _folded(self, matrix: Floats) -> Floats:
        """The palindrome about the centre where the matrix best agrees with its other strand."""
        centred = matrix - self.text.background.composition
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
