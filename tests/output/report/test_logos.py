import numpy as np
import pytest

from motifdb import Motif
from motifdb.analysis.tomtom import KnownMatch
from motifdb.dna.logo import letters
from motifdb.output.report.logos import aligned


def test_stacks_have_the_heights_worked_out_by_hand():
    motif = Motif([[8, 0, 0, 0], [0, 4, 0, 4], [2, 2, 2, 2], [2, 2, 4, 0]])
    assert list(letters(motif.probabilities)) == [
        ("A", 0, 2, 2),
        ("C", 1, 0.5, 0.5),
        ("T", 1, 1, 0.5),
        ("A", 3, 0.125, 0.125),
        ("C", 3, 0.25, 0.125),
        ("G", 3, 0.5, 0.25),
    ]


def test_stacks_are_as_tall_as_biopythons_information():
    motif = Motif(np.random.default_rng(0).integers(1, 9, (20, 4)) ** 3)
    tops = {letter.position: letter.top for letter in letters(motif.probabilities)}
    assert [tops.get(i, 0) for i in range(20)] == pytest.approx(motif.to_biopython().relative_entropy, abs=0.04)


def test_matches_are_turned_shifted_and_trimmed_to_face_the_motif():
    known = [("CCCCCCGATTACATTTTTT", 6, False), ("TGTAA", -2, True), ("AGAT", 1, False)]
    matches = [KnownMatch(0, Motif.from_pattern(word), 0, 0, shift, 0, reverse) for word, shift, reverse in known]
    logos, span = aligned(Motif.from_pattern("GATTACA"), matches)
    assert [" " * logo.indent + logo.motif.consensus for logo in logos] == [
        "    GATTACA",
        "CCCCGATTACATTTT",
        "      TTACA",
        "   AGAT",
    ]
    assert span == 15
