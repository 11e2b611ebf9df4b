"""How unusual a change is: the share of random substitutions, in like sequence, that change as much or more.

The substitutions are drawn from the genome or the regions, never from the user's variants, so a variant's p-value is
the same in any file. Like sequence has about the same GC content around the base.
"""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from motifdb.analysis.variants import Edit, trimmed
from motifdb.catalog.contents.regions import RegionSet
from motifdb.dna.alphabet import BASES, OTHER, encode
from motifdb.dna.arrays import Floats, Ints, expand_ranges
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.jobs.alleles import AlleleScorer

FEWEST_DRAWS, DRAWS = 1000, 5000
"""The substitutions that are scored for each class of GC content that the variants have."""

REACH, GC_EDGES = 50, (0.3, 0.36, 0.42, 0.48, 0.55, 0.62, 0.7)
"""GC content is that of so many bases on either side."""

SAMPLED_BASES, PIECE, CANDIDATES = 4_000_000, 10_000, 400_000
"""A large genome is read only in part. Enough places are tried for the rare class of CpG islands to have its draws."""


class RandomSubstitutions:
    def __init__(self, regions: RegionSet, scorer: AlleleScorer, batch: int) -> None:
        self._regions, self._scorer, self._batch = regions, scorer, batch
        self._sizes = cache(self._sorted_sizes)

    def pvalues(self, edits: Sequence[Edit], delta: Floats) -> Floats:
        flanks = SequenceSet.from_texts(before[-REACH:] + after[:REACH] for before, _, _, after in map(trimmed, edits))
        classes, pvalues = _gc_class(*gc_counts(flanks)), np.where(np.isnan(delta), np.nan, 1.0)
        for number in np.unique(classes[np.abs(delta) > 0]).tolist():
            sizes, own = self._sizes(number), (classes == number) & ~np.isnan(delta)
            pvalues[own] = (1 + len(sizes) - sizes.searchsorted(np.abs(delta[own]))) / (1 + len(sizes))
        return pvalues

    def _sorted_sizes(self, number: int) -> Floats:
        """A class with too few places, as in a small genome, borrows them from the classes nearest to it."""
        text, places, classes = self._places
        draws = np.argsort(np.abs(classes - number), kind="stable")[
            : np.clip((classes == number).sum(), FEWEST_DRAWS, DRAWS)
        ]
        flank, edits = self._scorer.flank, []
        for place, step in places[draws].tolist():
            alt = BASES[(BASES.index(text[place]) + step) % 4]
            edits.append((text[place - flank : place], text[place], alt, text[place + 1 : place + 1 + flank]))
        batches = (edits[first : first + self._batch] for first in range(0, len(edits), self._batch))
        return np.sort(np.abs(np.concatenate([np.empty(0), *map(self._scorer.deltas, batches)])))

    @cached_property
    def _places(self) -> tuple[str, Ints, Ints]:
        """Some sequence, and substitutions in it in random order: each one's place, its step along ACGT, and class."""
        assembly, flank, rng = self._regions.assembly, self._scorer.flank, np.random.default_rng(0)
        pieces = self._pieces(rng)
        start, stop = np.clip([pieces.start - flank, pieces.stop + flank], 0, assembly.lengths[pieces.sequence])
        gap = "N" * flank
        text = gap.join(["", *assembly.texts(Intervals(pieces.sequence, start, stop, pieces.reverse)), ""]).upper()
        origins, ends = (stop - start + flank).cumsum() - (stop - pieces.stop), pieces.lengths.cumsum()
        drawn = rng.choice(3 * ends[-1], min(CANDIDATES, 3 * ends[-1]), replace=False)
        piece, codes = ends.searchsorted(drawn // 3, "right"), encode(text)
        places = np.column_stack([drawn // 3 + (origins - ends)[piece], drawn % 3 + 1])
        places = places[codes[places[:, 0]] != OTHER]
        at, sums = places[:, 0], (kind.cumsum(dtype=np.int32) for kind in ((codes == 1) | (codes == 2), codes != OTHER))
        strong, known = (total[at + REACH] - total[at] + total[at - 1] - total[at - 1 - REACH] for total in sums)
        return text, places, _gc_class(strong, known)

    def _pieces(self, rng: np.random.Generator) -> Intervals:
        """Every base has the same chance to be in them, whatever the order of the genome's records."""
        whole, names = self._regions.union(), np.array(self._regions.assembly.names)
        whole = whole[np.argsort(names[whole.sequence], kind="stable")]
        owner, number = expand_ranges(np.zeros(len(whole), np.int64), -(-whole.lengths // PIECE))
        start = whole.start[owner] + PIECE * number
        stop, reverse = np.minimum(start + PIECE, whole.stop[owner]), np.zeros(len(start), np.bool_)
        order = rng.permutation(len(start))
        taken = (stop - start + 2 * self._scorer.flank)[order].cumsum().searchsorted(SAMPLED_BASES) + 1
        return Intervals(whole.sequence[owner], start, stop, reverse)[order[:taken]]


def _gc_class(strong: Ints, known: Ints) -> Ints:
    return np.searchsorted(GC_EDGES, strong / np.maximum(known, 1), "right")
