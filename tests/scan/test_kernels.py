"""The search, given whole-number deficits, against a sum over every window."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from motifdb import Motif
from motifdb.dna.alphabet import OTHER
from motifdb.dna.chunks import cut_chunks
from motifdb.dna.intervals import Intervals
from motifdb.jit import kernel
from motifdb.jit.vectors import load, look_up, zero_bytes, zero_shorts
from motifdb.scan.filters import OFFSET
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
@pytest.mark.parametrize("limit", [24_000, 200, 0], ids=["by words", "until they give too many", "swept"])
def test_the_search_finds_every_window_within_budget(monkeypatch, widths, dearest, limit):
    monkeypatch.setattr(FilteredMotifs, "candidate_limits", lambda self, size: np.full(len(widths), limit))
    monkeypatch.setattr("motifdb.scan.scanner.POOL", 100_000)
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


def test_a_repeat_that_every_filter_matches_everywhere_does_not_overflow(monkeypatch):
    monkeypatch.setattr(FilteredMotifs, "candidate_limits", lambda self, size: np.array([2 * size]))
    matrix, codes = np.tile([0, 1, 1, 0], (80, 1)), np.r_[np.zeros(3000, np.uint8), np.uint8(OTHER)]
    plan = FilteredMotifs.of(Thresholds.of_budgets([Motif(np.ones((80, 4)))], np.full(4, 0.25), [matrix], [9]))
    [chunk] = cut_chunks(Intervals(np.array([0]), np.array([0]), np.array([3000]), np.array([False])), 80)
    [hits] = Scanner(plan, len(codes)).scan(chunk, codes)
    assert len(plan.filters.table) > 6 and hits.start.tolist() == np.repeat(np.arange(2921), 2).tolist()


@pytest.mark.parametrize("margin", range(5))
def test_sites_at_the_very_ends_of_a_chunk_are_found_by_words(monkeypatch, margin):
    """Each motif asks for its site exactly, in columns that put its word at another offset."""
    monkeypatch.setattr(FilteredMotifs, "candidate_limits", lambda self, size: np.full(17, 2 * size))
    rng = np.random.default_rng(margin)
    site = rng.integers(1, 4, 24)
    codes = np.r_[[1] * margin, site, [2] * 30, 3 - site[::-1], [1] * margin, OTHER].astype(np.uint8)
    matrices = [(np.arange(4) != site[:, None]) * np.roll([50] * 8 + [1] * 16, lead)[:, None] for lead in range(17)]
    motifs = [Motif(np.ones((24, 4)))] * 17
    plan = FilteredMotifs.of(Thresholds.of_budgets(motifs, np.full(4, 0.25), matrices, [1] * 17))
    [chunk] = cut_chunks(Intervals(np.array([0]), np.array([0]), np.array([len(codes) - 1]), np.array([False])), 24)
    [hits] = Scanner(plan, len(codes)).scan(chunk, codes)
    assert {offset % 4 for offset in plan.filters.table[:, OFFSET]} == {0, 1, 2, 3}
    assert hits.start.tolist() == [margin, margin + 54] * 17


def test_a_bucket_of_several_slices_and_hits_of_several_batches(monkeypatch):
    monkeypatch.setattr(FilteredMotifs, "candidate_limits", lambda self, size: np.full(3, 2 * size))
    codes = np.random.default_rng(0).choice(4, 150_000, p=[0.94, 0.02, 0.02, 0.02]).astype(np.uint8)
    codes[-1], matrices = OTHER, [np.tile([0, 1, 1, 1], (width, 1)) for width in (6, 8, 12)]
    motifs = [Motif(np.ones(matrix.shape)) for matrix in matrices]
    plan = FilteredMotifs.of(Thresholds.of_budgets(motifs, np.full(4, 0.25), matrices, [0, 1, 0]))
    [chunk] = cut_chunks(Intervals(np.array([0]), np.array([0]), np.array([len(codes) - 1]), np.array([False])), 12)
    batches = list(Scanner(plan, len(codes)).scan(chunk, codes))
    expected = [np.flatnonzero(window_deficits(m, codes) <= most) for m, most in zip(matrices, [0, 1, 0], strict=True)]
    assert len(batches) > 1 and np.array_equal(np.concatenate([b.start for b in batches]), np.concatenate(expected))


VECTORS = """
import numpy as np
from tests.scan.test_kernels import add_up
tables, indexes = np.random.default_rng(0).integers([[256], [16]], size=(2, 70), dtype=np.uint8)
sums = np.minimum(tables[3 + indexes[1:65]].astype(int) + tables[20 + indexes[1:65]], 255) * 2
assert add_up(tables, indexes) == sum(1 << int(lane) for lane in np.flatnonzero(sums <= 300)) >> 1 > 0
"""


@kernel
def add_up(tables, indexes) -> int:
    read = load(indexes, 1)
    capped = zero_bytes() + look_up(tables, 3, read) + look_up(tables, 20, read)
    return np.int64((zero_shorts() + capped + capped <= 300) >> np.uint64(1))


@pytest.mark.parametrize("features", ["", "+ssse3", "+avx2"])
def test_vectors_give_the_same_on_older_processors(features):
    flags = Path("/proc/cpuinfo").read_text().split() if sys.platform == "linux" else []
    if features and features[1:] not in flags:
        pytest.skip("this processor cannot run that code")
    settings = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    subprocess.run(
        [sys.executable, "-c", VECTORS], env=os.environ | settings, cwd=Path(__file__).parents[2], check=True
    )
