"""Writing flat Parquet files, for scans and their matrices, which pyarrow writes several times more slowly.

A file is a series of row groups, each with one page for each column, and then a footer that says where they are. Page
headers and the footer are Thrift structs. Here a struct is a dict from its fields' numbers to their values, and the
numbers are those of parquet.thrift in the Parquet format.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from motifdb.catalog.storage.parquet_encodings import delta_packed, run_length_packed
from motifdb.dna.arrays import Flags, Ints
from motifdb.version import __version__

BOOLEAN, INT32, INT64, FLOAT, DOUBLE, TEXT = 0, 1, 2, 4, 5, 6
_PLAIN, _RLE, _DELTA_BINARY_PACKED, _RLE_DICTIONARY = 0, 3, 5, 8
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_UNCOMPRESSED, _ZSTD = 0, 6
_REQUIRED, _OPTIONAL = 0, 1
_UTF8 = 0
_MAGIC = b"PAR1"

ROW_GROUP = 1 << 17
"""A query reads only the groups that it needs, but the statistics of all, and on a large scan that takes longer."""

Struct = dict[int, Any]


class Column(NamedTuple):
    """One column of a row group, encoded. By its `bounds`, the least and greatest value, a query can skip the group."""

    encoding: int
    data: NDArray[Any]
    bounds: tuple[bytes, bytes] | None = None
    dictionary: Sequence[bytes] = ()


def row_groups(rows: int) -> list[slice]:
    """Of equal sizes, near ROW_GROUP."""
    groups = max(round(rows / ROW_GROUP), 1) if rows else 0
    return [slice(rows * group // groups, rows * (group + 1) // groups) for group in range(groups)]


def plain(values: NDArray[Any]) -> Column:
    """For floats and flags, which are nearly random."""
    return Column(_PLAIN, np.packbits(values, bitorder="little") if values.dtype == np.bool_ else values)


def with_nulls(values: NDArray[Any], filled: Flags) -> Column:
    """Floats in the rows that are `filled`. Those flags come first, with their length, as one run of packed bits."""
    bits = np.packbits(filled, bitorder="little")
    run = _varint(len(bits) << 1 | 1) + bits.tobytes()
    return Column(_PLAIN, np.frombuffer(len(run).to_bytes(4, "little") + run + values.tobytes(), np.uint8))


def whole_numbers(values: Ints, kind: int, shift: int = 0) -> Column:
    """The values plus `shift`. None may be negative."""
    size = 4 if kind == INT32 else 8
    least, most = ((int(value) + shift).to_bytes(size, "little") for value in (values.min(), values.max()))
    return Column(_DELTA_BINARY_PACKED, delta_packed(values, shift), (least, most))


def texts(indexes: Ints, choices: Sequence[str]) -> Column:
    """The texts `choices[indexes]`."""
    edges = np.r_[0, np.flatnonzero(indexes[1:] != indexes[:-1]) + 1, len(indexes)]
    is_used = np.bincount(runs := indexes.take(edges[:-1])) > 0  # Short scaffolds make too many runs to sort.
    dictionary = [choices[index].encode() for index in np.flatnonzero(is_used).tolist()]
    runs = (is_used.cumsum() - 1).take(runs)
    bounds = min(dictionary), max(dictionary)
    return Column(_RLE_DICTIONARY, run_length_packed(runs, np.diff(edges)), bounds, dictionary)


class ParquetWriter:
    """`kinds` has each column's name and type, and `metadata` goes into the footer. Only text is compressed.

    The `nullable` columns must be made by `with_nulls`.
    """

    def __init__(self, file: IO[bytes], kinds: Mapping[str, int], nullable: Collection[str] = ()) -> None:
        self._file, self._kinds, self._nullable = file, kinds, set(nullable)
        self.metadata: dict[str, str] = {}
        self._groups: list[Struct] = []
        self._size = file.write(_MAGIC)

    def add_row_group(self, rows: int, columns: Iterable[Column]) -> None:
        chunks = [self._add_column(rows, name, column) for name, column in zip(self._kinds, columns, strict=True)]
        uncompressed_size = sum(chunk[3][6] for chunk in chunks)
        self._groups.append({1: chunks, 2: _Long(uncompressed_size), 3: _Long(rows)})

    def finish(self) -> None:
        fields = [
            {
                1: kind,
                3: _OPTIONAL if name in self._nullable else _REQUIRED,
                4: name,
                6: _UTF8 if kind == TEXT else None,
            }
            for name, kind in self._kinds.items()
        ]
        footer = {
            1: 2,  # The format's version.
            2: [{4: "schema", 5: len(fields)}, *fields],
            3: _Long(sum(group[3] for group in self._groups)),
            4: self._groups,
            5: [{1: key, 2: value} for key, value in self.metadata.items()] or None,
            6: f"motifdb version {__version__}",
            7: [{1: {}}] * len(fields),  # The bounds follow each type's own order.
        }
        self._file.write((encoded := _thrift(footer)) + len(encoded).to_bytes(4, "little") + _MAGIC)

    def _add_column(self, rows: int, name: str, column: Column) -> Struct:
        kind, first, full_size = self._kinds[name], self._size, 0
        if column.dictionary:
            entries = b"".join([len(text).to_bytes(4, "little") + text for text in column.dictionary])
            full_size += self._add_page(kind, entries, _DICTIONARY_PAGE, {7: {1: len(column.dictionary), 2: _PLAIN}})
        data_offset, header = self._size, {1: rows, 2: column.encoding, 3: _RLE, 4: _RLE}
        full_size += self._add_page(kind, column.data.data.cast("B"), _DATA_PAGE, {5: header})
        metadata = {
            1: kind,
            2: sorted({_PLAIN, _RLE, column.encoding}),  # encodings
            3: [name],  # path_in_schema
            4: _ZSTD if kind == TEXT else _UNCOMPRESSED,  # codec
            5: _Long(rows),  # num_values
            6: _Long(full_size),  # total_uncompressed_size
            7: _Long(self._size - first),  # total_compressed_size
            9: _Long(data_offset),  # data_page_offset
            11: _Long(first) if column.dictionary else None,  # dictionary_page_offset
            12: column.bounds and {3: _Long(0), 5: column.bounds[1], 6: column.bounds[0]},  # null_count, max, min
        }
        return {2: _Long(0), 3: metadata}

    def _add_page(self, kind: int, data: bytes | memoryview, page_type: int, details: Struct) -> int:
        """Returns the size that the page would have without compression."""
        stored = pa.compress(data, "zstd") if kind == TEXT else data
        header = _thrift({1: page_type, 2: len(data), 3: len(stored), **details})
        self._size += self._file.write(header) + self._file.write(stored)
        return len(header) + len(data)


class _Long(int):
    """A number that Thrift declares to have 64 bits. A plain int has 32."""


_THRIFT_TYPES = {int: 5, _Long: 6, bytes: 8, str: 8, list: 9, dict: 12}


def _thrift(value: Any) -> bytes:
    """A value in Thrift's compact protocol. Numbers are never negative here, and a field that is None is left out."""
    if isinstance(value, int):
        return _varint(value << 1)
    if isinstance(value, str | bytes):
        data = value.encode() if isinstance(value, str) else value
        return _varint(len(data)) + data
    if isinstance(value, list):
        kind = _THRIFT_TYPES[type(value[0]) if value else dict]
        head = bytes([len(value) << 4 | kind]) if len(value) < 15 else bytes([0xF0 | kind]) + _varint(len(value))
        return head + b"".join(map(_thrift, value))
    parts, last = list[bytes](), 0
    for number, field in value.items():  # Each opens with how far its number is past the last one's, and its type.
        if field is not None:
            parts += bytes([number - last << 4 | _THRIFT_TYPES[type(field)]]), _thrift(field)
            last = number
    return b"".join(parts) + b"\0"


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
