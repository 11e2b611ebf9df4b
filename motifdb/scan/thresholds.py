"""Integer score matrices and their exact p-values.

A window's deficit is how far its integer score falls below the motif's best. A motif's budget is the largest deficit
that is still a hit. Deficits are never negative, so any part of a window that exceeds the budget rules it out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.dna.tails import tallied_qvalues
from motifdb.jit import kernel

DEFAULT_PVALUE = 1e-4
SCORE_RANGE = 1000
"""FIMO's scaling: a matrix's entries are rounded to whole numbers from 0 to at most this."""


class _Tails(NamedTuple):
    """The fields of `Thresholds` that follow from a p-value."""

    levels: Ints
    pvalues: Floats
    reachable: Flags


@dataclass(frozen=True, eq=False)
class Thresholds:
    """Motifs ready to scan. Motif m has rows `columns[m] : columns[m + 1]` of `scores` and `deficits`.

    `pvalues[levels[m] + d]` is the chance of a deficit of d or less, for d up to the budget. A motif that can have no
    hit has the budget -1. `reachable` is unset where even the best word falls short of the p-value asked for.
    """

    background: Floats
    columns: Ints
    scores: Floats
    deficits: Ints
    levels: Ints
    pvalues: Floats
    reachable: Flags

    @classmethod
    def of(cls, motifs: Sequence[Motif], background: Floats, pvalue: float | None) -> Self:
        """With no p-value, the default holds, but a motif too short for it and a pattern keep their best words."""
        columns, scores = _stacked_scores(motifs, background)
        deficits = _integer_deficits(scores, columns)
        # A motif has at most one level for each deficit, from 0 to that of its worst word.
        fewest, most = 0, np.add.reduceat(deficits.max(axis=1).astype(np.int64), columns[:-1]) + 1
        if pvalue is None:
            fewest = 1
            most[[motif.exact for motif in motifs]] = 1
        # Only the pages that are written take memory.
        tails = _Tails(np.zeros(len(columns), np.int64), np.empty(most.sum()), np.empty(len(most), np.bool_))
        limit = float(DEFAULT_PVALUE if pvalue is None else pvalue) * (1 + 1e-12)
        _fill_tails(deficits, columns, background, limit, fewest, most, np.empty(most.max()), tails)
        return cls(
            background, columns, scores, deficits, tails.levels, tails.pvalues[: tails.levels[-1]], tails.reachable
        )

    @classmethod
    def of_budgets(
        cls, motifs: Sequence[Motif], background: Floats, deficits: Sequence[Ints], budgets: Sequence[int]
    ) -> Self:
        """With the caller's own deficits and budget for each motif."""
        columns, scores = _stacked_scores(motifs, background)
        tails = [
            deficit_chances(own, background, budget).cumsum() for own, budget in zip(deficits, budgets, strict=True)
        ]
        levels, pvalues = np.cumsum([0, *map(len, tails)]), np.minimum(np.concatenate(tails), 1.0)
        stacked = np.concatenate(deficits).astype(np.int32)
        return cls(background, columns, scores, stacked, levels, pvalues, np.ones(len(motifs), np.bool_))

    @property
    def widths(self) -> Ints:
        return np.diff(self.columns)

    @property
    def budgets(self) -> Ints:
        return np.diff(self.levels) - 1

    @property
    def hit_rates(self) -> Floats:
        """For each motif, the chance that a background window is a hit on one strand."""
        rates: Floats = np.zeros(len(self.budgets))
        rates[self.budgets >= 0] = self.pvalues[self.levels[1:][self.budgets >= 0] - 1]
        return rates

    def tally(self, motif: Ints, deficit: Ints, counts: Ints) -> None:
        """Add each hit to the count of its level."""
        _tally(motif.astype(np.int32, copy=False), deficit, self.levels, counts)

    def qvalues(self, counts: Ints, tests: Ints) -> Floats:
        """Benjamini-Hochberg for each motif, from the hits at each level and the windows that it tested."""
        return tallied_qvalues(self.pvalues, counts, self.levels, tests)


def score_deficits(motifs: Sequence[Motif], background: Floats) -> list[Ints]:
    """Each motif's deficits in FIMO's whole numbers."""
    columns, scores = _stacked_scores(motifs, background)
    return np.split(_integer_deficits(scores, columns), columns[1:-1])


def deficit_chances(deficits: Ints, background: Floats, most: int) -> Floats:
    """The probability of each total deficit from 0 to `most`."""
    chances = np.empty(most + 1)
    _deficit_distribution(deficits.astype(np.int32, copy=False), background, chances, np.empty_like(chances))
    return chances


def _stacked_scores(motifs: Sequence[Motif], background: Floats) -> tuple[Ints, Floats]:
    matrices = [motif.log_odds(background).scores for motif in motifs]
    return np.cumsum([0, *map(len, matrices)]), np.concatenate(matrices)


def _integer_deficits(scores: Floats, columns: Ints) -> Ints:
    lowest = np.minimum.reduceat(scores.min(axis=1), columns[:-1])
    highest = np.maximum.reduceat(scores.max(axis=1), columns[:-1])
    offsets = np.floor(np.where(lowest == highest, lowest - 1, lowest))
    scales = np.floor(SCORE_RANGE / (highest - offsets))
    offset, scale = (np.repeat(values, np.diff(columns))[:, None] for values in (offsets, scales))
    whole = np.floor((scores - offset) * scale + 0.5).astype(np.int32)
    deficits: Ints = whole.max(axis=1, keepdims=True) - whole
    return deficits


@kernel
def _tally(motif: Ints, deficit: Ints, levels: Ints, counts: Ints) -> None:
    for i in range(len(motif)):
        counts[np.uint64(levels[np.uint64(motif[i])] + deficit[i])] += 1


@kernel
def _fill_tails(
    deficits: Ints,
    columns: Ints,
    background: Floats,
    pvalue: float,
    fewest: int,
    most: Ints,
    scratch: Floats,
    tails: _Tails,
) -> None:
    """Give each motif the levels that pass the p-value, but at least `fewest`, and no more than its `most`.

    Most thresholds lie near the best score, so each motif's distribution is worked out only as far as needed.
    """
    for motif in range(len(most)):
        first, size, count = tails.levels[motif], 128, 128
        while count == size:
            size *= 2
            tail = tails.pvalues[first : first + min(size, most[motif])]
            _deficit_distribution(deficits[columns[motif] : columns[motif + 1]], background, tail, scratch)
            total, count = 0.0, 0
            for d in range(len(tail)):
                total += tail[d]
                tail[d] = min(total, 1.0)
                count += tail[d] <= pvalue
        tails.levels[motif + 1], tails.reachable[motif] = first + max(count, fewest), count > 0


@kernel
def _deficit_distribution(deficits: Ints, background: Floats, chances: Floats, before: Floats) -> None:
    """Set `chances[d]` to the probability of a total deficit of d, one column at a time. `before` is scratch."""
    size = len(chances)
    for d in range(size):
        chances[d] = d == 0
    for column in range(len(deficits)):
        for d in range(size):
            before[d] = chances[d]
            chances[d] = 0.0
        for base in range(4):
            shifted, share = chances[deficits[column, base] :], background[base]
            for d in range(len(shifted)):
                shifted[d] += share * before[d]
