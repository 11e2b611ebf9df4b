import math

import numpy as np
import pytest

from motifdb.analysis.enrichment import is_large
from motifdb.analysis.members import likeliest_members
from motifdb.analysis.ranked import against_the_rest
from motifdb.analysis.shortlist import SMALL_EFFECT, WEAK_EVIDENCE, Evidence, Remainder, reasons


def evidence(pvalues, small=(), depleted=()):
    logs, motifs = np.log(pvalues), np.arange(len(pvalues))
    sign = np.where(np.isin(motifs, depleted), -1, 1)
    return Evidence(
        (logs * sign).argsort().argsort(), sign, logs, logs < math.log(0.04), sign > 0, ~np.isin(motifs, small)
    )


class Echoes:
    """`left[motif]` is its cause, and the share and p-value that it keeps once that one is listed."""

    def __init__(self, left):
        self.left, self.listed = left, []

    def allow_for(self, motif, sign):
        self.listed.append(motif)

    def remainder(self, motif, sign):
        cause, share, pvalue = self.left.get(motif, (None, 1, 1))
        return (
            Remainder(share, math.log(pvalue), True, cause)
            if cause in self.listed
            else Remainder(1, -np.inf, True, None)
        )


def test_each_family_is_listed_for_what_it_adds():
    found = evidence([1e-90, 1e-60, 1e-40, 1e-20, 1e-10, 1e-8, 0.02, 0.5], small=[4])
    why = reasons(found, np.arange(8), Echoes({1: (0, 0.2, 1e-9), 2: (0, 0.6, 1e-12), 5: (3, 0.7, 0.03)}))
    assert why == {0: None, 1: 0, 2: None, 3: None, 4: SMALL_EFFECT, 5: WEAK_EVIDENCE, 6: WEAK_EVIDENCE}
    assert [motif for motif in why if why[motif] is None] == [0, 3, 2]


def test_a_family_whose_best_motif_is_an_echo_is_listed_for_another():
    found, echoes = evidence([1e-90, 1e-80, 1e-65, 1e-60]), Echoes({1: (0, 0.4, 1e-30), 3: (2, 0.1, 0.5)})
    assert reasons(found, np.array([0, 1, 1, 2]), echoes) == {0: None, 2: None, 3: 2}


def test_a_family_is_led_by_a_member_that_can_be_listed():
    found = evidence([1e-30, 1e-20, 1e-10, 1e-9, 0.3], small=[1], depleted=[0, 3])
    assert found.leaders(np.array([0, 0, 0, 1, 1])).tolist() == [2, 3]


@pytest.mark.parametrize(
    ("observed", "expected", "large"),
    [(52_500, 50_000, False), (300, 100, False), (3000, 1000, True), (1000, 3000, True), (198_000, 170_000, True)],
)
def test_what_is_worth_reading_in_200_000_peaks(observed, expected, large):
    assert is_large(observed, expected, 200_000) == large


@pytest.mark.parametrize(
    ("levels", "leader", "factors"),
    [
        (None, 0, ["GATA5", "GATA1", "TAL1", "TRPS1"]),
        ({"GATA1": 90, "TAL1": 40, "GATA5": 0, "TRPS1": 500, "GATA3": 900}, 1, ["GATA1", "TAL1", "TRPS1", "GATA5"]),
    ],
)
def test_expression_chooses_among_the_members_that_fit(levels, leader, factors):
    named = [["GATA5"], ["GATA1", "TAL1"], ["Gata1"], ["TRPS1"], ["GATA3"]]
    found = evidence([1e-50, 1e-47, 1e-40, 1e-5, 0.5])
    assert likeliest_members(np.arange(5), found, named, levels and levels.get) == (leader, factors)


def test_a_deeper_sample_is_not_high_throughout():
    rng, rows = np.random.default_rng(0), np.arange(200)
    shared = rng.lognormal(size=200)
    own, *_ = against_the_rest([rows] * 3, [shared * np.where(rows < 10, 8, 1), 50 * shared, shared])
    assert own[:10].min() > own[10:].max()
    assert abs(np.array(against_the_rest([rows] * 2, [shared, 50 * shared]))).max() < 1e-9
