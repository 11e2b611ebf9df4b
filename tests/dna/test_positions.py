import numpy as np
import pytest

from motifdb.dna.positions import ProfileBins, SitePlaces
from tests.reference import enrich as reference


@pytest.mark.parametrize("seed", range(4))
def test_positional_bias_is_the_literal_one(seed):
    rng = np.random.default_rng(seed)
    lowest, highest = -rng.integers(120, 500, 40), np.full(40, -4)
    positions = np.r_[rng.integers(-110, -80, 20), rng.integers(lowest[20:], -3)]
    pvalue, position = SitePlaces(positions, lowest, highest).bias()
    assert pvalue == pytest.approx(reference.positional_bias(positions, lowest, highest), rel=1e-6, abs=0)
    assert pvalue < 0.05 and -125 < position < -65


@pytest.mark.parametrize(("reach", "central"), [(4, 0), (30, 30), (400, 0), (400, 15)])
def test_centrality_is_the_literal_one_for_unequal_lengths(reach, central):
    rng = np.random.default_rng(reach)
    lowest, highest = -rng.integers(3, reach + 1, 40), rng.integers(3, reach + 1, 40)
    positions = np.r_[rng.integers(-3, 4, central), rng.integers(lowest[central:], highest[central:] + 1)]
    pvalue = SitePlaces(positions, lowest, highest).centrality()
    assert pvalue == pytest.approx(reference.centrality(positions, lowest, highest), rel=1e-6, abs=0)
    assert (pvalue < 0.05) == bool(central)


def test_even_sites_in_unequal_sequences_are_not_central():
    rng = np.random.default_rng(0)
    reaches = rng.choice([20, 60, 500], (200, 300))
    pvalues = [SitePlaces(rng.integers(-each, each + 1), -each, each).centrality() for each in reaches]
    assert np.mean(np.array(pvalues) < 0.05) <= 0.05


@pytest.mark.parametrize(("left", "right"), [(50, 51), (250, 251), (800, 0), (2, 1)])
def test_profiles_count_sites_and_sequences_in_the_same_bins(left, right):
    rng = np.random.default_rng(left)
    before, after = rng.integers(left // 2, left + 1, 10), rng.integers(right // 2, right + 1, 10)
    bins = ProfileBins.of(before, after)
    literal = reference.profile_coverage(before, after, bins.middles, bins.step)
    everywhere = np.concatenate([np.arange(-low, high) for low, high in zip(before, after, strict=True)])
    assert 0 in bins.middles and len(bins.middles) <= 51
    assert bins.sequences == pytest.approx(literal) and bins.count(everywhere) / bins.step == pytest.approx(literal)
