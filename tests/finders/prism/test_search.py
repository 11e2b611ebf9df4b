"""Sig, BEAM and hill climbing against their literal versions."""

from random import Random

import numpy as np
import pytest

from motifdb.dna.alphabet import to_bits
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.prism import beam
from motifdb.finders.prism.climb import climb
from motifdb.finders.prism.significance import Candidate, Scorer, chance_in
from tests.reference import prism as reference
from tests.reference.prism import random_pattern, random_text

rng = Random(0)
SITES = sorted(reference.words_of("TGASTCRY")) * 3
TEXT = "N".join([*(random_text(rng, 20) + site + random_text(rng, 20) for site in SITES), "AT" * 9, "A" * 12])
BACKGROUND = random_text(rng, 14_000, "ACGT" * 30 + "N")


def scorer_of(text):
    sequences = SequenceSet.from_texts([text])
    return Scorer(sequences.codes, chance_in(SequenceSet.from_texts([BACKGROUND]), sequences))


@pytest.mark.parametrize("strands", [1, 2])
@pytest.mark.parametrize("width", [5, 6, 8, 12])
def test_sig(strands, width):
    rng = Random(width)
    patterns = [random_pattern(rng, width) for _ in range(30)]
    patterns += [pattern[:width] for pattern in ("TGASTCRYNNNN", "AT" * 6, "A" * 12, "W" * 12)]
    wanted = [reference.sig(pattern, TEXT, BACKGROUND, strands) for pattern in patterns]
    assert scorer_of(TEXT).sig(np.array([to_bits(pattern) for pattern in patterns]), strands) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("text", "pattern", "strands", "starts"),
    [
        ("A" * 30, "AAAAA", 1, [0]),
        ("CACGTGCACGTG", "CACGTG", 2, [0, 6]),
        ("TTTTTCAAAAA", "AAAAA", 1, [6]),
        ("TTTTTCAAAAA", "AAAAA", 2, [0, 6]),
        ("TTCCGCGGAA", "HYCCRCGGR", 2, [0, 1]),
    ],
)
def test_which_windows_count(text, pattern, strands, starts):
    assert scorer_of(text).sites(to_bits(pattern)[None], strands)[1].tolist() == starts


@pytest.mark.parametrize("strands", [1, 2])
def test_beam(strands, monkeypatch):
    monkeypatch.setattr(beam, "BEAM_WIDTH", 8)
    found = {word.pattern: word.sig for word in beam.beam(scorer_of(TEXT), strands)}
    assert found == pytest.approx(reference.beam(TEXT, BACKGROUND, strands, width=8))
    assert max(map(len, found)) >= 8


@pytest.mark.parametrize("strands", [1, 2])
@pytest.mark.parametrize("word", ["TGACTCAT", "GAGTCA", "ATGAGTCGC"])
def test_climb(word, strands):
    (summit,) = climb(scorer_of(TEXT), [Candidate(word, strands, 0, seed=word)])
    assert summit.pattern == reference.climb(word, TEXT, BACKGROUND, strands) != word
    assert summit.sig == pytest.approx(reference.sig(summit.pattern, TEXT, BACKGROUND, strands))
    assert summit.seed == word


def test_paths_that_join_give_one_summit():
    seeds = [Candidate(word, 1, 0, seed=word) for word in ("TGACTCAT", "TGAGTCGC")]
    assert [summit.pattern for summit in climb(scorer_of(TEXT), seeds)] == ["TGASTCRY"]


def test_an_end_that_says_nothing_is_cut_off():
    text = "N".join([f"GATCCGTA{base}" for base in "ACGT"] * 5)
    (summit,) = climb(scorer_of(text), [Candidate("GATCCGTAA", 1, 0, seed="GATCCGTAA")])
    assert summit.pattern == "GATCCGTA"
