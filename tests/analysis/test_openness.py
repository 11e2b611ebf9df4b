import numpy as np
import pytest

from motifdb.analysis.openness import one_read, openness


def drawn(depths, noise):
    rng = np.random.default_rng(0)
    level = rng.lognormal(0, 1, 20_000)
    counts = rng.poisson(np.outer(depths, level) * rng.gamma(noise**-2, noise**2, (len(depths), len(level))))
    return counts[:, counts.any(axis=0)].astype(np.float32), level[counts.any(axis=0)]


@pytest.mark.parametrize(("depths", "noise"), [((30, 30, 30), 0.5), ((33, 1), 1e-3)])
def test_it_is_the_total_if_depths_are_equal_or_there_is_no_biological_noise(depths, noise):
    counts, _ = drawn(depths, noise)
    assert np.abs(np.log(openness(counts) / counts.sum(axis=0))).mean() < 0.005


@pytest.mark.parametrize("depths", [(3, 0.1), (33, 1), (1000, 30), (1000, 10, 10, 10)])
def test_among_equally_open_peaks_the_truly_strong_ones_favour_no_sample(depths):
    counts, level = drawn(depths, 0.5)
    totals = counts.sum(axis=0)
    excess = counts[0] - totals * counts[0].sum() / totals.sum()

    def leaning(measure):
        bins = np.array_split(np.argsort(measure, kind="stable"), 200)[100:]
        own = [np.concatenate([each[rows] - each[rows].mean() for rows in bins]) for each in (excess, np.log(level))]
        return np.corrcoef(own)[0, 1]

    assert leaning(totals) < -0.1 and abs(leaning(openness(counts))) < 0.05


@pytest.mark.parametrize("factor", [1, 0.37, 17.123])
def test_a_read_is_found_in_scaled_and_rounded_counts(factor):
    assert one_read((drawn([30], 0.5)[0][0] * factor).round(2)) == pytest.approx(factor, abs=0.011)
