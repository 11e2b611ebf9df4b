"""Thresholds on real-valued sums: the relative score, and MATCH's two similarities.

The kernels work in whole numbers. They search a rounded and looser version of such a threshold, and each window that
they find is scored again exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.jit import kernel
from motifdb.scan.hits import Hits
from motifdb.scan.thresholds import Thresholds, deficit_chances

BUDGET = 1000
"""An allowance is searched as this many whole units."""

SLACK = 1e-9
"""Added to each allowance, so that a window exactly on a cut-off passes however its sum is rounded."""


@dataclass(frozen=True, eq=False)
class ScoreCutoff:
    """A hit's `costs`, by column and base, add up to at most `allowance`, and in the core to `core_allowance`."""

    costs: Floats
    allowance: float
    core: Flags
    core_allowance: float

    @classmethod
    def of(cls, weights: Floats, share: float, core: slice = slice(0), core_share: float = 0) -> Self:
        """Ask for a share of the way from the lowest sum of weights to the highest, in the matrix and in its core."""
        costs = weights.max(axis=1, keepdims=True) - weights
        ranges, inside = costs.max(axis=1), np.zeros(len(costs), np.bool_)
        inside[core] = True
        return cls(costs, (1 - share) * ranges.sum() + SLACK, inside, (1 - core_share) * ranges[core].sum() + SLACK)

    def loosened(self, background: Floats) -> Ints:
        """Deficits that every hit keeps within BUDGET: the whole matrix's or the core's, whichever passes less."""
        in_core = self.costs * self.core[:, None]
        banned = (self.costs > self.allowance) | (in_core > self.core_allowance)
        versions = (_units(self.costs, self.allowance), _units(in_core, self.core_allowance))
        choices = [np.where(banned, np.int32(BUDGET + 1), deficits) for deficits in versions]
        return min(choices, key=lambda deficits: float(deficit_chances(deficits, background, BUDGET).sum()))

    def rate(self, background: Floats) -> float:
        """The chance that a background window meets both cutoffs, a little high because costs are rounded down."""
        deficits = _units(self.costs, self.allowance)
        core_budget = int(min(self.core_allowance / self.allowance, 1) * BUDGET)
        core = deficit_chances(deficits[self.core], background, core_budget)
        rest = deficit_chances(deficits[~self.core], background, BUDGET).cumsum()
        return min(float(core @ rest[::-1][: len(core)]), 1.0)


def _units(costs: Floats, allowance: float) -> Ints:
    units: Ints = np.minimum(costs / allowance * BUDGET, BUDGET + 1).astype(np.int32)
    return units


@dataclass(frozen=True, eq=False)
class Rescorer:
    """The cutoffs of all motifs, with their rows laid out like those of `thresholds`."""

    thresholds: Thresholds
    costs: Floats
    core: Codes
    allowances: Floats

    @classmethod
    def of(cls, thresholds: Thresholds, cutoffs: Sequence[ScoreCutoff]) -> Self:
        costs = np.concatenate([cutoff.costs for cutoff in cutoffs])
        core = np.concatenate([cutoff.core for cutoff in cutoffs]).astype(np.uint8)
        return cls(thresholds, costs, core, np.array([(d.allowance, d.core_allowance) for d in cutoffs]))

    def deficits(self, candidates: Hits, codes: Codes) -> Ints:
        """The deficit in `thresholds` of each candidate, whose start is a place in `codes`, or -1 if it is no hit."""
        found = np.empty(len(candidates), np.int32)
        reverse = candidates.reverse.view(np.uint8)
        matrices = self.thresholds.columns, self.thresholds.deficits, self.costs, self.core, self.allowances
        _rescore(codes, candidates.motif, candidates.start, reverse, *matrices, found)
        return found


@kernel
def _rescore(
    codes: Codes,
    motifs: Ints,
    starts: Ints,
    reverse: Codes,
    columns: Ints,
    deficits: Ints,
    costs: Floats,
    core: Codes,
    allowances: Floats,
    found: Ints,
) -> None:
    """Set `found[i]` to window i's deficit if it is within both of its motif's allowances, and else to -1."""
    for i in range(len(motifs)):
        motif = motifs[i]
        first, last = columns[motif], columns[motif + 1]
        deficit, cost, core_cost = 0, 0.0, 0.0
        for row in range(first, last):
            base = codes[starts[i] + (last - 1 - row if reverse[i] else row - first)] ^ 3 * reverse[i]
            deficit += deficits[row, base]
            cost += costs[row, base]
            core_cost += costs[row, base] * core[row]
        found[i] = deficit if cost <= allowances[motif, 0] and core_cost <= allowances[motif, 1] else -1
