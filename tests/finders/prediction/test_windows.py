import random

import numpy as np
import pytest

from motifdb.dna.alphabet import decode
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.prediction.slopes import BLOCK, WindowBlocks
from motifdb.finders.prediction.windows import BEST, LEAST_OCCUPANCY, BestWindows
from tests.reference import occupancy as reference

MATRIX = np.random.default_rng(0).dirichlet([1.0] * 4, 7)
TEXTS = [
    "".join(random.Random(size).choices("ACGTN", (1, 1, 1, 1, 0.15), k=size)) for size in (40, 60, 0, 6, 9, 12, 25)
]


@pytest.mark.parametrize(("flank", "best"), [(0, BEST), (1, BEST), (1, 24)])
def test_each_sequence_is_scored_on_its_best_windows_by_its_own_matrix(flank, best):
    log_odds, versions = np.random.default_rng(1).normal(size=(3, 7 + 2 * flank, 4)), np.arange(len(TEXTS)) % 3
    windows = BestWindows.of(MATRIX, SequenceSet.from_texts(TEXTS), flank, best)
    scores = windows.scores(log_odds, versions)
    for i, text in enumerate(TEXTS):
        words = reference.best_words(MATRIX, text, best, flank)
        assert [decode(letters) for letters in windows.letters[i, : windows.counts[i]]] == words
        worths = [reference.worth(np.exp(log_odds[versions[i]]), word) for word in words] or [LEAST_OCCUPANCY]
        assert (scores.occupancy[i], scores.best[i]) == pytest.approx(np.log([sum(worths), max(worths)]))


def test_a_flank_does_not_reach_into_the_next_sequence():
    matrix = 0.01 + 0.96 * np.eye(4)[[0, 1, 1, 2]]
    windows = BestWindows.of(matrix, SequenceSet.from_texts(["TTTACCG", "ACCGTTT", "CGGT"]), flank=2)
    assert [decode(letters) for letters in windows.letters[:, 0]] == ["TTACCGNN", "NNACCGTT", "NNACCGNN"]


@pytest.mark.parametrize("copies", [1, BLOCK // len(TEXTS) + 1])
def test_slopes_equal_finite_differences_of_the_occupancy(copies):
    windows = BestWindows.of(MATRIX, SequenceSet.from_texts(TEXTS * copies), flank=2)
    log_odds = np.random.default_rng(2).normal(size=(11, 4))
    occupancy, slopes = WindowBlocks.of(windows).with_slopes(log_odds)
    steps = 1e-6 * np.eye(log_odds.size + 1, log_odds.size, -1).reshape(-1, *log_odds.shape)
    plain, *moved = (windows.scores((log_odds + step)[None], 0 * windows.counts).occupancy for step in steps)
    assert occupancy == pytest.approx(plain)
    assert slopes.max() > 0.5 and slopes == pytest.approx((moved - plain) / 1e-6, abs=1e-5)
