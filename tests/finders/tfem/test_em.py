import random
from itertools import product

import numpy as np
import pytest

from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.tfem.change_points import variable_change_points
from motifdb.finders.tfem.em import run_em, window_odds
from motifdb.finders.tfem.extensions.bayes_factor import log_bayes_factor
from motifdb.finders.tfem.extensions.starts import MATCH, OneStepScorer
from motifdb.finders.tfem.finder import Tfem
from motifdb.finders.tfem.model import TfemFit, TfemParameters
from motifdb.finders.tfem.options import SHAPES
from motifdb.finders.tfem.regimes import RegimePenalty, update_column
from motifdb.finders.tfem.sequences import EncodedSequences
from tests.reference import tfem as reference

MODELS = [
    {"width": 7},
    {"width": 9, "shape": "bimodal", "penalty": "l1", "occurrence": "oops"},
    {"width": 8, "palindrome": True},
    {"width": 5, "palindrome": True, "penalty": "l1"},
    {"blocks": "1(2),2(3),1(1)", "strands": 1},
    {"blocks": "2(1),1(3),2(1)", "penalty": "l2", "penalise_moderate": True, "palindrome": True},
]
PAPER_MODELS = [
    {"paper": True, "blocks": "1(2),2(3),1(2)"},
    {"paper": True, "width": 6, "shape": "unimodal"},
    {"paper": True, "width": 6, "shape": "bimodal", "penalty": "l1"},
]


def random_texts(seed, letters="AAACCGGTTT" * 4 + "N"):
    rng = random.Random(seed)
    return ["".join(rng.choices(letters, k=length)) for length in (40, 25, 60, 33, 50, 45)]


def random_chain(seed, order):
    return MarkovModel.from_counts(np.random.default_rng(seed).integers(5, 50, 4 ** (order + 1)))


def random_start(finder, seed):
    matrix = np.random.default_rng(seed).dirichlet([2] * 4, finder.widths[0])
    if finder.palindrome:
        matrix = (matrix + matrix[::-1, ::-1]) / 2
    return TfemParameters(matrix, 0.4, bool(finder.palindrome))


def updated(counts, norm, strong, moderate, centre=0):
    column = np.empty(4)
    update_column(np.array(counts, float), RegimePenalty(norm, float(strong), float(moderate)), centre, column)
    return column


@pytest.mark.parametrize("norm", [1, 2])
@pytest.mark.parametrize("share", [1, 0, 0.3], ids=["regime 1", "regime 2", "variable"])
def test_an_update_is_a_general_optimisers_answer(norm, share):
    rng = np.random.default_rng(0)
    for weight, sites in product((1, 20, 200), (5, 60)):
        counts = sites * rng.dirichlet([1] * 4)
        penalty = norm, weight * share, weight * (1 - share)
        assert updated(counts, *penalty) == pytest.approx(reference.best_column(counts, *penalty), abs=1e-4)


@pytest.mark.parametrize("norm", [1, 2])
@pytest.mark.parametrize("counts", [[7, 0, 0, 0], [0, 3, 0, 3], [2, 2, 2, 2], [0, 1, 5, 0]])
def test_an_update_is_optimal_with_absent_and_tied_bases(norm, counts):
    problem = np.array(counts, float), norm, 6, 14
    ours, theirs = updated(*problem), reference.best_column(*problem)
    assert ours.sum() == pytest.approx(1) and ours.min() >= 0
    assert reference.column_objective(ours, *problem) > reference.column_objective(theirs, *problem) - 1e-6


@pytest.mark.parametrize("norm", [1, 2])
def test_a_palindromes_centre_is_its_own_complement(norm):
    counts = np.array([2.0, 5, 5, 2])
    assert updated(counts, norm, 6, 4, 1) == pytest.approx(reference.best_centre(counts, norm, 6, 4), abs=1e-4)
    tied = updated([3, 3, 3, 3], norm, 6, 4, 1)
    assert tied == pytest.approx(tied[::-1])


@pytest.mark.parametrize("width", [6, 20])
def test_there_are_as_many_choices_of_change_points_as_in_the_paper(width):
    prior = variable_change_points(width, ("bimodal",), False)
    assert len(prior.shapes) == {6: 22, 20: 211}[width]
    assert np.exp(prior.log_prior).sum() == pytest.approx(1)


@pytest.mark.parametrize("options", MODELS)
def test_an_iteration_follows_the_equations(options):
    finder, texts, chain = Tfem(lambda_=8, **options), [*random_texts(1), "ACG", "N" * 20], random_chain(1, 2)
    model, start, strands = finder.model, random_start(finder, 1), finder.strands or 2
    data, rate = EncodedSequences(SequenceSet.from_texts(texts), chain, strands), 1 if model.oops else start.rate
    if finder.blocks:
        choices = [([int(block[0]) for block in finder.blocks.split(",") for _ in range(int(block[2]))], 1)]
    else:
        choices = reference.layouts(start.width, model.shapes, start.palindrome)
    likelihood, counts, sequences = reference.expect(texts, start.matrix, rate, chain, strands)
    prior, shares = reference.weigh_layouts(start.matrix, choices, model.penalty)
    prior += model.pseudocount * np.log(4 * start.matrix).sum() + (0 if model.oops else np.log(rate * (1 - rate)))

    before, after = run_em(data, model, start, 0), run_em(data, model, start, 1)
    assert before.counts == pytest.approx(counts)
    assert (before.likelihood, before.trace[0]) == pytest.approx((likelihood, likelihood + prior))
    odds = window_odds(data, before)
    ratios = [1 - rate + rate * odds[first:last].sum() for first, last in data.windows(start.width).bounds]
    assert np.log(ratios).sum() == pytest.approx(likelihood)

    assert after.rate == pytest.approx(1 if model.oops else (counts[0].sum() + 1) / (sequences + 2))
    pooled = (counts + counts[::-1, ::-1]) / 2 if start.palindrome else counts
    for w, share in enumerate(shares):
        penalty = model.penalty.norm, model.penalty.strong * share, model.penalty.moderate * (1 - share)
        centre = start.palindrome and 2 * w + 1 == start.width
        best = (reference.best_centre if centre else reference.best_column)(pooled[w] + model.pseudocount, *penalty)
        assert after.matrix[w] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("options", MODELS + PAPER_MODELS)
