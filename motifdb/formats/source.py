"""The one way in for all input, whatever its compression, encoding and line ends."""

import bz2
import gzip
import hashlib
import io
import logging
import lzma
import os
import re
import shutil
import sys
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from motifdb.errors import EmptyFile, UsageError
from motifdb.formats import decoding, limits
from motifdb.formats.tables import workbook
from motifdb.progress import progress, unshown

log = logging.getLogger(__name__)

BLOCK_SIZE = 1 << 20
HEAD_SIZE = 1 << 16

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_BGZF_BLOCK = re.compile(rb"\x1f\x8b\x08\x04.{8}BC\x02\x00(..)", re.DOTALL)
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_EXTENSIONS = re.compile(r"(?<=.)(\.(?!(gz|bgz|bz2|xz)$)\d?[a-z][a-z0-9]{0,9})?(\.(gz|bgz|bz2|xz))?$", re.IGNORECASE)


class Source:
    """A file, a pipe or standard input (`-`), which can be read any number of times.

    `label` names it in messages, `stem` is its name without extensions, and `magic` holds its first bytes,
    decompressed. With `content`, such as a member of an archive, no file is opened and `path` is only a name. A
    path may also carry its content as an attribute.
    """

    def __init__(self, path: str | os.PathLike[str], content: bytes | None = None) -> None:
        given = os.fspath(path)
        self._content = content = getattr(path, "content", content)
        self._guessed = False
        self.notes: list[str] = []
        self._advance: Callable[[int], None] = unshown
        self.label = "standard input" if given == "-" else given
        self.stem = "stdin" if given == "-" else _EXTENSIONS.sub("", Path(given).name, count=1).strip("<>")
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
    def binary(self) -> Iterator[IO[bytes]]:
        """The decompressed bytes, as a seekable stream."""
        with self._explaining_faults(), self._raw() as raw:
            start = raw.peek(10)
            opener = next((opener for magic, opener in _DECOMPRESSORS.items() if re.match(magic, start)), None)
            if opener is None:
                yield raw
            else:
                with opener(raw) as expanded:
                    yield io.BufferedReader(_Bounded(expanded, raw, self))

    def blocks(self) -> Iterator[bytes]:
        """The text as large blocks of UTF-8 with LF line ends. Lines may span blocks; the last block ends with LF."""
        sheet = self._sheet
        if sheet is None and (kind := decoding.binary_kind(self.magic)):
            raise self.error(f"the file is {kind}")
        blank, encoding = True, decoding.encoding_of(self.magic) if sheet is None else "utf-8"
        with self.binary() if sheet is None else io.BytesIO(sheet) as stream:
            raw = iter(lambda: stream.read(BLOCK_SIZE), b"")
            for block in decoding.with_line_feeds(decoding.as_utf8(raw, encoding, self._note_guess)):
                if b"\0" in block:
                    raise self.error("the file holds zero bytes, so it is binary or damaged; expected text")
                blank = blank and block.isspace()
                yield block
        if blank:
            raise EmptyFile(f"{self.label}: the file is empty")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Every line, blank ones too, with its number from 1 and without its line end."""
        number, unfinished = 1, b""
        for block in self.blocks():
            if len(unfinished) + block.find(b"\n") > limits.MAX_LINE:
                raise self.error(f"the line is longer than the limit of {limits.MAX_LINE:,} bytes", number)
            whole, ended, unfinished = (unfinished + block).rpartition(b"\n")
            if ended:
                lines = whole.decode().split("\n")
                yield from enumerate(lines, number)
                number += len(lines)

    @property
    def is_workbook(self) -> bool:
        return self._sheet is not None

    @cached_property
    def _sheet(self) -> bytes | None:
        """The text of a workbook, or None if this is not one."""
        if not self.magic.startswith((workbook.ZIP, workbook.OLD_OFFICE)):
            return None
        with self.binary() as stream:
            content = stream.read()
        try:
            return workbook.as_text(content, self.note) if workbook.is_workbook(content) else None
        except ValueError as fault:
            raise self.error(str(fault)) from None

    def _raw(self) -> io.BufferedReader:
        stream: Any = _Counted(self._path, self._advance) if self._content is None else io.BytesIO(self._content)
        return io.BufferedReader(stream)

    def _note_guess(self) -> None:
        if not self._guessed:
            self._guessed = True
            log.info("%s: read as Windows-1252 (Latin-1); if names look wrong, save the file as UTF-8.", self.label)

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
        except EOFError:
            raise self.error("the compressed file is truncated; download or copy it again") from None
        except UnicodeDecodeError as fault:
            raise self.error(f"the text is not valid {fault.encoding.upper()}; save it again as UTF-8") from None
        except (OSError, zlib.error, lzma.LZMAError) as fault:
            if isinstance(fault, OSError) and fault.strerror:
                raise self.error(f"cannot be read ({fault.strerror.lower()})") from None
            raise self.error("the compressed file is damaged; download or copy it again") from None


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
        self._advance = advance

    def readinto(self, buffer: Any) -> int:
        size = super().readinto(buffer) or 0
        self._advance(size)
        return size


class _Bounded(io.RawIOBase):
    """A decompressed stream that stops once it outgrows what real data could have been packed into."""

    def __init__(self, expanded: io.BufferedIOBase, raw: IO[bytes], source: Source) -> None:
        self._expanded, self._raw, self._source = expanded, raw, source

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._expanded.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        size = self._expanded.readinto(buffer)
        if self._expanded.tell() > limits.most_expanded(self._raw.tell()):
            raise self._source.error(
                f"the file expands beyond the limit of {limits.MAX_EXPANSION}-fold; if that is right, unpack it first"
            )
        return size
