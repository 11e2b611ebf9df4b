"""The curve of where a motif's best sites lie, which both a table's cell and a figure draw."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.arrays import Floats

FEWEST_SITES = 5
"""Fewer sites than this make no curve."""


class Curve(NamedTuple):
    """The share of sequences whose best site lies in the bin at each position, and the top of their scale."""

    positions: Floats
    rates: Floats
    top: float

    @classmethod
    def of(cls, bins: Sequence[tuple[int, int, float]]) -> Self | None:
        """From each bin's position, sites and sequences. It is smoothed over three bins."""
        positions, sites, sequences = np.array(bins, np.float64).reshape(-1, 3).T
        if len(positions) < 3 or sites.sum() < FEWEST_SITES:
            return None
        rates = np.convolve(sites, [1, 2, 1], "same") / np.maximum(np.convolve(sequences, [1, 2, 1], "same"), 1e-9)
        return cls(positions, rates, max(rates.max(), 3 * rates.mean()))  # An even spread is low, and its noise small.

    @property
    def span(self) -> tuple[int, int]:
        """The ends of the axis, which always holds position 0."""
        return min(int(self.positions[0]), 0), max(int(self.positions[-1]), 0)

    @property
    def outline(self) -> list[tuple[float, float]]:
        """The corners of the area beneath the curve, as a position and a rate."""
        positions = self.positions.tolist()
        return [(positions[0], 0), *zip(positions, self.rates.tolist(), strict=True), (positions[-1], 0)]
