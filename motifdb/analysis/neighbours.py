"""From hits to sites, and which sites lie near which.

A collection has hundreds of millions of pairs of sites, so those of one motif are listed, counted and dropped before
the next motif's. Pairs are counted by the tiles that they lie in, so that a clump of sites counts once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from motifdb.analysis.tiles import STRATA, Tiles
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.intervals import Intervals
from motifdb.jit import kernel

FEWEST = 3
"""What is seen fewer times than this is never reported, though it counts as a test."""

NEARBY = 10
"""A gap is compared with those that differ from it by up to this many bases."""

_TILE_BITS = 28


class LinedSites(NamedTuple):
    """One motif's sites, in order along a line that holds all the sequences. `two_way` ones are hit on both strands."""

    start: Ints
    reverse: Flags
    two_way: Flags

    @classmethod
    def of(cls, start: Ints, reverse: Flags, pvalue: Floats, width: int) -> Self:
        """The best of each chain of overlapping hits. A tie between strands goes by the parity of the start."""
        order = np.argsort(2 * start + (reverse == (start % 2 == 0)))
        start, reverse, pvalue = start[order], reverse[order], pvalue[order]
        opens = np.diff(start, prepend=-width) >= width
        firsts, chain = np.flatnonzero(opens), opens.cumsum() - 1
        tied = np.flatnonzero(pvalue == np.minimum.reduceat(pvalue, firsts)[chain])
        best = tied[np.diff(chain[tied], prepend=-1) > 0]
        two_way = np.logical_or.reduceat(reverse, firsts) & np.logical_or.reduceat(~reverse, firsts)
        return cls(start[best], reverse[best], two_way)


class _Sites(NamedTuple):
    """Sites in order along the tiles' line. `sense` is 1 or -1 for the strand, and 0 for a palindrome.

    A site's neighbours are among the sites from `first` to before `last`.
    """

    start: Ints
    motif: Ints
    sense: Ints
    tile: Ints
    first: Ints
    last: Ints


class _Pairs(NamedTuple):
    """`kind` packs motif b, the two senses and the gap. The tiles are those of the sites of a and b."""

    kind: Ints
    tile_a: Ints
    tile_b: Ints


class Spacings(NamedTuple):
    """Motif b, its and a's strands as 1, -1 or 0 when a is on the left, a gap, and the places with that gap.

    `nearby` counts those with that gap or a nearby one.
    """

    b: Ints
    sense_a: Ints
    sense_b: Ints
    gap: Ints
    places: Ints
    nearby: Ints


