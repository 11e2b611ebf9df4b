"""The files of a scan.

A hit holds its deficit rather than its p-value and q-value, which the `hits` view looks up in the run's levels. That
keeps hits small, and lets each part be final before the scan's last hit, and so its q-values, are known.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.files import writing_shared
from motifdb.catalog.storage.parquet_writer import (
    BOOLEAN,
    DOUBLE,
    FLOAT,
    INT32,
    INT64,
    TEXT,
    ParquetWriter,
    plain,
    row_groups,
    texts,
    whole_numbers,
)
from motifdb.dna.arrays import Floats, Ints
from motifdb.scan.hits import Hits

_HIT = {"key": INT64, "chrom": TEXT, "start": INT64, "reverse": BOOLEAN, "deficit": INT32, "score": FLOAT}
_LEVEL = {"key": INT64, "deficit": INT32, "pvalue": DOUBLE, "qvalue": DOUBLE}


@contextmanager
def writing_hits(path: Path, key: int, chroms: list[str], windows: Ints) -> Iterator[Callable[[Hits], None]]:
    """Give a function that appends hits, whose `sequence` indexes `chroms`, to one part of the scan with this key.

    The windows that each motif tested are recorded as `windows` holds them at the end.
    """

    def append(hits: Hits) -> None:
        for own in map(hits.__getitem__, row_groups(len(hits))):
            places = whole_numbers(own.motif, INT64, key), texts(own.sequence, chroms), whole_numbers(own.start, INT64)
            others = plain(own.reverse), whole_numbers(own.deficit, INT32), plain(own.score)
            out.add_row_group(len(own), [*places, *others])

    with _writing(path, _HIT) as out:
        yield append
        out.metadata["windows"] = json.dumps(windows.tolist())


@contextmanager
def _writing(path: Path, kinds: Mapping[str, int]) -> Iterator[ParquetWriter]:
    with writing_shared(path) as file:
        yield (out := ParquetWriter(file, kinds))
        out.finish()


def read_part(path: Path, key: int) -> tuple[Ints, Ints, Ints]:
    """From a finished part, each hit's motif and deficit, and each motif's windows."""
    keys, deficits = parquet.read(path, key=np.int64, deficit=np.int32)
    return keys - key, deficits, np.array(json.loads(pq.read_metadata(path).metadata[b"windows"]))


def write_levels(path: Path, key: int, motif: Ints, deficit: Ints, pvalue: Floats, qvalue: Floats) -> None:
    with _writing(path, _LEVEL) as out:
        for own in row_groups(len(motif)):
            levels = whole_numbers(motif[own], INT64, key), whole_numbers(deficit[own], INT32)
            out.add_row_group(own.stop - own.start, [*levels, plain(pvalue[own]), plain(qvalue[own])])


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
                places = origins.take(parquet.unwrap(chroms.indices, np.int32)) + parquet.unwrap(starts, np.int64)
                values = parquet.unwrap(score[0], np.float32) if scores else np.empty(0, np.float32)
                yield places, parquet.unwrap(keys, np.int64) - key, values
