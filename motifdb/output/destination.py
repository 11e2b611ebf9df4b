"""Where output goes: an open text stream, or a file that appears only once it is whole."""

import os
import re
import stat
import struct
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TextIO

from motifdb.catalog.runs.kinds import KINDS
from motifdb.catalog.storage.files import DATA, DATABASE, SPARE, written
from motifdb.errors import UsageError

Destination = str | os.PathLike[str] | TextIO | None
"""None and `-` stand for standard output."""

Bytes = bytes | memoryview

STRETCH = 1 << 21
BGZF_BLOCK = 0xFF00
_BGZF_HEADER = bytes.fromhex("1f8b08040000000000ff060042430200")

COMPRESSED = (".gz", ".bgz")

_CATALOG_FILE = re.compile(rf"{DATA}|(\w+-\w+-)?({DATABASE}|{SPARE})(\.\w+)*")

SYNONYMS = {"gff3": "gff", "fa": "fasta", "fna": "fasta", "motif": "homer", "htm": "html"}
SYNONYMS |= {"bw": "bigwig", "bdg": "bedgraph", "bg": "bedgraph"}
"""Other names and extensions of formats."""

_TEXT_FORMATS = {
    *(name for kind in KINDS.values() for name in kind.formats if name not in ("table", "bigwig")),
    *("html", "xml", "yaml", "yml", "jsonl", "ndjson", "gtf", "vcf", "sam", "wig", "bedgraph", "bdg"),
    *("broadpeak", "fastq", "fq", "gb", "gbk", "embl", "mtx", "tex", "eps", "ps"),
}
"""Extensions that name a text format. Only --format may put another in such a file."""

_BINARY = {"parquet": "Parquet", "pdf": "PDF", "png": "PNG", "bigwig": "bigWig", "h5ad": "AnnData"}

_NEVER_TEXT = {
    *("png", "jpg", "jpeg", "gif", "tif", "tiff", "bmp", "webp", "pdf", "doc", "docx", "ppt", "pptx", "ods", "odt"),
    *("bb", "bigbed", "bw", "bigwig", "bam", "cram", "bcf", "2bit", "h5", "hdf5", "h5ad", "loom", "rds", "rdata"),
    *("npy", "npz", "pkl", "pickle", "feather", "arrow", "parquet", "duckdb", "sqlite", "db"),
    *("zip", "tar", "tgz", "bz2", "xz", "zst", "7z"),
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
    suffix = _suffix(path)[1:] if path else ""
    extension, name = (SYNONYMS.get(text, text) for text in (suffix, (format or suffix).lower()))
    if name not in choices and format:
        raise UsageError(f"--format must be one of {', '.join(choices)}, not '{format}'.")
    if name in _BINARY and not path:
        raise UsageError(f"{_BINARY[name]} is written to a file; name one with --output.")
    if path:
        _require_fit(path)
    if (extension in _NEVER_TEXT and extension not in choices) or (extension in _TEXT_FORMATS and name not in choices):
        raise UsageError(f"Cannot write {path}: this cannot be written as .{suffix}. Choose from {', '.join(choices)}.")
    if extension in _NEVER_TEXT and extension != name:
        raise UsageError(f"Cannot write {path}: a .{suffix} file cannot hold {name}.")
    if name == "bigwig" and not find_spec("pyBigWig"):
        raise UsageError("Writing bigWig needs pyBigWig. Install motifdb with its `bigwig` extra, or write bedGraph.")
    return name if name in choices else default or choices[0]


def is_compressed(to: Destination) -> bool:
    return bool((path := path_of(to)) and path.suffix in COMPRESSED)


def _suffix(path: Path) -> str:
    return (Path(path.stem) if is_compressed(path) else path).suffix.lower()


def require_not_input(to: Destination, inputs: Iterable[object]) -> None:
    """Refuse to write over a file that a command reads, under whatever name. Of `inputs`, only paths count."""
    path = path_of(to)
    for given in (given for given in inputs if isinstance(given, str | os.PathLike)):
        with suppress(OSError, ValueError):
            if path and path.is_file() and path.samefile("/dev/stdin" if given == "-" else given):
                raise UsageError(f"Cannot write {path}: it is one of the inputs. Give the output another name.")


def _require_fit(path: Path) -> None:
    if fault := _unfit(path):
        raise UsageError(f"Cannot write {path}: {fault}.")


def _unfit(path: Path) -> str | None:
    with _explained(path):
        if path.is_dir() or not path.parent.is_dir():
            return "it is a folder" if path.is_dir() else "there is no such folder"
        real = path.resolve()
        for part in (real, *real.parents):
            if _is_of_catalog(part):
                return "it would be part of a catalog"
    is_workbook = _suffix(path) in (".xls", ".xlsx")
    return "workbooks are not written, but .csv opens in a spreadsheet" if is_workbook else None


def _is_of_catalog(path: Path) -> bool:
    """All that lies in a catalog's folder, unless that is also where the user keeps other files."""
    if not (path.parent / DATABASE).exists():
        return False
    is_dedicated = path.parent.suffix == ".motifdb" or all(
        map(_CATALOG_FILE.fullmatch, (entry.name for entry in path.parent.iterdir()))
    )
    return is_dedicated or bool(_CATALOG_FILE.fullmatch(path.name))


@contextmanager
def creating(path: Path) -> Iterator[Path]:
    """Give the name to write to. An earlier file of this name passes on its mode, and a failure leaves it as it was."""
    _require_fit(path)
    with _explained(path):
        if path.exists() and not path.is_file():
            yield path
        else:
            with written(path.resolve()) as draft:
                if earlier := path.exists() and path.stat():
                    draft.touch(mode=0o600)
                yield draft
                if earlier:
                    with suppress(PermissionError):
                        os.chown(draft, -1, earlier.st_gid)
                    draft.chmod(stat.S_IMODE(earlier.st_mode))


def write_text(pieces: Iterable[str], to: Destination) -> None:
    if path := path_of(to):
        write_bytes((piece.encode() for piece in pieces), path)
        return
    stream = sys.stdout if to is None or isinstance(to, str | os.PathLike) else to
    with _explained("the output"):
        stream.writelines(pieces)
        stream.flush()


def write_bytes(pieces: Iterable[Bytes], to: Destination) -> None:
    """A stream takes only UTF-8 text, in pieces that split no character."""
    if not (path := path_of(to)):
        write_text((str(piece, "utf-8") for piece in pieces), to)
        return
    with creating(path) as draft, draft.open("wb") as file:
        file.writelines(_compressed(pieces) if is_compressed(path) else pieces)


def _compressed(pieces: Iterable[Bytes]) -> Iterator[bytes]:
    """BGZF, which is gzip in blocks that tabix can index. An empty block ends it."""
    from isal import isal_zlib

    from motifdb.workers import in_order

    def block(text: bytes) -> bytes:
        packed = isal_zlib.compress(text, wbits=-15) if text else b"\3\0"
        size = struct.pack("<H", len(packed) + 25)
        return _BGZF_HEADER + size + packed + struct.pack("<II", isal_zlib.crc32(text), len(text))

    def blocks(stretch: bytes) -> bytes:
        return b"".join(block(stretch[start : start + BGZF_BLOCK]) for start in range(0, len(stretch), BGZF_BLOCK))

    yield from in_order(blocks, _stretches(pieces))
    yield block(b"")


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
