"""Writing regions by motifs: as a full table, or in the sparse Matrix Market format with its names beside it."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from motifdb.catalog import parquet
from motifdb.catalog.hits import ROW_GROUP
from motifdb.catalog.parquet_writer import FLOAT, INT32, TEXT, Column, ParquetWriter, texts, whole_numbers, with_nulls
from motifdb.dna.arrays import Codes, Flags, Floats, Ints, append_bytes
from motifdb.errors import UsageError
from motifdb.formats.tables import one_field
from motifdb.jit import kernel
from motifdb.jobs.matrix import NamedMatrix
from motifdb.output.destination import Bytes, Destination, creating, path_of, write_bytes, write_text
from motifdb.output.tables import DELIMITERS, as_cells
from motifdb.workers import in_order

if TYPE_CHECKING:
    import polars as pl

BLOCK_CELLS = 1 << 21
NUMBER_BYTES = 24
"""Room for a number and what follows it."""

_NEWLINE, _SPACE, _MINUS, _POINT, _ZERO = b"\n -.0"


def write_matrix(matrix: NamedMatrix, format: str, to: Destination) -> None:
    path = path_of(to)
    if format in DELIMITERS:
        write_bytes(_full_text(matrix, format), to)
    elif path is None:
        raise UsageError("Matrix Market comes with two files of names, so name its file with --output.")
    elif format == "parquet":
        _write_parquet(matrix, path)
    else:
        write_bytes(_market_text(matrix), path)
        stem = re.sub(r"(\.mtx)?(\.gz)?$", "", path.name, count=1)
        for side, names in (("rows", matrix.rows), ("columns", matrix.columns)):
            write_text(["".join(f"{one_field(name)}\n" for name in names)], path.with_name(f"{stem}.{side}.txt"))


def as_frame(matrix: NamedMatrix) -> "pl.DataFrame":
    import polars as pl

    full = (_full_column(matrix, range(len(matrix.rows)), motif) for motif in range(len(matrix.columns)))
    columns = [parquet.texts(matrix.rows), *(parquet.numbers(values, filled) for values, filled in full)]
    return pl.DataFrame(pa.Table.from_arrays(columns, ["region", *matrix.columns]))


def _full_column(matrix: NamedMatrix, regions: range, motif: int) -> tuple[NDArray[Any], Flags | None]:
    """A motif's value in each of some regions, and for scores, which have one. The cells must be held by motif."""
    cells = matrix.cells
    first, last = cells.edges[motif : motif + 2]
    own = slice(*first + cells.columns[first:last].searchsorted(np.array([regions.start, regions.stop], np.int32)))
    rows = cells.columns[own].astype(np.intp) - regions.start
    values, filled = (
        np.zeros(len(regions), np.int32 if matrix.is_count else np.float32),
        np.zeros(len(regions), np.bool_),
    )
    values[rows], filled[rows] = cells.values[own], True
    return values, None if matrix.is_count else filled


def _write_parquet(matrix: NamedMatrix, path: Path) -> None:
    def encoded(regions: range, motif: int) -> Column:
        values, filled = _full_column(matrix, regions, motif)
        return whole_numbers(values, INT32) if filled is None else with_nulls(values[filled], filled)

    kinds = {"region": TEXT} | dict.fromkeys(matrix.columns, INT32 if matrix.is_count else FLOAT)
    with creating(path) as draft, draft.open("wb") as file:
        out = ParquetWriter(file, kinds, nullable=() if matrix.is_count else matrix.columns)
        for first in range(0, len(matrix.rows), ROW_GROUP):
            names = matrix.rows[first : first + ROW_GROUP]
            columns = map(partial(encoded, range(first, first + len(names))), range(len(matrix.columns)))
            out.add_row_group(len(names), chain([texts(np.arange(len(names)), names)], columns))
        out.finish()


