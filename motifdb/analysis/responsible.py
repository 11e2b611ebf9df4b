"""Which family of motifs answers for a change of sequence, and how large the change is.

Raw scores cannot be compared between matrices: one empty cell costs ten bits or more, in a short matrix whose best word
is common. So everything here follows from the p-values of the two alleles' best windows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from motifdb.analysis.factors import factors_of
from motifdb.analysis.members import CLOSE
from motifdb.analysis.variants import Effects
from motifdb.dna.arrays import Floats, Ints

FAINT = 1e-3
"""A window with a p-value above this is hardly a site."""

RARITY, VOTERS, BREADTH = 0.4, 2, 0.1
"""A claim grows with this power of 1 / p. A family has the claims of so many of its motifs, so that matrices which
agree count for more. Its size counts by this small power, since a cell is likelier to hold one of many factors."""

SLIGHT, SLIGHT_WEIGHT = 3, 0.2
"""A p-value that changes less than so many times is within a matrix's error, and its claim has only this weight."""

MEMBERS = 3


def strength(pvalue: Floats) -> Floats:
    """A site at p = 1e-4 has about 1, one at 1e-7 has 4, and ordinary sequence has 0."""
    return np.log10(1 + FAINT / pvalue)


def site_change(effects: Effects) -> Floats:
    """The alternative's strength less the reference's."""
    change: Floats = strength(effects.pvalue) @ np.array([-1.0, 1.0])
    return change


def claims(effects: Effects) -> Floats:
    """How strongly each motif claims a variant: the rarity of its site, times the share of that which one allele lacks.

    From p = 1e-5 to 1e-4, a site loses nine tenths, and claims -90. From 1e-3 to 1 it loses all, but claims only -16.
    """
    reference, alternative = effects.pvalue.T
    best, worst = np.minimum(reference, alternative), np.maximum(reference, alternative)
    claim: Floats = best**-RARITY * (reference - alternative) / worst
    return claim * np.where(worst < SLIGHT * best, SLIGHT_WEIGHT, 1)


class Ballot(NamedTuple):
    """The rows of some effects, in groups of one variant, family and direction, with the best claim first in each.

    Group g is `rows[firsts[g] : firsts[g + 1]]`. Its `votes` are below zero for a loss.
    """

    rows: Ints
    firsts: Ints
    votes: Floats

    @classmethod
    def of(cls, effects: Effects, families: Ints) -> "Ballot":
        """`families` has a number for each motif."""
        claim = claims(effects)
        groups = (effects.variant * len(families) + families[effects.motif]) * 2 + (claim > 0)
        rows = np.argsort(-np.abs(claim), kind="stable")[: np.count_nonzero(claim)]
        rows = rows[np.argsort(groups[rows], kind="stable")]
        firsts = np.flatnonzero(np.diff(groups[rows], prepend=-1, append=-1))
        group = np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))
        shares = claim[rows] * (np.arange(len(rows)) - firsts[group] < VOTERS)
        sizes = np.bincount(families)[families[effects.motif[rows[firsts[:-1]]]]]
        return cls(rows, firsts, np.bincount(group, shares) * sizes**BREADTH)

    @property
    def leaders(self) -> Ints:
        return self.rows[self.firsts[:-1]]


@dataclass(frozen=True, eq=False)
class AlleleScores:
    """For each variant: its change, the family responsible with its likeliest members, and that family's best `site`.

    `loses` and `gains` are the first family in each direction. A text is empty, and `delta` NaN, if it is not known.
    """

    delta: Floats
    family: list[str]
    members: list[str]
    loses: list[str]
    gains: list[str]
    site: Effects


class Families:
    """The families of the motifs that effects are about. `level` gives a factor's expression, if that is known."""

    def __init__(self, names: Sequence[str], families: Sequence[str], level: Callable[[str], float | None] | None):
        self.names = sorted(set(families))
        self._index = {family: number for number, family in enumerate(self.names)}
        self.numbers = np.array([self._index[family] for family in families], np.int64)
        self._factors, self._level = [factors_of(name) for name in names], level
        self._levels = np.array([min((level(each) or 0) if level else 1 for each in own) for own in self._factors])
        self._named = cache(self._name_members)

    def scores(self, effects: Effects, count: int, modelled: tuple[Floats, list[str]] | None = None) -> AlleleScores:
        """Of `count` variants. A model's changes and families take the place of those that the sites give."""
        ballot = Ballot.of(effects, self.numbers)
        variant, family = effects.variant[ballot.leaders], self.numbers[effects.motif[ballot.leaders]]

        def winners(votes: Floats) -> Ints:
            """Each variant's group with the most votes above zero, or else -1."""
            best, most = np.full(count, -1), np.zeros(count)
            np.maximum.at(most, variant, votes)
            groups = np.flatnonzero((votes == most[variant]) & (votes > 0))[::-1]
            best[variant[groups]] = groups
            return best

        def names(groups: Ints) -> list[str]:
            return list(map([*self.names, ""].__getitem__, np.r_[family, -1][groups].tolist()))

        if modelled is None:
            chosen = winners(np.abs(ballot.votes))
        else:
            wanted = np.array([self._index.get(name, -1) for name in modelled[1]], np.int64)
            chosen = winners(ballot.votes * np.sign(modelled[0])[variant] * (family == wanted[variant]))
        site = effects.or_none(np.r_[ballot.leaders, -1][chosen])
        delta, responsible = modelled or (site_change(site), names(chosen))
        lost, gained = (names(winners(sign * ballot.votes)) for sign in (-1, 1))
        return AlleleScores(delta.round(5) + 0, responsible, self.members(effects, ballot, chosen), lost, gained, site)

    def members(self, effects: Effects, ballot: Ballot, groups: Ints) -> list[str]:
        """The factors of these groups: those with the best claims, or the most expressed of those that come close."""
        rows, group = ballot.rows, np.repeat(np.arange(len(ballot.votes)), np.diff(ballot.firsts))
        if self._level:
            claim, levels = np.abs(claims(effects)), self._levels[effects.motif[rows]]
            is_far = claim[rows] < CLOSE * claim[ballot.leaders][group]
            rows = rows[np.lexsort((-levels, is_far, levels <= 0, group))]
        firsts, lasts = np.r_[ballot.firsts[:-1], 0][groups], np.r_[ballot.firsts[1:], 0][groups]
        motifs, lasts = effects.motif[rows].tolist(), np.minimum(lasts, firsts + 2 * MEMBERS)
        return [self._named(*motifs[first:last]) for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)]

    def likeliest(self, motifs: Sequence[int]) -> str:
        """The factors of some motifs, in their order unless expression says otherwise."""
        return self._name_members(*sorted(motifs, key=lambda motif: -self._levels[motif]))

    def _name_members(self, *motifs: int) -> str:
        named: dict[str, str] = {}
        for motif in motifs:
            for factor in self._factors[motif]:
                named.setdefault(factor.upper(), factor)
        return ", ".join([*named.values()][:MEMBERS])
