import numpy as np
import pytest

from motifdb.catalog.contents.bases import SEPARATOR, BaseReader, write_bases
from motifdb.dna.alphabet import encode
from motifdb.dna.intervals import Intervals


@pytest.mark.parametrize("mask", [False, True])
def test_stored_letters_are_encoded_as_the_alphabet_does_it(tmp_path, mask):
    text = np.random.default_rng(0).permutation(np.arange(256, dtype=np.uint8).repeat(5)).tobytes()
    write_bases(tmp_path / "bases.parquet", [text])
    whole = Intervals(np.array([0]), np.array([0]), np.array([len(text)]), np.array([False]))
    codes = BaseReader(tmp_path / "bases.parquet").codes(np.array([0]), whole, mask=mask)
    assert codes.tolist() == encode(text + SEPARATOR, mask=mask).tolist()
