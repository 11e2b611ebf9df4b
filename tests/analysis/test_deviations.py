import numpy as np
import pytest

from motifdb.analysis.deviations import MOST_BINS, SMALLEST_BIN, Shuffles, peak_bins
from motifdb.analysis.variability import DECOYS, ScoreSums, decoy_sites
from tests.reference import activity


def scored(counts, matches, bins):
    motif, peak = np.nonzero(matches)
    shuffles = Shuffles.of(counts.sum(axis=0), bins, peak, motif, len(matches))
    return shuffles.deviations(*np.nonzero(counts), counts[counts > 0], len(counts))


def test_sampled_backgrounds_come_ever_nearer_to_the_exact_ones():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(0, 1, 70) * rng.lognormal(0, 0.5, (7, 70))) + (np.arange(7) == 0)[:, None]
    matches = rng.random((4, 70)) < np.array([[0.1], [0.3], [0.5], [0.9]])
    bins = peak_bins(rng.random(70), counts.sum(axis=0))
    exact, errors = scored(counts, matches, bins), []
    for backgrounds in (50, 5000):
        deviation, z = activity.deviations(counts, matches, bins, backgrounds, rng)
        errors.append([np.abs(exact.z - z).mean(), np.abs(exact.deviation - deviation).mean()])
    assert bins.max() > 1 and np.all(np.array(errors[1]) < np.array(errors[0]) / 5)
    assert exact.z == pytest.approx(z, rel=0.04, abs=0.06)
    assert exact.deviation == pytest.approx(deviation, abs=0.01)


def test_z_does_not_depend_on_the_unit_of_the_counts():
    rng = np.random.default_rng(1)
    counts, matches, bins = rng.poisson(5.0, (3, 64)) + 1.0, rng.random((2, 64)) < 0.3, np.arange(64) // 16
    for factor in (1e-6, 1e12):
        assert scored(factor * counts, matches, bins).z == pytest.approx(scored(counts, matches, bins).z, abs=1e-4)


def test_z_is_zero_where_there_is_nothing_to_compare():
    counts, bins = np.random.default_rng(2).integers(1, 50, (3, 64)), np.arange(64) // 16
    matches = np.array([np.arange(64) < 3, np.ones(64), np.zeros(64)])
    assert not scored(counts[:1] * np.array([[1], [3], [7]]), matches, bins).z.any()
    counts[0, :16] = 0
    assert (scored(counts, matches, bins).z != 0).tolist() == [[False] * 3, *[[True, False, False]] * 2]


@pytest.mark.parametrize("peaks", [40, 500, 30_000])
def test_bins_are_neither_tiny_nor_too_many_and_keep_equal_peaks_together(peaks):
    rng = np.random.default_rng(3)
    gc, totals = rng.integers(100, 400, peaks) / 500, rng.geometric(0.05, peaks)
    bins, order = peak_bins(gc, totals), rng.permutation(peaks)
    assert np.bincount(bins).min() >= SMALLEST_BIN and min(peaks // 50, MOST_BINS - 1) <= bins.max() < MOST_BINS
    assert len(set(zip(gc, totals, bins, strict=True))) == len(set(zip(gc, totals, strict=True)))
    assert len(set(zip(bins[order], peak_bins(gc[order], totals[order]), strict=True))) == bins.max() + 1
    assert not peak_bins(np.full(peaks, 0.5), np.full(peaks, 3)).any()


@pytest.mark.parametrize(("types", "samples", "depth"), [(2, 8, 50), (2, 2, 50), (5, 200, 1), (1, 200, 0.01)])
def test_random_sets_of_peaks_seldom_vary_though_the_samples_do(types, samples, depth):
    rng, peaks = np.random.default_rng(4), 2000
    rates = rng.lognormal(0, 0.5, (types, peaks))[np.arange(samples) % types] * depth
    rates[0::2, :100] *= 6
    counts = rng.poisson(rates)
    counts[rng.integers(samples, size=peaks), np.arange(peaks)] += counts.sum(axis=0) == 0
    decoys = np.zeros((DECOYS, peaks))
    decoys[decoy_sites(peaks)[::-1]] = 1
    matches = np.vstack([np.arange(peaks) < 100, rng.random((400, peaks)) < rng.uniform(0.005, 0.2, (400, 1)), decoys])
    scores = scored(counts, matches, peak_bins(rng.random(peaks), counts.sum(axis=0)))
    planted, *pvalues = ScoreSums.of(scores, np.zeros(samples, int), 1).pvalues()
    assert planted < 1e-4 and np.mean(np.array(pvalues) < 0.01) <= 0.025
    assert types == 1 or np.mean(np.array(pvalues) < 0.2) > 0.05
