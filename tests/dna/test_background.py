import numpy as np
import pytest

from motifdb.dna.background import MarkovModel
from motifdb.dna.words import count_words
from tests.reference import background as reference


@pytest.mark.parametrize("order", [0, 1, 3])
@pytest.mark.parametrize("gc", [None, np.array([0.2, 0.5, 0.7])])
def test_a_draw_is_the_literal_walk(order, gc):
    model = MarkovModel.from_counts(np.random.default_rng(order).integers(0, 99, 4 ** (order + 1)))
    lengths = np.array([150, 0, 200])
    drawn = model.draw(lengths, np.random.default_rng(1), gc)
    assert drawn.tolist() == reference.draw(model, lengths, np.random.default_rng(1), gc)


def test_a_long_draw_has_the_models_transitions():
    rng = np.random.default_rng(0)
    model = MarkovModel.from_counts(rng.integers(10, 99, 64))
    triples = count_words(model.draw(np.array([300_000]), rng), 3).reshape(-1, 4)
    assert triples / triples.sum(axis=1, keepdims=True) == pytest.approx(model.transitions(), abs=0.02)
