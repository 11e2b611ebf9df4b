"""The short answer: the few families that each add something, out of the many motifs that are significant.

One factor's sites make dozens of motifs significant. Most are of its family, for which one *leader* stands. The rest
match a piece of its site. So the leaders are taken best first, and each is tested again with those that are already
listed allowed for. In CTCF's peaks, for instance, a matrix that fits half of CTCF's site has nothing left.
"""

import heapq
import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.significance import SIGNIFICANT

SMALL_EFFECT, WEAK_EVIDENCE = "small effect", "weak evidence"

CONTENDERS = 3
"""So many motifs of a family are tried. Its best may be one that also fits a neighbour's sites, and so adds little."""

OWN_SHARE = 0.5
"""A family must keep this share of its effect. A better one's matrix never accounts for all of a factor's sites."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the tests say of each motif in one set or list.

    `rank` counts from 0. `sign` is 1 for enrichment or high values, and else -1, and `log_pvalue` is for that
    direction. `sought` marks the directions that the answer is to list, and `large` the effects that are worth reading.
    """

    rank: Ints
    sign: Ints
    log_pvalue: Floats
    significant: Flags
    sought: Flags
    large: Flags

    @property
    def candidates(self) -> Flags:
        return self.significant & self.sought & self.large

    def best_first(self) -> Ints:
        strength = np.where(self.significant, self.log_pvalue, 0)
        return np.lexsort((self.rank * self.sign, strength, ~(self.significant & self.sought), ~self.candidates))

    def leaders(self, families: Ints) -> Ints:
        """The best motif of each family, best first."""
        order = self.best_first()
        return order[np.sort(np.unique(families[order], return_index=True)[1])]

    def contenders(self, families: Ints) -> Ints:
        """The best few motifs of each family that could be listed, best first."""
        order, taken = self.best_first(), Counter[int]()
        chosen = []
        for motif in order[self.candidates[order]].tolist():
            taken[families[motif]] += 1
            chosen += [motif] * (taken[families[motif]] <= CONTENDERS)
        return np.array(chosen, np.int64)


class Remainder(NamedTuple):
    """The share of a motif's effect that the listed ones leave, its p-value, and the listed one that takes the most."""

    share: float
    log_pvalue: float
    large: bool
    cause: int | None


class Allowance(Protocol):
    """Tests the motifs of one set again, allowing for more and more of them."""

    def remainder(self, motif: int, sign: int) -> Remainder: ...
    def allow_for(self, motif: int, sign: int) -> None: ...


def reasons(evidence: Evidence, families: Ints, allowance: Allowance) -> dict[int, int | str | None]:
    """For one motif of each significant family, why it is left out: a better motif, or a phrase.

    Those that are listed have None, in order. The next to be listed is the one that adds the most. What a motif adds
    can hardly grow as others are listed, so only the one at the head of the queue is tested again.

    The q-values alone would let chance families through, since the many echoes of one factor loosen them. So a family
    must also pass Bonferroni's correction for the number of families.
    """
    leaders = evidence.leaders(families)
    small = leaders[evidence.significant[leaders] & ~evidence.large[leaders]]
    left_out: dict[int, int | str] = dict.fromkeys(small.tolist(), SMALL_EFFECT)
    listed: dict[int, int] = {}
    level, contenders = math.log(SIGNIFICANT / len(leaders)), evidence.contenders(families).tolist()
    queue = [(float(evidence.log_pvalue[motif]), place, motif) for place, motif in enumerate(contenders)]
    while queue:
        _, place, motif = heapq.heappop(queue)
        if (family := int(families[motif])) in listed:
            continue
        left = allowance.remainder(motif, int(evidence.sign[motif]))
        log_pvalue = max(float(evidence.log_pvalue[motif]), left.log_pvalue)
        if left.cause is not None and left.share < OWN_SHARE:
            left_out[motif] = left.cause
        elif log_pvalue > level or not left.large:
            left_out[motif] = WEAK_EVIDENCE if left.large else SMALL_EFFECT
        elif queue and (log_pvalue, place) > queue[0][:2]:
            heapq.heappush(queue, (log_pvalue, place, motif))
        else:
            listed[family] = motif
            allowance.allow_for(motif, int(evidence.sign[motif]))
    others = (motif for motif in leaders.tolist() if motif in left_out and families[motif] not in listed)
    return {**dict.fromkeys(listed.values()), **{motif: left_out[motif] for motif in others}}
