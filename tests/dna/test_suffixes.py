import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motifdb.dna.alphabet import encode, to_bits
from motifdb.dna.suffixes import DEPTH, SuffixIndex
from tests.reference.prism import matches
from tests.strategies import dna, examples


@examples(100)
@given(text=dna(300), pattern=st.text("ACGTRYSWKMBDHVN", min_size=DEPTH, max_size=DEPTH), width=st.integers(1, DEPTH))
def test_finds_exactly_the_matching_windows(monkeypatch, text, pattern, width):
    monkeypatch.setattr("motifdb.dna.suffixes._KEYS_PER_WORD", 16)
    words = pattern[:width], text[:width], text[-width:], "A" * width, "T" * width, ""
    patterns = [word.ljust(width, "N") for word in words]
    wanted = [matches(pattern, text) for pattern in patterns]
    index, bits = SuffixIndex(encode(text)), np.array([to_bits(pattern) for pattern in patterns])
    rows, starts = index.locate(bits)
    assert [sorted(starts[rows == row]) for row in range(len(patterns))] == wanted
    assert index.count(bits).tolist() == [len(found) for found in wanted]


@pytest.mark.parametrize("text", ["", "NNNNNN", "AAAA", "AAAANAAAA"])
def test_padding_is_not_sequence(text):
    assert SuffixIndex(encode(text)).count(to_bits("AAAAA")[None]).tolist() == [0]


def test_refuses_a_pattern_wider_than_its_keys():
    with pytest.raises(ValueError, match="wider"):
        SuffixIndex(encode("A" * 50)).count(to_bits("A" * (DEPTH + 1))[None])
