"""Sets of intervals on numbered sequences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.dna.arrays import Flags, Ints, expand_ranges


@dataclass(frozen=True, eq=False)
class Intervals:
    """Interval i is `[start[i], stop[i])` on sequence `sequence[i]`. Across a circle's origin, stop exceeds length."""

    sequence: Ints
    start: Ints
    stop: Ints
    reverse: Flags

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Ints | Flags | slice) -> Self:
        return type(self)(self.sequence[rows], self.start[rows], self.stop[rows], self.reverse[rows])

    def __iter__(self) -> Iterator[tuple[int, int, int, bool]]:
        return zip(self.sequence.tolist(), self.start.tolist(), self.stop.tolist(), self.reverse.tolist(), strict=True)

    @property
    def lengths(self) -> Ints:
        return self.stop - self.start

    def unwrapped(self, sequence_lengths: Ints) -> Self:
        """The same bases, with each interval that crosses an origin cut in two there."""
        ends = sequence_lengths[self.sequence]
        over = self.stop > ends
        return type(self)(
            np.r_[self.sequence, self.sequence[over]],
            np.r_[self.start, np.zeros(over.sum(), np.int64)],
            np.r_[np.minimum(self.stop, ends), (self.stop - ends)[over]],
            np.r_[self.reverse, self.reverse[over]],
        )

    def laid_out(self, origins: Ints) -> tuple[Ints, Ints]:
        """The starts and stops on one line, where sequence i begins at `origins[i]`."""
        return origins[self.sequence] + self.start, origins[self.sequence] + self.stop

    def overlaps(self, other: Self, origins: Ints) -> Self:
        """What each interval shares with each of `other`, which are in order on that line and do not overlap."""
        (start, stop), (other_start, other_stop) = self.laid_out(origins), other.laid_out(origins)
        own, theirs = expand_ranges(other_stop.searchsorted(start, "right"), other_start.searchsorted(stop))
        start, stop = np.maximum(self.start[own], other.start[theirs]), np.minimum(self.stop[own], other.stop[theirs])
        return type(self)(self.sequence[own], start, stop, self.reverse[own])

    def covered(self, other: Self, origins: Ints) -> Ints:
        """How many bases of each interval lie in `other`, which are in order on that line and do not overlap."""
        if not len(other):
            return np.zeros(len(self), np.int64)
        other_start, other_stop = other.laid_out(origins)
        edges = np.column_stack([other_start, other_stop]).ravel()
        totals = np.r_[0, np.repeat(other.lengths.cumsum(), 2)][:-1]
        start, stop = (np.interp(ends, edges, totals) for ends in self.laid_out(origins))
        covered: Ints = (stop - start).round().astype(np.int64)
        return covered

    def merged(self) -> Self:
        """The union, in order. Intervals that only touch stay apart; a union is reversed if all its parts were."""
        rows = self[self.lengths > 0]
        if not len(rows):
            return rows
        rows = rows[np.lexsort((rows.start, rows.sequence))]
        shift = rows.sequence.astype(np.int64) * (int(rows.stop.max()) + 1)
        reach = np.maximum.accumulate(rows.stop + shift)
        first = np.flatnonzero(np.r_[True, (rows.start + shift)[1:] >= reach[:-1]])
        stop, reverse = np.maximum.reduceat(rows.stop, first), np.logical_and.reduceat(rows.reverse, first)
        return type(self)(rows.sequence[first], rows.start[first], stop, reverse)
