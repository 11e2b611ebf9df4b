"""Writing regions by motifs: as a full table, or in the sparse Matrix Market format with its names beside it."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, pairwise, tee
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from motifdb.analysis.region_matrix import SparseRows
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.parquet_writer import (
    FLOAT,
    INT32,
    TEXT,
    Column,
    ParquetWriter,
    row_groups,
    texts,
    whole_numbers,
    with_nulls,
)
from motifdb.dna.arrays import Codes, Flags, Floats, Ints, append_values
from motifdb.errors import UsageError
from motifdb.formats.tables.cells import one_field
from motifdb.jit import kernel
from motifdb.jobs.matrix import NamedMatrix
from motifdb.output.destination import Bytes, Destination, creating, path_of, write_bytes, write_text
from motifdb.output.tables import DELIMITERS, as_cells

if TYPE_CHECKING:
    import polars as pl

Result = TypeVar("Result")

NUMBER_BYTES = 24
"""Room for a number and what follows it."""

_NEWLINE, _SPACE, _MINUS, _POINT = b"\n -."
_GROUPS = np.frombuffer("".join(f"{number:03}" for number in range(1000)).encode(), np.uint8)

U = np.uint64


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
            write_text(["\n".join(map(one_field, names)), "\n"], path.with_name(f"{stem}.{side}.txt"))


def as_frame(matrix: NamedMatrix) -> "pl.DataFrame":
    import polars as pl

    columns = [parquet.texts(matrix.rows), *_each_motif(matrix, parquet.numbers)]
    return pl.DataFrame(pa.Table.from_arrays(columns, ["region", *matrix.columns]))


def _each_motif(matrix: NamedMatrix, function: Callable[[NDArray[Any], Flags | None], Result]) -> Iterator[Result]:
    """A function of each motif's value in every region and, for scores, of which have one.

    The cells must be held by motif.
    """
    best, regions = matrix.cells.best, len(matrix.rows)

    def full(rows: Ints, values: Floats) -> Result:
        column, filled = np.zeros(regions, np.float32 if best else np.int32), np.zeros(regions, np.bool_)
        column[rows], filled[rows] = values, True
        return function(column, filled if best else None)

    def of_block(block: SparseRows) -> list[Result]:
        rows = block.columns.astype(np.intp)
        return [full(rows[first:last], block.values[first:last]) for first, last in pairwise(block.edges)]

    return chain.from_iterable(matrix.cells.each_block(of_block))


def _write_parquet(matrix: NamedMatrix, path: Path) -> None:
    groups, best = row_groups(len(matrix.rows)), matrix.cells.best

    def encoded(values: NDArray[Any], filled: Flags | None) -> list[Column]:
        if filled is None:
            return [whole_numbers(values[group], INT32) for group in groups]
        return [with_nulls(values[group].compress(filled[group]), filled[group]) for group in groups]

    kinds = {"region": TEXT} | dict.fromkeys(matrix.columns, FLOAT if best else INT32)
    with creating(path) as draft, draft.open("wb") as file:
        out = ParquetWriter(file, kinds, nullable=matrix.columns if best else ())
        # The first group is written as its columns come. `tee` holds them for any later groups.
        for number, (group, motifs) in enumerate(
            zip(groups, tee(_each_motif(matrix, encoded), len(groups)), strict=True)
        ):
            names = matrix.rows[group]
            out.add_row_group(len(names), chain([texts(np.arange(len(names)), names)], (own[number] for own in motifs)))
        out.finish()


class _Rows(NamedTuple):
    """A block of rows. Row i is named `names[name_edges[i] : name_edges[i + 1]]`, and has the cells of `edges`."""

    names: Codes
    name_edges: Ints
    edges: Ints


def _full_text(matrix: NamedMatrix, format: str) -> Iterator[Bytes]:
    cells, delimiter = matrix.cells, DELIMITERS[format]
    yield (delimiter.join(as_cells(["region", *matrix.columns], format)) + "\n").encode()
    blank = np.frombuffer((delimiter if cells.best else delimiter + "0").encode() * cells.width, np.uint8)

    def spelt(block: SparseRows) -> Bytes:
        names = [
            name.encode() for name in as_cells(matrix.rows[block.first : block.first + len(block.edges) - 1], format)
        ]
        rows = _Rows(np.frombuffer(b"".join(names), np.uint8), np.cumsum([0, *map(len, names)]), block.edges)
        text = np.empty(len(rows.names) + len(names) * (len(blank) + 1) + NUMBER_BYTES * len(block.values), np.uint8)
        return text[: _spell_rows(rows, block.columns, block.values, blank, len(blank) // cells.width, text)].data

    yield from cells.each_block(spelt)


def _market_text(matrix: NamedMatrix) -> Iterator[Bytes]:
    cells, kind = matrix.cells, "real" if matrix.cells.best else "integer"
    yield f"%%MatrixMarket matrix coordinate {kind} general\n{cells.height} {cells.width} {cells.filled()}\n".encode()

    def spelt(block: SparseRows) -> Bytes:
        text = np.empty(3 * NUMBER_BYTES * len(block.values), np.uint8)
        return text[: _spell_entries(*block, text)].data

    yield from cells.each_block(spelt)


@kernel
def _spell_rows(rows: _Rows, columns: Ints, values: Floats, blank: Codes, step: int, text: Codes) -> int:
    """Write whole rows, and return their length. `blank` is a row of empty cells, each `step` bytes long."""
    names, name_edges, edges = rows
    size = 0
    for row in range(len(edges) - 1):
        size, done = append_values(names[name_edges[row] : name_edges[row + 1]], text, size), 0
        for i in range(edges[row], edges[row + 1]):
            size = _spell(values[i], text, append_values(blank[: step * (columns[i] - done) + 1], text, size))
            done = columns[i] + 1
        size = append_values(blank[step * done :], text, size) + 1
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
    """Append up to nine digits, in groups of three."""
    if number >= 1_000_000:
        size, number, fewest_digits = _spell_group(number // 1_000_000, 1, text, size), number % 1_000_000, 6
    if number >= 1000 or fewest_digits > 3:
        size, number, fewest_digits = _spell_group(number // 1000, fewest_digits - 3, text, size), number % 1000, 3
    return _spell_group(number, fewest_digits, text, size)


@kernel
def _spell_group(number: int, fewest_digits: int, text: Codes, size: int) -> int:
    """Three bytes are always copied, which is quicker than deciding. What follows writes over the needless ones."""
    length = max(1 + (number >= 10) + (number >= 100), fewest_digits)
    for place in range(3):
        text[U(size + place)] = _GROUPS[U(3 * number + 3 - length + place)]
    return size + length
