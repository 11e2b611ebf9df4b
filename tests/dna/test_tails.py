import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import binom, false_discovery_control, poisson

from motifdb.dna.tails import benjamini_hochberg, binomial_tail, log_binomial_tail, log_poisson_tail, tallied_qvalues
from tests.strategies import examples


@examples(100)
@given(mean=st.floats(1e-4, 1e5), deviations=st.floats(-8, 8), more=st.integers(0, 20))
def test_agrees_with_scipy_on_both_sides_of_the_mean(mean, deviations, more):
    count = max(round(mean + deviations * mean**0.5), 0) + more
    [tail] = log_poisson_tail(np.array([count]), np.array([mean]))
    assert tail == pytest.approx(poisson.logsf(count - 1, mean), rel=1e-7, abs=1e-12)


@pytest.mark.parametrize(("count", "mean"), [(500, 0.001), (20_000, 9_000.0), (3, 1e-200)])
def test_does_not_underflow(count, mean):
    summed = logsumexp(poisson.logpmf(np.arange(count, count + 1000), mean))
    assert summed < -1000
    assert log_poisson_tail(np.array([count]), np.array([mean]))[0] == pytest.approx(summed)


def test_certain_and_impossible_counts():
    tails = log_poisson_tail(np.array([0, 0, 1, 1]), np.array([0.0, 5.0, 1e9, 0.0]))
    assert tails.tolist() == [0, 0, 0, -np.inf]


@pytest.mark.parametrize(("count", "trials", "chance"), [(0, 5, 0.0), (3, 9, 0.1), (900, 2000, 0.01), (800, 800, 0.2)])
def test_the_binomial_tail_outlasts_underflow(count, trials, chance):
    exact = logsumexp(binom.logpmf(np.arange(count, trials + 1), trials, chance))
    assert log_binomial_tail(count, trials, chance) == pytest.approx(exact, abs=1e-3)


def test_a_fractional_count_has_a_tail_between_its_neighbours():
    assert (np.diff(binomial_tail(np.arange(0, 8, 0.5), 20, 0.2)) < 0).all()


@examples(60)
@given(pvalues=st.lists(st.sampled_from([0.0, 0.01, 1.0]) | st.floats(0, 1), min_size=1))
def test_qvalues_are_scipys_with_ties_zeros_and_ones(pvalues):
    assert benjamini_hochberg(np.array(pvalues)) == pytest.approx(false_discovery_control(pvalues))


def test_tallied_qvalues_are_those_of_each_family_written_out():
    pvalues, counts = np.array([1e-4, 1e-3, 0.011, 0.012, 1e-5, 0.3]), np.array([2, 0, 1, 5, 1, 3])
    qvalues = tallied_qvalues(pvalues, counts, np.array([0, 4, 6]), np.array([100, 10]))
    for family, tests in ((slice(4), 100), (slice(4, 6), 10)):
        listed = np.repeat(pvalues[family], counts[family])
        expected = false_discovery_control(np.r_[listed, np.ones(tests - len(listed))])[: len(listed)]
        assert np.repeat(qvalues[family], counts[family]) == pytest.approx(expected)
    assert qvalues[1] == 1
