"""The one width at which sets of peaks are compared, so that how they were called is not what tells them apart."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from motifdb.catalog.contents.regions import NEARLY_ALL, WIDEST_PEAK, lengths_and_summits
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Flags, Ints

SUMMIT_SIZE = 101
"""The bases taken around a summit by default. Most of a factor's sites lie this close, and little else is let in."""

NARROWEST_REGION = 20
"""Regions whose median length is less than this are points, too short to search as they are."""

UNLIKE_WIDTHS = 1.25
"""Mean widths differ if one is this many times another."""


class Widths(NamedTuple):
    """A set is centred if it shows where its sites lie: it has summits, or is points, or windows of one width."""

    mean: float
    longest: int
    is_centred: bool

    @classmethod
    def of(cls, lengths: Ints, has_summit: Flags) -> Self:
        median = np.median(lengths)
        is_centred = median < NARROWEST_REGION or max(has_summit.mean(), np.mean(lengths == median)) >= NEARLY_ALL
        return cls(float(lengths.mean()), int(lengths.max()), bool(is_centred))


def widths_of(snapshot: Snapshot, run: Run, parts: Sequence[Ints | slice] = (slice(None),)) -> list[Widths]:
    """For each part of a stored set, which is some of its rows."""
    lengths, has_summit = lengths_and_summits(snapshot, run)
    return [Widths.of(lengths[rows], has_summit[rows]) for rows in parts]


def common_width(sets: Sequence[Widths]) -> int | None:
    """The bases to take around each summit or centre, or None if the sets are alike as they are.

    Sites crowd at a peak's summit, so the same peaks seem richer in everything at 200 bases than at 1,000. Centred sets
    are cut to the narrowest. Any other would lose the sites that lie off its middles, so it keeps its width, and
    narrower sets are widened to that.
    """
    widths = [each.mean for each in sets]
    if min(widths) >= NARROWEST_REGION and max(widths) <= UNLIKE_WIDTHS * min(widths):
        return None
    uncut = (each.mean for each in sets if not each.is_centred and each.mean <= WIDEST_PEAK)
    return round(max([SUMMIT_SIZE if min(widths) < NARROWEST_REGION else min(widths), *uncut]))
