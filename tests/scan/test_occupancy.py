import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu

from motifdb.dna.sequences import SequenceSet
from motifdb.scan.occupancy import auroc, occupancy
from tests.reference import occupancy as reference
from tests.strategies import dna, examples


@examples(60)
@given(
    width=st.integers(1, 50),
    best=st.integers(0, 8),
    texts=st.lists(dna(150, "ACGT" * 20 + "N"), min_size=1, max_size=4),
)
def test_totals_and_best_windows_equal_a_literal_count(width, best, texts):
    odds = 4 * np.random.default_rng(width).dirichlet([1.0] * 4, width)
    sequences = SequenceSet.from_texts(texts)
    found = occupancy(odds, sequences.codes, sequences.offsets, best)
    for text, offset, total, windows in zip(texts, sequences.offsets[:-1], *found, strict=True):
        worths = reference.windows(odds, text)
        assert total == pytest.approx(sum(worths.values()), rel=1e-9, abs=0)
        leading, taken = sorted(worths.values(), reverse=True)[:best], windows[: len(worths)].tolist()
        assert [worths[w // 2 - offset, w % 2 == 1] for w in taken] == pytest.approx(leading, rel=1e-9, abs=0)
        assert len(set(taken)) == len(taken) and (windows[len(worths) :] == -1).all()


@pytest.mark.parametrize("levels", [1, 4, 10**6])
def test_auroc_is_the_mann_whitney_statistic_with_ties(levels):
    rng = np.random.default_rng(levels)
    positives, negatives = (rng.integers(0, top, size) / 3 for top, size in ((2 * levels - 1, 37), (levels, 101)))
    assert auroc(positives, negatives) == pytest.approx(mannwhitneyu(positives, negatives).statistic / (37 * 101))
