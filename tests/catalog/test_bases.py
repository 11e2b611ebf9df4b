import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motifdb.catalog.contents.bases import SEPARATOR, BaseReader, write_bases
from motifdb.dna.alphabet import encode
from motifdb.dna.intervals import Intervals
from tests.strategies import dna, examples


@pytest.mark.parametrize("mask", [False, True])
def test_stored_letters_are_encoded_as_the_alphabet_does_it(tmp_path, mask):
    text = np.random.default_rng(0).permutation(np.arange(256, dtype=np.uint8).repeat(5)).tobytes()
    write_bases(tmp_path / "bases.parquet", [text])
    whole = Intervals(np.array([0]), np.array([0]), np.array([len(text)]), np.array([False]))
    codes = BaseReader(tmp_path / "bases.parquet").codes(np.array([0]), whole, mask=mask)
    assert codes.tolist() == encode(text + SEPARATOR, mask=mask).tolist()


@examples(50)
@given(pieces=st.lists(dna(40, "ACGTacgtNnR").map(str.encode) | st.binary()), block=st.integers(1, 70), data=st.data())
def test_any_stretch_is_read_as_it_was_written(tmp_path, monkeypatch, pieces, block, data):
    monkeypatch.setattr("motifdb.catalog.contents.bases.BLOCK", block)
    text = b"".join(pieces) + SEPARATOR
    counts = write_bases(tmp_path / "bases.parquet", [*pieces, SEPARATOR])
    assert counts.tolist() == [text.count(value) for value in range(256)]

    place = st.integers(0, len(text) - 1)
    spans = data.draw(st.lists(st.tuples(place, place).map(sorted), min_size=1, max_size=5))
    reader, (starts, stops) = BaseReader(tmp_path / "bases.parquet"), np.array(spans).T
    assert reader.read(0, len(text)) == text
    assert [reader.read(start, stop) for start, stop in spans] == [text[start:stop] for start, stop in spans]
    gathered = reader.gather(0 * starts, Intervals(0 * starts, starts, stops, starts < 0))
    assert gathered.tobytes() == b"".join(text[start:stop] + SEPARATOR for start, stop in spans)
