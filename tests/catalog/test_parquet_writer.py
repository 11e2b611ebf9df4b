"""Our own Parquet writer, read back by three independent readers."""

import duckdb
import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest

from motifdb.catalog.storage import parquet_writer as writer
from motifdb.catalog.storage.parquet_encodings import delta_packed

KINDS = {
    "long": writer.INT64,
    "text": writer.TEXT,
    "flag": writer.BOOLEAN,
    "short": writer.INT32,
    "real": writer.DOUBLE,
}
READERS = {
    "pyarrow": lambda path: pq.read_table(path).to_pydict(),
    "polars": lambda path: pl.read_parquet(path).to_dict(as_series=False),
    "duckdb": lambda path: duckdb.read_parquet(str(path)).pl().to_dict(as_series=False),
}
SHIFT = 2**62 - 2**41


def random_file(path, sizes, seed=0):
    """The nth row group has numbers of about 3n bits, and a choice among 2**n texts."""
    rng, expected = np.random.default_rng(seed), {name: [] for name in KINDS}
    with path.open("wb") as file:
        out = writer.ParquetWriter(file, KINDS)
        for number, size in enumerate(sizes):
            choices = [f"chr{i}é" for i in range(2**number)]
            long, short = (rng.integers(2 ** min(3 * number, most), size=size) for most in (40, 31))
            indexes = np.repeat(rng.integers(len(choices), size=size), rng.choice([1, 1, 200], size))[:size]
            flag, real = rng.random(size) < 0.5, rng.normal(size=size)
            numbers = writer.whole_numbers(long, writer.INT64, SHIFT), writer.whole_numbers(short, writer.INT32)
            texts = writer.texts(indexes, choices)
            out.add_row_group(size, [numbers[0], texts, writer.plain(flag), numbers[1], writer.plain(real)])
            for name, values in zip(KINDS, (long + SHIFT, np.array(choices)[indexes], flag, short, real), strict=True):
                expected[name] += values.tolist()
        out.metadata["note"] = "x" * 300
        out.finish()
    return expected


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("sizes", [[], [1], [2, 128, 129, 130, 257, 1], [700] * 9 + [30_000] * 7], ids=len)
def test_what_is_written_is_read(tmp_path, reader, sizes):
    expected = random_file(tmp_path / "f.parquet", sizes)
    assert READERS[reader](tmp_path / "f.parquet") == expected


def test_each_row_group_gives_its_true_bounds(tmp_path):
    random_file(tmp_path / "f.parquet", [500] * 12)
    file = pq.ParquetFile(tmp_path / "f.parquet")
    assert file.metadata.metadata == {b"note": b"x" * 300}
    for group in range(12):
        for column in (0, 1, 3):
            bounds, values = (
                file.metadata.row_group(group).column(column).statistics,
                file.read_row_group(group)[column],
            )
            assert (bounds.min, bounds.max) == (min(values.to_pylist()), max(values.to_pylist()))


def test_the_example_of_delta_packing():
    header, least_and_bits = [128, 1, 1, 4, 0xF8, 0x0A], [6, 2]
    assert delta_packed(np.array([700, 703, 708, 711])).tolist() == [*header, *least_and_bits, 0b00_10_00, *[0] * 31]


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(("size", "share"), [(1, 0), (1, 1), (13, 0.5), (3000, 0.1)])
def test_nulls_are_read_as_nulls(tmp_path, reader, size, share):
    values, filled = np.arange(size, dtype=np.float32), np.random.default_rng(0).random(size) < share
    with (tmp_path / "f.parquet").open("wb") as file:
        out = writer.ParquetWriter(file, {"x": writer.FLOAT}, nullable=["x"])
        out.add_row_group(size, [writer.with_nulls(values[filled], filled)])
        out.finish()
    assert READERS[reader](tmp_path / "f.parquet") == {"x": np.where(filled, values, None).tolist()}
