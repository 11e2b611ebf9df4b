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


def test_shares_count_the_planted_sites_and_only_a_significant_motif_has_an_auroc():
    sequences = SequenceSet.from_texts(promoters(30, 1, "TGACCTGA", length=90) + promoters(10, 2, length=90))
    controls = SequenceSet.from_texts(promoters(12, 3, "TGACCTGA", length=90) + promoters(188, 4, length=90))
    trial, finding = trial_of(sequences, controls), best_sites(sequences, WORD)
    found = result(trial, finding)
    counts = {"sequences": 40, "observed": 30, "background_sequences": 200, "background_observed": 12}
    assert found == {"auroc": pytest.approx(0.845, abs=0.05), **counts}
    assert result(trial, replace(finding, motif=replace(finding.motif, evalue=0.05))) == {"auroc": None, **counts}
    assert result(trial_of(sequences, controls.subset(np.arange(20, 22))), finding)["auroc"] is None


def test_a_score_that_most_of_the_background_reaches_is_no_site():
    trial = trial_of(sequences := uniform(np.random.default_rng(0), 10, 30))
    best = np.where(trial.is_input, 1.0, 2.0)
    found = trial.reported(best_sites(sequences, WORD), WindowScores(best, best)).motif.details["trial"]
    assert (found["observed"], found["background_observed"]) == (0, 0)


def test_enrichment_is_that_of_the_plain_counts_if_the_controls_are_like_the_input():
    sequences = uniform(np.random.default_rng(0), 40, 30)
    trial = Trial(sequences, np.arange(40) % FOLDS, np.arange(40), sequences + sequences + sequences, True)
    best = np.r_[np.arange(40) < 30, np.arange(80) < 8].astype(float)
    table = np.array([[30, 10], [8, 72]])
    expected = (table * np.log(table * table.sum() / np.outer(table.sum(axis=1), table.sum(axis=0)))).sum()
    assert trial.enrichment(WindowScores(best, best)) == pytest.approx(expected)


@pytest.mark.parametrize("weights", [(1, 1, 1, 1), (3, 7, 7, 3)])
def test_a_true_motif_is_confirmed_however_unlike_the_controls_are_in_gc_content(weights):
    sequences = SequenceSet.from_texts(promoters(30, 1, "TGACCTGA", weights=weights))
    trial, finding = trial_of(sequences, SequenceSet.from_texts(promoters(300, 2))), best_sites(sequences, WORD)
    assert trial.confirmed(finding, trial.held_out(finding)).is_significant


def test_a_matrix_that_only_likes_gc_is_not_confirmed_against_controls_with_less():
    sequences = SequenceSet.from_texts(promoters(200, 1, weights=(1, 1, 1, 1)))
    trial = trial_of(sequences, SequenceSet.from_texts(promoters(1000, 2)))
    finding = best_sites(sequences, np.tile([0.1, 0.4, 0.4, 0.1], (8, 1)))
    assert trial.auroc(scores := trial.held_out(finding)) > 0.7 and not trial.confirmed(finding, scores).is_significant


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
    assert (found["sequences"], found["observed"]) == (20, 20) and found["auroc"] > 0.99


@pytest.mark.parametrize("is_real", [True, False])
def test_controls_have_as_many_usable_bases_as_the_inputs(is_real):
    inputs = SequenceSet.from_texts(["ACGT" * 10, "ACGT" * 5 + "N" * 80, "ACGT" * 20])
    background = uniform(np.random.default_rng(0), 4, 1000)
    controls, real = controls_like(inputs, background, background.codes if is_real else None, 60, seed=0)
    assert real == is_real and len(controls) == 60 and set(gc_counts(controls)[1].tolist()) == {20, 40, 80}
