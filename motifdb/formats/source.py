"""The one way in for all input, whatever its compression, encoding and line ends."""

import codecs
import hashlib
import io
import logging
import os
import re
import shutil
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from xopen import xopen

from motifdb.errors import EmptyFile, UsageError
from motifdb.formats import limits
from motifdb.formats.file_kinds import binary_kind, encoding_of
from motifdb.formats.tables import workbook
from motifdb.progress import progress, unshown

if TYPE_CHECKING:
    import polars as pl

log = logging.getLogger(__name__)

BLOCK_SIZE = 1 << 20
HEAD_SIZE = 1 << 16

_DOS_END = b"\x1a"
_BGZF_BLOCK = re.compile(rb"\x1f\x8b\x08\x04.{8}BC\x02\x00(..)", re.DOTALL)
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_PACKED = "(gz|bgz|bz2|xz|zst)"
_EXTENSIONS = re.compile(rf"(?<=.)(\.(?!{_PACKED}$)\d?[a-z][a-z0-9]{{0,9}})?(\.{_PACKED})?$", re.IGNORECASE)


def stem_of(path: Path) -> str:
    """A file's name without its extensions."""
    return _EXTENSIONS.sub("", path.name, count=1).strip("<>")


class Source:
    """A file, a pipe or standard input (`-`), which can be read any number of times.

    `label` names it in messages, `stem` is its name without extensions, and `magic` holds its first bytes,
    decompressed. With `content`, such as a member of an archive, no file is opened and `path` is only a name. A
    path may also carry its `content` as an attribute, and a `frame` that `read_table` takes in place of text.
    """

    def __init__(self, path: str | os.PathLike[str], content: bytes | None = None) -> None:
        given = os.fspath(path)
        self._content = content = getattr(path, "content", content)
        self.frame: pl.DataFrame | None = getattr(path, "frame", None)
        self.is_typed: bool = getattr(path, "is_typed", False)
        self._is_code_page_noted = False
        self.notes: list[str] = []
        self._advance: Callable[[int], None] = unshown
        self.label = "standard input" if given == "-" else given
        self.stem = "stdin" if given == "-" else stem_of(Path(given))
        with self._explaining_faults():
            if content is None:
                self._path = self._spool(sys.stdin.buffer) if given == "-" else self._locate(given)
            with self._raw() as raw:
                self._size = raw.seek(0, os.SEEK_END)
                if _lacks_bgzf_end(raw, self._size):
                    raise self.error("the BGZF file lacks its end marker, so it is cut short; make or copy it again")
        with self.binary() as stream:
            self.magic = stream.read(1024)
        if not self.magic:
            raise EmptyFile(f"{self.label}: the file is empty")

    @staticmethod
    @contextmanager
    def watched(sources: Sequence["Source"]) -> Iterator[None]:
        """Show the progress of one pass over these files."""
        with progress("Reading", sum(source._size for source in sources)) as advance:
            for source in sources:
                source._advance = advance
            try:
                yield
            finally:
                for source in sources:
                    source._advance = unshown

    def error(self, message: str, line: int | None = None) -> UsageError:
        return UsageError(f"{self.label}, line {line}: {message}" if line else f"{self.label}: {message}")

    def note(self, message: str) -> None:
        """Keep a warning for the run that is made from this file."""
        if (note := f"{self.label}: {message}.") not in self.notes:
            self.notes.append(note)

    def unexpected(self, expected: str) -> UsageError:
        """The error for a file of another kind."""
        first = self.head.strip().partition("\n")[0]
        return self.error(f"expected {expected}, but the file starts with {first[:60]!r}")

    def checked_name(self, name: str, line: int | None = None) -> str:
        """The name of a sequence, gene or region, refused if it is missing or absurdly long."""
        if not name:
            raise self.error("a name is missing", line)
        if len(name) > limits.MAX_NAME:
            raise self.error(f"the name {name[:30]!r}... is over the limit of {limits.MAX_NAME:,} characters", line)
        return name

    @cached_property
    def sha256(self) -> str:
        """The checksum of the bytes as given, compressed or not."""
        with self._explaining_faults(), self._raw() as raw:
            return hashlib.file_digest(raw, "sha256").hexdigest()

    @cached_property
    def head(self) -> str:
        """The first 64 kB of text, for recognising formats. In a longer file its last line is cut short."""
        start = bytearray()
        for block in self.blocks():
            start += block
            if len(start) >= HEAD_SIZE:
                break
        return start[:HEAD_SIZE].decode(errors="ignore")

    @contextmanager
    def binary(self, *, bounded: bool = True) -> Iterator[IO[bytes]]:
        """The decompressed bytes, as a seekable stream. Unless `bounded`, they may expand without limit."""
        with self._explaining_faults(), self._raw() as raw, xopen(raw, "rb", threads=0) as stream:
            yield raw if stream is raw else io.BufferedReader(_Expanded(stream, raw, self, bounded))

    def blocks(self, *, bounded: bool = True) -> Iterator[bytes]:
        """The text as large blocks of UTF-8 with LF line ends. Lines may span blocks; the last block ends with LF."""
        is_blank, is_ended = True, True
        for block in self._as_utf8(bounded):
            if b"\0" in block:
                raise self.error("the file holds zero bytes, so it is binary or damaged; expected text")
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if block := block.replace(_DOS_END, b""):
                is_blank, is_ended = is_blank and block.isspace(), block.endswith(b"\n")
                yield block
        if is_blank:
            raise EmptyFile(f"{self.label}: the file is empty")
        if not is_ended:
            yield b"\n"

    def passages(self, *, bounded: bool = True) -> Iterator[tuple[int, bytes]]:
        """The text as large blocks of whole lines, each with the number of its first line."""
        number, unfinished = 1, b""
        for block in self.blocks(bounded=bounded):
            if len(unfinished) + block.find(b"\n") > limits.MAX_LINE:
                raise self.error(f"the line is longer than the limit of {limits.MAX_LINE:,} bytes", number)
            whole, ended, unfinished = (unfinished + block).rpartition(b"\n")
            if ended:
                yield number, whole + ended
                number += block.count(b"\n")

    def lines(self, *, bounded: bool = True) -> Iterator[tuple[int, str]]:
        """Every line, blank ones too, with its number from 1 and without its line end.

        A reader that keeps little of each line, as that of VCF does, needs no bound on the file's expansion.
        """
        for number, passage in self.passages(bounded=bounded):
            yield from enumerate(passage.decode().split("\n")[:-1], number)

    @property
    def is_workbook(self) -> bool:
        return self.sheet is not None

    @cached_property
    def sheet(self) -> workbook.Sheet | None:
        """The sheet that a workbook stands for, or None if this is not one."""
        if not self.magic.startswith((workbook.ZIP, workbook.OLD_OFFICE)):
            return None
        with self.binary() as stream:
            content = stream.read()
        try:
            return workbook.first_sheet(content, self.note) if workbook.is_workbook(content) else None
        except ValueError as fault:
            raise self.error(str(fault)) from None

    def _as_utf8(self, bounded: bool) -> Iterator[bytes]:
        """Blocks without byte-order marks, which never part CR from LF."""
        if self.sheet:
            yield self.sheet.as_text()
            return
        if kind := binary_kind(self.magic):
            raise self.error(f"the file is {kind}")
        with self.binary(bounded=bounded) as stream:
            if (encoding := encoding_of(self.magic) or "").startswith(("utf_16", "utf_32")):
                with io.TextIOWrapper(stream, encoding) as text:
                    while part := text.read(BLOCK_SIZE):
                        yield part.encode().replace(codecs.BOM_UTF8, b"")
                return
            while block := stream.read(BLOCK_SIZE):
                if block.endswith(b"\r") or not block.isascii():
                    block = self._recoded(block + stream.readline(limits.MAX_LINE))
                yield block

    def _recoded(self, block: bytes) -> bytes:
        """Each block is judged alone, since the first accent of a file may come on its last line."""
        if b"\0" in block or (encoding := encoding_of(block)) not in ("cp1252", "latin_1"):
            return block.replace(codecs.BOM_UTF8, b"")
        if not self._is_code_page_noted:
            self._is_code_page_noted = True
            log.info("%s: read as Windows-1252 (Latin-1); if names look wrong, save the file as UTF-8.", self.label)
        return block.removeprefix(codecs.BOM_UTF8).decode(encoding).encode()

    def _raw(self) -> io.BufferedReader:
        stream: Any = _Counted(self._path, self._advance) if self._content is None else io.BytesIO(self._content)
        return io.BufferedReader(stream)

    def _locate(self, given: str) -> Path:
        if not given or "\0" in given:
            raise UsageError(f"{given!r} is not a file name")
        path = Path(given).absolute()
        if path.is_dir():
            raise self.error("this is a folder; name a file inside it")
        if path.is_file():
            return path
        with path.open("rb") as pipe:
            return self._spool(pipe)

    def _spool(self, stream: IO[bytes]) -> Path:
        """Copy what can be read only once to a temporary file, which lasts as long as this object."""
        with tempfile.NamedTemporaryFile(prefix="motifdb-", delete=False) as copy:
            path = Path(copy.name)
            weakref.finalize(self, path.unlink, missing_ok=True)
            shutil.copyfileobj(stream, copy, BLOCK_SIZE)
        return path

    @contextmanager
    def _explaining_faults(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise self.error("no such file") from None
        except UnicodeDecodeError as fault:
            raise self.error(f"the text is not valid {fault.encoding.upper()}; save it again as UTF-8") from None
        except OSError as fault:
            raise self.error(f"cannot be read ({(fault.strerror or str(fault)).lower()})") from None


def _lacks_bgzf_end(raw: IO[bytes], size: int) -> bool:
    """bgzip writes whole blocks, so an unfinished file is valid gzip, and lacks only an empty last block."""
    raw.seek(max(size - len(_BGZF_END), 0))
    if raw.read() == _BGZF_END:
        return False
    position = raw.seek(0)
    while block := _BGZF_BLOCK.match(raw.read(18)):
        position = raw.seek(position + int.from_bytes(block[1], "little") + 1)
    return 0 < size <= position  # Otherwise plain gzip follows, which has no marker.


class _Counted(io.FileIO):
    """A file that reports the size of each read."""

    def __init__(self, path: Path, advance: Callable[[int], None]) -> None:
        super().__init__(path)
        self.name = ""  # Given a name, xopen would trust its extension and not the content.
        self._advance = advance

    def readinto(self, buffer: Any) -> int:
        size = super().readinto(buffer) or 0
        self._advance(size)
        return size


class _Expanded(io.RawIOBase):
    """A decompressed stream that explains its faults. If `bounded`, it stops once it outgrows any real data."""

    def __init__(self, expanded: Any, raw: IO[bytes], source: Source, bounded: bool) -> None:
        self._expanded, self._raw, self._source, self._bounded = expanded, raw, source, bounded

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._explained(self._expanded.seek, offset, whence)

    def readinto(self, buffer: Any) -> int:
        size = self._explained(self._expanded.readinto, buffer)
        if self._bounded and self._expanded.tell() > limits.most_expanded(self._raw.tell()):
            raise self._source.error(
                f"the file expands beyond the limit of {limits.MAX_EXPANSION}-fold; if that is right, unpack it first"
            )
        return size

    def _explained(self, step: Callable[..., int], *arguments: object) -> int:
        try:
            return step(*arguments)
        except Exception as fault:  # Each of xopen's decompressors has an exception of its own.
            state = "truncated" if isinstance(fault, EOFError) else "damaged"
            raise self._source.error(f"the compressed file is {state}; download or copy it again") from None
