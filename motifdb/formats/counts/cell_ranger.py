"""Cell Ranger's matrices: a folder with Matrix Market text and two files of names, or one HDF5 file."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from motifdb.errors import UsageError, plural, some
from motifdb.formats.counts.matrix import PIECE, CountMatrix, Entries, named_peaks, no_peaks
from motifdb.formats.records import Region
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.source import Source
from motifdb.workers import in_order

MARKET = b"%%MatrixMarket"

_BANNER = re.compile(r"%%MatrixMarket\s+matrix\s+coordinate\s+([\w-]+)\s+general", re.IGNORECASE)
_PREAMBLE = re.compile(rb"(?:%.*\n|\s*\n)*[ \t]*(\d+)[ \t]+(\d+)[ \t]+(\d+)[ \t]*\n")
_USUAL_FOLDERS = re.compile(r"(filtered|raw)_\w+_bc_matrix|outs")
_HEADING = re.compile("x|V1|barcodes?|cells?|peaks?|features?", re.IGNORECASE)
_TEXT_PIECE = 1 << 23


def read_folder(folder: Path) -> CountMatrix:
    """The folder may also be the `outs` that holds the filtered matrix's."""
    found = sorted(folder.glob("*.mtx*")) or sorted(folder.glob("filtered_[pf]e*_bc_matrix/*.mtx*"))
    if len(found) != 1:
        state = f"several matrices ({some(path.name for path in found)}); name one" if found else "no matrix.mtx"
        raise UsageError(f"{folder}: the folder holds {state}.")
    return read_market(Source(found[0]))


def read_market(source: Source) -> CountMatrix:
    """Its names lie beside it. GEO puts the same prefix before all three, as in `GSM1_matrix.mtx.gz`."""
    path = Path(source.label)
    prefix = re.sub(r"(matrix|counts)?\.mtx.*", "", path.name)
    barcodes = _beside(source, prefix, "barcodes.tsv", "barcodes.txt")
    features = _beside(source, prefix, "peaks.bed", "features.tsv", "peaks.tsv", "peaks.txt")
    samples, (count, peaks) = [fields[0] for fields in _rows(barcodes)], _features(features)
    if not ((banner := _BANNER.match(source.head)) and (sizes := _PREAMBLE.match(source.head.encode()))):
        raise source.unexpected("a general Matrix Market file of coordinates")
    rows, columns, filled = map(int, sizes.groups())
    if (rows, columns) not in ((count, len(samples)), (len(samples), count)):
        raise source.error(
            f"the matrix has {plural(rows, 'row')} and {plural(columns, 'column')}, but {features.label} names "
            f"{plural(count, 'feature')} and {barcodes.label} {plural(len(samples), 'cell')}. Do they belong together?"
        )
    is_transposed = rows != count

    def pieces() -> Iterator[Entries]:
        seen, fields = 0, 2 if banner[1].lower() == "pattern" else 3
        texts = _whole_lines(source, sizes.end())
        for row, column, *value in in_order(partial(_numbers, source, fields), texts, threads=2):
            if len(row) and not (1 <= row.min() <= row.max() <= rows and 1 <= column.min() <= column.max() <= columns):
                raise source.error(f"a count lies outside the matrix's {rows:,} rows and {columns:,} columns")
            seen += len(row)
            piece = Entries(column.astype(np.int32) - 1, row.astype(np.int32) - 1, *value or [np.ones(len(row))])
            yield piece.transposed() if is_transposed else piece
        if seen != filled:
            raise source.error(f"it holds {plural(seen, 'count')}, but its header says {filled:,}; copy it again")

    named = (part.name for part in path.absolute().parents if not _USUAL_FOLDERS.fullmatch(part.name))
    stem, remarks = prefix.strip("._-") or next(named) or "cells", ["read with cells as rows"] * is_transposed
    sources = [source, barcodes, features]
    return CountMatrix(source.label, stem, sources, samples, count, peaks, filled, pieces, remarks=remarks)


