"""How well scores tell held-out windows of the input from those of the background, and whether that is chance."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from motifdb.backgrounds.copies import originals, without_adapters
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.models.windows import as_sequences
from motifdb.scan.occupancy import auroc, shares_beaten

FOLDS = 5
ENOUGH_HELD_OUT = 2000
"""No more folds are tried once so many windows of the input have been held out."""

COPIED_SHARE = 0.3
"""A window belongs with an earlier one if this share of it is a copy."""

GAIN_Z, CHANCE_Z = 2.5, 3.3
"""The standard errors by which an AUROC must beat another model's, and 0.5. The folds' models share most of their data,
so the errors are larger than they seem, and noise that is taken for a model is the worse mistake."""

LEAST_AUROC = 0.53
"""With many thousands of windows, even the flaws of a matched background are significant."""


@dataclass(frozen=True, eq=False)
class Folds:
    """Window i is in fold `fold[i]`, as are its copies on either side, which have the same `group`."""

    is_input: Flags
    group: Ints
    fold: Ints

    @classmethod
    def of(cls, windows: Codes, is_input: Flags, seed: int) -> Self:
        """The groups are dealt out in turn, the input's first and the large before the small, to make like folds."""
        group = _groups_of_copies(windows)
        inputs, sizes = np.bincount(group, is_input), np.bincount(group)
        order = np.lexsort((np.random.default_rng(seed).random(len(sizes)), -sizes, -inputs))
        return cls(is_input, group, order.argsort()[group] % FOLDS)

    @property
    def fewest_groups(self) -> int:
        """How many independent windows the smaller side has."""
        return min(len(np.unique(self.group[side])) for side in (self.is_input, ~self.is_input))

    @cached_property
    def tried(self) -> list[int]:
        """The folds that are held out in turn. Each leaves some of both sides to learn from."""
        possible = [f for f in range(FOLDS) if len(np.unique(self.is_input[self.fold != f])) == 2]
        return possible[: -(-FOLDS * ENOUGH_HELD_OUT // int(self.is_input.sum()))]

    @cached_property
    def _sides(self) -> tuple[Flags, Flags]:
        is_held_out = np.isin(self.fold, self.tried)
        return is_held_out & self.is_input, is_held_out & ~self.is_input

    def auroc(self, scores: Floats) -> float:
        return round(auroc(*(scores[side] for side in self._sides)), 4)

    def gap(self, scores: Floats) -> float:
        """The input's mean less the background's."""
        ours, theirs = self._sides
        return float(scores[ours].mean() - scores[theirs].mean())

    def beats_chance(self, scores: Floats) -> bool:
        return self.auroc(scores) >= LEAST_AUROC and self.is_better(scores, np.zeros(len(scores)), CHANCE_Z)

    def is_better(self, scores: Floats, than: Floats, least_z: float = GAIN_Z) -> bool:
        """DeLong's test of two AUROCs, in which a group of copies is one observation (Obuchowski 1997)."""
        pulls, (ours, theirs) = np.zeros(len(scores)), self._sides
        for side, other, sign in ((ours, theirs, 1), (theirs, ours, -1)):
            gains = sign * (shares_beaten(scores[side], scores[other]) - shares_beaten(than[side], than[other]))
            pulls[side] = (gains - gains.mean()) / len(gains)
        return bool(gains.mean() > least_z * np.linalg.norm(np.bincount(self.group, pulls)))


def _groups_of_copies(windows: Codes) -> Ints:
    """Each window joins the group of the earlier one that it shares most with."""
    sources = originals(without_adapters(as_sequences(windows))).reshape(len(windows), -1)
    group = np.arange(len(windows))
    for row in np.flatnonzero((sources >= 0).mean(axis=1) >= COPIED_SHARE):
        parents, shared = np.unique(sources[row, sources[row] >= 0] // sources.shape[1], return_counts=True)
        group[row] = group[parents[shared.argmax()]]
    return np.unique(group, return_inverse=True)[1]
