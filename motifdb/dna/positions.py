"""Where a motif's sites lie along the sequences, against sites that are spread evenly."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.tails import binomial_tail

WINDOW, WINDOW_STEP = 50, 25

CENTRAL_REACHES = np.array([5, 10, 25, 50, 100, 250])
"""Centrality is tested within each of these distances of the summit."""

PROFILE_BINS = 25
"""A profile has at most about this many bins on each side of position 0."""


_ROUND_SIZES = [digit * 10**power for power in range(12) for digit in (1, 2, 5)][2:]


@dataclass(frozen=True, eq=False)
class SitePlaces:
    """One site in each of some sequences. It lies at `positions[i]`, and could lie from `lowest[i]` to `highest[i]`."""

    positions: Ints
    lowest: Ints
    highest: Ints

    def bias(self) -> tuple[float, int]:
        """The p-value and the middle of the most crowded window. The p-value is multiplied by the windows tried."""
        first, last = int(self.lowest.min()), int(self.highest.max())
        edges = np.arange(first // WINDOW_STEP * WINDOW_STEP, last + WINDOW + 1, WINDOW_STEP)
        steps = WINDOW // WINDOW_STEP
        tails, excess = self._crowding(edges[:-steps], edges[steps:])
        best = np.lexsort((-excess, tails))[0]
        middle = (max(int(edges[best]), first) + min(int(edges[best + steps]), last + 1)) // 2
        return min(float(tails[best]) * len(tails), 1.0), middle

    def centrality(self) -> float:
        """The p-value of the most crowded window that is centred on position 0, times the windows tried."""
        reaches = CENTRAL_REACHES[: max(int(CENTRAL_REACHES.searchsorted(self.highest.max())), 1)]
        return min(float(self._crowding(-reaches, reaches + 1)[0].min()) * len(reaches), 1.0)

    def _crowding(self, starts: Ints, stops: Ints) -> tuple[Floats, Floats]:
        """For each window, the binomial tail of its sites, and their number less the number expected."""
        first, ordered = int(self.lowest.min()), np.sort(self.positions)
        shares = 1 / (self.highest - self.lowest + 1)
        changes = np.bincount(
            np.concatenate([self.lowest, self.highest + 1]) - first, np.concatenate([shares, -shares])
        )
        below = np.concatenate([[0], changes.cumsum().cumsum()])
        expected = below.take(stops - first, mode="clip") - below.take(starts - first, mode="clip")
        observed = ordered.searchsorted(stops) - ordered.searchsorted(starts)
        return binomial_tail(observed, len(ordered), expected / len(ordered)), observed - expected


@dataclass(frozen=True, eq=False)
class ProfileBins:
    """Bins of `step` bases with these `middles`, and how many sequences reach each, in whole or in part."""

    step: int
    middles: Ints
    sequences: Floats

    @classmethod
    def of(cls, before: Ints, after: Ints) -> Self:
        """For sequences with so many bases before and after position 0, as far as one in five reaches."""
        left, right = (int(np.quantile(side, 0.8)) for side in (before, after))
        step = next(size for size in _ROUND_SIZES if 2 * PROFILE_BINS * size + 1 >= left + right)
        middles = step * np.arange(-(left // step), max(right - 1, 0) // step + 1)
        starts = middles - step // 2
        reached = [(np.minimum(after, start + step) - np.maximum(-before, start)).clip(0).sum() for start in starts]
        return cls(step, middles, np.array(reached) / step)

    def count(self, positions: Ints) -> Ints:
        bins = (positions - self.middles[0] + self.step // 2) // self.step
        return np.bincount(bins[(bins >= 0) & (bins < len(self.middles))], minlength=len(self.middles))
