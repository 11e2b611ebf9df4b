"""Which of a motif's matches it should be called after.

Tomtom counts every column alike, so a long matrix gains by flanks that say nothing. HNF4A's site then goes to the 13
columns of THRB or PPARG, and not to the 9 of its own matrix. So the p-value only decides what is a match. The best
match is the one whose logo is most like the whole of the motif's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from motifdb.analysis.alignment import Targets
from motifdb.analysis.structures import binders
from motifdb.analysis.tomtom import Matches, match
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.significance import SIGNIFICANT

RARE = 0.02
"""This is added to every frequency, so that a base that was never seen counts little worse than a rare one."""

CLOSE = 0.8
"""A family's members fit about equally well if they have this share of the best one's similarity."""

KNOWN_KIND = 0.05
"""A domain that is known to bind such sites is worth this much similarity: AP-1's site is FOS's before BNC2's."""


class RankedMatches(NamedTuple):
    """A query's matches by p-value, the similarity of each, and their rows from the likeliest on."""

    matches: Matches
    similarity: Floats
    order: Ints


class KnownMotifs:
    """Motifs to be matched, with their families and, if it is known, their factors' expression."""

    def __init__(self, motifs: Sequence[Motif], families: Sequence[str], levels: Sequence[float] | None = None) -> None:
        self.targets, self.logos = Targets.of(motifs), Targets.of_matrices([*map(_logo, motifs)])
        self.families = np.unique(families, return_inverse=True)[1]
        self.levels = np.ones(len(motifs)) if levels is None else np.array(levels)
        self.prior = KNOWN_KIND * np.array([bool(binder.kind) for binder in binders(motifs)])

    def search(self, query: Motif, qvalue: float = 1) -> RankedMatches:
        """Families with a significant match come first, each where its best fit stands.

        Within a family, the most expressed of those that fit well leads, even if its own matrix is a poor one that is
        not quite significant, as JASPAR's for GATA1 often is. Expression never moves a family, so a factor that a table
        calls by another name cannot cost its family its place.
        """
        matches = match(query, self.targets, qvalue)
        found, is_weak = matches.target, matches.qvalue >= SIGNIFICANT
        similarity = self.logos.align(_logo(query) @ self.logos.columns).score[found].clip(0, 1).round(4)
        families, levels = self.families[found], self.levels[found]
        is_unmatched = ~np.isin(families, families[~is_weak])
        best = np.zeros(len(self.families))
        np.maximum.at(best, families, similarity * (is_unmatched | ~is_weak))
        is_far = similarity < CLOSE * best[families]
        as_member = [is_far & is_weak, levels <= 0, is_far, -levels, is_weak, -similarity - self.prior[found]]
        order = np.lexsort([is_unmatched, -best[families], families, *as_member][::-1])
        return RankedMatches(matches, similarity, order)


def _logo(motif: Motif) -> Floats:
    """Each column points the way of its log odds, and is as long as it has bits. The whole has the length 1."""
    shares = motif.probabilities
    odds = np.log(shares + RARE)
    odds -= odds.mean(axis=1, keepdims=True)
    bits = 2 + (shares * np.log2(np.maximum(shares, 1e-12))).sum(axis=1, keepdims=True)
    columns = odds * bits / np.maximum(np.linalg.norm(odds, axis=1, keepdims=True), 1e-9)
    logo: Floats = (columns / max(np.linalg.norm(columns), 1e-9)).astype(np.float32)
    return logo
