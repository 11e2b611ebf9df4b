"""Parquet files to and from numpy.

Arrays are wrapped by hand because `pyarrow.array` imports pandas where it is installed, which takes longer than most
scans do.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from motifdb.catalog.storage.files import writing_shared
from motifdb.dna.arrays import Flags, Ints
from motifdb.errors import UsageError


def numbers(values: NDArray[Any], filled: Flags | None = None) -> pa.Array:
    """With `filled`, the values where it is unset are null."""
    data = np.packbits(values, bitorder="little") if values.dtype == np.bool_ else np.ascontiguousarray(values)
    validity = None if filled is None else pa.py_buffer(np.packbits(filled, bitorder="little"))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [validity, pa.py_buffer(data)])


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
    encoded = [value.encode() for value in values]
    return packed_texts(b"".join(encoded), np.cumsum([0, *map(len, encoded)]))


@contextmanager
def writing(path: Path, schema: pa.Schema, **options: Any) -> Iterator[pq.ParquetWriter]:
    settings = {"compression": "zstd", "compression_level": 1, "use_dictionary": False, "store_schema": False}
    with writing_shared(path) as file, pq.ParquetWriter(file, schema, **settings | options) as out:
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


def read(path: Path, **columns: type[np.generic]) -> list[NDArray[Any]]:
    """Columns of numbers without nulls, each given with its type."""
    with reading(path), pq.ParquetFile(path) as file:
        table = file.read(list(columns), use_threads=False)
    return [
        np.concatenate([np.empty(0, dtype), *(unwrap(chunk, dtype) for chunk in table[name].chunks if len(chunk))])
        for name, dtype in columns.items()
    ]


def unwrap(array: pa.Array, dtype: type[np.generic]) -> NDArray[Any]:
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]
