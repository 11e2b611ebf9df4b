from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from motifdb import Motif
from motifdb.backgrounds.ordinary import OrdinaryDna
from motifdb.dna.background import Controls, MarkovModel
from motifdb.dna.motif import symmetrised
from motifdb.finders.options import WIDTHS
from motifdb.finders.prediction import discriminative
from motifdb.finders.prediction.trial import Trial
from tests.finders.samples import finding_at, spelled, uniform

COMPOSITION = np.full(4, 0.25)


def planted(word, seen, inputs=300, controls=900):
    """A trial in which every input holds a variant of the word, and a finding of only the columns `seen`."""
    rng = np.random.default_rng(0)
    sequences, background = uniform(rng, inputs, 60), uniform(rng, controls, 60)
    starts, reverse = rng.integers(0, 61 - len(word), inputs), rng.random(inputs) < 0.5
    sites = np.where(
        rng.random((inputs, len(word))) < 0.1, rng.integers(0, 4, (inputs, len(word))), [*map("ACGT".index, word)]
    )
    sites[reverse] = 3 - sites[reverse, ::-1]
    sequences.codes[(sequences.offsets[:-1] + starts)[:, None] + np.arange(len(word))] = sites
    starts += np.where(reverse, len(word) - seen.stop, seen.start)
    finding = finding_at(sequences, np.arange(inputs), starts, reverse, len(seen))
    return Trial.of(sequences, Controls(background.codes, background.offsets), None, seed=0), finding


def refitted(trial, finding, widths=WIDTHS):
    with ThreadPoolExecutor(2) as executor:
        return discriminative.discriminating(finding, trial.held_out(finding), trial, COMPOSITION, widths, executor)


@pytest.mark.parametrize("seen", [range(2, 8), range(6)])
def test_the_fit_takes_in_columns_that_predict_and_the_sites_follow(seen):
    trial, finding = planted("TGACCTGC", seen)
    found, scores = refitted(trial, finding)
    assert trial.auroc(scores) > trial.auroc(trial.held_out(finding)) + 0.02
    assert "".join("ACGT"[base] for base in found.motif.counts.argmax(axis=1)) == "TGACCTGC"
    assert found.motif.details["refitted"] and found.motif.nsites == pytest.approx(300)
    assert found.motif.evalue == finding.motif.evalue
    for strand in (False, True):
        sites = np.array(spelled(found, trial.sequences))[found.reverse == strand]
        assert Motif.from_sites(sites.tolist()).consensus == "TGACCTGC"


@pytest.mark.parametrize(("widths", "expected"), [(WIDTHS, 8), (range(9, 29), 10)])
def test_a_palindrome_stays_one(widths, expected):
    trial, finding = planted("TGACGTCA", range(1, 7))
    finding = replace(finding, motif=replace(finding.motif, counts=symmetrised(finding.motif.counts)))
    motif = refitted(trial, finding, widths)[0].motif
    assert motif.width == expected and motif.counts == pytest.approx(motif.counts[::-1, ::-1])


def test_the_fit_keeps_within_the_widths():
    assert refitted(*planted("TGACCTGC", range(2, 8)), range(6, 8))[0].motif.width == 6


def test_a_site_that_the_wider_matrix_does_not_fit_is_dropped():
    trial, finding = planted("TGACCTGC", range(2, 8))
    finding.start[:4], finding.reverse[:4] = [1, 53, 2, 52], [False, True, False, True]
    found = refitted(trial, finding)[0]
    assert found.sequence.tolist() == list(range(2, 300)) and found.start[:2].tolist() == [0, 52]


def test_a_matrix_is_left_alone_without_gain_significance_or_enough_real_sequence():
    trial, finding = planted("TGACCTGC", range(2, 8))
    cases = [
        planted("TGACCTGCATTG", range(12)),
        planted("TGACCTGC", range(2, 8), inputs=discriminative.FEWEST_INPUTS - 1),
        planted("TGACCTGC", range(8), controls=20),
        (replace(trial, ordinary=OrdinaryDna(trial.sequences, MarkovModel.uniform(), 0)), finding),
        (trial, replace(finding, motif=replace(finding.motif, evalue=0.5))),
    ]
    assert [refitted(trial, finding)[0] is finding for trial, finding in cases] == [True] * 5


def rare_wide_motif(seed):
    """A trial in which 35 of 300 inputs hold a site of a soft motif, and the finding of exactly those sites."""
    matrix, rng = 0.7 * Motif.from_pattern("TGRCCTSATYGCAWKG").probabilities + 0.075, np.random.default_rng(seed)
    sequences, background = uniform(rng, 300, 60), uniform(rng, 600, 60)
    sites = (rng.random((35, 16, 1)) > matrix.cumsum(axis=1)[:, :3]).sum(axis=2)
    sequences.codes[sequences.offsets[:35, None] + 20 + np.arange(16)] = sites
    finding = finding_at(sequences, np.arange(35), np.full(35, 20), np.zeros(35, bool), 16)
    return Trial.of(sequences, Controls(background.codes, background.offsets), None, seed=0), finding


@pytest.mark.slow
def test_a_fit_to_the_accidents_of_sequences_without_a_site_is_seldom_taken():
    kept = [refitted(trial, finding)[0] is finding for trial, finding in map(rare_wide_motif, range(10))]
    assert sum(kept) >= 8


def test_the_weights_give_input_and_background_the_same_total_and_the_same_covariates():
    is_input = np.arange(1000) < 200
    covariates = np.c_[np.ones(1000), np.random.default_rng(0).normal(size=(1000, 2)) + np.outer(is_input, [1, -0.5])]
    weights = discriminative._balancing_weights(is_input, covariates)
    totals, background_totals = (weights[side] @ covariates[side] for side in (is_input, ~is_input))
    assert 100 < totals[0] < 200 and totals == pytest.approx(background_totals, abs=0.05)


def test_an_input_richer_in_gc_than_its_background_gains_no_flanks_for_it():
    trial, finding = planted("TGACCTGC", range(2, 8))
    controls = trial.pooled.codes[trial.pooled.offsets[len(trial.rows)] :]
    changed = np.random.default_rng(1).random(len(controls)) < 1 / 3
    controls[changed & (controls == 1)], controls[changed & (controls == 2)] = 0, 3
    assert refitted(trial, finding)[0].motif.consensus == "TGACCTGC"
