"""The kernels against the paper's equations."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from motifdb.dna.background import MarkovModel
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.priority.model import JointPosterior, site_prior
from motifdb.finders.priority.sampler import GibbsSampler
from motifdb.finders.priority.search import EM_STEPS, refined
from tests.finders.priority.samples import noise, planted
from tests.reference import priority as reference

MODEL = MarkovModel.from_counts(np.random.default_rng(0).integers(5, 30, 16))


def problem(texts, width, pseudocounts):
    """A posterior under random priors, and those priors as the reference takes them."""
    sequences = SequenceSet.from_texts(texts)
    chances = np.random.default_rng(1).uniform(0.1, 0.9, (len(pseudocounts), len(sequences.codes) - width + 1))
    posterior = JointPosterior.of(sequences, width, chances / (1 - chances), MODEL, np.array(pseudocounts))
    return posterior, [[row[offset:] for offset in sequences.offsets[:-1]] for row in chances]


def empty_chain(posterior):
    rng = np.random.default_rng(2)
    return GibbsSampler(posterior, posterior.state(np.zeros(0, int), np.zeros(0, bool), rng), rng)


def spelled(posterior, state):
    starts, reverse, classes = state.tolist()
    places = zip(starts, reverse, posterior.sequences.offsets.tolist(), posterior.separators.tolist(), strict=False)
    return tuple(None if j == end else (j - first, strand) for j, strand, first, end in places), tuple(classes)


def test_the_site_prior_is_equations_2_and_3():
    texts, width = ["ACGGTAC", "TCAGNCTGTA", "AC"], 4
    sequences = SequenceSet.from_texts(texts)
    chances = np.random.default_rng(0).uniform(0.1, 0.9, len(sequences.codes) - width + 1)
    [site], [no_site] = site_prior(sequences, width, (chances / (1 - chances))[None])
    for text, first, none in zip(texts, sequences.offsets[:-1], no_site, strict=True):
        exact = reference.site_prior(text, width, chances[first:])
        assert none == pytest.approx(exact[None])
        assert site[first : first + len(text)] == pytest.approx([exact.get((j, 0), 0) for j in range(len(text))])


def test_visit_frequencies_match_the_exact_posterior():
    texts, pseudocounts, visits = ["ACGGTA", "TCAGG", "NCTGT"], [3.0, 1.0], 8000
    posterior, chances = problem(texts, 4, pseudocounts)
    exact = reference.joint(texts, 4, chances, MODEL, pseudocounts)
    chain, seen = empty_chain(posterior), Counter()
    for _ in range(visits):
        chain.run(15)
        seen[spelled(posterior, chain.state)] += 1
    assert seen.keys() <= exact.keys()
    expected = visits * np.array(list(exact.values())) / sum(exact.values())
    observed, common = np.array([seen[state] for state in exact]), expected >= 5
    assert common.sum() > 100
    pooled = (np.r_[counts[common], counts[~common].sum()] for counts in (observed, expected))
    assert chisquare(*pooled).pvalue > 0.001


@pytest.mark.parametrize("width", [4, 7, 8, 9, 14])
def test_the_trace_is_the_log_joint_posterior_and_the_best_state_is_kept(width):
    rng = random.Random(width)
    texts = [noise(rng, width + 3), "", noise(rng, width) + "N" + noise(rng, width + 1), "ACG"]
    posterior, chances = problem(texts, width, [1.0, 3.0])
    exact, chain = reference.joint(texts, width, chances, MODEL, [1.0, 3.0]), empty_chain(posterior)
    for _ in range(20):
        trace = chain.run(10)
        assert trace[-1] == pytest.approx(math.log(exact[spelled(posterior, chain.state)]))
        assert trace.max() == pytest.approx(math.log(exact[spelled(posterior, chain.best)]))


def test_phase_shifts_free_a_motif_that_is_out_of_register():
    posterior, _ = problem(planted("TGACGCATCC", count=40), 10, [1.0])
    reverse, rng = np.arange(40) % 2 == 1, np.random.default_rng(0)
    true = posterior.sequences.offsets[:-1] + 10 + np.arange(40) % 20
    chain = GibbsSampler(posterior, posterior.state(true + np.where(reverse, -2, 2), reverse, rng), rng)
    chain.run(40)
    assert posterior.sites(chain.best)[0].tolist() == true.tolist()


@pytest.mark.parametrize("width", [5, 8, 13])
def test_refinement_is_em_with_a_free_share_of_sites(width):
    rng = random.Random(0)
    word = noise(rng, width)
    texts = [*planted(word, count=5, length=30), noise(rng, 30), noise(rng, 15) + "N" + noise(rng, 15), "AC", ""]
    posterior, chances = problem(texts, width, [1.0, 1.0])
    counts = 2 * np.eye(4, dtype=int)[list(map("ACGT".index, word))]
    (starts, reverse), score = refined(posterior, 1, counts)

    log_ratio, posteriors = reference.refine(texts, width, chances[1], MODEL, counts, EM_STEPS)
    assert score == pytest.approx(log_ratio - (3 * width + 1) / 2 * math.log(len(texts)))
    likeliest = sorted((-max(sites.values()), i, max(sites, key=sites.get)) for i, sites in enumerate(posteriors[:-2]))
    expected = sorted((i, *site) for _, i, site in likeliest[: round(sum(sum(p.values()) for p in posteriors))])
    assert list(zip(*posterior.sequences.locate(starts), reverse, strict=True)) == expected
