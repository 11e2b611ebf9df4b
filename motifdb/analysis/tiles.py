"""The scanned sequence in short tiles, so that a test of pairs can allow for base composition and for repeats.

The test needs the tiles that hold sites, and the totals of the whole sequence. Where sites are few, the totals are
estimated from *probes*, tiles that are drawn evenly from the rest. Time and memory then follow the number of sites.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from motifdb.backgrounds.copies import copied_bases
from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Flags, Floats, Ints, count_between
from motifdb.dna.chunks import Chunk
from motifdb.dna.intervals import Intervals

TILE = 100
STRATA = 10
COPIED = 0.2
"""A tile is a copy if this share of its bases are."""

BATCH = 64_000_000
"""Copies are sought among so many of the surveyed bases at a time."""

FEWEST_PROBES, PROBES_PER_SITE = 4000, 4
"""With so many, the totals are far surer than any count of pairs."""

Chunks = Callable[[Intervals], Iterable[tuple[Chunk, Codes]]]
"""Gives the codes of intervals, each followed by one OTHER, in chunks that do not overlap."""

Sites = Callable[[], tuple[Ints, Ints]]
"""Gives each site's sequence and start."""


@dataclass(frozen=True, eq=False)
class Tiles:
    """The surveyed tiles that are no copies and mostly A, C, G and T, in order. Those that touch make up one `stretch`.

    `stratum` is the decile of the GC content of a tile and its neighbours. `known` counts its A, C, G and T. `weight`
    is the number of tiles that a probe stands for, and 0 for any other tile.
    """

    places: Intervals
    stretch: Ints
    stratum: Ints
    known: Ints
    weight: Floats

    @classmethod
    def of(cls, intervals: Intervals, chunks: Chunks, names: list[str], count: int, sites: Sites, span: int) -> Self:
        """From intervals on the sequences with these names, for `count` sites whose pairs are at most `span` long."""
        ranks = np.argsort(np.argsort(names))  # A first copy is the first by name, in whatever order the file was.
        intervals = intervals[np.lexsort((intervals.start, ranks[intervals.sequence]))]
        counts, wanted = -(-intervals.lengths // TILE), max(FEWEST_PROBES, PROBES_PER_SITE * count)
        around = np.arange(-1, span // TILE + 4)  # The tiles that a pair from one tile can reach, and their neighbours.
        step = int(counts.sum()) // wanted
        while step > len(around):  # With a shorter step, the probes and what is around them would be all the tiles.
            blocks = np.arange(0, counts.sum(), step)
            probes = blocks + np.random.default_rng(0).integers(step, size=len(blocks))
            anchors = np.r_[probes, _tiles_of(*sites(), ranks, intervals, counts)]
            numbers = np.unique(np.clip(anchors[:, None] + around, 0, counts.sum() - 1))
            tiles = cls._surveyed(intervals, chunks, counts, numbers, np.isin(numbers, probes) * float(step))
            if 2 * (usable := int(np.count_nonzero(tiles.weight))) >= wanted:
                return tiles
            step = step * usable // wanted  # Most probes fell on copies or on N.
        return cls._surveyed(intervals, chunks, counts, np.arange(counts.sum()), np.ones(counts.sum()))

    @classmethod
    def _surveyed(cls, intervals: Intervals, chunks: Chunks, counts: Ints, numbers: Ints, weight: Floats) -> Self:
        """The tiles with these numbers, where interval i is cut into `counts[i]`."""
        firsts = counts.cumsum() - counts
        owner = firsts.searchsorted(numbers, "right") - 1
        whole, number = intervals[owner], numbers - firsts[owner]
        start, stop = (whole.start + whole.lengths * edge // counts[owner] for edge in (number, number + 1))
        places = Intervals(whole.sequence, start, stop, whole.reverse)
        joined = (np.diff(owner) == 0) & (np.diff(numbers) == 1)
        batches = np.array_split(np.arange(len(places)), -(-len(places) * TILE // BATCH))
        surveys = [_survey(chunks, places[rows], joined[rows[:-1]]) for rows in batches]
        known, strong, copied = np.concatenate(surveys, axis=1)
        content = _with_neighbours(strong, joined) / np.maximum(_with_neighbours(known, joined), 1)
        kept = (copied < COPIED * places.lengths) & (2 * known > places.lengths)
        stretch = np.r_[0, (~joined | ~kept[:-1]).cumsum()]
        usual = np.sort(content[kept & (weight > 0)])
        stratum = usual.searchsorted(np.minimum(content[kept], usual.max(initial=0))) * STRATA // max(len(usual), 1)
        return cls(places[kept], stretch[kept], stratum, known[kept], weight[kept])

    @property
    def bases(self) -> Floats:
        """The A, C, G and T of the whole sequence that are in no copy, by stratum."""
        return np.bincount(self.stratum, self.known * self.weight, STRATA).astype(np.float64)

    def placements(self, widest: int) -> Floats:
        """For each span from 0 to `widest`, the number of ways to put it inside one stretch of the whole sequence."""

        def inside(lengths: Ints) -> Floats:
            longer = np.bincount(np.minimum(lengths, widest), self.weight, widest + 1)[::-1].cumsum()
            ways: Floats = longer.cumsum()[::-1] + self.weight @ np.maximum(lengths - widest, 0)
            return ways

        ends = self.places.stop[self.stretch.searchsorted(self.stretch, "right") - 1]
        return inside(ends - self.places.start) - inside(ends - self.places.stop)


def _tiles_of(sequence: Ints, start: Ints, ranks: Ints, intervals: Intervals, counts: Ints) -> Ints:
    """The number of the tile that holds each place, where interval i is cut into `counts[i]`."""
    longest = int(intervals.stop.max())
    keys = ranks[intervals.sequence] * longest + intervals.start
    owner = keys.searchsorted(ranks[sequence] * longest + start, "right") - 1
    within = ((start - intervals.start[owner] + 1) * counts[owner] - 1) // intervals.lengths[owner]
    numbers: Ints = (counts.cumsum() - counts)[owner] + within
    return numbers


def _with_neighbours(values: Ints, joined: Flags) -> Ints:
    total: Ints = values + np.r_[0, values[:-1] * joined] + np.r_[values[1:] * joined, 0]
    return total


def _survey(chunks: Chunks, tiles: Intervals, joined: Flags) -> Ints:
    """Three rows: each tile's known bases, its G and C, and its bases that are copies."""
    opens, closes = np.r_[True, ~joined], np.r_[~joined, True]
    stretches = replace(tiles[opens], stop=tiles.stop[closes])
    codes = np.concatenate([codes[: chunk.owned] for chunk, codes in chunks(stretches)])
    starts = tiles.lengths.cumsum() - tiles.lengths + opens.cumsum() - 1
    marks = codes < OTHER, (codes == 1) | (codes == 2), copied_bases(codes)
    return np.array([count_between(marked, np.r_[starts, len(codes)]) for marked in marks])
