import numpy as np
import pytest

from motifdb.dna.background import MarkovModel
from motifdb.finders.auto.ranking import merit
from motifdb.finders.prediction.trial import Trial
from motifdb.finders.prediction.windows import WindowScores
from tests.finders.samples import finding_at, uniform

COUNT = 200


@pytest.fixture(scope="module")
def trial():
    return Trial.of(uniform(np.random.default_rng(1), COUNT, 100), MarkovModel.uniform(), None, seed=0)


def merit_of(trial, holders, evalue=1e-20):
    """Of a motif whose sites make the input sequences `holders` score above all others."""
    starts = np.random.default_rng(2).integers(0, 93, len(holders))
    finding = finding_at(trial.sequences, holders, starts, np.zeros(len(holders), bool), 8, evalue=evalue)
    occupancy = np.random.default_rng(3).random(len(trial.pooled))
    occupancy[holders] += 1
    return merit(finding, WindowScores(occupancy, occupancy), trial)


def test_many_sequences_outweigh_a_tiny_evalue_from_a_handful(trial):
    assert merit_of(trial, np.arange(80), evalue=1e-12) > merit_of(trial, np.arange(6), evalue=1e-250)
    assert merit_of(trial, np.arange(80), evalue=1e-12) < merit_of(trial, np.arange(80), evalue=1e-16)


def test_of_two_motifs_that_order_the_sequences_alike_the_one_with_rarer_sites_wins(trial):
    finding = finding_at(trial.sequences, np.arange(20), np.zeros(20, int), np.zeros(20, bool), 8)
    occupancy = np.random.default_rng(3).random(len(trial.pooled))
    rare, common = occupancy.copy(), occupancy.copy()
    rare[:20] = common[:20] = common[-len(common) // 10 :] = 2
    merits = [merit(finding, WindowScores(occupancy, best), trial) for best in (rare, common)]
    assert merits[0] > merits[1] + 10


def test_gc_content_alone_earns_nothing(trial):
    rich = uniform(np.random.default_rng(5), COUNT, 100)
    rich.codes[(rich.codes == 0) & (np.arange(len(rich.codes)) % 3 == 0)] = 1
    skewed = Trial(rich, trial.input_folds, trial.rows, rich + uniform(np.random.default_rng(6), 800, 100), None)
    gc = skewed.covariates[:, 1] + np.random.default_rng(7).normal(0, 0.03, len(skewed.pooled))
    finding = finding_at(rich, np.arange(5), np.zeros(5, int), np.zeros(5, bool), 8, evalue=1.0)
    scores = WindowScores(gc, gc)
    assert skewed.auroc(scores) > 0.8 and abs(merit(finding, scores, skewed)) < 5


def test_a_few_copies_that_real_background_also_holds_are_not_significant(trial):
    real = Trial(trial.sequences, trial.input_folds, trial.rows, trial.pooled, None)
    finding = finding_at(trial.sequences, np.arange(5), np.zeros(5, int), np.zeros(5, bool), 8, evalue=1e-20)

    def confirmed(against, inputs, controls):
        best = np.zeros(len(trial.pooled))
        best[:inputs] = best[len(best) - controls :] = 1
        return against.confirmed(finding, WindowScores(best, best)).motif.evalue

    assert confirmed(real, 5, 60) > 0.05 > confirmed(real, 20, 60) > 1e-20
    assert confirmed(real, 100, 60) == confirmed(trial, 5, 60) == 1e-20
