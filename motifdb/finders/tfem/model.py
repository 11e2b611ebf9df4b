"""The model that EM fits, its parameters, and a fit of them.

| The paper's symbol                                 | Here                                                     |
|----------------------------------------------------|----------------------------------------------------------|
| X, the N sequences                                 | `data`, an `EncodedSequences`                            |
| W, the width; w, a column; j, a base               | `width`, `w` and `base`, the last two counted from 0     |
| Y_ik = 1, a site at position k of sequence i       | a site in the window that starts there                   |
| p_wj, the motif matrix                             | `matrix[w, base]`                                        |
| p_0j, the background                               | `background_ratio[base]` times its starting value        |
| n_wj, the expected counts                          | `counts[w, base]`                                        |
| f, the prior on a column, with its weight lambda   | `RegimePenalty`                                          |
| I_w, the regime types; h, the prior on c_st        | `ChangePointPrior`                                       |
"""

from dataclasses import dataclass

from motifdb.dna.arrays import Floats
from motifdb.finders.tfem.change_points import ChangePointPrior, fixed_change_points, variable_change_points
from motifdb.finders.tfem.regimes import RegimePenalty


@dataclass(frozen=True)
class TfemModel:
    """What is settled before EM starts.

    The change points are fixed by `blocks`, such as "1(3),2(11),1(3)", or else variable within `shapes`.

    Extension: the last three fields. The paper has one site in every sequence (`oops`), no pseudocount, and a
    background that is estimated along with the motif (`refit_background`).
    """

    penalty: RegimePenalty
    blocks: str | None
    shapes: tuple[str, ...]
    oops: bool
    pseudocount: float
    refit_background: bool

    def change_point_prior(self, width: int, palindrome: bool) -> ChangePointPrior:
        """The choices of change points that are open to such a motif."""
        if self.blocks:
            return fixed_change_points(self.blocks)
        return variable_change_points(width, self.shapes, palindrome)


@dataclass(frozen=True, eq=False)
class TfemParameters:
    """A point from which EM can start: the motif `matrix`, which is (width, 4) and holds probabilities.

    Extension: `rate` is the chance that a sequence has a site, and a `palindrome` has its two halves tied.
    """

    matrix: Floats
    rate: float
    palindrome: bool

    @property
    def width(self) -> int:
        return len(self.matrix)


@dataclass(frozen=True, eq=False)
class TfemFit(TfemParameters):
    """The parameters that EM reached, with the results of an E-step at them. EM can go on from here.

    Likelihoods are natural logs of ratios to the starting background alone.
    """

    counts: Floats
    """n_wj, the expected counts of the sites' bases, as (width, 4)."""

    background_ratio: Floats
    """Each base's p_0 over the frequency that it started with. All 1 unless the background is refitted."""

    change_point_choice: int
    """The most probable choice of the model's `ChangePointPrior`."""

    likelihood: float

    trace: Floats
    """The penalised likelihood at the start and after each iteration."""

    @property
    def penalised_likelihood(self) -> float:
        """What EM maximises: the likelihood plus the log priors."""
        return float(self.trace[-1])

    @property
    def expected_sites(self) -> float:
        return float(self.counts[0].sum())


@dataclass(frozen=True, eq=False)
class ScoredFit:
    """A fit, and the natural logarithm that a search ranks it by."""

    fit: TfemFit
    score: float
