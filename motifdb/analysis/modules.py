"""Motifs that work together: windows dense in sites, and pairs that lie close or keep a spacing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from motifdb.analysis.neighbours import FEWEST, NEARBY, Partners
from motifdb.analysis.tiles import STRATA, Tiles
from motifdb.backgrounds.copies import aligned_copies
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.motif import Motif, matrix_likeness
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.tails import benjamini_hochberg, binomial_tail, poisson_tail

EVALUE = 0.05
"""By default a window needs so many sites that chance would give fewer than this many such windows in the scan."""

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

STRANDS = ["".join(signs) for signs in product("-.+", repeat=2)]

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

    @property
    def senses(self) -> tuple[int, int]:
        """A spacing's strands as 1, -1 or 0."""
        first, second = divmod(STRANDS.index(str(self.strands)), 3)
        return first - 1, second - 1


def pair_tests(
    partners: Iterable[Partners], palindromes: Flags, chance: ScatteredSites, qvalue: float
) -> tuple[list[PairTest], Ints]:
    """The tests that pass `qvalue`, best first, and for motifs a < b how often their sites overlap.

    Each kind of test has half the weight in one Benjamini-Hochberg correction. A spacing whose p-value is above
    `qvalue` can neither pass nor help another test to, so it is dropped at once.
    """
    found, overlaps = [], []
    for a, (places, overlapping, spaced) in enumerate(partners):
        b = np.flatnonzero(places >= FEWEST)
        near = a, b, -1, 0, places[b], *chance.nearness(np.full(len(b), a), b, places[b])
        expected, pvalue = chance.spacing(np.full(len(spaced.b), a), spaced.b, spaced.gap, spaced.places, spaced.nearby)
        strands = 3 * spaced.sense_a + spaced.sense_b + 4
        found += [_records(*near), _records(a, spaced.b, spaced.gap, strands, spaced.places, expected, pvalue)]
        found[-1] = found[-1][pvalue <= qvalue]
        overlaps.append(overlapping)
    tested = np.concatenate(found[::2] + found[1::2])
    motifs, ends = len(palindromes), int((2 - palindromes).sum())
    tests = np.where(tested["gap"] < 0, motifs * (motifs + 1), ends * (ends + 1) * (chance.window + 1))
    qvalues = benjamini_hochberg(tested["pvalue"] * tests / max(len(tested), 1))
    passes = qvalues <= qvalue
    rows = zip(tested[passes].tolist(), qvalues[passes].tolist(), strict=True)
    passing = (
        PairTest(a, b, None if gap < 0 else gap, None if gap < 0 else STRANDS[strands], places, expected, p, q)
        for (a, b, gap, strands, places, expected, p), q in rows
    )
    return sorted(passing, key=lambda test: (test.pvalue, -test.places)), np.array(overlaps)


def _records(*columns: np.ndarray | int) -> np.ndarray:
    """Tests in a fraction of the room of `PairTest`. One of nearness has the gap -1, and `strands` index STRANDS."""
    layout = np.dtype({"names": PairTest._fields[:-1], "formats": ["i4", "i4", "i4", "i1", "i4", "f8", "f8"]})
    return np.rec.fromarrays(np.broadcast_arrays(*columns), layout)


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


def look_alikes(motifs: Sequence[Motif], overlaps: Ints, chance: ScatteredSites) -> Alike:
    """`overlaps` says, for motifs a < b, how often a site of one overlaps a site of the other."""
    sites, bases = chance.sites.sum(axis=1), chance.bases.sum()

    @cache
    def alike(a: int, b: int) -> bool:
        by_chance = sites[a] / bases * sites[b] * (motifs[a].width + motifs[b].width - 1)
        shared = overlaps[min(a, b), max(a, b)] - by_chance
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