class Partners(NamedTuple):
    """Motif a's pairs with itself and with each later motif b.

    By b, `places` counts where the two are neighbours, and `overlaps` how often their sites overlap.
    """

    places: Ints
    overlaps: Ints
    spacings: Spacings


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The sites that lie on the tiles. `rows[m]` are those of motif m, and `counts` is by motif and stratum."""

    tiles: Tiles
    line: Ints
    sites: _Sites
    rows: list[Ints]
    counts: Ints
    palindromes: Flags
    widths: Ints
    window: int

    @classmethod
    def of(cls, found: list[LinedSites], origins: Ints, tiles: Tiles, widths: Ints, window: int) -> Self:
        """From sites on a line where sequence i begins at `origins[i]`. The list is emptied, to spare memory.

        They move to a `line` on which the tiles lie end to end, with more than `window` bases between two stretches. A
        motif is a palindrome if most of its sites are hit on both strands.
        """
        firsts, lasts = tiles.places.laid_out(origins)
        line = tiles.places.lengths.cumsum() - tiles.places.lengths + tiles.stretch * (window + 1)
        ends = np.r_[lasts[tiles.stretch.searchsorted(tiles.stretch, "right") - 1], -1]
        counts, palindromes = np.zeros((len(found), STRATA), np.int64), np.zeros(len(found), np.bool_)
        columns: list[list[Ints]] = [[], [], [], []]
        for motif in range(len(found)):
            start, reverse, two_way = found.pop(0)
            tile = firsts.searchsorted(start, "right") - 1
            inside = start + widths[motif] <= ends[tile]
            tile, palindromes[motif] = tile[inside], 2 * two_way[inside].sum() > inside.sum()
            counts[motif] = np.bincount(tiles.stratum[tile], minlength=STRATA)
            sense = np.where(reverse[inside], -1, 1).astype(np.int8) * ~palindromes[motif]
            own = start[inside] - firsts[tile] + line[tile], np.full(len(tile), motif, np.int32), sense
            for column, values in zip(columns, (*own, tile.astype(np.int32)), strict=True):
                column.append(values)
        order = np.argsort(np.concatenate(columns[0]))
        start, motifs, senses, held_by = (np.concatenate(columns.pop(0))[order] for _ in range(4))
        first = start.searchsorted(start - window - widths.max()).astype(np.int32)
        last = start.searchsorted(start + window + widths[motifs], "right").astype(np.int32)
        sites = _Sites(start, motifs, senses, held_by, first, last)
        rows: Ints = np.empty(len(order), np.int32)
        rows[order] = np.arange(len(order), dtype=np.int32)
        by_motif = np.split(rows, counts.sum(axis=1).cumsum()[:-1])
        return cls(tiles, line, sites, by_motif, counts, palindromes, widths, window)

    def partners(self, a: int) -> Partners:
        room, overlaps = self._room(self.rows[a]), np.zeros(len(self.widths), np.int32)
        pairs = _Pairs(np.empty(room, np.int64), np.empty(room, np.int32), np.empty(room, np.int32))
        count = _list_pairs(self.sites, self.rows[a], self.widths, self.window, pairs, overlaps)
        pairs = _Pairs(*(column[:count] for column in pairs))
        kinds = 9 * (gaps := self.window + 1 + NEARBY)  # No gap is nearby one of other strands.
        near = np.zeros(len(self.widths), np.int64)
        b, places = _places(pairs.kind // kinds, pairs)
        near[b] = places
        kind, places = _places(pairs.kind, pairs)
        totals, enough = np.r_[0, places.cumsum()], np.flatnonzero(places >= FEWEST)
        chosen = kind[enough]
        nearby = totals[kind.searchsorted(chosen + NEARBY, "right")] - totals[kind.searchsorted(chosen - NEARBY)]
        b, sense_a, sense_b, gap = np.unravel_index(chosen, (len(near), 3, 3, gaps))
        return Partners(near, overlaps, Spacings(b, sense_a - 1, sense_b - 1, gap, places[enough], nearby))

    def places(self, a: int, b: int, senses: tuple[int, int], gap: int) -> Intervals:
        """Where two motifs have this spacing, once for each tile of a's sites. Each reads from a's site to b's."""
        (starts, _, sense, tiles), ours, theirs = self.sites[:4], self.rows[a], self.rows[b]
        found = []
        for way, offset in ((1, self.widths[a] + gap), (-1, -gap - self.widths[b])):
            other = theirs[starts[theirs].searchsorted(starts[ours] + offset).clip(max=len(theirs) - 1)]
            fits = starts[other] == starts[ours] + offset
            fits &= (sense[ours] == way * senses[0]) & (sense[other] == way * senses[1])
            left = np.minimum(ours, other)
            found.append(np.array([left, tiles[left if a == b else ours], np.full(len(ours), way)])[:, fits])
        listed = np.concatenate(found, axis=1)
        listed = listed[:, np.argsort(listed[0], kind="stable")]
        left, _, way = listed[:, np.unique(listed[1], return_index=True)[1]]
        tile = self.tiles.places[tiles[left]]
        start = starts[left] - self.line[tiles[left]] + tile.start
        return Intervals(tile.sequence, start, start + self.widths[a] + gap + self.widths[b], way < 0)

    @cached_property
    def most_pairs(self) -> int:
        """The most pairs that one motif's sites can have, with those of any motif."""
        return max(map(self._room, self.rows))

    def _room(self, own: Ints) -> int:
        return int((self.sites.last[own] - self.sites.first[own]).sum())


def _places(kind: Ints, pairs: _Pairs) -> tuple[Ints, Ints]:
    """The kinds of pair, in order, and the number of tiles that each lies in, for the motif that has fewer."""
    kinds, places = np.empty((2, len(kind)), np.int64)
    ours, theirs = (np.sort(kind << _TILE_BITS | tile) for tile in (pairs.tile_a, pairs.tile_b))
    count = _count_tiles(ours, theirs, kinds, places)
    return kinds[:count], places[:count]


@kernel
def _list_pairs(sites: _Sites, own: Ints, widths: Ints, window: int, pairs: _Pairs, overlaps: Ints) -> int:
    """The pairs of one motif's `own` sites with those of the same or a later motif.

    A pair is turned if need be, so that the own motif is on the left. A motif's pair with itself is turned if it has
    two reverse strands. Every pair is written, and the next writes over it unless it counts, which spares a branch.
    """
    count = np.uint64(0)  # numba checks a signed index for being negative.
    for i in range(len(own)):
        x = np.uint64(own[i])
        a, start, sense = sites.motif[x], sites.start[x], sites.sense[x]
        for y in range(np.uint64(sites.first[x]), np.uint64(sites.last[x])):
            b = sites.motif[y]
            gap = max(sites.start[y] - start - widths[a], start - sites.start[y] - widths[b])
            way = -1 if y < x or (a == b and sense + sites.sense[y] < 0) else 1
            strands = 4 + way * (3 * sense + sites.sense[y])
            pairs.kind[count] = (9 * b + strands) * (window + 1 + NEARBY) + gap
            pairs.tile_a[count], pairs.tile_b[count] = sites.tile[x], sites.tile[y]
            count += np.uint64((gap >= 0) & (gap <= window) & (b + (y > x) > a))
            overlaps[b] += (gap < 0) & (b > a)
    return int(count)


@kernel
def _count_tiles(ours: Ints, theirs: Ints, kinds: Ints, places: Ints) -> int:
    """Both arrays hold the same kinds in order, each above a tile."""
    count = own = other = 0
    for i in range(len(ours)):
        own += i == 0 or ours[i] != ours[i - 1]
        other += i == 0 or theirs[i] != theirs[i - 1]
        if i + 1 == len(ours) or ours[i + 1] >> _TILE_BITS != ours[i] >> _TILE_BITS:
            kinds[count], places[count] = ours[i] >> _TILE_BITS, min(own, other)
            count, own, other = count + 1, 0, 0
    return count
