"""The files of a scan.

A hit holds its deficit rather than its p-value and q-value, which the `hits` view looks up in the run's levels. That
keeps hits small, and lets each part be final before the scan's last hit, and so its q-values, are known.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from motifdb.catalog.storage import parquet
from motifdb.dna.arrays import Floats, Ints
from motifdb.scan.hits import Hits

ROW_GROUP = 1 << 17
"""A query reads only the groups that it needs, but the statistics of all, and on a large scan that takes longer."""

_LAYOUT = {
    "use_dictionary": ["chrom"],
    "column_encoding": dict.fromkeys(["start", "reverse", "deficit"], "DELTA_BINARY_PACKED"),
    "compression": {"key": "lz4", "chrom": "lz4"},  # The other columns are nearly random.
    "write_statistics": ["key", "chrom", "start"],  # They let a query on one motif or locus skip row groups.
    "write_batch_size": 1 << 16,
    "max_rows_per_page": 1 << 16,
}
"""With pyarrow's defaults, writing a hit takes longer than finding it."""


@contextmanager
def writing_hits(path: Path, key: int, chroms: list[str], windows: Ints) -> Iterator[Callable[[Hits], None]]:
    """Give a function that appends hits, whose `sequence` indexes `chroms`, to one part of the scan with this key.

    The windows that each motif tested are recorded as `windows` holds them at the end.
    """
    names, index = parquet.texts(chroms), np.min_scalar_type(len(chroms))
    schema = parquet.required(
        key=pa.int64(),
        chrom=pa.dictionary(pa.from_numpy_dtype(index), pa.string()),
        start=pa.int64(),
        reverse=pa.int8(),  # pyarrow takes twice as long over flags, and DuckDB reads either as the other.
        deficit=pa.int32(),
        score=pa.float32(),
    )

    def append(hits: Hits) -> None:
        chrom = pa.DictionaryArray.from_arrays(parquet.numbers(hits.sequence.astype(index)), names, safe=False)
        others = hits.start, hits.reverse.view(np.int8), hits.deficit, hits.score
        columns = [parquet.numbers(hits.motif + np.int64(key)), chrom, *map(parquet.numbers, others)]
        groups = max(round(len(hits) / ROW_GROUP), 1)
        out.write_table(pa.table(columns, schema=schema), row_group_size=math.ceil(len(hits) / groups))

    with parquet.writing(path, schema, **_LAYOUT) as out:
        yield append
        out.add_key_value_metadata({"windows": json.dumps(windows.tolist())})


def read_part(path: Path, key: int) -> tuple[Ints, Ints, Ints]:
    """From a finished part, each hit's motif and deficit, and each motif's windows."""
    keys, deficits = parquet.read(path, "key", "deficit")
    return keys - key, deficits, np.array(json.loads(pq.read_metadata(path).metadata[b"windows"]))


def write_levels(path: Path, key: int, motif: Ints, deficit: Ints, pvalue: Floats, qvalue: Floats) -> None:
    columns = motif + np.int64(key), deficit.astype(np.int32), pvalue, qvalue
    schema = parquet.required(key=pa.int64(), deficit=pa.int32(), pvalue=pa.float64(), qvalue=pa.float64())
    with parquet.writing(path, schema, **_LAYOUT) as out:
        out.write_table(pa.table([*map(parquet.numbers, columns)], schema=schema), row_group_size=ROW_GROUP)


def read_places(
    path: Path, key: int, first_bytes: Mapping[str, int], *, scores: bool
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """A part's hits in batches: their places in the file of bases, their motifs' slots, and their scores if wanted."""
    wanted = ["key", "chrom", "start", *["score"] * scores]
    with parquet.reading(path), pq.ParquetFile(path, read_dictionary=["chrom"]) as file:
        for group in range(file.num_row_groups):
            for batch in file.read_row_group(group, wanted, use_threads=False).to_batches():
                keys, chroms, starts, *score = batch.columns
                origins = np.array([first_bytes[name] for name in chroms.dictionary.to_pylist()], np.int64)
                places = origins.take(parquet.as_numpy(chroms.indices)) + parquet.as_numpy(starts)
                values = parquet.as_numpy(score[0]) if scores else np.empty(0, np.float32)
                yield places, parquet.as_numpy(keys) - key, values
