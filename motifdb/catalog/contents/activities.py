"""The files of an activity: the scores of each block of samples, and small tables of the samples and motifs.

A block's rows go by sample and then by motif, with none missing, so each of its columns is also a matrix.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Floats, Ints

_SCORES = parquet.required(key=pa.int64(), ordinal=pa.int32(), slot=pa.int32(), deviation=pa.float32(), z=pa.float32())


def write_scores(path: Path, key: int, rows: Ints, deviation: Floats, z: Floats) -> None:
    """The scores are by sample and motif, and `rows` has the samples' places in the matrix, from 0."""
    samples, motifs = z.shape
    ordinals, slots = np.repeat(rows.astype(np.int32) + 1, motifs), np.tile(np.arange(motifs, dtype=np.int32), samples)
    columns = np.full(z.size, key), ordinals, slots, deviation.astype(np.float32).ravel(), z.astype(np.float32).ravel()
    encodings = dict.fromkeys(("key", "ordinal", "slot"), "DELTA_BINARY_PACKED")
    compression = dict.fromkeys(encodings, "zstd") | dict.fromkeys(("deviation", "z"), "none")
    with parquet.writing(path, _SCORES, column_encoding=encodings, compression=compression) as out:
        out.write_table(pa.Table.from_arrays([*map(parquet.numbers, columns)], schema=_SCORES))


def read_scores(snapshot: Snapshot, run: Run, column: str, motifs: int) -> Iterator[Floats]:
    """`z` or `deviation` by sample and motif, a block at a time, in the samples' order."""
    for path in snapshot.files("activity", run):
        yield parquet.read(path, column)[0].reshape(-1, motifs)


def store_columns(draft: Draft, role: str, tables: Sequence[Mapping[str, NDArray[Any]]]) -> None:
    """Write some tables with the same columns as one file. Text is in arrays of objects."""
    joined = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    columns = {name: parquet.column(values) for name, values in joined.items()}
    count = len(next(iter(joined.values())))
    parquet.write(draft.path(role), key=parquet.numbers(np.full(count, draft.key)), **columns)


def store_samples(
    draft: Draft, names: Sequence[str], depths: Floats, groups: NDArray[Any], points: Floats | None
) -> None:
    """The samples that have counts."""
    x, y = np.full((2, len(names)), np.nan) if points is None else points.T
    columns = {"ordinal": np.arange(1, len(names) + 1), "name": np.array(names, object), "counts": depths}
    columns |= {"label": groups, "x": x, "y": y}
    store_columns(draft, "specimen", [{name: values[depths > 0] for name, values in columns.items()}])
