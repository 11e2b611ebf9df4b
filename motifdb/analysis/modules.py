"""Motifs that work together: windows dense in sites, and pairs that lie close or keep a spacing."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from typing import NamedTuple, Self

import numpy as np

from motifdb.analysis.tiles import STRATA, Tiles
from motifdb.backgrounds.copies import aligned_copies
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.motif import Motif, matrix_likeness
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.tails import benjamini_hochberg, binomial_tail, poisson_tail

EVALUE = 0.05
"""By default a window needs so many sites that chance would give fewer than this many such windows in the scan."""

FEWEST = 3
"""What is seen fewer times than this is never reported, though it counts as a test."""


NEARBY = 10
"""A gap is compared with those that differ from it by up to this many bases."""
LIKENESS = 0.75
SHARED_SITES = 0.2
"""Motifs look alike if their matrices are this alike, or this share of the rarer one's sites overlap the other's."""


CLOSE_FOLD, SPACING_FOLD = 1.5, 2.0
"""Sites clump in any real DNA, so that a pair may have this many times the places that scattered sites would give."""

BASES_PER_PAIR, BASES_PER_CLUMP = 60_000, 15_000
"""Random windows hold a genome's commonest pairs once in so many bases besides, and clumps of one motif."""

ORDINARY_PAIRS = 20
"""How many of ordinary DNA's pairs are taken to come near those bounds."""

COPIED_SHARE = 0.2
"""A spacing belongs to a repeat if this share of its places are plainly copies. Most of an old one's are not plain."""

FLANK = range(8, 48)
"""The bases on each side of a pair that show whether its places are copies. The nearest may be part of a site."""

Alike = Callable[[int, int], bool]


def window_pvalues(sites: int, places: float, window: int) -> Floats:
    """By the number of sites in a window, the one that opens it included, the chance of so many or more."""
    mean = sites * (window - 1) / max(places, 1)
    return np.concatenate([[1.0, 1.0], poisson_tail(np.arange(1, window + 1), mean)])


def fewest_unlikely_sites(sites: int, pvalues: Floats) -> int:
    """The default number of sites that makes a window dense."""
    return max(int((sites * pvalues >= EVALUE).sum()), 2)


@dataclass(frozen=True, eq=False)
class ScatteredSites:
    """Sites scattered over the tiles, each motif at its own density in each stratum.

    `sites` is indexed by motif and stratum. `ways[n]` counts the placements of all spans shorter than n.
    """

    widths: Ints
    sites: Ints
    bases: Floats
    ways: Floats
    window: int

    @classmethod
    def of(cls, tiles: Tiles, widths: Ints, sites: Ints, window: int) -> Self:
        ways = np.r_[0, tiles.placements(2 * int(widths.max()) + window).cumsum()]
        return cls(widths, sites, tiles.bases, ways, window)

    def nearness(self, a: Ints, b: Ints, count: Ints) -> tuple[Floats, Floats]:
        """The expected number of sites with a partner, for the motif that has fewer such, and the Poisson tail."""
        width_a, width_b = self.widths[a], self.widths[b]
        pairings = np.where(a == b, 1, 2) * self._ways(width_a + width_b, width_a + width_b + self.window)
        near = pairings / self._ways(width_a, width_a) / self._ways(width_b, width_b)
        reach = near[:, None] * self.bases.sum() / np.maximum(self.bases, 1)
        partnered = (-(self.sites[x] * np.expm1(-reach * self.sites[y])).sum(axis=1) for x, y in ((a, b), (b, a)))
        # Where the two motifs share no stratum, a pair can still straddle two.
        floor = near * self.sites[a].sum(axis=1) * self.sites[b].sum(axis=1) / STRATA
        expected = np.maximum(np.minimum(*partnered), np.minimum(floor, 1))
        return expected, poisson_tail(count, expected)

    def spacing(self, a: Ints, b: Ints, gap: Ints, count: Ints, nearby: Ints) -> tuple[Floats, Floats]:
        """A gap's expected part of the pairs at nearby gaps, by the room that each has, and the binomial tail."""
        both = self.widths[a] + self.widths[b]
        narrowest, widest = np.maximum(gap - NEARBY, 0), np.minimum(gap + NEARBY, self.window)
        share = self._ways(both + gap, both + gap) / self._ways(both + narrowest, both + widest)
        return nearby * share, binomial_tail(count, nearby, share)

    def _ways(self, shortest: Ints, longest: Ints) -> Floats:
        return self.ways[longest + 1] - self.ways[shortest]


