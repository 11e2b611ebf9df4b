"""A model's scores and changes."""

import numpy as np

from motifdb.dna.sequences import SequenceSet
from motifdb.models.model import Model, Term


def test_a_change_is_the_difference_of_two_scores():
    odds = np.where(np.eye(4)[[2, 0, 3, 0, 0]] > 0, 3.0, 0.1)
    model = Model(np.ones(12), [Term("GATA1", "GATA", odds, 1.0, 1.0)], np.zeros(16), 0.0, 0.9, True)
    before, after = SequenceSet.from_texts(["CCCGATAACCC"]), SequenceSet.from_texts(["CCCGACAACCC"])
    changes = model.changes(before, after)
    assert changes.delta[0] < -3
    assert np.allclose(changes.delta, model.score(after) - model.score(before))
    assert model.families[changes.family[0]] == "GATA"
