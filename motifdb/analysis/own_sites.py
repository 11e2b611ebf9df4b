"""What is left of a motif's enrichment once the sites of better motifs are struck out, on both sides."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from motifdb.analysis.best_sites import weak_hits
from motifdb.analysis.enrichment import Enrichment, Survey, is_large
from motifdb.analysis.shortlist import Remainder
from motifdb.analysis.strata import INPUT
from motifdb.dna.arrays import Ints
from motifdb.dna.motif import Motif
from motifdb.workers import in_batches

BATCH = 32

LEAST_LEFT = 0.5
"""Where two sites are somewhat alike, as ETS's and STAT's are, the background loses its sites too, and a motif's excess
is held against what is left there. One that loses more than this is much the same motif."""


class MotifSites(NamedTuple):
    """Where all of a motif's sites start in a pool's codes, and where those start that reach its threshold."""

    width: int
    weak: Ints
    counted: Ints


def sites_of(
    survey: Survey, motifs: Sequence[Motif], measured: Sequence[Enrichment], wanted: Sequence[int], threads: int
) -> dict[int, MotifSites]:
    def scan(batch: Sequence[int]) -> list[MotifSites]:
        thresholds = np.array([measured[index].threshold for index in batch])
        kind = np.min_scalar_type(-len(survey.pool.codes) - 1000)
        found = [(np.empty(0, np.uint8), np.empty(0, kind), np.empty(0, np.bool_))]
        for hits in weak_hits([motifs[index] for index in batch], survey.pool, survey.composition):
            found.append((hits.motif.astype(np.uint8), hits.start.astype(kind), hits.pvalue <= thresholds[hits.motif]))
        motif, start, counted = map(np.concatenate, zip(*found, strict=True))
        return [
            MotifSites(motifs[index].width, start[own := motif == number], start[own & counted])
            for number, index in enumerate(batch)
        ]

    return dict(zip(wanted, in_batches(scan, wanted, BATCH, threads), strict=True))


class OwnSites:
    """The `Allowance` of one of a survey's sets.

    A site is struck out if it shares even one base with even a weak site of a motif that is listed in its direction,
    since three shared bases already make a site 64 times as likely.
    """

    def __init__(
        self, survey: Survey, which: int, measured: Sequence[Enrichment], sites: Mapping[int, MotifSites]
    ) -> None:
        self._pool, self._strata, self._which = survey.pool, survey.strata.only(which), which
        self._measured, self._sites = measured, sites
        self._listed: list[int] = []
        # In each direction, for each base: 1 + an index into `_listed`, or 0.
        self._owners = {sign: np.zeros(len(survey.pool.codes), np.int16) for sign in (1, -1)}

    def allow_for(self, motif: int, sign: int) -> None:
        self._listed.append(motif)
        width, starts, _ = self._sites[motif]
        for column in range(width):
            bases = starts + column
            self._owners[sign][bases[self._owners[sign][bases] == 0]] = len(self._listed)

    def remainder(self, motif: int, sign: int) -> Remainder:
        width, _, starts = self._sites[motif]
        owners = self._owners[sign][starts[:, None] + np.arange(width)]
        is_own, holders = ~owners.any(axis=1), self._pool.locate(starts)[0]
        if is_own.all():
            return Remainder(1.0, -np.inf, True, None)
        whole, left = self._measured[motif].tests, self._strata.compare_holders(holders[is_own], width)
        observed, expected = whole.observed[self._which], whole.expected[self._which]
        by_chance = max(left.expected[0] / expected if expected else 1, LEAST_LEFT)
        share = (left.observed[0] - left.expected[0]) / (observed - expected) / by_chance
        telling = np.isin(holders, self._strata.sides[0].inputs, invert=sign < 0, kind="table")
        taken = np.bincount(owners[telling].ravel(), minlength=len(self._listed) + 1)[1:]
        return Remainder(
            float(share),
            float((left.log_excess if sign > 0 else left.log_lack)[0]) + self._measured[motif].log_choices,
            bool(is_large(left.observed, left.expected, self._strata.sizes[:, INPUT])[0]),
            self._listed[taken.argmax()],
        )