def _blocks(matrix: NamedMatrix) -> Iterator[tuple[int, Ints]]:
    """The first row of each block of rows, and their edges."""
    step = max(BLOCK_CELLS // matrix.cells.width, 1)
    return ((first, matrix.cells.edges[first : first + step + 1]) for first in range(0, len(matrix.rows), step))


class _Rows(NamedTuple):
    """A block of rows. Row i is named `names[name_edges[i] : name_edges[i + 1]]`, and has the cells of `edges`."""

    names: Codes
    name_edges: Ints
    edges: Ints


def _full_text(matrix: NamedMatrix, format: str) -> Iterator[Bytes]:
    cells, delimiter = matrix.cells, DELIMITERS[format]
    yield (delimiter.join(as_cells(["region", *matrix.columns], format)) + "\n").encode()
    blank = np.frombuffer((delimiter + "0" * matrix.is_count).encode() * cells.width, np.uint8)

    def spelt(block: tuple[int, Ints]) -> Bytes:
        first, edges = block
        names = [name.encode() for name in as_cells(matrix.rows[first : first + len(edges) - 1], format)]
        rows = _Rows(np.frombuffer(b"".join(names), np.uint8), np.cumsum([0, *map(len, names)]), edges)
        room = len(rows.names) + len(names) * (len(blank) + 1) + NUMBER_BYTES * (edges[-1] - edges[0])
        text = np.empty(room, np.uint8)
        return text[: _spell_rows(rows, cells.columns, cells.values, blank, len(blank) // cells.width, text)].data

    yield from in_order(spelt, _blocks(matrix))


def _market_text(matrix: NamedMatrix) -> Iterator[Bytes]:
    cells, kind = matrix.cells, "integer" if matrix.is_count else "real"
    yield f"%%MatrixMarket matrix coordinate {kind} general\n{len(cells)} {cells.width} {len(cells.values)}\n".encode()

    def spelt(block: tuple[int, Ints]) -> Bytes:
        first, edges = block
        text = np.empty(3 * NUMBER_BYTES * (edges[-1] - edges[0]), np.uint8)
        return text[: _spell_entries(first, edges, cells.columns, cells.values, text)].data

    yield from in_order(spelt, _blocks(matrix))


@kernel
def _spell_rows(rows: _Rows, columns: Ints, values: Floats, blank: Codes, step: int, text: Codes) -> int:
    """Write whole rows, and return their length. `blank` is a row of empty cells, each `step` bytes long."""
    names, name_edges, edges = rows
    size = 0
    for row in range(len(edges) - 1):
        size, done = append_bytes(names[name_edges[row] : name_edges[row + 1]], text, size), 0
        for i in range(edges[row], edges[row + 1]):
            size = _spell(values[i], text, append_bytes(blank[: step * (columns[i] - done) + 1], text, size))
            done = columns[i] + 1
        size = append_bytes(blank[step * done :], text, size) + 1
        text[size - 1] = _NEWLINE
    return size


@kernel
def _spell_entries(first_row: int, edges: Ints, columns: Ints, values: Floats, text: Codes) -> int:
    """Write a line for each entry, with its row and column counted from 1, and return the length."""
    size = 0
    for row in range(len(edges) - 1):
        for i in range(edges[row], edges[row + 1]):
            for number in (first_row + row + 1, columns[i] + 1):
                size = _spell_whole(number, 1, text, size) + 1
                text[size - 1] = _SPACE
            size = _spell(values[i], text, size) + 1
            text[size - 1] = _NEWLINE
    return size


@kernel
def _spell(number: float, text: Codes, size: int) -> int:
    """Append a number with five decimals, as the `hits` view rounds scores, or with none. Return the new length."""
    if number < 0:
        text[size] = _MINUS
        size += 1
    digits = int(abs(np.float64(number)) * 100_000 + 0.5)
    size = _spell_whole(digits // 100_000, 1, text, size)
    if digits % 100_000 == 0:
        return size
    text[size] = _POINT
    return _spell_whole(digits % 100_000, 5, text, size + 1)


@kernel
def _spell_whole(number: int, fewest_digits: int, text: Codes, size: int) -> int:
    rest, length, limit = np.uint32(number), 1, 10
    while number >= limit or length < fewest_digits:
        length, limit = length + 1, 10 * limit
    for place in range(length):
        text[np.uint64(size + length - 1 - place)] = _ZERO + rest % np.uint32(10)
        rest = np.uint32(rest // np.uint32(10))
    return size + length
