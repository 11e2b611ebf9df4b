"""Parquet files to and from numpy.

`pyarrow.array` and `Array.to_numpy` import pandas where it is installed, which would add half to a small scan's time.
So arrays go in as buffers, and come out through `numpy.from_dlpack`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from motifdb.catalog.storage.files import share, written
from motifdb.dna.arrays import Floats, Ints
from motifdb.errors import UsageError


def numbers(values: NDArray[Any]) -> pa.Array:
    data = np.packbits(values, bitorder="little") if values.dtype == np.bool_ else np.ascontiguousarray(values)
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(data)])


def nullable(values: Floats) -> pa.Array:
    """NaN becomes NULL. A file's statistics leave NaN out, so DuckDB would filter and sort as if there were none."""
    known = numbers(~np.isnan(values)).buffers()[1]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [known, numbers(values).buffers()[1]])


def column(values: NDArray[Any]) -> pa.Array:
    """Of texts, which are objects, or of numbers. NaN becomes NULL."""
    if values.dtype == object:
        return texts(values.tolist())
    return nullable(values) if values.dtype.kind == "f" else numbers(values)


def packed_texts(data: bytes | bytearray, offsets: Ints) -> pa.Array:
    """Strings from UTF-8 bytes laid end to end, and the offsets of their edges."""
    kind, width = (pa.string(), np.int32) if len(data) < 2**31 else (pa.large_string(), np.int64)
    buffers = [None, pa.py_buffer(offsets.astype(width)), pa.py_buffer(data)]
    return pa.Array.from_buffers(kind, len(offsets) - 1, buffers)


def blob(data: NDArray[Any]) -> pa.Array:
    """One binary value."""
    return pa.Array.from_buffers(
        pa.binary(), 1, [None, pa.py_buffer(np.array([0, len(data)], np.int32)), pa.py_buffer(data)]
    )


def texts(values: Sequence[str]) -> pa.Array:
    joined = "".join(values)
    sizes = map(len, values if joined.isascii() else map(str.encode, values))
    return packed_texts(joined.encode(), np.fromiter(chain([0], sizes), np.int64, len(values) + 1).cumsum())


def coded_texts(codes: Ints, values: Sequence[str]) -> pa.Array:
    """The text of each code."""
    return pa.DictionaryArray.from_arrays(numbers(codes), texts(values), safe=False)


def required(**columns: pa.DataType) -> pa.Schema:
    """A schema without nulls, whose files are quicker to write and to read."""
    return pa.schema(pa.field(name, kind, nullable=False) for name, kind in columns.items())


@contextmanager
def writing(path: Path, schema: pa.Schema, **options: Any) -> Iterator[pq.ParquetWriter]:
    settings = {"compression": "zstd", "use_dictionary": False, "store_schema": False}
    with written(path) as draft, pa.OSFile(bytes(draft), "wb") as file:
        share(draft)
        with pq.ParquetWriter(file, schema, **settings | options) as out:
            yield out


def write(path: Path, **columns: pa.Array) -> None:
    table = pa.Table.from_arrays(list(columns.values()), names=list(columns))
    with writing(path, table.schema) as out:
        out.write_table(table, row_group_size=1 << 17)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Explain a failure to read one of the catalog's own files."""
    try:
        yield
    except (OSError, ValueError, pa.ArrowException) as error:
        raise UsageError(f"The catalog's file {path} is missing or damaged; run `motifdb check`. ({error})") from error


def read(path: Path, *columns: str) -> list[NDArray[Any]]:
    """Columns of numbers without nulls."""
    with reading(path), pq.ParquetFile(path) as file:
        table = file.read(list(columns), use_threads=False)
    return [as_numpy(each.combine_chunks()).copy() for each in table.columns]


def as_numpy(array: pa.Array) -> NDArray[Any]:
    """A read-only view of numbers without nulls."""
    return np.from_dlpack(array)
