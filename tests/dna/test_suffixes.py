from random import Random

import numpy as np
import pytest

from motifdb.dna.alphabet import encode, to_bits
from motifdb.dna.suffixes import DEPTH, SuffixIndex
from tests.reference.prism import matches, random_pattern, random_text


@pytest.mark.parametrize("width", [1, 2, 5, 9, 16, DEPTH - 1, DEPTH])
@pytest.mark.parametrize("letters", ["ACGT", "ACGT" * 8 + "N", "A" * 40 + "CN", "T" * 40 + "GN"])
def test_finds_exactly_the_matching_windows(width, letters):
    rng = Random(width)
    text = random_text(rng, 1500, letters)
    patterns = [random_pattern(rng, width) for _ in range(20)]
    patterns += [text[:width], text[-width:], "A" * width, "T" * width, "N" * width]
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
