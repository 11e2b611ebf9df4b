import itertools
import math
import random

import numpy as np
import pytest

from motifdb.dna.alphabet import decode, reverse_complement
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.evidence import column_prior, null_model, screen, sites
from motifdb.finders.evidence.null_model import WeightedSequences
from tests.reference import evidence as reference

PRIOR = column_prior.ColumnPrior.of(np.array([0.3, 0.2, 0.2, 0.3]))


def random_texts(seed, lengths, gaps=0.02):
    rng = random.Random(seed)
    return ["".join(rng.choices("ACGTN", (0.3, 0.2, 0.2, 0.3, gaps), k=length)) for length in lengths]


@pytest.fixture(scope="module")
def model():
    return null_model.GcBandedModel.fit(SequenceSet.from_texts(random_texts(0, [3000] * 4)))


@pytest.mark.parametrize("width", [3, 4, 5, 8, 11])
def test_sites_and_counts_equal_an_enumeration(model, width):
    rng, shares = np.random.default_rng(width), np.array([0.4, 0.3, 0.2, 0.1])
    matrix = rng.dirichlet([1.0] * 4, width)
    word = decode(matrix.argmax(axis=1).astype(np.uint8))
    texts = [word + text + reverse_complement(word) + word for text in random_texts(width, [25, 3])]
    text = WeightedSequences.of(SequenceSet.from_texts([*texts, "AC", "", "N" * 20]), model)
    found = sites.weigh_sites(text, matrix, shares)

    expected, counts = {}, np.zeros((width, 4))
    for unit, (first, last) in enumerate(itertools.pairwise(text.bounds)):
        codes, chances = text.codes[first:last], np.exp(text.log_chances[first:last].astype(float))
        ratios, posterior = reference.unit_posterior(codes, chances, matrix, shares, sites.LEAST_ODDS)
        assert found.ratios[unit] == pytest.approx(ratios, rel=1e-4)
        for (start, strand), chance in posterior.items():
            if posterior[start, 0] + posterior[start, 1] < sites.LEAST_CHANCE:
                continue
            expected[first + start, strand] = chance
            letters = np.eye(4)[codes[start : start + width]]
            counts += chance * (letters[::-1, ::-1] if strand else letters)
    ours = {
        (start, strand): pair[strand]
        for start, pair in zip(found.starts, found.chances, strict=True)
        for strand in (0, 1)
    }
    assert found.ratios[0, 3] > 0
    assert ours == pytest.approx(expected, rel=1e-4)
    assert sites.weigh_sites(text, matrix, shares, placed=False).ratios.tolist() == found.ratios.tolist()
    assert sites.expected_counts(text, found, width, flank=2)[0][2:-2] == pytest.approx(counts, rel=1e-4)


@pytest.mark.parametrize("width", [4, 13, 50])
@pytest.mark.parametrize("sharpness", [0.02, 10.0])
def test_the_screen_loses_no_window_and_lets_few_more_through(width, sharpness):
    rng, size = np.random.default_rng(width), 24 * screen.BLOCK + 100
    matrix = rng.dirichlet([sharpness] * 4, width).clip(1e-30)
    codes, weights = rng.integers(0, 4, size, np.uint8), rng.lognormal(0, 0.2, size).astype(np.float32)
    codes[1000:2000] = 4
    word = matrix.argmax(axis=1)
    for start in (0, screen.BLOCK - 1, 2 * screen.BLOCK, size - width):
        codes[start : start + width] = 3 - word[::-1] if start % 2 else word
    weights[codes == 4] = 0
    sequence = screen.Screen.of(codes, weights)
    sequence.logs[:] += np.int32(-(2**31) + 100)  # So that the sums wrap around, as in a long input.

    odds = reference.window_odds(codes, weights, matrix)
    passed = sequence.likely_windows(matrix, 1.5)
    wanted = np.flatnonzero(odds >= 1.5)
    assert len(wanted) >= 4 and set(wanted) <= set(passed)
    whole = passed[odds[passed] > 0]
    if sharpness > 1:
        assert odds[whole].min() >= 1.5 * np.exp(-(width + 3) / screen.STEPS)
    assert len(whole) < 2 * len(wanted) + 0.2 * size


def test_the_screen_takes_codes_shorter_than_the_matrix():
    sequence = screen.Screen.of(np.zeros(3, np.uint8), np.ones(3, np.float32))
    assert sequence.likely_windows(np.full((5, 4), 0.25), 0.5).tolist() == []


def test_the_column_posterior_equals_a_sum_over_paths():
    counts = np.array([[9, 0, 1, 0], [2, 3, 2, 3], [0, 5, 0, 5]])
    evidence, matrix = PRIOR.posterior(counts.astype(float), palindrome=False)
    expected_evidence, expected_matrix = reference.column_posterior(counts, PRIOR)
    assert evidence == pytest.approx(expected_evidence + math.log(2 * (1 - column_prior.PALINDROMES)))
    assert matrix == pytest.approx(expected_matrix)
    assert PRIOR.steps.sum(axis=1) == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize(("palindrome", "frame"), [(False, 14), (True, 14), (True, 15)])
def test_the_best_span_is_the_best_of_all_spans(palindrome, frame):
    rng = np.random.default_rng(frame)
    counts = rng.multinomial(20, [0.25] * 4, frame).astype(float)
    counts[4:7] = 20 * np.eye(4)[[1, 2, 2]]
    counts[-7:-4] = counts[4:7][::-1, ::-1]
    costs = counts @ np.log(PRIOR.composition)
    spans = [(a, b) for a in range(frame) for b in range(a + 5, frame + 1) if not palindrome or a + b == frame]
    odds = {(a, b): PRIOR.posterior(counts[a:b], palindrome)[0] - costs[a:b].sum() for a, b in spans}
    best, first, last = PRIOR.best_span(counts, costs, palindrome)
    assert (first, last) == max(odds, key=odds.get) == (4, frame - 4)
    assert best == pytest.approx(odds[first, last])
    matrix = PRIOR.posterior(counts, True)[1]
    assert matrix == pytest.approx(matrix[::-1, ::-1])


def test_the_null_model_follows_local_gc_and_context(model):
    sequences = SequenceSet.from_texts([*random_texts(5, [200, 7, 0]), "GC" * 80])
    bands, null_weights = null_model.gc_bands(sequences, model.composition), model.null_weights(sequences)
    for first, codes in zip(sequences.offsets, sequences, strict=False):
        expected = reference.gc_bands(codes, model.composition[1:3].sum(), null_model.REACH, null_model.BANDS)
        assert bands[first : first + len(codes)].tolist() == expected
        for i, band in enumerate(expected):
            word = decode(codes[: i + 1]).split("N")[-1][-len(model.tables) :]
            value = (
                model.tables[len(word) - 1][band, int(word.translate(str.maketrans("ACGT", "0123")), 4)] if word else 0
            )
            assert null_weights[first + i] == pytest.approx(value)
    for table in model.tables:
        assert (1 / (4 * table)).reshape(-1, 4).sum(axis=1) == pytest.approx(1)
    assert null_weights[-80] < 0.6