def _beside(matrix: Source, prefix: str, *names: str) -> Source:
    folder = Path(matrix.label).parent
    for path in (folder / (start + name + end) for start in (prefix, "") for name in names for end in ("", ".gz")):
        if path.is_file():
            return Source(path)
    raise matrix.error(f"there is no {' or '.join(prefix + name for name in names[:2])} beside it")


def _rows(source: Source) -> list[list[str]]:
    """A list of names, without the quotes, heading and row numbers that R and pandas add."""
    rows = [line.replace('"', "").strip().split("\t") for _, line in source.lines() if line.strip()]
    if len(rows) > 1 and len(rows[0]) == 1 and (len(rows[1]) == 2 or _HEADING.fullmatch(rows[0][0])):
        del rows[0]
    numbers = [fields[0] for fields in rows if len(fields) == 2]
    is_numbered = any(numbers == [*map(str, range(first, first + len(rows)))] for first in (0, 1) if numbers)
    return [fields[1:] for fields in rows] if is_numbered else rows


def _features(source: Source) -> tuple[int, dict[int, Region]]:
    """How many there are, and the peaks among them."""
    rows = _rows(source)
    names, kinds = [fields[0] for fields in rows], [fields[2] if len(fields) > 2 else "" for fields in rows]
    if peaks := named_peaks(source.label, names, kinds):
        return len(rows), peaks
    if not (kinds[-1].isdigit() or ".bed" in Path(source.label).name):
        raise no_peaks(source.label, names)
    regions = read_regions(source)
    return len(regions), dict(enumerate(regions))


def _whole_lines(source: Source, skipped: int) -> Iterator[bytes]:
    held = bytearray()
    for block in source.blocks(bounded=False):
        held += block[skipped:]
        skipped = max(skipped - len(block), 0)
        if len(held) > _TEXT_PIECE:
            yield bytes(held[: (end := held.rfind(b"\n") + 1)])
            del held[:end]
    yield bytes(held)


def _numbers(source: Source, fields: int, text: bytes) -> list[Any]:
    """The columns of some lines. Arrow is quick, but takes only single spaces between the fields."""
    names = list("ijx"[:fields])
    types = csv.ConvertOptions(
        column_types=dict(zip(names, ("int32", "int32", "double"), strict=False)), null_values=[]
    )
    try:
        options = csv.ReadOptions(column_names=names, use_threads=False)
        table = csv.read_csv(pa.BufferReader(text), options, csv.ParseOptions(delimiter=" "), types)
        return [np.from_dlpack(column.combine_chunks()) for column in table.columns]
    except pa.ArrowInvalid:
        try:
            return list(np.array(text.split(), float).reshape(-1, fields).T)
        except ValueError:
            raise source.error(f"a line does not hold {fields} numbers, so the file is damaged or cut short") from None


def read_h5(source: Source, file: Any) -> CountMatrix:
    """Its columns are cells, and are compressed as scipy's CSC matrices are."""
    matrix = file["matrix"]
    samples, names, kinds = (
        matrix[key].asstr()[:].tolist() for key in ("barcodes", "features/id", "features/feature_type")
    )
    if not (peaks := named_peaks(source.label, names, kinds)):
        raise no_peaks(source.label, names)
    edges = matrix["indptr"][:]
    if matrix["shape"][:].tolist() != [len(names), len(samples)] or len(edges) != len(samples) + 1:
        raise source.error(f"its {len(names):,} features and {len(samples):,} barcodes do not fit its matrix")

    def pieces() -> Iterator[Entries]:
        for first in range(0, edges[-1], PIECE):
            part = slice(first, min(first + PIECE, edges[-1]))
            cells = np.repeat(np.arange(len(samples)), np.diff(edges.clip(part.start, part.stop)))
            yield Entries(cells, matrix["indices"][part], matrix["data"][part])

    return CountMatrix(source.label, source.stem, [source], samples, len(names), peaks, int(edges[-1]), pieces)
