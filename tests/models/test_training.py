"""The regression, the words' patterns, the folds, and what training makes of them."""

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from motifdb.dna.alphabet import encode
from motifdb.dna.motif import Motif
from motifdb.models import training
from motifdb.models.model import Learnt
from motifdb.models.regression import regress
from motifdb.models.training import OfferedMotif, Training
from motifdb.models.validation import Folds
from motifdb.models.words import Patterns, spell_words


def random_windows(count, seed=0, width=60, gc=0.5):
    return np.random.default_rng(seed).choice(4, (count, width), p=np.array([1 - gc, gc, gc, 1 - gc]) / 2).astype("u1")


def trained(inputs, controls, *patterns):
    windows = np.r_[inputs, controls]
    folds = Folds.of(windows, np.arange(len(windows)) < len(inputs), 0)
    candidates = [OfferedMotif.known(Motif.from_pattern(pattern), pattern) for pattern in patterns]
    return Training(windows, folds, candidates, words=True, threads=1).model()


def test_the_regression_is_that_of_scikit_learn():
    rng = np.random.default_rng(0)
    columns = rng.normal(0, 0.5, (300, 6)).astype(np.float32)
    labels = columns[:, 0] * 3 + rng.logistic(size=300) > 1.5
    columns -= columns.mean(axis=0)
    expected = LogisticRegression(tol=1e-8).fit(columns, labels).coef_[0]
    assert regress(columns, labels).weights == pytest.approx(expected, abs=0.03)


def test_the_slopes_of_patterns_are_their_transpose_and_their_table_has_no_strand():
    rng, windows = np.random.default_rng(0), random_windows(20)
    windows[3, 30] = 4
    patterns = Patterns(spell_words(windows))
    weights, residuals = rng.normal(size=patterns.count), rng.normal(size=20).astype(np.float32)
    assert patterns.times(weights) @ residuals == pytest.approx(patterns.slopes(residuals) @ weights, rel=1e-3)
    table = patterns.table(weights)
    assert table[int("00012302", 4)] == table[int("13012333", 4)]
    assert table.std() == pytest.approx(1, abs=0.1)


def test_copies_and_overlaps_share_a_fold_on_either_side():
    windows = random_windows(100, width=101)
    windows[70], windows[20], windows[90, :60] = windows[3], 3 - windows[3, ::-1], windows[5, 41:]
    folds = Folds.of(windows, np.arange(100) < 50, 0)
    assert folds.fold[3] == folds.fold[70] == folds.fold[20] and folds.fold[5] == folds.fold[90]
    assert len(set(folds.group)) == 97 and np.bincount(folds.fold).min() >= 18


def test_a_large_input_is_screened_in_a_sample_and_its_motifs_get_their_directions(monkeypatch):
    monkeypatch.setattr(training, "MOST_SCREENED", 200)
    monkeypatch.setattr(training, "MOST_TERMS", 4)
    inputs, controls = random_windows(150), random_windows(300, 1)
    inputs[:100, 26:34], controls[:150, 5:13] = encode("TGACGCAT"), encode("GGATTAGC")
    model = trained(inputs, controls, "CCCCGGAA", "TGACGCAT", "AAAATTTC", "GGATTAGC")
    assert {(term.family, term.weight > 0) for term in model.terms} == {("TGACGCAT", True), ("GGATTAGC", False)}
    tried = model.validation
    assert tried.learnt is Learnt.MOTIFS and tried.auroc > tried.motif_auroc > 0.75
    gap = model.window_scores(inputs).mean() - model.window_scores(controls).mean()
    assert 0.6 * gap < sum(term.importance for term in model.terms) + model.other_importance.sum() < gap


def test_words_learn_what_no_motif_offers():
    inputs = random_windows(150)
    inputs[:120, 20:28] = encode("TGACGCAT")
    model = trained(inputs, random_windows(300, 1), "CCCCGGAA")
    assert model.validation.learnt is Learnt.MOTIFS and model.other_importance[0] > model.terms[0].importance


@pytest.mark.parametrize(("gc", "learnt"), [(0.5, Learnt.NOTHING), (0.6, Learnt.COMPOSITION)])
def test_noise_and_composition_are_not_put_down_to_motifs(gc, learnt):
    model = trained(random_windows(100, gc=gc), random_windows(200, 1), "CCCCGGCC", "TGACGCAT")
    assert model.validation.learnt is learnt and not model.terms and not len(model.word_weights)


def test_copies_of_a_few_sequences_teach_nothing():
    inputs = np.repeat(random_windows(20), 8, axis=0)
    assert trained(inputs, random_windows(200, 1), "TGACGCAT").validation.learnt is Learnt.NOTHING
