import numpy as np
import pytest

from motifdb.dna.sequences import SequenceSet
from motifdb.finders.evidence.placing import ANYWHERE, SCATTERED, nearness_of_places


def test_each_placing_peaks_at_the_summit_and_averages_one():
    sequences, summits = SequenceSet.from_texts(["A" * 101, "C" * 60, "G" * 200]), np.array([50, 3, 170])
    nearness = nearness_of_places(sequences, summits)
    assert (nearness[ANYWHERE] == 1).all()
    for first, length, summit in zip(sequences.offsets, sequences.lengths, summits, strict=False):
        gathered = nearness[1:, first : first + length]
        assert gathered.argmax(axis=1).tolist() == [summit] * 3
        assert gathered.mean(axis=1) == pytest.approx(1, abs=0.001)
    assert nearness[1, [0, 50]] == pytest.approx([SCATTERED, 4.3], abs=0.01)
