"""Where output goes: an open text stream, or a file that appears only once it is whole."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from motifdb.catalog.files import DATA, DATABASE, SPARE, written
from motifdb.catalog.kinds import KINDS
from motifdb.errors import UsageError

Destination = str | os.PathLike[str] | TextIO | None
"""None and `-` stand for standard output."""

Bytes = bytes | memoryview

STRETCH = 1 << 21

SYNONYMS = {"gff3": "gff", "fa": "fasta", "fna": "fasta", "motif": "homer", "htm": "html"}
"""Other names and extensions of formats."""

_TEXT_FORMATS = {
    *(name for kind in KINDS.values() for name in kind.formats if name != "table"),
    *("html", "xml", "yaml", "yml", "jsonl", "ndjson", "gtf", "vcf", "sam", "wig", "bedgraph", "bdg", "narrowpeak"),
    *("broadpeak", "fastq", "fq", "gb", "gbk", "embl", "mtx", "tex", "eps", "ps"),
}
"""Extensions that name a text format. Only --format may put another in such a file."""

_NEVER_TEXT = {
    *("png", "jpg", "jpeg", "gif", "tif", "tiff", "bmp", "webp", "pdf", "doc", "docx", "ppt", "pptx", "ods", "odt"),
    *("bb", "bigbed", "bw", "bigwig", "bam", "cram", "bcf", "2bit", "h5", "hdf5", "h5ad", "loom", "rds", "rdata"),
    *("npy", "npz", "pkl", "pickle", "feather", "arrow", "parquet", "duckdb", "sqlite", "db"),
    *("zip", "tar", "tgz", "bz2", "xz", "zst", "bgz", "7z"),
}
"""Extensions of binary files, which no text may be put in."""


class ReaderGone(Exception):
    """The program that was reading the output has closed it, as `head` does."""


def path_of(to: Destination) -> Path | None:
    return Path(to) if isinstance(to, str | os.PathLike) and os.fspath(to) != "-" else None


def choose_format(format: str | None, to: Destination, choices: tuple[str, ...], default: str | None = None) -> str:
    """The format asked for, or else the one that the file's extension names, or else the default or first.

    An extension that names another format is refused, so that no file is filled with what its name does not promise.
    """
    path = path_of(to)
    suffix = Path(path.name.removesuffix(".gz")).suffix[1:].lower() if path else ""
    extension, name = (SYNONYMS.get(text, text) for text in (suffix, (format or suffix).lower()))
    if name not in choices and format:
        raise UsageError(f"--format must be one of {', '.join(choices)}, not '{format}'.")
    if name == "parquet" and not path:
        raise UsageError("Parquet is written to a file; name one with --output.")
    if path:
        _require_fit(path)
    if (extension in _NEVER_TEXT and extension not in choices) or (extension in _TEXT_FORMATS and name not in choices):
        raise UsageError(f"Cannot write {path}: this cannot be written as .{suffix}. Choose from {', '.join(choices)}.")
    if extension in _NEVER_TEXT and extension != name:
        raise UsageError(f"Cannot write {path}: a .{suffix} file cannot hold {name}.")
    return name if name in choices else default or choices[0]


def _require_fit(path: Path) -> None:
    if fault := _unfit(path):
        raise UsageError(f"Cannot write {path}: {fault}.")


def _unfit(path: Path) -> str | None:
    with _explained(path):
        if path.is_dir() or not path.parent.is_dir():
            return "it is a folder" if path.is_dir() else "there is no such folder"
        real = path.resolve()
        for part in (real, *real.parents):
            if part.name in (DATA, DATABASE, SPARE, f"{DATABASE}.wal") and part.with_name(DATABASE).exists():
                return "it would be part of a catalog"
    is_workbook = Path(path.name.removesuffix(".gz")).suffix.lower() in (".xls", ".xlsx")
    return "workbooks are not written, but .csv opens in a spreadsheet" if is_workbook else None


@contextmanager
def creating(path: Path) -> Iterator[Path]:
    """Give the name to write to. A failure leaves any earlier file of this name as it was."""
    _require_fit(path)
    with _explained(path):
        if path.exists() and not path.is_file():
            yield path
        else:
            with written(path.resolve()) as draft:
                yield draft


def write_text(pieces: Iterable[str], to: Destination) -> None:
    if path := path_of(to):
        write_bytes((piece.encode() for piece in pieces), path)
        return
    stream = sys.stdout if to is None or isinstance(to, str | os.PathLike) else to
    with _explained("the output"):
        stream.writelines(pieces)
        stream.flush()


def write_bytes(pieces: Iterable[Bytes], to: Destination) -> None:
    """Write UTF-8 text, in pieces that split no character."""
    if not (path := path_of(to)):
        write_text((str(piece, "utf-8") for piece in pieces), to)
        return
    with creating(path) as draft, draft.open("wb") as file:
        file.writelines(_compressed(pieces) if path.suffix == ".gz" else pieces)


def _compressed(pieces: Iterable[Bytes]) -> Iterator[bytes]:
    """A gzip file may be a series of members, so each stretch is compressed on a thread of its own."""
    from isal import isal_zlib

    from motifdb.workers import in_order

    return in_order(lambda stretch: isal_zlib.compress(stretch, wbits=31), _stretches(pieces))


def _stretches(pieces: Iterable[Bytes]) -> Iterator[bytes]:
    held, size = [], 0
    for piece in pieces:
        held.append(piece)
        if (size := size + len(piece)) >= STRETCH:
            yield b"".join(held)
            held, size = [], 0
    yield b"".join(held)


@contextmanager
def _explained(target: object) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError as error:
        raise ReaderGone from error
    except OSError as error:
        raise UsageError(f"Cannot write {target}: {error.strerror or error}.") from error
