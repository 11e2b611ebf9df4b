"""Features, classifiers, priors and random sets."""

import random
import re

import numpy as np
import pytest
from scipy import stats

from motifdb.dna.alphabet import decode, encode, reverse_complement
from motifdb.dna.background import MarkovModel
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import count_words
from motifdb.finders.priority.classifiers import CORES, FEATURES, TERMS, Classifiers, built_in, site_features
from motifdb.finders.priority.finder import pvalue, random_set
from motifdb.finders.priority.priors import FLAT_ODDS, ClassPrior, DiscriminativePrior, WindowOdds
from tests.finders.priority.samples import noise
from tests.reference import priority as reference


def test_all_1387_features_match_their_definitions():
    rng, seen = random.Random(0), set()
    for _ in range(400):
        arm = rng.choice([noise(rng, rng.randint(2, 7)), "TGAC", "TTGC", "TGA", "GTAAACA", "TAATTA", "AGGTCA"])
        site = noise(rng, rng.randrange(2)) + arm + noise(rng, rng.randrange(3)) + reverse_complement(arm)
        [values] = site_features(encode(site)[None])
        expected = reference.features(site, CORES)
        assert {FEATURES[i]: values[i] for i in np.flatnonzero(values)} == expected
        seen |= expected.keys()
    assert len(FEATURES) == 1387 and seen >= set(FEATURES[1364:])


@pytest.mark.parametrize("width", [4, 8, 13])
def test_windows_are_classified_as_sites_would_be(width):
    text, weights = noise(random.Random(0), 60) + "ATTGACGTCAATC", np.random.default_rng(0).normal(0, 0.2, len(TERMS))
    named = dict(zip(TERMS, weights, strict=True))
    [chances] = Classifiers(("x",), weights[None]).probabilities(encode(text), width)
    windows = (reference.features(text[j : j + width], CORES) for j in range(len(text) - width + 1))
    logits = [named["intercept"] + sum(named[name] * value for name, value in found.items()) for found in windows]
    assert chances == pytest.approx(stats.logistic.cdf(logits))


@pytest.mark.parametrize(("site", "tf_class"), [("ATGACTCA", "bZIP"), ("GTAAACAA", "forkhead"), ("TCACGTGA", "bHLH")])
def test_the_shipped_model_knows_yeast_sites_on_either_strand(site, tf_class):
    prior = ClassPrior(built_in(), (tf_class, "other"), 0.3)
    (forward, other), (reverse, _) = (prior.odds(encode(text), 8)[:, 0] for text in (site, reverse_complement(site)))
    assert forward == pytest.approx(reverse) and 2 < forward < 0.7 / 0.3 and other == FLAT_ODDS
    assert 0.3 / 0.7 < prior.odds(encode("GGGCTAGG"), 8)[0, 0] < 0.5


def test_the_discriminative_prior_is_a_words_count_over_its_expected_count():
    rng = random.Random(0)
    text, background = noise(rng, 300), MarkovModel(np.array([0.3, 0.2, 0.2, 0.3]))
    [odds] = DiscriminativePrior(background).odds(encode(text), 4)
    for j, value in enumerate(odds):
        word = text[j : j + 4]
        count = sum(len(re.findall(f"(?={word})", strand)) for strand in (text, reverse_complement(text)))
        assert value == pytest.approx(FLAT_ODDS * count / (2 * 297 * reference.background_chance(word, background) + 1))


def test_the_discriminative_prior_discounts_words_that_fill_the_background():
    rng = random.Random(0)
    background = SequenceSet.from_texts(noise(rng, 200) + "AAAATTTCCC" for _ in range(500))
    text = "".join("AAAATTTCCC" + noise(rng, 95) + "GACGTTGCAC" + noise(rng, 95) for _ in range(20))
    [odds] = DiscriminativePrior(background).odds(encode(text), 10)
    assert odds[105] > 5 * odds[0]


def test_given_window_odds_are_averaged_for_other_widths():
    prior, codes = WindowOdds(np.array([0, 0, 12.0, 0, 0, 0, 0, 0, 0, 0]), 5), encode("A" * 10)
    assert prior.odds(codes, 5).tolist() == [[0, 0, 6, 0, 0, 0]]
    assert prior.odds(codes, 7).tolist() == [[2, 2, 2, 0]]
    assert prior.odds(codes, 4).tolist() == [[0, 0, 3, 3, 0, 0, 0]]


def test_generated_bases_follow_the_model():
    rng = np.random.default_rng(0)
    model = MarkovModel.fit(SequenceSet.from_texts(["AAAAACGTATATGGC" * 5]), 2)
    triples = count_words(model.draw(np.array([200_000]), rng), 3).reshape(-1, 4)
    assert triples / triples.sum(axis=1, keepdims=True) == pytest.approx(model.transitions(), abs=0.04)


@pytest.mark.parametrize(("pool", "real"), [(1000, True), (200, False)])
def test_random_sets_keep_lengths_and_masks_and_use_ample_background(pool, real):
    text, like = noise(random.Random(0), pool), SequenceSet.from_texts(["A" * 40, "C" * 20 + "N" + "C" * 30, "G" * 60])
    for seed in range(10):
        made = random_set(
            like, SequenceSet.from_texts([text]), MarkovModel(np.full(4, 0.25)), np.random.default_rng(seed)
        )
        assert re.sub("[ACGT]", "x", decode(made.codes)) == re.sub("[ACGT]", "x", decode(like.codes))
        found = [re.search(decode(codes).replace("N", "."), text) for codes in made]
        assert list(map(bool, found)) == [real] * 3
        covered = [place for match in found if match for place in range(*match.span())]
        assert len(covered) == len(set(covered))


def test_pvalues_of_normal_scores_are_uniform():
    scores = np.random.default_rng(0).normal(-20, 3, (3000, 5)).tolist()
    assert stats.kstest([pvalue(first, rest) for first, *rest in scores], "uniform").pvalue > 0.01
    assert pvalue(9, [1, 2, 3]) < 0.05
