"""What makes a window a hit: its p-value, its mismatches, its relative score, or MATCH's two similarities."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from motifdb.dna.alphabet import MAX_WIDTH, allowed_bases
from motifdb.dna.arrays import Floats
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError, plural, some
from motifdb.options import flag, require_between
from motifdb.scan.plan import ScanPlan
from motifdb.scan.rescoring import ScoreCutoff
from motifdb.scan.thresholds import DEFAULT_PVALUE, Thresholds

CORE = 5
MISMATCH = 100
"""The deficit of one mismatch. It is large because filters are planned in fractions of a budget."""

_SHARES = ("relative_score", "core_similarity", "matrix_similarity")


@dataclass(frozen=True)
class Cutoff:
    """One kind of threshold, or with nothing set the default. The two similarities are one kind."""

    pvalue: float | None = None
    mismatches: int | None = None
    relative_score: float | None = None
    core_similarity: float | None = None
    matrix_similarity: float | None = None

    def __post_init__(self) -> None:
        given = self.given
        if len(given) > 1 and set(given) != {"core_similarity", "matrix_similarity"}:
            raise UsageError(f"{' and '.join(map(flag, given))} are different thresholds. Give one of them.")
        if self.mismatches not in (None, *range(MAX_WIDTH)):
            raise UsageError(f"--mismatches must be a whole number from 0 to {MAX_WIDTH - 1}, not {self.mismatches}.")
        for name in given.keys() & _SHARES:
            require_between(flag(name), given[name], 0, 1)

    @property
    def given(self) -> dict[str, float]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    @property
    def tightening(self) -> str:
        """What to do for fewer hits."""
        name = next(reversed(self.given), "pvalue")
        return f"{'raise' if name in _SHARES else 'lower'} {flag(name)}"

    def describe(self, motifs: Sequence[Motif]) -> str:
        if self.mismatches == 0 or (not self.given and all(motif.exact for motif in motifs)):
            return "exact matches"
        if self.mismatches:
            return f"mismatches <= {self.mismatches}"
        shares = [f"{name.replace('_', ' ')} >= {value:g}" for name, value in self.given.items() if name in _SHARES]
        return ", ".join(shares) or f"p <= {self.pvalue or DEFAULT_PVALUE:g}"

    def plan(self, motifs: Sequence[Motif], background: Floats) -> ScanPlan:
        if self.mismatches is not None:
            return ScanPlan.exact(_mismatch_thresholds(motifs, background, int(self.mismatches)))
        if self.relative_score is not None:
            cutoffs = [ScoreCutoff.of(motif.log_odds(background).scores, self.relative_score) for motif in motifs]
        elif self.given.keys() & _SHARES:
            cutoffs = [_similarity(motif, self.matrix_similarity or 0, self.core_similarity or 0) for motif in motifs]
        else:
            return ScanPlan.exact(Thresholds.of(motifs, background, self.pvalue))
        return ScanPlan.rescored(motifs, background, cutoffs)


def _mismatch_thresholds(motifs: Sequence[Motif], background: Floats, mismatches: int) -> Thresholds:
    if matrices := [motif.name for motif in motifs if not motif.pattern]:
        raise UsageError(
            f"--mismatches is for IUPAC patterns, not for matrices such as {some(matrices, 3)}. "
            "Give the consensus instead, or use --relative-score."
        )
    deficits = [MISMATCH * (allowed_bases(motif.consensus) == 0) for motif in motifs]
    fixed = [int(matrix.any(axis=1).sum()) for matrix in deficits]
    if mismatches and min(fixed) <= mismatches:
        raise UsageError(
            f"{motifs[int(np.argmin(fixed))].name} has {plural(min(fixed), 'position')} that can mismatch, "
            f"so with --mismatches {mismatches} every window would be a hit."
        )
    return Thresholds.of_budgets(motifs, background, deficits, [MISMATCH * mismatches] * len(motifs))


def _similarity(motif: Motif, matrix: float, core: float) -> ScoreCutoff:
    """MATCH weighs each frequency by its column's information. The core is the first best run of five columns."""
    shares = motif.probabilities
    information = (shares * np.log(np.where(shares > 0, 4 * shares, 1))).sum(axis=1)
    width = min(CORE, motif.width)
    first = int(np.convolve(information, np.ones(width), "valid").round(9).argmax())
    return ScoreCutoff.of(information[:, None] * shares, matrix, slice(first, first + width), core)
