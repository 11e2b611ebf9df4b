"""Sequences and regions made fit to be counted: each base once, however often it was given or the genome repeats it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.backgrounds.copies import copied_bases, microsatellites, originals, without_adapters
from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Flags, Floats, Ints, count_between
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.workers import in_order

LONGEST_PERIOD = 12

TWIN_SHARE = 0.9
"""A sequence is nearly identical to an earlier one if this share of it is a copy."""

SMALLEST_BATCH = 50_000
"""Fewer bases than this hold too few repeats for the size of a batch to matter."""


@dataclass(frozen=True, eq=False)
class IndependentSequences:
    """The `rows` of some sequences that are not mostly copies of earlier ones, with what they do share masked.

    Runs of a short unit stay. They arise afresh at each place, and some factors bind them, as BPC1 does (GA)n. Adapters
    stay too, and make no read a copy of another.
    """

    sequences: SequenceSet
    rows: Ints

    @classmethod
    def of(cls, sequences: SequenceSet) -> Self:
        return cls.without(sequences, copied_bases(without_adapters(sequences)))

    @classmethod
    def in_batches(cls, sequences: SequenceSet, bases: int) -> Self:
        """For the controls of an input of so many bases. Copies are sought within random batches of that size.

        The more sequence there is, the more of a family of repeats is recognised, and that must not pass for a
        difference from the input. What the two sides have in common counts on both.
        """
        count = min(round(len(sequences.codes) / max(bases, SMALLEST_BATCH)), len(sequences))
        if count < 2:
            return cls.of(sequences)
        batches = np.array_split(np.random.default_rng(0).permutation(len(sequences)), count)

        inserts = SequenceSet(without_adapters(sequences), sequences.offsets)

        def copied_places(rows: Ints) -> Ints:
            batch = inserts.subset(rows)
            row, within = batch.locate(np.flatnonzero(copied_bases(batch.codes)))
            return sequences.offsets[rows[row]] + within

        copied = np.zeros(len(sequences.codes), np.bool_)
        for places in in_order(copied_places, batches):
            copied[places] = True
        return cls.without(sequences, copied)

    @classmethod
    def without(cls, sequences: SequenceSet, copied: Flags) -> Self:
        if copied.any():
            copied &= ~microsatellites(sequences.codes, LONGEST_PERIOD)
        masked = SequenceSet(np.where(copied, np.uint8(OTHER), sequences.codes), sequences.offsets)
        rows = np.flatnonzero(2 * gc_counts(masked)[1] >= gc_counts(sequences)[1])
        return cls(masked.subset(rows), rows)


class Twins:
    """Sequences that are each to have a value, with the nearly identical ones gathered into families.

    `sequences` has the independent ones, and then each member of a family as it was given.
    """

    def __init__(self, sequences: SequenceSet) -> None:
        sources = originals(without_adapters(sequences))
        kept = IndependentSequences.without(sequences, sources >= 0)
        starts, self._roots = sequences.offsets[:-1], np.arange(len(sequences))
        copied = count_between(sources >= 0, sequences.offsets)
        is_twin = copied >= TWIN_SHARE * np.maximum(sequences.lengths, 1)
        is_twin[kept.rows] = False
        parents = sequences.locate(np.maximum.reduceat(sources, starts))[0]
        self._families: dict[int, list[int]] = {}
        for row in np.flatnonzero(is_twin).tolist():
            self._roots[row] = root = int(self._roots[parents[row]])
            self._families.setdefault(root, [root]).append(row)
        self._members = np.array(sorted(row for rows in self._families.values() for row in rows), np.int64)
        self._kept, self._usable = kept.rows, gc_counts(kept.sequences)[1] > 0
        self.sequences = kept.sequences + sequences.subset(self._members)

    def independent(self, values: Floats) -> tuple[Ints, Floats]:
        """The rows of `sequences` that count, with their values. A family has the mean of its members' values.

        If those differ by more than values usually do, as a reporter's and its mutant's may, the family's lowest and
        highest members both count. What they have in common then cancels out, and what tells them apart remains.
        """
        roots, usual = self._roots, values.std()
        means = np.bincount(roots, values, len(roots)) / np.maximum(np.bincount(roots, None, len(roots)), 1)
        unlike = {root: rows for root, rows in self._families.items() if np.ptp(values[rows]) > usual}
        ends = [rows[pick(values[rows])] for rows in unlike.values() for pick in (np.argmin, np.argmax)]
        others = np.flatnonzero(~np.isin(self._kept, list(unlike)) & self._usable)
        rows = np.r_[others, len(self._kept) + self._members.searchsorted(ends)]
        return rows, np.r_[means[self._kept[others]], values[ends]]


def disjoint_pieces(intervals: Intervals) -> tuple[Intervals, Ints]:
    """Pieces that cover the intervals' bases once, and the piece that each interval belongs to.

    An interval joins a piece if half of it, or half of the piece's first interval, lies in the other. Otherwise it
    starts a piece with its own bases. So summits a few bases apart make one piece, but windows that slide along a
    chromosome make many:

        intervals   0-100  10-110  20-120  80-180  90-190
        pieces      0-120                  120-190
    """
    order = np.lexsort((intervals.reverse, -intervals.stop, intervals.start, intervals.sequence))
    pieces: list[list[int]] = []
    owners = np.empty(len(intervals), np.int64)
    first_start = first_stop = 0
    for row, (sequence, start, stop, reverse) in zip(order.tolist(), intervals[order], strict=True):
        reach = pieces[-1][2] if pieces and pieces[-1][0] == sequence else 0
        shared = min(stop, first_stop) - start
        if start < reach and (stop <= reach or 2 * shared >= min(stop - start, first_stop - first_start)):
            pieces[-1][2:] = max(reach, stop), pieces[-1][3] and reverse
        else:
            pieces.append([sequence, max(start, reach), stop, reverse])
            first_start, first_stop = start, stop
        owners[row] = len(pieces) - 1
    sequences, starts, stops, reversed_ = np.array(pieces, np.int64).reshape(-1, 4).T
    return Intervals(sequences, starts, stops, reversed_ > 0), owners