def test_the_penalised_likelihood_never_falls(options):
    for seed, weight in product(range(10), (0, 5, 30, 500, 10_000)):
        finder, sequences = Tfem(lambda_=weight, **options), SequenceSet.from_texts(random_texts(seed))
        data = EncodedSequences(sequences, random_chain(seed, 0 if finder.paper else 3), 1 if finder.paper else 2)
        trace = run_em(data, finder.model, random_start(finder, seed), 100).trace
        assert trace[-1] > trace[0] and np.diff(trace).min() > -1e-7


@pytest.mark.parametrize("options", PAPER_MODELS)
def test_without_a_penalty_the_papers_model_is_plain_em(options):
    finder, texts, chain = Tfem(lambda_=0, **options), random_texts(2, "AACGT"), random_chain(2, 0)
    start = random_start(finder, 2)
    fitted = run_em(EncodedSequences(SequenceSet.from_texts(texts), chain, 1), finder.model, start, 6)
    matrix, frequencies, null = start.matrix, chain.composition, sum(np.log(reference.chance(t, chain)) for t in texts)
    for step in range(6):
        likelihood, matrix, frequencies = reference.plain_em_step(texts, matrix, frequencies)
        assert fitted.trace[step] == pytest.approx(likelihood - null)
    assert fitted.matrix == pytest.approx(matrix)
    assert fitted.background_ratio * chain.composition == pytest.approx(frequencies)


@pytest.mark.parametrize(("width", "strands", "oops"), [(6, 2, False), (9, 1, False), (7, 2, True)])
def test_the_screen_is_one_hard_step(width, strands, oops):
    texts, chain = [*random_texts(3), "ACG"], random_chain(3, 1)
    data = EncodedSequences(SequenceSet.from_texts(texts), chain, strands)
    starts = np.flatnonzero(data.windows(width).weights)[::23]
    words = [word for one in texts for word in reference.windows(one, width, strands)][::23]
    scores, counts = OneStepScorer(data, width, oops).step(starts)
    level = np.log(MATCH / ((1 - MATCH) / 3)) / 8
    for (i, word), tied in product(enumerate(words), (0, 1)):
        score, sites = reference.hard_step(texts, word, chain, strands, level, oops, tied)
        assert scores[i, tied] == pytest.approx(score)
        assert (counts[i, tied] == Motif.from_sites(sites).counts).all()


def test_the_screen_finds_a_site_far_into_a_long_sequence():
    word = "GATTACAGGCTCAGTC"
    far = "".join(random.Random(4).choices("ACGT", k=150_000)) + word
    data = EncodedSequences(SequenceSet.from_texts([word, far]), MarkovModel(np.full(4, 0.25)), 1)
    _, counts = OneStepScorer(data, len(word), oops=True).step(np.array([0]))
    assert (counts[0, 0] == Motif.from_sites([word, word]).counts).all()


@pytest.mark.parametrize(("penalty", "weight", "palindrome"), [("l2", 0, False), ("l2", 15, False), ("l1", 3, True)])
def test_the_bayes_factor_of_certain_sites_is_their_marginal_likelihood(penalty, weight, palindrome):
    sites = ["ACGTGT", "ACCTGT", "TCATGA", "ACGAGT"]
    counts, model = Motif.from_sites(sites).counts, Tfem(penalty=penalty, lambda_=weight).model
    matrix, rate, sequences = (counts + 1) / 8, 0.3, 7
    likelihood = (counts * np.log(4 * matrix)).sum() + 4 * np.log(rate) + 3 * np.log(1 - rate)
    fitted = TfemFit(matrix, rate, palindrome, counts, np.ones(4), 0, likelihood, np.zeros(1))

    points = np.random.default_rng(0).dirichlet([1] * 4, 4000)
    free = (counts + counts[::-1, ::-1])[:3] if palindrome else counts
    marginals = [{r: reference.column_marginal(n, model.penalty.norm, weight, r, points) for r in (1, 2)} for n in free]
    total = sum(
        prior * np.exp(sum(column[regime] for column, regime in zip(marginals, regimes, strict=False)))
        for regimes, prior in reference.layouts(6, SHAPES, palindrome)
    )
    expected = np.log(total * 4.0 ** counts.sum() / (8 * 35))  # 8 counts of sites, and 35 ways to choose 4 of 7.
    assert log_bayes_factor(fitted, model, sequences) == pytest.approx(expected, abs=0.3)
