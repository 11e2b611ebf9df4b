"""Frames and sequences from Python, in the place of the files that they stand for."""

import math
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from motifdb.errors import UsageError, some
from motifdb.formats.distinct import distinct_names
from motifdb.formats.sequence.plain import DNA
from motifdb.formats.tables.cells import LOCUS

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, eq=False)
class InMemory:
    """A path that names no file. `Source` reads its content instead, or for a table its `frame`.

    `is_typed` marks regions such as `chr1:101-200`, which count from 1 as in a genome browser.
    """

    name: str
    content: bytes
    frame: "pl.DataFrame | None" = None
    is_typed: bool = False

    def __fspath__(self) -> str:
        return f"<{self.name}>"


@dataclass(frozen=True, eq=False)
class _Piped:
    path: str
    content: bytes

    def __fspath__(self) -> str:
        return self.path


def rereadable(given: Any) -> Any:
    """An argument that can be looked at twice. Standard input and pipes are read now, and the rest is unchanged."""
    if not isinstance(given, str | Path) or not ((path := os.fspath(given)) == "-" or _is_pipe(path)):
        return given
    return _Piped(path, sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes())


def _is_pipe(path: str) -> bool:
    return os.path.lexists(path) and Path(path).is_fifo()


def is_frame(given: object) -> bool:
    return any(hasattr(given, name) for name in ("collect_schema", "column_names", "columns"))


def as_given(given: Any, by: str | None = None) -> Any:
    """A frame, sequences or loci as a file. Other collections become lists of gene names, and the rest is unchanged.

    A frame of sequences keeps the values of its column `by`.
    """
    if hasattr(given, "collect_schema") or hasattr(given, "column_names"):  # polars, lazy or not, and Arrow.
        import polars as pl

        return _from_frame(given.lazy().collect() if hasattr(given, "lazy") else pl.DataFrame(given), by)
    if hasattr(given, "to_frame") and hasattr(given, "iloc") and given.index.dtype.kind not in "iu":  # A Series.
        given = dict(given.items()) if given.dtype.kind in "iuf" or any(map(_is_sequence, given)) else given
    if hasattr(given, "columns") and hasattr(given, "to_csv"):
        return _from_frame(given, by)
    if hasattr(given, "seq") or hasattr(given, "reverse_complement"):
        given = [given]
    if isinstance(given, Mapping) and any(map(_is_sequence, given.values())):
        return _fasta(given.items())
    if isinstance(given, Mapping) and given and all(isinstance(value, Real) for value in given.values()):
        import polars as pl

        return _table("values", pl.DataFrame({"gene": [*map(str, given)], "value": [*map(float, given.values())]}))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return given
    numbered = {number: item for number, item in enumerate(given, 1) if not _is_missing(item)}
    items = list(numbered.values())
    if items and 2 * sum(map(_is_sequence, items)) > len(items):
        return _fasta((_title(item, number), item) for number, item in numbered.items())
    words = [*map(str, items)]
    if words and all(":" in word or word.startswith("chr") for word in words) and LOCUS.fullmatch(words[0]):
        return InMemory("regions", "\n".join(words).encode(), is_typed=True)
    return items


def _is_missing(item: object) -> bool:
    return item is None or (isinstance(item, float) and math.isnan(item)) or type(item).__name__ == "NAType"


def _is_sequence(item: object) -> bool:
    return hasattr(item, "seq") or hasattr(item, "reverse_complement") or bool(DNA.fullmatch(str(item)))


def _title(item: Any, number: int) -> str:
    """A SeqRecord's description starts with its id if it was read from a file, and may give its coordinates."""
    name, description = getattr(item, "id", None), str(getattr(item, "description", ""))
    if name in (None, "", "<unknown id>"):
        return f"sequence{number}"
    return description if description.split()[:1] == [name] else str(name)


def _fasta(records: Iterable[tuple[object, Any]]) -> InMemory:
    records = list(records)
    if missing := [title for title, sequence in records if _is_missing(sequence)]:
        raise UsageError(f"The sequence '{missing[0]}' is missing. Drop such rows first.")
    texts = [(" ".join(str(title).split()), str(getattr(sequence, "seq", sequence))) for title, sequence in records]
    if faulty := [title for title, letters in texts if ">" in letters]:
        raise UsageError(f"The sequence '{faulty[0]}' holds a '>'. Give its bases alone.")
    return InMemory("sequences", "".join(f">{title}\n{letters}\n" for title, letters in texts).encode())


def _from_frame(frame: Any, by: str | None) -> InMemory:
    """pandas often keeps the genes in its index. A frame with sequences and no coordinates stands for those."""
    is_pandas = not hasattr(frame, "write_csv")
    if is_labelled := is_pandas and (frame.index.dtype.kind not in "iu" or frame.index.name):
        frame = frame.reset_index(
            names=None if frame.index.name or frame.index.nlevels > 1 else "id", allow_duplicates=True
        )
    columns = {str(column).casefold(): column for column in frame.columns}
    sequences = next((columns[heading] for heading in ("sequence", "seq") if heading in columns), None)
    if sequences is not None and "start" not in columns:
        headings = [columns[heading] for heading in ("name", "id", "gene") if heading in columns]
        names = next((frame[heading] for heading in headings), frame.iloc[:, 0] if is_labelled else None)
        titles = (f"sequence{number + 1}" for number in range(len(frame))) if names is None else names
        if by is not None:
            if by.casefold() not in columns:
                raise UsageError(f"The frame has no column '{by}'. Its columns are: {some(frame.columns, 12)}.")
            values = frame[columns[by.casefold()]]
            titles = (f"{'_'.join(str(title).split())} {value}" for title, value in zip(titles, values, strict=True))
        return _fasta(zip(titles, frame[sequences], strict=True))
    return _table("frame", _from_pandas(frame) if is_pandas else frame)


def _from_pandas(frame: Any) -> "pl.DataFrame":
    """pandas allows repeated headings and columns of mixed types. It numbers the columns of a file with no header."""
    import polars as pl

    is_numbered = frame.columns.dtype.kind in "iu"
    headings = distinct_names(f"column_{heading}" if is_numbered else str(heading) for heading in frame.columns)
    columns = (cells if cells.dtype.kind in "iuf" else cells.astype("string") for _, cells in frame.items())
    return pl.DataFrame([pl.Series(name, cells) for name, cells in zip(headings, columns, strict=True)])


def _table(name: str, frame: "pl.DataFrame") -> InMemory:
    """Its content serves for the run's checksum."""
    frame = frame[[heading for heading, kind in frame.schema.items() if not kind.is_nested()]]
    return InMemory(name, frame.write_csv(separator="\t").encode(), frame)
