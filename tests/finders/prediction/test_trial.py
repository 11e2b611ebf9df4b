from dataclasses import replace

import numpy as np
import pytest

from motifdb import Motif
from motifdb.dna.background import Controls, MarkovModel
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.finders.prediction.controls import controls_like
from motifdb.finders.prediction.trial import FOLDS, Trial
from motifdb.finders.prediction.windows import BestWindows, WindowScores
from tests.finders.samples import best_sites, promoters, uniform

WORD = Motif.from_pattern("TGACCTGA").probabilities + 0.01
CONTROLS = promoters(1000, 2)


def trial_of(sequences, controls=None):
    background = MarkovModel.uniform() if controls is None else Controls(controls.codes, controls.offsets)
    return Trial.of(sequences, background, None, seed=0)


def result(trial, finding):
    return trial.reported(finding, trial.held_out(finding)).motif.details.get("trial")


def test_a_matrix_fitted_to_random_sequence_predicts_nothing_where_it_was_not_fitted():
    areas = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        trial = trial_of(sequences := uniform(rng, 40, 60), uniform(rng, 300, 60))
        finding = best_sites(sequences, rng.dirichlet([2.0] * 4, 20))
        whole = trial.matrices(finding)[0]
        fitted = BestWindows.of(whole, trial.pooled).scores(np.log(4 * whole)[None], 0 * trial.folds)
        areas.append((trial.auroc(fitted), result(trial, finding)["auroc"]))
    fitted, held_out = np.mean(areas, axis=0)
    assert fitted > 0.6 and held_out == pytest.approx(0.5, abs=0.04)


def test_a_folds_matrix_knows_nothing_of_that_folds_sequences():
    rng = np.random.default_rng(0)
    trial = trial_of(sequences := uniform(rng, 23, 30))
    finding = best_sites(sequences, WORD)
    moved = replace(finding, start=np.where(trial.input_folds[finding.sequence] == 2, 0, finding.start))
    same = [np.array_equal(a, b) for a, b in zip(trial.matrices(finding)[1], trial.matrices(moved)[1], strict=True)]
    assert same == [fold == 2 for fold in range(FOLDS)]
    assert sorted(np.bincount(trial.input_folds)) == [4, 4, 5, 5, 5]


def test_only_a_significant_motif_has_an_auroc():
    sequences = SequenceSet.from_texts(promoters(30, 1, "TGACCTGA", length=90) + promoters(10, 2, length=90))
    controls = SequenceSet.from_texts(promoters(12, 3, "TGACCTGA", length=90) + promoters(188, 4, length=90))
    trial, finding = trial_of(sequences, controls), best_sites(sequences, WORD)
    assert result(trial, finding)["auroc"] == pytest.approx(0.845, abs=0.05)
    assert result(trial, replace(finding, motif=replace(finding.motif, evalue=0.05)))["auroc"] is None
    assert result(trial_of(sequences, controls.subset(np.arange(20, 22))), finding)["auroc"] is None


def test_a_score_that_most_of_the_background_reaches_shows_no_enrichment():
    trial = trial_of(uniform(np.random.default_rng(0), 10, 30))
    best = np.where(trial.is_input | (trial.folds > 0), 2.0, 1.0)
    assert trial.enrichment(WindowScores(best, best)) == 0


@pytest.mark.parametrize(("count", "share"), [(30, 1), (100, 0.5), (300, 0.3)])
def test_a_true_motif_is_confirmed_against_controls_of_far_less_gc_even_if_one_input_is_like_them(count, share):
    rich = promoters(count, 1, "TGACCTGA", share=share, weights=(3, 7, 7, 3))
    trial = trial_of(sequences := SequenceSet.from_texts(rich + promoters(1, 9)), SequenceSet.from_texts(CONTROLS))
    finding = best_sites(sequences, WORD)
    assert trial.confirmed(finding, trial.held_out(finding)).motif.evalue < 1e-6


@pytest.mark.parametrize("count", [6, 12, 30, 200])
@pytest.mark.parametrize(("weights", "liked"), [((1, 1, 1, 1), [1, 4, 4, 1]), ((7, 3, 3, 7), [4, 1, 1, 4])])
def test_a_matrix_that_only_likes_the_inputs_gc_content_is_not_confirmed(count, weights, liked):
    sequences = SequenceSet.from_texts(promoters(count, 1, weights=weights))
    trial = trial_of(sequences, SequenceSet.from_texts([*CONTROLS, "N" * 200]))
    matrix = np.tile(liked, (8, 1)) / 10
    scores = BestWindows.of(matrix, trial.pooled).scores(np.log(4 * matrix)[None], 0 * trial.folds)
    assert trial.auroc(scores) > 0.7 and not trial.confirmed(best_sites(sequences, matrix), scores).is_significant


def test_scores_that_are_no_better_seldom_pass_for_better_and_better_ones_do():
    rng = np.random.default_rng(0)
    trial = trial_of(uniform(rng, 100, 10), uniform(rng, 400, 10))

    def share_passing(gain):
        passed = []
        for shared, old, new in rng.normal(size=(400, 3, 500)):
            old, new = shared + trial.is_input + 0.3 * old, shared + (1 + gain) * trial.is_input + 0.3 * new
            passed.append(trial.predicts_better(WindowScores(new, new), than=WindowScores(old, old)))
        return np.mean(passed)

    # A normal variable exceeds its mean by a standard deviation in 16% of draws.
    assert share_passing(0) == pytest.approx(0.16, abs=0.05) and share_passing(0.2) > 0.95


def test_a_motif_of_one_sequence_cannot_be_tried():
    sequences = SequenceSet.from_texts(promoters(1, 1, "TGACCTGA"))
    assert result(trial_of(sequences), best_sites(sequences, WORD)) is None


def test_a_large_input_is_tried_in_a_sample(monkeypatch):
    monkeypatch.setattr("motifdb.finders.prediction.trial.MOST_INPUTS", 20)
    sequences = SequenceSet.from_texts(promoters(50, 1, "TGACCTGA", length=90))
    trial = trial_of(sequences)
    found = result(trial, best_sites(sequences, WORD))
    assert [trial.pooled[i].tolist() for i in range(20)] == [sequences[row].tolist() for row in trial.rows]
    assert len(trial.rows) == 20 and found["auroc"] > 0.99


@pytest.mark.parametrize("is_real", [True, False])
def test_controls_have_as_many_usable_bases_as_the_inputs(is_real):
    inputs = SequenceSet.from_texts(["ACGT" * 10, "ACGT" * 5 + "N" * 80, "ACGT" * 20])
    background = uniform(np.random.default_rng(0), 4, 1000)
    controls, real = controls_like(inputs, background, background.codes if is_real else None, 60, seed=0)
    assert real == is_real and len(controls) == 60 and set(gc_counts(controls)[1].tolist()) == {20, 40, 80}
