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

TENFOLD = 0.1
"""Within a family, ten times the expression makes up for this much less similarity."""

KNOWN_KIND = 0.05
"""So does a domain that is known to bind such sites. BNC2's matrix is AP-1's, but FOS is the likelier to bind it."""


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
        expression = np.ones(len(motifs)) if levels is None else np.array(levels)
        self.absent = expression <= 0
        has_kind = np.array([bool(binder.kind) for binder in binders(motifs)])
        self.prior = KNOWN_KIND * has_kind + TENFOLD * np.log10(np.where(self.absent, 1, expression))

    def search(self, query: Motif, qvalue: float = 1) -> RankedMatches:
        """The significant matches are the likeliest, family by family. A family stands where its best fit does.

        Expression only orders a family's members, so that a factor which a table calls by another name cannot cost
        its family its place.
        """
        matches = match(query, self.targets)
        matches = matches[matches.qvalue <= qvalue]
        found, is_weak = matches.target, matches.qvalue >= SIGNIFICANT
        similarity = self.logos.align(_logo(query) @ self.logos.columns).score[found].clip(0, 1).round(4)
        groups, best = 2 * self.families[found] + is_weak, np.zeros(2 * len(self.families))
        np.maximum.at(best, groups, similarity)
        order = np.lexsort((-similarity - self.prior[found], self.absent[found], groups, -best[groups], is_weak))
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
