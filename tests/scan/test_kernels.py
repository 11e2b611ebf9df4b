"""The search, given whole-number deficits, against a sum over every window."""

import numpy as np
import pytest

from motifdb import Motif
from motifdb.dna.alphabet import OTHER
from motifdb.dna.chunks import cut_chunks
from motifdb.dna.intervals import Intervals
from motifdb.scan.scanner import FilteredMotifs, Scanner
from motifdb.scan.thresholds import Thresholds


def window_deficits(matrix, codes):
    """Infinite where a window holds anything but A, C, G and T."""
    table = np.c_[matrix, np.full(len(matrix), np.inf)]
    return table[np.arange(len(matrix)), np.lib.stride_tricks.sliding_window_view(codes, len(matrix))].sum(axis=1)


@pytest.mark.parametrize(
    ("widths", "dearest"),
    [(range(1, 50), 2), (range(9, 60, 2), 6), (range(5, 70, 3), 1001), ([90, 250, 500], 1001)],
    ids=["many ties", "some ties", "few ties", "budgets over 16 bits"],
)
def test_the_search_finds_every_window_within_budget(widths, dearest):
    rng = np.random.default_rng(dearest)
    codes = rng.choice(5, 12_000, p=[0.3, 0.2, 0.2, 0.2997, 0.0003]).astype(np.uint8)
    codes[-1] = OTHER
    matrices = [rng.integers(dearest + 1, size=(width, 4)) for width in widths]
    matrices = [matrix - matrix.min(axis=1, keepdims=True) for matrix in matrices]
    expected, budgets = [], []
    for motif, matrix in enumerate(matrices):
        both = np.c_[window_deficits(matrix, codes), window_deficits(matrix[::-1, ::-1], codes)]
        budgets.append(int(np.sort(both.ravel())[rng.choice([0, 30, 1000])]))
        places = np.argwhere(both <= budgets[-1]).tolist()
        expected += [(motif, start, strand, both[start, strand]) for start, strand in places]

    motifs = [Motif(np.ones(matrix.shape)) for matrix in matrices]
    plan = FilteredMotifs.of(Thresholds.of_budgets(motifs, np.full(4, 0.25), matrices, budgets))
    whole = Intervals(np.array([0]), np.array([0]), np.array([len(codes) - 1]), np.array([False]))
    [chunk] = cut_chunks(whole, max(widths))
    found = [
        hit
        for hits in Scanner(plan, len(codes)).scan(chunk, codes)
        for hit in zip(hits.motif, hits.start, hits.reverse, hits.deficit, strict=True)
    ]
    assert found == expected
