import numpy as np
import pytest

from motifdb.dna.intervals import Intervals


def random_intervals(rng, count):
    start = rng.integers(0, 80, count)
    return Intervals(rng.integers(0, 3, count), start, start + rng.integers(0, 20, count), rng.random(count) < 0.5)


def bases(intervals):
    return [{(sequence, place) for place in range(start, stop)} for sequence, start, stop, _ in intervals]


@pytest.mark.parametrize("others", [0, 1, 8, 40])
def test_covered_counts_the_bases_in_the_other_set(others):
    rng = np.random.default_rng(others)
    own, other = random_intervals(rng, 200), random_intervals(rng, others).merged()
    held = set().union(*bases(other))
    covered = own.covered(other, np.array([0, 101, 3_000_000_000]))
    assert covered.tolist() == [len(each & held) for each in bases(own)]
