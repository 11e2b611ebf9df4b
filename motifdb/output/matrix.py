"""Writing regions by motifs: as a full table, or in the sparse Matrix Market format with its names beside it."""

import re
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyarrow.parquet as pq
from numpy.typing import NDArray

from motifdb.errors import UsageError
from motifdb.formats.tables.cells import one_field
from motifdb.jobs.matrix import NamedMatrix
from motifdb.output.destination import Bytes, Destination, creating, path_of, write_bytes, write_text
from motifdb.output.tables import DELIMITERS, as_cells

DECIMALS = 5
"""The `hits` view rounds scores alike."""


def write_matrix(matrix: NamedMatrix, format: str, to: Destination) -> None:
    path = path_of(to)
    if format in DELIMITERS:
        write_bytes(_full_text(matrix, format), to)
    elif path is None:
        raise UsageError("Matrix Market comes with two files of names, so name its file with --output.")
    elif format == "parquet":
        _write_parquet(matrix, path)
    else:
        write_bytes([_market_text(matrix)], path)
        stem = re.sub(r"(\.mtx)?(\.gz)?$", "", path.name, count=1)
        for side, names in (("rows", matrix.rows), ("columns", matrix.columns)):
            write_text(["\n".join(map(one_field, names)), "\n"], path.with_name(f"{stem}.{side}.txt"))


def as_frame(matrix: NamedMatrix) -> pl.DataFrame:
    return pl.concat(_frames(matrix, matrix.rows))


def _frames(matrix: NamedMatrix, names: Sequence[str]) -> Iterator[pl.DataFrame]:
    for first, block in matrix.cells.blocks():
        columns = dict(zip(matrix.columns, block.T, strict=True))
        yield pl.DataFrame({"region": names[first : first + len(block)], **columns}, nan_to_null=True)


def _write_parquet(matrix: NamedMatrix, path: Path) -> None:
    tables = map(pl.DataFrame.to_arrow, _frames(matrix, matrix.rows))
    first = next(tables)
    with creating(path) as draft, draft.open("wb") as file, pq.ParquetWriter(file, first.schema) as out:
        for table in chain([first], tables):
            out.write_table(table)


def _full_text(matrix: NamedMatrix, format: str) -> Iterator[Bytes]:
    delimiter = DELIMITERS[format]
    yield (delimiter.join(as_cells(["region", *matrix.columns], format)) + "\n").encode()
    for frame in _frames(matrix, as_cells(matrix.rows, format)):
        text = BytesIO()
        frame.write_csv(text, include_header=False, separator=delimiter, quote_style="never", float_precision=DECIMALS)
        yield text.getbuffer()


def _market_text(matrix: NamedMatrix) -> Bytes:
    from scipy import io, sparse

    def sparse_rows(block: NDArray[Any]) -> Any:
        motifs, rows = np.divmod(np.flatnonzero(~np.isnan(block.T) if best else block.T > 0), len(block))
        values = block[rows, motifs].astype(np.float64).round(DECIMALS) if best else block[rows, motifs]
        return sparse.csr_array((values, (rows.astype(np.int32), motifs.astype(np.int32))), block.shape)

    best, text = matrix.cells.best, BytesIO()
    io.mmwrite(text, sparse.vstack([sparse_rows(block) for _, block in matrix.cells.blocks()]), symmetry="general")
    return text.getbuffer()
