"""The sites of one sequence, and those that differ between two, with one row for each family and place."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from motifdb.analysis.responsible import SLIGHT, Ballot, Families
from motifdb.analysis.variants import Effects, VariantScorer
from motifdb.dna.alphabet import OTHER, reverse_complement
from motifdb.dna.arrays import Ints
from motifdb.dna.sequences import SequenceSet

LEAST_IDENTITY = 0.5
"""Two sequences are versions of one if this share of the shorter is matched."""


class FamilySite(NamedTuple):
    """A family's best site at one place. It lies in the first sequence if it `is_lost`, and otherwise in the second."""

    family: str
    members: str
    motif: int
    start: int
    stop: int
    reverse: bool
    is_lost: bool
    pvalues: tuple[float, float]
    is_kept: bool


@dataclass(frozen=True, eq=False)
class Alignment:
    """`columns[s]` has the alignment's column for each base of sequence s, and then the number of columns."""

    texts: tuple[str, str]
    columns: tuple[Ints, Ints]

    @classmethod
    def of(cls, first: str, second: str) -> Self | None:
        """With the strand of the second that fits better. Either may be cut short. None if they are unrelated."""
        from Bio.Align import PairwiseAligner

        costs = {"mismatch_score": -3, "open_gap_score": -7, "extend_gap_score": -0.5, "end_gap_score": -0.01}
        aligner = PairwiseAligner(match_score=2, **costs)
        second = max(second, reverse_complement(second), key=lambda text: aligner.score(first, text))
        best = aligner.align(first, second)[0]
        if best.counts().identities < LEAST_IDENTITY * min(len(first), len(second)):
            return None
        own, other = (np.flatnonzero(np.r_[row, 0] >= 0) for row in best.indices)
        return cls((first, second), (own, other))

    def across(self, side: int, start: Ints, stop: Ints) -> tuple[Ints, Ints]:
        """The stretches of the other sequence that stand opposite some of this one."""
        own, other = self.columns[side], self.columns[1 - side]
        return other.searchsorted(own[start]), other.searchsorted(own[stop - 1], "right")

    def spans(self, site: FamilySite) -> tuple[slice, slice]:
        """A site's stretch of each sequence."""
        [start], [stop] = self.across(not site.is_lost, np.array([site.start]), np.array([site.stop]))
        own, other = slice(site.start, site.stop), slice(int(start), int(stop))
        return (own, other) if site.is_lost else (other, own)


def sites_in(text: str, scorer: VariantScorer, families: Families) -> list[FamilySite]:
    """The best first. They are found as those that would be lost if nothing were left."""
    sequences = SequenceSet.from_texts([text])
    motif, start = scorer.sites(sequences)
    first, last = np.column_stack([start, start]), np.column_stack([start + 1, start])
    effects = scorer.best_windows(sequences.codes, start, motif, first, last, 0 * first)
    return _grouped(effects, [np.arange(len(text))], scorer, families)


def changed_sites(alignment: Alignment, scorer: VariantScorer, families: Families) -> list[FamilySite]:
    """The clearest first. Each site is set against the best window opposite it, so one that only moves is no change.

    A site that stands opposite an N may or may not be there, so it is passed over.
    """
    sequences = SequenceSet.from_texts(alignment.texts)
    motif, place = scorer.sites(sequences)
    (side, start), widths = sequences.locate(place), scorer.widths[motif]
    first, last = np.column_stack([start, start]), np.column_stack([start, start]) + 1
    unknown, is_known = np.r_[0, (sequences.codes == OTHER).cumsum()], np.ones(len(start), np.bool_)
    for own, other in ((0, 1), (1, 0)):
        rows = side == own
        left, right = alignment.across(own, start[rows], start[rows] + widths[rows])
        # Beside an indel, a window may keep the site's left end or its right end.
        first[rows, other] = np.minimum(left, right - widths[rows]).clip(0)
        last[rows, other] = (
            np.minimum(np.maximum(left + widths[rows], right), len(alignment.texts[other])) - widths[rows] + 1
        )
        last[rows, other] *= right > left  # Nothing stands opposite a site that is wholly deleted.
        is_known[rows] = unknown[sequences.offsets[other] + left] == unknown[sequences.offsets[other] + right]
    origin = np.broadcast_to(sequences.offsets[:2], first.shape)
    effects = scorer.best_windows(sequences.codes, start, motif, first + origin, last + origin, origin)
    return _grouped(effects[is_known], alignment.columns, scorer, families)


def overlap_much(one: tuple[int, int], other: tuple[int, int]) -> bool:
    """Whether two stretches share at least half of the shorter."""
    return 2 * (min(one[1], other[1]) - max(one[0], other[0])) >= min(one[1] - one[0], other[1] - other[0])


def _grouped(effects: Effects, columns: Sequence[Ints], scorer: VariantScorer, families: Families) -> list[FamilySite]:
    """Each site joins the best of its family that it overlaps, in either sequence, and that one speaks for the place.

    If it hardly changes, the place is left out. The motifs that change as it does vote with it, as for a variant.
    """
    rows, side = np.arange(len(effects.motif)), effects.pvalue.argmin(axis=1)
    start, reverse = effects.offset[rows, side], effects.reverse[rows, side]
    spans = list(zip(start.tolist(), (start + scorer.widths[effects.motif]).tolist(), strict=True))
    aligned = [
        (columns[own][left], columns[own][right - 1] + 1) for own, (left, right) in zip(side, spans, strict=True)
    ]
    leaders, place, voted = defaultdict[int, list[int]](list), np.full(len(rows), -1), dict[tuple[int, int], int]()
    pvalue, is_site = effects.pvalue.copy(), effects.is_site.copy()
    for row in np.argsort(pvalue.min(axis=1), kind="stable").tolist():
        earlier = leaders[families.numbers[effects.motif[row]]]
        leader = next((each for each in earlier if overlap_much(aligned[row], aligned[each])), row)
        earlier += [row] * (leader == row)
        best = voted.setdefault((leader, effects.motif[row]), row)
        place[best], pvalue[best] = leader, np.minimum(pvalue[best], pvalue[row])
        is_site[best] |= is_site[row]
    effects, is_changed = replace(effects, pvalue=pvalue, is_site=is_site), pvalue.max(1) >= SLIGHT * pvalue.min(1)
    kept = np.flatnonzero((place >= 0) & is_changed & is_changed[place] & (side == side[place]))
    ballot = Ballot.of(voters := replace(effects, variant=place)[kept], families.numbers)
    groups = np.argsort(-np.abs(ballot.votes), kind="stable")
    return [
        FamilySite(
            families.names[families.numbers[effects.motif[row]]],
            members,
            int(effects.motif[row]),
            spans[row][0],
            spans[row][1],
            bool(reverse[row]),
            not side[row],
            tuple(effects.pvalue[row].tolist()),
            bool(effects.is_site[row].all()),
        )
        for row, members in zip(
            voters.variant[ballot.leaders[groups]], families.members(voters, ballot, groups), strict=True
        )
    ]
