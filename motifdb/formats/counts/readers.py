"""Telling the formats of counts apart."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from motifdb.errors import UsageError
from motifdb.formats.counts import annotated, cell_ranger
from motifdb.formats.counts.matrix import CountMatrix, Entries, from_extra
from motifdb.formats.counts.table import read_count_table
from motifdb.formats.source import Source

_HDF5 = b"\x89HDF\r\n\x1a\n"


def is_anndata(given: object) -> bool:
    return hasattr(given, "obs") and hasattr(given, "layers") and not hasattr(given, "mod")


@contextmanager
def open_counts(given: Any) -> Iterator[CountMatrix]:
    """An AnnData, a folder, or a file, which is known by its content."""
    if is_anndata(given):
        yield annotated.read_in_memory(given)
    elif not isinstance(given, str | os.PathLike):
        raise UsageError(f"The counts must be an AnnData, a frame, a file or a folder, not a {type(given).__name__}.")
    elif os.fspath(given) and Path(given).is_dir():
        yield cell_ranger.read_folder(Path(given))
    elif (source := Source(given)).magic.startswith(cell_ranger.MARKET):
        yield cell_ranger.read_market(source)
    elif source.magic.startswith(_HDF5):
        with _explaining_faults(source):
            file = from_extra("h5py").File(source.label)
        with file:
            yield _read_hdf5(source, file)
    else:
        yield read_count_table(source)


def _read_hdf5(source: Source, file: Any) -> CountMatrix:
    if "mod" in file or not ("matrix/barcodes" in file or "obs" in file):
        raise source.error(
            "it is neither an .h5ad file nor Cell Ranger's matrix. Save the counts as .h5ad, and of a MuData the ATAC "
            "part alone"
        )
    with _explaining_faults(source):
        matrix = cell_ranger.read_h5(source, file) if "matrix" in file else annotated.read_h5ad(source, file)

    def pieces() -> Iterator[Entries]:
        with _explaining_faults(source):
            yield from matrix.pieces()

    return replace(matrix, pieces=pieces)


@contextmanager
def _explaining_faults(source: Source) -> Iterator[None]:
    try:
        yield
    except (UsageError, MemoryError):
        raise
    except Exception as fault:  # anndata and h5py meet a faulty file with exceptions of many kinds.
        raise source.error(f"the HDF5 file is damaged, compressed or too new for this anndata ({fault})") from None
