import numpy as np
import pytest
from Bio.Seq import reverse_complement
from hypothesis import given
from hypothesis import strategies as st

from motifdb.dna.alphabet import encode
from motifdb.dna.words import count_words, held_on_either_strand, word_indexes
from tests.strategies import dna, examples


@examples(80)
@given(held=dna(150, "ACGT" * 20 + "N"), other=dna(), k=st.sampled_from([1, 3, 15, 16, 31]))
def test_held_words_are_those_that_a_text_search_finds(held, other, k):
    text = held[: 2 * k] + other + reverse_complement(held[k:])
    words = [text[start : start + k] for start in range(len(text) - k + 1)]
    expected = ["N" not in word and (word in held or reverse_complement(word) in held) for word in words]
    found = held_on_either_strand(word_indexes(encode(text), k), word_indexes(encode(held), k), k)
    assert found.tolist() == expected


@examples(80)
@given(text=dna(), k=st.integers(1, 31), stride=st.integers(1, 7))
def test_word_indexes_are_the_words_read_in_base_four(text, k, stride):
    words = [text[start : start + k] for start in range(0, len(text) - k + 1, stride)]
    expected = [-1 if "N" in word else int(word.translate(str.maketrans("ACGT", "0123")), 4) for word in words]
    assert word_indexes(encode(text), k, stride).tolist() == expected


def test_a_text_shorter_than_a_word_holds_none():
    found = held_on_either_strand(word_indexes(encode("AAAAN"), 4), word_indexes(encode("AAA"), 4), 4)
    assert found.tolist() == [False, False]


@pytest.mark.parametrize(("k", "stride"), [(1, 1), (3, 1), (5, 4)])
def test_words_do_not_depend_on_where_the_blocks_end(monkeypatch, k, stride):
    codes = np.random.default_rng(0).integers(5, size=3000).astype(np.uint8)
    whole = word_indexes(codes, k, stride).tolist(), count_words(codes, k).tolist()
    monkeypatch.setattr("motifdb.dna.words.BLOCK", 7)
    assert (word_indexes(codes, k, stride).tolist(), count_words(codes, k).tolist()) == whole