class PairTest(NamedTuple):
    """A test of motifs number a and b. One of nearness has no gap and no strands."""

    a: int
    b: int
    gap: int | None
    strands: str | None
    places: int
    expected: float
    pvalue: float
    qvalue: float = 1.0


def pair_tests(
    pairs: Sequence[Ints], spacings: Sequence[Ints], palindromes: Flags, chance: ScatteredSites
) -> list[PairTest]:
    """Both tests' results, best first. Each kind of test has half the weight in one Benjamini-Hochberg correction.

    `pairs` has the columns a, b and the number of places where they are neighbours. `spacings` has a and b, their
    strands as 1, -1 or 0, a gap, the places with that gap, and those with it or a nearby one.
    """
    a, b, places = pairs
    near = _rows(a, b, repeat(None), repeat(None), places, *chance.nearness(a, b, places))
    a, b, sense_a, sense_b, gap, places, nearby = spacings
    signs = np.array(list(".+-"))
    strands = np.char.add(signs[sense_a], signs[sense_b])
    spaced = _rows(a, b, gap, strands, places, *chance.spacing(a, b, gap, places, nearby))

    motifs, ends = len(palindromes), int((2 - palindromes).sum())
    tests = np.repeat([motifs * (motifs + 1), ends * (ends + 1) * (chance.window + 1)], [len(near), len(spaced)])
    tested = near + spaced
    qvalues = benjamini_hochberg(np.array([test.pvalue for test in tested]) * tests / max(len(tested), 1))
    corrected = (test._replace(qvalue=q) for test, q in zip(tested, qvalues.tolist(), strict=True))
    return sorted(corrected, key=lambda test: (test.pvalue, -test.places))


def beyond_ordinary(tested: Sequence[PairTest], bases: float) -> list[PairTest]:
    """With q-values that allow for what any so many bases of a genome hold, which says nothing about some regions."""

    def most_usual(test: PairTest) -> float:
        if test.gap is not None:
            return SPACING_FOLD * test.expected + bases / BASES_PER_PAIR
        return CLOSE_FOLD * test.expected + bases / (BASES_PER_CLUMP if test.a == test.b else BASES_PER_PAIR)

    places, usual = np.array([test.places for test in tested], np.int64), np.array([*map(most_usual, tested)])
    least = np.minimum(ORDINARY_PAIRS * poisson_tail(places, usual), 1).tolist()
    return [test._replace(qvalue=max(test.qvalue, own)) for test, own in zip(tested, least, strict=True)]


def is_repeat(surroundings: SequenceSet) -> bool:
    """From some places of a spacing, each with its whole flanks."""
    flanks = np.array([np.r_[codes[: len(FLANK)], codes[-len(FLANK) :]] for codes in surroundings])
    return bool(aligned_copies(flanks).sum() >= max(COPIED_SHARE * len(flanks), 2))


def _rows(*columns: np.ndarray | Iterator[None]) -> list[PairTest]:
    lists = (column.tolist() if isinstance(column, np.ndarray) else column for column in columns)
    return [PairTest(*row) for row in zip(*lists, strict=False)]


def look_alikes(motifs: Sequence[Motif], overlaps: Mapping[tuple[int, int], int], chance: ScatteredSites) -> Alike:
    """`overlaps` says, for motifs a < b, how often a site of one overlaps a site of the other."""
    sites, bases = chance.sites.sum(axis=1), chance.bases.sum()

    @cache
    def alike(a: int, b: int) -> bool:
        by_chance = sites[a] / bases * sites[b] * (motifs[a].width + motifs[b].width - 1)
        shared = overlaps.get((min(a, b), max(a, b)), 0) - by_chance
        if a == b or shared >= max(SHARED_SITES * min(sites[a], sites[b]), FEWEST):
            return True
        return matrix_likeness(motifs[a].probabilities, motifs[b].probabilities) >= LIKENESS

    return alike


def distinct_pairs(tested: Sequence[PairTest], alike: Alike) -> Iterator[PairTest]:
    """Drop the pairs of two look-alikes, and the pairs that look like a better one in the same kind of test."""
    leaders: dict[bool, set[tuple[int, int]]] = {False: set(), True: set()}
    for test in tested:
        a, b, better = test.a, test.b, leaders[test.gap is None]
        if a != b and alike(a, b):
            continue
        if (a, b) in better or not any(
            (alike(a, x) and alike(b, y)) or (alike(a, y) and alike(b, x)) for x, y in better
        ):
            better.add((a, b))
            yield test
