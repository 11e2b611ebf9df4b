import random

import pytest
from Bio.Seq import reverse_complement

from motifdb.dna.alphabet import encode
from motifdb.dna.words import held_on_either_strand, word_indexes


@pytest.mark.parametrize("k", [3, 15, 16, 31])
def test_held_words_are_those_that_a_text_search_finds(k):
    rng = random.Random(k)
    held, other = ("".join(rng.choices("ACGTN", [20, 20, 20, 20, 1], k=6 * k)) for _ in range(2))
    text = held[: 4 * k] + "N" + other + reverse_complement(held[2 * k :])
    words = [text[start : start + k] for start in range(len(text) - k + 1)]
    expected = ["N" not in word and (word in held or reverse_complement(word) in held) for word in words]
    found = held_on_either_strand(word_indexes(encode(text), k), word_indexes(encode(held), k), k)
    assert found.tolist() == expected and set(expected) == {True, False}


@pytest.mark.parametrize("stride", [1, 2, 5, 7])
def test_word_indexes_are_the_words_read_in_base_four(stride):
    whole = "".join(random.Random(stride).choices("ACGTN", [5, 5, 5, 5, 1], k=60))
    for text in (whole[:length] for length in range(len(whole) + 1)):
        words = [text[start : start + 5] for start in range(0, len(text) - 4, stride)]
        expected = [-1 if "N" in word else int(word.translate(str.maketrans("ACGT", "0123")), 4) for word in words]
        assert word_indexes(encode(text), 5, stride).tolist() == expected


def test_a_text_shorter_than_a_word_holds_none():
    found = held_on_either_strand(word_indexes(encode("AAAAN"), 4), word_indexes(encode("AAA"), 4), 4)
    assert found.tolist() == [False, False]
