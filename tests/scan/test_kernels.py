"""The search, against a sum over every window."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from motifdb import Motif
from motifdb.dna.alphabet import OTHER, decode, encode
from motifdb.dna.chunks import cut_chunks
from motifdb.dna.intervals import Intervals
from motifdb.jit import kernel
from motifdb.jit.vectors import load, look_up, zero_bytes, zero_shorts
from motifdb.scan.filters import OFFSET
from motifdb.scan.scanner import ChunkScanner, FilteredMotifs
from motifdb.scan.thresholds import Thresholds
from tests.reference import scan as reference
from tests.scan.test_scan import random_motif
from tests.strategies import dna, examples


def window_deficits(matrix, codes):
    """Infinite where a window holds anything but A, C, G and T."""
    table = np.c_[matrix, np.full(len(matrix), np.inf)]
    return table[np.arange(len(matrix)), np.lib.stride_tricks.sliding_window_view(codes, len(matrix))].sum(axis=1)


def search(monkeypatch, thresholds, texts, limit, size=None):
    """Each hit's motif, sequence, start, strand, deficit and score. A motif with over `limit` candidates is swept."""
    monkeypatch.setattr(FilteredMotifs, "candidate_limits", lambda self, _: np.full(len(thresholds.widths), limit))
    lengths, hits = np.array([*map(len, texts)]), []
    whole = Intervals(np.arange(len(texts)), 0 * lengths, lengths, lengths < 0)
    scanner = ChunkScanner(FilteredMotifs.of(thresholds), size or int(lengths.sum()) + len(texts))
    for chunk in cut_chunks(whole, int(thresholds.widths.max()), size):
        codes = encode("".join(texts[row][start:stop] + "N" for row, start, stop, _ in chunk.pieces))
        for batch in scanner.scan(chunk, codes):
            hits += zip(*(column.tolist() for column in batch.columns), strict=True)
    return sorted(hits)


LIMITS = st.sampled_from([10_000, 5, 0])


@examples(100)
@given(
    seed=st.integers(0, 1000),
    widths=st.lists(st.integers(2, 40), min_size=1, max_size=3),
    texts=st.lists(dna(150, "ACGT" * 20 + "N"), min_size=1, max_size=3),
    pvalue=st.sampled_from([None, 1e-6, 1e-3, 0.07, 0.6]),
    limit=LIMITS,
    size=st.integers(30, 500),
)
def test_hits_scores_and_pvalues_are_the_literal_ones(monkeypatch, seed, widths, texts, pvalue, limit, size):
    rng, background = np.random.default_rng(seed), np.array([0.31, 0.19, 0.19, 0.31])
    motifs = [random_motif(rng, width) for width in widths]
    texts = [text + decode(motifs[0].counts.argmax(axis=1).astype(np.uint8)) for text in texts]
    thresholds = Thresholds.of(motifs, background, pvalue)
    expected = {
        (number, sequence, start, strand == "-"): (score, chance)
        for number, motif in enumerate(motifs)
        for (sequence, start, strand), (score, chance, _) in reference.scan(
            motif.counts, dict(enumerate(texts)), background, pvalue
        ).items()
    }
    hits = search(monkeypatch, thresholds, texts, limit, size)
    assert [hit[:4] for hit in hits] == sorted(expected)
    wanted = np.array([expected[hit[:4]] for hit in hits]).reshape(-1, 2)
    np.testing.assert_allclose([hit[5] for hit in hits], wanted[:, 0], atol=1e-4)
    np.testing.assert_allclose([thresholds.pvalues[thresholds.levels[hit[0]] + hit[4]] for hit in hits], wanted[:, 1])


@examples(150)
@given(
    matrix=arrays(np.int64, st.tuples(st.integers(1, 40), st.just(4)), elements=st.integers(0, 1001)),
    text=dna(200, "ACGT" * 20 + "N"),
    rank=st.integers(0, 60),
    limit=LIMITS,
)
def test_a_window_exactly_on_its_budget_is_found(monkeypatch, matrix, text, rank, limit):
    matrix, text = matrix - matrix.min(axis=1, keepdims=True), text + "C" * len(matrix)
    both = np.c_[window_deficits(matrix, encode(text)), window_deficits(matrix[::-1, ::-1], encode(text))]
    budget = int(np.sort(both[np.isfinite(both)])[: rank + 1].max())
    thresholds = Thresholds.of_budgets([Motif(np.ones(matrix.shape))], np.full(4, 0.25), [matrix], [budget])
    expected = [(start, strand, both[start, strand]) for start, strand in np.argwhere(both <= budget).tolist()]
    assert [hit[2:5] for hit in search(monkeypatch, thresholds, [text], limit)] == expected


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
        for hits in ChunkScanner(plan, len(codes)).scan(chunk, codes)
        for hit in zip(hits.motif, hits.start, hits.reverse, hits.deficit, strict=True)
    ]
    assert found == expected


def test_a_repeat_that_every_filter_matches_everywhere_does_not_overflow(monkeypatch):
    matrix = np.tile([0, 1, 1, 0], (80, 1))
    thresholds = Thresholds.of_budgets([Motif(np.ones((80, 4)))], np.full(4, 0.25), [matrix], [9])
    assert len(FilteredMotifs.of(thresholds).filters.table) > 6
    starts = [hit[2] for hit in search(monkeypatch, thresholds, ["A" * 3000], 6002)]
    assert starts == np.repeat(np.arange(2921), 2).tolist()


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
    [hits] = ChunkScanner(plan, len(codes)).scan(chunk, codes)
    assert {offset % 4 for offset in plan.filters.table[:, OFFSET]} == {0, 1, 2, 3}
    assert hits.start.tolist() == [margin, margin + 54] * 17


def test_a_bucket_of_several_slices_and_hits_of_several_batches(monkeypatch):
    monkeypatch.setattr(FilteredMotifs, "candidate_limits", lambda self, size: np.full(3, 2 * size))
    codes = np.random.default_rng(0).choice(4, 150_000, p=[0.94, 0.02, 0.02, 0.02]).astype(np.uint8)
    codes[-1], matrices = OTHER, [np.tile([0, 1, 1, 1], (width, 1)) for width in (6, 8, 12)]
    motifs = [Motif(np.ones(matrix.shape)) for matrix in matrices]
    plan = FilteredMotifs.of(Thresholds.of_budgets(motifs, np.full(4, 0.25), matrices, [0, 1, 0]))
    [chunk] = cut_chunks(Intervals(np.array([0]), np.array([0]), np.array([len(codes) - 1]), np.array([False])), 12)
    batches = list(ChunkScanner(plan, len(codes)).scan(chunk, codes))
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
@pytest.mark.slow
def test_vectors_give_the_same_on_older_processors(features):
    flags = Path("/proc/cpuinfo").read_text().split() if sys.platform == "linux" else []
    if features and features[1:] not in flags:
        pytest.skip("this processor cannot run that code")
    settings = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    subprocess.run(
        [sys.executable, "-c", VECTORS], env=os.environ | settings, cwd=Path(__file__).parents[2], check=True
    )
