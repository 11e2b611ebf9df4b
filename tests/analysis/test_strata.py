import numpy as np
import pytest
from scipy import special, stats

from motifdb.analysis.strata import EXACT_VALUES, GcStrata, Sides, inflation
from motifdb.dna.sequences import SequenceSet
from tests.reference import strata as reference

WIDTH = 8


def compared(tables, lengths=(100, 100)):
    """Each table is a band: its inputs and background, and how many of each hold a site."""
    texts, holds = [], []
    for side, length in enumerate(lengths):
        for band, table in enumerate(tables):
            texts += [("G" * (band * length // 50)).ljust(length, "A")] * table[side]
            holds += [number < table[2 + side] for number in range(table[side])]
    return one_set(texts, sum(table[0] for table in tables)).compare_holders(np.flatnonzero(holds), WIDTH)


def one_set(texts, inputs):
    return GcStrata.of(SequenceSet.from_texts(texts), [Sides(np.arange(inputs))], [np.arange(inputs, len(texts))])


def tails(tables, lengths=(100, 100)):
    found = compared(tables, lengths)
    return np.exp([found.log_excess[0], found.log_lack[0]])


def random_tables(rng, bands, inputs, others, share):
    own = special.expit(special.logit(share) + rng.normal())
    return [(inputs, others, rng.binomial(inputs, own), rng.binomial(others, share)) for _ in range(bands)]


def values(tables):
    return 1 + sum(min(inputs, own + theirs) - max(own + theirs - others, 0) for inputs, others, own, theirs in tables)


@pytest.mark.parametrize(
    "table",
    [
        (10, 1000, 1, 0),
        (10, 1000, 3, 2),
        (5, 5, 5, 0),
        (5, 5, 0, 5),
        (40, 60, 0, 0),
        (40, 60, 40, 60),
        (300, 300, 64, 63),
        (300, 300, 64, 64),
        (300, 900, 150, 270),
        (300, 900, 90, 270),
        (300, 900, 20, 270),
        (500, 500, 480, 400),
    ],
)
def test_one_band_is_fishers_test_in_both_tails(table):
    inputs, others, own, theirs = table
    square = [[own, inputs - own], [theirs, others - theirs]]
    expected = [stats.fisher_exact(square, side).pvalue for side in ("greater", "less")]
    assert tails([table]) == pytest.approx(expected, rel=1e-6 if values([table]) <= EXACT_VALUES else 0.01, abs=0)


@pytest.mark.parametrize(
    ("bands", "inputs", "others", "share", "lengths", "tolerance"),
    [
        pytest.param(10, 10, 100, 0.003, (100, 100), 1e-5, id="few holders"),
        pytest.param(10, 10, 40, 0.98, (100, 100), 1e-5, id="few without"),
        pytest.param(40, 1, 1, 0.3, (100, 100), 1e-5, id="pairs"),
        pytest.param(25, 1, 3, 0.1, (1000, 100), 1e-2, id="sparse and unequal"),
        pytest.param(10, 30, 90, 0.3, (100, 100), 0.01, id="many holders"),
        pytest.param(10, 30, 90, 0.3, (100, 200), 0.03, id="many and unequal"),
        pytest.param(50, 4, 8, 0.4, (100, 100), 0.15, id="sparse past the exact range"),
    ],
)
def test_many_bands_agree_with_the_exact_convolution(bands, inputs, others, share, lengths, tolerance):
    rng = np.random.default_rng(0)
    for _ in range(5):
        tables = random_tables(rng, bands, inputs, others, share)
        sides = [lengths[0]] * inputs, [lengths[1]] * others
        odds = [
            reference.odds_by_length(*sides, own + theirs, WIDTH) if 0 < own + theirs < inputs + others else 1
            for *_, own, theirs in tables
        ]
        weaker = np.maximum(reference.exact_tails(tables, odds), reference.exact_tails(tables))
        assert tails(tables, lengths) == pytest.approx(weaker, rel=tolerance, abs=0)


@pytest.mark.parametrize("table", [(2000, 2000, 1900, 100), (120, 20_000, 120, 0)])
def test_the_tail_outlasts_underflow(table):
    inputs, others, own, theirs = table
    logs = stats.hypergeom.logpmf(np.arange(own, inputs + 1), inputs + others, inputs, own + theirs)
    assert compared([table]).log_excess[0] == pytest.approx(special.logsumexp(logs), abs=0.5)


def test_a_difference_that_lies_only_between_bands_is_none():
    tables = [(20, 200, 2, 20), (200, 20, 160, 16)]
    assert tails(tables).min() > 0.5 and compared(tables).expected[0] == pytest.approx(162)


def test_sites_only_in_a_band_without_background_give_no_fold():
    assert np.isnan(compared([(20, 200, 0, 4), (1, 0, 1, 0)]).fold[0])
    assert compared([(20, 200, 0, 4), (1, 0, 0, 0)]).fold[0] == 0


def test_expected_holders_allow_for_length():
    tables = [(20, 50, 18, 5), (10, 80, 7, 10)]
    parts = [reference.holders_by_length([300] * a, [100] * b, own + theirs, WIDTH) for a, b, own, theirs in tables]
    weights = [a * b / (a + b) for a, b, *_ in tables]
    seen = sum(weight * table[2] / table[0] for weight, table in zip(weights, tables, strict=True))
    predicted = [table[3] * own / theirs / table[0] for table, (own, theirs) in zip(tables, parts, strict=True)]
    found = compared(tables, (300, 100))
    assert found.fold[0] == pytest.approx(seen / np.dot(weights, predicted), rel=1e-3)
    assert found.expected[0] == pytest.approx(25 / found.fold[0])


@pytest.mark.parametrize(("holders", "fold"), [(100, 0.5), (200, 1), (300, 1), (720, 1.8)])
def test_wider_sequences_may_hold_more_sites_or_as_many(holders, fold):
    """A fifth of the background has a site, so at twice its length the inputs may have from a fifth to two."""
    found = compared([(1000, 1000, holders, 200)], (200, 100))
    assert found.fold[0] == pytest.approx(fold, rel=0.2 * (fold > 1) + 1e-9)
    assert (min(found.log_excess[0], found.log_lack[0]) < np.log(0.05)) == (fold != 1)


def test_each_level_takes_in_the_holders_of_the_levels_before():
    [tables] = one_set(["ACGT" * 5] * 30, 10).tables(
        np.array([0, 1, 2, 3, 10, 11, 12]), np.array([0, 0, 2, 0, 2, 0, 2]), 3
    )
    assert tables.sum(axis=1).tolist() == [[3, 1], [3, 1], [4, 3]]


def test_a_sequence_with_several_sites_counts_once():
    found = one_set(["ACGT" * 5] * 30, 10).compare_holders(np.array([0, 0, 0, 1, 12, 12]), WIDTH)
    assert (found.observed[0], found.background_observed[0]) == (2, 1)


def test_sets_against_the_rest_are_tested_as_each_would_be_alone():
    rng = np.random.default_rng(0)
    texts = ["".join(rng.choice(list("ACGT"), rng.integers(50, 150))) for _ in range(300)]
    sets, holds = [rng.choice(300, size, replace=False) for size in (40, 200, 90)], rng.random(300) < 0.3
    strata = GcStrata.of(SequenceSet.from_texts(texts), [Sides(own, 0, own) for own in sets], [np.concatenate(sets)])
    found = np.array(strata.compare_holders(np.flatnonzero(holds), WIDTH))
    for which, own in enumerate(sets):
        rows = np.concatenate([own, *(other for other in sets if other is not own)])
        alone = one_set([texts[row] for row in rows], len(own)).compare_holders(np.flatnonzero(holds[rows]), WIDTH)
        assert found[:, which] == pytest.approx(np.ravel(alone), rel=0.01)


def test_replicates_make_a_background_no_surer():
    own, other = np.repeat([[1, 0], [0, 1]], 100, axis=1)
    assert (inflation(own, other), inflation(own, own + other)) == pytest.approx((1, 1))
    assert inflation(own, 10 * other) == pytest.approx(2 / 1.1)
