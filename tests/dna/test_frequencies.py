from random import Random

import numpy as np
import pytest

from motifdb.dna.alphabet import to_bits
from motifdb.dna.background import MarkovModel
from motifdb.dna.frequencies import CountedFrequencies, MarkovFrequencies, on_strands
from motifdb.dna.sequences import SequenceSet
from tests.reference.prism import markov_chance, random_pattern, readings, words_of


def random_model(order):
    return MarkovModel.from_counts(np.random.default_rng(order).exponential(100, 4 ** (order + 1)))


@pytest.mark.parametrize("order", [0, 1, 2, 5])
@pytest.mark.parametrize("strands", [1, 2])
@pytest.mark.parametrize("width", [1, 3, 6, 8])
def test_markov_chance_is_the_sum_over_the_words_matched(order, strands, width):
    rng, model = Random(width), random_model(order)
    patterns = [random_pattern(rng, width) for _ in range(4)] + ["RCGYWSAN"[:width], "TGACGTCA"[:width]]
    words = [set().union(*map(words_of, readings(pattern, strands))) for pattern in patterns]
    wanted = [sum(markov_chance(word, model) for word in matched) for matched in words]
    bits = np.array([to_bits(pattern) for pattern in patterns])
    assert on_strands(MarkovFrequencies(model), bits, strands) == pytest.approx(wanted)


def test_a_pattern_of_too_many_words_to_list():
    assert MarkovFrequencies(random_model(8))(to_bits("N" * 29)[None]) == pytest.approx([1])


def test_counted_window_that_matches_both_ways_counts_once():
    counted = CountedFrequencies(SequenceSet.from_texts(["ACGT", "ACGA", "TCGT", "CCCCC", "ACNT"]))
    assert on_strands(counted, to_bits("ACGW")[None], 1) == pytest.approx([2 / 5])
    assert on_strands(counted, to_bits("ACGW")[None], 2) == pytest.approx([3 / 5])
