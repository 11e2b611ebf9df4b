"""The short answer: the few families that each add something, out of the many motifs that are significant.

One factor's sites make dozens of motifs significant. Most are of its family, for which one *leader* stands. The rest
match a piece of its site. So the leaders are taken best first, and each is tested again with those that are already
listed allowed for. In CTCF's peaks, for instance, a matrix that fits half of CTCF's site has nothing left.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.significance import SIGNIFICANT

SMALL_EFFECT, WEAK_EVIDENCE = "small effect", "weak evidence"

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


class Remainder(NamedTuple):
    """The share of a motif's effect that the listed ones leave, its p-value, and the listed one that takes the most."""

    share: float
    log_pvalue: float
    large: bool
    cause: int | None


class Allowance(Protocol):
    """Tests the motifs of one set again, allowing for more and more of them."""

    def remainder(self, motif: int, sign: int) -> Remainder: ...
    def allow_for(self, motif: int) -> None: ...


def reasons(evidence: Evidence, leaders: Ints, allowance: Allowance) -> dict[int, int | str | None]:
    """Why each significant leader is left out: a better motif, or a phrase. It is None for those that are listed.

    The q-values alone would let chance families through, since the many echoes of one factor loosen them. So a family
    must also pass Bonferroni's correction for the number of families.
    """
    found: dict[int, int | str | None] = {}
    level = math.log(SIGNIFICANT / len(leaders))
    for motif in leaders[evidence.significant[leaders]].tolist():
        if not evidence.large[motif]:
            found[motif] = SMALL_EFFECT
        elif evidence.sought[motif]:
            left = allowance.remainder(motif, int(evidence.sign[motif]))
            is_sure = evidence.log_pvalue[motif] <= level
            if is_sure and (
                left.cause is None or (left.share >= OWN_SHARE and left.log_pvalue <= level and left.large)
            ):
                found[motif] = None
                allowance.allow_for(motif)
            else:
                found[motif] = (
                    left.cause if is_sure or (left.cause is not None and left.share < OWN_SHARE) else WEAK_EVIDENCE
                )
    return found
